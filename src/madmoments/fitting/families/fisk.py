"""The log-logistic family with `loc` at 0: log X is logistic with scale 1/c."""

from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.log_family import LogFamily
from madmoments.fitting.families.logistic import LogisticForm


class LogLogistic(LogisticForm, LogFamily):
    shape_names = ("c",)
    largest_spread = 1.0

    def quantile(self, level: Any) -> Any:
        return np.log(level) - np.log1p(-level)

    def upper_quantile(self, mass: Any) -> Any:
        return -self.quantile(mass)

    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        from scipy.special import betainc

        mean = 1 / np.sinc(spread)
        delta2 = mean * (1 - 2 * betainc(1 + spread, 1 - spread, 0.5))
        return {"mean": mean, "l2": mean * spread, "delta2": delta2}


FAMILY = LogLogistic
