"""Measures of a sampling distribution that are free of its scale, with bootstrap errors.

The shape ratios of different systems have different ranges, so their SDs and RMSEs cannot be
compared. The checks in `ratios` and `theorems` use these measures instead. Each measure takes
simulated estimates, ignores those that are not finite, and returns (value, standard error).
"""

from collections.abc import Callable
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats, Indices
from madmoments.study.summary.accumulators import ValueWithError

_RESAMPLES = 40
_FEWEST_ESTIMATES = 3
_normal_quantile = NormalDist().inv_cdf


def signal(before: Floats, after: Floats) -> ValueWithError:
    """Measure how well a statistic tells two distributions apart, from its estimates under each.

    The signal is |median(after) − median(before)| / SD(before).
    """

    def measure(before_rows: Floats, after_rows: Floats) -> Floats:
        shift = _quantiles(after_rows, 0.5) - _quantiles(before_rows, 0.5)
        return abs(shift) / before_rows.std(axis=1)

    return _bootstrap(measure, before, after)


def non_normality(estimates: Floats) -> ValueWithError:
    """Return log(1 − r), where r is the correlation of the estimates' normal Q–Q plot.

    The error of r shrinks as r nears 1, but it is steady on this scale. The plot covers only the
    central 99%, since one wild replication can swing the whole plot's correlation.
    """
    levels = np.arange(1, 200) / 200
    normal_scores = [_normal_quantile(level) for level in levels]

    def measure(rows: Floats) -> Floats:
        correlations = np.corrcoef(normal_scores, _quantiles(rows, levels))[0, 1:]
        return np.log1p(-correlations)

    return _bootstrap(measure, estimates)


def tail_weight_ratio(estimates: Floats) -> ValueWithError:
    """Return the range of the middle 99.8%, over that of a normal with the same quartiles."""
    at_the_normal = _normal_quantile(0.999) / _normal_quantile(0.75)

    def measure(rows: Floats) -> Floats:
        return _central_range(rows, 0.001) / _central_range(rows, 0.25) / at_the_normal

    return _bootstrap(measure, estimates)


def shrinkage(small: Floats, large: Floats) -> ValueWithError:
    """Return the interquartile range of estimates from large samples, over that from small ones."""

    def measure(small_rows: Floats, large_rows: Floats) -> Floats:
        return _central_range(large_rows, 0.25) / _central_range(small_rows, 0.25)

    return _bootstrap(measure, small, large)


def _quantiles(sorted_rows: Floats, levels: FloatOrFloats) -> Floats:
    """Return each row's value at the index ⌊level × length⌋, without interpolation."""
    indices = (np.asarray(levels) * sorted_rows.shape[1]).astype(int)
    return sorted_rows[:, indices]


def _central_range(sorted_rows: Floats, tail: float) -> Floats:
    """Return each row's range once the fraction `tail` is cut from each end."""
    return _quantiles(sorted_rows, 1 - tail) - _quantiles(sorted_rows, tail)


def _bootstrap(measure: Callable[..., Floats], *sets_of_estimates: Floats) -> ValueWithError:
    """Return a measure of the sets of estimates, and its SD over bootstrap resamples of them.

    `measure` gets one matrix for each set, and returns a value for each row. Row 0 is the set
    itself and the other rows are its resamples, all sorted. The sets are resampled independently.
    """
    matrices = []
    for position, estimates in enumerate(sets_of_estimates):
        ordered = np.sort(estimates[np.isfinite(estimates)])
        if len(ordered) < _FEWEST_ESTIMATES:
            return np.nan, np.nan
        matrices.append(ordered[_resampled_ranks(len(ordered), seed=position)])
    values = measure(*matrices)
    return values[0], values[1:].std(ddof=1)


@lru_cache(maxsize=8)
def _resampled_ranks(count: int, seed: int) -> Indices:
    """Return the ranks 0 to count − 1 as a row, above a sorted row of ranks for each resample.

    Sorted ranks pick a sorted resample from sorted values, so one sort serves many measures.
    """
    drawn = np.random.default_rng(seed).integers(count, size=(_RESAMPLES, count))
    return np.vstack([np.arange(count), np.sort(drawn, axis=1)])
