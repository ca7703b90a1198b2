"""The mean with any share of the values trimmed from each end, for the table of statistics."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Ramp, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic, share_in_name

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


@dataclass(frozen=True, kw_only=True)
class TrimmedMean(Statistic):
    """The mean without the ⌊share·n⌋ least and the ⌊share·n⌋ greatest values."""

    share: float

    def trimmed_count(self, n: int) -> int:
        return int(Fraction(str(self.share)) * n)  # in floats, 0.29·100 is less than 29

    def sample_value(self, batch: SortedBatch) -> Floats:
        count = self.trimmed_count(batch.n)
        kept = slice(count, batch.n - count)
        mean = batch.median + batch.deviations[:, kept].mean(axis=1)
        # There are no deviations from an infinite median, but the two ends then decide the mean.
        ends = batch.rows[:, count] + batch.rows[:, -1 - count]
        return np.where(np.isfinite(batch.median), mean, ends)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        """Return the mean of Q(u) over the levels u from share to 1 − share.

        Clipping Z to the quantiles at those two levels moves the mass `share` onto each of them.
        Taking that mass off again is exact even where a quantile is an atom.
        """
        low, high = distribution.quantile(np.array(self._edges))
        clipped_mean = distribution.expect(
            lambda z, _: np.clip(z, low, high), degree=0, jumps=self._edges
        )
        return float((clipped_mean - self.share * (low + high)) / (1 - 2 * self.share))

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """Up to a constant, the influence is z clipped to the two quantiles, over 1 − 2·share."""

        def clipped(exact: StandardisedDistribution, z: Floats) -> Floats:
            low, high = exact.quantile(np.array(self._edges))
            return np.clip(z, low, high) / (1 - 2 * self.share)

        def slopes(n: int) -> float:
            # The gaps among the trimmed values are left out by `trimmed_count`.
            return n / (n - 2 * self.trimmed_count(n))

        return [Ramp(clipped, slopes, self._edges)]

    @property
    def _edges(self) -> tuple[float, float]:
        return self.share, 1 - self.share

    @property
    def breakdown(self) -> float:
        return self.share


def lookup(name: str) -> Statistic | None:
    """Return the mean that a name such as "trimmed_mean_0.1" stands for, or None."""
    share = share_in_name("trimmed_mean", name)
    if share is None or share >= 0.5:
        return None
    symbol = f"{100 * share:.10g}% trimmed mean"
    return TrimmedMean(name, symbol=symbol, system="trimmed mean", order=1, share=share)


STATISTICS: list[Statistic] = []  # there is a mean for every share, so `lookup` makes them all
