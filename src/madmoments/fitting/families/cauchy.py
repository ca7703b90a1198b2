"""The Cauchy family, in NumPy alone: its simulations need not wait for scipy to load."""

from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebinterpolate

from madmoments.arrays import Flags, Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
)
from madmoments.moments.sorted_batch import SortedBatch


class Cauchy(LocationScaleFamily):
    is_smooth = True

    def quantile(self, level: Any) -> Any:
        # A tangent, written so that the quartiles are exactly ±1.
        return np.sin(np.pi * (level - 0.5)) / np.sin(np.pi * np.minimum(level, 1 - level))

    def population_value(self, name: str) -> float:
        known = {"median": 0.0, "phi2": 1.0, "delta2": np.inf, "l2": np.inf}
        return known[name] if name in known else super().population_value(name)

    def log_density(self, z: Floats) -> Floats:
        return -np.log(np.pi * (1 + z * z))

    def scores(self, z: Floats) -> Pair:
        weight = _weight(-2, z)
        bend = -1 - weight
        bend *= weight
        weight *= z
        return weight, bend

    def log_tails(self, z: Floats) -> Pair:
        below, above = _angles(z)
        return np.log(below / np.pi), np.log(above / np.pi)

    def hazards(self, z: Floats, tails: Pair | None = None) -> tuple[Floats, Floats, Floats]:
        below, above = _angles(z)
        weight = _weight(1, z)
        np.divide(weight, below, out=below)
        np.divide(weight, above, out=above)
        weight *= z
        weight *= -2
        return below, above, weight

    def starting_range(self, n: int) -> tuple[float, float]:
        return -np.inf, np.inf

    def lacks_mle(self, batch: SortedBatch) -> Flags:
        """Half the values or more coincide (Copas 1975)."""
        if self._holds_location:
            return 2 * (self.excess_over_loc(batch) == 0).sum(axis=1) >= batch.n
        return batch.has_ties((batch.n + 1) // 2)


def _weight(top: float, z: Floats) -> Floats:
    """top/(1 + z²). Here and below, working in place keeps a batch in the cache."""
    weight = z * z
    weight += 1
    return np.divide(top, weight, out=weight)


def _angles(z: Floats) -> Pair:
    """πF and π(1 − F) from one arctangent. They keep their digits where ½ + arctan z/π does not."""
    # The first for a negative z, and minus the second otherwise.
    nearer = _rough_angle(z) if z.dtype == np.float32 else np.arctan(-1 / z)
    below = np.signbit(nearer).astype(z.dtype)
    below *= np.pi
    above = np.pi - below
    below += nearer
    above -= nearer
    return below, above


def _rough_angle(z: Floats) -> Floats:
    """arctan(−1/z) to six digits, in a quarter of the time: t·P(2t − 1), for t = 1/(1 + |z|)."""
    t = np.abs(z)
    t += 1
    centred = 2 / t - 1
    angle = centred * _ANGLE_SERIES[-1]
    for coefficient in _ANGLE_SERIES[-2:0:-1]:
        angle += coefficient
        angle *= centred
    angle += _ANGLE_SERIES[0]
    angle /= t
    return np.copysign(angle, -z, out=angle)


_ANGLE_SERIES = cheb2poly(
    chebinterpolate(lambda v: np.arctan2(1 + v, 1 - v) * 2 / (1 + v), 13)
).tolist()


FAMILY = Cauchy
