"""Rousseeuw and Croux's (1993) scale Qn, for the table of statistics."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.pairs import (
    atom_at,
    distance,
    mass_between,
    quantile_range,
    select_pair,
)

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

# This factor, 2.219144, makes Qn the standard deviation of a normal distribution.
_NORMAL_FACTOR = 1 / (2**0.5 * NormalDist().inv_cdf(5 / 8))
# The central 60% holds both values of 0.6² > ¼ of the pairs, so its width bounds their quartile.
_CENTRAL_LEVELS = (0.2, 0.8)


class Qn(Statistic):
    """2.219144 times the k-th least of the distances |x_i − x_j| over all i < j.

    Here k = h(h − 1)/2 with h = ⌊n/2⌋ + 1. There is no correction for small samples.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        h = batch.n // 2 + 1
        # Two values that are h or more places apart enclose k pairs that are no farther apart.
        lags = range(1, h)
        return _NORMAL_FACTOR * select_pair(batch.rows, distance, lags, rank=h * (h - 1) // 2)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        """Return the factor times the lower quartile d of |Z − Z′|, for independent Z and Z′.

        For a continuous distribution, d solves 2·E[F(Z + d) − F(Z)] = ¼.
        """
        from scipy.optimize import brentq

        from madmoments.distributions.discrete import StandardisedDiscrete

        if isinstance(distribution, StandardisedDiscrete):
            quartiles = _discrete_quartiles(distribution.atoms)
            return _NORMAL_FACTOR * float(distribution.midpoint(*quartiles))

        def probability_minus_quarter(d: float) -> float:
            if d == 0:
                return -0.25
            # The integrand has a kink where z + d reaches the top of the support.
            kink = np.nan_to_num(distribution.cdf(distribution.support[1] - d))
            mean_level = distribution.expect(
                lambda z, _: distribution.fast_cdf(z + d), degree=0, jumps=[kink]
            )
            return 2 * (mean_level - 0.5) - 0.25

        low, high = distribution.quantile(np.array(_CENTRAL_LEVELS))
        quartile = brentq(
            probability_minus_quarter, 0, high - low, xtol=1e-300, rtol=1e-12, maxiter=500
        )
        return _NORMAL_FACTOR * quartile


def _discrete_quartiles(atoms: tuple[Floats, Floats]) -> Floats:
    """Return the least and the greatest lower quartile of |Z − Z′|."""
    values, probabilities = atoms
    mass = mass_between(atoms)
    low, high = (atom_at(atoms, level) for level in _CENTRAL_LEVELS)
    return quantile_range(
        lambda d: np.sum(probabilities * mass(values - d, values + d)),
        level=0.25,
        low=0,
        high=high - low,
    )


STATISTICS = [Qn("qn", symbol="Qn", system="pairwise", order=2)]
