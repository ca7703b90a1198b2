"""Find the tables among the cells: the names of each, and the rows it starts and ends on.

Rows with numbers come in stretches, between which stand blank lines or text. Each stretch
continues the table above it, unless what stands between them shows a new one.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from madmoments.data.cells import Cells
from madmoments.data.delimited import commented_names
from madmoments.data.ends import find_end
from madmoments.data.request import Request
from madmoments.data.shapes import BLANK, MARKUP, SAMPLE, D, Form, N, Page, W

CLOSING = re.compile(r"(?i)\[end\b|\[/")  # of a section, whose names hold for no later one
UNIT = re.compile(r"\(.*\)|\[.*\]|\d+[sdn]")  # the last is a field width in an RDB file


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


def find_tables(page: Page, request: Request, header: int | None = None) -> Iterator[Table]:
    """All tables, or those from a given header down."""
    top = 0 if header is None else header + 1
    stretches = _stretches(page, top)
    while stretches:
        first = stretch = stretches.pop()
        form, size = page.form(stretch), len(stretch)
        own = _header(page, range(top, first.start), form) if header is None else header
        while stretches and not _is_new(page, own, form, stretch, stretches[-1]):
            stretch = stretches.pop()
            if size < min(len(stretch), SAMPLE):
                form, size = page.form(stretch), len(stretch)
        body = range(first.start, stretch.stop)
        limit = len(page.cells)
        if stretches:
            new = stretches[-1]
            limit = _header(page, range(body.stop, new.start), page.form(new)) or new.start
        table = _table(page, request, top, header, body, limit)
        yield table
        top, header = table.stop, None


def _stretches(page: Page, top: int) -> list[range]:
    """The runs of adjacent rows with numbers, the last first."""
    numeric = np.array([False, *(N in shape for shape in page.shapes[top:]), False])
    joined = numeric[:-1] & numeric[1:] & ~np.append(page.apart[top:], True)
    starts, stops = (np.flatnonzero(side & ~joined) + top for side in (numeric[1:], numeric[:-1]))
    return list(map(range, starts.tolist(), stops.tolist()))[::-1]


def _is_new(page: Page, own: int | None, form: Form, last: range, new: range) -> bool:
    """Whether a stretch begins another table than that of the last, whose header is `own`."""
    cells, shapes = page.cells, page.shapes
    between = range(last.stop, new.start)
    texts = [row for row in between if shapes[row].strip(BLANK) and not form.has_key(shapes[row])]
    if not texts and not page.is_apart(last.stop, new.start):
        return False
    below = page.form(new)
    titles = [row for row in texts if page.is_title(row, form)]
    if any(MARKUP.fullmatch(cells.text(row)) for row in titles):
        return True

    header = _header(page, between, below) if texts else None
    if header is not None and _could_name(page, header, form, below):
        if form.differs(below) or any(form.kinds[at] == BLANK for at in below.numeric):
            return True
        apart = page.is_apart(last.stop, header)
        repeated = own is not None and cells[header] == cells[own]
        if len(form.used) == 1:  # any mistyped number looks like a name
            return apart and (repeated or len({cells.text(row) for row in texts}) > 1)
        if own is None and apart:
            return True
        if apart or any(row < header for row in titles):
            # One word in a row with a label may be a mistyped number too.
            shared = own is not None and set(cells[header]) & set(cells[own]) - {""}
            return bool(shared) or len(form.misplaced(shapes[header])) > 1 or header > texts[0]
        return form.key is not None and not repeated and not form.has_key(shapes[header])

    apart = page.is_apart(last.stop, new.start)
    if titles and len(form.used) > 1:
        # Under a title, years may follow months. Keys that go on alike may be under a remark.
        sizes = [len("".join(cells[row][form.used[0] :][:1])) for row in (last[-1], new[0])]
        return form.differs(below) or (apart and abs(sizes[0] - sizes[1]) > 1)
    # With no text to go by, only rows of another width, and for good, are another table.
    ahead = shapes[new.start : new.stop + SAMPLE * (len(new) < 3)]
    returns = any(form.spans(shape) and N in shape and not form.misplaced(shape) for shape in ahead)
    return apart and not returns and not form.spans(below.kinds) and (len(new) > 1 or own is None)


def _could_name(page: Page, row: int, above: Form, below: Form) -> bool:
    """Whether a row among the data has a different word over each column of numbers."""
    names, shape = page.cells[row], page.shapes[row]
    if len(names) < below.reach:
        return above.differs(below)
    numeric = below.numeric if above.differs(below) else {*above.numeric, *below.numeric}
    places = [at for at in numeric if at < len(shape) and (at or shape[at] != BLANK)]
    return len({names[at] for at in places if shape[at] != BLANK}) == len(places) and (
        not below.has_key(shape)
    )


def _header(page: Page, rows: range, form: Form) -> int | None:
    """The first of the fullest rows with words over the numbers, and nearest to them if apart."""
    best, fullest, block = None, (0, False, 0), 0
    for row in rows:
        shape = page.shapes[row]
        block += bool(page.apart[row])
        if MARKUP.fullmatch(text := page.cells.text(row)):
            if CLOSING.match(text):
                best, fullest = None, (0, False, 0)
            continue
        if N in shape or not form.is_headed_by(shape) or not _words(shape, form):
            continue
        if best is not None and _is_units(page.cells[row], shape, form, certain=True):
            continue
        filled = min(form.width, 1 + sum(map(bool, page.cells[row][1:])))  # the corner may be blank
        is_prose = len(shape) == 1 and " " in page.cells[row][0]
        fullness = (filled, len(shape) == form.width and not is_prose, block)
        if fullness > fullest and (best is None or not form.has_key(shape)):
            best, fullest = row, fullness
    return best


def _words(shape: str, form: Form) -> list[int]:
    """Where a row has text over the numbers."""
    shift = len(shape) == form.width - 1  # as a header is over R's row names
    places = {at - move for at in form.numeric for move in {0, shift}}
    return [at for at, kind in enumerate(shape) if at in places and kind in (W, D)]


def _is_units(row: list[str], shape: str, form: Form, certain: bool = False) -> bool:
    words = [row[at] for at in _words(shape, form)]
    if words and all(map(UNIT.fullmatch, words)):
        return True
    # One plain word may be a mistyped number, so it stays to be reported.
    unlabelled = form.key is not None and shape[form.key : form.key + 1] == BLANK
    return not certain and not form.has_key(shape) and len(form.misplaced(shape)) + unlabelled > 1


def _table(
    page: Page, request: Request, top: int, header: int | None, body: range, limit: int
) -> Table:
    """The table around a body of numbers. Rows from `top` and before `limit` may belong to it."""
    cells, shapes, form = page.cells, page.shapes, page.form(body)
    start = body.start
    for row in body[:SAMPLE]:  # titles may hold numbers too
        if form.spans(shapes[row]) or not page.is_title(row, form):
            start = row
            break
    if header is None and request.header is not False:
        header = _header(page, range(top, start), form)
        if header is None and request.header:
            header, start = start, start + 1
    if header is not None and header < body.start:
        start = body.start

    def is_data(row: int) -> bool:
        shape = shapes[row]
        if header is None:
            return len(shape) >= form.width and (
                request.header is False or (N not in shape and not page.is_title(row, form))
            )
        is_short = cells.delimiter == " " and len(shape) < form.reach and not form.has_key(shape)
        # A row of dashes, or the name of the dates on a row of its own.
        is_bare = (
            form.key is not None and len(shape) == form.width and shape.strip(BLANK) in ("", W)
        )
        return not (
            is_short or (is_bare and not form.has_key(shape)) or _is_units(cells[row], shape, form)
        )

    above = range(top if header is None else header + 1, start)
    if header is None:  # rows with every value missing, directly above the first number
        while start - 1 in above and is_data(start - 1) and not page.apart[start]:
            start -= 1
    else:
        start = next(filter(is_data, above), start)

    names = [] if header is None else cells[header]
    if header is None and request.header is not False:
        commented = commented_names(cells, start)
        names = commented if len(commented) == form.width else []
    stop, doubtful = find_end(page, form, range(start, max(start, body.stop)), limit)
    return Table(page, form, header, names, start, stop, doubtful)
