"""Estimates as Parquet: one row a replication. docs/outputs.md describes the columns."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.output.atomic import replace_atomically
from madmoments.study.design import Estimators, Experiment, ReplicationResults, Scenario
from madmoments.study.store.fingerprint import versions
from madmoments.study.store.records import MethodRecord
from madmoments.study.store.shards import Name, Shard, set_aside, shards_of
from madmoments.study.summary.measures import INTERVAL_PARTS

FORMAT_KEY, FORMAT_VERSION = b"madmoments.format", b"1"
RECORDS_KEY, VERSIONS_KEY = b"madmoments.methods", b"madmoments.versions"
CHUNK_ROWS = 2**16
_LABELS = ["scenario", "distribution", "contamination", "fraction", "n", "replication"]


@dataclass
class StoredShard:
    """An intact file."""

    path: Path
    slug: str
    start: int
    stop: int
    columns: list[str]  # after the labels
    records: dict[str, MethodRecord]  # by method
    seen: dict[str, list[tuple[int, str, str]]] = field(default_factory=dict)  # by a spot check

    @property
    def methods(self) -> list[str]:
        return [name.removesuffix(".error") for name in self.columns if name.endswith(".error")]


def numeric_columns(estimators: Estimators) -> list[str]:
    return [
        each.column + ending
        for each in estimators.quantities
        for ending in ["", *(f".{part}" for part in INTERVAL_PARTS if each.has_interval)]
    ]


def layout(experiment: Experiment) -> list[str]:
    """The columns after the labels. Only the user's code gives warnings."""
    kinds = ["error", "warning"] if experiment.plugins else ["error"]
    texts = [f"{each}.{kind}" for kind in kinds for each in sorted(experiment.estimators.methods)]
    return sorted(numeric_columns(experiment.estimators)) + texts


def write(
    shard: Shard, columns: list[str], results: ReplicationResults, records: dict[str, MethodRecord]
) -> StoredShard:
    scenario, rows = shard.scenario, shard.stop - shard.start
    arrays = [
        _texts(rows, scenario.slug),
        _texts(rows, scenario.source.label),
        _texts(rows, scenario.contamination),
        _numbers(np.full(rows, float(scenario.fraction))),
        _numbers(np.full(rows, scenario.n, dtype=np.int32)),
        _numbers(np.arange(rows, dtype=np.int32) + shard.start + 1),
    ]
    texts = [name for name in columns if name not in results.columns]
    arrays += [_numbers(results.columns[name]) for name in columns if name in results.columns]
    for name in texts:
        method, _, kind = name.rpartition(".")
        found = (results.errors if kind == "error" else results.warnings)[method]
        messages = [found.get(row) for row in range(shard.start, shard.stop)] if found else None
        arrays.append(pa.array(messages, pa.string()) if messages else pa.nulls(rows, pa.string()))
    made = {key: each._replace(helpers=sorted(set(each.helpers))) for key, each in records.items()}
    metadata = {
        FORMAT_KEY: FORMAT_VERSION,
        RECORDS_KEY: json.dumps({method: made[method]._asdict() for method in sorted(made)}),
        VERSIONS_KEY: json.dumps(versions()),
    }
    table = pa.Table.from_arrays(arrays, _LABELS + columns, metadata=metadata)
    with replace_atomically(shard.path) as temporary, temporary.open("wb") as stream:
        pq.write_table(
            table,
            stream,
            compression="none",  # the digits of estimates do not compress
            use_dictionary=_LABELS[:-1] + texts,
            column_encoding={"replication": "DELTA_BINARY_PACKED"},
            write_statistics=["n", "replication"],
            write_page_checksum=True,
        )
    return StoredShard(shard.path, scenario.slug, shard.start, shard.stop, columns, made)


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


def _messages(table: pa.Table, name: str, first: int) -> dict[int, str]:
    if name not in table.column_names or table[name].null_count == len(table):
        return {}
    return {row: text for row, text in enumerate(table[name].to_pylist(), first) if text}


def _open(path: Path, columns: list[str] | None) -> tuple[pa.Table, dict[str, MethodRecord]] | None:
    """None for a damaged file, which is set aside.

    The bytes are read before they are parsed, so a passing fault of the system is no damage.
    """
    # An Arrow thread that still holds a Python file when the process ends aborts it.
    with pa.OSFile(str(path)) as stream:
        content = pa.BufferReader(stream.read_buffer())
    try:
        file = pq.ParquetFile(content, pre_buffer=False, page_checksum_verification=True)
        metadata, name = file.schema_arrow.metadata or {}, Name.of(path)
        if int(metadata[FORMAT_KEY]) > int(FORMAT_VERSION):
            raise InputError(f"a newer madmoments wrote {path}; upgrade, or choose another --out")
        records = {
            method: MethodRecord(**each | {"helpers": list(map(tuple, each["helpers"]))})
            for method, each in json.loads(metadata.get(RECORDS_KEY, "{}")).items()
        }
        if file.metadata.num_rows == name.stop - name.start:
            return file.read(columns, use_threads=False), records
    except (InputError, MemoryError):
        raise
    except (OSError, ValueError, TypeError, KeyError, pa.ArrowException):
        pass
    set_aside(path, "file", ".damaged")
    return None


def survey(path: Path) -> StoredShard | None:
    """What the file holds, once every checksum has passed."""
    if not (found := _open(path, None)):
        return None
    name, columns = Name.of(path), found[0].column_names[len(_LABELS) :]
    return StoredShard(path, name.slug, name.start, name.stop, columns, found[1])


def _require(path: Path, columns: list[str]) -> pa.Table:
    found = _open(path, columns)
    if found and set(found[0].column_names) == set(columns):
        return found[0]
    if found:
        set_aside(path, "file")
    raise InputError(f"{path} was damaged; run the same command again to recompute it")


def read(file: StoredShard, alone: Estimators, start: int, stop: int) -> ReplicationResults:
    """One method's results in the replications start … stop − 1."""
    (method,), numbers = alone.methods, numeric_columns(alone)
    texts = [f"{method}.error", f"{method}.warning"]
    table = _require(file.path, numbers + [name for name in texts if name in file.columns])
    table = table.slice(start - file.start, stop - start)
    errors, warnings = ({method: _messages(table, name, start)} for name in texts)
    return ReplicationResults({name: _floats(table[name]) for name in numbers}, errors, warnings)


def chunks(experiment: Experiment, scenario: Scenario, columns: list[str]) -> Iterator[Floats]:
    """A row for each column, in pieces whose length does not depend on the shards."""
    held: list[Floats] = []
    for shard in shards_of(experiment, scenario):
        table = _require(shard.path, columns)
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
    return _require(shard.path, [f"{method}.error"])[0][replication - shard.start].as_py()


def warnings_of(experiment: Experiment, scenario: Scenario) -> dict[str, tuple[int, int, str]]:
    """For each method that warned: in how many replications, the first (from 0), and its words."""
    found: dict[str, tuple[int, int, str]] = {}
    names = {method: f"{method}.warning" for method in experiment.estimators.methods}
    for shard in shards_of(experiment, scenario) if experiment.plugins else []:
        table = _require(shard.path, list(names.values()))
        for method, name in names.items():
            if warned := _messages(table, name, shard.start):
                count, first, words = found.get(method, (0, *min(warned.items())))
                found[method] = count + len(warned), first, words
    return found
