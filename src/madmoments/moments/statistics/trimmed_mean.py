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

    def degrees_of_freedom(self, n: int) -> int:
        """Follow Tukey and McLaughlin (1963), who count only the values that are kept."""
        return n - 2 * self.trimmed_count(n) - 1

    def sample_value(self, batch: SortedBatch) -> Floats:
        count = self.trimmed_count(batch.n)
        kept = slice(count, batch.n - count)
        mean = batch.median + batch.deviations[:, kept].mean(axis=1)
        # There are no deviations from an infinite median, but the two ends then decide the mean.
        ends = batch.rows[:, count] + batch.rows[:, -1 - count]
        return np.where(np.isfinite(batch.median), mean, ends)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        """Return the mean of the quantile Q(u) over the levels u from share to 1 − share."""
        first, last = self._edges

        def kept(z: Floats, level: Floats) -> Floats:
            return np.where((first < level) & (level < last), z, 0)

        return distribution.expect(kept, degree=0, jumps=self._edges) / (1 - 2 * self.share)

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


def hint(name: str) -> str | None:
    """Say what to type for a name such as "trimmed_mean_10", and otherwise None."""
    if name.lower().startswith("trim"):
        return "give the share cut from each end, between 0 and 0.5, as in 'trimmed_mean_0.1'"
    return None


STATISTICS: list[Statistic] = []  # there is a mean for every share, so `lookup` makes them all
