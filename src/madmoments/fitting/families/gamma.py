"""The gamma family, with shape a and with `loc` held at 0 unless another value is given."""

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.fitting.families.base.gamma_functions import log_gamma_density, log_gamma_tails
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import Pair
from madmoments.moments.sorted_batch import SortedBatch

_NEWTON_STEPS = 4  # for the likeliest shape, whose start is already within 1.5%
_LARGEST_REFINED_SHAPE = 1e4  # above it, rounding makes those steps less accurate than their start


class Gamma(ShapeFamily):
    """Z is a gamma variable divided by its mean a, and the shape coordinate is log a.

    The scale among the coordinates is therefore the mean of X − loc, or a times scipy's scale. Its
    likeliest value does not depend on the shape, which makes the search easy.
    """

    shape_names = ("a",)
    fixed_by_default = {"loc": 0.0}
    is_smooth = True
    lower_edge = 0.0
    shape_coordinate_range = (-5.0, 16.0)
    shape_coordinate_starts = (-2.0, 0.0, 3.0)

    def shape_from_coordinate(self, shape_coordinate: Floats) -> Floats:
        return np.exp(shape_coordinate)

    def coordinate_from_shape(self, shape: Floats) -> Floats:
        return np.log(shape)

    def to_parameters(self, loc: Floats, scale: Floats, *shape_coordinate: Floats) -> Pair:
        """Turn log a and `scale`, which here is the mean of X − loc, into scipy's a and scale."""
        (log_a,) = shape_coordinate
        return np.exp(log_a), scale * np.exp(-log_a)

    def from_parameters(self, *values: Floats) -> tuple[Floats, ...]:
        a, scale = values
        return super().from_parameters(a, scale * a)

    @property
    def _a(self) -> Floats:
        return np.exp(self.shape_coordinate)

    def log_density(self, z: Floats) -> Floats:
        """Rescale the density of the standardised gamma, since Z has standard deviation 1/√a."""
        return log_gamma_density(self._a, z - 1, np.log(z)) + self.shape_coordinate / 2

    def scores(self, z: Floats) -> Pair:
        a = self._a
        return (a - 1) / z - a, (1 - a) / z**2

    def log_tails(self, z: Floats) -> Pair:
        a = self._a
        return log_gamma_tails(a, a * np.maximum(z, 0))

    def quantile(self, level: FloatOrFloats) -> Floats:
        from scipy.special import gammaincinv

        return gammaincinv(self._a, level) * np.exp(-self.shape_coordinate)

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        from scipy.special import gammainccinv

        return gammainccinv(self._a, mass) * np.exp(-self.shape_coordinate)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        return random.gamma(self._a, np.exp(-self.shape_coordinate), size)

    def exact_mle(self, batch: SortedBatch) -> tuple[Floats, ...]:
        """Take the mean as the scale, and solve log a − ψ(a) = log(mean x) − mean(log x) for a.

        Here ψ is the digamma function. Newton's method in log a starts from Minka's approximation.
        """
        from scipy.special import digamma, zeta

        x = self.excess_over_loc(batch)
        mean = x.mean(axis=1)
        ratio = x / mean[:, None]
        right_side = (ratio - 1 - np.log(ratio)).mean(axis=1)  # no term is negative, so none cancel
        a = (3 - right_side + np.sqrt((right_side - 3) ** 2 + 24 * right_side)) / (12 * right_side)
        for _ in range(_NEWTON_STEPS):
            trigamma = zeta(2, a)
            step = (np.log(a) - digamma(a) - right_side) / (a * trigamma - 1)
            a *= np.where(a < _LARGEST_REFINED_SHAPE, np.exp(step), 1)
        log_a = np.log(a)
        return 0 * mean, mean, np.where(log_a > self.shape_coordinate_range[1], np.inf, log_a)


FAMILY = Gamma
