"""Rousseeuw and Croux's (1993) scale Sn, for the table of statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Flags, Floats, Indices
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.pairs import (
    atom_at,
    distance,
    first_true,
    mass_between,
    quantile_range,
)

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

_NORMAL_FACTOR = 1.1926  # this makes Sn the standard deviation of a normal distribution
_VALUES_AT_ONCE = 2**15  # the search's arrays then stay in the processor's cache
_GRID_POINTS = 257
# From any point, over half of the mass is no farther away than the farther of these two quantiles.
_CENTRAL_LEVELS = (0.2, 0.8)


class Sn(Statistic):
    """1.1926 times the low median over i of the high median over all j of |x_i − x_j|.

    Of n values, the low median is the ⌊(n + 1)/2⌋-th least and the high median is the
    (⌊n/2⌋ + 1)-th least. There is no correction for small samples.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        low_median = (batch.n - 1) // 2
        step = max(1, _VALUES_AT_ONCE // batch.n)
        result = np.empty(batch.size)
        for start in range(0, batch.size, step):
            inner = _high_median_distances(batch.rows[start : start + step])
            result[start : start + step] = np.partition(inner, low_median, axis=1)[:, low_median]
        return _NORMAL_FACTOR * result

    def population_value(self, distribution: StandardisedDistribution) -> float:
        """Return the factor times the median of g(Z), where g(z) is the median of |z − Z|."""
        from scipy.optimize import brentq

        from madmoments.distributions.discrete import StandardisedDiscrete

        if isinstance(distribution, StandardisedDiscrete):
            medians = _discrete_medians(distribution.atoms)
            return _NORMAL_FACTOR * float(distribution.midpoint(*medians))

        quantiles = distribution.quantile(np.linspace(0, 1, _GRID_POINTS)[1:-1])
        low, high = distribution.quantile(np.array(_CENTRAL_LEVELS))
        median = brentq(
            lambda s: _probability_within(distribution, s, quantiles) - 0.5,
            0,
            high - low,
            xtol=1e-300,
            rtol=1e-12,
            maxiter=500,
        )
        return _NORMAL_FACTOR * median


def _high_median_distances(rows: Floats) -> Floats:
    """Return for each value of each sorted row the high median of its distances to all values.

    The h = ⌊n/2⌋ + 1 nearest values are a run of neighbours, and the high median is the distance to
    the farther end of that run. As a run moves to the right, its right end becomes the farther one.
    The nearest run is the first for which that is so, or the run before it.
    """
    size, n = rows.shape
    h = n // 2 + 1
    values = rows.ravel()  # a run is known by the position of its left end in here
    first_run = np.broadcast_to(n * np.arange(size)[:, None], rows.shape)
    last_run = first_run + (n - h)

    def to_left_end(run: Indices) -> Floats:
        return distance(values.take(run, mode="clip"), rows)

    def to_right_end(run: Indices) -> Floats:
        return distance(rows, values[h - 1 :].take(run, mode="clip"))

    def is_right_end_farther(run: Indices) -> Flags:
        return to_right_end(run) >= to_left_end(run)

    def to_farther_end(run: Indices) -> Floats:
        return np.maximum(to_left_end(run), to_right_end(run))

    run = first_true(is_right_end_farther, first_run, last_run)
    return np.minimum(to_farther_end(run), to_farther_end(np.maximum(run - 1, first_run)))


def _probability_within(
    distribution: StandardisedDistribution, s: float, quantiles: Floats
) -> float:
    """Return P(g(Z) ≤ s), the probability of the points z for which z ± s holds half of the mass.

    Such points lie within s of the median 0. They can form several intervals if the density has
    several peaks, so we look for the ends on a grid, which includes the given quantiles.
    """
    from scipy.optimize.elementwise import find_root

    def surplus(z: Floats) -> Floats:
        return distribution.cdf(z + s) - distribution.cdf(z - s) - 0.5

    grid = np.union1d(np.linspace(-s, s, _GRID_POINTS), quantiles.clip(-s, s))
    is_inside = surplus(grid) >= 0
    left = grid[:-1].copy()
    right = grid[1:].copy()
    enters = ~is_inside[:-1] & is_inside[1:]
    leaves = is_inside[:-1] & ~is_inside[1:]
    crosses = enters | leaves
    if crosses.any():
        crossings = find_root(surplus, (left[crosses], right[crosses])).x
        left[enters] = crossings[enters[crosses]]
        right[leaves] = crossings[leaves[crosses]]
    counts = is_inside[:-1] | is_inside[1:]
    return float(np.sum(distribution.cdf(right[counts]) - distribution.cdf(left[counts])))


def _discrete_medians(atoms: tuple[Floats, Floats]) -> Floats:
    """Return the least and the greatest median of g(Z), over every choice of the inner medians."""
    values, probabilities = atoms
    mass = mass_between(atoms)
    low, high = (atom_at(atoms, level) for level in _CENTRAL_LEVELS)
    inner_bounds = np.maximum(values - low, high - values)
    least, greatest = quantile_range(
        lambda s: mass(values - s, values + s), 0.5, np.zeros_like(values), inner_bounds
    )

    def outer_medians(inner: Floats) -> Floats:
        return quantile_range(lambda s: probabilities[inner <= s].sum(), 0.5, 0, high - low)

    return np.array([outer_medians(least)[0], outer_medians(greatest)[1]])


STATISTICS = [Sn("sn", symbol="Sn", system="pairwise", order=2)]
