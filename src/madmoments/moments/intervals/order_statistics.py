"""The interval for a quantile, whose limits are two of the sample's own values.

The number of values below the quantile at the level p has the binomial distribution B(n, p), for
any continuous distribution. So the interval covers at least as often as it claims, and ties only
make it cover more often.
"""

from __future__ import annotations

from bisect import bisect_right

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.sorted_batch import SortedBatch


def quantile_limits(
    batch: SortedBatch, level: float, tail_probability: float, effective_n: float
) -> tuple[Floats, Floats]:
    """Return limits that each miss the quantile with at most the probability `tail_probability`.

    Both are NaN if even a sample's least or greatest value would miss too often. `effective_n` is
    the number of independent values that a sample is worth, which is n unless it is a time series.
    """
    from_bottom = _rank_of_limit(batch.n, level, tail_probability, effective_n)
    from_top = _rank_of_limit(batch.n, 1 - level, tail_probability, effective_n)
    if from_bottom == 0 or from_top == 0:
        return np.full(batch.size, np.nan), np.full(batch.size, np.nan)
    return batch.rows[:, from_bottom - 1] + batch.offset, batch.rows[:, -from_top] + batch.offset


def _rank_of_limit(n: int, level: float, tail_probability: float, effective_n: float) -> int:
    """Return the greatest rank whose value is rarely enough above the quantile, or 0 if none is."""
    from scipy.special import bdtr

    if not effective_n >= 1:  # it can be NaN
        return 0
    trials = int(effective_n)
    # The k-th least value lies above the quantile if at most k − 1 values lie below the quantile.
    rank = bisect_right(range(trials), tail_probability, key=lambda k: bdtr(k, trials, level))
    return rank * n // trials
