"""Brys, Hubert and Struyf's medcouple, a robust measure of skewness, for the table of statistics.

Let M be the median. Each pair of a value M + a ≥ M and a value M − b ≤ M has the kernel
(a − b)/(a + b), and the medcouple is the median of the kernels. A sample of n values has about n²/4
pairs, so they are never listed. The kernel rises with the "log ratio" log(a/b), and one sort counts
the pairs whose log ratio is at most a given cut. A search over cuts then finds the median.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from madmoments.arrays import Floats, Indices
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic

if TYPE_CHECKING:
    from madmoments.distributions.discrete import StandardisedDiscrete
    from madmoments.distributions.standardised import StandardisedDistribution

Integers = NDArray[np.int64]

# Logarithms are held as fixed-point integers, so that comparisons are exact and agree with one
# another. The next three constants are in those units.
_LOG_TWO = 2**50
_LOG_RATIO_LIMIT = 64 * _LOG_TWO  # beyond ± this log ratio, the kernel rounds to ±1
# The logarithms of infinity and zero exceed that of any other float by more than that limit.
_INFINITY_IN_DOUBLINGS = 1200
_LOG_INFINITY = _INFINITY_IN_DOUBLINGS * _LOG_TWO

# The search interpolates for this many steps. It then bisects, which ties cannot slow down.
_INTERPOLATION_STEPS = 16

_KERNEL_BISECTIONS = 46  # these narrow a discrete distribution's median kernel to 3e-14


class Medcouple(Statistic):
    """The median of the kernel (a − b)/(a + b) over all pairs.

    The kernel is 0/0 for the k² pairs among k values that equal M. By the authors' rule, k of them
    count as 0, half of the rest as −1 and the other half as +1. Two infinite values count as 0.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        pairs = _Pairs(batch.deviations)
        lower_rank = (pairs.total + 1) // 2  # the two middle ranks, counted from 1
        upper_rank = pairs.total // 2 + 1
        count, below, above = pairs.count_and_neighbours(_cut_at_rank(pairs, lower_rank))
        middle = [np.where(count >= rank, below, above) for rank in (lower_rank, upper_rank)]
        return np.where(np.isfinite(batch.median), np.mean(_kernel(middle), axis=0), np.nan)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        """Return (r − 1)/(r + 1), where r is the median of a/b.

        For Z with the median 0 and the distribution function F, r solves
        P(a ≤ r·b) = 4·E[(F(−rZ) − ½)·1{Z < 0}] = ½.
        """
        from scipy.optimize import brentq

        from madmoments.distributions.discrete import StandardisedDiscrete

        if isinstance(distribution, StandardisedDiscrete):
            return _discrete_medcouple(distribution)

        def probability_minus_half(log_ratio: float) -> float:
            ratio = np.exp(log_ratio)

            def mass_from_median(z: Floats, _: Floats) -> Floats:
                return np.maximum(distribution.fast_cdf(-ratio * z) - 0.5, 0)

            # The integrand has a kink at the level where −r·z reaches the top of the support.
            kink = np.nan_to_num(distribution.cdf(-distribution.support[1] / ratio))
            return 4 * distribution.expect(mass_from_median, degree=0, jumps=[kink]) - 0.5

        # The quartiles of a and b bracket the root: at least (¾)² > ½ of the pairs lie above the
        # first of these two ratios, and as many lie below the second.
        a = distribution.quantile(np.array([5 / 8, 7 / 8]))
        b = -distribution.quantile(np.array([1 / 8, 3 / 8]))
        with np.errstate(divide="ignore"):
            low, high = np.log(a / b).clip(-40, 40)
        if probability_minus_half(high) <= 0 or probability_minus_half(low) >= 0:
            # The root lies beyond the clipped bracket, where the kernel rounds to ±1.
            return float(np.sign(low + high))
        return float(np.tanh(brentq(probability_minus_half, low, high, xtol=1e-13) / 2))

    @property
    def breakdown(self) -> float:
        return 0.25


def _discrete_medcouple(distribution: StandardisedDiscrete) -> float:
    """Return the median of the kernel over pairs of atoms, each weighted by its probability.

    An atom at the median gives the kernel −1 with a lower value, and +1 with a higher one. Its
    pairs with itself are half −1 and half +1, since the share that counts as 0 vanishes as n grows.
    """
    from madmoments.distributions.discrete import LEVEL_ACCURACY

    z, probabilities = distribution.atoms
    if len(z) == 1:
        return 0.0  # as in every sample of a constant
    a = z[z > 0]
    mass_up_to_a = np.append(0, np.cumsum(probabilities[z > 0], dtype=np.longdouble)).astype(float)
    b = -z[z < 0][::-1]
    mass_of_b = probabilities[z < 0][::-1]
    tied = probabilities[z == 0].sum()
    half = (mass_up_to_a[-1] + tied) * (mass_of_b.sum() + tied) / 2
    mass_at_minus_one = tied * mass_of_b.sum() + tied**2 / 2

    def partners(kernel: float) -> Indices:
        """Count for each b the values a whose kernel with it is at most the given one."""
        return np.searchsorted(a, b * ((1 + kernel) / (1 - kernel)), side="right")

    def least_kernel_with(mass: float) -> float:
        if mass_at_minus_one >= mass:
            return -1.0
        low, high = -1.0, 1.0
        for _ in range(_KERNEL_BISECTIONS):
            middle = (low + high) / 2
            if mass_at_minus_one + (mass_of_b * mass_up_to_a[partners(middle)]).sum() >= mass:
                high = middle
            else:
                low = middle
        if high == 1:
            return 1.0
        # The answer is the kernel of an actual pair: the greatest that is not above `high`.
        count = partners(high)
        paired_a = a[count[count > 0] - 1]
        paired_b = b[count > 0]
        return float(((paired_a - paired_b) / (paired_a + paired_b)).max())

    least = least_kernel_with(half * (1 - LEVEL_ACCURACY))
    greatest = least_kernel_with(half * (1 + LEVEL_ACCURACY))
    return distribution.midpoint(least, greatest)


def _cut_at_rank(pairs: _Pairs, rank: Integers) -> Integers:
    """Find for each sample a cut with `rank` pairs at or below it.

    Where ties rule out that exact count, the result is the least cut with more. This is a search
    over integers for an exact count, so a root finder for floats would not serve.
    """
    size = len(rank)
    low = np.full(size, -_LOG_RATIO_LIMIT)
    high = np.full(size, _LOG_RATIO_LIMIT)
    count_at_low = np.zeros_like(rank)
    count_at_high = pairs.total.copy()
    rows = np.arange(size)  # the samples that are still being searched
    steps = 0
    while True:
        rows = rows[(count_at_high[rows] > rank[rows]) & (high[rows] > low[rows] + 1)]
        if not len(rows):
            return high
        left, right = low[rows], high[rows]
        steps += 1
        if steps <= _INTERPOLATION_STEPS:
            # Guess as if the kernels were spread evenly between the ends of the bracket.
            share = (rank - count_at_low)[rows] / (count_at_high - count_at_low)[rows]
            guess = _log_ratio((1 - share) * _kernel(left) + share * _kernel(right))
            cut = guess.clip(left + 1, right - 1)
        else:
            cut = (left + right) // 2
        count = pairs.count(cut, rows)
        is_high = count >= rank[rows]
        high[rows[is_high]] = cut[is_high]
        count_at_high[rows[is_high]] = count[is_high]
        low[rows[~is_high]] = cut[~is_high]
        count_at_low[rows[~is_high]] = count[~is_high]


class _Pairs:
    """Counts the pairs of each sample by their log ratio. `total` is each sample's number of pairs.

    log(a/b) ≤ cut means that log a ≤ log b + cut. So we sort all the log a together with all the
    log b + cut, and count how often an a comes before a b. A sort key is twice such a logarithm,
    plus 1 for a b. That last bit tells the two apart after sorting, and puts the a first in a tie.
    Values that equal the median are sorted as a = 0, and their pairs with each other are added
    separately.
    """

    def __init__(self, deviations: Floats) -> None:
        # Taking the exponent apart keeps the logarithm equally precise at every magnitude.
        mantissa, exponent = np.frexp(np.abs(deviations))
        log_mantissa = np.nan_to_num(np.log2(mantissa))
        log_mantissa = log_mantissa.clip(-2 * _INFINITY_IN_DOUBLINGS, _INFINITY_IN_DOUBLINGS)
        logs = (log_mantissa * _LOG_TWO).astype(np.int64) + exponent.astype(np.int64) * _LOG_TWO
        self._is_b = (deviations < 0).astype(np.int64)
        self._keys = 2 * logs.clip(-_LOG_INFINITY) + self._is_b
        self._below_median = self._is_b.sum(axis=1)
        self._at_median = (deviations == 0).sum(axis=1)
        n = deviations.shape[1]
        self.total = (n - self._below_median) * (self._below_median + self._at_median)

    def count(self, cut: Integers, rows: Indices) -> Integers:
        """Count the pairs with log(a/b) ≤ cut, in each of these samples."""
        return self._count_in_sorted(self._sorted_keys(cut, rows) & 1, cut, rows)

    def count_and_neighbours(self, cut: Integers) -> tuple[Integers, Integers, Integers]:
        """Return that count for all samples, and the nearest log ratios ≤ cut and > cut."""
        all_rows = slice(None)
        keys = self._sorted_keys(cut, all_rows)
        is_b = keys & 1
        gaps = np.diff(keys >> 1)
        change = np.diff(is_b)  # +1 where a b follows an a, and −1 where an a follows a b
        below = cut - np.where(change > 0, gaps, 2 * _LOG_RATIO_LIMIT).min(axis=1)
        above = cut + np.where(change < 0, gaps, 2 * _LOG_RATIO_LIMIT).min(axis=1)
        # Values at the median add pairs whose log ratio is 0.
        has_zeros = self._at_median > 0
        below = np.where(has_zeros & (cut >= 0), below.clip(0), below)
        above = np.where(has_zeros & (cut < 0), above.clip(None, 0), above)
        return self._count_in_sorted(is_b, cut, all_rows), below, above

    def _sorted_keys(self, cut: Integers, rows: Indices | slice) -> Integers:
        keys = self._is_b[rows] * (2 * cut[:, None])
        keys += self._keys[rows]
        keys.sort(axis=1)
        return keys

    def _count_in_sorted(self, is_b: Integers, cut: Integers, rows: Indices | slice) -> Integers:
        b_count = self._below_median[rows]
        tied = self._at_median[rows]
        # The position of a b counts everything before it, so the pairs of two b's are taken off.
        sum_of_positions = np.einsum("ij,j->i", is_b, np.arange(is_b.shape[1]))
        a_before_b = sum_of_positions - b_count * (b_count - 1) // 2
        tied_as_minus_one = tied * (tied - 1) // 2
        tied_as_zero = tied * (cut >= 0)
        return a_before_b + tied_as_minus_one + tied_as_zero


def _kernel(log_ratio: ArrayLike) -> Floats:
    """Convert a fixed-point log ratio to the kernel (a − b)/(a + b) = tanh(½ ln(a/b))."""
    return np.tanh(np.multiply(log_ratio, np.log(2) / 2 / _LOG_TWO))


def _log_ratio(kernel: Floats) -> Integers:
    """Convert a kernel to its fixed-point log ratio."""
    log_ratio = np.arctanh(kernel) * (2 * _LOG_TWO / np.log(2))
    return log_ratio.clip(-_LOG_RATIO_LIMIT, _LOG_RATIO_LIMIT).astype(np.int64)


STATISTICS = [
    Medcouple(
        "medcouple", symbol="medcouple", system="medcouple", order=3, is_ratio=True, is_bounded=True
    )
]
