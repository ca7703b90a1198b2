"""Read a long text file quickly, by studying the layout of its two ends alone.

`abridge` cuts out the middle, and the ends go through the usual search for a table. If that
table spans the cut, and all lines of the middle are ordinary rows of it, `fill_in_middle` has
Arrow's CSV reader parse them and keeps only the wanted columns. Otherwise `IrregularError` tells
the caller to read the whole file in the usual way.
"""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from madmoments.data.formats.cells import trim
from madmoments.data.layout.cell_types import NUMBER, WORD
from madmoments.data.layout.grid import Grid
from madmoments.data.layout.rows import categories, pattern_of_rows_to_classify
from madmoments.data.layout.tables import Table
from madmoments.data.numbers.numerals import blank_missing
from madmoments.errors import InputError

BYTES_AT_EACH_END = 2**17  # about how many bytes are kept at each end
PLAIN_KEY = r"^[-+.]?\d[-+.,:/ \dTZ]*$"  # a number or a time that has no word in it
NUMBER_CHARACTERS = "-+.,0123456789eE "


class IrregularError(InputError):
    """The file has to be read line by line."""


@dataclass(frozen=True)
class AbridgedFile:
    """A text file, cut at line breaks into its two ends, joined together, and its middle."""

    ends: bytes
    middle: pa.Buffer
    omitted: range  # the middle's line numbers


def abridge(content: bytes) -> AbridgedFile:
    """Cut out the middle. Raise `IrregularError` if there is none or a cut may be inside quotes."""
    start = content.find(b"\n", BYTES_AT_EACH_END) + 1
    stop = content.rfind(b"\n", 0, -BYTES_AT_EACH_END) + 1
    head, tail = content[:start], content[stop:]
    if not 0 < start < stop or head.count(b'"') % 2 or tail.count(b'"') % 2:
        raise IrregularError
    first_line = len(head.splitlines()) + 1
    omitted = range(first_line, first_line + content.count(b"\n", start, stop))
    return AbridgedFile(head + tail, pa.py_buffer(content)[start:stop], omitted)


def fill_in_middle(grid: Grid, table: Table, abridged: AbridgedFile) -> Grid:
    """Return the grid that was read from the two ends, with the middle's rows put in."""
    names = list(grid.sample)
    seam = int(np.searchsorted(grid.lines, abridged.omitted.start))  # the first row after the cut
    if not 0 < seam < len(grid.lines) or table.column_types.width != len(names):
        raise IrregularError
    if table.page.was_added_up:  # the sums lacked the middle's rows
        raise IrregularError
    middle: dict[str, list[pa.Array]] = {name: [] for name in grid.columns}
    count = 0
    known_names: set[str] = set()
    try:
        for batch in csv.open_csv(
            pa.BufferReader(abridged.middle),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=grid.delimiter),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ):
            count += len(batch)
            if not _has_only_data_rows(batch, table, known_names):
                raise IrregularError
            for name, chunks in middle.items():
                chunks.append(trim(batch[name]))
    except ValueError as error:  # Arrow's parsing errors are ValueErrors
        raise IrregularError from error
    if count != len(abridged.omitted):  # blank lines, or cells that span lines
        raise IrregularError
    # concat_arrays copies the last rows, because Arrow 18's if_else garbles a slice of text.
    columns = {
        name: pa.chunked_array([column[:seam], *middle[name], pa.concat_arrays([column[seam:]])])
        for name, column in grid.columns.items()
    }
    omitted = np.arange(abridged.omitted.start, abridged.omitted.stop, dtype=np.int32)
    lines = np.concatenate([grid.lines[:seam], omitted, grid.lines[seam:]], dtype=np.int32)
    return replace(grid, columns=columns, lines=lines)


def _has_only_data_rows(batch: pa.RecordBatch, table: Table, known_names: set[str]) -> bool:
    """Return whether no row of the batch could be blank, a comment, a header or a summary.

    `known_names` gathers, from batch to batch, the categories that only sound like a summary.
    """

    def has_match(column: pa.Array, pattern: str) -> bool:
        return pc.match_substring_regex(column, pattern, ignore_case=True).true_count > 0

    column_types = table.column_types
    filled = np.array([pc.binary_length(column).to_numpy() > 0 for column in batch.columns])
    if table.cells.delimiter == " " and not filled.all():  # an empty cell is padding
        return False
    if not filled.any(axis=0).all():  # a row is blank
        return False
    for position, (kind, column) in enumerate(zip(column_types.kinds, batch.columns, strict=True)):
        if position == column_types.key_column:  # every key must start like a number
            present = blank_missing(trim(column), ())
            if pc.match_substring_regex(present, PLAIN_KEY).false_count and (
                pc.match_substring_regex(present, r"^[-+.]?\d").false_count
                or has_match(column, pattern_of_rows_to_classify(WORD))  # as in "2019 Total"
            ):
                return False
        elif kind == NUMBER:  # "Total" may stand in a column that is never converted
            if has_match(_other_than_numbers(column), pattern_of_rows_to_classify(kind)):
                return False
        else:
            comment_or_markup = '|^ *[#`"[<]' if kind == WORD else ""
            pattern = pattern_of_rows_to_classify(kind) + comment_or_markup
            if has_match(column, pattern) and not (
                kind == WORD and _are_categories(column, pattern, known_names)
            ):
                return False
    return not _may_repeat_header(batch, table)


def _other_than_numbers(column: pa.Array) -> pa.Array:
    """Return the cells that are not plain numbers, which spares a slow search of all the cells."""
    has_other_characters = pc.not_equal(pc.ascii_trim(column, NUMBER_CHARACTERS), "")
    return blank_missing(trim(column.filter(has_other_characters)), ())


def _are_categories(column: pa.Array, pattern: str, known_names: set[str]) -> bool:
    """Return whether every cell that matches is a category's name, and record any new names."""
    matches = pc.match_substring_regex(column, pattern, ignore_case=True)
    cells = trim(column.filter(matches))
    if new := set(cells.unique().to_pylist()) - known_names:
        names = categories(cells.to_pylist(), np.flatnonzero(matches).tolist())
        known_names.update(name for name in names if name[0].isalnum())  # and so no comment
    return new <= known_names


def _may_repeat_header(batch: pa.RecordBatch, table: Table) -> bool:
    """Return whether a row ends as a header of numbers does. Such a row would convert as data."""
    if table.header is None or NUMBER not in table.page.signatures[table.header]:
        return False
    pairs = zip(batch.columns[::-1], table.cells[table.header][::-1], strict=False)
    return bool(np.all([pc.equal(trim(column), name) for column, name in pairs], axis=0).any())
