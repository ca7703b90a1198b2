"""The log-logistic family, which scipy calls `fisk`."""

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.fitting.families.base.log_family import LogFamily
from madmoments.fitting.families.logistic import LogisticForm


class LogLogistic(LogisticForm, LogFamily):
    """log(X − loc) is logistic, with location log(scale) and spread 1/c."""

    shape_names = ("c",)
    largest_spread_with_mean = 1.0

    def quantile(self, level: FloatOrFloats) -> Floats:
        return np.log(level) - np.log1p(-level)

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return -self.quantile(mass)

    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        from scipy.special import betainc

        mean = 1 / np.sinc(spread)  # π·spread/sin(π·spread)
        share_below_median = betainc(1 + spread, 1 - spread, 0.5)  # of the mean
        return {"mean": mean, "l2": mean * spread, "delta2": mean * (1 - 2 * share_below_median)}


FAMILY = LogLogistic
