"""The median, and Elamir's MedAD moments."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Step, Term, quantile_step
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic, moments_and_ratios
from madmoments.moments.statistics.slices import Slice, literal_slices, slices

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


class Median(Statistic):
    """M = Q(½). In a sample of even size, the midpoint of the two middle values."""

    def sample_value(self, batch: SortedBatch) -> Floats:
        return batch.median

    def population_value(self, law: "StandardisedDistribution") -> float:
        return 0.0

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        return [quantile_step(distribution, 0.5)]


@dataclass(frozen=True)
class Sliced(Statistic):
    """A signed sum over order − 1 quantile slices."""

    is_literal: bool = False

    def literal(self) -> Statistic:
        return replace(self, is_literal=self.order > 2)

    @property
    def direction(self) -> int:
        return slices(self.order)[-1].sign


class MedAD(Sliced):
    """Φ_r = Σ_a (−1)^(a+1) y_a, where y_a is the median of |X − M| within slice a."""

    def sample_value(self, batch: SortedBatch) -> Floats:
        total = np.zeros(batch.size)
        if not self.is_literal:
            return sum((p.sign * slice_median(batch, p) for p in slices(self.order)), total)
        for sign, inside in literal_slices(batch, self.order):
            ranked = np.sort(np.where(inside, np.abs(batch.deviations), np.nan), axis=1)
            row, count = np.arange(batch.size), inside.sum(axis=1)
            total += sign * (ranked[row, (count - 1) // 2] + ranked[row, count // 2]) / 2
        return total

    def population_value(self, law: "StandardisedDistribution") -> float:
        """On one side of M, y = |Q(middle level) − M|; across it, M ± y holds half the slice."""
        return sum(
            piece.sign
            * (abs(law.quantile(piece.middle)) if piece.side else law.reach(0.5 / piece.parts))
            for piece in slices(self.order)
        )

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """±(IF_p − IF_½) on one side; across M, (p − 1{|z − M| ≤ y} − (f₊ − f₋)IF_½)/(f₊ + f₋)."""
        found: list[Term] = []
        median_share: Any = 0.0
        for piece in slices(self.order):
            if piece.side:
                found.append(quantile_step(distribution, piece.middle, piece.sign * piece.side))
                median_share -= piece.sign * piece.side
            else:
                low, high = distribution.band(piece)
                left, right = distribution.density(low), distribution.density(high)
                height = piece.sign / (left + right)
                found += [Step(high, height), Step(low, -height)]
                median_share -= height * (right - left)
        return [*found, quantile_step(distribution, 0.5, median_share)]

    @property
    def breakdown(self) -> float | None:
        return 0.5 / (self.order - 1) if self.order > 2 else None


def slice_median(batch: SortedBatch, piece: Slice) -> Floats:
    """The median absolute deviation within one balanced slice."""
    n = batch.n
    ranks = (n - 1) // 2, n // 2
    if piece.side:
        places = [(piece.start * n + k) // piece.parts for k in ranks]
        middle = [batch.less_median(batch.rows[:, place]) for place in places]
    else:
        middle = _smallest_reaches(batch, piece, ranks)
    return np.abs(middle[0] / 2 + middle[-1] / 2)


def _smallest_reaches(batch: SortedBatch, piece: Slice, ranks: tuple[int, int]) -> list[Floats]:
    """The absolute deviations of two neighbouring ranks (from 0), in a slice across the median.

    The k + 1 points nearest the median are neighbours, so that of rank k is the least reach
    max(M − first, last − M) of any window of k + 1 points. As the window slides, its reach falls
    and then rises: bisection finds the turn. Positions count each value b times.
    """
    n, b, flat = batch.n, piece.parts, batch.rows.ravel()
    start, row_starts = piece.start * n, np.arange(0, flat.size, n)
    lower, upper = batch.middle
    count = (start + n - 1 - ranks[0]) // b - start // b + 1  # of the values that can open one
    turn, ends = row_starts + start // b, flat[ranks[0] // b :]
    while count > 1:
        trial = turn + (half := count // 2)
        turn += half * (lower - flat.take(trial) > ends.take(trial) - upper)
        count -= half
    # A window worth trying opens on a value's first copy, or at the slice's start.
    near = np.maximum(b * (turn - row_starts + np.array([[-1], [0], [1]])), start)
    reaches = []
    for k in dict.fromkeys(ranks):
        opening = np.minimum(near, start + n - 1 - k)
        first, last = (flat.take(row_starts + place // b) for place in (opening, opening + k))
        reaches.append(np.maximum(-batch.less_median(first), batch.less_median(last)).min(axis=0))
    return reaches


STATISTICS = [
    Median("median", "median", "MedAD", 1),
    Median("phi1", "φ₁", "MedAD", 1),
    *moments_and_ratios(MedAD("phi2", "φ₂", "MedAD", 2), "psi3", "ψ₃"),
]
