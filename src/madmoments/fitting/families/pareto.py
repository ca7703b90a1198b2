"""The two-parameter Pareto family: shape b and minimum `scale`. Its logarithm is exponential."""

import numpy as np

from madmoments.fitting.families.expon import Exponential
from madmoments.fitting.family import LogFamily
from madmoments.moments.sorted import Floats


class Pareto(LogFamily, Exponential):
    shape_names = ("b",)
    largest_spread = 1.0

    def power_moment(self, name: str, spread: Floats) -> Floats:
        mean = 1 / (1 - spread)
        if name == "mean":
            return mean
        return mean * (spread / (2 - spread) if name == "l2" else np.expm1(spread * np.log(2)))


FAMILY = Pareto
