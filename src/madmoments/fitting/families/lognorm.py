"""The lognormal family with `loc` at 0: log X is normal with SD s and mean log `scale`."""

from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.log_family import LogFamily
from madmoments.fitting.families.norm import NormalForm


class Lognormal(NormalForm, LogFamily):
    shape_names = ("s",)

    def spread_of(self, shape: Any) -> Any:
        return shape

    def quantile(self, level: Any) -> Any:
        from scipy.special import ndtri

        return ndtri(level)

    def upper_quantile(self, mass: Any) -> Any:
        return -self.quantile(mass)

    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        from scipy.special import erf

        mean = np.exp(spread**2 / 2)
        return {"mean": mean, "l2": mean * erf(spread / 2), "delta2": mean * erf(spread / 2**0.5)}


FAMILY = Lognormal
