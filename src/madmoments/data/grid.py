"""From a table to its wanted columns, refusing rows whose cells or meaning are in doubt."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from madmoments.data.ends import TOTAL, is_summary, summary_pattern
from madmoments.data.request import Request, unique_names
from madmoments.data.shapes import BLANK, D, N, W
from madmoments.data.tables import Table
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


def arrange(table: Table, request: Request, notes: list[str]) -> Grid:
    cells, names = table.cells, column_names(table)
    needed = request.needed(names)
    _check_top(table, request, notes)
    rows = _data_rows(table, request, notes)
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


def _check_top(table: Table, request: Request, notes: list[str]) -> None:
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
        if table.page.is_title(table.start, form):
            raise InputError(
                f"{cells.cite(table.start)} may be names or data; pass --header or --no-header"
            )
        notes.append(f"took {cells.place(table.start)} as data (if not, pass --header)")


def _data_rows(table: Table, request: Request, notes: list[str]) -> NDArray[np.int64]:
    """The table's rows, less repeated headers and subtotals."""
    page, cells, body = table.page, table.cells, table.body
    like_header = None if table.header is None else page.shapes[table.header]
    skipped = [row for row in body if page.shapes[row] == like_header and cells[row] == table.names]
    if request.rows is None:
        doubts = [row for row in skipped if page.apart[row]]  # another table's header
        named = [row for row in cells.rows_with(summary_pattern()) if row in body]
        skipped += [row for row in named if is_summary(page, table.form, row)]
        doubts += {*_totals(table, named, request, notes), *_headings(table)} - set(skipped)
        _refuse_doubts(table, doubts if table.doubtful is None else [*doubts, table.doubtful])
    if skipped:
        notes.append(
            f"skipped {len(skipped)} header or summary row(s), first {cells.cite(min(skipped))}"
        )
    return np.delete(np.arange(body.start, body.stop), np.array(skipped, int) - body.start)


def _totals(table: Table, named: list[int], request: Request, notes: list[str]) -> list[int]:
    """Rows with "Total" among words, where it may also be a name, unless it is that of a group."""
    names = column_names(table)
    by = request.grouping(names)
    labels = {row: table.page.label(row) for row in named}
    rows = [
        row
        for row, label in labels.items()
        if re.fullmatch(f"(?i)(?:{TOTAL}|mean|average):?", label)
        and not is_summary(table.page, table.form, row)
        and (by is None or table.cells[row].index(label) != names.index(by))
    ]
    totals = [row for row in rows if re.match(f"(?i){TOTAL}", labels[row])]
    if rows and not totals:
        notes.append(f"took {len(rows)} row(s) such as {table.cells.cite(rows[0])} as data")
    return totals


def _headings(table: Table) -> Iterator[int]:
    """Lines of text among the data, under which those may be of another kind."""
    page, form = table.page, table.form
    texts = {shape for shape in set(page.shapes) if W in shape and N not in shape}
    for row in table.body if texts and len(form.used) > 1 else ():
        if page.shapes[row] in texts:
            is_alone = (
                page.apart[row] and row > table.start and sum(map(bool, page.cells[row])) == 1
            )
            if page.is_title(row, form) or (is_alone and " " in page.label(row)):
                yield row


def _refuse_doubts(table: Table, doubts: list[int]) -> None:
    if doubts:
        row, lines = min(doubts), table.cells.lines
        first, last = lines[table.start], lines[table.stop - 1]
        if row > table.start:
            without = f"if the table ends above it, pass --rows {first}:{lines[row - 1]}"
        else:
            without = f"if the table starts below it, pass --rows {first + 1}:{last}"
        raise InputError(
            f"{table.cells.cite(row)} may not be data; {without}; if it is data, "
            f"--rows {first}:{last}; or else delete such rows"
        )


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
