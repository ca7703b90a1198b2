"""Check by arithmetic whether a number summarises the numbers near it.

A label such as "Total" may also be a name, so the module `rows` asks whether the row adds up.
"""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from madmoments.arrays import Floats
from madmoments.data.doubt import Reading, assume
from madmoments.data.layout.cell_types import SAMPLE_ROWS
from madmoments.data.layout.clues import SUBTOTAL, TOTAL, Row, summary_pattern

Statistic = Callable[[Floats], Any]

FEWEST_TERMS = 3  # a sum of two small numbers often equals a third by chance
LARGE_SUM = 100  # a sum of this size seldom matches by chance
DISTINCT_SHARE = 0.8  # values are coarse if a smaller share of them are distinct
BLOCKS_JOINED = 20  # how many blocks a subtotal may span, past firms or lesser subtotals
SHARE_OF_LABELS = 0.2  # if a smaller share of labels such as "East Total" add up, it is chance
# Each statistic, with the labels that announce it.
STATISTICS: dict[str, Statistic] = {
    "mean|average|avg": np.mean,
    "min|minimum": np.min,
    "max|maximum": np.max,
    "range": np.ptp,
    "median": np.median,
    "n|count": len,
    "sd|std|dev|deviation": partial(np.std, ddof=1),
    f"{TOTAL}|sum": np.sum,
}


class Subtotals:
    """The rows of a table's `body` that may be a total or a mean of the rows near them.

    Attributes
    ----------
    rows : By index, the label of each row whose whole label is a word such as "Total".
    proved : The indices of those `mentions` that add up. A mention is any other row with such a
        word in a cell, as in "East Total" or "Total Energies".
    """

    def __init__(self, rows: dict[int, str], mentions: list[Row], body: range) -> None:
        self.rows = rows
        self._body = body
        self._mentions = {row.index for row in mentions}
        self._cuts = [body.start - 1, *sorted({*rows, *self._mentions}), body.stop]
        self.proved = self._prove(mentions)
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
        is_grand_total = row.label_is(TOTAL) and summarises(row, self._body, self.proved)
        return is_grand_total or self._summarises_block(row, FEWEST_TERMS)

    def is_in_doubt(self, row: Row) -> bool:
        """Return whether the row is labelled as a subtotal, or as others that add up are."""
        return row.index in self.rows or (bool(self.proved) and row.index in self._mentions)

    def _prove(self, mentions: list[Row]) -> set[int]:
        """Return the mentions that add up, unless so few do that chance explains them.

        The first mentions show whether the table has subtotals. If two or more add up, a subtotal
        of a single row is believed too. A label that recurs must add up more often than not.
        """
        sample = mentions[:SAMPLE_ROWS]
        found = self._adding_up(sample, 2 if len(sample) > 1 else FEWEST_TERMS)
        if len(found) == 1:
            found = self._adding_up(sample, FEWEST_TERMS)
        labels = {row.subtotal_cell for row in sample}
        if len(_usual_labels(found, sample)) < SHARE_OF_LABELS * len(labels):
            return set()
        found = self._adding_up(mentions, 1 if len(found) > 1 else FEWEST_TERMS)
        labels = _usual_labels(found, mentions)
        return {row.index for row in found if row.subtotal_cell in labels}

    def _adding_up(self, mentions: list[Row], fewest_terms: int) -> list[Row]:
        """Return the mentions that summarise the rows above them, or total the block below.

        The rows above reach back to some earlier mention, and leave out the subtotals on the way.
        A firm named "Total Energies" is therefore counted in the subtotal of its region.
        """
        found: dict[int, Row] = {}
        for row in mentions:
            place = bisect_left(self._cuts, row.index)
            earlier = self._cuts[max(0, place - BLOCKS_JOINED) : place]
            subtotals = [cut for cut in earlier if cut in found or cut in self.rows]
            blocks: Iterable[NDArray[np.int64]] = (
                np.setdiff1d(np.arange(cut + 1, row.index), subtotals, assume_unique=True)
                for cut in reversed(earlier)
            )
            if re.search(summary_pattern(TOTAL), row.subtotal_cell):
                blocks = chain(blocks, [np.arange(row.index + 1, self._cuts[place + 1])])
            if any(_summarises(row, each, fewest_terms, row.subtotal_cell) for each in blocks):
                found[row.index] = row
        return list(found.values())

    def _summarises_block(self, row: Row, fewest_terms: int) -> bool:
        above, below = (np.arange(block.start, block.stop) for block in self._blocks[row.index])
        if _summarises(row, above, fewest_terms):
            return True
        return row.label_is(TOTAL) and _summarises(row, below, fewest_terms)


def _usual_labels(found: list[Row], mentions: list[Row]) -> set[str]:
    """Return the labels for which most of the `mentions` are among those `found` to add up."""
    counts = Counter(row.subtotal_cell for row in mentions)
    matches = Counter(row.subtotal_cell for row in found)
    return {label for label, count in matches.items() if 2 * count > counts[label]}


def summarises(row: Row, rows: range, known_subtotals: Iterable[int] = ()) -> bool:
    """Return whether a number of the row is a statistic of `rows`, without their subtotals."""
    subtotals = sorted({*row.page.rows_with(f"^(?:{SUBTOTAL})[.:]?$"), *known_subtotals})
    others = np.setdiff1d(np.arange(rows.start, rows.stop), subtotals, assume_unique=True)
    return _summarises(row, others, FEWEST_TERMS)


def summarises_beyond_chance(row: Row, rows: range) -> bool:
    """Return whether the row is the sum of `rows`, or the mean of `rows` that are not coarse."""
    is_sum = _summarises(row, np.arange(rows.start, rows.stop), FEWEST_TERMS, "sum")
    return is_sum or (summarises(row, rows) and not has_coarse_values(row, rows))


def has_coarse_values(row: Row, rows: range) -> bool:
    """Return whether ties are so common in `rows` that the row may match a statistic by chance."""
    for position, mark in product(row.column_types.numeric, ".,"):
        values = row.page.values(position, mark)[rows.start : rows.stop]
        values = values[~np.isnan(values)]
        if len(np.unique(values)) < DISTINCT_SHARE * len(values):
            return True
    return False


@np.errstate(all="ignore")
def _summarises(row: Row, others: NDArray[np.int64], fewest_terms: int, label: str = "") -> bool:
    """Return whether the row holds the statistic of the rows `others` that its label names.

    Half of its columns must match, or one large sum, since a total may stand beside rates. If the
    label names no statistic, a sum or a mean will do. Both decimal marks are tried, because the
    mark is settled only after the table is found. A `label` takes the place of the row's own.
    """
    label = label or ("" if row.has_key else row.label)
    named = [each for words, each in STATISTICS.items() if re.search(summary_pattern(words), label)]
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
    if (is_missing := np.isnan(terms)).any():
        terms = terms[~is_missing]
    if not np.isfinite(value) or len(terms) < fewest_terms:
        return False
    error = abs(value - statistic(terms))
    tolerance = 0.5 * 10.0 ** -_decimals(value)
    if statistic is np.sum:
        # Each term may have been rounded too, but a sum of small counts must be exact.
        tolerance = min(tolerance * (len(terms) + 1), 1e-3 * abs(value))
    is_exact = error <= 1e-12 * abs(value)
    if not (is_exact or error <= tolerance) or np.count_nonzero(terms) < fewest_terms:
        return False
    if statistic is np.mean and value in terms:
        return False  # among coarse values, one near the middle often equals the mean
    return bool(is_exact or statistic is np.sum or error <= 0.01 * terms.std())


def _decimals(value: np.float64) -> int:
    """Return how many decimals the value has, up to 12."""
    return next((digits for digits in range(12) if value == value.round(digits)), 12)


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
    three values is compared with the sum and the mean of the values above it. The result is None
    if no value qualifies.
    """
    for row in range(max(5, len(values) - 3), len(values)):
        value, above = values[row], values[:row]
        for name, statistic in ("sum", np.sum), ("mean", np.mean):
            if _equals(value, statistic, above, FEWEST_TERMS) and _stands_out(value, name, above):
                return row, name
    return None


def _stands_out(value: np.float64, statistic: str, above: Floats) -> bool:
    """Return whether a value that equals the "sum" or "mean" of `above` is unlike an observation.

    It must differ from the values above, of which at least five must be distinct. A sum of
    non-negative values exceeds them all, which is enough, and so is an exact match. A value that
    was rounded needs more than two decimals and, if it is a mean, more than the values above.
    """
    above = above[~np.isnan(above)]
    if value in above or len(np.unique(above)) < 5:
        return False
    if np.isclose(value, above.sum() if statistic == "sum" else above.mean(), rtol=1e-12, atol=0):
        return True
    decimals = _decimals(value)
    if statistic == "sum":
        return bool(above.min() >= 0 or decimals > 2)
    return decimals > 2 and np.array_equal(above, above.round(decimals - 1))
