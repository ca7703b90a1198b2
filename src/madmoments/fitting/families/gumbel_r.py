"""The Gumbel family of maxima. Its form also serves the generalised extreme value family."""

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import Pair, StandardForm


class GumbelForm(StandardForm):
    """F(z) = exp(−exp(−z))."""

    is_smooth = True

    def quantile(self, level: FloatOrFloats) -> Floats:
        return -np.log(-np.log(level))

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return -np.log(-np.log1p(-mass))

    def log_density(self, z: Floats) -> Floats:
        return -np.maximum(z, -1e300) - np.exp(-z)  # the floor avoids ∞ − ∞ at z = −∞

    def scores(self, z: Floats) -> Pair:
        decay = np.exp(-z)
        return decay - 1, -decay

    def log_tails(self, z: Floats) -> Pair:
        log_cdf = -np.exp(-z)
        # Past z = 40, log(1 − F) equals −z to every digit, and exp(−z) will underflow further out.
        return log_cdf, np.where(z > 40, -z, np.log(-np.expm1(log_cdf)))


class Gumbel(GumbelForm, LocationScaleFamily):
    """X = loc + scale·Z for a standard Gumbel Z."""


FAMILY = Gumbel
