"""Classify a row as header, units, data, summary or footer. Every such rule is in this file.

What a row can be depends on where it stands, so there is one function for each place:

    above the data     `classify_above`   header, units or data
    first of numbers   `classify_first`   header or data, if no row of words names the columns
    among the data     `classify_inside`  data, a repeated header, a subtotal or a remark
    at the foot        `classify_foot`    data, summary or footer

Each function lists its evidence from the strongest to the weakest, and the first that applies
gives the verdict. A `Row` of the module `clues` supplies the facts, and `sums` the arithmetic.
The modules `header`, `footer` and `body` act on the verdicts by the rule in `doubt`.
"""

import re
from collections.abc import Iterator
from enum import Enum, auto
from itertools import takewhile
from typing import NamedTuple

from madmoments.data.layout.cell_types import BLANK, DIGITS, NUMBER, SAMPLE_ROWS, WORD
from madmoments.data.layout.clues import (
    ALL_TOGETHER,
    ANY_SUMMARY,
    BARE_UNIT,
    FOOTNOTE,
    NOTE_OR_ROW_COUNT,
    RECENT_ROWS,
    STATISTIC,
    STATISTIC_OR_NAME,
    SUBTOTAL,
    TOTAL,
    UNIT,
    YEARS,
    Row,
    summary_pattern,
)
from madmoments.data.layout.sums import (
    Subtotals,
    has_coarse_values,
    summarises,
    summarises_beyond_chance,
)

SUMMARY_ROWS = 10  # how many of the rows below a doubtful summary may support it


class Kind(Enum):
    """What a row is. The values are the words that messages use."""

    HEADER = "the header"
    UNITS = "units"  # or any other line between the header and the data
    DATA = "data"
    SUMMARY = "a summary"  # a statistic of the data, such as "Mean, 4.2"
    FOOTER = "a remark"  # text such as "Source: a survey", usually under the table


class Certainty(Enum):
    """How sure a verdict is, and so what the reader does about it."""

    SURE = auto()  # act on it
    LIKELY = auto()  # act on it, and warn
    UNDECIDED = auto()  # stop, and ask the user


class Verdict(NamedTuple):
    kind: Kind
    certainty: Certainty


def surely(kind: Kind) -> Verdict:
    return Verdict(kind, Certainty.SURE)


def likely(kind: Kind) -> Verdict:
    return Verdict(kind, Certainty.LIKELY)


def perhaps(kind: Kind) -> Verdict:
    return Verdict(kind, Certainty.UNDECIDED)


def could_be_header(row: Row, has_header_above: bool) -> bool:
    """Return whether a row could name the columns. The module `header` picks the best such row."""
    if row.has_numbers or row.is_markup or not row.column_types.has_enough_names(row.cells):
        return False
    if has_header_above and (row.has_key or _has_bracketed_units(row)):
        return False
    return bool(row.words_over_numbers)


def classify_above(row: Row) -> Verdict:
    """Classify a row between the header and the data, as units or as the first row of data."""
    column_types = row.column_types
    if row.has_numbers:
        # Beside the units there may be a number, such as the station's.
        if row.has_words_for_all_numbers:
            return surely(Kind.UNITS)
        # A second header may give each column's year, as pandas writes a pivot table.
        if len(row.numbering) > 2 and row.numbering[0] in YEARS and not row.has_key:
            return likely(Kind.UNITS)
        return surely(Kind.DATA)
    if _has_bracketed_units(row):
        return surely(Kind.UNITS)
    if row.has_key:
        return surely(Kind.DATA)
    # Between spaces, a row of units is short wherever a column has no unit.
    if len(row.cells) < column_types.numeric_width:
        return surely(Kind.UNITS if row.page.cells.delimiter == " " else Kind.DATA)
    if column_types.key_column is not None and (
        row.first_kind == BLANK or row.signature.strip(BLANK) == WORD
    ):
        return surely(Kind.UNITS)
    # A single word may be a mistyped number, which is reported when its column is converted.
    return surely(Kind.UNITS if len(row.misplaced_words) > 1 else Kind.DATA)


def is_line_of_units(words: list[str]) -> bool:
    """Return whether a comment such as "# d m m/s" gives the units of a comment above it."""
    units = [word for word in words if UNIT.fullmatch(word) or BARE_UNIT.fullmatch(word)]
    return 2 * len(units) >= len(words)


def classify_first(row: Row) -> Verdict:
    """Classify the first row with numbers, when no row of words stands above it as the header."""
    numbering = row.numbering
    # Years name columns, as in "country, 2001, 2002". One year alone may be a value.
    if numbering and numbering[0] in YEARS and (len(numbering) > 1 or row.is_title):
        return likely(Kind.HEADER)
    # pandas numbers columns from 0, and leaves the corner above its index empty.
    if numbering[:1] == [0] and (len(numbering) > 2 or _has_empty_corner(row)):
        return likely(Kind.HEADER)
    # People number columns from 1, beside a label: "plate, 1, 2, 3, 4".
    if numbering[:1] == [1] and len(numbering) > 3 and row.signature[0] != NUMBER:
        return likely(Kind.HEADER)
    # A lone 0 may be pandas's name for one column, but it is also a common value.
    if row.column_types.width == 1:
        return likely(Kind.DATA) if numbering == [0] else surely(Kind.DATA)
    # The row has a word above numbers, as a header does, and also numbers, as data do.
    if row.is_title:
        return perhaps(Kind.HEADER)
    return likely(Kind.DATA)


def classify_inside(row: Row, header: int | None, subtotals: Subtotals) -> Verdict:
    """Classify a row of the table's body. `header` is the index of the table's header, if any."""
    # The header recurs at a page break. Under a blank line, it may as well begin another table.
    if header is not None and row.repeats(header) and set(row.signature) != {NUMBER}:
        return perhaps(Kind.HEADER) if row.follows_blank else surely(Kind.HEADER)
    if row.has_statistic_out_of_place:
        return surely(Kind.SUMMARY)
    # Among names, "Total" may be a firm and "average" a grade, so the arithmetic decides.
    if row.index in subtotals.proved or (row.index in subtotals.rows and subtotals.adds_up(row)):
        return likely(Kind.SUMMARY)
    if subtotals.is_in_doubt(row):
        return likely(Kind.DATA)
    if row.has_numbers or len(row.column_types.filled) <= 1:
        return surely(Kind.DATA)
    # A phrase or a line that is set apart is a remark or a heading. Other text may be mistyped
    # data, which is reported if a column that it spoils is converted.
    if not (row.follows_blank or row.is_title):
        return surely(Kind.DATA)
    is_phrase = row.filled_cells == 1 and " " in row.label
    if is_phrase or (row.follows_blank and row.is_title):
        return likely(Kind.FOOTER)
    return likely(Kind.DATA) if row.is_title else surely(Kind.DATA)


def is_ordinary(row: Row) -> bool:
    """Return whether a row is so like the data that `classify_foot` need not see it."""
    column_types = row.column_types
    if not row.has_numbers or not row.fits_width or row.is_title:
        return False
    begins_with_only_value = column_types.numeric == column_types.filled[:1]
    if not begins_with_only_value and row.first_kind != column_types.kinds[column_types.filled[0]]:
        return False
    return not (row.has_statistic_out_of_place or _is_named_like_statistic(row) or row.is_credit)


def classify_foot(row: Row, data: range, stop: int) -> Verdict:
    """Classify a row at the foot of a table.

    `data` are the rows above that are surely data. `stop` is the row after the table's last row
    with a number.
    """
    if not row.has_numbers:
        return surely(Kind.FOOTER if _is_text(row) else Kind.DATA)
    is_set_apart = row.page.has_blank_line(data.stop, row.index)
    if row.has_statistic_out_of_place:
        return surely(Kind.SUMMARY)
    if _is_named_like_statistic(row):
        return _classify_named_like_statistic(row, data, stop, is_set_apart)
    if len(data) < 3:  # too few rows to show what is usual
        return surely(Kind.DATA)

    # The row may be a sentence that happens to hold a number.
    if row.is_credit:
        stands_out = is_set_apart or row.is_title or not row.fits_width
        return surely(Kind.FOOTER) if stands_out else likely(Kind.DATA)
    if not row.fits_width and row.misplaced_words and not row.has_key:
        is_sentence = is_set_apart or row.is_title or FOOTNOTE.match(row.text)
        return surely(Kind.FOOTER if is_sentence else Kind.DATA)
    return _classify_by_first_cell(row, data, is_set_apart)


def _is_named_like_statistic(row: Row) -> bool:
    return row.label_mentions(ANY_SUMMARY) or (row.label_is(ALL_TOGETHER) and not row.has_key)


def _classify_named_like_statistic(row: Row, data: range, stop: int, is_set_apart: bool) -> Verdict:
    """Classify a row at the foot whose label, in a column of names, mentions a statistic."""
    above = range(data.start, row.index)
    below = [row.at(each) for each in range(row.index + 1, stop)[:SUMMARY_ROWS]]
    labelled_below = list(takewhile(lambda each: each.label_mentions(ANY_SUMMARY), below))
    # A label that recurs is a category or marks subtotals, which `classify_inside` tells apart.
    recurs = any(row.label in each.cells for each in _recent_rows(row, data))
    if recurs or (below and below[0].label == row.label):
        return surely(Kind.DATA)
    is_statistic = row.label_mentions(STATISTIC)  # and not just a short word such as "Max"
    if is_set_apart and is_statistic:
        return surely(Kind.SUMMARY)
    if is_set_apart and len(labelled_below) == len(below):
        return likely(Kind.SUMMARY)
    # "Median" is nobody's name. A last "Total" need not be a sum, since it may be an overall rate.
    if row.label_is(STATISTIC) and not (below and row.label_is(STATISTIC_OR_NAME)):
        return likely(Kind.SUMMARY)

    # What remains is a label such as "Max" or "Total Recall", which is often a name.
    matches = summarises(row, above)
    if not below and row.label_is(ALL_TOGETHER):
        return likely(Kind.SUMMARY if summarises_beyond_chance(row, above) else Kind.DATA)
    if not below and not is_statistic:
        return likely(Kind.DATA) if matches else surely(Kind.DATA)
    # Among coarse values, a minimum or a count often matches by chance, and needs support.
    if matches and (is_statistic or not has_coarse_values(row, above)):
        return likely(Kind.SUMMARY)
    # It is a name if a total below includes it.
    with_row = range(data.start, row.index + 1)
    if below and below[0].label_is(TOTAL) and summarises(below[0], with_row):
        return likely(Kind.DATA)
    has_summary_below = any(
        each.label_mentions(STATISTIC) or summarises(each, above) for each in labelled_below
    )
    begins_summaries = has_summary_below and (matches or is_statistic or is_set_apart)
    return likely(Kind.SUMMARY if begins_summaries else Kind.DATA)


def _classify_by_first_cell(row: Row, data: range, is_set_apart: bool) -> Verdict:
    """Classify a row at the foot that differs from the data only in its first cell or its width."""
    if row.fits_width and any(
        row.first_kind == each.first_kind for each in _recent_rows(row, data)
    ):
        return surely(Kind.DATA)
    usual = row.at(data[-1])
    is_dated = usual.first_kind == DIGITS or bool(re.match(r"(19|20)\d\d", usual.first_cell))
    # A word ends a column of dates, as "Sharpe ratio" does. Under doses, "control" is data.
    if row.is_title and re.search(r"[^\W\d]{3}", row.label):  # three letters in a row
        if is_set_apart:
            return surely(Kind.SUMMARY)
        return likely(Kind.SUMMARY if is_dated or summarises(row, data) else Kind.DATA)
    # A percentage that is set apart labels a quantile.
    if is_set_apart and row.first_kind == "%":
        return likely(Kind.SUMMARY)
    # A row that has lost its label is known by its arithmetic alone.
    if row.first_kind == BLANK and (is_set_apart or is_dated):
        return likely(Kind.SUMMARY if summarises(row, data) else Kind.DATA)
    # Under single years, "2000-2019" labels a span of them, whereas "2019*" is one more year.
    is_span = usual.first_kind == NUMBER and len(re.findall(r"\d+", row.first_cell)) > 1
    if is_dated and is_span:
        return likely(Kind.SUMMARY if summarises_beyond_chance(row, data) else Kind.DATA)
    return likely(Kind.DATA) if is_set_apart else surely(Kind.DATA)


def _is_text(row: Row) -> bool:
    """Return whether a row without numbers is text, and not missing or mistyped data."""
    column_types = row.column_types
    if row.is_markup or NOTE_OR_ROW_COUNT.match(row.text):
        return True
    if WORD not in row.signature or (row.has_key and row.fits_width):
        return False
    if row.follows_blank or (row.is_title and len(column_types.filled) > 1):
        return True
    if row.has_marked_value and row.fits_width:
        return False
    if row.filled_cells >= len(column_types.filled) and not row.misplaced_words:
        return False
    is_prose = " " in row.text and (
        len(row.cells) != column_types.width or row.label_mentions(STATISTIC)
    )
    return is_prose or bool(FOOTNOTE.match(row.text))


def _has_bracketed_units(row: Row) -> bool:
    words = row.words_over_numbers
    return bool(words) and all(map(UNIT.fullmatch, words))


def _has_empty_corner(row: Row) -> bool:
    """Return whether the row's first cell is empty, and those of the rows below it are not."""
    below = row.page.signatures[row.index + 1 : row.index + SAMPLE_ROWS]
    return not row.cells[0] and not any(signature.startswith(BLANK) for signature in below)


def _recent_rows(row: Row, data: range) -> Iterator[Row]:
    """Yield those of the last rows of `data` that have numbers."""
    return (above for above in map(row.at, data[-RECENT_ROWS:]) if above.has_numbers)


def names_statistic(cell: str) -> bool:
    """Return whether a word in a column of numbers labels a summary, and so is no missing value."""
    return bool(re.search(summary_pattern(STATISTIC), cell))


def categories(cells: list[str], rows: list[int]) -> set[str]:
    """Return the names, such as "Total Energies", that stand in two rows in succession.

    `cells` mention a total or a mean, and `rows` are their indices. A subtotal never follows
    itself, so these are names of categories and need no arithmetic. A plain "Total" is no name.
    """
    places = set(zip(cells, rows, strict=True))
    repeated = {cell for cell, row in places if (cell, row + 1) in places}
    return {cell for cell in repeated if not re.fullmatch(f"(?i)(?:{SUBTOTAL})[.:]?", cell)}


def pattern_of_rows_to_classify(kind: str) -> str:
    """Return a pattern that finds each cell which may make `classify_inside` doubt its row.

    `kind` is the usual kind of the cell's column. Callers use the pattern to pass over the many
    rows that are surely data.
    """
    return summary_pattern(SUBTOTAL if kind == WORD else ANY_SUMMARY)
