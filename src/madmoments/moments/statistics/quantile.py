"""The quantile at any level and the interquartile range, for the table of statistics.

Samples use type-7 quantiles, which are the default of NumPy and R.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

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
    def quantile_level(self) -> float:
        return self.level

    @property
    def breakdown(self) -> float | None:
        return None if self.level == 0.5 else min(self.level, 1 - self.level)

    @property
    def meaning(self) -> str:
        return f"{100 * self.level:.12g}% lie below"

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


def hint(name: str) -> str | None:
    """Say what to type for a name such as "p99", "q0.9" or "quantile", and otherwise None."""
    found = re.fullmatch(r"(p|q|percentile|quantile)_?(-?\d*\.?\d+)%?", name.lower())
    if found:
        stem = found[1]
        number = Decimal(found[2])
        if stem == "q" and number in (1, 2, 3):
            level = number / 4  # the quartiles
        elif stem == "percentile" or number >= 1:
            level = number / 100
        else:
            level = number
        # A level of 1 is more likely to mean the maximum than the first percentile.
        if 0 < level < 1 and name != "quantile_1":
            return f"did you mean 'quantile_{float(level)}'?"
    if found or name.lower().startswith(("quant", "percentile")):
        return "give a level between 0 and 1, as in 'quantile_0.99'"
    return None


STATISTICS = [
    OctileContrast("iqr", symbol="IQR", system="quartile", order=2, terms=((6, +1), (2, -1)))
]
