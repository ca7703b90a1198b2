"""The Hodges–Lehmann estimate of location, for the table of statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.pairs import atom_at, mass_between, quantile_range, select_pair

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

# The quartiles bracket the population value. In (¾)² > ½ of the pairs, both values are at least the
# lower quartile, and in as many both are at most the upper quartile.
_BRACKET_LEVELS = (0.25, 0.75)


class HodgesLehmann(Statistic):
    """The median of the averages (x_i + x_j)/2 over all i ≤ j.

    The average of −∞ and +∞ counts as the sample's median.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        has_finite_median = np.isfinite(batch.median)
        halves = np.where(has_finite_median[:, None], batch.deviations / 2, 0)
        count = batch.n * (batch.n + 1) // 2
        middle_ranks = {(count + 1) // 2, count // 2 + 1}  # an odd count has only one
        middle = [select_pair(halves, _sum, range(batch.n), rank) for rank in middle_ranks]
        return batch.median + np.mean(middle, axis=0)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        """Return the median t of (Z + Z′)/2 for independent Z and Z′, so that E F(2t − Z) = ½."""
        from scipy.optimize import brentq

        from madmoments.distributions.discrete import StandardisedDiscrete

        if isinstance(distribution, StandardisedDiscrete):
            return float(distribution.midpoint(*_discrete_medians(distribution.atoms)))

        def probability_minus_half(t: float) -> float:
            # The integrand has a kink wherever 2t − z reaches an end of the support.
            kinks = np.nan_to_num(distribution.cdf(2 * t - distribution.support))
            probability = distribution.expect(
                lambda z, _: distribution.fast_cdf(2 * t - z), degree=0, jumps=kinks
            )
            return probability - 0.5

        low, high = distribution.quantile(np.array(_BRACKET_LEVELS))
        return brentq(probability_minus_half, low, high, xtol=1e-13)

    @property
    def breakdown(self) -> float:
        return 1 - 0.5**0.5


def _sum(earlier: Floats, later: Floats) -> Floats:
    total = earlier + later
    total[np.isnan(total)] = 0  # −∞ + ∞
    return total


def _discrete_medians(atoms: tuple[Floats, Floats]) -> Floats:
    """Return the least and the greatest median of (Z + Z′)/2."""
    values, probabilities = atoms
    mass = mass_between(atoms)
    low, high = (atom_at(atoms, level) for level in _BRACKET_LEVELS)
    return quantile_range(
        lambda t: np.sum(probabilities * mass(-np.inf, 2 * t - values)), 0.5, low, high
    )


STATISTICS = [HodgesLehmann("hodges_lehmann", symbol="Hodges–Lehmann", system="pairwise", order=1)]
