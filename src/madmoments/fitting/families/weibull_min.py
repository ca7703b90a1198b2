"""The two-parameter Weibull family, with shape c and `scale`."""

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.fitting.families.base.log_family import LogFamily
from madmoments.fitting.families.base.standard_form import Pair


class Weibull(LogFamily):
    """log(X − loc) = log(scale) + Z/c, where Z is a Gumbel of minima: F(z) = 1 − exp(−exp(z))."""

    shape_names = ("c",)
    is_smooth = True

    def quantile(self, level: FloatOrFloats) -> Floats:
        return np.log(-np.log1p(-level))

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return np.log(-np.log(mass))

    def log_density(self, z: Floats) -> Floats:
        return z - np.exp(z)

    def scores(self, z: Floats) -> Pair:
        growth = np.exp(z)
        return 1 - growth, -growth

    def log_tails(self, z: Floats) -> Pair:
        log_sf = -np.exp(z)
        # Below z = −40, log F equals z to every digit, and exp(z) will underflow further out.
        return np.where(z < -40, z, np.log(-np.expm1(log_sf))), log_sf

    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        from scipy.special import gamma, gammainc

        mean = gamma(1 + spread)
        l2 = -mean * np.expm1(-spread * np.log(2))
        share_below_median = gammainc(1 + spread, np.log(2))  # of the mean
        return {"mean": mean, "l2": l2, "delta2": mean * (1 - 2 * share_below_median)}


FAMILY = Weibull
