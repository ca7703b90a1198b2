"""The table of measures of performance, such as bias, MSE and coverage.

Each measure is a function that takes a `Tally` of estimates, and returns a value with its Monte
Carlo standard error. To add one, write such a function under `@measure` at the end of the table.
It becomes two columns of every summary, `NAME` and `NAME_mcse`, and a config can ask for it.

A measure's docstring is printed in the report after its title and the words "is the", which is why
it is a phrase in lower case.

A tally standardises each estimate as an offset, (estimate − centre)/unit. The centre is the median
of the first estimates, and the unit is their median absolute deviation (or 1, if that is zero).
Estimates that are not finite are left out. Most measures are a function of the tally's means, and
`Means.estimate` finds their errors by the delta method. It passes the means in this order:

    tally.moments         m1, m2, squared_error
    tally.absolute_errors the mean of |estimate − truth|/unit
    tally.intervals       covers, width, squared_se, m1, m2
    tally.paired_errors   the baseline method's squared_error, then this method's
    tally.paired_offsets  the baseline method's m1 and m2, then this method's

`m1` is the mean offset, `m2` the mean squared offset, and `squared_error` the MSE/unit². `covers`
is the share of intervals that hold the truth, `width` their mean width/unit, and `squared_se` the
mean of (standard error/unit)².

Below, `count` is a number of replications and `tally.n` is the sample size. "A scale" is a
parameter that measures spread, such as an SD. `tally.truth` is NaN if there is no true value.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from madmoments.study.summary.accumulators import ValueWithError
from madmoments.study.summary.tally import Tally

Formula = Callable[[Tally], ValueWithError]


class Measure(NamedTuple):
    """An entry in the table of measures."""

    title: str  # for a column's heading or an axis
    meaning: str  # a phrase that defines it in the report
    of: Formula  # computes the measure, as in `measure.of(tally)`
    needs: str = ""  # the config key that an experiment must have for the measure to exist
    ideal: float | None = None  # where a figure draws a line of reference


MEASURES: dict[str, Measure] = {}

# An estimate with an interval has three more stored columns, whose names end in these: the standard
# error and the two confidence limits. `Tally.add` expects them in this order.
INTERVAL_PARTS = ("se", "ci_low", "ci_high")

_UNDEFINED = (np.nan, np.nan)


def measure(
    title: str, needs: str = "", ideal: float | None = None
) -> Callable[[Formula], Formula]:
    """Return a decorator that enters a function in MEASURES under the function's name."""

    def enter(formula: Formula) -> Formula:
        meaning = " ".join((formula.__doc__ or "").split()).rstrip(".")
        MEASURES[formula.__name__] = Measure(title, meaning, formula, needs, ideal)
        return formula

    return enter


@measure("Bias", ideal=0)
def bias(tally: Tally) -> ValueWithError:
    """mean of the estimates minus the true value."""
    return _shifted(mean(tally), -tally.truth)


@measure("MSE")
def mse(tally: Tally) -> ValueWithError:
    """mean squared error."""
    value, error = tally.moments.estimate(lambda m1, m2, squared_error: squared_error)
    # The unit is applied last. Inside the delta method, its fourth power could overflow.
    return value * tally.unit * tally.unit, error * tally.unit * tally.unit


@measure("RMSE")
def rmse(tally: Tally) -> ValueWithError:
    """square root of the mean squared error."""
    return tally.moments.estimate(lambda m1, m2, squared_error: tally.unit * np.sqrt(squared_error))


@measure("Mean")
def mean(tally: Tally) -> ValueWithError:
    """mean of the estimates."""
    from_centre = tally.moments.estimate(lambda m1, m2, squared_error: m1 * tally.unit)
    return _shifted(from_centre, tally.centre)


@measure("SD")
def sd(tally: Tally) -> ValueWithError:
    """standard deviation of the estimates."""
    count = tally.moments.count
    return tally.moments.estimate(lambda m1, m2, squared_error: tally.unit * _sd(m1, m2, count))


@measure("Median")
def median(tally: Tally) -> ValueWithError:
    """median of the estimates."""
    return tally.median.estimate()


@measure("Median bias", ideal=0)
def median_bias(tally: Tally) -> ValueWithError:
    """median of the estimates minus the true value."""
    return _shifted(median(tally), -tally.truth)


@measure("Median absolute error")
def median_abs_error(tally: Tally) -> ValueWithError:
    """median distance of an estimate from the true value."""
    value, error = tally.median_error.estimate()
    return value * tally.unit, error * tally.unit


@measure("Efficiency", needs="baseline", ideal=1)
def efficiency(tally: Tally) -> ValueWithError:
    """baseline method's MSE divided by this method's MSE."""
    return tally.paired_errors.estimate(lambda baseline_mse, own_mse: baseline_mse / own_mse)


@measure("Coverage", needs="intervals")
def coverage(tally: Tally) -> ValueWithError:
    """share of the intervals that contain the true value."""
    count = tally.intervals.count
    if np.isnan(tally.truth) or not count:
        return _UNDEFINED
    share = tally.intervals.means[0]  # the mean that the other formulas call `covers`
    return share, np.sqrt(share * (1 - share) / count)


@measure("Width", needs="intervals")
def width(tally: Tally) -> ValueWithError:
    """mean width of the intervals."""
    return tally.intervals.estimate(lambda covers, width, squared_se, m1, m2: width * tally.unit)


@measure("SE ratio", needs="intervals", ideal=1)
def se_ratio(tally: Tally) -> ValueWithError:
    """root mean square of the reported standard errors, divided by the SD of the estimates."""
    count = tally.intervals.count
    return tally.intervals.estimate(
        lambda covers, width, squared_se, m1, m2: np.sqrt(squared_se) / _sd(m1, m2, count)
    )


@measure("n × variance")
def n_variance(tally: Tally) -> ValueWithError:
    """sample size times the variance of the estimates. For an estimator of spread, that variance
    is first divided by the squared mean of the estimates."""
    count = tally.moments.count
    return tally.moments.estimate(
        lambda m1, m2, squared_error: tally.n * _variance(tally, tally.centre, m1, m2, count)
    )


@measure("Variance efficiency", needs="baseline", ideal=1)
def variance_efficiency(tally: Tally) -> ValueWithError:
    """baseline method's variance divided by this method's variance. For estimators of spread, each
    variance is first divided by the squared mean of the estimates."""
    count = tally.paired_offsets.count

    def ratio(baseline_m1: float, baseline_m2: float, m1: float, m2: float) -> float:
        of_baseline = _variance(tally, tally.baseline_centre, baseline_m1, baseline_m2, count)
        return of_baseline / _variance(tally, tally.centre, m1, m2, count)

    return tally.paired_offsets.estimate(ratio)


@measure("Rejection", needs="test")
def rejection(tally: Tally) -> ValueWithError:
    """share of samples in which the test rejects, which is its power if the null is false."""
    # `tally.rejections` is None unless the experiment is a test.
    return tally.rejections.estimate() if tally.rejections else _UNDEFINED


@measure("Size", needs="test")
def size(tally: Tally) -> ValueWithError:
    """share of false alarms: how often the test rejects samples from the null distribution that
    have the same size and the same kind of outliers as the samples under test."""
    return tally.null_rejections.estimate() if tally.null_rejections else _UNDEFINED


@measure("Relative bias", ideal=0)
def relative_bias(tally: Tally) -> ValueWithError:
    """bias divided by the absolute value of the true value."""
    return _relative_to_truth(bias(tally), tally.truth)


@measure("Relative RMSE")
def relative_rmse(tally: Tally) -> ValueWithError:
    """RMSE divided by the absolute value of the true value."""
    return _relative_to_truth(rmse(tally), tally.truth)


@measure("Mean absolute error")
def mean_abs_error(tally: Tally) -> ValueWithError:
    """mean distance of an estimate from the true value."""
    return tally.absolute_errors.estimate(lambda absolute_error: absolute_error * tally.unit)


def _relative_to_truth(estimate: ValueWithError, truth: float) -> ValueWithError:
    """Divide a value and its error by |truth|, so that an overestimate keeps its positive sign."""
    if truth == 0:
        return _UNDEFINED
    value, error = estimate
    return value / abs(truth), error / abs(truth)


def _sd(m1: float, m2: float, count: int) -> float:
    """Return the offsets' sample standard deviation, with the divisor count − 1."""
    # With one replication, NumPy's division by zero gives NaN and raises no exception.
    return np.sqrt((m2 - m1**2) * count / np.float64(count - 1))


def _variance(tally: Tally, centre: float, m1: float, m2: float, count: int) -> float:
    """Return the estimates' variance, or for a scale their variance over their squared mean.

    Two estimators of scale may differ by a constant factor, which the division removes.
    """
    if tally.is_scale:
        mean_in_units = m1 + centre / tally.unit
        return (_sd(m1, m2, count) / mean_in_units) ** 2
    return (_sd(m1, m2, count) / (1 / tally.unit)) ** 2  # (the offsets' SD × unit)²


def _shifted(estimate: ValueWithError, constant: float) -> ValueWithError:
    """Add a constant to a value, and keep its error. If the constant is NaN, both become NaN."""
    if np.isnan(constant):
        return _UNDEFINED
    value, error = estimate
    return value + constant, error
