"""The median, and Elamir's MedAD (median absolute deviation) moments φ_r and ratios ψ_r.

Users find them by name in `table.py`. The moment of order r is written φ_r for a sample and Φ_r for
a distribution, and ψ_r = φ_r / φ_2. M is the median, f the density and Q the quantile function. A
"level" is a probability p, and IF_p is the influence function of Q(p).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Step, Term, quantile_step
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic, moments_and_ratios
from madmoments.moments.statistics.slices import Slice, literal_slices, slices

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


class Median(Statistic):
    """The median M = Q(½). In a sample of even size it is the midpoint of the two middle values."""

    def sample_value(self, batch: SortedBatch) -> Floats:
        return batch.median

    def population_value(self, distribution: StandardisedDistribution) -> float:
        return 0.0  # a standardised distribution is centred on its median

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        return [quantile_step(distribution, 0.5)]


@dataclass(frozen=True)
class SlicedMoment(Statistic):
    """The base of the MAD and MedAD moments, which are signed sums over order − 1 quantile slices.

    `is_literal` is true if samples are cut by the "literal" convention and not the "balanced" one.
    `slices.py` defines both.
    """

    is_literal: bool = False

    def with_literal_slices(self) -> Statistic:
        # Order 2 has a single slice, so the conventions agree there.
        return replace(self, is_literal=self.order > 2)

    def literal_edges(self, distribution: StandardisedDistribution) -> Floats:
        """Return the quantiles at which one literal slice ends and the next begins."""
        return distribution.quantile(np.array([piece.high for piece in slices(self.order)[:-1]]))

    @property
    def direction(self) -> int:
        # A longer right tail enlarges the deviations in the last slice.
        return slices(self.order)[-1].sign


class MedAD(SlicedMoment):
    """The moment Φ_r = Σ_a (−1)^(a+1) y_a, where y_a is the median of |X − M| within slice a.

    The slices are numbered a = 0 … r − 2 from the left. Order 2 is the median of |X − M| itself.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        total = np.zeros(batch.size)
        if not self.is_literal:
            for piece in slices(self.order):
                total += piece.sign * slice_median(batch, piece)
            return total
        rows = np.arange(batch.size)
        for sign, inside in literal_slices(batch, self.order):
            # Values outside the slice become NaN and sort last. An empty slice therefore gives NaN.
            ranked = np.sort(np.where(inside, np.abs(batch.deviations), np.nan), axis=1)
            count = inside.sum(axis=1)
            total += sign * (ranked[rows, (count - 1) // 2] + ranked[rows, count // 2]) / 2
        return total

    def population_value(self, distribution: StandardisedDistribution) -> float:
        """For a slice on one side of M, y = |Q(p) − M| at the slice's middle level p.

        For the slice across M, y is such that M ± y holds half of the slice's mass. Both rules
        also hold for a discrete distribution, whose atoms are shared between slices. Literal slices
        keep each atom whole, and so give a discrete distribution other values.
        """
        from madmoments.distributions.discrete import StandardisedDiscrete

        total = 0.0
        if self.is_literal and isinstance(distribution, StandardisedDiscrete):
            ends = [-np.inf, *self.literal_edges(distribution), np.inf]
            for a, piece in enumerate(slices(self.order)):
                total += piece.sign * distribution.quantile_of_distance(0.5, ends[a], ends[a + 1])
            return total
        for piece in slices(self.order):
            if piece.side:
                total += piece.sign * abs(distribution.quantile(piece.middle))
            else:
                total += piece.sign * distribution.half_width_of_mass(0.5 / piece.parts)
        return total

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """Add up the influence functions of the slices' medians y, each with its slice's sign.

        Above M, y has the influence IF_p − IF_½, where p is the slice's middle level. Below M it
        has the negative of that. Across M, let m be the mass within M ± y, and let f₊ and f₋ be the
        densities at M + y and M − y. The influence of a point z on y is then

            (m − 1{|z − M| ≤ y} − (f₊ − f₋)·IF_½(z)) / (f₊ + f₋).
        """
        terms: list[Term] = []
        median_factor: FloatOrFloats = 0.0  # the multiple of IF_½, summed over the slices
        for piece in slices(self.order):
            if piece.side:
                terms.append(quantile_step(distribution, piece.middle, piece.sign * piece.side))
                median_factor -= piece.sign * piece.side
            else:
                low_level, high_level = distribution.central_band(piece)
                density_below = distribution.density(low_level)
                density_above = distribution.density(high_level)
                height = piece.sign / (density_below + density_above)
                terms += [Step(high_level, height), Step(low_level, -height)]
                median_factor -= height * (density_above - density_below)
        return [*terms, quantile_step(distribution, level=0.5, factor=median_factor)]

    @property
    def breakdown(self) -> float | None:
        # Half of an outer slice is enough to carry that slice's median away.
        return 0.5 / (self.order - 1) if self.order > 2 else None


def slice_median(batch: SortedBatch, piece: Slice) -> Floats:
    """Return each sample's median of |x − M| within one balanced slice.

    With b slices, imagine each sorted value repeated b times. A slice is then a block of n
    consecutive positions, and position i holds the value of rank i // b.
    """
    n = batch.n
    middle_ranks = ((n - 1) // 2, n // 2)  # within the slice; they are equal if n is odd
    if piece.side:
        # On one side of the median, the absolute deviations are already in order.
        columns = [(piece.start * n + rank) // piece.parts for rank in middle_ranks]
        middle = [batch.subtract_median(batch.rows[:, column]) for column in columns]
    else:
        middle = _ranked_absolute_deviations(batch, piece, middle_ranks)
    return np.abs(middle[0] / 2 + middle[-1] / 2)


def _ranked_absolute_deviations(
    batch: SortedBatch, piece: Slice, ranks: tuple[int, int]
) -> list[Floats]:
    """Return the absolute deviations of the given ranks, within the slice across the median.

    The ranks count from 0 and differ by at most 1. Equal ranks give a single result. Positions
    count each value b times, as in `slice_median`.

    The k + 1 points nearest the median M are consecutive. So the absolute deviation of rank k is
    the least radius max(M − first, last − M) of any window of k + 1 consecutive points. As the
    window slides to the right its radius falls and then rises. A binary search finds the turn in
    about log n steps, where sorting the absolute deviations would take n log n.
    """
    n = batch.n
    b = piece.parts
    slice_start = piece.start * n
    # All rows are searched at once, through indices into the flattened batch.
    values = batch.rows.ravel()
    row_starts = np.arange(0, values.size, n)
    window_ends = values[ranks[0] // b :]  # a window that opens on values[i] ends about here, at i
    lower_middle, upper_middle = batch.middle

    turn = row_starts + slice_start // b
    last_opening = slice_start + n - 1 - ranks[0]
    candidates = last_opening // b - slice_start // b + 1  # the values that can open a window
    while candidates > 1:
        half = candidates // 2
        trial = turn + half
        leans_left = lower_middle - values.take(trial) > window_ends.take(trial) - upper_middle
        turn += half * leans_left
        candidates -= half

    # The search is right to within one value, so try its neighbours too. The best window opens on
    # the first copy of a value, or else at an end of the slice.
    neighbours = turn - row_starts + np.array([[-1], [0], [1]])
    trial_openings = np.maximum(b * neighbours, slice_start)
    deviations = []
    for rank in sorted(set(ranks)):
        opening = np.minimum(trial_openings, slice_start + n - 1 - rank)
        first = values.take(row_starts + opening // b)
        last = values.take(row_starts + (opening + rank) // b)
        radius = np.maximum(-batch.subtract_median(first), batch.subtract_median(last))
        deviations.append(radius.min(axis=0))
    return deviations


_SCALE = MedAD("phi2", symbol="φ₂", system="MedAD", order=2)

STATISTICS = [
    Median("median", symbol="median", system="MedAD", order=1),
    Median("phi1", symbol="φ₁", system="MedAD", order=1),
    # These are φ₂, and φ_r and ψ_r from order 3 to the highest named order.
    *moments_and_ratios(_SCALE, "psi3", "ψ₃"),
]
