"""The logistic family."""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
    StandardForm,
)


class LogisticForm(StandardForm):
    is_smooth = True

    def log_density(self, z: Floats) -> Floats:
        return np.add(*self.log_tails(z))

    def scores(self, z: Floats) -> Pair:
        return -np.tanh(z / 2), -2 * np.exp(self.log_density(z))

    def log_tails(self, z: Floats) -> Pair:
        shared = np.log1p(np.exp(-np.abs(z)))
        return np.minimum(z, 0) - shared, np.minimum(-z, 0) - shared


class Logistic(LogisticForm, LocationScaleFamily):
    """X = loc + scale·Z."""


FAMILY = Logistic
