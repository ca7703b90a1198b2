"""Bowley's skewness, the octile skewness and Moors's kurtosis, from type-7 quantiles."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Term, quantile_step
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Ratio, Statistic

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


@dataclass(frozen=True)
class Contrast(Statistic):
    """Σ sign(k)·(Q(|k|/8) − M), over its signed octiles k."""

    octiles: tuple[int, ...] = ()

    def sample_value(self, batch: SortedBatch) -> Floats:
        return np.sum([np.sign(k) * batch.deviation_at(abs(k) / 8) for k in self.octiles], axis=0)

    def population_value(self, law: "StandardisedDistribution") -> float:
        return float(sum(np.sign(k) * law.quantile(abs(k) / 8) for k in self.octiles))

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        terms: list[Term] = [
            quantile_step(distribution, abs(k) / 8, np.sign(k)) for k in self.octiles
        ]
        if medians := np.sign(self.octiles).sum():
            terms.append(quantile_step(distribution, 0.5, -medians))
        return terms

    @property
    def breakdown(self) -> float:
        return min(map(abs, self.octiles)) / 8


class OctileRatio(Ratio):
    """It breaks with its outermost octile."""

    @property
    def breakdown(self) -> float | None:
        return self.top.breakdown


def _ratio(
    name: str, symbol: str, system: str, order: int, top: tuple[int, ...], bottom: tuple[int, ...]
) -> Statistic:
    about, is_skewness = (name, symbol, system, order), order == 3
    return OctileRatio(
        *about,
        top=Contrast(*about, octiles=top),
        bottom=Contrast(*about, octiles=bottom),
        is_bounded=is_skewness,
        limit=1 if is_skewness else np.inf,
    )


STATISTICS = [
    _ratio("bowley", "Bowley", "quartile", 3, top=(6, 2), bottom=(6, -2)),
    _ratio("octile", "octile", "octile", 3, top=(7, 1), bottom=(7, -1)),
    _ratio("moors", "Moors", "octile", 4, top=(7, -5, 3, -1), bottom=(6, -2)),
]
