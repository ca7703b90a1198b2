"""Standard errors, confidence intervals and joint regions for statistics of samples.

A statistic behaves like the mean of its observations' influence values, which `sample_influence`
estimates. Its standard error is therefore that of a mean. An interval reaches a critical value of
standard errors to each side. That value starts as a "score", a quantile of the normal distribution
(or of Student's t, for a time series), and is then corrected for the sample size. A quantile at
any level takes its limits from `order_statistics` instead.
"""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats, Indices
from madmoments.moments.intervals.calibration import COEFFICIENTS
from madmoments.moments.intervals.order_statistics import quantile_limits
from madmoments.moments.intervals.sample_influence import influence_values
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Ratio, Statistic, evaluate_statistics

# Outside these ranges, the smooth part of the correction is that of the nearest calibrated case.
CALIBRATED_FROM_N = 20
CALIBRATED_SCORES = (0.6, 3.3)  # for a confidence from 45% to 99.9%

# The ranks of the quantiles in use round in a pattern that depends on n modulo this number.
RANK_PERIOD = 12

_OUTLINE_POINTS = 121  # one every 3°, with the first repeated to close the outline


class Interval(NamedTuple):
    """The standard error of each estimate, and the two limits of its confidence interval."""

    se: Floats
    low: Floats
    high: Floats


def normal_interval(estimate: Floats, se: Floats, confidence: float) -> Interval:
    """Return estimate ± z·se for the normal critical value z, with no correction."""
    margin = _two_sided_score(confidence, None) * se
    return Interval(se, estimate - margin, estimate + margin)


def statistic_intervals(
    batch: SortedBatch, statistics: list[Statistic], confidence: float, series: Floats | None = None
) -> list[Interval]:
    """Return an Interval for each statistic, with NaN for any sample that gives none.

    To allow for serial dependence, pass a batch of one sample, and as `series` the same values in
    order of time.
    """
    long_run = None if series is None else LongRunVariance(series)
    score = _two_sided_score(confidence, long_run)
    intervals = []
    with np.errstate(all="ignore"):
        estimates = evaluate_statistics(batch, statistics)
        for statistic, estimate in zip(statistics, estimates, strict=True):
            se = _sampling_error(batch, statistic, long_run).se
            se = np.where(np.isfinite(estimate), se, np.nan)
            if statistic.quantile_level is not None:
                level = statistic.quantile_level
                intervals.append(_quantile_interval(batch, level, estimate, se, score, long_run))
                continue
            low = _confidence_limit(statistic, batch.n, estimate, se, -score)
            high = _confidence_limit(statistic, batch.n, estimate, se, score)
            intervals.append(Interval(se, low, high))
    return intervals


def _quantile_interval(
    batch: SortedBatch,
    level: float,
    estimate: Floats,
    se: Floats,
    score: float,
    long_run: LongRunVariance | None,
) -> Interval:
    """Return the interval between two order statistics. Without one, the se is NaN too.

    Far in a tail a sample quantile is skewed, so estimate ± z·se would cover too seldom.
    """
    effective_n = float(batch.n)
    if long_run and batch.n > 1:
        # Dependence multiplies the variance of the share of values that lie below the quantile.
        is_below = (np.arange(batch.n) + 0.5 < level * batch.n).astype(float)
        variance_ratio = np.mean(long_run.project(is_below[None, :]) ** 2) / is_below.var()
        effective_n /= np.maximum(variance_ratio, 1)
    low, high = quantile_limits(batch, level, NormalDist().cdf(-score), effective_n)
    exists = np.isfinite(estimate) & ~np.isnan(low)
    return Interval(*(np.where(exists, each, np.nan) for each in (se, low, high)))


def joint_region(
    batch: SortedBatch, pair: list[Statistic], confidence: float, series: Floats | None = None
) -> Floats:
    """Return the outline of a confidence region for two statistics, as [statistic, sample, point].

    In units of standard errors, Wald's ellipse is (R·cos θ, R·cos(θ + arccos ρ)) for θ from 0 to
    2π, where ρ is the statistics' correlation and R depends on the confidence. Each coordinate is
    then treated as the score of a confidence limit, so the region has the same corrections as the
    intervals. `series` is as in `statistic_intervals`.
    """
    long_run = None if series is None else LongRunVariance(series)
    squared_radius = -2 * np.log1p(-confidence)  # the quantile of χ² with two degrees of freedom
    if long_run:
        # The covariance rests on few degrees of freedom, so Hotelling's T² takes the place of χ².
        squared_radius = long_run.cosines * np.expm1(squared_radius / (long_run.cosines - 1))
    with np.errstate(all="ignore"):
        errors = [_sampling_error(batch, statistic, long_run) for statistic in pair]
        correlation = (errors[0].direction * errors[1].direction).sum(axis=1, keepdims=True)
        phase = np.arccos(correlation.clip(-1, 1))
        angles = np.linspace(0, 2 * np.pi, _OUTLINE_POINTS) + np.array([0 * phase, phase])
        scores = np.sqrt(squared_radius) * np.cos(angles)
        estimates = evaluate_statistics(batch, pair)
        outline = []
        for statistic, estimate, error, score in zip(pair, estimates, errors, scores, strict=True):
            outline.append(
                _confidence_limit(statistic, batch.n, estimate[:, None], error.se[:, None], score)
            )
        return np.array(outline)


def calibration_terms(n: int | Indices, score: FloatOrFloats) -> Floats:
    """Return the terms whose weighted sum is ln(c/z), for the critical value c at a score z > 0.

    The first six are n^(−i/3)·z^j for i = 1, 2 and j = −1, 0, 1. Each of the other twelve is
    1/(z√n) for one remainder of n by 12, and 0 for the rest. Those twelve serve only statistics
    built from quantiles, whose bias depends on how ranks round. `calibration` holds the weights.
    """
    z = np.clip(score, *CALIBRATED_SCORES)
    size = np.maximum(n, CALIBRATED_FROM_N)
    terms = []
    for i in (1, 2):
        for j in (-1, 0, 1):
            terms.append(size ** (-i / 3) * z**j)
    for remainder in range(RANK_PERIOD):
        terms.append((n % RANK_PERIOD == remainder) / (z * size**0.5))
    return np.array(terms)


def _confidence_limit(
    statistic: Statistic, n: int, estimate: Floats, se: Floats, score: FloatOrFloats
) -> Floats:
    """Return estimate + c·se, where c is the corrected score. A negative score gives a lower limit.

    A scale is treated in logarithms, as estimate·exp(c·se/estimate), so that it stays positive.
    """
    critical_value = score
    degrees_of_freedom = statistic.degrees_of_freedom(n)
    if degrees_of_freedom is not None:
        from scipy.special import ndtr, stdtrit

        critical_value = -np.sign(score) * stdtrit(degrees_of_freedom, ndtr(-np.abs(score)))
    if statistic.name in COEFFICIENTS:
        weights = np.array(COEFFICIENTS[statistic.name])
        terms = calibration_terms(n, np.abs(score))[: weights.shape[1]]
        # The weights have a row for the lower limit and one for the upper, or one row for both.
        log_factors = np.einsum("si,i...->s...", weights, terms)
        critical_value = score * np.exp(np.where(score < 0, log_factors[0], log_factors[-1]))
    if statistic.kind == "scale":
        return estimate * np.exp(critical_value * se / estimate)
    bound = statistic.bound if isinstance(statistic, Ratio) else np.inf
    return np.clip(estimate + critical_value * se, -bound, bound)


class LongRunVariance:
    """Estimates the variance of a mean of influence values that form a stationary time series.

    The values are put in order of time and projected on the k = 0.4·n^(2/3) slowest cosines. The
    mean of the squared projections estimates the long-run variance, with k degrees of freedom.
    The attribute `cosines` is k.
    """

    def __init__(self, series: Floats) -> None:
        # Equal values form a group. The groups are numbered in ascending order of their value.
        _, self._group_at_time, self._group_sizes = np.unique(
            series, return_inverse=True, return_counts=True
        )
        self.cosines = max(2, int(0.4 * len(series) ** (2 / 3)))

    def project(self, influence: Floats) -> Floats:
        """Return a row of k projections, given the one row of influence of the sorted values."""
        from scipy.fft import dct

        # Equal values share their mean influence: any order among them would pass for a trend.
        group_starts = self._group_sizes.cumsum() - self._group_sizes
        group_means = np.add.reduceat(influence[0], group_starts) / self._group_sizes
        in_time_order = group_means[None, self._group_at_time]
        return dct(in_time_order, norm="ortho", overwrite_x=True)[:, 1 : self.cosines + 1]


def _two_sided_score(confidence: float, long_run: LongRunVariance | None) -> float:
    """Return the two-sided critical value of the normal, or for a time series of Student's t."""
    if long_run is None:
        return -NormalDist().inv_cdf((1 - confidence) / 2)
    from scipy.special import stdtrit

    return float(-stdtrit(long_run.cosines, (1 - confidence) / 2))


class _SamplingError(NamedTuple):
    """How a statistic varies from sample to sample.

    `se` holds each sample's standard error. `direction` holds a unit vector for each sample, such
    that the inner product of two statistics' vectors is their estimated correlation.
    """

    se: Floats
    direction: Floats


def _sampling_error(
    batch: SortedBatch, statistic: Statistic, long_run: LongRunVariance | None
) -> _SamplingError:
    """Compute se² = Σ IF² / (n(n − 1)) from the n influence values IF.

    For a time series, se² is the sum of the k squared projections over n·k.
    """
    components = influence_values(batch, statistic)
    if components is None:
        return _SamplingError(np.full(batch.size, np.nan), np.full((batch.size, 1), np.nan))
    degrees_of_freedom = batch.n - 1
    if long_run:
        components = long_run.project(components)
        degrees_of_freedom = components.shape[1]
    # Divide by the largest component first, since squares of huge or tiny data leave a float's
    # range.
    largest = np.maximum(components.max(axis=1), -components.min(axis=1))
    components /= largest[:, None]
    length = np.sqrt(np.einsum("ij,ij->i", components, components))
    components /= length[:, None]
    return _SamplingError(largest * length / np.sqrt(batch.n * degrees_of_freedom), components)
