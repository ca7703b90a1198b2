"""The lognormal family."""

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.fitting.families.base.log_family import LogFamily
from madmoments.fitting.families.norm import NormalForm


class Lognormal(NormalForm, LogFamily):
    """log(X − loc) is normal, with mean log(scale) and standard deviation s."""

    shape_names = ("s",)

    def spread_of(self, shape: Floats) -> Floats:
        return shape

    def quantile(self, level: FloatOrFloats) -> Floats:
        from scipy.special import ndtri

        return ndtri(level)

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return -self.quantile(mass)

    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        from scipy.special import erf

        mean = np.exp(spread**2 / 2)
        return {"mean": mean, "l2": mean * erf(spread / 2), "delta2": mean * erf(spread / 2**0.5)}


FAMILY = Lognormal
