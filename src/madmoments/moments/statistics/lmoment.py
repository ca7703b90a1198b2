"""Hosking's L-moments, and Elamir and Seheult's (2003) trimmed L-moments."""

import re
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import comb, perm
from typing import TYPE_CHECKING, Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.inputs import VALUES_PER_BATCH
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Ramp, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import (
    MAX_NAMED_ORDER,
    Ratio,
    Statistic,
    moments_and_ratios,
    of_order,
)
from madmoments.moments.statistics.classical import Mean

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


class LMoment(Statistic):
    """λ_r = (1/r) Σ_k (−1)^k C(r − 1, k) E X_(r+t−k : r+2t), where t is the trim.

    That is ∫ J(u)Q(u) du, for J(u) = (u(1 − u))^t times a Jacobi polynomial of degree r − 1.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        kept = slice(self.trim, batch.n - self.trim)
        weights = _sample_weights(batch.n, self.order, self.trim)[kept]
        moment = (batch.deviations[:, kept] * weights).sum(axis=1) / batch.n
        return moment + batch.median if self.order == 1 else moment

    def population_value(self, law: "StandardisedDistribution") -> float:
        return law.expect(lambda z, u: z * self._polynomial(u), 1, trim=self.trim)

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        # With the weights of a sample one smaller, the influence values are the jackknife's.
        return [Ramp(self._primitive, lambda n: _sample_weights(n - 1, self.order, self.trim))]

    def _polynomial(self, level: Floats) -> Floats:
        """J(u) / (4u(1 − u))^t."""
        from scipy.special import eval_jacobi

        r, t = self.order, self.trim
        factor = perm(r + 2 * t, t + 1) / (r * perm(r + t - 1, t) * 4**t)
        return factor * eval_jacobi(r - 1, t, t, 2 * level - 1)

    def _primitive(self, law: "StandardisedDistribution", z: Floats) -> Floats:
        """∫ J(F(s)) ds from 0 to each z, with s = sinh v to reach far tails."""
        from scipy.special import expit, roots_sh_legendre

        index = np.where(z < 0, law.index_of_tail(-1), law.index_of_tail(1))
        diverges = np.isinf(z) & (index <= 1 / self.trim + 1e-7 if self.trim else True)
        ends = np.arcsinh(np.nan_to_num(np.where(diverges, 0, z), posinf=1e150, neginf=-1e150))
        # Between knots this close the integrand is nearly a polynomial: one fixed rule serves.
        logits = np.linspace(-14, 14, 20 * (self.order + self.trim) + 1)
        mesh = np.arcsinh(law.quantile(expit(logits)))
        corners = np.arcsinh(law.support[np.isfinite(law.support)])
        far = np.arange(np.floor(ends.min(initial=0)), ends.max(initial=0))
        knots = np.unique(np.concatenate([ends.ravel(), mesh, corners, far, [0]]))
        nodes, weights = roots_sh_legendre(10)
        v = knots[:-1, None] + np.diff(knots)[:, None] * nodes
        level = law.level(np.sinh(v))
        integrand = self._polynomial(level) * np.cosh(v)
        if self.trim:
            integrand *= law.trimming(np.sinh(v), level) ** self.trim
        parts, zero = np.diff(knots) * (integrand @ weights), int(np.searchsorted(knots, 0))
        # Summed outwards, so that a huge far part cannot swamp the near ones.
        table = np.concatenate([-np.cumsum(parts[:zero][::-1])[::-1], [0], np.cumsum(parts[zero:])])
        at_infinity = z * np.sign(z) ** (self.order - 1)
        return np.where(diverges, at_infinity, table[np.searchsorted(knots, ends)])


def _sample_weights(n: int, order: int, trim: int) -> Floats:
    """n times each order statistic's weight in the unbiased L-moment."""
    if n <= VALUES_PER_BATCH:
        return _kept_weights(n, order, trim)
    weights = np.empty(n)  # too large to keep
    for start in range(0, n, VALUES_PER_BATCH):
        stop = min(n, start + VALUES_PER_BATCH)
        weights[start:stop] = _weights(n, order, trim, np.arange(start, stop))
    return weights


@lru_cache(maxsize=32)
def _kept_weights(n: int, order: int, trim: int) -> Floats:
    return _weights(n, order, trim, np.arange(n))


def _weights(n: int, r: int, t: int, ranks: Any) -> Floats:
    """At the rank x + t, a constant times C(x + t, t)·C(N − x + t, t)·P_(r−1)(2x − N).

    Here x runs to N = n − 1 − 2t. The Hahn polynomials P are 1 at x = N, and
    (2k + 2t + 1)·y·P_k = (k + 2t + 1)(N − k)·P_(k+1) + k(k + n)·P_(k−1).
    """
    last, centred = n - 1 - 2 * t, 2.0 * ranks - (n - 1)
    y: Any = centred
    if r**2 > 4 * (last + 1):  # the recurrence loses digits at high orders
        y = np.array([Fraction(value) for value in y])
    before, hahn = 0, y * 0 + 1
    for k in range(r - 1):
        following = (2 * k + 2 * t + 1) * y * hahn - k * (k + n) * before
        before, hahn = hahn, following / ((k + 2 * t + 1) * (last - k))
    weights = hahn.astype(float)
    constant = Fraction(n * comb(n - t - 1, r + t - 1), r * comb(n, r + 2 * t) * comb(last + t, t))
    for j in range(1, t + 1):  # (x + j)(N − x + j)/j², in two factors that cannot overflow
        weights *= (last + 2 * j - centred) * (last + 2 * j + centred) / (last + 2 * j) ** 2
        constant *= Fraction(last + 2 * j, 2 * j) ** 2
    return weights * float(constant)


def lookup(name: str) -> Statistic | None:
    """The trimmed L-moment or ratio of a name such as `l1_t1` or `tau3_t2`."""
    if not (match := re.fullmatch(r"(l|tau)([1-9][0-9]{0,2})_t([1-9][0-9]{0,2})", name)):
        return None
    stem, order, trim = match[1], int(match[2]), int(match[3])
    if max(order, trim) > MAX_NAMED_ORDER or (stem == "tau" and order < 3):
        return None
    about = f"L-moment, trim {trim}", 2, 1 / (trim + 1)
    scale = LMoment(f"l2_t{trim}", f"ℓ₂({trim})", *about, trim=trim)
    if stem == "l":
        return of_order(scale, order)
    ratio = Ratio(f"tau3_t{trim}", f"τ₃({trim})", *about, trim=trim, top=scale, bottom=scale)
    return of_order(replace(ratio, is_bounded=True), order)


STATISTICS = [
    Mean("l1", "ℓ₁", "L-moment", 1, required_moment=1),
    *moments_and_ratios(LMoment("l2", "ℓ₂", "L-moment", 2, required_moment=1), "tau3", "τ₃"),
]
