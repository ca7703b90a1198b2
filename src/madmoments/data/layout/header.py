"""Find where a table begins: its header, and its first row of data below titles and units.

The module `tables` calls these functions once it has found rows with numbers, and the module
`rows` classifies each row. Signatures and column types are defined in `cell_types`.
"""

from typing import NamedTuple

from madmoments.data.formats.cells import Cells
from madmoments.data.formats.delimited import ONE_COLUMN
from madmoments.data.layout.cell_types import NUMBER, SAMPLE_ROWS, SECTION_END, ColumnTypes, Page
from madmoments.data.layout.clues import Row
from madmoments.data.layout.rows import (
    Kind,
    Verdict,
    classify_above,
    could_be_header,
    is_line_of_units,
)


class _HeaderRank(NamedTuple):
    """How much a row looks like the header. Ranks are compared field by field, in order."""

    filled_cells: int
    has_table_width: bool
    blank_lines_above: int


def find_header(page: Page, column_types: ColumnTypes, rows: range) -> int | None:
    """Return the one of `rows` that best names the columns of the data below, or None.

    The fullest candidate wins. Among equals, the first after the last blank line wins, since
    units tend to follow the names.
    """
    ranks: dict[int, _HeaderRank] = {}
    blank_lines = 0
    for index in rows:
        row = Row(page, column_types, index)
        blank_lines += row.follows_blank
        if SECTION_END.fullmatch(row.text):
            ranks.clear()  # the rows above belong to another section
        if could_be_header(row, has_header_above=bool(ranks)):
            # The first cell always counts as filled, because a header's corner is often blank.
            filled = min(column_types.width, 1 + sum(map(bool, row.cells[1:])))
            is_prose = len(row.cells) == 1 and " " in row.text
            has_table_width = len(row.cells) == column_types.width and not is_prose
            ranks[index] = _HeaderRank(filled, has_table_width, blank_lines)
    return max(ranks, key=ranks.__getitem__, default=None)


def commented_rows(cells: Cells, row: int, width: int) -> list[list[str]]:
    """Return the run of comments that ends nearest above this row, while each has `width` words.

    NumPy and gnuplot write the column names in such a comment. The nearest comment comes first.
    """
    delimiter = None if cells.delimiter in (" ", ONE_COLUMN) else cells.delimiter
    above = range(cells.lines[row - 1] if row else 0, cells.lines[row])
    found = []
    for comment in filter(None, map(cells.comments.get, reversed(above))):
        words = [word.strip(' "') for word in comment.lstrip("# ").rstrip().split(delimiter)]
        if not comment.startswith("#") or len(words) != width:
            break
        found.append(words)
    return found


def commented_names(cells: Cells, row: int, width: int) -> list[str]:
    """Return the names in the nearest comment above this row that is not a line of units.

    Only the nearest two comments are considered, and a lone comment always counts as names.
    """
    comments = commented_rows(cells, row, width)
    if len(comments) > 1 and is_line_of_units(comments[0]):
        return comments[1]
    return comments[0] if comments else []


def skip_titles(page: Page, column_types: ColumnTypes, body: range) -> int:
    """Return the first row of `body` that is not a title with a number, such as "Station 7"."""
    for row in body[:SAMPLE_ROWS]:
        if column_types.fits_width(page.signatures[row]) or not page.is_title(row, column_types):
            return row
    return body.start


def skip_units(
    page: Page, column_types: ColumnTypes, rows: range
) -> tuple[int, dict[int, Verdict]]:
    """Return the first of the `rows` under a header that is data, and the verdicts above it."""
    verdicts: dict[int, Verdict] = {}
    for index in rows:
        verdict = classify_above(Row(page, column_types, index))
        if verdict.kind is Kind.DATA:
            return index, verdicts
        verdicts[index] = verdict
    return rows.stop, verdicts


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
