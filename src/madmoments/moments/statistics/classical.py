"""The classical statistics: the mean μ, the standard deviation σ, skewness and kurtosis."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Ramp, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


class Mean(Statistic):
    """The mean, computed as M + E(X − M) so that a large median M costs no digits."""

    def sample_value(self, batch: SortedBatch) -> Floats:
        return batch.median + batch.deviations.mean(axis=1)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        return distribution.expect(lambda z, _: z, degree=1)

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """The influence of a point z is z − μ."""
        return [Ramp(antiderivative=lambda _, z: z, slopes=lambda _: 1)]


class CentralMoment(Statistic):
    """The standard deviation σ at order 2, and E(X − μ)^r / σ^r at the orders r = 3 and 4.

    In a sample, the standard deviation has the divisor n − 1. Skewness and kurtosis use the divisor
    n throughout, and 3 is not subtracted from the kurtosis.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        # In units of the sample's range, powers neither overflow nor vanish.
        sample_range = batch.deviations[:, -1] - batch.deviations[:, 0]
        centred = batch.deviations / np.where(sample_range > 0, sample_range, 1)[:, None]
        centred -= centred.mean(axis=1, keepdims=True)
        powers = centred * centred
        variance = powers.mean(axis=1)
        if self.order == 2:
            return sample_range * np.sqrt(variance * batch.n / (batch.n - 1))
        # The squares become cubes or fourth powers in place.
        powers *= centred if self.order == 3 else powers
        return powers.mean(axis=1) / variance ** (self.order / 2)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        mean = MEAN.population_value(distribution)
        if not np.isfinite(mean):
            return np.inf if self.order == 2 else np.nan
        if self.order == 2:
            # If the density has a sharp spike, Z is so widely spread that z² could overflow.
            unit = max(1, abs(mean))
            variance = distribution.expect(lambda z, _: ((z - mean) / unit) ** 2, degree=2)
            return unit * variance**0.5
        sd = SD.population_value(distribution)
        if not 0 < sd < np.inf:
            return np.nan
        return distribution.expect(lambda z, _: ((z - mean) / sd) ** self.order, degree=self.order)

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """Up to a constant, the influence of a point z is a polynomial in t = (z − μ)/σ.

        It is σt²/2 for σ. At order r it is t^r − r·m_r·t²/2 − r·m_(r−1)·t, where m_r is
        E(X − μ)^r / σ^r. The term has no slopes, so these statistics have no intervals.
        """
        mean = distribution.value(MEAN)
        sd = distribution.value(SD)
        coefficients: list[FloatOrFloats]  # from the highest power of t down to the constant
        if self.order == 2:
            coefficients = [sd / 2, 0, 0]
        elif self.order == 3:
            coefficients = [1, -3 * distribution.value(self) / 2, -3, 0]
        else:
            skewness = distribution.value(SKEWNESS)
            coefficients = [1, 0, -4 * distribution.value(self) / 2, -4 * skewness, 0]

        def polynomial(_: StandardisedDistribution, z: Floats) -> FloatOrFloats:
            total = coefficients[0]
            for coefficient in coefficients[1:]:  # Horner's rule
                total = total * (z - mean) / sd + coefficient
            return total

        return [Ramp(polynomial)]


MEAN = Mean("mean", symbol="mean", system="classical", order=1, required_moment=1)
SD = CentralMoment("sd", symbol="SD", system="classical", order=2, required_moment=2)
SKEWNESS = CentralMoment(
    "skewness",
    symbol="skewness",
    system="classical",
    order=3,
    required_moment=3,
    is_ratio=True,
    is_bounded=True,
)
KURTOSIS = replace(SKEWNESS, name="kurtosis", symbol="kurtosis", order=4, required_moment=4)

STATISTICS = [MEAN, SD, SKEWNESS, KURTOSIS]
