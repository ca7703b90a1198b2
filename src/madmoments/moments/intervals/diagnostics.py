"""Checks of what intervals assume: few ties, tails light enough, and independent values.

On clean data, the tail check errs in about 4 samples of 100 at worst, and that of dependence in 1.
"""

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.moments.intervals.sample_influence import bandwidth
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic

_TAIL_Z = 2.45  # an exponential tail's shape is estimated with the standard error 1/√count
_SHAPE_MARGIN = 0.7  # the estimate is biased low, so a variance that ends at 0.5 is doubted at 0.35
_SERIAL_Z = 2.65  # for each of two tests
_HARMLESS_VARIANCE_RATIO = 1.1  # a 95% interval then still covers 94%


def has_too_many_ties(batch: SortedBatch) -> Flags:
    """Whether a run of ties among the quantiles in use is as long as a rank's standard error."""
    if batch.n < 3:
        return np.zeros(batch.size, bool)
    margin = int(batch.n * max(0, 1 / 6 - bandwidth(batch.n, 1 / 6)))
    inner = SortedBatch(batch.rows[:, margin : batch.n - margin])
    return inner.has_ties(max(3, int(batch.n**0.5 / 2)))


def tail_shape(batch: SortedBatch) -> Floats:
    """The generalised Pareto shape 1/α of the heavier tail; 0 if it could be an exponential's."""
    count = int(min(batch.n / 2, 3 * batch.n**0.5))
    if count < 5:
        return np.zeros(batch.size)
    with np.errstate(all="ignore"):
        sides = map(_pareto_shape, (-batch.rows[:, count::-1], batch.rows[:, -count - 1 :]))
        return np.maximum(*sides)


def is_too_heavy(shape: float, statistic: Statistic) -> bool:
    """Whether, at this tail shape, its influence, or else the data, may lack a variance."""
    if shape == np.inf:  # the data hold an infinite value
        return statistic.required_moment > 0
    index = _SHAPE_MARGIN / shape if shape else np.inf
    return 2 * min(1, statistic.influence_growth(index)) > index


def _pareto_shape(tail: Floats) -> Floats:
    """Zhang and Stephens's (2009) estimate, from ascending rows' excesses x over their first.

    Given θ = shape/scale, the likelihood is greatest at the shape mean ln(1 + θx). The estimate of
    θ is its mean over a grid, weighted by that profile likelihood.
    """
    excess = tail[:, 1:] - tail[:, :1]
    # Values tied with the threshold are left out. It then lies halfway to the next value.
    used = excess > 0
    count = used.sum(axis=1, keepdims=True)
    least = np.where(used, excess, np.inf).min(axis=1, keepdims=True)
    excess = np.where(used, excess - least / 2 * ~used[:, :1], 0)
    quartile = np.take_along_axis(excess, excess.shape[1] - 1 - 3 * count // 4, axis=1)
    grid = (np.sqrt(40 / np.arange(0.5, 40)) - 1) / (3 * quartile) - 1 / excess[:, -1:]

    def shape(theta: Floats) -> Floats:
        return np.log1p(theta[:, None] * excess).sum(axis=1) / count[:, 0]

    shapes = np.transpose([shape(theta) for theta in grid.T])
    profile = count * (np.log(grid / shapes) - shapes)
    weights = np.exp(profile - profile.max(axis=1, keepdims=True))
    found = shape((weights * grid).sum(axis=1) / weights.sum(axis=1))
    found = np.where(found * np.sqrt(count[:, 0]) > _TAIL_Z, found, 0)
    return np.where(np.isinf(tail[:, -1]), np.inf, found)


def in_order(series: Floats) -> Flags:
    """Whether a row only rises or only falls, as sorted data do."""
    earlier, later = series[..., :-1], series[..., 1:]
    return np.logical_or((earlier <= later).all(axis=-1), (earlier >= later).all(axis=-1))


def is_serially_dependent(series: Floats) -> Flags:
    """Whether neighbours in a row resemble each other, in level or in spread. Rows hold no NaN.

    The test is the variance ratio: the variance of sums of m neighbours, over m times that of one.
    Under independence its logarithm has the variance 2(2m − 1)(m − 1)/(3mn).
    """
    n = series.shape[-1]
    if n < 20:
        return np.zeros(series.shape[:-1], bool)
    m = max(2, round(n ** (1 / 3) / 2))
    error = np.sqrt(2 * (2 * m - 1) * (m - 1) / (3 * m * n))
    limit = max(np.exp(_SERIAL_Z * error / (1 + error)), _HARMLESS_VARIANCE_RATIO)
    # Clipped scores have light tails whatever the data, and cost less than ranks.
    some = series[..., :: 1 + n // 10_000]
    low, middle, high = np.quantile(some, [0.1, 0.5, 0.9], axis=-1, keepdims=True, method="nearest")
    with np.errstate(all="ignore"):
        scores = series.clip(low, high)
        scores -= middle
        scores /= high - low
        level = _variance_ratio(scores, m)
        spread = _variance_ratio(np.abs(scores, out=scores), m)
    return ((level > limit) | (spread > limit)) & ~in_order(series)


def _variance_ratio(scores: Floats, m: int) -> Floats:
    totals = scores - scores.mean(axis=-1, keepdims=True)
    variance = np.einsum("...i,...i", totals, totals) / totals.shape[-1]
    np.cumsum(totals, axis=-1, out=totals)
    sums = totals[..., m:] - totals[..., :-m]
    return np.einsum("...i,...i", sums, sums) / (sums.shape[-1] * m * variance)
