"""The table of measures. Each gives its value and Monte Carlo error from a tally of estimates."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from madmoments.study.summary.accumulators import ValueWithError
from madmoments.study.summary.tally import Tally

Formula = Callable[[Tally], ValueWithError]


class Measure(NamedTuple):
    title: str
    meaning: str
    of: Formula
    needs: str = ""  # the experiment's key without which there is none
    ideal: float | None = None


MEASURES: dict[str, Measure] = {}
INTERVAL_PARTS = ("se", "ci_low", "ci_high")  # stored beside an estimate


def measure(
    title: str, needs: str = "", ideal: float | None = None
) -> Callable[[Formula], Formula]:
    """Enters a function under its name. Its docstring tells the report's reader what it means."""

    def enter(of: Formula) -> Formula:
        MEASURES[of.__name__] = Measure(title, (of.__doc__ or "").rstrip("."), of, needs, ideal)
        return of

    return enter


@measure("Bias", ideal=0)
def bias(t: Tally) -> ValueWithError:
    """mean estimate less the truth."""
    return _less(t.truth, *mean(t))


@measure("MSE")
def mse(t: Tally) -> ValueWithError:
    """mean squared error."""
    value, error = t.moments.estimate(lambda _, __, squared_error: squared_error)
    return value * t.unit * t.unit, error * t.unit * t.unit


@measure("RMSE")
def rmse(t: Tally) -> ValueWithError:
    """square root of the mean squared error."""
    return t.moments.estimate(lambda _, __, squared_error: t.unit * np.sqrt(squared_error))


@measure("Mean")
def mean(t: Tally) -> ValueWithError:
    """mean of the estimates."""
    return _less(-t.centre, *t.moments.estimate(lambda m1, _, __: m1 * t.unit))


@measure("SD")
def sd(t: Tally) -> ValueWithError:
    """standard deviation of the estimates."""
    return t.moments.estimate(lambda m1, m2, _: t.unit * _sd(m1, m2, t.moments.count))


@measure("Median")
def median(t: Tally) -> ValueWithError:
    """median of the estimates."""
    return t.median.estimate()


@measure("Median bias", ideal=0)
def median_bias(t: Tally) -> ValueWithError:
    """median estimate less the truth."""
    return _less(t.truth, *median(t))


@measure("Median absolute error")
def median_abs_error(t: Tally) -> ValueWithError:
    """median distance from the truth."""
    value, error = t.median_error.estimate()
    return value * t.unit, error * t.unit


@measure("Efficiency", needs="baseline", ideal=1)
def efficiency(t: Tally) -> ValueWithError:
    """the baseline's MSE over the method's."""
    return t.paired.estimate(lambda baseline, own: baseline / own)


@measure("Coverage", needs="intervals")
def coverage(t: Tally) -> ValueWithError:
    """share of intervals that hold the truth."""
    p, count = t.intervals.means[0], 0 if np.isnan(t.truth) else t.intervals.count
    return (p, np.sqrt(p * (1 - p) / count)) if count else (np.nan, np.nan)


@measure("Width", needs="intervals")
def width(t: Tally) -> ValueWithError:
    """mean width of the intervals."""
    return t.intervals.estimate(lambda _, width, *__: width * t.unit)


@measure("SE ratio", needs="intervals", ideal=1)
def se_ratio(t: Tally) -> ValueWithError:
    """root mean square standard error over the estimates' SD."""
    count = t.intervals.count
    return t.intervals.estimate(lambda _, __, se2, m1, m2: np.sqrt(se2) / _sd(m1, m2, count))


@measure("n × variance")
def n_variance(t: Tally) -> ValueWithError:
    """n times the estimates' variance, which for a scale is divided by their squared mean."""
    count = t.moments.count
    return t.moments.estimate(lambda m1, m2, _: t.n * _variance(t, t.centre, m1, m2, count))


@measure("Variance efficiency", needs="baseline", ideal=1)
def variance_efficiency(t: Tally) -> ValueWithError:
    """the baseline's variance over the method's, each divided by its squared mean if a scale."""
    count = t.paired_spreads.count
    return t.paired_spreads.estimate(
        lambda b1, b2, m1, m2: (
            _variance(t, t.baseline_centre, b1, b2, count) / _variance(t, t.centre, m1, m2, count)
        )
    )


@measure("Rejection", needs="test")
def rejection(t: Tally) -> ValueWithError:
    """share of samples in which the test rejects: its power, or under the null its size."""
    return t.rejections.estimate() if t.rejections else (np.nan, np.nan)


@measure("Size", needs="test")
def size(t: Tally) -> ValueWithError:
    """share of the null's samples, contaminated alike, in which the test rejects."""
    return t.false_alarms.estimate() if t.false_alarms else (np.nan, np.nan)


def _variance(t: Tally, centre: float, m1: Any, m2: Any, count: int) -> Any:
    return (_sd(m1, m2, count) / (m1 + centre / t.unit if t.is_scale else 1 / t.unit)) ** 2


def _less(amount: float, value: float, error: float) -> ValueWithError:
    return value - amount, np.nan if np.isnan(amount) else error


def _sd(m1: Any, m2: Any, count: int) -> Any:
    return np.sqrt((m2 - m1**2) * count / np.float64(count - 1))
