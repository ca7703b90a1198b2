"""Where a table's data end: above footers and summary rows."""

import re

from madmoments.data.shapes import BLANK, MARKUP, SAMPLE, D, Form, N, Page, W

TOTAL = r"(?:grand |sub-? ?)?totals?|summe|gesamt|insgesamt|totaal|totale|итого|合計|合计"
STATISTIC = (
    rf"{TOTAL}|sum|mean|average|avg|median|minimum|maximum|variance|volatility|skewness|kurtosis"
    r"|(?:standard|std?)\.? ?(?:dev|deviation|error)|std|mittelwert|durchschnitt|moyenne|m[eé]dia"
    r"|promedio"
)
ANY_SUMMARY = f"{STATISTIC}|min|max|n|sd|se|count|range|all|overall"  # these may also be names
CREDIT = r"©|(?:copyright|sources?|notes?|updated|retrieved|downloaded|generated)\b"
FOOTNOTE = re.compile(rf"(?i){CREDIT}|.*:|\W|(\S+ ){{3}}")


def summary_pattern(words: str = ANY_SUMMARY) -> str:
    return rf"(?:^|[ (])(?:{words})(?:$|[ .:)])"


def label(page: Page, row: int) -> str:
    """The row's first word."""
    shape = page.shapes[row]
    return page.cells[row][shape.index(W)] if W in shape else ""


def is_summary(page: Page, form: Form, row: int) -> bool:
    """Whether the row names a statistic where the data have their date or number."""
    shape = page.shapes[row]
    if W not in shape or form.has_key(shape) or form.kinds[shape.index(W) :].startswith(W):
        return False
    if len(form.used) == 1 and shape.strip(BLANK) == W:
        return False
    return bool(re.search(summary_pattern(), label(page, row), re.IGNORECASE))


def find_end(page: Page, form: Form, body: range, limit: int) -> tuple[int, int | None]:
    """The row after the last of the data, and the first of any above it that may not be data."""
    tail = body.stop
    while tail - 1 > body.start and _is_odd(page, form, tail - 1):
        tail -= 1
    # Under a blank line, rows that are mostly named statistics are all such.
    for row in reversed(range(body.start + 2, tail)[-SAMPLE:]):
        if page.apart[row]:
            named = [_is_named(page, form, at, ANY_SUMMARY) for at in range(row, body.stop)]
            keyed = any(map(form.has_key, page.shapes[row:tail]))
            if named[0] and 2 * sum(named) >= len(named) and not keyed:
                tail = row
            break
    data = range(body.start, tail)
    doubtful = None
    for row in range(tail, limit):
        if row < body.stop and N in page.shapes[row]:
            ends = _ends_data(page, form, row, data, body.stop)
            if ends is None and doubtful is None:
                doubtful = row
        else:
            ends = _is_footer(page, form, row)
        if ends:
            return row, doubtful
    return limit, doubtful


def _is_named(page: Page, form: Form, row: int, words: str) -> bool:
    named = re.search(summary_pattern(words), label(page, row), re.IGNORECASE)
    return bool(named) and not form.has_key(page.shapes[row])


def _is_credit(page: Page, form: Form, row: int) -> bool:
    """Whether the row begins as a line about the file does: "Copyright 2024", "Rows: 12"."""
    found = re.match(f"(?i){CREDIT}|.*:$", label(page, row))
    return bool(found) and not form.has_key(page.shapes[row])


def _is_odd(page: Page, form: Form, row: int) -> bool:
    shape = page.shapes[row]
    if N not in shape or not form.spans(shape):
        return True
    unlabelled = shape[min(form.used, default=0)] == BLANK
    named = _is_named(page, form, row, ANY_SUMMARY)
    return unlabelled or named or _is_credit(page, form, row) or page.is_title(row, form)


def _is_footer(page: Page, form: Form, row: int) -> bool:
    """Whether a row without numbers is text, and not data that are missing or mistyped."""
    shape, text = page.shapes[row], page.cells.text(row)
    if MARKUP.fullmatch(text):
        return True
    if W not in shape or (form.has_key(shape) and form.spans(shape)):
        return False
    if page.apart[row] or (page.is_title(row, form) and len(form.used) > 1):
        return True
    if any(shape[at : at + 1] == D for at in form.numeric) and form.spans(shape):
        return False
    if sum(map(bool, page.cells[row])) >= len(form.used) and not form.misplaced(shape):
        return False
    return bool(FOOTNOTE.match(text)) or (" " in text and len(shape) != form.width)


def _ends_data(page: Page, form: Form, row: int, data: range, stop: int) -> bool | None:
    """Whether an odd row with numbers is past the data; None if there is no telling."""
    shape, word = page.shapes[row], label(page, row)
    apart = page.is_apart(data.stop, row)
    if is_summary(page, form, row):
        return True
    if page.is_title(row, form):
        if len(data) < 3 or any(
            page.is_title(at, form) for at in data[-20 * SAMPLE :] if N in page.shapes[at]
        ):
            return False  # the first column mixes words and numbers
        if (
            apart
            or _is_credit(page, form, row)
            or not form.spans(shape)
            or len(form.misplaced(shape)) > 1
        ):
            return True
        return None if re.search(r"[^\W\d]{3}", word) else False
    if _is_named(page, form, row, ANY_SUMMARY):
        if any(word in page.cells[at] for at in data[-20 * SAMPLE :]):
            return False  # a category, such as the grade "average"
        if re.fullmatch(f"(?:{STATISTIC})[.:]?", word, re.IGNORECASE):
            return True
        is_shorthand = not _is_named(page, form, row, STATISTIC)
        if is_shorthand and row + 1 == stop and not apart:
            return False
        return True if apart and not is_shorthand else None
    if _is_credit(page, form, row) and len(data) > 2:
        return True if apart or not form.spans(shape) else None
    if W in shape and not form.spans(shape) and not form.has_key(shape) and form.misplaced(shape):
        return apart or bool(FOOTNOTE.match(page.cells.text(row)))
    first = min(form.used, default=0)
    is_new = not form.spans(shape) or all(page.shapes[at][first:][:1] != BLANK for at in data)
    return None if apart and is_new and len(data) > 2 else False
