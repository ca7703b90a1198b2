"""The wanted columns of a Parquet file."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from madmoments.data.formats.source import check_size, intact
from madmoments.data.layout.grid import SAMPLE, Grid, is_numeric
from madmoments.data.options import ReadOptions, unique_names
from madmoments.errors import InputError


def is_parquet(content: bytes) -> bool:
    return content.startswith((b"PAR1\x15", b"PAR1\x00"))  # text may begin with PAR1 too


def read_parquet(content: bytes, request: ReadOptions) -> Grid:
    if request.table not in (None, 1):
        raise InputError("a Parquet file is one table; leave out --table")
    with intact("Parquet file"):
        # An Arrow thread that still holds Python's bytes when the process ends aborts it.
        file = pq.ParquetFile(pa.BufferReader(content), pre_buffer=False)
        about = file.metadata
        check_size(8 * about.num_rows * about.num_columns)
        check_size(sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))
        table = file.read(use_threads=False)[request.lines.start - 1 : request.lines.stop - 1]
        columns = {
            name: column
            for name, column in zip(unique_names(table.column_names), table.columns, strict=True)
            if not name.startswith("__index_level_")  # the index of a pandas frame
        }
        return Grid(
            {name: _plain(columns[name]) for name in request.needed(list(columns))},
            {name: _plain(column[:SAMPLE]) for name, column in columns.items()},
            np.arange(table.num_rows) + request.lines.start,
        )


def _plain(chunks: pa.ChunkedArray) -> pa.Array:
    """The column as numbers or as text."""
    column = chunks.combine_chunks()
    if is_numeric(column):
        return column
    if pa.types.is_decimal(column.type):  # through text, since the direct cast can misround
        return column.cast(pa.string()).cast(pa.float64())
    try:
        text = column if pa.types.is_duration(column.type) else column.cast(pa.large_string())
        return pc.utf8_trim_whitespace(text).fill_null("")
    except pa.ArrowException:  # lists, bytes, durations
        return pa.repeat(f"<{column.type}>", len(column))
