"""Elamir's MAD (mean absolute deviation) moments δ_r and their ratios γ_r = δ_r / δ_2.

Users find them by name in `table.py`. The moment of order r is written δ_r for a sample and Δ_r for
a distribution. M is the median, F the distribution function and Q the quantile function. A "level"
is a probability u = F(x).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Ramp, Term, quantile_step
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import moments_and_ratios
from madmoments.moments.statistics.medad import Median, SlicedMoment
from madmoments.moments.statistics.slices import Slice, literal_slices, slices

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


class MAD(SlicedMoment):
    """The moment Δ_r = Σ_a s_a·E[|X − M|·1{X in slice a}], over the r − 1 quantile slices.

    The slices have equal probability and are numbered a = 0 … r − 2 from the left. The sign s_a is
    (−1)^(a+1), except at order 2, where Δ_2 = E|X − M|.

    Equivalently Δ_r = ∫ J(u)(Q(u) − M) du, where the weight function J(u) is the sign of the slice
    that holds the level u, times the sign of u − ½. The code uses this second form, except for
    samples that are cut by the "literal" convention of `slices.py`.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        total = np.zeros(batch.size)
        if self.is_literal:
            # Each value belongs wholly to one slice, as in the notation of Elamir's paper.
            for sign, inside in literal_slices(batch, self.order):
                total += sign * np.where(inside, np.abs(batch.deviations), 0).sum(axis=1) / batch.n
            return total
        for piece in self.pieces:
            total += piece.sign * _sum_within(batch.deviations, piece)
        return total / batch.n

    def population_value(self, distribution: StandardisedDistribution) -> float:
        if self.is_literal and distribution.atoms is not None:
            # Literal slices keep each atom whole, where balanced ones share it.
            ends = self.literal_edges(distribution)
            signs = np.array([piece.sign for piece in slices(self.order)])
            return distribution.expect(
                lambda z, _: np.abs(z) * signs[np.searchsorted(ends, z)], degree=1
            )
        # A standardised distribution has the median 0, so z is already Q(level) − M.
        return distribution.expect(
            lambda z, level: z * self.weight(level), degree=1, jumps=self.edges
        )

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """The influence of a point z is L(z) − E L(X) − IF_½(z)·∫J.

        Here L is an antiderivative of J(F(z)), and IF_½ is the influence function of the median.
        """
        ramp = Ramp(self._antiderivative, slopes=self._slopes, edges=self.edges)
        if self.order % 2 == 0:
            return [ramp]  # ∫J = 0, so the density at the median is not needed
        integral_of_weight = sum(piece.sign * (piece.high - piece.low) for piece in self.pieces)
        return [ramp, quantile_step(distribution, level=0.5, factor=-integral_of_weight)]

    @property
    def pieces(self) -> list[Slice]:
        """The ranges of levels on which J is constant, each with that constant as its sign.

        They are the slices, except that a slice across the median is cut in two there. A
        `Slice` runs from the level start/parts to stop/parts. Its `side` is −1 below the median,
        +1 above it and 0 across it.
        """
        pieces = []
        for quantile_slice in slices(self.order):
            start, stop, parts, sign = quantile_slice
            if quantile_slice.side:
                pieces.append(Slice(start, stop, parts, sign * quantile_slice.side))
            else:
                # Over the denominator 2·parts, the median's level ½ has the numerator `parts`.
                pieces.append(Slice(2 * start, parts, 2 * parts, -sign))
                pieces.append(Slice(parts, 2 * stop, 2 * parts, sign))
        return pieces

    @property
    def edges(self) -> list[float]:
        """The levels at which one piece ends and the next begins."""
        return [piece.low for piece in self.pieces[1:]]

    def weight(self, level: Floats) -> Floats:
        """Return J(level)."""
        signs = np.array([piece.sign for piece in self.pieces])
        return signs[np.searchsorted(self.edges, level)]

    def _slopes(self, n: int) -> Floats:
        """Return the slope of L in each of the n − 1 gaps between n sorted values.

        The slope in the k-th gap is J(k/n). A level on an edge belongs to the lower piece.
        """
        stops = [min(piece.stop * n // piece.parts, n - 1) for piece in self.pieces]
        return np.repeat([float(piece.sign) for piece in self.pieces], np.diff(stops, prepend=0))

    def _antiderivative(self, distribution: StandardisedDistribution, z: Floats) -> Floats:
        """Return L(z), which is continuous and has the slope J on each piece."""
        # The outer pieces also take points beyond the support.
        ends = [-np.inf, *distribution.quantile(np.array(self.edges)), np.inf]
        terms = [piece.sign * z.clip(ends[i], ends[i + 1]) for i, piece in enumerate(self.pieces)]
        return np.sum(terms, axis=0)


def _sum_within(values: Floats, piece: Slice) -> Floats:
    """Sum each sorted row over a range of levels.

    Ranks count from 0, and the value of rank i covers the levels from i/n to (i + 1)/n. A value on
    an edge of the range counts by the share of its levels that lies inside.
    """
    n = values.shape[1]
    parts = piece.parts
    # Levels are multiplied by n·parts to make them whole numbers. The value of rank i then covers
    # the range from i·parts to (i + 1)·parts.
    start = piece.start * n
    stop = piece.stop * n
    first_rank = start // parts
    last_rank = (stop - 1) // parts
    if first_rank == last_rank:
        return values[:, first_rank] * ((stop - start) / parts)
    first_share = ((first_rank + 1) * parts - start) / parts
    last_share = (stop - last_rank * parts) / parts
    return (
        values[:, first_rank] * first_share
        + values[:, first_rank + 1 : last_rank].sum(axis=1)
        + values[:, last_rank] * last_share
    )


_SCALE = MAD("delta2", symbol="δ₂", system="MAD", order=2, required_moment=1)

STATISTICS = [
    Median("delta1", symbol="δ₁", system="MAD", order=1),
    # These are δ₂, and δ_r and γ_r from order 3 to the highest named order. Every |γ_r| ≤ 1.
    *moments_and_ratios(_SCALE, "gamma3", "γ₃", bound=1),
]
