"""Population influence functions and asymptotic variances; docs/theory.md derives them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Floats
from madmoments.distributions.standardised import Integrand, StandardisedDistribution
from madmoments.errors import InputError
from madmoments.moments.intervals.influence_terms import Ramp, Step
from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.slices import Slice
from madmoments.moments.statistics.table import find_statistic


def influence(dist: Any, statistic: str) -> Callable[[ArrayLike], Any]:
    """The influence function z ↦ d/dε T((1 − ε)F + ε·δ_z) at ε = 0; NaN where T(F) is not finite.

    References
    ----------
    Hampel (1974). docs/theory.md, "Influence functions", derives them.

    Examples
    --------
    >>> from scipy import stats
    >>> influence(stats.norm(), "median")([-9, 9]).round(4).tolist()
    [-1.2533, 1.2533]
    """
    law = StandardisedDistribution(dist)
    curve = _curve(law, find_statistic(statistic))

    def at(z: ArrayLike) -> Any:
        standard = (np.asarray(z, dtype=float) - law.median) / law.unit
        with np.errstate(all="ignore"):
            values = curve.at(standard, law.cdf(standard)) * curve.unit
        return np.where(np.isnan(standard), np.nan, values)[()]

    return at


def asymptotic_variance(dist: Any, statistic: str) -> float:
    """E[IF²], the limit of n times the variance; inf or NaN where the tails are too heavy.

    References
    ----------
    docs/theory.md, "Variances", also for why this is not the K of Elamir's Theorem 4.

    Examples
    --------
    >>> from scipy import stats
    >>> round(asymptotic_variance(stats.norm(), "delta3"), 4)  # π/2 − 1
    0.5708
    """
    law, parsed = StandardisedDistribution(dist), find_statistic(statistic)
    curve = _curve(law, parsed)
    degree = 2 * parsed.influence_growth(law.tail_index)
    variance = law.expect(lambda z, u: curve.at(z, u) ** 2, degree, curve.jumps)
    return variance * curve.unit**2


class _Curve(NamedTuple):
    at: Integrand
    jumps: list[float]
    unit: float = 1.0


class _Exact(NamedTuple):
    law: StandardisedDistribution

    def value(self, statistic: Statistic) -> float:
        return statistic.population_value(self.law)

    def density(self, level: float) -> float:
        density = np.exp(self.law.logpdf(self.law.quantile(level) if 0 < level < 1 else np.inf))
        if 0 < level < 1 and not 1e-9 < density < np.inf:
            raise InputError(
                f"there is no influence function: the density at the {level:.3g} quantile "
                "must be positive and finite"
            )
        return float(density)

    def band(self, piece: Slice) -> tuple[float, float]:
        y = self.law.reach(0.5 / piece.parts)
        return self.law.cdf(-y), self.law.cdf(y)


def _curve(law: StandardisedDistribution, statistic: Statistic) -> _Curve:
    if statistic.required_moment and not law.has_moment(statistic.required_moment):
        return _Curve(lambda z, _: np.full_like(z, np.nan), [])
    terms = statistic.influence(_Exact(law))
    if not terms:
        raise InputError(f"the influence function of {statistic.name} is not available")
    steps = [term for term in terms if isinstance(term, Step)]
    ramps = [term for term in terms if isinstance(term, Ramp)]
    jumps = [*(step.level for step in steps), *(edge for ramp in ramps for edge in ramp.edges)]

    def smooth(z: Floats, _: Floats) -> Any:
        return sum(ramp.height * ramp.primitive(law, z) for ramp in ramps)

    mean = law.expect(smooth, statistic.influence_growth(law.tail_index), jumps) if ramps else 0
    unit = 1.0 if statistic.is_ratio else law.unit
    return _Curve(lambda z, u: smooth(z, u) - mean + sum(step(u) for step in steps), jumps, unit)
