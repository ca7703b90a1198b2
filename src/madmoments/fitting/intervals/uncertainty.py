"""Standard errors and intervals of a fit's parameters and quantiles, for a batch at once.

A location and a scale have `pivots`. With a free shape, maximum likelihood has its `profile`, and
the other methods an `inversion` of the bootstrap. No row's result depends on the other rows.
"""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.methods import find_method
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.base.fixed_shape import FixedShapeFamily
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.intervals import inverted_bootstrap, pivots, profile_likelihood
from madmoments.moments.intervals.standard_errors import Interval
from madmoments.moments.sorted_batch import SortedBatch

MAX_CONFIDENCE = 0.995  # further out, too few replications fix the quantiles
_ONE_SIGMA = NormalDist().cdf(-1), NormalDist().cdf(1)


def has_too_few(family: Family, n: int) -> bool:
    """Whether so many simulated samples would have no fit that nothing can be calibrated."""
    return n < family.least_n_for_intervals


def assumes_finite_variance(family: Family, method: str, n: int) -> bool:
    """Whether the intervals rest on an approximation that fails if the data have no variance."""
    if isinstance(family, ShapeFamily):  # its bootstrap is exact until it imitates a longer sample
        return n > inverted_bootstrap.LARGEST_SIMULATED_N
    return not family.has_pivotal_errors(find_method(method).moments)


@np.errstate(all="ignore")
def fit_intervals(
    family: Family,
    method: str,
    samples: SortedBatch | int,
    values: Floats,
    confidence: float,
    levels: Sequence[float] | None = None,
) -> list[Interval]:
    """An interval for each parameter or, given `levels`, for each of those quantiles.

    `values` are the estimates from `samples`. Given only their size, maximum likelihood has no
    profile, and is simulated like the other methods.
    """
    n = samples.n if isinstance(samples, SortedBatch) else samples
    count = len(family.parameters if levels is None else levels)
    result, fitted = np.full((count, 3, values.shape[1]), np.nan), ~np.isnan(values[0])
    if not (count and fitted.any()) or has_too_few(family, n):
        return [Interval(*each) for each in result]
    if levels is None and isinstance(family, FixedShapeFamily):
        found = pivots.parameter_intervals(family, method, n, values[:, fitted], confidence)
        result[..., fitted] = found
        return [Interval(*each) for each in result]
    if method == "mle" and isinstance(family, ShapeFamily) and isinstance(samples, SortedBatch):
        batch = samples.select(fitted)
        result[..., fitted] = profile_likelihood.intervals(
            family, batch, values[:, fitted], confidence, levels
        )
    for row in np.flatnonzero(fitted & np.isnan(result).any(axis=(0, 1))):
        simulated = _simulated(family, method, n, values[:, row], confidence, levels)
        result[..., row] = np.where(np.isnan(result[..., row]), simulated, result[..., row])
    return [Interval(*each) for each in result]


@np.errstate(all="ignore")
def with_uncertain_share(
    given: Interval,
    family: Family,
    values: Floats,
    level: float,
    n: int,
    total: int,
    confidence: float,
) -> Interval:
    """A quantile's interval, widened since n/total only estimates the share above a threshold.

    That share has Jeffreys's interval. The margins that it and the fit cause on each side of the
    quantile are independent, and add in squares.
    """
    from scipy.special import betaincinv

    ends = [(1 - confidence) / 2, (1 + confidence) / 2, *_ONE_SIGMA]
    shares = betaincinv(n + 0.5, total - n + 0.5, ends)
    levels = np.maximum(1 - (1 - level) * n / total / shares, 0)
    centre, low, high, less, more = family.ppf([level, *levels], values).T
    return Interval(
        np.hypot(given.se, (more - less) / 2),
        centre - np.hypot(centre - given.low, centre - low),
        centre + np.hypot(given.high - centre, high - centre),
    )


def _simulated(
    family: Family,
    method: str,
    n: int,
    estimates: Floats,
    confidence: float,
    levels: Sequence[float] | None,
) -> Floats:
    """From the plausible parameters. The standard error is half the width of the 68% interval."""
    if isinstance(family, ShapeFamily):
        draws = inverted_bootstrap.plausible_parameters(family, method, n, estimates)
    else:
        assert isinstance(family, FixedShapeFamily)
        draws = pivots.plausible_parameters(family, method, n, estimates)
    if levels is not None:
        draws = family.ppf(np.array(levels), draws).T
    shares = [(1 - confidence) / 2, (1 + confidence) / 2, *_ONE_SIGMA]
    low, high, less, more = np.quantile(draws, shares, axis=1, method="inverted_cdf")
    return np.transpose([np.where(np.isinf(more), np.inf, (more - less) / 2), low, high])
