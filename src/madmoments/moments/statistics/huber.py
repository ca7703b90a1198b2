"""Huber's (1964) M-estimate of location, for the table of statistics."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.medad import slice_median
from madmoments.moments.statistics.slices import slices

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

_TUNING = 1.345  # Huber's k, which gives an efficiency of 95% for normal data
_NORMAL_FACTOR = 1.4826  # this makes φ2 the standard deviation of a normal distribution
_TOLERANCE = 1e-14  # in units of the clipping distance
_MOST_STEPS = 100  # even bisection alone would need only 48


class Huber(Statistic):
    """The μ for which the residuals x − μ, clipped to ±c, have the mean 0.

    The clipping distance is c = 1.345·1.4826·φ2, where φ2 is the median of |x − M| about the median
    M. Half of the values lie on each side of M, so μ is within c of M. If c is 0, then μ is M.
    """

    def sample_value(self, batch: SortedBatch) -> Floats:
        (whole_sample,) = slices(2)
        clip_at = _TUNING * _NORMAL_FACTOR * slice_median(batch, whole_sample)
        has_scale = (clip_at > 0) & (clip_at < np.inf)
        shift = np.where(clip_at == 0, 0.0, np.nan)
        scaled = batch.deviations[has_scale] / clip_at[has_scale, None]
        shift[has_scale] = clip_at[has_scale] * _solve(scaled)
        return np.where(np.isinf(batch.median), batch.median, batch.median + shift)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        from scipy.optimize import brentq

        clip_at = _TUNING * _NORMAL_FACTOR * distribution.half_width_of_mass(0.5)
        if clip_at == 0:
            return 0.0

        def mean_residual(mu: float) -> float:
            """Both μ and the result are in units of the clipping distance."""
            kinks = distribution.cdf(clip_at * np.array([mu - 1, mu + 1]))
            return distribution.expect(
                lambda z, _: np.clip(z / clip_at - mu, -1, 1), degree=0, jumps=kinks
            )

        return clip_at * brentq(mean_residual, -1, 1, xtol=1e-13)


def _solve(scaled: Floats) -> Floats:
    """Return for each row the μ between −1 and 1 at which the residuals, clipped to ±1, sum to 0.

    The sum is piecewise linear in μ, so Newton's method is exact once it reaches the right piece.
    A step that would leave the bracket of the root is replaced by bisection.
    """
    size = len(scaled)
    mu = np.zeros(size)
    low = np.full(size, -1.0)
    high = np.full(size, 1.0)
    is_open = np.ones(size, bool)
    for _ in range(_MOST_STEPS):
        residuals = np.clip(scaled - mu[:, None], -1, 1)
        step = residuals.sum(axis=1) / (np.abs(residuals) < 1).sum(axis=1)
        is_open &= np.abs(step) > _TOLERANCE
        if not is_open.any():
            break
        low = np.where(step > 0, mu, low)
        high = np.where(step < 0, mu, high)
        newton = mu + step
        proposal = np.where((low < newton) & (newton < high), newton, (low + high) / 2)
        mu = np.where(is_open, proposal, mu)
    return mu


STATISTICS = [Huber("huber", symbol="Huber", system="M-estimate", order=1)]
