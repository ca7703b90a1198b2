"""Shows what was read: a sample's least, greatest and commonest values.

With these in sight, a person notices a stray code for a missing value, or a wrong column.
"""

import math
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats

# The commonest value is shown if it makes up this share of the sample and occurs this often.
_COMMON_SHARE = 0.1
_COMMON_COUNT = 3
_VALUES_SEARCHED = 2000
_PLAIN_SIZES = (1e-9, 1e16)  # a number of another size is written with an exponent


class Overview(NamedTuple):
    """The values that are shown. The fields are keys of the JSON, and NaN or None means none."""

    least: float
    greatest: float
    commonest: float
    commonest_count: int | None

    @property
    def lines(self) -> list[str]:
        """The overview as a line of text, or no line for an empty sample."""
        if math.isnan(self.least):
            return []
        line = f"least {_in_full(self.least)}, greatest {_in_full(self.greatest)}"
        if self.commonest_count:
            line += f", commonest {_in_full(self.commonest)} ({self.commonest_count:,} times)"
        return [line]


def overview_of(values: Floats) -> Overview:
    """Return the overview of values that hold no NaN."""
    if not len(values):
        return Overview(math.nan, math.nan, math.nan, None)
    return Overview(float(values.min()), float(values.max()), *_commonest(values))


def _commonest(values: Floats) -> tuple[float, int | None]:
    """Return the commonest value and its count, or NaN and None if no value is common.

    To avoid sorting a long sample, we count only the values that have half the required share in a
    random part of it. The chance that this overlooks a common value is below 10⁻¹⁵.
    """
    part = values
    if len(values) > _VALUES_SEARCHED:
        part = np.random.default_rng(0).choice(values, _VALUES_SEARCHED)
    distinct, counts_in_part = np.unique(part, return_counts=True)
    candidates = distinct[counts_in_part >= _COMMON_SHARE / 2 * len(part)]
    counts = [int(np.count_nonzero(values == candidate)) for candidate in candidates]
    count = max(counts, default=0)
    if count < _COMMON_COUNT or count / len(values) < _COMMON_SHARE:
        return math.nan, None
    return float(candidates[counts.index(count)]), count


def _in_full(value: float) -> str:
    """Write a value with all its digits, as one would type it after --missing."""
    if value == 0 or _PLAIN_SIZES[0] <= abs(value) < _PLAIN_SIZES[1]:
        return np.format_float_positional(value + 0.0, trim="-")  # adding 0 turns −0 into 0
    return repr(value)
