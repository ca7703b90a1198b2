"""Find all tables on a page of cells: the names, the first row and the last row of each.

A *stretch* is a run of adjacent rows that hold numbers. Blank lines or text stand between
stretches. Each stretch continues the table above it, unless what stands between them shows that
a new table begins. The module `choice` then picks one table. Signatures and column types are
defined in `cell_types`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from madmoments.data.formats.cells import Cells
from madmoments.data.layout.cell_types import (
    BLANK,
    MARKUP,
    NUMBER,
    SAMPLE_ROWS,
    SECTION_END,
    WORD,
    ColumnTypes,
    Page,
)
from madmoments.data.layout.clues import Row
from madmoments.data.layout.footer import find_end
from madmoments.data.layout.header import (
    commented_names,
    extend_upwards,
    find_header,
    skip_titles,
    skip_units,
)
from madmoments.data.layout.rows import Kind, Verdict, classify_first, likely
from madmoments.data.options import ReadOptions


@dataclass(frozen=True, eq=False)
class Table:
    """Where one table lies on its page. Rows are indices into the page's cells.

    Attributes
    ----------
    page : The text file or the sheet that holds the table.
    column_types : The usual kind of cell in each column.
    header : The row of column names, or None if there is no such row.
    names : The names as written in the header or in a comment. The list is empty if there are none.
    start, stop : The first row of data, and the row after the last.
    edge_verdicts : The verdicts, by row, that settled `start` and `stop`.
    """

    page: Page
    column_types: ColumnTypes
    header: int | None
    names: list[str]
    start: int
    stop: int
    edge_verdicts: dict[int, Verdict]

    @property
    def cells(self) -> Cells:
        return self.page.cells

    @property
    def body(self) -> range:
        """The rows of data, with any subtotals and repeated headers among them."""
        return range(self.start, self.stop)

    @property
    def line_count(self) -> int:
        """How many lines of the file the body covers, blank ones included."""
        return int(self.cells.lines[self.stop - 1] - self.cells.lines[self.start]) + 1


def find_tables(page: Page, options: ReadOptions, header: int | None = None) -> Iterator[Table]:
    """Yield the page's tables from the top, or from the row `header` if that is given."""
    top = 0 if header is None else header + 1
    stretches = _stretches(page, top)
    while stretches:
        first = stretch = stretches.pop()
        if stretches and _is_part_of_header(
            page, top if header is None else header, first, stretches[-1]
        ):
            continue
        header_row = header
        if header_row is None:
            header_row = find_header(page, page.column_types(first), range(top, first.start))
        column_types = page.column_types(first, header_row)
        size = len(first)  # of the stretch that the types come from; a longer one may replace it
        while stretches and not (
            _has_numbered_header(page, options, first, stretches[-1])
            or _starts_new_table(page, column_types, header_row, stretch, stretches[-1])
        ):
            stretch = stretches.pop()
            if size < min(len(stretch), SAMPLE_ROWS):
                column_types = page.column_types(stretch, header_row)
                size = len(stretch)
        body = range(first.start, stretch.stop)
        limit = len(page.cells)
        if stretches:
            new = stretches[-1]
            limit = new.start
            if not _has_numbered_header(page, options, first, new):
                between = range(body.stop, new.start)
                limit = find_header(page, page.column_types(new), between) or limit
        table = _build_table(page, options, top, header, body, limit)
        yield table
        top = table.stop
        header = None


def _stretches(page: Page, top: int) -> list[range]:
    """Return the stretches from the row `top` down, in reverse, so that `pop` gives the next."""
    numeric = np.array(
        [False, *(NUMBER in signature for signature in page.signatures[top:]), False]
    )
    # Entry i of these arrays describes the boundary just above the row top + i.
    numbers_above, numbers_below = numeric[:-1], numeric[1:]
    joined = numbers_above & numbers_below & ~np.append(page.follows_blank[top:], True)
    starts = np.flatnonzero(numbers_below & ~joined) + top
    stops = np.flatnonzero(numbers_above & ~joined) + top
    return list(map(range, starts.tolist(), stops.tolist()))[::-1]


def _is_part_of_header(page: Page, top: int, stretch: range, below: range) -> bool:
    """Return whether a stretch is one line with a number, in the header of the stretch `below`.

    Such a line stands between other lines of the header, the first of which is `top` or later.
    """
    if len(stretch) > 1 or stretch.start == top or page.has_blank_line(stretch.start, below.start):
        return False
    row = Row(page, page.column_types(below), stretch.start)
    return len(row.cells) == row.column_types.width and row.has_words_for_all_numbers


def _has_numbered_header(page: Page, options: ReadOptions, first: range, new: range) -> bool:
    """Return whether the stretch `new` is set apart, and begins with numbers that name columns.

    `first` is the first stretch of the table above. Under --header, its first row may be such a
    header, whose numbers the new header repeats.
    """
    if options.header is False or not page.follows_blank[new.start]:
        return False
    row = Row(page, page.column_types(new), new.start)
    if row.signature.count(NUMBER) < 3:  # so few numbers may be in sequence by chance
        return False
    if options.header and row.cells[1:] == page.cells[first.start][1:]:
        return True
    return row.signature[0] != NUMBER and classify_first(row) == likely(Kind.HEADER)


def _starts_new_table(
    page: Page, column_types: ColumnTypes, header: int | None, last: range, new: range
) -> bool:
    """Return whether the stretch `new` begins a table, or continues that of the stretch `last`.

    `column_types` and `header` describe the table so far. The evidence is weighed from strongest
    to weakest: markup, a new header, a title, and a change of width.
    """
    cells, signatures = page.cells, page.signatures
    between = range(last.stop, new.start)
    is_set_apart = page.has_blank_line(last.stop, new.start)
    text_rows = [
        row
        for row in between
        if signatures[row].strip(BLANK) and not column_types.has_key(signatures[row])
    ]
    if not text_rows and not is_set_apart:
        return False
    new_types = page.column_types(new)
    has_several_columns = len(column_types.filled) > 1

    titles = [row for row in text_rows if page.is_title(row, column_types)]
    markup = MARKUP if has_several_columns else SECTION_END
    if any(markup.fullmatch(cells.text(row)) for row in titles):
        return True

    new_header = find_header(page, new_types, between) if text_rows else None
    if new_header is not None and _could_name(page, new_header, column_types, new_types):
        fills_blank_column = any(
            column_types.kinds[column : column + 1] == BLANK for column in new_types.numeric
        )
        if column_types.differs_from(new_types) or fills_blank_column:
            return True
        return _is_header(page, column_types, header, new_header, between)

    if titles and has_several_columns:
        # A title may be only a remark. But keys that shrink by two characters or more show a new
        # table, as when years (2001) follow months (200112).
        key = column_types.filled[0]
        old_length = len("".join(cells[last[-1]][key : key + 1]))
        new_length = len("".join(cells[new[0]][key : key + 1]))
        keys_shrink = column_types.key_column is not None and 0 < new_length < old_length - 1
        return column_types.differs_from(new_types) or (is_set_apart and keys_shrink)

    # With no text to go by, only a lasting change of width shows a new table.
    look_ahead = SAMPLE_ROWS if len(new) < 3 else 0
    old_rows_return = any(
        column_types.fits_width(signature)
        and NUMBER in signature
        and not column_types.misplaced_words(signature)
        for signature in signatures[new.start : new.stop + look_ahead]
    )
    if not is_set_apart or old_rows_return or column_types.fits_width(new_types.kinds):
        return False
    return len(new) > 1 or header is None


def _could_name(page: Page, row: int, above: ColumnTypes, below: ColumnTypes) -> bool:
    """Return whether a row among the data has a distinct text over each numeric column.

    `above` and `below` are the column types on either side of the row. Its first cell may be
    blank.
    """
    cells, signature = page.cells[row], page.signatures[row]
    if len(cells) < below.numeric_width:
        return above.differs_from(below)
    numeric = below.numeric if above.differs_from(below) else {*above.numeric, *below.numeric}
    places = [
        position
        for position in numeric
        if position < len(signature) and (position or signature[position] != BLANK)
    ]
    words = {cells[position] for position in places if signature[position] != BLANK}
    return len(words) == len(places) and not below.has_key(signature)


def _is_header(
    page: Page, column_types: ColumnTypes, header: int | None, row: int, between: range
) -> bool:
    """Return whether a row of words between similar stretches is a header, not mistyped data.

    `header` is the header of the table so far, and `between` are the rows between the stretches.
    """
    cells = page.cells
    apart = page.has_blank_line(between.start, row)
    old = [] if header is None else cells[header]
    if len(column_types.filled) == 1:
        texts = {cells.text(position) for position in between if WORD in page.signatures[position]}
        return apart and (cells[row] == old or len(texts) > 1)
    has_title = any(page.is_title(position, column_types) for position in range(between.start, row))
    if has_title or (apart and (not old or row > between.start)):
        return True
    if apart:
        return (
            any(set(cells[row]) & set(old))
            or len(column_types.misplaced_words(page.signatures[row])) > 1
        )
    # A repeat of the old header marks a page break, and not a new table.
    return column_types.key_column is not None and cells[row] != old


def _build_table(
    page: Page, options: ReadOptions, top: int, header: int | None, body: range, limit: int
) -> Table:
    """Return the table around `body`, which runs from its first row with a number to its last.

    The rows from `top` and before `limit` may belong to the table. The header is searched for,
    unless `header` or the options settle it.
    """
    column_types = page.column_types(body)
    start = skip_titles(page, column_types, body)
    if header is None and options.header is not False:
        header = find_header(page, column_types, range(top, start))
    if header is None and options.header is not False:
        first_row = Row(page, column_types, start)
        has_names = bool(commented_names(page.cells, start, column_types.width))
        # If the user says that there is a header, it is the first row of numbers.
        if options.header or (not has_names and classify_first(first_row) == likely(Kind.HEADER)):
            header = start
    if header == body.stop - 1 and header + 1 < limit:
        # The header holds the only numbers. This table of words counts for --table all the same.
        words = range(header + 1, limit)
        return Table(
            page, page.column_types(words), header, page.cells[header], words.start, limit, {}
        )
    verdicts: dict[int, Verdict] = {}
    if header is not None:
        column_types = page.column_types(body, header)
        # At least the last row with a number is data.
        start, verdicts = skip_units(
            page, column_types, range(header + 1, max(header + 1, body.stop - 1))
        )
        names = page.cells[header]
    else:
        start = extend_upwards(
            page, column_types, range(top, start), words_are_data=options.header is False
        )
        names = commented_names(page.cells, start, column_types.width)
        names = names if options.header is None else []
    stop, at_foot = find_end(page, column_types, range(start, max(start, body.stop)), limit)
    return Table(page, column_types, header, names, start, stop, verdicts | at_foot)
