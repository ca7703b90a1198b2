"""Estimates as Parquet: one row a replication. docs/outputs.md describes the columns."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from madmoments.errors import InputError
from madmoments.moments.sorted import Floats
from madmoments.output.atomic import replacing
from madmoments.study.design import Experiment, Scenario
from madmoments.study.store.shards import Shard, shards_of

FORMAT_KEY, FORMAT_VERSION = b"madmoments.format", b"1"
CHUNK_ROWS = 2**16


def write(shard: Shard, columns: dict[str, Floats], errors: dict[str, dict[int, str]]) -> None:
    scenario, rows = shard.scenario, shard.stop - shard.start
    labels = {
        "scenario": _texts(rows, scenario.slug),
        "distribution": _texts(rows, scenario.source.label),
        "contamination": _texts(rows, scenario.contamination),
        "fraction": _numbers(np.full(rows, float(scenario.fraction))),
        "n": _numbers(np.full(rows, scenario.n, dtype=np.int32)),
    }
    arrays = labels | {"replication": _numbers(np.arange(rows, dtype=np.int32) + shard.start + 1)}
    arrays |= {name: _numbers(columns[name]) for name in sorted(columns)}
    for method in sorted(errors):
        arrays[f"{method}.error"] = pa.nulls(rows, pa.string())
        if errors[method]:
            messages = list(map(errors[method].get, range(shard.start, shard.stop)))
            arrays[f"{method}.error"] = pa.array(messages, pa.string())
    table = pa.Table.from_arrays(
        list(arrays.values()), list(arrays), metadata={FORMAT_KEY: FORMAT_VERSION}
    )
    with replacing(shard.path) as temporary, temporary.open("wb") as stream:
        pq.write_table(
            table,
            stream,
            compression="none",  # the digits of estimates do not compress
            use_dictionary=[*labels, *(f"{method}.error" for method in errors)],
            column_encoding={"replication": "DELTA_BINARY_PACKED"},
            write_statistics=["n", "replication"],
            write_page_checksum=True,
        )


# Arrays are built from buffers, because pa.array and to_numpy import pandas, in every worker.
def _numbers(values: np.ndarray) -> pa.Array:
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def _texts(rows: int, text: str) -> pa.Array:
    encoded = text.encode()
    ends = np.arange(rows + 1, dtype=np.int32) * len(encoded)
    return pa.StringArray.from_buffers(rows, pa.py_buffer(ends), pa.py_buffer(encoded * rows))


def _floats(column: pa.ChunkedArray) -> Floats:
    return np.concatenate([np.from_dlpack(chunk) for chunk in column.chunks])


def _read(shard: Shard, columns: list[str] | None) -> pa.Table | None:
    """The table, unless the file is missing, truncated or altered."""
    try:
        # An Arrow thread that still holds a Python file when the process ends aborts it.
        with pa.OSFile(str(shard.path)) as stream:
            file = pq.ParquetFile(stream, pre_buffer=False, page_checksum_verification=True)
            is_whole = file.metadata.num_rows == shard.stop - shard.start
            if is_whole and (file.schema_arrow.metadata or {}).get(FORMAT_KEY) == FORMAT_VERSION:
                return file.read(columns, use_threads=False)
    except (OSError, ValueError, pa.ArrowException):
        pass
    return None


def is_intact(shard: Shard) -> bool:
    return _read(shard, None) is not None


def _require(shard: Shard, columns: list[str]) -> pa.Table:
    table = _read(shard, columns)
    if table is None or set(table.column_names) != set(columns):
        shard.path.unlink(missing_ok=True)
        raise InputError(f"{shard.path} was damaged; run the same command again to recompute it")
    return table


def chunks(experiment: Experiment, scenario: Scenario, columns: list[str]) -> Iterator[Floats]:
    """A row for each column, in pieces whose length does not depend on the shards."""
    held: list[Floats] = []
    for shard in shards_of(experiment, scenario):
        table = _require(shard, columns)
        held.append(np.array([_floats(table[name]) for name in columns]))
        is_last = shard.stop == experiment.replications
        if is_last or sum(each.shape[1] for each in held) >= CHUNK_ROWS:
            values = np.concatenate(held, axis=1)
            end = values.shape[1] if is_last else values.shape[1] // CHUNK_ROWS * CHUNK_ROWS
            yield from (values[:, i : i + CHUNK_ROWS] for i in range(0, end, CHUNK_ROWS))
            held = [values[:, end:]]


def error_of(experiment: Experiment, scenario: Scenario, method: str, replication: int) -> str:
    """Why a method failed in a replication, counted from 0."""
    shard = next(each for each in shards_of(experiment, scenario) if replication < each.stop)
    return _require(shard, [f"{method}.error"])[0][replication - shard.start].as_py()
