"""The exact influence function and asymptotic variance of a statistic at a scipy distribution.

Each statistic lists the terms of its influence function. This module supplies the densities and
moments that those terms need, and adds the terms up. docs/theory.md derives the formulas.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.distributions.discrete import has_atoms
from madmoments.distributions.protocols import ScipyDistribution
from madmoments.distributions.standardised import Integrand, StandardisedDistribution
from madmoments.errors import InputError
from madmoments.moments.intervals.influence_terms import Ramp, Step
from madmoments.moments.population.values import standardise
from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.slices import Slice
from madmoments.moments.statistics.table import find_statistic

_LEAST_DENSITY = 1e-9  # a standardised density below this counts as zero


def influence(dist: ScipyDistribution, statistic: str) -> Callable[[ArrayLike], Floats]:
    """Return the influence function of a statistic T at a distribution F.

    Its value at z is the derivative of T((1 − ε)F + εG) at ε = 0, where the distribution G puts all
    its mass on z. It tells how much a small share of outliers at z moves the statistic.

    Parameters
    ----------
    dist : scipy distribution
        A continuous scipy distribution, such as ``stats.t(3)`` or ``stats.Normal()``.
    statistic : str
        The name of a statistic, such as "psi3". No influence function is provided for "medcouple",
        "hodges_lehmann", "huber", "qn" or "sn".

    Returns
    -------
    callable
        A function of a number or an array of points z, whose result has the same shape. It gives
        NaN if the distribution lacks a moment that the statistic needs.

    References
    ----------
    Hampel (1974). docs/theory.md#influence-functions derives the formulas.

    Examples
    --------
    >>> from scipy import stats
    >>> influence(stats.norm(), "median")([-9, 9]).round(4).tolist()
    [-1.2533, 1.2533]
    """
    distribution = _standardise_continuous(dist)
    curve = _influence_curve(distribution, find_statistic(statistic))

    def influence_at(z: ArrayLike) -> Floats:
        standardised = (np.asarray(z, dtype=float) - distribution.median) / distribution.unit
        with np.errstate(all="ignore"):
            values = curve.function(standardised, distribution.cdf(standardised)) * curve.unit
        # Indexing by () turns an array with no axes into a scalar.
        return np.where(np.isnan(standardised), np.nan, values)[()]

    return influence_at


def asymptotic_variance(dist: ScipyDistribution, statistic: str) -> float:
    """Return the limit of n times the variance of a statistic in samples of size n.

    The limit is E[IF(X)²], where IF is the statistic's influence function.

    Parameters
    ----------
    dist : scipy distribution
        A continuous scipy distribution, such as ``stats.t(3)`` or ``stats.Normal()``.
    statistic : str
        The name of a statistic, such as "psi3". No influence function is provided for "medcouple",
        "hodges_lehmann", "huber", "qn" or "sn".

    Returns
    -------
    float
        The asymptotic variance. It is inf or NaN if the tails are too heavy for one to exist.

    References
    ----------
    docs/theory.md#variances, which also says why the result differs from Elamir's Theorem 4.

    Examples
    --------
    >>> from scipy import stats
    >>> round(asymptotic_variance(stats.norm(), "delta3"), 4)  # π/2 − 1
    0.5708
    """
    distribution = _standardise_continuous(dist)
    definition = find_statistic(statistic)
    curve = _influence_curve(distribution, definition)
    degree = 2 * definition.influence_growth(distribution.tail_index)
    variance = distribution.expect(
        lambda z, level: curve.function(z, level) ** 2, degree, curve.jumps
    )
    return variance * curve.unit**2


def _standardise_continuous(dist: ScipyDistribution) -> StandardisedDistribution:
    if has_atoms(dist):
        raise InputError(
            "influence functions and asymptotic variances need a density, which a discrete "
            "distribution lacks; use a continuous distribution, or simulate the variance"
        )
    return standardise(dist)


class _InfluenceCurve(NamedTuple):
    """An influence function at a standardised distribution."""

    function: Integrand  # takes standardised points z and their levels F(z)
    jumps: list[float]  # the levels at which the function jumps or has a kink
    unit: float = 1.0  # the factor that converts its values to the scale of the data


class _ExactInputs(NamedTuple):
    """The `InfluenceInputs` of a known distribution."""

    distribution: StandardisedDistribution

    def value(self, statistic: Statistic) -> float:
        return statistic.population_value(self.distribution)

    def density(self, level: FloatOrFloats) -> float:
        if not 0 < level < 1:
            return float(np.exp(self.distribution.logpdf(np.inf)))
        density = np.exp(self.distribution.logpdf(self.distribution.quantile(float(level))))
        if not _LEAST_DENSITY < density < np.inf:
            raise InputError(
                f"there is no influence function: the density at the {level:.3g} quantile "
                "must be positive and finite"
            )
        return float(density)

    def central_band(self, piece: Slice) -> tuple[float, float]:
        half_width = self.distribution.half_width_of_mass(0.5 / piece.parts)
        return self.distribution.cdf(-half_width), self.distribution.cdf(half_width)


def _influence_curve(
    distribution: StandardisedDistribution, statistic: Statistic
) -> _InfluenceCurve:
    """Add up the statistic's terms. The steps have the mean 0 already; the ramps are centred."""
    if statistic.required_moment and not distribution.has_moment(statistic.required_moment):
        return _InfluenceCurve(lambda z, _: np.full_like(z, np.nan), jumps=[])
    terms = statistic.influence(_ExactInputs(distribution))
    if not terms:
        raise InputError(f"the influence function of {statistic.name} is not available")
    steps = [term for term in terms if isinstance(term, Step)]
    ramps = [term for term in terms if isinstance(term, Ramp)]
    jumps = [float(step.level) for step in steps]
    for ramp in ramps:
        jumps += ramp.edges

    def sum_of_ramps(z: Floats, _: Floats) -> Floats:
        return np.asarray(sum(ramp.height * ramp.antiderivative(distribution, z) for ramp in ramps))

    mean_of_ramps = 0.0
    if ramps:
        degree = statistic.influence_growth(distribution.tail_index)
        mean_of_ramps = distribution.expect(sum_of_ramps, degree, jumps)

    def function(z: Floats, level: Floats) -> Floats:
        return sum_of_ramps(z, level) - mean_of_ramps + sum(step(level) for step in steps)

    return _InfluenceCurve(function, jumps, unit=1.0 if statistic.is_ratio else distribution.unit)
