"""Check by arithmetic whether a number summarises the numbers near it.

A label such as "Total" may also be a name, so the module `rows` asks whether the row adds up.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from madmoments.arrays import Floats
from madmoments.data.doubt import Reading, assume
from madmoments.data.layout.cell_types import SAMPLE_ROWS
from madmoments.data.layout.clues import SUBTOTAL, TOTAL, Row

Statistic = Callable[[Floats], Any]

FEWEST_TERMS = 3  # a sum of two small numbers often equals a third by chance
LARGE_SUM = 100  # a sum of this size seldom matches by chance
# Each statistic, with the labels that announce it.
STATISTICS: dict[str, Statistic] = {
    "mean|average|avg": np.mean,
    "min|minimum": np.min,
    "max|maximum": np.max,
    "median": np.median,
    "n|count": len,
    "sd|std|dev|deviation": partial(np.std, ddof=1),
    f"{TOTAL}|sum": np.sum,
}


class Subtotals:
    """The rows of a table's `body` that are labelled as a total or a mean, with their labels."""

    def __init__(self, rows: dict[int, str], body: range) -> None:
        self.rows = rows
        self._body = body
        self._rows_by_label: dict[str, list[int]] = defaultdict(list)
        for index, label in rows.items():
            self._rows_by_label[label].append(index)
        # The labelled rows cut the body into blocks, so each has one block above and one below.
        blocks = [range(a + 1, b) for a, b in pairwise([body.start - 1, *rows, body.stop])]
        self._blocks = dict(zip(rows, pairwise(blocks), strict=True))
        self._label_adds_up: dict[str, bool] = {}

    def adds_up(self, row: Row) -> bool:
        """Return whether the row summarises the block above it.

        A total may also be the sum of the block below it, or of all blocks.

        Rows that share a label are judged together if most of them add up, or if there are
        several. Chance or rounding then cannot single out a few of them.
        """
        alike = self._rows_by_label[row.label]
        if row.label not in self._label_adds_up:
            sample = alike[:SAMPLE_ROWS]
            fewest_terms = FEWEST_TERMS if len(alike) == 1 else 2
            count = sum(self._summarises_block(row.at(each), fewest_terms) for each in sample)
            self._label_adds_up[row.label] = 2 * count > len(sample)
        if self._label_adds_up[row.label] or len(alike) > 2:
            return self._label_adds_up[row.label]
        is_grand_total = row.label_is(TOTAL) and summarises(row, self._body)
        return is_grand_total or self._summarises_block(row, FEWEST_TERMS)

    def _summarises_block(self, row: Row, fewest_terms: int) -> bool:
        above, below = (np.arange(block.start, block.stop) for block in self._blocks[row.index])
        if _summarises(row, above, fewest_terms):
            return True
        return row.label_is(TOTAL) and _summarises(row, below, fewest_terms)


def summarises(row: Row, rows: range) -> bool:
    """Return whether a number of the row is a statistic of `rows`, without their subtotals."""
    subtotals = row.page.rows_with(f"^(?:{SUBTOTAL})[.:]?$")
    others = np.setdiff1d(np.arange(rows.start, rows.stop), subtotals, assume_unique=True)
    return _summarises(row, others, FEWEST_TERMS)


@np.errstate(all="ignore")
def _summarises(row: Row, others: NDArray[np.int64], fewest_terms: int) -> bool:
    """Return whether the row holds the statistic that its label names, of the rows `others`.

    Half of its columns must match, or one large sum, since a total may stand beside rates. If the
    label names no statistic, a sum or a mean will do. Both decimal marks are tried, because the
    mark is settled only after the table is found.
    """
    named = [function for words, function in STATISTICS.items() if row.label_mentions(words)]
    column_types = row.column_types
    positions = [each for each in column_types.numeric if each != column_types.key_column]
    statistics: list[Statistic] = named[:1] or [np.sum, np.mean]
    for statistic, mark in product(statistics, ".,"):
        columns = (row.page.values(position, mark) for position in positions)
        matches = [
            column[row.index]
            for column in columns
            if _equals(column[row.index], statistic, column[others], fewest_terms)
        ]
        has_large_sum = statistic is np.sum and any(abs(each) >= LARGE_SUM for each in matches)
        if has_large_sum or (matches and 2 * len(matches) >= len(positions)):
            return True
    return False


def _equals(value: np.float64, statistic: Statistic, terms: Floats, fewest_terms: int) -> bool:
    """Return whether `value` is the statistic of `terms`, more closely than chance would give."""
    terms = terms[~np.isnan(terms)]
    if not np.isfinite(value) or np.count_nonzero(terms) < fewest_terms:
        return False
    decimals = next((digits for digits in range(12) if value == value.round(digits)), 12)
    rounding = 0.5 * 10.0**-decimals
    if statistic is np.sum:
        # Each term may have been rounded too, but a sum of small counts must be exact.
        tolerance = min(rounding * (len(terms) + 1), 1e-3 * abs(value))
    elif value in terms and statistic is np.mean:
        return False  # among coarse values, one near the middle often equals the mean
    else:
        tolerance = min(rounding, 0.01 * terms.std())
    return bool(abs(value - statistic(terms)) <= tolerance)


def warn_of_unlabelled_summary(
    numbers: dict[str, Floats], lines: NDArray[np.integer], unit: str, notes: list[str]
) -> None:
    """Warn if a column ends in its own sum or mean. With no label, that value is likelier data.

    `lines` holds the line of each value, and `unit` is the word for one: "line" or "row".
    """
    for name, values in numbers.items():
        if lines[0] < lines[-1] and (found := _unlabelled_summary(values)):
            row, statistic = found
            subject = f"{values[row]:.15g} ({unit} {lines[row]}, column {name!r})"
            meaning = f"data, although it equals the {statistic} of the values above"
            summary = "a total" if statistic == "sum" else "their mean"
            assume(subject, meaning, Reading(summary, f"--rows {lines[0]}:{lines[row - 1]}"), notes)
            return


@np.errstate(all="ignore")
def _unlabelled_summary(values: Floats) -> tuple[int, str] | None:
    """Return the position of a sum or a mean at the foot of a column, and "sum" or "mean".

    People often put such a formula under a spreadsheet's column, with no label. Each of the last
    three values is compared with the sum and the mean of the values above it. To rule out
    chance, the values above must differ from it, and at least five of them must be distinct.
    It must also have more than two decimals. A sum of non-negative values is exempt from that last
    rule, because it exceeds them all and so seldom matches by chance.

    The result is None if no value qualifies.
    """
    for row in range(max(5, len(values) - 3), len(values)):
        above = values[:row]
        value = values[row]
        present = ~np.isnan(above)
        total = above.sum(where=present)
        for statistic, expected in ("sum", total), ("mean", total / present.sum()):
            if _matches_summary(value, expected, above) and value not in above:
                rest = above[present]
                # Among coarsely rounded values, one near the middle often matches by chance.
                is_sum_of_non_negatives = statistic == "sum" and rest.min() >= 0
                if len(np.unique(rest)) > 4 and (
                    is_sum_of_non_negatives or value != value.round(2)
                ):
                    return row, statistic
    return None


def _matches_summary(value: np.float64, expected: np.float64, above: Floats) -> bool:
    """Return whether `value` equals `expected`, either in full or after rounding.

    A rounded match counts only if `value` has more decimals than any value in `above`, since an
    ordinary observation would have no more decimals than the others.
    """
    if abs(value - expected) < 1e-12 * abs(value):
        return True
    for digits in range(1, 12):
        if value == expected.round(digits):
            uses_last_digit = value != value.round(digits - 1)
            if uses_last_digit and np.array_equal(above, above.round(digits - 1), equal_nan=True):
                return True
    return False
