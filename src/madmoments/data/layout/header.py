"""Find where a table begins: its header, and its first row of data below titles and units.

The module `tables` calls these functions once it has found rows with numbers. Signatures and
column types are defined in `cell_types`.
"""

import re
from typing import NamedTuple

from madmoments.data.layout.cell_types import (
    BLANK,
    DIGITS,
    MARKUP,
    NUMBER,
    SAMPLE_ROWS,
    SECTION_END,
    WORD,
    ColumnTypes,
    Page,
)

UNIT = re.compile(r"\(.*\)|\[.*\]|\d+[sdn]")  # (mm), [kg], or a USGS file's field width, 8n


class _HeaderRank(NamedTuple):
    """How much a row looks like the header. Ranks are compared field by field, in order."""

    filled_cells: int
    has_table_width: bool
    blank_lines_above: int


def find_header(page: Page, column_types: ColumnTypes, rows: range) -> int | None:
    """Return the one of `rows` that best names the columns of the data below, or None.

    A candidate has no numbers, and has text over a numeric column. The fullest candidate wins.
    Among equals, the first after the last blank line wins, since units tend to follow the names.
    """
    ranks: dict[int, _HeaderRank] = {}
    blank_lines = 0
    for row in rows:
        cells = page.cells[row]
        signature = page.signatures[row]
        text = page.cells.text(row)
        blank_lines += bool(page.follows_blank[row])
        if SECTION_END.fullmatch(text):
            ranks.clear()  # the rows above belong to another section
        if NUMBER in signature or MARKUP.fullmatch(text):
            continue
        if not column_types.has_enough_names(signature):
            continue
        words = _words_over_numbers(page, column_types, row)
        if not words:
            continue
        if ranks and (column_types.has_key(signature) or all(map(UNIT.fullmatch, words))):
            continue  # under another candidate, this row is data or units
        # The first cell always counts as filled, because a header's corner is often blank.
        filled = min(column_types.width, 1 + sum(map(bool, cells[1:])))
        is_prose = len(cells) == 1 and " " in text
        has_table_width = len(cells) == column_types.width and not is_prose
        ranks[row] = _HeaderRank(filled, has_table_width, blank_lines)
    return max(ranks, key=ranks.__getitem__, default=None)


def skip_titles(page: Page, column_types: ColumnTypes, body: range) -> int:
    """Return the first row of `body` that is not a title with a number, such as "Station 7"."""
    for row in body[:SAMPLE_ROWS]:
        if column_types.fits_width(page.signatures[row]) or not page.is_title(row, column_types):
            return row
    return body.start


def skip_units(page: Page, column_types: ColumnTypes, rows: range) -> int:
    """Return the first row of data, given the `rows` between a header and the first number."""
    return next((row for row in rows if not _is_units(page, column_types, row)), rows.stop)


def extend_upwards(page: Page, column_types: ColumnTypes, rows: range, words_are_data: bool) -> int:
    """Return the first row of a table with no header, given the `rows` above its first number.

    Full rows directly above that number are data with missing values. A title or a row with a
    number ends them, unless `words_are_data` because the user said that there is no header.
    """
    for row in reversed(rows):
        signature = page.signatures[row]
        is_data = words_are_data or (
            NUMBER not in signature and not page.is_title(row, column_types)
        )
        if len(signature) < column_types.width or page.follows_blank[row + 1] or not is_data:
            return row + 1
    return rows.start


def _words_over_numbers(page: Page, column_types: ColumnTypes, row: int) -> list[str]:
    """Return the row's cells that stand in numeric columns and are neither numbers nor blank."""
    signature = page.signatures[row]
    places = set(column_types.numeric)
    if len(signature) == column_types.width - 1:  # R's header is shifted: row names have no name
        places |= {position - 1 for position in column_types.numeric}
    return [
        cell
        for position, cell in enumerate(page.cells[row])
        if position in places and signature[position] in (WORD, DIGITS)
    ]


def _is_units(page: Page, column_types: ColumnTypes, row: int) -> bool:
    """Return whether a row without numbers, under the header, gives units or a similar note."""
    signature, words = page.signatures[row], _words_over_numbers(page, column_types, row)
    if words and all(map(UNIT.fullmatch, words)):
        return True
    if column_types.has_key(signature):
        return False
    if len(signature) < column_types.numeric_width:
        return page.cells.delimiter == " "
    if column_types.key_column is not None and (
        signature[column_types.key_column : column_types.key_column + 1] == BLANK
        or signature.strip(BLANK) == WORD
    ):
        return True
    # A single word may be a mistyped number, which is reported when its column is converted.
    return len(column_types.misplaced_words(signature)) > 1
