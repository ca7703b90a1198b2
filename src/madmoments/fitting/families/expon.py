"""The exponential family. Its form also serves the Pareto and the generalised Pareto."""

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import Pair, StandardForm
from madmoments.moments.sorted_batch import SortedBatch


class ExponentialForm(StandardForm):
    """F(z) = 1 − exp(−z) for z ≥ 0."""

    # F has a kink at 0, but no minimum of a distance can lie on it, and the likelihood's maximum
    # needs no search over locations.
    is_smooth = True

    def quantile(self, level: FloatOrFloats) -> Floats:
        return -np.log1p(-level)

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return -np.log(mass)

    def log_density(self, z: Floats) -> Floats:
        return np.where(z >= 0, -z, -np.inf)

    def scores(self, z: Floats) -> Pair:
        return np.full_like(z, -1), np.zeros_like(z)

    def log_tails(self, z: Floats) -> Pair:
        log_sf = np.minimum(-z, 0)
        return np.log(-np.expm1(log_sf)), log_sf

    def exact_mle(self, batch: SortedBatch) -> Pair:
        """Return the least value, and the mean excess over it."""
        return batch.rows[:, 0] + batch.offset, (batch.rows - batch.rows[:, :1]).mean(axis=1)


class Exponential(ExponentialForm, LocationScaleFamily):
    """The support starts at `loc`, which is estimated unless it is given."""


FAMILY = Exponential
