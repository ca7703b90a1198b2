"""Read the wanted columns of a Parquet file.

Such a file is one table with named columns, so it becomes a `Grid` with no search for its
layout.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from madmoments.data.formats.source import check_size, check_width, report_damage
from madmoments.data.layout.grid import SAMPLED_CELLS, Grid, is_numeric
from madmoments.data.options import ReadOptions, unique_names
from madmoments.errors import InputError


def read_parquet(content: bytes, options: ReadOptions) -> Grid:
    """Return the columns and rows that the options ask for. Rows are counted from 1."""
    if options.table not in (None, 1):
        raise InputError("a Parquet file is one table; leave out --table")
    with report_damage("Parquet file"):
        # An Arrow thread that still holds Python's bytes when the process ends aborts it.
        file = pq.ParquetFile(pa.BufferReader(content), pre_buffer=False)
        metadata = file.metadata
        check_size(8 * metadata.num_rows * metadata.num_columns)  # the size as 8-byte floats
        row_groups = map(metadata.row_group, range(metadata.num_row_groups))
        check_size(sum(group.total_byte_size for group in row_groups))
        table = file.read(use_threads=False)[options.lines.start - 1 : options.lines.stop - 1]
        columns = {
            name: column
            for name, column in zip(unique_names(table.column_names), table.columns, strict=True)
            if not name.startswith("__index_level_")  # the index of a pandas frame
        }
        filled = [column for column in columns.values() if column.null_count < len(column)]
        check_width(sum(map(is_numeric, filled)), options)
        return Grid(
            {
                name: _as_numbers_or_text(columns[name])
                for name in options.needed_columns(list(columns))
            },
            {name: _as_numbers_or_text(column[:SAMPLED_CELLS]) for name, column in columns.items()},
            np.arange(table.num_rows) + options.lines.start,
        )


def _as_numbers_or_text(chunks: pa.ChunkedArray) -> pa.Array:
    """Return the column as numbers if it has a numeric type, and otherwise as text.

    A type that has no useful text, such as a list, gives the type's name in every row.
    """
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
