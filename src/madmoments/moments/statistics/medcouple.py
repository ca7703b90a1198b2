"""Brys, Hubert and Struyf's medcouple."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from madmoments.arrays import Floats
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

Integers = NDArray[np.int64]

# Logarithms are held as integers, so that comparisons are exact and agree with one another.
_DOUBLING = 2**50  # log 2 in those integers
_FAR = 64 * _DOUBLING  # past this log(a/b), the kernel rounds to ±1
_LOG_INFINITY = 1200 * _DOUBLING  # more than _FAR beyond any float
_INTERPOLATIONS = 16  # then bisection, which ties cannot slow


class Medcouple(Statistic):
    """The median of (a − b)/(a + b), over pairs of a value M + a ≥ M and a value M − b ≤ M.

    Of the k² pairs among k values equal to M, k count as 0, and the rest half as −1, half as +1.
    Two infinite values count as 0.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        """The kernel rises with log(a/b). Search for a cut in that with half the pairs below it."""
        pairs = _Pairs(batch.deviations)
        rank = (pairs.total + 1) // 2
        low, high = np.full(batch.size, -_FAR), np.full(batch.size, _FAR)
        under_low, under_high = np.zeros_like(rank), pairs.total.copy()
        rows, steps = np.arange(batch.size), 0
        while len(rows := rows[(under_high[rows] > rank[rows]) & (high[rows] > low[rows] + 1)]):
            left, right = low[rows], high[rows]
            cut = (left + right) // 2
            if (steps := steps + 1) <= _INTERPOLATIONS:
                share = (rank - under_low)[rows] / (under_high - under_low)[rows]
                guess = _log_ratio((1 - share) * _kernel(left) + share * _kernel(right))
                cut = guess.clip(left + 1, right - 1)
            count = pairs.count(cut, rows)
            is_high = count >= rank[rows]
            high[rows[is_high]], under_high[rows[is_high]] = cut[is_high], count[is_high]
            low[rows[~is_high]], under_low[rows[~is_high]] = cut[~is_high], count[~is_high]
        count, below, above = pairs.around(high)
        middle = [np.where(count >= k, below, above) for k in (rank, pairs.total // 2 + 1)]
        return np.where(np.isfinite(batch.median), np.mean(_kernel(middle), axis=0), np.nan)

    def population_value(self, law: "StandardisedDistribution") -> float:
        """(r − 1)/(r + 1), for the r at which P(a ≤ r·b) = 4·E[(F(−rZ) − ½)·1{Z < 0}] is ½."""
        from scipy.optimize import brentq

        def excess(log_ratio: float) -> float:
            r = np.exp(log_ratio)
            corner = np.nan_to_num(law.cdf(-law.support[1] / r))
            quarter = law.expect(lambda z, _: np.maximum(law.level(-r * z) - 0.5, 0), 0, [corner])
            return 4 * quarter - 0.5

        # At least (¾)² > ½ of the pairs lie above the first ratio, and as many below the second.
        a, b = law.quantile(np.array([5 / 8, 7 / 8])), -law.quantile(np.array([1 / 8, 3 / 8]))
        with np.errstate(divide="ignore"):
            low, high = np.log(a / b).clip(-40, 40)
        if excess(high) <= 0 or excess(low) >= 0:  # as near to ±1 as a float can tell
            return float(np.sign(low + high))
        return float(np.tanh(brentq(excess, low, high, xtol=1e-13) / 2))

    @property
    def breakdown(self) -> float:
        return 0.25


class _Pairs:
    """Each row's log(a/b), counted by merging the log a with the log b + cut, and never listed."""

    def __init__(self, deviations: Floats) -> None:
        mantissa, exponent = np.frexp(np.abs(deviations))
        logs = np.clip(np.nan_to_num(np.log2(mantissa)), -2400, 1200) * _DOUBLING
        exact = logs.astype(np.int64) + exponent.astype(np.int64) * _DOUBLING
        self._is_b = (deviations < 0).astype(np.int64)
        self._keys = 2 * exact.clip(-_LOG_INFINITY) + self._is_b  # the last bit marks a b
        self._b, self._tied = self._is_b.sum(axis=1), (deviations == 0).sum(axis=1)
        self.total = (deviations.shape[1] - self._b) * (self._b + self._tied)

    def count(self, cut: Integers, rows: Any) -> Integers:
        """How many pairs of these rows have log(a/b) ≤ cut."""
        return self._count(self._merged(cut, rows) & 1, cut, rows)

    def around(self, cut: Integers) -> tuple[Integers, Integers, Integers]:
        """That count for all rows, and the nearest log(a/b) at or below the cut, and above it."""
        merged = self._merged(cut, slice(None))
        is_b = merged & 1
        gaps, turns = np.diff(merged >> 1), np.diff(is_b)
        below = cut - np.where(turns > 0, gaps, 2 * _FAR).min(axis=1)
        above = cut + np.where(turns < 0, gaps, 2 * _FAR).min(axis=1)
        below = np.where((self._tied > 0) & (cut >= 0), below.clip(0), below)
        above = np.where((self._tied > 0) & (cut < 0), above.clip(None, 0), above)
        return self._count(is_b, cut, slice(None)), below, above

    def _merged(self, cut: Integers, rows: Any) -> Integers:
        merged = self._is_b[rows] * (2 * cut[:, None])
        merged += self._keys[rows]
        merged.sort(axis=1)
        return merged

    def _count(self, is_b: Integers, cut: Integers, rows: Any) -> Integers:
        b, k = self._b[rows], self._tied[rows]
        a_before_b = np.einsum("ij,j->i", is_b, np.arange(is_b.shape[1])) - b * (b - 1) // 2
        return a_before_b + k * (k - 1) // 2 + k * (cut >= 0)


def _kernel(log_ratio: Any) -> Floats:
    """(a − b)/(a + b) = tanh(½ ln(a/b))."""
    return np.tanh(np.multiply(log_ratio, np.log(2) / 2 / _DOUBLING))


def _log_ratio(kernel: Floats) -> Integers:
    return (np.arctanh(kernel) * (2 * _DOUBLING / np.log(2))).clip(-_FAR, _FAR).astype(np.int64)


STATISTICS = [Medcouple("medcouple", "medcouple", "medcouple", 3, is_ratio=True, is_bounded=True)]
