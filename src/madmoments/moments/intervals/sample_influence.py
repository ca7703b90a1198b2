"""Influence functions as a sample estimates them."""

from typing import Any, NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import Ramp, Step, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic, sample_value
from madmoments.moments.statistics.medad import slice_median
from madmoments.moments.statistics.slices import Slice


def bandwidth(n: int, level: Any) -> Any:
    """Half the span of levels over which the density at a quantile is estimated."""
    # The n^(−1/3) rate is narrower than a density plot's, for less bias. The window narrows towards
    # the tails, where the quantile function bends.
    return 2.4 * level * (1 - level) * n ** (-1 / 3)


class Estimated(NamedTuple):
    """What influence functions need of a distribution, as a column of estimates."""

    batch: SortedBatch

    def value(self, statistic: Statistic) -> Floats:
        return sample_value(self.batch, statistic)[:, None]

    def density(self, level: Any) -> Floats:
        n = self.batch.n
        centre = np.broadcast_to(level * n - 0.5, (self.batch.size, 1))
        half = np.maximum(bandwidth(n, level) * n, 1)
        low = np.clip(centre - half, 0, n - 2)
        high = np.clip(centre + half, low + 1, n - 1)
        gap = self._at_rank(high) - self._at_rank(low)
        density = (high - low) / (n * np.where(gap > 0, gap, np.nan))
        return np.where((level > 0) & (level < 1), density, 0)

    def _at_rank(self, rank: Floats) -> Floats:
        """Interpolated, since whole ranks would make the coverage jump from one n to the next."""
        below, above = (
            np.take_along_axis(self.batch.deviations, whole(rank).astype(int), axis=1)
            for whole in (np.floor, np.ceil)
        )
        return below + rank % 1 * (above - below)

    def band(self, piece: Slice) -> tuple[Floats, Floats]:
        y = slice_median(self.batch, piece)[:, None]
        deviations = self.batch.deviations
        outside = (deviations < -y).mean(axis=1, keepdims=True)
        above = (deviations > y).mean(axis=1, keepdims=True)
        # Centred on the observed band, but of the exact mass even where values tie.
        mass = 0.5 / piece.parts
        low = np.clip((outside + 1 - above - mass) / 2, 0.5 - mass, 0.5)
        return low, low + mass


def plug_in_terms(batch: SortedBatch, statistic: Statistic) -> list[Term]:
    """The influence function's terms as the samples estimate them, or none if one cannot be."""
    terms = statistic.influence(Estimated(batch))
    return terms * all(isinstance(term, Step) or term.slopes for term in terms)


def influence_values(batch: SortedBatch, statistic: Statistic) -> Floats | None:
    """The estimated influence of each sorted value, with mean 0; None if it is not at hand.

    From one value to the next it rises by J times their gap, and by the height of any step there.
    """
    n, trim = batch.n, statistic.trim
    terms = plug_in_terms(batch, statistic) if n > statistic.minimum_n else []
    if not terms:
        return None
    values = np.zeros((batch.size, n))
    if ramps := [term for term in terms if isinstance(term, Ramp)]:
        rises = np.subtract(batch.rows[:, 1:], batch.rows[:, :-1], out=values[:, 1:])
        rises *= sum(ramp.height * ramp.slopes(n) for ramp in ramps if ramp.slopes)
        rises[:, :trim] = rises[:, n - 1 - trim :] = 0  # even beside an infinite value
    for step in (term for term in terms if isinstance(term, Step)):
        first_above = np.floor(np.nan_to_num(step.level) * n + 0.5).astype(int)
        # A step before or after all values adds a constant.
        values[np.arange(batch.size)[:, None], first_above % n] += step.height
    np.cumsum(values, axis=1, out=values)
    values -= values.mean(axis=1, keepdims=True)
    return values
