"""Estimates a statistic's influence function from the samples themselves.

The unknown densities and moments in the function's terms are replaced by estimates. The result is
the influence of each observation, from which `standard_errors` computes a standard error.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.moments.intervals.influence_terms import Ramp, Step, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic, cached_sample_value
from madmoments.moments.statistics.medad import slice_median
from madmoments.moments.statistics.slices import Slice


def bandwidth(n: int, level: FloatOrFloats) -> FloatOrFloats:
    """Return h, such that the density at a quantile is estimated between the levels level ± h."""
    # The rate n^(−1/3) gives a narrower window than a density plot would use, and so less bias.
    # The window narrows towards the tails, where the quantile function bends.
    return 2.4 * level * (1 - level) * n ** (-1 / 3)


class EstimatedInputs(NamedTuple):
    """The `InfluenceInputs` that a batch estimates. Each is a column with a row for each sample."""

    batch: SortedBatch

    def value(self, statistic: Statistic) -> Floats:
        """Return the statistic of each sample."""
        return cached_sample_value(self.batch, statistic)[:, None]

    def density(self, level: FloatOrFloats) -> Floats:
        """Estimate the density at a quantile as the mass of a window around it over its width.

        The estimate is NaN if all the values in the window tie, and 0 at the levels 0 and 1.
        """
        n = self.batch.n
        centre_rank = np.broadcast_to(level * n - 0.5, (self.batch.size, 1))
        half_window = np.maximum(bandwidth(n, level) * n, 1)
        low_rank = np.clip(centre_rank - half_window, 0, n - 2)
        high_rank = np.clip(centre_rank + half_window, low_rank + 1, n - 1)
        width = self._deviation_at_rank(high_rank) - self._deviation_at_rank(low_rank)
        density = (high_rank - low_rank) / (n * np.where(width > 0, width, np.nan))
        return np.where((level > 0) & (level < 1), density, 0)

    def _deviation_at_rank(self, rank: Floats) -> Floats:
        """Interpolate between ranks. Rounding would make coverage jump from one n to the next."""
        below = np.take_along_axis(self.batch.deviations, np.floor(rank).astype(int), axis=1)
        above = np.take_along_axis(self.batch.deviations, np.ceil(rank).astype(int), axis=1)
        return below + rank % 1 * (above - below)

    def central_band(self, piece: Slice) -> tuple[Floats, Floats]:
        """Estimate the levels of median ± y, for the median absolute deviation y in the slice."""
        y = slice_median(self.batch, piece)[:, None]
        deviations = self.batch.deviations
        share_below = (deviations < -y).mean(axis=1, keepdims=True)
        share_above = (deviations > y).mean(axis=1, keepdims=True)
        # The band is centred on the observed one, but has the exact mass even where values tie.
        mass = 0.5 / piece.parts
        low = np.clip((share_below + 1 - share_above - mass) / 2, 0.5 - mass, 0.5)
        return low, low + mass


def estimated_terms(batch: SortedBatch, statistic: Statistic) -> list[Term]:
    """Return the estimated terms of the influence function, or none if any cannot be estimated."""
    terms = statistic.influence(EstimatedInputs(batch))
    if any(isinstance(term, Ramp) and term.slopes is None for term in terms):
        return []
    return terms


def influence_values(batch: SortedBatch, statistic: Statistic) -> Floats | None:
    """Return the estimated influence of each sorted value, or None if there is no estimate.

    From one value to the next, the influence rises by the ramps' slope times the gap between the
    values, and by the height of any step that lies there. We add up those rises, and then centre
    each row, because an influence function has the mean 0.
    """
    n = batch.n
    if n <= statistic.minimum_n:
        return None
    terms = estimated_terms(batch, statistic)
    if not terms:
        return None
    ramps = [term for term in terms if isinstance(term, Ramp)]
    steps = [term for term in terms if isinstance(term, Step)]

    # To save memory, one array holds first the rises and then their cumulative sums.
    values = np.zeros((batch.size, n))
    if ramps:
        rises = np.subtract(batch.rows[:, 1:], batch.rows[:, :-1], out=values[:, 1:])
        rises *= sum(ramp.height * ramp.slopes(n) for ramp in ramps if ramp.slopes)
        # Gaps among the trimmed values add nothing, even if they are infinite.
        trimmed = statistic.trimmed_count(n)
        rises[:, :trimmed] = 0
        rises[:, n - 1 - trimmed :] = 0
    for step in steps:
        first_above = np.floor(np.nan_to_num(step.level) * n + 0.5).astype(int)
        # A step after the last value wraps round to rank 0. There it only adds a constant.
        values[np.arange(batch.size)[:, None], first_above % n] += step.height
    np.cumsum(values, axis=1, out=values)
    values -= values.mean(axis=1, keepdims=True)
    return values
