"""Population influence functions and asymptotic variances; docs/theory.md derives them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, roots_sh_legendre

from madmoments.errors import InputError
from madmoments.moments.law import Integrand, Law
from madmoments.moments.population import moment, reach
from madmoments.moments.slices import Piece, edges, mad_weights, weight
from madmoments.moments.sorted import Floats
from madmoments.moments.statistics import Statistic, System, parse
from madmoments.moments.steps import steps


def influence(dist: Any, statistic: str) -> Callable[[ArrayLike], Any]:
    """The influence function z ↦ d/dε T((1 − ε)F + ε·δ_z) at ε = 0; NaN where T(F) is not finite.

    >>> from scipy import stats
    >>> influence(stats.norm(), "median")([-9, 9]).round(4).tolist()
    [-1.2533, 1.2533]
    """
    law = Law(dist)
    curve = _curve(law, parse(statistic))

    def at(z: ArrayLike) -> Any:
        standard = (np.asarray(z, dtype=float) - law.median) / law.unit
        with np.errstate(all="ignore"):
            values = curve.at(standard, law.cdf(standard)) * curve.unit
        return np.where(np.isnan(standard), np.nan, values)[()]

    return at


def asymptotic_variance(dist: Any, statistic: str) -> float:
    """E[IF²], the limit of n times the variance; inf or NaN where the tails are too heavy.

    >>> from scipy import stats
    >>> round(asymptotic_variance(stats.norm(), "delta3"), 4)  # π/2 − 1
    0.5708
    """
    law, parsed = Law(dist), parse(statistic)
    curve = _curve(law, parsed)
    variance = law.expect(lambda z, u: curve.at(z, u) ** 2, 2 * parsed.growth, curve.jumps)
    return variance * curve.unit**2


class _Curve(NamedTuple):
    at: Integrand
    jumps: list[float]
    unit: float = 1.0


class _ExactDensity(NamedTuple):
    law: Law

    def at(self, level: float) -> float:
        density = np.exp(self.law.logpdf(self.law.quantile(level) if 0 < level < 1 else np.inf))
        if 0 < level < 1 and not 1e-9 < density < np.inf:
            raise InputError(
                f"there is no influence function: the density at the {level:.3g} quantile "
                "must be positive and finite"
            )
        return float(density)

    def band(self, piece: Piece) -> tuple[float, float]:
        y = reach(self.law, 0.5 / piece.parts)
        return self.law.cdf(-y), self.law.cdf(y)


def _curve(law: Law, statistic: Statistic) -> _Curve:
    system, order, is_ratio = statistic
    if statistic.growth and not law.has_moment(statistic.growth):
        return _Curve(lambda z, _: np.full_like(z, np.nan), [])
    top = _moment_curve(law, system, order)
    if not is_ratio:
        return top._replace(unit=law.unit)
    bottom, scale = _moment_curve(law, system, 2), moment(law, system, 2)
    power = order if system == "classical" else 1
    share = power * moment(law, system, order) / scale
    return _Curve(
        lambda z, u: (top.at(z, u) - share * bottom.at(z, u)) / scale**power,
        top.jumps + bottom.jumps,
    )


def _moment_curve(law: Law, system: System, order: int) -> _Curve:
    jumps = steps(_ExactDensity(law), system, order)
    levels = [step.level for step in jumps]
    growth = Statistic(system, order).growth
    if not growth:
        return _Curve(lambda _, u: np.sum([step(u) for step in jumps], axis=0), levels)
    levels += edges(system, order)
    smooth = _uncentred(law, system, order)
    mean = law.expect(lambda z, _: smooth(z), growth, levels)
    return _Curve(lambda z, u: smooth(z) - mean + sum(step(u) for step in jumps), levels)


def _uncentred(law: Law, system: System, order: int) -> Callable[[Floats], Floats]:
    """The continuous part of an influence function, up to a constant."""
    if order == 1:
        return lambda z: z
    if system == "mad":
        ends = [(p.sign, *_slice_ends(law, p)) for p in mad_weights(order)]
        return lambda z: np.sum([sign * np.clip(z, a, b) for sign, a, b in ends], axis=0)
    if system == "lmoment":
        return lambda z: _lmoment_primitive(law, order, z)
    mean = moment(law, system, 1)
    if order == 2:
        sd = moment(law, system, 2)
        return lambda z: (z - mean) ** 2 / (2 * sd)
    previous = moment(law, system, 2) ** 2 if order == 3 else moment(law, system, 3)
    return lambda z: (z - mean) ** order - order * previous * z


def _slice_ends(law: Law, piece: Piece) -> tuple[float, float]:
    # The outer slices also take points beyond the support.
    return (
        law.quantile(piece.low) if piece.low > 0 else -np.inf,
        law.quantile(piece.high) if piece.high < 1 else np.inf,
    )


def _lmoment_primitive(law: Law, order: int, z: Floats) -> Floats:
    """∫ J(F(t)) dt from 0 to each z, with t = sinh v to reach far tails."""
    finite = np.isfinite(z)
    ends = np.arcsinh(np.where(finite, z, 0))
    # Between knots this close the integrand is nearly a polynomial, so one fixed rule serves.
    mesh = np.arcsinh(law.quantile(expit(np.linspace(-14, 14, 20 * order + 1))))
    corners = np.arcsinh(law.support[np.isfinite(law.support)])
    far = np.arange(np.floor(ends.min(initial=0)), ends.max(initial=0))
    knots = np.unique(np.concatenate([ends.ravel(), mesh, corners, far, [0]]))
    nodes, weights = roots_sh_legendre(10)
    v = knots[:-1, None] + np.diff(knots)[:, None] * nodes
    integrand = weight("lmoment", order, law.cdf(np.sinh(v))) * np.cosh(v)
    parts, zero = np.diff(knots) * (integrand @ weights), int(np.searchsorted(knots, 0))
    # Summed outwards, so that a huge far part cannot swamp the near ones.
    table = np.concatenate([-np.cumsum(parts[:zero][::-1])[::-1], [0], np.cumsum(parts[zero:])])
    at_infinity = z * np.sign(z) ** (order - 1)
    return np.where(finite, table[np.searchsorted(knots, ends)], at_infinity)
