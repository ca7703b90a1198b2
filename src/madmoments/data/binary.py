"""Excel workbooks and Parquet files."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from madmoments.data.grid import Grid, Rows, collect, fold, unique_names
from madmoments.data.source import check_size
from madmoments.errors import InputError, suggest

# Only a formula with a text result, t="str", can have been saved with an empty one.
UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>|</c>)')


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage surfaces as whatever the parser tripped over
        raise InputError(f"this is not an intact {kind} file; save it again, or as CSV") from error


def read_xlsx(content: bytes, sheet: str | None, decimal: str | None, notes: list[str]) -> Rows:
    import openpyxl  # slow to import, and most files are text

    with _reading("xlsx"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        if any(UNCALCULATED.search(archive.read(name)) for name in parts):
            notes.append("formulas with no saved result read as missing; save the file in Excel")
        titles = [page.title for page in book.worksheets]
        if sheet is None:
            pages = [page for page in book.worksheets if page.sheet_state == "visible"]
        elif not (pages := [page for page in book.worksheets if fold(page.title) == fold(sheet)]):
            raise InputError(f"there is no --sheet {sheet!r}; {suggest(sheet, titles)}")
        for page in pages:
            page.reset_dimensions()  # some writers state too few rows
            texts = ([_text(value, decimal) for value in row] for row in page.values)
            rows = Rows(*collect(enumerate(texts, 1)))
            if len(rows.cells):
                break
        if sheet is None and len(titles) > 1:
            notes.append(f"read sheet {page.title!r} of {', '.join(titles)} (change with --sheet)")
        return rows


def _text(value: object, decimal: str | None) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value)).replace(".", decimal or ".")
    return "" if value is None else str(value)


def read_parquet(content: bytes) -> Grid:
    with _reading("Parquet"):
        # An Arrow thread that still holds Python's bytes when the process ends aborts it.
        file = pq.ParquetFile(pa.BufferReader(content), pre_buffer=False)
        about = file.metadata
        check_size(8 * about.num_rows * about.num_columns)
        check_size(sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)))
        table = file.read(use_threads=False)
        columns = {
            name: _plain(column.combine_chunks())
            for name, column in zip(unique_names(table.column_names), table.columns, strict=True)
            if not name.startswith("__index_level_")  # the index of a pandas frame
        }
    return Grid(columns, np.arange(1, table.num_rows + 1))


def _plain(column: pa.Array) -> pa.Array:
    """The column as numbers or as text."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        return column
    if pa.types.is_decimal(column.type):  # through text, since the direct cast can misround
        return column.cast(pa.string()).cast(pa.float64())
    try:
        text = column if pa.types.is_duration(column.type) else column.cast(pa.large_string())
        return pc.utf8_trim_whitespace(text).fill_null("")
    except pa.ArrowException:  # lists, bytes, durations
        return pa.repeat(f"<{column.type}>", len(column))
