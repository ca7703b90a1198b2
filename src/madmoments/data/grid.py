"""From rows of cells to named columns: find the header, and where the data start and end."""

import re
import unicodedata
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import mode

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from madmoments.data.numerals import MISSING, SPACES, is_number
from madmoments.errors import InputError

HEAD = 1000  # how many rows are studied to find the layout
ROW_NAMES = "(row names)"
UNIT = re.compile(r"\(.*\)|\[.*\]|\d+[sdn]")  # the last is a field width in an RDB file
TOTAL = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt|mean|average):?")


@dataclass(frozen=True)
class Rows:
    """The rows that are not blank, as lists of trimmed text, and the line each starts on."""

    cells: pa.LargeListArray
    lines: NDArray[np.int64]
    delimiter: str | None = None  # None in a spreadsheet
    has_quotes: bool = False
    commented_names: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Grid:
    """The data by column, as text or already as numbers, and the line of each row."""

    columns: dict[str, pa.Array]
    lines: NDArray[np.int64]
    delimiter: str | None = None

    def place(self, row: int) -> str:
        return f"{'line' if self.delimiter else 'row'} {self.lines[row]}"


def fold(name: str) -> str:
    """A name with the differences removed that a reader would not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def unique_names(names: Iterable[str]) -> list[str]:
    unique: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = " ".join(name.split()) or f"column {number}"
        while name in unique:
            name += f" ({number})"
        unique[name] = None
    return list(unique)


def collect(
    records: Iterable[tuple[int, list[str]]],
) -> tuple[pa.LargeListArray, NDArray[np.int64]]:
    """Pack numbered rows into Arrow a batch at a time: Python strings are several times larger."""
    texts, sizes, lines = [], array("q", [0]), array("q")
    batch: list[str] = []
    for line, cells in records:
        if "".join(cells).strip():
            batch += cells
            sizes.append(len(cells))
            lines.append(line)
            if len(batch) > 50_000:
                texts.append(pa.array(batch, pa.large_string()))
                batch = []
    flat = pa.chunked_array([*texts, pa.array(batch, pa.large_string())])
    trimmed = pc.utf8_trim(flat, SPACES + "\t\n\0\u200b\ufeff").combine_chunks()
    return pa.LargeListArray.from_arrays(np.cumsum(sizes), trimmed), np.asarray(lines)


def arrange(
    rows: Rows, wanted: Sequence[str], missing: Sequence[str], header: bool | None, notes: list[str]
) -> Grid:
    if not len(rows.cells):
        raise InputError("there are no data; check that the file was saved in full")
    head = rows.cells[:HEAD].to_pylist()
    layout = _Layout(head, MISSING.union(missing))
    at = None if header is False else layout.header(wanted, required=bool(header))
    start, stop = layout.first_data(at), len(rows.cells)
    label = next(filter(None, rows.cells[-1].as_py()), "")
    if stop > start + 1 and TOTAL.fullmatch(label) and label not in rows.cells[-2].as_py():
        stop -= 1
    if start == stop:
        raise InputError("there are no data under the header; check that it was saved in full")

    skipped = [row for row in (*range(start), *range(stop, len(rows.cells))) if row != at]
    for row in skipped if len(skipped) < 6 else skipped[:1] + skipped[-2:]:
        text = " ".join(rows.cells[row].as_py()).strip()
        notes.append(f"skipped line {rows.lines[row]}, which is not data: {text[:60]!r}")
    if len(skipped) >= 6:
        notes.append(f"skipped {len(skipped)} lines above and below the data in all")

    if at is not None:
        names = head[at]
        if header is None and any(re.match(r"\W?\d", name) for name in names):
            notes.append(f"took line {rows.lines[at]} as the header (if not, pass --no-header)")
    elif header is not False and len(rows.commented_names) == layout.width:
        names = rows.commented_names
    else:
        names = [""] * layout.width
        if header is None and layout.width > 1:
            notes.append(f"took line {rows.lines[start]} as data (if not, pass --header)")
    return _columns(rows, slice(start, stop), names, notes)


class _Layout:
    """What the first rows show of the table's shape."""

    def __init__(self, head: list[list[str]], missing: set[str]) -> None:
        self.head, self.missing = head, missing
        body = [row for row in head if any(map(is_number, row))] or head
        body = body[len(body) // 2 :][-50:]  # well below any title
        self.width = mode(len(row) for row in reversed(body))
        self.numeric = {at for row in body for at, cell in enumerate(row) if is_number(cell)}

    def words(self, row: list[str]) -> list[str]:
        """The cells that hold a word where the data have numbers."""
        if len(row) == self.width - 1:  # as a header is over R's row names
            row = ["", *row]
        cells = [cell for at, cell in enumerate(row) if at in self.numeric or not self.numeric]
        return [cell for cell in cells if cell.lower() not in self.missing and not is_number(cell)]

    def header(self, wanted: Sequence[str], required: bool) -> int | None:
        """The row that has the wanted names, or else names fuller than every row above them."""
        positions = {str(number + 1) for number in range(self.width)}
        names = set(map(fold, wanted)) - positions
        found, fullest = None, (0, False)
        for at, row in enumerate(self.head):
            spans = len(row) >= self.width - 1
            if names and spans and names <= set(map(fold, row)):
                return at
            has_numbers = any(map(is_number, row))
            is_title = len(row) == 1 and " " in row[0] and not has_numbers
            filled = min(self.width, 1 + sum(map(bool, row[1:])))  # the corner is often blank
            fullness = (filled, len(row) == self.width and not is_title)
            if fullness > fullest:
                fullest = fullness
                if spans and not has_numbers and self.words(row):
                    found = at
                elif required and found is None and filled == self.width:
                    return at
        return 0 if required and found is None else found

    def first_data(self, header: int | None) -> int:
        """The first row past the titles, or past the header and its units."""
        start = 0 if header is None else header + 1
        for at, row in enumerate(self.head[start:], start):
            words = self.words(row)
            if header is None:
                is_data = len(row) >= self.width
            else:  # one plain word may be a mistyped number, so it stays to be reported
                is_data = len(words) < 2 and not (words and UNIT.fullmatch(words[0]))
            if is_data or any(map(is_number, row)) or not self.numeric:
                return at
        return len(self.head)


def _columns(rows: Rows, data: slice, names: list[str], notes: list[str]) -> Grid:
    cells, lines = rows.cells[data], rows.lines[data]
    offsets = cells.offsets.to_numpy()
    starts, sizes = offsets[:-1], np.diff(offsets)

    def column(at: int) -> pa.Array:
        return cells.values.take(pa.array(starts + at, mask=sizes <= at)).fill_null("")

    if rows.delimiter is None:  # a spreadsheet's cells cannot slip out of their columns
        names = names + [""] * (sizes.max() - len(names))
    # R leaves its row names out of the header. Unquoted, the extra comma may be a decimal one.
    elif (
        (sizes == len(names) + 1).all()
        and (rows.has_quotes or rows.delimiter != ",")
        and pc.any(pc.not_equal(column(len(names)), "")).as_py()
        and len(column(0).unique()) == len(cells)
    ):
        names = ["", *names]
        notes.append("the header is one name short: took the first column as row names")

    beyond = np.flatnonzero(sizes > len(names))
    extra = pc.list_slice(cells.take(beyond), len(names))
    filled = pc.list_parent_indices(extra).filter(pc.not_equal(extra.flatten(), ""))
    ragged = [beyond[filled[0].as_py()]] if len(filled) else []
    needed = max((at + 1 for at, name in enumerate(names) if name), default=len(names))
    short = np.flatnonzero(sizes < (needed if rows.delimiter else 0))
    if rows.delimiter == " ":  # nothing shows which cell is absent
        ragged.extend(short[:1])
    if ragged:
        raise InputError(
            f"line {lines[ragged[0]]} has {sizes[ragged[0]]} cell(s), not {len(names)}; "
            "mend it, quote cells that hold the delimiter, or name the --delimiter"
        )
    if len(short):
        notes.append(
            f"{len(short)} line(s) have too few cells, first line {lines[short[0]]}: "
            "took the last cells as missing"
        )
    if any(names) and not names[0]:
        names = [ROW_NAMES, *names[1:]]
    columns = {name: column(at) for at, name in enumerate(unique_names(names))}
    return Grid(columns, lines, rows.delimiter)
