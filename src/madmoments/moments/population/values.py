"""The population value of any statistic at a scipy distribution.

Each statistic computes its value for the standardised distribution. This module converts that value
to the scale of the data, for users of `madmoments.population` and for the true values of studies.
"""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Floats
from madmoments.distributions.discrete import (
    Empirical,
    StandardisedDiscrete,
    has_atoms,
    standardise_discrete,
)
from madmoments.distributions.mixture import Mixture
from madmoments.distributions.protocols import ScipyDistribution
from madmoments.distributions.standardised import StandardisedDistribution
from madmoments.distributions.standardised_mixture import StandardisedMixture
from madmoments.errors import MomentWarning
from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.table import find_statistic, statistics_of_orders

_QUADRATURE_ACCURACY = 1e-10
_LEAST_JUMP = 1e-3  # in units of half the interquartile range


def mad_moment(
    dist: ScipyDistribution, order: ArrayLike | None = None, *, standardize: bool = True
) -> Floats:
    """Return the MAD (mean absolute deviation) moments of a distribution.

    The first moment Δ₁ is the median M of the random variable X, and the second is Δ₂ = E|X − M|.
    For an order r ≥ 3, cut the distribution into r − 1 slices of equal probability, numbered
    a = 0 … r − 2 from the left. Then

        Δᵣ = Σₐ (−1)ᵃ⁺¹ E[|X − M| · 1{X in slice a}],

    where 1{…} is 1 if its condition holds, and 0 otherwise.

    Parameters
    ----------
    dist : scipy distribution
        A scipy distribution, such as ``stats.t(3)``, ``stats.Normal()`` or ``stats.poisson(3)``.
        Where a discrete one has a quantile that is not unique, the midpoint is used, with a
        `MomentWarning`.
    order : int or list of int, optional
        A positive integer or a list of them. The default is 1 to 4.
    standardize : bool, default True
        If true, the orders from 3 give the ratios Γᵣ = Δᵣ / Δ₂.

    Returns
    -------
    numpy.ndarray or numpy.float64
        A value for each order, or a scalar if `order` is a single integer. The values from order 2
        are inf or NaN if the distribution has no mean.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §2.

    Examples
    --------
    >>> from scipy import stats
    >>> mad_moment(stats.expon()).round(4).tolist()
    [0.6931, 0.6931, 0.4427, -0.8366]
    >>> mad_moment(stats.cauchy()).tolist()
    [0.0, inf, nan, nan]
    """
    return _moments("delta", "gamma", dist, order, standardize)


def medad_moment(
    dist: ScipyDistribution, order: ArrayLike | None = None, *, standardize: bool = True
) -> Floats:
    """Return the MedAD (median absolute deviation) moments of a distribution. They always exist.

    The first moment Φ₁ is the median M of the random variable X, and the second moment Φ₂ is the
    median of |X − M|. For an order r ≥ 3, cut the distribution into r − 1 slices of equal
    probability, numbered a = 0 … r − 2 from the left. Then

        Φᵣ = Σₐ (−1)ᵃ⁺¹ median(|X − M| within slice a).

    Parameters
    ----------
    dist : scipy distribution
        A scipy distribution, such as ``stats.t(3)``, ``stats.Normal()`` or ``stats.poisson(3)``.
        Where a discrete one has a quantile that is not unique, the midpoint is used, with a
        `MomentWarning`.
    order : int or list of int, optional
        A positive integer or a list of them. The default is 1 to 4.
    standardize : bool, default True
        If true, the orders from 3 give the ratios Ψᵣ = Φᵣ / Φ₂.

    Returns
    -------
    numpy.ndarray or numpy.float64
        A value for each order, or a scalar if `order` is a single integer.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §4.

    Examples
    --------
    >>> from scipy import stats
    >>> medad_moment(stats.cauchy(scale=2), [2, 4]).round(4).tolist()
    [2.0, -3.1962]
    """
    return _moments("phi", "psi", dist, order, standardize)


def statistic(dist: ScipyDistribution, name: str) -> float:
    """Return the population value of any named statistic.

    Parameters
    ----------
    dist : scipy distribution
        A scipy distribution, such as ``stats.t(3)``, ``stats.Normal()`` or ``stats.poisson(3)``.
        Where a discrete one has a quantile that is not unique, the midpoint is used, with a
        `MomentWarning`.
    name : str
        The name of the statistic, such as "psi3", "tau4_t1" or "sd".
        docs/python.md#statistics lists the names.

    Returns
    -------
    float
        The value, which is inf or NaN if the tails are too heavy for it to exist.

    References
    ----------
    docs/theory.md defines each statistic, and says where it exists.

    Examples
    --------
    >>> from scipy import stats
    >>> round(statistic(stats.expon(), "tau3"), 6), statistic(stats.t(3), "kurtosis")
    (0.333333, inf)
    """
    distribution = standardise(dist)
    definition = find_statistic(name)
    _warn_if_unsettled(distribution, [definition], stacklevel=3)
    return value_on_data_scale(distribution, definition)


def _moments(
    moment_stem: str,
    ratio_stem: str,
    dist: ScipyDistribution,
    order: ArrayLike | None,
    standardize: bool,
) -> Floats:
    distribution = standardise(dist)
    statistics = statistics_of_orders(moment_stem, ratio_stem, order, standardize)
    _warn_if_unsettled(distribution, statistics, stacklevel=4)
    values = np.array([value_on_data_scale(distribution, each) for each in statistics])
    is_single_order = order is not None and np.ndim(order) == 0
    return values[0] if is_single_order else values


def _warn_if_unsettled(
    distribution: StandardisedDistribution, statistics: list[Statistic], stacklevel: int
) -> None:
    names = [each.name for each in statistics if does_not_settle(distribution, each)]
    if names:
        warnings.warn(
            f"the estimate of {', '.join(names)} does not settle as the sample grows, because a "
            "quantile that it needs is not unique; the value given uses the midpoint",
            MomentWarning,
            stacklevel=stacklevel,
        )


def standardise(dist: ScipyDistribution | Empirical) -> StandardisedDistribution:
    """Return the standardised form of a continuous or discrete distribution, or of data."""
    if isinstance(dist, Empirical) or has_atoms(dist):
        return standardise_discrete(dist)
    if isinstance(dist, Mixture):
        return StandardisedMixture(dist)
    return StandardisedDistribution(dist)


def does_not_settle(distribution: StandardisedDistribution, statistic: Statistic) -> bool:
    """Tell whether the statistic needs a quantile that is not unique.

    The sample quantile then jumps between two atoms however large the sample is. Every statistic is
    computed about the median, but not all depend on it. So a median that is not unique counts only
    if moving it to an end of its range changes the value.
    """
    if isinstance(distribution, StandardisedMixture):
        return _jumps_across_a_gap(distribution, statistic)
    if not isinstance(distribution, StandardisedDiscrete):
        return False
    least, greatest = distribution.median_range
    values = []
    for centre in sorted({least, least / 2 + greatest / 2, greatest}):
        recentred = StandardisedDiscrete(distribution.listed, centre)
        value = statistic.population_value(recentred)
        if recentred.has_taken_midpoint:
            return True
        if statistic.order == 1 and not statistic.is_ratio:
            value += (centre - least) / recentred.unit
        values.append(value)
    is_same = np.isclose(
        values, values[0], rtol=_QUADRATURE_ACCURACY, atol=_QUADRATURE_ACCURACY, equal_nan=True
    )
    return not is_same.all()


def _jumps_across_a_gap(distribution: StandardisedMixture, statistic: Statistic) -> bool:
    """Tell whether the value jumps when a trace of probability crosses a gap between components."""
    for leaning_left, leaning_right in distribution.mixture.nudged_across_gaps():
        one, other = (
            value_on_data_scale(StandardisedMixture(each), statistic)
            for each in (leaning_left, leaning_right)
        )
        if abs(one - other) > _LEAST_JUMP * (1 if statistic.is_ratio else distribution.unit):
            return True
    return False


def value_on_data_scale(distribution: StandardisedDistribution, statistic: Statistic) -> float:
    """Return the statistic's value for X = median + unit·Z, where Z is the standardised form."""
    value = statistic.population_value(distribution)
    if statistic.order != 2 and abs(value) < _QUADRATURE_ACCURACY:
        value = 0.0  # symmetry makes the value exactly 0, and only numerical error is left
    if statistic.is_ratio:
        return value
    shift = distribution.median if statistic.order == 1 else 0
    return value * distribution.unit + shift
