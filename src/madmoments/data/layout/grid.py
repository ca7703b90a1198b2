"""From a table to its wanted columns, refusing rows whose cells are out of place."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from madmoments.data.layout.cell_types import BLANK, D, N
from madmoments.data.layout.rows import data_rows
from madmoments.data.layout.tables import Table
from madmoments.data.options import ReadOptions, unique_names
from madmoments.errors import InputError

ROW_NAMES = "(row names)"
SAMPLE = 1000


@dataclass(frozen=True)
class Grid:
    """The wanted columns, as text or already as numbers, and the line of each row."""

    columns: dict[str, pa.Array]
    sample: dict[str, pa.Array]  # some rows of every column
    lines: NDArray[np.integer]
    delimiter: str | None = None

    def place(self, row: int) -> str:
        return f"{'line' if self.delimiter else 'row'} {self.lines[row]}"


def is_numeric(column: pa.Array) -> bool:
    return pa.types.is_integer(column.type) or pa.types.is_floating(column.type)


def column_names(table: Table) -> list[str]:
    names = table.names or [""] * table.form.width
    if _has_row_names(table):
        names = ["", *names]
    if any(names) and not names[0]:
        names = [ROW_NAMES, *names[1:]]
    return unique_names(names)


def arrange(table: Table, request: ReadOptions, notes: list[str]) -> Grid:
    cells, names = table.cells, column_names(table)
    needed = request.needed(names)
    _check_top(table, request, notes)
    by = request.grouping(names)
    rows = data_rows(table, request, None if by is None else names.index(by), notes)
    _check_widths(table, rows, len(names), notes)
    offsets = cells.rows.offsets.to_numpy()

    def column(at: int, rows: NDArray[np.int64]) -> pa.Array:
        places = offsets[rows] + at
        return cells.rows.values.take(pa.array(places, mask=places >= offsets[rows + 1])).fill_null(
            ""
        )

    some = rows[:: 1 + len(rows) // SAMPLE]
    return Grid(
        {name: column(at, rows) for at, name in enumerate(names) if name in needed},
        {name: column(at, some) for at, name in enumerate(names)},
        cells.lines[rows],
        cells.delimiter,
    )


def _has_row_names(table: Table) -> bool:
    """R leaves its row names out of the header. But the extra cell may be a decimal or a flag."""
    cells, size = table.cells, len(table.names)
    shapes = set(table.page.shapes[table.start : table.stop])
    if not size or cells.sheet is not None or any(len(shape) != size + 1 for shape in shapes):
        return False
    rows = cells.rows[table.start : table.stop]
    firsts, lasts = pc.list_element(rows, 0), pc.list_element(rows, size)
    if len(firsts.unique()) < len(rows) or lasts.unique().to_pylist() == [""]:
        return False
    ends_in_words = not any(shape[-1] in (N, D) for shape in shapes)
    return cells.has_quotes or not (cells.delimiter == "," or ends_in_words)


def _check_top(table: Table, request: ReadOptions, notes: list[str]) -> None:
    cells, form = table.cells, table.form
    if _has_row_names(table):
        notes.append("the header is one name short: took the first column as row names")
    if request.header is not None or request.rows is not None:
        return
    if table.header is not None:
        if any(re.match(r"\W?\d", name) for name in table.names):
            notes.append(
                f"took {cells.place(table.header)} as the header (if not, pass --no-header)"
            )
    elif not table.names and form.width > 1:
        counts = [_counts_up(cells[row]) for row in table.body[:4]]
        if table.page.is_title(table.start, form) or counts == [True, False, False, False]:
            raise InputError(
                f"{cells.cite(table.start)} may be names or data; pass --header or --no-header"
            )
        notes.append(f"took {cells.place(table.start)} as data (if not, pass --header)")


def _counts_up(row: list[str]) -> bool:
    """As names do that are years, or the numbers that pandas gives to columns."""
    numbers = [int(cell) for cell in row if re.fullmatch("[0-9]{1,4}", cell)]
    return len(numbers) >= max(3, len(row) - 1) and set(np.diff(numbers)) == {1}


def _check_widths(table: Table, rows: NDArray[np.int64], width: int, notes: list[str]) -> None:
    """Refuse a row whose cells may have slipped out of their columns, as none can in a sheet."""
    cells, form, shapes = table.cells, table.form, table.page.shapes
    if cells.sheet is not None:
        return
    counts = Counter(shapes[row] for row in rows.tolist())
    named = width - next((at for at, name in enumerate(table.names[::-1]) if name), 0)
    short = {shape for shape in counts if len(shape) < named}
    long = {shape for shape in counts if shape[width:].strip(BLANK)}

    def is_flagged(shape: str) -> bool:
        pairs = zip(shape[:width], form.kinds, strict=False)
        in_place = all(has == wants or BLANK in (has, wants) for has, wants in pairs)
        return in_place and not {N, D} & set(shape[width:])

    ragged = {shape for shape in long if not is_flagged(shape)}
    if long and len(long) == len(counts) and (form.key is None or cells[rows[0]][0] == "1"):
        ragged = long  # the first column may as well be row names
    if cells.delimiter == " ":  # nothing shows which cell is absent, and a flag would fill the gap
        ragged |= {shape for shape in short if len(shape) < form.reach or form.kinds[-1] == N}
        ragged |= {shape for shape in short if form.misplaced(shape)}
        if long:
            ragged |= {shape for shape in counts if width - 1 in form.misplaced(shape)}

    def first(among: set[str]) -> int:
        return next(row for row in rows if shapes[row] in among)

    if ragged:
        row = first(ragged)
        raise InputError(
            f"{cells.place(row)} has {len(shapes[row])} cell(s) between {cells.delimiter!r}, which "
            f"do not fit {width} column(s); mend it, or quote cells that hold the delimiter"
        )
    for odd, what in (short, "have too few cells"), (long, "end in a flag"):
        if odd:
            count, place = sum(counts[shape] for shape in odd), cells.place(first(odd))
            outcome = "took the last cells as missing" if odd is short else "read them without it"
            notes.append(f"{count} line(s) {what}, first {place}: {outcome}")
