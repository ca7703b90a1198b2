"""Where a table begins: its header, and its first row of data below titles and units."""

import re

from madmoments.data.layout.cell_types import (
    BLANK,
    MARKUP,
    SAMPLE,
    SECTION_END,
    D,
    Form,
    N,
    Page,
    W,
)

UNIT = re.compile(r"\(.*\)|\[.*\]|\d+[sdn]")  # the last is a field width in an RDB file


def find_header(page: Page, form: Form, rows: range) -> int | None:
    """The fullest row with words over the numbers: the first such, after the last blank line."""
    ranks: dict[int, tuple[int, bool, int]] = {}
    blank_lines = 0
    for row in rows:
        cells, shape, text = page.cells[row], page.shapes[row], page.cells.text(row)
        blank_lines += bool(page.apart[row])
        if SECTION_END.fullmatch(text):
            ranks.clear()
        if N in shape or MARKUP.fullmatch(text) or not form.is_headed_by(shape):
            continue
        words = _over_numbers(page, form, row)
        if not words or (ranks and (form.has_key(shape) or all(map(UNIT.fullmatch, words)))):
            continue
        filled = min(form.width, 1 + sum(map(bool, cells[1:])))  # the corner is often blank
        is_prose = len(cells) == 1 and " " in text
        ranks[row] = (filled, len(cells) == form.width and not is_prose, blank_lines)
    return max(ranks, key=ranks.__getitem__, default=None)


def below_titles(page: Page, form: Form, body: range) -> int:
    """The first row past any titles that hold numbers."""
    rows = (r for r in body[:SAMPLE] if form.spans(page.shapes[r]) or not page.is_title(r, form))
    return next(rows, body.start)


def below_units(page: Page, form: Form, rows: range) -> int:
    """Of the rows between a header and the first number, the first that is data."""
    return next((row for row in rows if not _is_units(page, form, row)), rows.stop)


def above_missing(page: Page, form: Form, rows: range, any_words: bool) -> int:
    """With no header, the data include the full rows directly above the first number."""
    for row in reversed(rows):
        shape = page.shapes[row]
        is_data = any_words or (N not in shape and not page.is_title(row, form))
        if len(shape) < form.width or page.apart[row + 1] or not is_data:
            return row + 1
    return rows.start


def _over_numbers(page: Page, form: Form, row: int) -> list[str]:
    """The row's text in the columns of numbers."""
    shape = page.shapes[row]
    shift = len(shape) == form.width - 1  # as a header is over R's row names
    places = {at - move for at in form.numeric for move in (0, shift)}
    return [cell for at, cell in enumerate(page.cells[row]) if at in places and shape[at] in (W, D)]


def _is_units(page: Page, form: Form, row: int) -> bool:
    shape, words = page.shapes[row], _over_numbers(page, form, row)
    if words and all(map(UNIT.fullmatch, words)):
        return True
    if form.has_key(shape):
        return False
    if len(shape) < form.reach:
        return page.cells.delimiter == " "
    if form.key is not None and (
        shape[form.key : form.key + 1] == BLANK or shape.strip(BLANK) == W
    ):
        return True
    return len(form.misplaced(shape)) > 1  # one word may be a mistyped number, to be reported
