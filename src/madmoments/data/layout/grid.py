"""Cut the chosen table into named columns, and refuse rows whose cells are out of place.

The result, a `Grid`, is what the package `numbers` converts to floats. Signatures and column
types are defined in `cell_types`.
"""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from madmoments.data.layout.cell_types import BLANK, DIGITS, NUMBER, ColumnTypes
from madmoments.data.layout.rows import data_rows
from madmoments.data.layout.tables import Table
from madmoments.data.options import ReadOptions, unique_names
from madmoments.errors import InputError

ROW_NAMES = "(row names)"
SAMPLE_ROWS = 1000


@dataclass(frozen=True)
class Grid:
    """A table's data as columns of equal length.

    Attributes
    ----------
    columns : The wanted columns by name, as text or, from Parquet, possibly as numbers.
    sample : By name, in the table's order, every column (wanted or not) with at most SAMPLE_ROWS of
        its cells. `len(sample)` is thus the number of columns.
    lines : The line of the file, or the row of the sheet, that each row came from.
    delimiter : The delimiter of a text file, or None for other formats.
    preamble : The lines of text above the data, by their place, such as "line 3".
    """

    columns: dict[str, pa.Array]
    sample: dict[str, pa.Array]
    lines: NDArray[np.integer]
    delimiter: str | None = None
    preamble: dict[str, str] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        """The user's word for a row of this file."""
        return "line" if self.delimiter else "row"

    def place(self, row: int) -> str:
        """Say where a row is in the file, for a message."""
        return f"{self.unit} {self.lines[row]}"


def is_numeric(column: pa.Array) -> bool:
    return pa.types.is_integer(column.type) or pa.types.is_floating(column.type)


def column_names(table: Table) -> list[str]:
    """Return a distinct name for each column. A header's blank corner becomes ROW_NAMES."""
    names = table.names or [""] * table.column_types.width
    if _has_row_names(table):
        names = ["", *names]
    if any(names) and not names[0]:
        names = [ROW_NAMES, *names[1:]]
    return unique_names(names)


def build_grid(table: Table, options: ReadOptions, notes: list[str]) -> Grid:
    """Check the table's header and rows, and return the columns that the options need."""
    cells = table.cells
    names = column_names(table)
    needed = options.needed_columns(names)
    _check_header(table, options, notes)
    group_positions = [names.index(name) for name in options.group_columns(names)]
    rows = data_rows(table, options, group_positions, notes)
    _check_widths(table, rows, len(names), notes)
    offsets = cells.rows.offsets.to_numpy()

    def column(position: int | NDArray[np.int64], rows: NDArray[np.int64]) -> pa.Array:
        """Return the cell at this position in each row, or "" where the row is too short."""
        places = offsets[rows] + position
        is_past_end = places >= offsets[rows + 1]
        return cells.rows.values.take(pa.array(places, mask=is_past_end)).fill_null("")

    sampled = rows[:: 1 + len(rows) // SAMPLE_ROWS]
    # One call takes the samples of all columns, since there may be very many. Each is then copied
    # out, because Arrow 18's if_else garbles a slice of text.
    joined = column(np.repeat(np.arange(len(names)), len(sampled)), np.tile(sampled, len(names)))
    samples = (
        joined.slice(position * len(sampled), len(sampled)) for position in range(len(names))
    )
    return Grid(
        {name: column(position, rows) for position, name in enumerate(names) if name in needed},
        {name: pa.concat_arrays([sample]) for name, sample in zip(names, samples, strict=True)},
        cells.lines[rows],
        cells.delimiter,
    )


def _has_row_names(table: Table) -> bool:
    """Return whether each row begins with a name that the header omits, as R writes tables.

    Every row must then have one cell more than the header, and the first cells must all differ.
    The extra cell could also come from a decimal comma or a flag at the end. So a file with
    commas, or whose rows end in words, must also have quotes, as R's files do.
    """
    cells = table.cells
    size = len(table.names)
    if not size or cells.sheet is not None:
        return False
    signatures = set(table.page.signatures[table.start : table.stop])
    if any(len(signature) != size + 1 for signature in signatures):
        return False
    rows = cells.rows[table.start : table.stop]
    firsts, lasts = pc.list_element(rows, 0), pc.list_element(rows, size)
    if len(firsts.unique()) < len(rows) or lasts.unique().to_pylist() == [""]:
        return False
    ends_in_words = not any(signature[-1] in (NUMBER, DIGITS) for signature in signatures)
    return cells.has_quotes or not (cells.delimiter == "," or ends_in_words)


def _check_header(table: Table, options: ReadOptions, notes: list[str]) -> None:
    """Note any guess about the header, and refuse a first row that may be names or data."""
    cells, column_types = table.cells, table.column_types
    if _has_row_names(table):
        notes.append("the header is one name short: took the first column as row names")
    if options.header is not None or options.rows is not None:
        return
    if table.header is not None:
        if any(re.match(r"\W?\d", name) for name in table.names):
            notes.append(
                f"took {cells.place(table.header)} as the header (if not, pass --no-header)"
            )
    elif not table.names and column_types.width > 1:
        counting = [_counts_up(cells[row]) for row in table.body[:4]]
        only_first_counts_up = counting == [True, False, False, False]
        if table.page.is_title(table.start, column_types) or only_first_counts_up:
            raise InputError(
                f"{cells.cite(table.start)} may be names or data; pass --header or --no-header"
            )
        notes.append(f"took {cells.place(table.start)} as data (if not, pass --header)")


def _counts_up(row: list[str]) -> bool:
    """Return whether the row counts up by one, as years or pandas's default names do."""
    numbers = [int(cell) for cell in row if re.fullmatch("[0-9]{1,4}", cell)]
    return len(numbers) >= max(3, len(row) - 1) and set(np.diff(numbers)) == {1}


def _check_widths(table: Table, rows: NDArray[np.int64], width: int, notes: list[str]) -> None:
    """Refuse a row of a text file whose cells may have slipped out of their columns.

    `width` is the number of columns. Two harmless cases only get a note: a short row whose last
    cells are missing, and a long row that ends in a flag, which is a word such as "Provisional".
    Rows with equal signatures are judged together, for speed.
    """
    cells, column_types, signatures = table.cells, table.column_types, table.page.signatures
    if cells.sheet is not None:
        return
    counts = Counter(signatures[row] for row in rows.tolist())
    unnamed_at_end = next((count for count, name in enumerate(table.names[::-1]) if name), 0)
    short = {signature for signature in counts if len(signature) < width - unnamed_at_end}
    long = {signature for signature in counts if signature[width:].strip(BLANK)}

    slipped = {each for each in long if not _ends_in_flag(each, column_types, width)}
    all_are_long = bool(long) and len(long) == len(counts)
    if all_are_long and (column_types.key_column is None or cells[rows[0]][0] == "1"):
        slipped = long  # the extra cell may as well be a row name at the start
    if cells.delimiter == " ":
        # Between spaces, nothing shows which cell is absent, and a flag would fill the gap.
        for signature in short:
            lacks_number = len(signature) < column_types.numeric_width
            may_lack_number = lacks_number or column_types.kinds[-1] == NUMBER
            if may_lack_number or column_types.misplaced_words(signature):
                slipped.add(signature)
        if long:
            slipped |= {each for each in counts if width - 1 in column_types.misplaced_words(each)}

    def first_row(among: set[str]) -> int:
        return next(row for row in rows if signatures[row] in among)

    if slipped:
        row = first_row(slipped)
        raise InputError(
            f"{cells.place(row)} has {len(signatures[row])} cell(s) between {cells.delimiter!r}, "
            f"which do not fit {width} column(s); mend it, or quote cells that hold the delimiter"
        )
    for odd, fault, outcome in (
        (short, "have too few cells", "took the last cells as missing"),
        (long, "end in a flag", "read them without it"),
    ):
        if odd:
            count = sum(counts[signature] for signature in odd)
            notes.append(f"{count} line(s) {fault}, first {cells.place(first_row(odd))}: {outcome}")


def _ends_in_flag(signature: str, column_types: ColumnTypes, width: int) -> bool:
    """Return whether a long row has the usual kinds in its `width` columns, and then only words."""
    pairs = zip(signature[:width], column_types.kinds, strict=False)
    in_place = all(found == usual or BLANK in (found, usual) for found, usual in pairs)
    return in_place and not {NUMBER, DIGITS} & set(signature[width:])
