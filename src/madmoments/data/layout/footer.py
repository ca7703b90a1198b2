"""Where a table's data end: above footers and summary rows."""

import re

from madmoments.data.layout.cell_types import BLANK, MARKUP, SAMPLE, D, Form, N, Page, W

TOTAL = r"(?:grand |sub-? ?)?totals?|summe|gesamt|insgesamt|totaal|totale|итого|合計|合计"
STATISTIC = (
    rf"{TOTAL}|sum|mean|average|avg|median|minimum|maximum|variance|volatility|skewness|kurtosis"
    r"|(?:standard|std?)\.? ?(?:dev|deviation|error)|std|mittelwert|durchschnitt|moyenne|média"
    r"|promedio"
)
ANY_SUMMARY = f"{STATISTIC}|min|max|n|sd|se|count|range|all|overall"  # these may also be names
CREDIT = r"©|(?:copyright|sources?|notes?|updated|retrieved|downloaded|generated)\b"
FOOTNOTE = re.compile(rf"(?i){CREDIT}|.*:|\W|(\S+ ){{3}}")
NUMBERED = re.compile(r"\(?\d\) \w|\(?\d+ (rows|records|lines|events|observations)\b")
RECENT = 1000  # how many rows above show what the labels are like


def summary_pattern(words: str = ANY_SUMMARY) -> str:
    return rf"(?i)(?:^|[ (])(?:{words})(?:$|[ .:=)])"


def is_summary(page: Page, form: Form, row: int) -> bool:
    """Whether the row has numbers, and names a statistic where the data have no words."""
    shape = page.shapes[row]
    if W not in shape or N not in shape:
        return False
    if shape.index(W) < min(shape.index(N), form.width) and not form.has_key(shape):
        words = {N: ANY_SUMMARY, D: ANY_SUMMARY, BLANK: STATISTIC}.get(form.kinds[shape.index(W)])
    else:
        words = STATISTIC if shape.index(W) in form.misplaced(shape) else None
    return words is not None and bool(re.search(summary_pattern(words), page.label(row)))


def find_end(page: Page, form: Form, body: range, limit: int) -> tuple[int, int | None]:
    """The row after the last of the data, and the first of any above it that may not be data."""
    tail = body.stop
    while tail - 1 > body.start and _is_odd(page, form, tail - 1):
        tail -= 1
    # Under a blank line, rows that are mostly named statistics are all such.
    for row in reversed(range(body.start + 2, tail)[-SAMPLE:]):
        if page.apart[row]:
            named = [_is_named(page, form, at) for at in range(row, body.stop)]
            keyed = any(map(form.has_key, page.shapes[row:tail]))
            if named[0] and 2 * sum(named) >= len(named) and not keyed:
                tail = row
            break
    data = range(body.start, tail)
    doubtful = None
    for row in range(tail, body.stop):
        if N in page.shapes[row]:
            ends = _ends_data(page, form, row, data, is_last=row + 1 == body.stop)
            if ends:
                limit = row
                break
            if ends is None and doubtful is None:
                doubtful = row
            tail = row + 1
    footers = (row for row in range(tail, limit) if _is_footer(page, form, row))
    return next(footers, limit), doubtful


def _is_named(page: Page, form: Form, row: int, words: str = ANY_SUMMARY) -> bool:
    named = re.search(summary_pattern(words), page.label(row))
    return bool(named) and not form.has_key(page.shapes[row])


def _is_credit(page: Page, form: Form, row: int) -> bool:
    """Whether the row begins as a line about the file does: "Copyright 2024", "Rows: 12"."""
    found = re.match(f"(?i){CREDIT}|.*:$", page.label(row))
    return bool(found) and not form.has_key(page.shapes[row])


def _first_cell(page: Page, form: Form, row: int) -> tuple[str, bool]:
    """Its kind, and whether it is a percentage, which labels a quantile."""
    at = form.used[0]
    return page.shapes[row][at : at + 1], "".join(page.cells[row][at : at + 1]).endswith("%")


def _is_odd(page: Page, form: Form, row: int) -> bool:
    shape = page.shapes[row]
    if N not in shape or not form.spans(shape) or page.is_title(row, form):
        return True
    usual = (form.kinds[form.used[0]], False)
    if form.numeric != form.used[:1] and _first_cell(page, form, row) != usual:
        return True
    return is_summary(page, form, row) or _is_named(page, form, row) or _is_credit(page, form, row)


def _is_footer(page: Page, form: Form, row: int) -> bool:
    """Whether a row without numbers is text, and not data that are missing or mistyped."""
    shape, text = page.shapes[row], page.cells.text(row)
    if MARKUP.fullmatch(text) or NUMBERED.match(text):
        return True
    if W not in shape or (form.has_key(shape) and form.spans(shape)):
        return False
    if page.apart[row] or (page.is_title(row, form) and len(form.used) > 1):
        return True
    if any(shape[at : at + 1] == D for at in form.numeric) and form.spans(shape):
        return False
    if sum(map(bool, page.cells[row])) >= len(form.used) and not form.misplaced(shape):
        return False
    is_prose = " " in text and (len(shape) != form.width or _is_named(page, form, row, STATISTIC))
    return is_prose or bool(FOOTNOTE.match(text))


def _ends_data(page: Page, form: Form, row: int, data: range, is_last: bool) -> bool | None:
    """Whether an odd row with numbers is past the data; None if there is no telling."""
    shape, label = page.shapes[row], page.label(row)
    apart, fits = page.is_apart(data.stop, row), form.spans(shape)
    above = (at for at in data[-RECENT:] if N in page.shapes[at])
    if is_summary(page, form, row):
        return True
    if _is_named(page, form, row):
        if any(label in page.cells[at] for at in above) or (
            not is_last and label == page.label(row + 1)
        ):
            return False  # a category, such as the grade "average"
        if not _is_named(page, form, row, STATISTIC):
            return False if is_last and not apart else None
        return True if apart or re.fullmatch(f"(?i)(?:{STATISTIC})[.:]?", label) else None
    if len(data) < 3:
        return False
    if _is_credit(page, form, row):
        return True if apart or not fits or page.is_title(row, form) else None
    if not fits and form.misplaced(shape) and not form.has_key(shape):
        return apart or page.is_title(row, form) or bool(FOOTNOTE.match(page.cells.text(row)))
    first = _first_cell(page, form, row)
    if fits and any(_first_cell(page, form, at) == first for at in above):
        return False
    if page.is_title(row, form) and re.search(r"[^\W\d]{3}", label):
        return True if apart else None
    is_undated = first[0] == BLANK and form.kinds[form.used[0]] == D
    return None if apart or is_undated else False
