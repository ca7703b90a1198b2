"""The exponential family with an unknown threshold."""

from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
    StandardForm,
)
from madmoments.moments.sorted_batch import SortedBatch


class ExponentialForm(StandardForm):
    is_smooth = True  # the kink at the threshold is concave, so no minimum lies on it

    def quantile(self, level: Any) -> Any:
        return -np.log1p(-level)

    def upper_quantile(self, mass: Any) -> Any:
        return -np.log(mass)

    def log_density(self, z: Floats) -> Floats:
        return np.where(z >= 0, -z, -np.inf)

    def scores(self, z: Floats) -> Pair:
        return np.full_like(z, -1), np.zeros_like(z)

    def log_tails(self, z: Floats) -> Pair:
        above = np.minimum(-z, 0)
        return np.log(-np.expm1(above)), above

    def exact_mle(self, batch: SortedBatch) -> Pair:
        return batch.rows[:, 0] + batch.offset, (batch.rows - batch.rows[:, :1]).mean(axis=1)


class Exponential(ExponentialForm, LocationScaleFamily):
    """X = loc + scale·Z."""


FAMILY = Exponential
