"""The two-parameter Weibull family: shape c and `scale`. Its logarithm is a mirrored Gumbel."""

from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.log_family import LogFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
)


class Weibull(LogFamily):
    shape_names = ("c",)
    is_smooth = True

    def quantile(self, level: Any) -> Any:
        return np.log(-np.log1p(-level))

    def upper_quantile(self, mass: Any) -> Any:
        return np.log(-np.log(mass))

    def log_density(self, z: Floats) -> Floats:
        return z - np.exp(z)

    def scores(self, z: Floats) -> Pair:
        power = np.exp(z)
        return 1 - power, -power

    def log_tails(self, z: Floats) -> Pair:
        above = -np.exp(z)
        return np.where(z < -40, z, np.log(-np.expm1(above))), above

    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        from scipy.special import gamma, gammainc

        mean = gamma(1 + spread)
        delta2 = mean * (1 - 2 * gammainc(1 + spread, np.log(2)))
        return {"mean": mean, "l2": -mean * np.expm1(-spread * np.log(2)), "delta2": delta2}


FAMILY = Weibull
