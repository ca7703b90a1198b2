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

from madmoments.data.doubt import Reading, assume, undecided
from madmoments.data.layout.body import data_rows
from madmoments.data.layout.cell_types import BLANK, DIGITS, NUMBER, WORD, ColumnTypes
from madmoments.data.layout.clues import Row
from madmoments.data.layout.rows import Certainty, classify_first
from madmoments.data.layout.tables import Table
from madmoments.data.options import ReadOptions, unique_names
from madmoments.errors import InputError

ROW_NAMES = "(row names)"
SAMPLED_CELLS = 1000  # the most cells of a column that `Grid.sample` holds


@dataclass(frozen=True)
class Grid:
    """A table's data as columns of equal length.

    Attributes
    ----------
    columns : The wanted columns by name, as text or, from Parquet or JSON, possibly as numbers.
    sample : By name, in the table's order, every column (wanted or not) with at most
        SAMPLED_CELLS of its cells. `len(sample)` is thus the number of columns.
    lines : The line of the file, or the row of the sheet, that each row came from.
    delimiter : The delimiter of a text file, "," for JSON with a record on each line, or else None.
    preamble : The lines of text above the data, by their place, such as "line 3".
    notes : What the user should know about how a format with its own reader was read.
    """

    columns: dict[str, pa.Array]
    sample: dict[str, pa.Array]
    lines: NDArray[np.integer]
    delimiter: str | None = None
    preamble: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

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
    if _is_sample_on_one_line(table, options):
        return _grid_of_one_line(table, notes)
    names = column_names(table)
    needed = options.needed_columns(names)
    _check_header(table, options, notes)
    group_positions = [names.index(name) for name in options.group_columns(names)]
    rows = data_rows(table, options, group_positions, notes)
    last_needed = names.index(needed[-1])
    _check_widths(table, rows, len(names), last_needed, notes)
    column = table.page.column
    sampled = rows[:: 1 + len(rows) // SAMPLED_CELLS]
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


def _is_sample_on_one_line(table: Table, options: ReadOptions) -> bool:
    """Return whether the table is one line of values with no names, and no column was chosen."""
    signature = table.page.signatures[table.start]
    if len(table.body) > 1 or table.names or options.wanted:
        return False
    return signature.count(NUMBER) > 1 and not set(signature) - {NUMBER, BLANK}


def _grid_of_one_line(table: Table, notes: list[str]) -> Grid:
    """Return the cells of the table's only line as one column."""
    cells = table.cells
    values = cells.rows[table.start].values
    other = Reading("a row of several columns", "--column with the position of one")
    assume(cells.place(table.start), f"one sample of {len(values)} values", other, notes)
    (name,) = unique_names([""])
    lines = np.full(len(values), cells.lines[table.start])
    return Grid({name: values}, {name: values[:SAMPLED_CELLS]}, lines, cells.delimiter)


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
    if options.header is not None:
        return
    as_header, as_data = Reading("the header", "--header"), Reading("data", "--no-header")
    if table.header is not None:
        if any(re.match(r"\W?\d", name) for name in table.cells[table.header]):
            assume(cells.place(table.header), as_header.meaning, as_data, notes)
    elif not table.names and options.rows is None:
        certainty = classify_first(Row(table.page, column_types, table.start)).certainty
        if certainty is Certainty.UNDECIDED:
            raise undecided(f"{cells.cite(table.start)} may be names or data", as_header, as_data)
        if certainty is Certainty.LIKELY:
            assume(cells.place(table.start), as_data.meaning, as_header, notes)


def _check_widths(
    table: Table, rows: NDArray[np.int64], width: int, last_needed: int, notes: list[str]
) -> None:
    """Refuse a row of a text file whose cells may have slipped out of their columns.

    `width` is the number of columns, and `last_needed` is the position of the last one to be read.
    Three harmless cases only get a note: a short row whose last cells are missing, a long row that
    ends in a flag such as "Provisional", and a row that goes wrong only after the needed columns.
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
    slipped_later = set()
    if column_types.width == width:  # or else the usual row may itself be out of place
        slipped_later = {each for each in slipped if _is_in_place(each, column_types, last_needed)}
    slipped -= slipped_later

    def first_row(among: set[str]) -> int:
        return next(row for row in rows if signatures[row] in among)

    if slipped:
        row = first_row(slipped)
        raise InputError(
            f"{cells.place(row)} has {len(signatures[row])} cell(s) between {cells.delimiter!r}, "
            f"which do not fit {width} column(s); mend it, or quote cells that hold the delimiter"
        )
    for odd, fault, outcome in (
        (short - slipped_later, "have too few cells", "took the last cells as missing"),
        (long - slipped_later, "end in a flag", "read them without it"),
        (slipped_later, "do not fit the later columns", "read the chosen columns only"),
    ):
        if odd:
            count = sum(counts[signature] for signature in odd)
            notes.append(f"{count} line(s) {fault}, first {cells.place(first_row(odd))}: {outcome}")


def _ends_in_flag(signature: str, column_types: ColumnTypes, width: int) -> bool:
    """Return whether a long row has the usual kinds in its `width` columns, and then only words."""
    has_only_words_after = not {NUMBER, DIGITS} & set(signature[width:])
    return has_only_words_after and _has_usual_kinds(signature[:width], column_types)


def _is_in_place(signature: str, column_types: ColumnTypes, last_needed: int) -> bool:
    """Return whether a row with too many or too few cells is surely right up to `last_needed`.

    The proof is a later column of words that follows a column of numbers. If any cell before it
    were split or absent, the change from number to word would not fall in its usual place.
    """
    change = column_types.kinds.find(NUMBER + WORD, last_needed)
    if change < 0 or signature[change : change + 2] != NUMBER + WORD:
        return False
    return _has_usual_kinds(signature[:change], column_types)


def _has_usual_kinds(signature: str, column_types: ColumnTypes) -> bool:
    """Return whether each cell is blank or of its column's kind, where 12* counts as a number."""
    return all(
        found == usual or BLANK in (found, usual) or (found, usual) == (DIGITS, NUMBER)
        for found, usual in zip(signature, column_types.kinds, strict=False)
    )
