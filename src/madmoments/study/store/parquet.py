"""Writes and reads shards, the Parquet files that hold a study's estimates.

Simulation jobs write shards. The summary, the figures and the audit use `read_chunks`.

A shard has one row for each replication. Its first columns are labels that name the scenario and
the replication. The *result columns* follow: the estimates and their intervals, then each method's
error messages and warnings. The metadata say what produced each method's estimates, and every
page has a checksum, so that damage is never read as numbers. docs/outputs.md lists the columns.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.output.atomic import replace_atomically
from madmoments.study.design import Estimators, Experiment, ReplicationResults, Scenario
from madmoments.study.store.fingerprint import versions
from madmoments.study.store.records import Helper, MethodRecord
from madmoments.study.store.shards import Shard, ShardName, shards_of
from madmoments.study.store.superseded import set_aside
from madmoments.study.summary.measures import INTERVAL_PARTS

# The keys of a shard's metadata.
FORMAT_KEY = b"madmoments.format"
RECORDS_KEY = b"madmoments.methods"
VERSIONS_KEY = b"madmoments.versions"

FORMAT_VERSION = b"1"
CHUNK_ROWS = 2**16  # the replications that `read_chunks` yields at a time
_SCENARIO_LABELS = ["scenario", "distribution", "contamination", "fraction", "n"]
_LABELS = [*_SCENARIO_LABELS, "replication"]
_FAULTY_TAG = "file"  # takes the place of the plug-ins' tag when a faulty file is set aside


@dataclass
class StoredShard:
    """A description of a shard that is on disk and intact."""

    path: Path
    slug: str  # the scenario's name
    start: int  # the file holds replications start … stop − 1, counted from 0
    stop: int
    columns: list[str]  # the result columns
    records: dict[str, MethodRecord]  # by method; empty in a file of version 0.1
    # By method, the files that the user's code loaded during a spot check in this run.
    spot_check_helpers: dict[str, list[Helper]] = field(default_factory=dict)

    @property
    def methods(self) -> list[str]:
        """The methods in the file, each of which has one column of error messages."""
        return [name.removesuffix(".error") for name in self.columns if name.endswith(".error")]


class WarningCount(NamedTuple):
    """How often a method warned in one scenario, with its first warning as an example."""

    replications: int  # how many replications raised a warning
    first: int  # the first of them, counted from 0
    message: str


class _Contents(NamedTuple):
    table: pa.Table
    records: dict[str, MethodRecord]


def numeric_columns(estimators: Estimators) -> list[str]:
    """Name the column of each estimate, followed by the columns of its interval if it has one."""
    names = []
    for quantity in estimators.quantities:
        names.append(quantity.column)
        if quantity.has_interval:
            names += [f"{quantity.column}.{part}" for part in INTERVAL_PARTS]
    return names


def result_columns(experiment: Experiment) -> list[str]:
    """Name the result columns of an experiment's shards, in the order in which they are stored."""
    methods = sorted(experiment.estimators.methods)
    names = sorted(numeric_columns(experiment.estimators))
    names += [f"{method}.error" for method in methods]
    if experiment.plugins:  # only the user's code gives warnings
        names += [f"{method}.warning" for method in methods]
    return names


def as_table(shard: Shard, columns: list[str], results: ReplicationResults) -> pa.Table:
    """Lay out a shard's labels and the given `result_columns`, with a row for each replication."""
    arrays = _label_arrays(shard)
    for name in columns:
        if name in results.columns:
            arrays.append(_number_array(results.columns[name]))
        else:
            arrays.append(_message_array(shard, results, name))
    return pa.Table.from_arrays(arrays, _LABELS + columns)


def write(
    shard: Shard, columns: list[str], results: ReplicationResults, records: dict[str, MethodRecord]
) -> StoredShard:
    """Write a shard with the given `result_columns`. The file appears whole or not at all."""
    message_names = [name for name in columns if name not in results.columns]
    records = {
        method: record._replace(helpers=sorted(set(record.helpers)))
        for method, record in records.items()
    }
    metadata = {
        FORMAT_KEY: FORMAT_VERSION,
        RECORDS_KEY: json.dumps({method: records[method]._asdict() for method in sorted(records)}),
        VERSIONS_KEY: json.dumps(versions()),
    }
    table = as_table(shard, columns, results).replace_schema_metadata(metadata)
    with replace_atomically(shard.path) as temporary, temporary.open("wb") as stream:
        pq.write_table(
            table,
            stream,
            compression="none",  # the digits of estimates do not compress
            use_dictionary=_SCENARIO_LABELS + message_names,
            column_encoding={"replication": "DELTA_BINARY_PACKED"},
            write_statistics=["n", "replication"],
            write_page_checksum=True,
        )
    return StoredShard(shard.path, shard.scenario.slug, shard.start, shard.stop, columns, records)


def describe_file(path: Path) -> StoredShard | None:
    """Verify all of a file and describe it. If it is damaged, set it aside and return None."""
    contents = _read_if_intact(path, columns=None)
    if contents is None:
        return None
    name = ShardName.parse(path)
    columns = contents.table.column_names[len(_LABELS) :]
    return StoredShard(path, name.slug, name.start, name.stop, columns, contents.records)


def read(file: StoredShard, one_method: Estimators, start: int, stop: int) -> ReplicationResults:
    """Read one method's results in the scenario's replications start … stop − 1."""
    (method,) = one_method.methods
    numeric_names = numeric_columns(one_method)
    error_name = f"{method}.error"
    warning_name = f"{method}.warning"
    message_names = [name for name in (error_name, warning_name) if name in file.columns]
    table = _read_or_fail(file.path, numeric_names + message_names)
    table = table.slice(start - file.start, stop - start)
    return ReplicationResults(
        columns={name: _to_numpy(table[name]) for name in numeric_names},
        errors={method: _messages(table, error_name, start)},
        warnings={method: _messages(table, warning_name, start)},
    )


def read_chunks(
    experiment: Experiment, scenario: Scenario, columns: list[str], folder: Path = Path()
) -> Iterator[Floats]:
    """Yield a scenario's estimates as arrays of shape (columns, replications).

    Every array but the last has `CHUNK_ROWS` replications, however the shards are cut. Sums over
    the chunks are therefore rounded alike for any shard size, and memory stays bounded.
    Here and in the next two functions, `folder` is the study's output folder.
    """
    pending: list[Floats] = []
    for shard in shards_of(experiment, scenario):
        table = _read_or_fail(folder / shard.path, columns)
        pending.append(np.array([_to_numpy(table[name]) for name in columns]))
        count = sum(part.shape[1] for part in pending)
        is_last = shard.stop == experiment.replications
        if is_last or count >= CHUNK_ROWS:
            values = np.concatenate(pending, axis=1)
            end = count if is_last else count // CHUNK_ROWS * CHUNK_ROWS
            for start in range(0, end, CHUNK_ROWS):
                yield values[:, start : start + CHUNK_ROWS]
            pending = [values[:, end:]]


def error_of(
    experiment: Experiment, scenario: Scenario, method: str, replication: int, folder: Path = Path()
) -> str:
    """Return the message with which a method failed in a replication, counted from 0."""
    shard = next(shard for shard in shards_of(experiment, scenario) if replication < shard.stop)
    name = f"{method}.error"
    return _read_or_fail(folder / shard.path, [name])[name][replication - shard.start].as_py()


def warnings_of(
    experiment: Experiment, scenario: Scenario, folder: Path = Path()
) -> dict[str, WarningCount]:
    """Count the warnings in a scenario, for each method that raised any."""
    if not experiment.plugins:
        return {}
    counts: dict[str, WarningCount] = {}
    column_of = {method: f"{method}.warning" for method in experiment.estimators.methods}
    for shard in shards_of(experiment, scenario):
        table = _read_or_fail(folder / shard.path, list(column_of.values()))
        for method, column in column_of.items():
            messages = _messages(table, column, shard.start)
            if not messages:
                continue
            first = min(messages)
            so_far = counts.get(method, WarningCount(0, first, messages[first]))
            counts[method] = so_far._replace(replications=so_far.replications + len(messages))
    return counts


def _read_or_fail(path: Path, columns: list[str]) -> pa.Table:
    """Read columns of a shard. If it is damaged or lacks one, set it aside and raise an error."""
    contents = _read_if_intact(path, columns)
    if contents is not None:
        if set(contents.table.column_names) == set(columns):
            return contents.table
        _set_aside_in_a_run(path)
    raise InputError(f"{path} was damaged; run the same command again to recompute it")


def _read_if_intact(path: Path, columns: list[str] | None) -> _Contents | None:
    """Read some columns, or all for None. If the file is damaged, set it aside and return None.

    The bytes are read before any is parsed. A passing fault of the system, such as too many open
    files, is then raised as it is and is not mistaken for damage.
    """
    # Arrow opens the file, because one of its threads would abort the process if it still held
    # a Python file object when the process ends.
    with pa.OSFile(str(path)) as stream:
        content = pa.BufferReader(stream.read_buffer())
    try:
        file = pq.ParquetFile(content, pre_buffer=False, page_checksum_verification=True)
        metadata = file.schema_arrow.metadata or {}
        if int(metadata[FORMAT_KEY]) > int(FORMAT_VERSION):
            raise InputError(f"a newer madmoments wrote {path}; upgrade, or choose another --out")
        records = _parse_records(metadata.get(RECORDS_KEY, b"{}"))
        name = ShardName.parse(path)
        if file.metadata.num_rows == name.stop - name.start:
            return _Contents(file.read(columns, use_threads=False), records)
    except (InputError, MemoryError):  # these are no damage, but the next clause would catch them
        raise
    except (OSError, ValueError, TypeError, KeyError, pa.ArrowException):
        pass
    _set_aside_in_a_run(path, ".damaged")
    return None


def _set_aside_in_a_run(path: Path, suffix: str = ".parquet") -> None:
    """Set a faulty file aside, unless it is read from outside its study's folder, as by `plot`."""
    if not path.is_absolute():
        set_aside(path, _FAULTY_TAG, suffix)


def _parse_records(text: bytes) -> dict[str, MethodRecord]:
    records = {}
    for method, fields in json.loads(text).items():
        helpers = [tuple(helper) for helper in fields["helpers"]]
        records[method] = MethodRecord(**fields | {"helpers": helpers})
    return records


def _messages(table: pa.Table, column: str, start: int) -> dict[int, str]:
    """Return a column's messages by replication, where the table begins at replication `start`."""
    if column not in table.column_names or table[column].null_count == len(table):
        return {}
    texts = table[column].to_pylist()
    return {replication: text for replication, text in enumerate(texts, start) if text}


def _label_arrays(shard: Shard) -> list[pa.Array]:
    """Build the columns that `_LABELS` names. In the file, replications are counted from 1."""
    scenario = shard.scenario
    rows = shard.stop - shard.start
    return [
        _repeated_text(scenario.slug, rows),
        _repeated_text(scenario.source.description, rows),
        _repeated_text(scenario.contamination_description, rows),
        _number_array(np.full(rows, float(scenario.fraction))),
        _number_array(np.full(rows, scenario.n, dtype=np.int32)),
        _number_array(np.arange(rows, dtype=np.int32) + shard.start + 1),
    ]


def _message_array(shard: Shard, results: ReplicationResults, column: str) -> pa.Array:
    """Build a column METHOD.error or METHOD.warning, which is null where there is no message."""
    method, _, kind = column.rpartition(".")
    messages = results.errors[method] if kind == "error" else results.warnings[method]
    if not messages:
        return pa.nulls(shard.stop - shard.start, pa.string())
    texts = [messages.get(replication) for replication in range(shard.start, shard.stop)]
    return pa.array(texts, pa.string())


# The next three functions work on raw buffers. The usual `pa.array` and `to_numpy` import pandas,
# which would cost every worker up to a second.


def _number_array(values: np.ndarray) -> pa.Array:
    arrow_type = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(arrow_type, len(values), [None, pa.py_buffer(values)])


def _repeated_text(text: str, rows: int) -> pa.Array:
    encoded = text.encode()
    offsets = np.arange(rows + 1, dtype=np.int32) * len(encoded)
    return pa.StringArray.from_buffers(rows, pa.py_buffer(offsets), pa.py_buffer(encoded * rows))


def _to_numpy(column: pa.ChunkedArray) -> Floats:
    return np.concatenate([np.from_dlpack(chunk) for chunk in column.chunks])
