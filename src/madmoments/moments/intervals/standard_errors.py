"""Standard errors, intervals and joint regions of statistics, from their estimated influence."""

from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.calibration import COEFFICIENTS
from madmoments.moments.intervals.sample_influence import influence_values
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Ratio, Statistic, evaluate_statistics

CALIBRATED_FROM_N = 20
CALIBRATED_SCORES = (0.6, 3.3)  # for a confidence from 45% to 99.9%


class Interval(NamedTuple):
    se: Floats
    low: Floats
    high: Floats


def normal_interval(estimate: Floats, se: Floats, confidence: float) -> Interval:
    margin = _score(confidence, None) * se
    return Interval(se, estimate - margin, estimate + margin)


def statistic_intervals(
    batch: SortedBatch, statistics: list[Statistic], confidence: float, series: Floats | None = None
) -> list[Interval]:
    """For each statistic, each row's standard error and interval; NaN where there is none.

    `series` is a batch's one row in order of time, whose dependence is then allowed for.
    """
    clock = None if series is None else _Clock(series)
    score = _score(confidence, clock)

    def interval(statistic: Statistic, estimate: Floats) -> Interval:
        se = np.where(np.isfinite(estimate), _errors(batch, statistic, clock)[0], np.nan)
        return Interval(se, *(_limit(statistic, batch.n, estimate, se, z) for z in (-score, score)))

    with np.errstate(all="ignore"):
        return list(map(interval, statistics, evaluate_statistics(batch, statistics)))


def joint_region(
    batch: SortedBatch, pair: list[Statistic], confidence: float, series: Floats | None = None
) -> Floats:
    """The outline of a confidence region for two statistics, as [statistic, row, point].

    It is Wald's ellipse, with each coordinate mapped as the end of an interval is.
    """
    clock = None if series is None else _Clock(series)
    squared_radius = -2 * np.log1p(-confidence)  # χ² with two degrees of freedom
    if clock:  # Hotelling's T²
        squared_radius = clock.cosines * np.expm1(squared_radius / (clock.cosines - 1))
    with np.errstate(all="ignore"):
        errors, parts = zip(*(_errors(batch, each, clock) for each in pair), strict=True)
        lag = np.arccos((parts[0] * parts[1]).sum(axis=1, keepdims=True).clip(-1, 1))
        angle = np.linspace(0, 2 * np.pi, 121) + np.array([0 * lag, lag])
        scores, estimates = (
            np.sqrt(squared_radius) * np.cos(angle),
            evaluate_statistics(batch, pair),
        )
        ends = zip(pair, estimates[..., None], np.array(errors)[..., None], scores, strict=True)
        return np.array([_limit(each, batch.n, value, se, z) for each, value, se, z in ends])


def calibration_terms(n: Any, score: Any) -> Floats:
    """The terms whose weighted sum is ln(c/z), for the critical value c at a normal score z > 0.

    The last twelve serve statistics built from quantiles, whose bias turns on how ranks round.
    """
    z, size = np.clip(score, *CALIBRATED_SCORES), np.maximum(n, CALIBRATED_FROM_N)
    smooth = [size ** (-i / 3) * z**j for i in (1, 2) for j in (-1, 0, 1)]
    return np.array([*smooth, *((n % 12 == k) / (z * size**0.5) for k in range(12))])


def _limit(statistic: Statistic, n: int, estimate: Floats, se: Floats, score: Any) -> Floats:
    """estimate + c·se, or estimate·exp(c·se/estimate) for a scale, at a signed normal score."""
    if statistic.name in COEFFICIENTS:
        weights = np.array(COEFFICIENTS[statistic.name])
        terms = calibration_terms(n, np.abs(score))[: weights.shape[1]]
        below, above = np.einsum("si,i...->s...", weights, terms)[[0, -1]]
        score = score * np.exp(np.where(score < 0, below, above))
    if statistic.kind == "scale":
        return estimate * np.exp(score * se / estimate)
    bound = statistic.limit if isinstance(statistic, Ratio) else np.inf
    return np.clip(estimate + score * se, -bound, bound)


class _Clock:
    """The order in time of a sorted sample."""

    def __init__(self, series: Floats) -> None:
        _, self._run, self._lengths = np.unique(series, return_inverse=True, return_counts=True)
        self.cosines = max(2, int(0.4 * len(series) ** (2 / 3)))

    def project(self, values: Floats) -> Floats:
        """The influence values in time, projected on the slowest cosines."""
        from scipy.fft import dct

        # Equal values share their mean influence: any order among them would pass for a trend.
        shared = np.add.reduceat(values[0], self._lengths.cumsum() - self._lengths) / self._lengths
        return dct(shared[None, self._run], norm="ortho", overwrite_x=True)[:, 1 : self.cosines + 1]


def _score(confidence: float, clock: _Clock | None) -> float:
    """The two-sided critical value of the normal, or for a time series of Student's t."""
    if clock is None:
        return -NormalDist().inv_cdf((1 - confidence) / 2)
    from scipy.special import stdtrit

    return float(-stdtrit(clock.cosines, (1 - confidence) / 2))


def _errors(
    batch: SortedBatch, statistic: Statistic, clock: _Clock | None
) -> tuple[Floats, Floats]:
    """Standard errors, and rows of length 1 whose inner products are statistics' correlations.

    se² is Σ IF²/(n(n − 1)); for a time series, the mean of the k squared projections over n.
    """
    parts = influence_values(batch, statistic)
    if parts is None:
        return np.full(batch.size, np.nan), np.full((batch.size, 1), np.nan)
    parts = clock.project(parts) if clock else parts
    # Squares of huge or tiny data would leave a float's range.
    unit = np.maximum(parts.max(axis=1), -parts.min(axis=1))
    parts /= unit[:, None]
    length = np.sqrt(np.einsum("ij,ij->i", parts, parts))
    parts /= length[:, None]
    return unit * length / np.sqrt(batch.n * (parts.shape[1] if clock else batch.n - 1)), parts
