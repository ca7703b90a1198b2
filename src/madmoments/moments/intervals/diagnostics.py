"""Checks of what intervals assume: few ties, tails that are light enough, and independent values.

`describe` and the fits turn a failed check into a note or a warning. On data that meet the
assumptions, the check of the tails raises a false alarm in at most about 4 samples of 100, and the
check of dependence in about 1.
"""

from __future__ import annotations

import math

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.moments.intervals.influence_terms import Step, Term
from madmoments.moments.intervals.sample_influence import bandwidth
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic

_OUTERMOST_LEVEL = 1 / 6  # the MedAD moments up to order 4 use the quantiles from 1/6 to 5/6

_FEWEST_TAIL_VALUES = 5
_GRID_POINTS = 40  # in the estimate of a tail's shape
# A tail counts as heavy if its shape is this many standard errors above an exponential tail's 0.
_TAIL_CRITICAL_Z = 2.45
# The estimated shape is biased low, and is taken to be this share of the true one. A variance that
# ceases to exist at the shape 0.5 is therefore doubted from 0.35.
_SHAPE_MARGIN = 0.7

_SHORTEST_SERIES = 20
_SERIAL_CRITICAL_Z = 2.65  # for each of the two tests of dependence
_HARMLESS_VARIANCE_RATIO = 1.1  # a 95% interval then still covers 94%
_VALUES_FOR_QUANTILES = 10_000  # a longer series is thinned before its deciles are found


def has_too_many_ties(batch: SortedBatch) -> Flags:
    """Tell for each sample whether it has so many ties that a fit must be checked for their effect.

    It has if a run of equal values among the central quantiles is as long as √n/2, the standard
    error of the median's rank, and has at least three values.
    """
    if batch.n < 3:
        return np.zeros(batch.size, bool)
    lowest_level = _OUTERMOST_LEVEL - float(bandwidth(batch.n, _OUTERMOST_LEVEL))
    margin = int(batch.n * max(0, lowest_level))
    inner = SortedBatch(batch.rows[:, margin : batch.n - margin])
    return inner.has_ties(max(3, int(batch.n**0.5 / 2)))


def do_ties_matter(batch: SortedBatch, terms: list[Term], se: float) -> bool:
    """Tell whether one sample's ties make a statistic move in jumps above its standard error.

    `terms` are those of the statistic's estimated influence function, which has a step at each
    quantile that the statistic uses. When that quantile passes from one run of equal values to the
    next, the statistic jumps by the step's height times the run's share of the sample. For the
    median of rounded data, the jump is the unit of rounding. Jumps at different quantiles add in
    squares, as independent errors do.
    """
    heights: dict[float, float] = {}
    for term in terms:
        if isinstance(term, Step):
            level = np.nan_to_num(term.level).item()
            heights[level] = heights.get(level, 0) + np.asarray(term.height).item()
    jumps = []
    for level, height in heights.items():
        if share := _tied_share(batch.rows[0], level):
            jumps.append(height * share)
    # A height is NaN where so many values tie that there is no estimate of the density.
    jump = math.hypot(*jumps)
    return math.isnan(jump) or jump > se


def _tied_share(ordered: Floats, level: float) -> float:
    """Return the share of the sample that ties with a value near a quantile, on average.

    The average is over the window in which the density is estimated. A value does not count as
    tying with itself, so the share is 0 for continuous data.
    """
    n = len(ordered)
    half_window = max(float(bandwidth(n, level)) * n, 1)
    first = max(0, int(level * n - half_window))
    near = ordered[first : math.ceil(level * n + half_window)]
    run_lengths = ordered.searchsorted(near, "right") - ordered.searchsorted(near, "left")
    return float(run_lengths.mean() - 1) / n


def tail_shape(batch: SortedBatch) -> Floats:
    """Estimate the generalised Pareto shape of each sample's heavier tail, from about 3√n values.

    A tail P(X > x) ~ x^−α has the shape 1/α. The result is 0 if the tails could be exponential or
    the sample is too short to tell, and otherwise inf if the sample holds an infinite value.
    """
    count = int(min(batch.n / 2, 3 * batch.n**0.5))
    if count < _FEWEST_TAIL_VALUES:
        return np.zeros(batch.size)
    with np.errstate(all="ignore"):
        mirrored_left_tail = -batch.rows[:, count::-1]
        right_tail = batch.rows[:, -count - 1 :]
        return np.maximum(_pareto_shape(mirrored_left_tail), _pareto_shape(right_tail))


def is_too_heavy(shape: float, statistic: Statistic) -> bool:
    """Tell whether a tail of this estimated shape makes the statistic's interval unreliable.

    An influence function that grows like |z|^p has a variance only if the tail index α exceeds 2p.
    We cap p at 1, so that no statistic is doubted unless the data themselves may lack a variance.
    """
    if shape == np.inf:  # the data hold an infinite value
        return statistic.required_moment > 0
    tail_index = _SHAPE_MARGIN / shape if shape else np.inf
    return 2 * min(1, statistic.influence_growth(tail_index)) > tail_index


def _pareto_shape(tail: Floats) -> Floats:
    """Return Zhang and Stephens's (2009) estimate of the shape, or 0 if it is not significant.

    Each row ascends, and its first value is the threshold. Let x be the excesses over it. For a
    given θ = shape/scale, the likelihood is greatest where the shape is the mean of ln(1 + θx).
    The estimate of θ is its mean over a grid, weighted by that profile likelihood.
    """
    excess = tail[:, 1:] - tail[:, :1]
    # Values that tie with the threshold are left out, and it then moves halfway to the next value.
    is_used = excess > 0
    has_tie = ~is_used[:, :1]
    count = is_used.sum(axis=1, keepdims=True)
    least = np.where(is_used, excess, np.inf).min(axis=1, keepdims=True)
    excess = np.where(is_used, excess - least / 2 * has_tie, 0)

    # The authors' grid starts just above −1/max(x), and is spaced by the first quartile of x.
    quartile = np.take_along_axis(excess, excess.shape[1] - 1 - 3 * count // 4, axis=1)
    spacing = np.sqrt(_GRID_POINTS / np.arange(0.5, _GRID_POINTS)) - 1
    grid = spacing / (3 * quartile) - 1 / excess[:, -1:]

    def best_shape(theta: Floats) -> Floats:
        return np.log1p(theta[:, None] * excess).sum(axis=1) / count[:, 0]

    shapes = np.transpose([best_shape(theta) for theta in grid.T])
    log_likelihood = count * (np.log(grid / shapes) - shapes)
    weights = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    estimate = best_shape((weights * grid).sum(axis=1) / weights.sum(axis=1))
    # For an exponential tail, the estimate has the standard error 1/√count.
    is_significant = estimate * np.sqrt(count[:, 0]) > _TAIL_CRITICAL_Z
    return np.where(np.isinf(tail[:, -1]), np.inf, np.where(is_significant, estimate, 0))


def is_monotone(series: Floats) -> Flags:
    """Tell for each row whether it never falls or never rises, as is true of sorted data."""
    earlier, later = series[..., :-1], series[..., 1:]
    return np.logical_or((earlier <= later).all(axis=-1), (earlier >= later).all(axis=-1))


def is_serially_dependent(series: Floats) -> Flags:
    """Tell for each row, which holds no NaN, whether neighbours are alike in level or in spread.

    The test uses the variance ratio: the variance of sums of m neighbours, divided by m times the
    variance of one value. Under independence the ratio is near 1, and its logarithm has the
    variance 2(2m − 1)(m − 1)/(3mn). Sorted rows pass, since their order is not that of time.
    """
    n = series.shape[-1]
    if n < _SHORTEST_SERIES:
        return np.zeros(series.shape[:-1], bool)
    m = max(2, round(n ** (1 / 3) / 2))
    se = np.sqrt(2 * (2 * m - 1) * (m - 1) / (3 * m * n))
    critical_ratio = max(np.exp(_SERIAL_CRITICAL_Z * se / (1 + se)), _HARMLESS_VARIANCE_RATIO)

    # Values clipped at the outer deciles have light tails whatever the data, and cost less to
    # compute than ranks.
    thinned = series[..., :: 1 + n // _VALUES_FOR_QUANTILES]
    low, median, high = np.quantile(
        thinned, [0.1, 0.5, 0.9], axis=-1, keepdims=True, method="nearest"
    )
    with np.errstate(all="ignore"):
        scores = series.clip(low, high)
        scores -= median
        scores /= high - low
        ratio_of_level = _variance_ratio(scores, m)
        ratio_of_spread = _variance_ratio(np.abs(scores, out=scores), m)
    is_dependent = (ratio_of_level > critical_ratio) | (ratio_of_spread > critical_ratio)
    return is_dependent & ~is_monotone(series)


def _variance_ratio(scores: Floats, m: int) -> Floats:
    """Return the variance of sums of m consecutive scores, over m times that of one score."""
    centred = scores - scores.mean(axis=-1, keepdims=True)
    variance = np.einsum("...i,...i", centred, centred) / centred.shape[-1]
    running_total = np.cumsum(centred, axis=-1, out=centred)
    sums = running_total[..., m:] - running_total[..., :-m]
    return np.einsum("...i,...i", sums, sums) / (sums.shape[-1] * m * variance)
