"""Three ratios of quantiles for the table of statistics. Samples use type-7 quantiles.

With the octiles E_k = Q(k/8) of the quantile function Q, and the median M:

    Bowley's skewness  = (E_6 + E_2 − 2M) / (E_6 − E_2)
    octile skewness    = (E_7 + E_1 − 2M) / (E_7 − E_1)
    Moors's kurtosis   = (E_7 − E_5 + E_3 − E_1) / (E_6 − E_2)
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Term, quantile_step
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Ratio, Statistic

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

# Maps the number k of an octile to its sign in a sum.
OctileSigns = dict[int, int]


@dataclass(frozen=True)
class OctileContrast(Statistic):
    """The sum of sign·(E_k − M) over the pairs (k, sign) in `terms`."""

    terms: tuple[tuple[int, int], ...] = ()

    def sample_value(self, batch: SortedBatch) -> Floats:
        return np.sum([sign * batch.deviation_at(k / 8) for k, sign in self.terms], axis=0)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        return float(sum(sign * distribution.quantile(k / 8) for k, sign in self.terms))

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        steps: list[Term] = [quantile_step(distribution, k / 8, sign) for k, sign in self.terms]
        median_factor = -sum(sign for _, sign in self.terms)
        if median_factor:
            steps.append(quantile_step(distribution, level=0.5, factor=median_factor))
        return steps

    @property
    def breakdown(self) -> float:
        # Each contrast here reaches equally far into both tails, so its lowest octile decides.
        return min(k for k, _ in self.terms) / 8


class OctileRatio(Ratio):
    """A ratio of two contrasts. It breaks down when its numerator's outermost octile does."""

    @property
    def breakdown(self) -> float | None:
        return self.numerator.breakdown


def _ratio(
    name: str,
    symbol: str,
    system: str,
    order: int,
    numerator: OctileSigns,
    denominator: OctileSigns,
) -> Statistic:
    is_skewness = order == 3  # the two measures of skewness lie between −1 and 1
    return OctileRatio(
        name,
        symbol,
        system,
        order,
        numerator=OctileContrast(name, symbol, system, order, terms=tuple(numerator.items())),
        denominator=OctileContrast(name, symbol, system, order, terms=tuple(denominator.items())),
        is_bounded=is_skewness,
        bound=1 if is_skewness else np.inf,
    )


_INTERQUARTILE_RANGE = {6: +1, 2: -1}

STATISTICS = [
    _ratio(
        "bowley",
        symbol="Bowley",
        system="quartile",
        order=3,
        numerator={6: +1, 2: +1},
        denominator=_INTERQUARTILE_RANGE,
    ),
    _ratio(
        "octile",
        symbol="octile",
        system="octile",
        order=3,
        numerator={7: +1, 1: +1},
        denominator={7: +1, 1: -1},
    ),
    _ratio(
        "moors",
        symbol="Moors",
        system="octile",
        order=4,
        numerator={7: +1, 5: -1, 3: +1, 1: -1},
        denominator=_INTERQUARTILE_RANGE,
    ),
]
