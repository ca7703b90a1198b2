"""Find where a table's data end, above its footers and summary rows.

A footer is text such as "Source: a survey". A summary row holds a statistic of the data, such as
"Mean, 4.2", and would bias the results if it were read as an observation. The module `tables`
calls `find_end` for each table. Signatures and column types are defined in `cell_types`.
"""

import re

from madmoments.data.layout.cell_types import (
    BLANK,
    DIGITS,
    MARKUP,
    NUMBER,
    SAMPLE_ROWS,
    WORD,
    ColumnTypes,
    Page,
)

# Three widening sets of labels for a summary row. The wider the set, the more other evidence a
# row needs to count as a summary.
TOTAL = r"(?:grand |sub-? ?)?totals?|summe|gesamt|insgesamt|totaal|totale|итого|合計|合计"
STATISTIC = (
    rf"{TOTAL}|sum|mean|average|avg|median|minimum|maximum|variance|volatility|skewness|kurtosis"
    r"|(?:standard|std?)\.? ?(?:dev|deviation|error)|std|mittelwert|durchschnitt|moyenne|média"
    r"|promedio"
)
ANY_SUMMARY = f"{STATISTIC}|min|max|n|sd|se|count|range|all|overall"  # these may also be names
# How a line about the file itself begins.
CREDIT = r"©|(?:copyright|sources?|notes?|updated|retrieved|downloaded|generated)\b"
# A footnote is a credit, has a colon, starts with a symbol or has four words or more.
FOOTNOTE = re.compile(rf"(?i){CREDIT}|.*:|\W|(\S+ ){{3}}")
# A line such as "1) Estimated" or "(12 rows)".
NOTE_OR_ROW_COUNT = re.compile(r"\(?\d\) \w|\(?\d+ (rows|records|lines|events|observations)\b")
RECENT_ROWS = 1000  # how many rows above show what the labels are like


def summary_pattern(words: str = ANY_SUMMARY) -> str:
    """Return a pattern that finds any of the alternatives in `words` as a whole word."""
    return rf"(?i)(?:^|[ (])(?:{words})(?:$|[ .:=)])"


def is_summary(page: Page, column_types: ColumnTypes, row: int) -> bool:
    """Return whether the row has numbers, and a label such as "Mean" in a column not of words."""
    signature = page.signatures[row]
    if WORD not in signature or NUMBER not in signature:
        return False
    label_column = signature.index(WORD)
    label_leads = label_column < min(signature.index(NUMBER), column_types.width)
    if label_leads and not column_types.has_key(signature):
        kind = column_types.kinds[label_column]
        if kind == WORD:
            return False
        words = STATISTIC if kind == BLANK else ANY_SUMMARY
    elif label_column in column_types.misplaced_words(signature):
        words = STATISTIC
    else:
        return False
    return bool(re.search(summary_pattern(words), page.first_word(row)))


def find_end(
    page: Page, column_types: ColumnTypes, body: range, limit: int
) -> tuple[int, int | None]:
    """Return the row after the last of the data, and the first doubtful row above it, if any.

    `body` runs to the table's last row with a number. The rows from there up to `limit` have no
    numbers, but may be data with missing values. The search goes up over the unusual rows at
    the foot of `body`, and then down again until a row is clearly not data.
    """
    tail = _start_of_unusual_rows(page, column_types, body)
    data = range(body.start, tail)
    doubtful_row = None
    for row in range(tail, body.stop):
        if NUMBER in page.signatures[row]:
            ends = _ends_data(page, column_types, row, data, is_last=row + 1 == body.stop)
            if ends:
                limit = row
                break
            if ends is None and doubtful_row is None:
                doubtful_row = row
            tail = row + 1
    footers = (row for row in range(tail, limit) if _is_footer(page, column_types, row))
    return next(footers, limit), doubtful_row


def _start_of_unusual_rows(page: Page, column_types: ColumnTypes, body: range) -> int:
    """Return the first of the rows at the foot of `body` that need a closer look."""
    tail = body.stop
    while tail - 1 > body.start and _is_unusual(page, column_types, tail - 1):
        tail -= 1
    # If most rows under the last blank line name a statistic, all of those rows are suspect.
    for row in reversed(range(body.start + 2, tail)[-SAMPLE_ROWS:]):
        if page.follows_blank[row]:
            named = [_names_statistic(page, column_types, below) for below in range(row, body.stop)]
            any_has_key = any(map(column_types.has_key, page.signatures[row:tail]))
            if named[0] and 2 * sum(named) >= len(named) and not any_has_key:
                return row
            break
    return tail


def _names_statistic(
    page: Page, column_types: ColumnTypes, row: int, words: str = ANY_SUMMARY
) -> bool:
    """Return whether the row's first text has one of `words`, and the row has no key."""
    named = re.search(summary_pattern(words), page.first_word(row))
    return bool(named) and not column_types.has_key(page.signatures[row])


def _is_credit(page: Page, column_types: ColumnTypes, row: int) -> bool:
    """Return whether the row begins as a line about the file does: "Copyright", "Rows:"."""
    found = re.match(f"(?i){CREDIT}|.*:$", page.first_word(row))
    return bool(found) and not column_types.has_key(page.signatures[row])


def _first_cell(page: Page, column_types: ColumnTypes, row: int) -> tuple[str, bool]:
    """Return the kind of the row's cell in the first filled column, and whether it ends in %.

    A percentage there may label a quantile.
    """
    position = column_types.filled[0]
    return page.signatures[row][position : position + 1], "".join(
        page.cells[row][position : position + 1]
    ).endswith("%")


def _is_unusual(page: Page, column_types: ColumnTypes, row: int) -> bool:
    """Return whether the row differs from a typical row of data in any way that matters."""
    signature = page.signatures[row]
    if (
        NUMBER not in signature
        or not column_types.fits_width(signature)
        or page.is_title(row, column_types)
    ):
        return True
    # Compare the first cell with the usual one, unless it is in the only column of numbers.
    usual = (column_types.kinds[column_types.filled[0]], False)  # False: it does not end in %
    if (
        column_types.numeric != column_types.filled[:1]
        and _first_cell(page, column_types, row) != usual
    ):
        return True
    return (
        is_summary(page, column_types, row)
        or _names_statistic(page, column_types, row)
        or _is_credit(page, column_types, row)
    )


def _is_footer(page: Page, column_types: ColumnTypes, row: int) -> bool:
    """Return whether a row without numbers is text, and not missing or mistyped data."""
    signature, text = page.signatures[row], page.cells.text(row)
    if MARKUP.fullmatch(text) or NOTE_OR_ROW_COUNT.match(text):
        return True
    if WORD not in signature or (
        column_types.has_key(signature) and column_types.fits_width(signature)
    ):
        return False
    if page.follows_blank[row] or (
        page.is_title(row, column_types) and len(column_types.filled) > 1
    ):
        return True
    # A value such as "<5" or "12*" is data, and is reported when its column is converted.
    if any(
        signature[position : position + 1] == DIGITS for position in column_types.numeric
    ) and column_types.fits_width(signature):
        return False
    if sum(map(bool, page.cells[row])) >= len(
        column_types.filled
    ) and not column_types.misplaced_words(signature):
        return False
    is_prose = " " in text and (
        len(signature) != column_types.width or _names_statistic(page, column_types, row, STATISTIC)
    )
    return is_prose or bool(FOOTNOTE.match(text))


def _ends_data(
    page: Page, column_types: ColumnTypes, row: int, data: range, is_last: bool
) -> bool | None:
    """Return whether an unusual row with numbers is past the data, or None if we cannot tell.

    `data` are the rows above that are surely data. `is_last` says that no later row of the table
    has a number.
    """
    if is_summary(page, column_types, row):
        return True
    signature = page.signatures[row]
    label = page.first_word(row)
    is_set_apart = page.has_blank_line(data.stop, row)
    recent_rows = (above for above in data[-RECENT_ROWS:] if NUMBER in page.signatures[above])

    # The label names a statistic, but it may also be the name of a person or a category.
    if _names_statistic(page, column_types, row):
        occurs_above = any(label in page.cells[above] for above in recent_rows)
        if occurs_above or (not is_last and label == page.first_word(row + 1)):
            return False  # a category, such as the grade "average"
        if not _names_statistic(page, column_types, row, STATISTIC):  # such as "Max" or "N"
            return False if is_last and not is_set_apart else None
        return True if is_set_apart or re.fullmatch(f"(?i)(?:{STATISTIC})[.:]?", label) else None

    if len(data) < 3:  # too few rows to show what is usual
        return False

    # The row may be a sentence that happens to hold a number.
    fits = column_types.fits_width(signature)
    is_title = page.is_title(row, column_types)
    if _is_credit(page, column_types, row):
        return True if is_set_apart or not fits or is_title else None
    if not fits and column_types.misplaced_words(signature) and not column_types.has_key(signature):
        return is_set_apart or is_title or bool(FOOTNOTE.match(page.cells.text(row)))

    # Otherwise the row's first cell is the only evidence.
    first = _first_cell(page, column_types, row)
    if fits and any(_first_cell(page, column_types, above) == first for above in recent_rows):
        return False
    if is_title and re.search(r"[^\W\d]{3}", label):  # three letters in a row
        return True if is_set_apart else None
    is_undated = first[0] == BLANK and column_types.kinds[column_types.filled[0]] == DIGITS
    return None if is_set_apart or is_undated else False
