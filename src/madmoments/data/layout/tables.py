"""Find the tables among the cells: the names of each, and the rows it starts and ends on.

Rows with numbers come in stretches, between which stand blank lines or text. Each stretch
continues the table above it, unless what stands between them shows a new one.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from madmoments.data.formats.cells import Cells
from madmoments.data.formats.delimited import commented_names
from madmoments.data.layout.cell_types import BLANK, MARKUP, SAMPLE, SECTION_END, Form, N, Page, W
from madmoments.data.layout.footer import find_end
from madmoments.data.layout.header import above_missing, below_titles, below_units, find_header
from madmoments.data.options import ReadOptions


@dataclass(frozen=True, eq=False)
class Table:
    page: Page
    form: Form
    header: int | None
    names: list[str]  # as written, or none
    start: int
    stop: int
    doubtful: int | None = None  # the first of some last rows that may not be data

    @property
    def cells(self) -> Cells:
        return self.page.cells

    @property
    def body(self) -> range:
        return range(self.start, self.stop)

    @property
    def length(self) -> int:
        return int(self.cells.lines[self.stop - 1] - self.cells.lines[self.start]) + 1


def find_tables(page: Page, request: ReadOptions, header: int | None = None) -> Iterator[Table]:
    """All tables, or those from a given header down."""
    top = 0 if header is None else header + 1
    stretches = _stretches(page, top)
    while stretches:
        first = stretch = stretches.pop()
        own = header
        if own is None:
            own = find_header(page, page.form(first), range(top, first.start))
        form, size = page.form(first, own), len(first)
        while stretches and not _is_new(page, form, own, stretch, stretches[-1]):
            stretch = stretches.pop()
            if size < min(len(stretch), SAMPLE):
                form, size = page.form(stretch, own), len(stretch)
        body = range(first.start, stretch.stop)
        limit = len(page.cells)
        if stretches:
            new = stretches[-1]
            limit = find_header(page, page.form(new), range(body.stop, new.start)) or new.start
        table = _table(page, request, top, header, body, limit)
        yield table
        top, header = table.stop, None


def _stretches(page: Page, top: int) -> list[range]:
    """The runs of adjacent rows with numbers, the last first."""
    numeric = np.array([False, *(N in shape for shape in page.shapes[top:]), False])
    joined = numeric[:-1] & numeric[1:] & ~np.append(page.apart[top:], True)
    starts, stops = (np.flatnonzero(side & ~joined) + top for side in (numeric[1:], numeric[:-1]))
    return list(map(range, starts.tolist(), stops.tolist()))[::-1]


def _is_new(page: Page, form: Form, header: int | None, last: range, new: range) -> bool:
    """Whether a stretch begins another table than that of the last, with this form and header."""
    cells, shapes = page.cells, page.shapes
    between, apart = range(last.stop, new.start), page.is_apart(last.stop, new.start)
    texts = [row for row in between if shapes[row].strip(BLANK) and not form.has_key(shapes[row])]
    if not texts and not apart:
        return False
    below, is_wide = page.form(new), len(form.used) > 1
    titles = [row for row in texts if page.is_title(row, form)]
    if any((MARKUP if is_wide else SECTION_END).fullmatch(cells.text(row)) for row in titles):
        return True
    names = find_header(page, below, between) if texts else None
    if names is not None and _could_name(page, names, form, below):
        has_more = any(form.kinds[at : at + 1] == BLANK for at in below.numeric)
        return form.differs(below) or has_more or _is_header(page, form, header, names, between)
    if titles and is_wide:
        # Under a title, years may follow months. Keys that go on alike may be under a remark.
        old, young = (len("".join(cells[row][form.used[0] :][:1])) for row in (last[-1], new[0]))
        return form.differs(below) or (apart and form.key is not None and 0 < young < old - 1)
    # With no text to go by, only rows of another width, and for good, are another table.
    ahead = shapes[new.start : new.stop + SAMPLE * (len(new) < 3)]
    returns = any(form.spans(shape) and N in shape and not form.misplaced(shape) for shape in ahead)
    return apart and not (returns or form.spans(below.kinds)) and (len(new) > 1 or header is None)


def _could_name(page: Page, row: int, above: Form, below: Form) -> bool:
    """Whether a row among the data has a different word over each column of numbers."""
    cells, shape = page.cells[row], page.shapes[row]
    if len(cells) < below.reach:
        return above.differs(below)
    numeric = below.numeric if above.differs(below) else {*above.numeric, *below.numeric}
    places = [at for at in numeric if at < len(shape) and (at or shape[at] != BLANK)]
    words = {cells[at] for at in places if shape[at] != BLANK}
    return len(words) == len(places) and not below.has_key(shape)


def _is_header(page: Page, form: Form, header: int | None, row: int, between: range) -> bool:
    """Whether words between rows of one form are names, and not mistyped numbers."""
    cells, apart = page.cells, page.is_apart(between.start, row)
    old = [] if header is None else cells[header]
    if len(form.used) == 1:
        texts = {cells.text(at) for at in between if W in page.shapes[at]}
        return apart and (cells[row] == old or len(texts) > 1)
    has_title = any(page.is_title(at, form) for at in range(between.start, row))
    if has_title or (apart and (not old or row > between.start)):
        return True
    if apart:
        return any(set(cells[row]) & set(old)) or len(form.misplaced(page.shapes[row])) > 1
    return form.key is not None and cells[row] != old  # the same names come again at a page break


def _table(
    page: Page, request: ReadOptions, top: int, header: int | None, body: range, limit: int
) -> Table:
    """The table around a body of numbers. Rows from `top` and before `limit` may belong to it."""
    form = page.form(body)
    start = below_titles(page, form, body)
    if header is None and request.header is not False:
        header = find_header(page, form, range(top, start))
    if header is not None:
        form = page.form(body, header)
        start = below_units(page, form, range(header + 1, max(header + 1, body.start)))
        names = page.cells[header]
    elif request.header:
        header, names, start = start, page.cells[start], start + 1
    else:
        start = above_missing(page, form, range(top, start), any_words=request.header is False)
        names = commented_names(page.cells, start) if request.header is None else []
        names = names if len(names) == form.width else []
    stop, doubtful = find_end(page, form, range(start, max(start, body.stop)), limit)
    return Table(page, form, header, names, start, stop, doubtful)
