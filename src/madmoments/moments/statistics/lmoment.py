"""Hosking's L-moments, and Elamir and Seheult's (2003) trimmed L-moments, with their ratios.

Users find them by name in `table.py`. Throughout, r is the order, and the trim t is the number of
values at each end of a sorted sample that have no weight. An ordinary L-moment has t = 0. The ratio
τ_r is the moment of order r divided by that of order 2.

F is the distribution function and Q is the quantile function. A "level" is a probability u = F(x).
A tail has the index α if the probability beyond x falls like |x|^−α.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from math import comb, perm
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from madmoments.arrays import Floats, Indices
from madmoments.moments.inputs import VALUES_PER_BATCH
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Ramp, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import (
    MAX_NAMED_ORDER,
    Ratio,
    Statistic,
    moments_and_ratios,
    with_order,
)
from madmoments.moments.statistics.classical import Mean

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

# The influence function is an integral, which is computed in sections between points called knots.
_GAUSS_NODES = 10  # the number of Gauss–Legendre nodes in each section
_NEARLY_INFINITE = 1e150  # replaces an infinite limit of integration, if the integral converges


class LMoment(Statistic):
    """The L-moment λ_r = (1/r) Σ_k (−1)^k C(r − 1, k) E X_(r+t−k : r+2t), for k = 0 … r − 1.

    X_(i : m) is the i-th smallest of m independent draws. Equivalently λ_r = ∫ J(u)Q(u) du, where
    the weight function J(u) is (u(1 − u))^t times a Jacobi polynomial of degree r − 1.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        # The trimmed values are left out, since a weight of 0 times an infinite value is NaN.
        kept = slice(self.trim, batch.n - self.trim)
        weights = _sample_weights(batch.n, self.order, self.trim)[kept]
        moment = (batch.deviations[:, kept] * weights).sum(axis=1) / batch.n
        return moment + batch.median if self.order == 1 else moment

    def population_value(self, distribution: StandardisedDistribution) -> float:
        # `expect` multiplies by (4u(1 − u))^t, which turns the polynomial into J(u).
        return distribution.expect(
            lambda z, level: z * self._polynomial(level), degree=1, trim=self.trim
        )

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """The influence of a point z is L(z) − E L(X), where L(z) = ∫ J(F(s)) ds from 0 to z."""

        def slopes(n: int) -> Floats:
            # L needs a slope in each of the n − 1 gaps between sorted values. Taking the weights
            # for a sample of size n − 1 makes the estimated influence equal the jackknife's.
            return _sample_weights(n - 1, self.order, self.trim)

        return [Ramp(self._antiderivative, slopes)]

    def _polynomial(self, level: Floats) -> Floats:
        """Return J(u) / (4u(1 − u))^t at u = level: the weight without its trimming factor."""
        from scipy.special import eval_jacobi

        r, t = self.order, self.trim
        factor = perm(r + 2 * t, t + 1) / (r * perm(r + t - 1, t) * 4**t)
        return factor * eval_jacobi(r - 1, t, t, 2 * level - 1)

    def _antiderivative(self, distribution: StandardisedDistribution, z: Floats) -> Floats:
        """Return L(z) = ∫ J(F(s)) ds from 0 to each z.

        The substitution s = sinh v brings far tails within reach. Every z becomes a knot, so one
        cumulative sum of the integrals between knots gives all the results.
        """
        from scipy.special import roots_sh_legendre

        from madmoments.distributions.standardised import TAIL_INDEX_ACCURACY

        # A user may ask for the influence at z = ±inf. With no trim, L is infinite there.
        diverges = np.isinf(z)
        if self.trim:
            # J(F(s)) falls like |s|^−(tail index · t), whose integral may be finite.
            tail_index = np.where(
                z < 0, distribution.index_of_tail(-1), distribution.index_of_tail(1)
            )
            diverges = diverges & (tail_index <= 1 / self.trim + TAIL_INDEX_ACCURACY)
        finite_z = np.nan_to_num(
            np.where(diverges, 0, z), posinf=_NEARLY_INFINITE, neginf=-_NEARLY_INFINITE
        )
        ends = np.arcsinh(finite_z)
        knots = self._knots(distribution, ends)

        nodes, weights = roots_sh_legendre(_GAUSS_NODES)
        v = knots[:-1, None] + np.diff(knots)[:, None] * nodes
        level = distribution.fast_cdf(np.sinh(v))
        integrand = self._polynomial(level) * np.cosh(v)
        if self.trim:
            integrand *= distribution.trimming_factor(np.sinh(v), level) ** self.trim
        between_knots = np.diff(knots) * (integrand @ weights)

        # The sums run outwards from 0, so that a huge far part cannot swamp the near ones.
        zero = int(np.searchsorted(knots, 0))
        left_of_zero = -np.cumsum(between_knots[:zero][::-1])[::-1]
        right_of_zero = np.cumsum(between_knots[zero:])
        at_knots = np.concatenate([left_of_zero, [0], right_of_zero])
        # J is positive far to the right, and has the sign (−1)^(r−1) far to the left.
        at_infinity = z * np.sign(z) ** (self.order - 1)
        return np.where(diverges, at_infinity, at_knots[np.searchsorted(knots, ends)])

    def _knots(self, distribution: StandardisedDistribution, ends: Floats) -> Floats:
        """Return sorted values of v = arcsinh s that include 0 and all of `ends`.

        They lie so close that the integrand is nearly a polynomial between neighbours, and one
        fixed Gauss–Legendre rule is enough.
        """
        from scipy.special import expit

        # The levels run from about 1e-6 to 1 − 1e-6. A weight J of higher degree gets more of them.
        logits = np.linspace(-14, 14, 20 * (self.order + self.trim) + 1)
        quantiles = np.arcsinh(distribution.quantile(expit(logits)))
        ends_of_support = np.arcsinh(distribution.support[np.isfinite(distribution.support)])
        # Knots at the whole numbers keep the sections short beyond the outermost quantiles.
        whole_numbers = np.arange(np.floor(ends.min(initial=0)), ends.max(initial=0))
        return np.unique(
            np.concatenate([ends.ravel(), quantiles, ends_of_support, whole_numbers, [0]])
        )


def _sample_weights(n: int, order: int, trim: int) -> Floats:
    """Return n times the weight of each order statistic in the unbiased sample L-moment."""
    if n <= VALUES_PER_BATCH:
        return _cached_weights(n, order, trim)
    # These weights are too many to cache. Computing them in pieces keeps the temporaries small.
    weights = np.empty(n)
    for start in range(0, n, VALUES_PER_BATCH):
        stop = min(n, start + VALUES_PER_BATCH)
        weights[start:stop] = _weights_at_ranks(n, order, trim, np.arange(start, stop))
    return weights


@lru_cache(maxsize=32)
def _cached_weights(n: int, order: int, trim: int) -> Floats:
    return _weights_at_ranks(n, order, trim, np.arange(n))


def _weights_at_ranks(n: int, r: int, t: int, ranks: Indices) -> Floats:
    """Return n times the weights of the order statistics at these ranks, counted from 0.

    Write a rank as x + t, so that x runs from 0 to N = n − 1 − 2t over the values that trimming
    keeps, and let y = 2x − N be the centred rank. The weight is a constant times
    C(x + t, t)·C(N − x + t, t)·P_(r−1)(y). The P_k are Hahn polynomials, scaled to be 1 at x = N.
    They follow from P_0 = 1 and the recurrence

        (k + 2t + 1)(N − k)·P_(k+1) = (2k + 2t + 1)·y·P_k − k(k + n)·P_(k−1).
    """
    last = n - 1 - 2 * t  # N
    centred_ranks = 2.0 * ranks - (n - 1)
    y: NDArray[Any] = centred_ranks  # y may become fractions, while centred_ranks stays floats
    if r**2 > 4 * (last + 1):
        # At such high orders the recurrence loses digits, so it runs in exact fractions.
        y = np.array([Fraction(value) for value in y])
    previous = y * 0
    current = previous + 1
    for k in range(r - 1):
        right_side = (2 * k + 2 * t + 1) * y * current - k * (k + n) * previous
        previous = current
        current = right_side / ((k + 2 * t + 1) * (last - k))
    weights = current.astype(float)

    constant = Fraction(n * comb(n - t - 1, r + t - 1), r * comb(n, r + 2 * t) * comb(last + t, t))
    # The two binomial coefficients are the product over j of (x + j)(N − x + j)/j². To avoid
    # overflow, each factor is split into a float of at most 1 and an exact constant.
    for j in range(1, t + 1):
        width = last + 2 * j
        weights *= (width - centred_ranks) * (width + centred_ranks) / width**2
        constant *= Fraction(width, 2 * j) ** 2
    return weights * float(constant)


def lookup(name: str) -> Statistic | None:
    """Make the trimmed L-moment or ratio with a name such as "l1_t1" or "tau3_t2", or give None.

    The table calls this function because the pairs of an order and a trim are too many to list.
    """
    match = re.fullmatch(r"(l|tau)([1-9][0-9]{0,2})_t([1-9][0-9]{0,2})", name)
    if not match:
        return None
    is_ratio = match[1] == "tau"
    order = int(match[2])
    trim = int(match[3])
    if max(order, trim) > MAX_NAMED_ORDER or (is_ratio and order < 3):
        return None
    scale = LMoment(
        f"l2_t{trim}",
        symbol=f"ℓ₂({trim})",
        system=f"L-moment, trim {trim}",
        order=2,
        required_moment=1 / (trim + 1),  # the moment exists if E|X|^(1/(t + 1)) is finite
        trim=trim,
    )
    if not is_ratio:
        return with_order(scale, order)
    ratio_template = Ratio(
        f"tau3_t{trim}",
        symbol=f"τ₃({trim})",
        system=scale.system,
        order=3,
        required_moment=scale.required_moment,
        is_bounded=True,
        trim=trim,
        numerator=scale,  # `with_order` replaces this by the moment of the ratio's order
        denominator=scale,
    )
    return with_order(ratio_template, order)


_SCALE = LMoment("l2", symbol="ℓ₂", system="L-moment", order=2, required_moment=1)

STATISTICS = [
    Mean("l1", symbol="ℓ₁", system="L-moment", order=1, required_moment=1),
    # These are ℓ₂, and ℓ_r and τ_r from order 3 to the highest named order.
    *moments_and_ratios(_SCALE, "tau3", "τ₃"),
]
