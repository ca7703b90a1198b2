"""Elamir's MAD moments."""

from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Ramp, Term, quantile_step
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import moments_and_ratios
from madmoments.moments.statistics.medad import Median, Sliced
from madmoments.moments.statistics.slices import Slice, literal_slices, slices

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


class MAD(Sliced):
    """Δ_r = Σ_a (−1)^(a+1) E[|X − M|·1{slice a}] = ∫ J(u)(Q(u) − M) du, for a J of ±1."""

    def sample_value(self, batch: SortedBatch) -> Floats:
        total = np.zeros(batch.size)
        if not self.is_literal:
            parts = (piece.sign * _sum_over(batch.deviations, piece) for piece in self.pieces)
            return sum(parts, total) / batch.n
        for sign, inside in literal_slices(batch, self.order):
            total += sign * np.where(inside, np.abs(batch.deviations), 0).sum(axis=1) / batch.n
        return total

    def population_value(self, law: "StandardisedDistribution") -> float:
        return law.expect(lambda z, u: z * self.weight(u), 1, self.edges)

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """L(z) − E L(X) − IF_½(z)·∫J. At even orders ∫J = 0, and no density is needed."""
        ramp = Ramp(self._primitive, self._slopes, self.edges)
        area = sum(piece.sign * (piece.high - piece.low) for piece in self.pieces)
        return [ramp, quantile_step(distribution, 0.5, -area)] if self.order % 2 else [ramp]

    @property
    def pieces(self) -> list[Slice]:
        """On each, J is the slice's sign times the sign of u − ½."""
        pieces = []
        for piece in slices(self.order):
            start, stop, b, sign = piece
            if piece.side:
                pieces.append(Slice(start, stop, b, sign * piece.side))
            else:
                pieces += [Slice(2 * start, b, 2 * b, -sign), Slice(b, 2 * stop, 2 * b, sign)]
        return pieces

    @property
    def edges(self) -> list[float]:
        return [piece.low for piece in self.pieces[1:]]

    def weight(self, level: Floats) -> Floats:
        return np.array([piece.sign for piece in self.pieces])[np.searchsorted(self.edges, level)]

    def _slopes(self, n: int) -> Floats:
        """J at the levels 1/n … (n − 1)/n."""
        stops = [min(piece.stop * n // piece.parts, n - 1) for piece in self.pieces]
        return np.repeat([float(piece.sign) for piece in self.pieces], np.diff(stops, prepend=0))

    def _primitive(self, law: "StandardisedDistribution", z: Floats) -> Floats:
        # The outer slices also take points beyond the support.
        ends = [-np.inf, *law.quantile(np.array(self.edges)), np.inf]
        return np.sum([p.sign * z.clip(ends[i], ends[i + 1]) for i, p in enumerate(self.pieces)], 0)


def _sum_over(values: Floats, piece: Slice) -> Floats:
    """The sum of the values in a piece, each counted by its share that lies inside."""
    n, parts = values.shape[1], piece.parts
    start, stop = piece.start * n, piece.stop * n
    first, last = start // parts, (stop - 1) // parts
    if first == last:
        return values[:, first] * ((stop - start) / parts)
    return (
        values[:, first] * (((first + 1) * parts - start) / parts)
        + values[:, first + 1 : last].sum(axis=1)
        + values[:, last] * ((stop - last * parts) / parts)
    )


STATISTICS = [
    Median("delta1", "δ₁", "MAD", 1),
    *moments_and_ratios(MAD("delta2", "δ₂", "MAD", 2, required_moment=1), "gamma3", "γ₃", limit=1),
]
