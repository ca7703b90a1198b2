"""The mean, the standard deviation, skewness and kurtosis."""

from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Ramp, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


class Mean(Statistic):
    """μ = M + E(X − M), whose influence is z − μ."""

    def sample_value(self, batch: SortedBatch) -> Floats:
        return batch.median + batch.deviations.mean(axis=1)

    def population_value(self, law: "StandardisedDistribution") -> float:
        return law.expect(lambda z, _: z, 1)

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        return [Ramp(lambda _, z: z, lambda _: 1)]


class Central(Statistic):
    """σ, with the divisor n − 1; or m_r/σ^r for m_r = E(X − μ)^r, with the divisor n."""

    def sample_value(self, batch: SortedBatch) -> Floats:
        # In units of the range, powers neither overflow nor vanish.
        unit = batch.deviations[:, -1] - batch.deviations[:, 0]
        centred = batch.deviations / np.where(unit > 0, unit, 1)[:, None]
        centred -= centred.mean(axis=1, keepdims=True)
        squares = centred * centred
        variance = squares.mean(axis=1)
        if self.order == 2:
            return unit * np.sqrt(variance * batch.n / (batch.n - 1))
        squares *= centred if self.order == 3 else squares
        return squares.mean(axis=1) / variance ** (self.order / 2)

    def population_value(self, law: "StandardisedDistribution") -> float:
        mean = MEAN.population_value(law)
        if not np.isfinite(mean):
            return np.inf if self.order == 2 else np.nan
        if self.order == 2:
            unit = max(1, abs(mean))  # beside a spike, z² could overflow
            return unit * law.expect(lambda z, _: ((z - mean) / unit) ** 2, 2) ** 0.5
        if not np.isfinite(sd := SD.population_value(law)):
            return np.nan
        return law.expect(lambda z, _: ((z - mean) / sd) ** self.order, self.order)

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """With t = (z − μ)/σ: σt²/2; or t^r − r·t·E t^(r−1) − r·t²·E t^r/2; up to constants."""
        r, mean, sd = self.order, distribution.value(MEAN), distribution.value(SD)
        powers: list[Any] = [sd / 2, 0, 0]
        if r > 2:
            previous = 1 if r == 3 else distribution.value(SKEWNESS)
            powers = [1, *[0] * (r - 3), -r * distribution.value(self) / 2, -r * previous, 0]
        return [Ramp(lambda _, z: reduce(lambda y, c: y * (z - mean) / sd + c, powers))]


MEAN = Mean("mean", "mean", "classical", 1, required_moment=1)
SD = Central("sd", "SD", "classical", 2, required_moment=2)
SKEWNESS = Central("skewness", "skewness", "classical", 3, 3, is_ratio=True, is_bounded=True)
STATISTICS = [
    MEAN,
    SD,
    SKEWNESS,
    replace(SKEWNESS, name="kurtosis", symbol="kurtosis", order=4, required_moment=4),
]
