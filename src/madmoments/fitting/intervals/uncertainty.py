"""Choose and compute the standard errors and intervals of a batch of fits.

This is the entry point of the package. A fit of only a location and a scale uses `pivots`. A fit
with an estimated shape uses `profile_likelihood` if its method is maximum likelihood, and
`inverted_bootstrap` otherwise. No sample's result depends on the other samples in its batch.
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

MAX_CONFIDENCE = 0.995  # at a higher level, too few replications lie beyond an interval's ends


def has_too_few_values(family: Family, n: int) -> bool:
    """Whether n is too small for an interval or a test, as too many simulated fits would fail."""
    return n < family.least_n_for_intervals


def assumes_finite_variance(family: Family, method: str, n: int) -> bool:
    """Whether a moment method's intervals are approximate, and so fail without a variance."""
    if isinstance(family, ShapeFamily):
        # The inverted bootstrap holds for any tail, until it has to imitate a longer sample.
        return n > inverted_bootstrap.LARGEST_SIMULATED_N
    return not family.has_pivotal_errors(find_method(method).moments)


@np.errstate(all="ignore")
def fit_intervals(
    family: Family,
    method: str,
    samples: SortedBatch | int,
    estimates: Floats,
    confidence: float,
    levels: Sequence[float] | None = None,
) -> list[Interval]:
    """Return an interval for each parameter or, if `levels` are given, for each such quantile.

    `estimates` has a row for each parameter and a column for each of the `samples`. A sample with
    no fit gets NaN. The samples' size may be given in their place. Maximum likelihood then has no
    profile, and is simulated like the other methods.
    """
    n = samples.n if isinstance(samples, SortedBatch) else samples
    quantity_count = len(family.parameters if levels is None else levels)
    has_fit = ~np.isnan(estimates[0])
    # The axes run over the quantities, the fields (se, low, high), and the samples.
    result = np.full((quantity_count, len(Interval._fields), len(has_fit)), np.nan)

    if quantity_count == 0 or not has_fit.any() or has_too_few_values(family, n):
        return [Interval(*fields) for fields in result]
    if levels is None and isinstance(family, FixedShapeFamily):
        result[..., has_fit] = pivots.parameter_intervals(
            family, method, n, estimates[:, has_fit], confidence
        )
        return [Interval(*fields) for fields in result]
    if method == "mle" and isinstance(family, ShapeFamily) and isinstance(samples, SortedBatch):
        result[..., has_fit] = profile_likelihood.intervals(
            family, samples.select(has_fit), estimates[:, has_fit], confidence, levels
        )
    # A simulation supplies whatever is still missing, including the ends that a profile missed.
    is_incomplete = has_fit & np.isnan(result).any(axis=(0, 1))
    for sample in np.flatnonzero(is_incomplete):
        known = result[..., sample]
        simulated = _simulated_intervals(
            family, method, n, estimates[:, sample], confidence, levels
        )
        result[..., sample] = np.where(np.isnan(known), simulated, known)
    return [Interval(*fields) for fields in result]


@np.errstate(all="ignore")
def with_uncertain_share(
    interval: Interval,
    family: Family,
    estimates: Floats,
    level: float,
    n: int,
    total: int,
    confidence: float,
) -> Interval:
    """Widen a quantile's interval, because n/total only estimates the share above a threshold.

    `level` is the quantile's level among the n values above the threshold. If the true share is s,
    the right level is 1 − (1 − level)·(n/total)/s. We take s at the ends of Jeffreys's interval,
    which are quantiles of Beta(n + ½, total − n + ½), and see how far the fitted quantile moves.
    That error is independent of the fit's own, so on each side the two margins add in squares.
    """
    from scipy.special import betaincinv

    shares = betaincinv(n + 0.5, total - n + 0.5, _end_probabilities(confidence))
    moved_levels = np.maximum(1 - (1 - level) * n / total / shares, 0)
    quantile, low, high, one_se_below, one_se_above = family.ppf(
        [level, *moved_levels], estimates
    ).T
    return Interval(
        se=np.hypot(interval.se, (one_se_above - one_se_below) / 2),
        low=quantile - np.hypot(quantile - interval.low, quantile - low),
        high=quantile + np.hypot(interval.high - quantile, high - quantile),
    )


def _simulated_intervals(
    family: Family,
    method: str,
    n: int,
    estimates: Floats,
    confidence: float,
    levels: Sequence[float] | None,
) -> Floats:
    """Return a row (se, low, high) for each quantity of one sample, from its plausible parameters.

    The standard error is half the width of the 68% interval. A standard deviation would not serve,
    since some plausible values may be infinite, as the t's degrees of freedom often are.
    """
    if isinstance(family, ShapeFamily):
        plausible = inverted_bootstrap.plausible_parameters(family, method, n, estimates)
    else:
        assert isinstance(family, FixedShapeFamily)
        plausible = pivots.plausible_parameters(family, method, n, estimates)
    if levels is not None:
        plausible = family.ppf(np.array(levels), plausible).T
    low, high, one_se_below, one_se_above = np.quantile(
        plausible, _end_probabilities(confidence), axis=1, method="inverted_cdf"
    )
    se = np.where(np.isinf(one_se_above), np.inf, (one_se_above - one_se_below) / 2)
    return np.transpose([se, low, high])


def _end_probabilities(confidence: float) -> list[float]:
    """Return the probabilities below the ends of the central interval, then of the 68% interval."""
    normal = NormalDist()
    return [(1 - confidence) / 2, (1 + confidence) / 2, normal.cdf(-1), normal.cdf(1)]
