"""Hosking's L-moments."""

from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from madmoments.moments.sorted import Floats, Sorted
from madmoments.moments.statistic import Statistic, moments_and_ratios
from madmoments.moments.systems.classical import Mean
from madmoments.moments.terms import Distribution, Ramp, Term

if TYPE_CHECKING:
    from madmoments.moments.law import Law


class LMoment(Statistic):
    """λ_r = ∫ J(u)Q(u) du, where J is the shifted Legendre polynomial of degree r − 1."""

    def of_sample(self, batch: Sorted) -> Floats:
        return (batch.deviations * _sample_weights(batch.n, self.order)).mean(axis=1)

    def of_law(self, law: "Law") -> float:
        return law.expect(lambda z, u: z * self.weight(u), 1)

    def influence(self, distribution: Distribution) -> list[Term]:
        return [Ramp(self._primitive, self.weight)]

    def weight(self, level: Floats) -> Floats:
        from scipy.special import eval_sh_legendre

        return eval_sh_legendre(self.order - 1, level)

    def _primitive(self, law: "Law", z: Floats) -> Floats:
        """∫ J(F(t)) dt from 0 to each z, with t = sinh v to reach far tails."""
        from scipy.special import expit, roots_sh_legendre

        finite = np.isfinite(z)
        ends = np.arcsinh(np.where(finite, z, 0))
        # Between knots this close the integrand is nearly a polynomial: one fixed rule serves.
        mesh = np.arcsinh(law.quantile(expit(np.linspace(-14, 14, 20 * self.order + 1))))
        corners = np.arcsinh(law.support[np.isfinite(law.support)])
        far = np.arange(np.floor(ends.min(initial=0)), ends.max(initial=0))
        knots = np.unique(np.concatenate([ends.ravel(), mesh, corners, far, [0]]))
        nodes, weights = roots_sh_legendre(10)
        v = knots[:-1, None] + np.diff(knots)[:, None] * nodes
        integrand = self.weight(law.cdf(np.sinh(v))) * np.cosh(v)
        parts, zero = np.diff(knots) * (integrand @ weights), int(np.searchsorted(knots, 0))
        # Summed outwards, so that a huge far part cannot swamp the near ones.
        table = np.concatenate([-np.cumsum(parts[:zero][::-1])[::-1], [0], np.cumsum(parts[zero:])])
        at_infinity = z * np.sign(z) ** (self.order - 1)
        return np.where(finite, table[np.searchsorted(knots, ends)], at_infinity)


@lru_cache(maxsize=4)
def _sample_weights(n: int, order: int) -> Floats:
    """Weights of the unbiased L-moment: a discrete Legendre polynomial, 1 at the maximum."""
    x: Any = np.arange(1 - n, n, 2, dtype=float)
    if order**2 > 4 * n:  # the recurrence loses digits at high orders
        x = np.array([Fraction(value) for value in x])
    before, weights = x * 0 + 1, x / (n - 1)
    for k in range(1, order - 1):
        following = ((2 * k + 1) * x * weights - k * (n + k) * before) / ((k + 1) * (n - 1 - k))
        before, weights = weights, following
    return weights.astype(float)


STATISTICS = [
    Mean("l1", "ℓ₁", "L-moment", 1, growth=1),
    *moments_and_ratios(LMoment("l2", "ℓ₂", "L-moment", 2, growth=1), "tau3", "τ₃"),
]
