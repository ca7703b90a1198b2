"""Check by arithmetic whether a number summarises the numbers near it."""

import numpy as np
from numpy.typing import NDArray

from madmoments.arrays import Floats
from madmoments.data.doubt import Reading, assume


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
