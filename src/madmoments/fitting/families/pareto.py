"""The two-parameter Pareto family, with tail index b and least value `loc + scale`."""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.log_family import LogFamily
from madmoments.fitting.families.expon import ExponentialForm


class Pareto(ExponentialForm, LogFamily):
    """log(X − loc) is exponential, with threshold log(scale) and spread 1/b."""

    shape_names = ("b",)
    largest_spread_with_mean = 1.0

    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        mean = 1 / (1 - spread)
        delta2 = mean * np.expm1(spread * np.log(2))
        return {"mean": mean, "l2": mean * (spread / (2 - spread)), "delta2": delta2}


FAMILY = Pareto
