"""The quantile at any level and the interquartile range, for the table of statistics.

Samples use type-7 quantiles, which are the default of NumPy and R.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Term, quantile_step
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic, share_in_name
from madmoments.moments.statistics.octile import OctileContrast

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


@dataclass(frozen=True, kw_only=True)
class Quantile(Statistic):
    """The quantile Q(level). In a sorted sample, it lies level·(n − 1) places after the first."""

    level: float

    def sample_value(self, batch: SortedBatch) -> Floats:
        # In exact arithmetic, a whole place gives no weight to its neighbour, which may be ∞.
        place, remainder = divmod(Fraction(str(self.level)) * (batch.n - 1), 1)
        below = batch.rows[:, place]
        if remainder == 0:
            return below + batch.offset
        above = batch.rows[:, place + 1]
        between = float(1 - remainder) * below + float(remainder) * above
        return between.clip(below, above) + batch.offset  # rounding must not move a tied value

    def population_value(self, distribution: StandardisedDistribution) -> float:
        return float(distribution.quantile(self.level))

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        return [quantile_step(distribution, self.level)]

    @property
    def breakdown(self) -> float | None:
        return None if self.level == 0.5 else min(self.level, 1 - self.level)

    @property
    def kind(self) -> str:
        """A quantile is no rival to a centre, or to a quantile at another level."""
        return self.name


def lookup(name: str) -> Statistic | None:
    """Return the quantile that a name such as "quantile_0.99" stands for, or None."""
    level = share_in_name("quantile", name)
    if level is None:
        return None
    return Quantile(name, symbol=f"{level} quantile", system="quantile", order=1, level=level)


STATISTICS = [
    OctileContrast("iqr", symbol="IQR", system="quartile", order=2, terms=((6, +1), (2, -1)))
]
