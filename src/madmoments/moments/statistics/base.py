"""What an entry in the table of statistics says. The entries are in `systems/`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.output.numbers import SUBSCRIPTS

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

SliceConvention = Literal["balanced", "literal"]
MAX_NAMED_ORDER = 100


@dataclass(frozen=True)
class Statistic:
    name: str
    symbol: str
    system: str
    order: int  # 1 for a location, 2 for a scale, 3 for skewness, 4 for tail weight
    required_moment: float = 0  # it exists where E|X|^growth does
    is_ratio: bool = False  # it has no unit
    is_bounded: bool = False  # no sample of a given size can carry it past all bounds
    trim: int = 0  # so many values at each end of a sample have no weight

    def sample_value(self, batch: SortedBatch) -> Floats:
        """Its value for each row. Avoid BLAS, whose rounding depends on its thread count."""
        raise NotImplementedError

    def population_value(self, law: "StandardisedDistribution") -> float:
        """Its value for the law's standardised Z; inf or NaN where there is none."""
        raise NotImplementedError

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """The terms that add up to its influence function; none where that is not at hand."""
        return []

    def literal(self) -> "Statistic":
        """The same with the paper's literal slices, if it has slices."""
        return self

    def influence_growth(self, tail_index: float) -> float:
        """The power of |z| by which a far point's influence grows, if P(|X| > z) ~ z^−index."""
        return max(0, 1 - tail_index * self.trim) if self.trim else self.required_moment

    @property
    def minimum_n(self) -> int:
        return self.order + 2 * self.trim

    @property
    def direction(self) -> int:
        """+1 if more skew to the right or heavier tails raise it, −1 if they lower it."""
        return 1

    @property
    def breakdown(self) -> float | None:
        """Its breakdown point, where that is known to lie between 0 and ½."""
        return None

    @property
    def kind(self) -> str:
        """Statistics of one kind measure the same thing, and can be compared."""
        shape = f"{'ratio' if self.is_ratio else 'moment'} of order {self.order}"
        return {1: "loc", 2: "scale"}.get(self.order, shape)


@dataclass(frozen=True, kw_only=True)
class Ratio(Statistic):
    """R = top / bottom, whose influence is (IF_top − R·IF_bottom) / bottom."""

    top: Statistic
    bottom: Statistic
    is_ratio: bool = True
    limit: float = np.inf  # of |R|, which rounding must not carry it past

    def sample_value(self, batch: SortedBatch) -> Floats:
        top, scale = sample_value(batch, self.top), sample_value(batch, self.bottom)
        ratio = np.where((scale > 0) & (scale < np.inf), top / scale, np.nan)
        return ratio.clip(-self.limit, self.limit)

    def population_value(self, law: "StandardisedDistribution") -> float:
        scale = self.bottom.population_value(law)
        return self.top.population_value(law) / scale if np.isfinite(scale) else np.nan

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        ratio, scale = distribution.value(self), distribution.value(self.bottom)
        return [
            term._replace(height=term.height * factor / scale)
            for part, factor in ((self.top, 1), (self.bottom, -ratio))
            for term in part.influence(distribution)
        ]

    def literal(self) -> Statistic:
        return replace(self, top=self.top.literal())

    @property
    def direction(self) -> int:
        return self.top.direction


def of_order(model: Statistic, order: int) -> Statistic:
    """A system's moment or ratio, from another order's."""
    index = "".join(SUBSCRIPTS[int(digit)] for digit in str(order))
    name = re.sub(r"\d+", str(order), model.name, count=1)
    found = replace(model, name=name, symbol=re.sub("[₀-₉]+", index, model.symbol), order=order)
    return replace(found, top=of_order(found.top, order)) if isinstance(found, Ratio) else found


def moments_and_ratios(
    scale: Statistic, name: str, symbol: str, limit: float = np.inf
) -> list[Statistic]:
    """A system from order 2, given its scale and the name and symbol of its first ratio."""
    about = name, symbol, scale.system, 3, scale.required_moment
    ratio = Ratio(
        *about, is_bounded=scale.required_moment > 0, top=scale, bottom=scale, limit=limit
    )
    orders = range(3, MAX_NAMED_ORDER + 1)
    return [scale, *(of_order(each, order) for order in orders for each in (scale, ratio))]


def evaluate_statistics(
    batch: SortedBatch, statistics: Iterable[Statistic], convention: SliceConvention = "balanced"
) -> Floats:
    """One row of values for each statistic; NaN where a sample does not define it."""
    wanted = [each.literal() if convention == "literal" else each for each in statistics]
    with np.errstate(all="ignore"):
        return np.array([sample_value(batch, each) for each in wanted])


def sample_value(batch: SortedBatch, statistic: Statistic) -> Floats:
    if statistic not in batch.known:
        enough = batch.n >= statistic.minimum_n
        batch.known[statistic] = (
            statistic.sample_value(batch) if enough else np.full(batch.size, np.nan)
        )
    return batch.known[statistic]
