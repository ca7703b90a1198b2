"""Discrete distributions: a column of data that is resampled, and the standardised form of any.

A "level" is a probability u, and an "atom" is a value that has a positive probability. The quantile
function Q(u) is a staircase with one step for each atom. At a level where one step ends and the
next begins, every value between the two atoms is a quantile, and we take the midpoint.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_sh_legendre

from madmoments.arrays import Floats
from madmoments.distributions.atoms import AtomList, is_scipy_discrete, list_atoms
from madmoments.distributions.standardised import (
    TAIL_INDEX_ACCURACY,
    Integrand,
    StandardisedDistribution,
    Values,
)
from madmoments.errors import InputError

LEVEL_ACCURACY = 1e-12  # two probabilities that are this close differ only by rounding
_SAME_VALUE = 1e-9  # two standardised values that are this close count as one quantile
_CANCELLATION = 1e-12  # a sum this small beside its terms is 0 by symmetry
# Integrals over levels are also cut at these distances from 0 and from 1. The sections are then so
# short that three Gauss–Legendre nodes integrate the weight of any named L-moment.
_LEVEL_GRID = np.sin(np.linspace(0, np.pi / 4, 4096)) ** 2
_GAUSS_NODES = 3


class Empirical:
    """The distribution that gives the same probability to each of the sorted `values`."""

    def __init__(self, values: Floats) -> None:
        self.values = values

    def ppf(self, level: ArrayLike, /) -> Floats:
        """Return the least value x with F(x) ≥ level, so that uniform levels resample the data."""
        count = len(self.values)
        ranks = np.ceil(np.multiply(level, count)).astype(np.intp) - 1
        return self.values[ranks.clip(0, count - 1)]

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: np.random.Generator | int | None = None,
    ) -> Floats:
        """Draw values with replacement."""
        return self.ppf(np.random.default_rng(random_state).random(size))


def empirical(values: ArrayLike) -> Empirical:
    """Return the distribution of a draw from these values. Their order does not matter."""
    data = np.sort(np.asarray(values, dtype=float), axis=None)
    if not len(data):
        raise InputError("there are no values to resample; give at least one")
    if not np.isfinite(data).all():
        raise InputError("the values to resample must be finite; remove any NaN or infinity")
    return Empirical(data)


def has_atoms(dist: object) -> bool:
    """Tell whether a distribution is resampled data or one of scipy's discrete distributions."""
    return isinstance(dist, Empirical) or is_scipy_discrete(dist)


def standardise_discrete(dist: Any) -> StandardisedDiscrete:
    """Return the standardised form of a distribution that has atoms."""
    if isinstance(dist, Empirical):
        values, counts = np.unique(dist.values, return_counts=True)
        return StandardisedDiscrete(AtomList(values, counts.astype(float)))
    return StandardisedDiscrete(list_atoms(dist))


class StandardisedDiscrete(StandardisedDistribution):
    """The distribution of Z = (X − median) / unit for a discrete X. It has no density.

    The unit is a power of 2, so that dividing by it keeps equal distances equal. It is near half
    the interquartile range, or near E|X − median| if that range is 0.

    Attributes
    ----------
    atoms
        The rising values of Z, and their probabilities. In a tail that falls like a power, the last
        0.1% or less is gathered on quadrature nodes. Those serve for counting mass, but a moment
        must come from `expect`.
    median_range
        The least and the greatest median of X, without its loc. `centre` chooses one of them in
        place of their midpoint.
    has_taken_midpoint
        True once a quantile that is not unique has been asked of this object.
    """

    atoms: tuple[Floats, Floats]

    def __init__(self, listed: AtomList, centre: float | None = None) -> None:
        self.listed = listed
        self.has_taken_midpoint = False
        values = listed.values
        tail = listed.far_tail
        self._far_mass = tail.mass() if tail else 0.0
        # Each end has its own cumulative sum, so that a tiny tail keeps all its digits.
        from_left = _cumulative_sum(listed.weights)
        total = from_left[-1] / (1 - self._far_mass)
        self._mass_below = from_left / total
        self._mass_above = _cumulative_sum(listed.weights[::-1]) / total + self._far_mass
        probabilities = listed.weights / total

        least, greatest = _quantile_range(values, self._mass_below, np.array([0.25, 0.5, 0.75]))
        self.median_range = (float(least[1]), float(greatest[1]))
        self._centre = least[1] / 2 + greatest[1] / 2 if centre is None else centre
        spread = greatest[2] / 2 - least[0] / 2
        if spread == 0:
            spread = (probabilities * np.abs(values - self._centre)).sum()
        self.unit = float(2 ** np.floor(np.log2(spread))) if spread > 0 else 1.0
        self.median = float(listed.loc + self._centre)
        self._z = self._standardised(values)
        self.support = np.array([self._z[0], np.inf if tail else self._z[-1]])

        self.atoms = (self._z, probabilities)
        if tail:
            log_values, weights = tail.quadrature()
            far_probabilities = tail.density(log_values) * weights
            is_kept = far_probabilities > 0
            self.atoms = (
                np.append(self._z, self._standardised(np.exp(log_values[is_kept]))),
                np.append(probabilities, far_probabilities[is_kept]),
            )

    def _standardised(self, values: Floats) -> Floats:
        return values / self.unit - self._centre / self.unit

    def midpoint(self, least: Values, greatest: Values) -> Values:
        """Return the middle of a range of quantiles, and note it if the range is not one point."""
        if np.any(greatest - least > _SAME_VALUE):
            self.has_taken_midpoint = True
        return least / 2 + greatest / 2

    def quantile(self, level: Values) -> Values:
        """Return the quantile of Z at each level, or the midpoint where it is not unique."""
        self._refuse_far_levels(level)
        middle: Values = self.midpoint(*_quantile_range(self._z, self._mass_below, level))
        return middle

    def cdf(self, z: Values) -> Values:
        """Return P(Z ≤ z)."""
        values, probabilities = self.atoms
        level: Any = _cumulative_sum(probabilities)[np.searchsorted(values, z, side="right")]
        return level

    def fast_cdf(self, z: Floats) -> Floats:
        """Return P(Z ≤ z)."""
        return self.cdf(z)

    def logpdf(self, z: Values) -> Values:
        """Refuse, because there is no density."""
        raise InputError("a discrete distribution has no density; use a continuous one")

    def half_width_of_mass(self, mass: float) -> float:
        """Return the quantile of |Z| at the level `mass`."""
        return self.quantile_of_distance(mass, -np.inf, np.inf)

    def quantile_of_distance(self, level: float, low: float, high: float) -> float:
        """Return a quantile of |Z| given that low < Z ≤ high, or NaN if no atom lies there."""
        values, probabilities = self.atoms
        is_inside = (values > low) & (values <= high)
        if not is_inside.any():
            return np.nan
        distances = np.abs(values[is_inside])
        order = np.argsort(distances, kind="stable")
        mass_within = _cumulative_sum(probabilities[is_inside][order])
        least, greatest = _quantile_range(distances[order], mass_within / mass_within[-1], level)
        return float(self.midpoint(least, greatest))

    def index_of_tail(self, side: int) -> float:
        """Return the index of one tail, which is inf unless the tail falls like a power."""
        tail = self.listed.far_tail
        return tail.exponent if tail and side > 0 else np.inf

    def expect(
        self, function: Integrand, degree: float, jumps: Iterable[float] = (), trim: int = 0
    ) -> float:
        """Return ∫ function(Q(u), u)·(4u(1 − u))^trim du, or ±inf if it diverges.

        The function must grow like |z|^degree in the tails, and be smooth in u between the levels
        in `jumps`. An atom whose step spans a jump is thus shared between the two sides.
        """
        levels = np.array(list(jumps), dtype=float)
        self._refuse_far_levels(levels[levels < 1])
        with np.errstate(all="ignore"):
            far_part = self._integrate_far_tail(function, degree, trim)
            if not np.isfinite(far_part):
                return far_part
            lower_half = self._integrate_half(function, levels, trim, side=-1)
            upper_half = self._integrate_half(function, levels, trim, side=1)
        parts = np.concatenate([lower_half, upper_half, [far_part]])
        total = float(parts.sum())
        return 0.0 if abs(total) < _CANCELLATION * np.abs(parts).sum() else total

    def _integrate_half(self, function: Integrand, jumps: Floats, trim: int, side: int) -> Floats:
        """Return the parts of `expect` from the levels below ½ (side −1) or above it (side +1).

        The variable of integration is the mass beyond a level, which is u or 1 − u.
        """
        steps = self._mass_below if side < 0 else self._mass_above
        values = self._z if side < 0 else self._z[::-1]
        cuts = np.concatenate([steps, _LEVEL_GRID, jumps if side < 0 else 1 - jumps, [0.5]])
        knots = np.sort(cuts[(cuts >= steps[0]) & (cuts <= 0.5)], kind="stable")
        starts = knots[:-1]
        widths = np.diff(knots)
        z = values[np.searchsorted(steps, starts, side="right") - 1]
        parts = np.zeros_like(widths)
        for node, weight in zip(*roots_sh_legendre(_GAUSS_NODES), strict=True):
            beyond = starts + node * widths
            integrand = function(z, beyond if side < 0 else 1 - beyond)
            if trim:
                integrand = integrand * (4 * beyond * (1 - beyond)) ** trim
            parts += weight * integrand
        return parts * widths

    def _integrate_far_tail(self, function: Integrand, degree: float, trim: int) -> float:
        """Return the part of `expect` beyond the listed atoms, as an integral over t = ln k.

        For a tail with the index α, the integrand falls like exp(−rate·t), where the rate is
        α(trim + 1) − degree. Its remainder beyond the last node is its value there over the rate.
        """
        tail = self.listed.far_tail
        if tail is None:
            return 0.0
        log_values, weights = tail.quadrature()
        z = self._standardised(np.exp(log_values))
        rate = tail.exponent * (trim + 1) - degree
        if rate <= TAIL_INDEX_ACCURACY * (trim + 1):
            return float(function(z[-1:], np.ones(1))[0] * np.inf)
        beyond = tail.mass_beyond(log_values)
        density = tail.density(log_values) * (4 * beyond * (1 - beyond)) ** trim
        integrand = np.where(density > 0, function(z, 1 - beyond) * density, 0)
        return float((integrand * weights).sum() + integrand[-1] / rate)

    def _refuse_far_levels(self, level: float | Floats) -> None:
        if self._far_mass and np.any(level > 1 - self._far_mass - LEVEL_ACCURACY):
            raise InputError(
                "the quantile lies too far out in this discrete distribution's heavy tail to be "
                "exact; use a level of at most 0.999"
            )


def _cumulative_sum(weights: Floats) -> Floats:
    """Return 0 and the running totals. Extended precision keeps a million roundings harmless."""
    return np.append(0, np.cumsum(weights, dtype=np.longdouble)).astype(float)


def _quantile_range(values: Floats, cumulative: Floats, level: float | Floats) -> tuple[Any, Any]:
    """Return the least and the greatest quantile at each level, given `_cumulative_sum`."""
    ends_of_steps = cumulative[1:-1]
    least = np.searchsorted(ends_of_steps, level - LEVEL_ACCURACY)
    greatest = np.searchsorted(ends_of_steps, level + LEVEL_ACCURACY)
    return values[least], values[greatest]
