"""The Cauchy family, with f(z) = 1/(π(1 + z²)).

The paper's simulation study spends its time in these formulas, so they are tuned. They use NumPy
alone, so that no job waits for scipy to load. They work in place, which keeps a batch in the cache.
"""

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly, chebinterpolate

from madmoments.arrays import Flags, FloatOrFloats, Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import Pair
from madmoments.moments.sorted_batch import SortedBatch

# The moments of Z that the default methods ask for. Knowing them avoids scipy's integration.
_KNOWN_MOMENTS = {"median": 0.0, "phi2": 1.0, "delta2": np.inf, "l2": np.inf}

# The coefficients, from the constant upwards, of a polynomial P with arctan(1/|z|) ≈ t·P(v), where
# t = 1/(1 + |z|) and v = 2t − 1.
_ARCTAN_COEFFICIENTS = cheb2poly(
    chebinterpolate(lambda v: np.arctan2(1 + v, 1 - v) * 2 / (1 + v), deg=13)
).tolist()


class Cauchy(LocationScaleFamily):
    """The median is `loc`, and the quartiles are `loc` ± `scale`."""

    # In location and scale together, the likelihood has only one maximum (Copas 1975).
    is_smooth = True

    def quantile(self, level: FloatOrFloats) -> Floats:
        # This is tan(π(level − ½)), written so that the quartiles are exactly ±1.
        return np.sin(np.pi * (level - 0.5)) / np.sin(np.pi * np.minimum(level, 1 - level))

    def population_value(self, name: str) -> float:
        return _KNOWN_MOMENTS[name] if name in _KNOWN_MOMENTS else super().population_value(name)

    def log_density(self, z: Floats) -> Floats:
        return -np.log(np.pi * (1 + z * z))

    def scores(self, z: Floats) -> Pair:
        """With k = −2/(1 + z²), the two derivatives of log f are k·z and −k·(1 + k)."""
        k = _over_one_plus_square(-2, z)
        second = -1 - k
        second *= k
        first = np.multiply(k, z, out=k)
        return first, second

    def log_tails(self, z: Floats) -> Pair:
        pi_cdf, pi_sf = _tails_times_pi(z)
        return np.log(pi_cdf / np.pi), np.log(pi_sf / np.pi)

    def hazards(self, z: Floats, tails: Pair | None = None) -> tuple[Floats, Floats, Floats]:
        """Divide πf by πF and by π(1 − F) directly, which needs no logarithm. f′/f is −2z·πf."""
        pi_cdf, pi_sf = _tails_times_pi(z)
        pi_density = _over_one_plus_square(1, z)
        reverse_hazard = np.divide(pi_density, pi_cdf, out=pi_cdf)
        hazard = np.divide(pi_density, pi_sf, out=pi_sf)
        score = np.multiply(pi_density, z, out=pi_density)
        score *= -2
        return reverse_hazard, hazard, score

    def starting_range(self, n: int) -> tuple[float, float]:
        """Allow any start, so that an outlier does not inflate the starting scale."""
        return -np.inf, np.inf

    def lacks_mle(self, batch: SortedBatch) -> Flags:
        """Flag the samples in which half the values or more coincide (Copas 1975).

        If the location is held, only values equal to that location matter.
        """
        if self._holds_location:
            return 2 * (self.excess_over_loc(batch) == 0).sum(axis=1) >= batch.n
        return batch.has_ties((batch.n + 1) // 2)


def _over_one_plus_square(numerator: float, z: Floats) -> Floats:
    """Return numerator/(1 + z²), making only one new array."""
    result = z * z
    result += 1
    return np.divide(numerator, result, out=result)


def _tails_times_pi(z: Floats) -> Pair:
    """Return πF(z) and π(1 − F(z)) from one arctangent.

    The angle arctan(−1/z) is πF for a negative z, and −π(1 − F) for a positive z. Each tail thus
    keeps its digits where it is small, which F = ½ + arctan(z)/π would not.
    """
    angle = _rough_angle(z) if z.dtype == np.float32 else np.arctan(-1 / z)
    pi_cdf = np.signbit(angle).astype(z.dtype)  # 1 for a positive z, and 0 for a negative z
    pi_cdf *= np.pi
    pi_sf = np.pi - pi_cdf
    pi_cdf += angle
    pi_sf -= angle
    return pi_cdf, pi_sf


def _rough_angle(z: Floats) -> Floats:
    """Return arctan(−1/z) to six digits in a quarter of the time, for steps in single precision.

    This evaluates the polynomial of `_ARCTAN_COEFFICIENTS` by Horner's rule.
    """
    inverse_t = np.abs(z)
    inverse_t += 1
    v = 2 / inverse_t - 1
    angle = v * _ARCTAN_COEFFICIENTS[-1]
    for coefficient in _ARCTAN_COEFFICIENTS[-2:0:-1]:
        angle += coefficient
        angle *= v
    angle += _ARCTAN_COEFFICIENTS[0]
    angle /= inverse_t
    return np.copysign(angle, -z, out=angle)


FAMILY = Cauchy
