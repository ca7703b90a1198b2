"""The Gumbel family of maxima."""

from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
    StandardForm,
)


class GumbelForm(StandardForm):
    is_smooth = True

    def quantile(self, level: Any) -> Any:
        return -np.log(-np.log(level))

    def upper_quantile(self, mass: Any) -> Any:
        return -np.log(-np.log1p(-mass))

    def log_density(self, z: Floats) -> Floats:
        return -np.maximum(z, -1e300) - np.exp(-z)

    def scores(self, z: Floats) -> Pair:
        power = np.exp(-z)
        return power - 1, -power

    def log_tails(self, z: Floats) -> Pair:
        below = -np.exp(-z)
        return below, np.where(z > 40, -z, np.log(-np.expm1(below)))


class Gumbel(GumbelForm, LocationScaleFamily):
    """X = loc + scale·Z."""


FAMILY = Gumbel
