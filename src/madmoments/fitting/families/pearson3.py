"""Pearson's type III family: a gamma described by its mean, standard deviation and skewness.

Z has mean 0 and standard deviation 1. With a = 4/skew² and u = z·skew/2, the variable a(1 + u) has
the gamma distribution with shape a. So the support has an edge at z = −2/skew, which is a lower
edge if the skew is positive and an upper edge if it is negative. A skew of 0 gives the normal.
"""

import numpy as np

from madmoments.arrays import Flags, FloatOrFloats, Floats
from madmoments.fitting.families.base.gamma_functions import log_gamma_density, log_gamma_tails
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import Pair

_NEARLY_NORMAL = 3e-3  # below this |skew|, Cornish–Fisher series are the more accurate formulas
_SKEW_PER_UNIT = 4  # a unit of the coordinate then changes the shape about as a unit of ξ does
_SEARCH_FROM_EDGE = 1.3  # a search that starts above this |skew| uses `_MeasuredFromEdge`
_ORIGIN_AT_EDGE = 1.5  # the |skew| at which that version's origin reaches the edge


class PearsonIIIWithGivenSkew(LocationScaleFamily):
    """scipy's formulas with the true support, which scipy gives as the whole line at any skew."""

    @property
    def support(self) -> tuple[float, float]:
        skew = self.shapes["skew"]
        low = -2 / skew if skew > 0 else -np.inf
        high = -2 / skew if skew < 0 else np.inf
        return low, high


class PearsonIII(ShapeFamily):
    """The family with its skew estimated. The shape coordinate is skew/4."""

    shape_names = ("skew",)
    with_given_shapes = PearsonIIIWithGivenSkew
    is_smooth = True
    slow_methods = ("mgof", "mgof_cvm")  # past a skew of 3.5, their simulated fits crawl and fail
    shape_coordinate_range = (-3.0, 3.0)
    shape_coordinate_starts = (-0.45, -0.25, 0.0, 0.25, 0.45)
    likelihood_range = (-0.4975, 0.4975)  # past a skew of ±2 the density has a pole

    def shape_from_coordinate(self, shape_coordinate: Floats) -> Floats:
        return _SKEW_PER_UNIT * shape_coordinate

    def coordinate_from_shape(self, shape: Floats) -> Floats:
        return shape / _SKEW_PER_UNIT

    @property
    def skew(self) -> Floats:
        return self.shape_from_coordinate(self.shape_coordinate)

    def parameterisations(self, shape_coordinate: Floats) -> list[tuple[ShapeFamily, Flags]]:
        is_very_skewed = np.abs(self.shape_from_coordinate(shape_coordinate)) > _SEARCH_FROM_EDGE
        from_edge = is_very_skewed & ("loc" in self.parameters)
        return [(self, ~from_edge), (_MeasuredFromEdge(self.name, self.fixed), from_edge)]

    def _position(self, z: Floats) -> Pair:
        """Return the distance of z from the mean, and 1 + u, which is 0 at the edge."""
        return z, 1 + z * self.skew / 2

    def log_density(self, z: Floats) -> Floats:
        z, one_plus_u = self._position(z)
        skew = np.where(self.skew == 0, 1e-100, self.skew)  # to avoid dividing by zero
        return log_gamma_density(4 / skew**2, z * skew / 2, np.log(one_plus_u))

    def scores(self, z: Floats) -> Pair:
        z, one_plus_u = self._position(z)
        return -(z + self.skew / 2) / one_plus_u, (self.skew**2 / 4 - 1) / one_plus_u**2

    def log_tails(self, z: Floats) -> Pair:
        from scipy.special import log_ndtr

        z, one_plus_u = self._position(z)
        skew = self.skew
        is_nearly_normal = np.abs(skew) < _NEARLY_NORMAL
        a = 4 / np.where(is_nearly_normal, 1, skew) ** 2
        towards_edge, away_from_edge = log_gamma_tails(a, a * np.maximum(one_plus_u, 0))
        log_cdf = np.where(skew > 0, towards_edge, away_from_edge)
        log_sf = np.where(skew > 0, away_from_edge, towards_edge)
        if is_nearly_normal.any():
            normal_score = _normal_score(skew, z)
            log_cdf = np.where(is_nearly_normal, log_ndtr(normal_score), log_cdf)
            log_sf = np.where(is_nearly_normal, log_ndtr(-normal_score), log_sf)
        return log_cdf, log_sf

    def quantile(self, level: FloatOrFloats) -> Floats:
        return _quantile(self.skew, level)

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return -_quantile(-self.skew, mass)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        skew = np.where(np.abs(self.skew) < 1e-6, 1e-6, self.skew)  # or the two terms would cancel
        return random.standard_gamma(4 / skew**2, size) * skew / 2 - 2 / skew


class _MeasuredFromEdge(PearsonIII):
    """The same family, with z measured from the edge of the support and not from the mean.

    At a large skew the best edge nearly touches the data. With the mean held, even a small step in
    the skew would move the edge past them, so this version holds the edge instead. As the skew
    tends to 0 the edge recedes to infinity, so below a |skew| of 1.5 the origin moves smoothly back
    to the mean. The version serves only within a search.
    """

    def _position(self, z: Floats) -> Pair:
        # 1 + u is computed without the mean, so that it keeps its digits near the edge.
        at_origin = np.maximum(1 - (self.skew / _ORIGIN_AT_EDGE) ** 2, 0) ** 3
        return z - _mean_from_origin(self.skew), z * self.skew / 2 + at_origin

    def quantile(self, level: FloatOrFloats) -> Floats:
        return super().quantile(level) + _mean_from_origin(self.skew)

    def to_parameters(
        self, loc: Floats, scale: Floats, *shape_coordinate: Floats
    ) -> tuple[Floats, ...]:
        skew = self.shape_from_coordinate(*shape_coordinate)
        return skew, loc + scale * _mean_from_origin(skew), scale


def _mean_from_origin(skew: Floats) -> Floats:
    """Return the mean of Z in `_MeasuredFromEdge`.

    It is (2/skew)·(1 − (1 − v)³) for v = min((skew/1.5)², 1), expanded so that it holds at skew 0.
    """
    v = (skew / _ORIGIN_AT_EDGE) ** 2
    return np.where(v < 1, 2 * skew / _ORIGIN_AT_EDGE**2 * (3 - 3 * v + v * v), 2 / skew)


def _normal_score(skew: Floats, z: Floats) -> Floats:
    """Return the y at which the standard normal's F equals F(z), by a series in a small skew."""
    z = z.clip(-200, 200)  # within this range the series increases with z
    y = z - skew * (z**2 - 1) / 6 + skew**2 * (7 * z**3 - z) / 144
    return y - skew**3 * (219 * z**4 - 14 * z**2 + 13) / 12960


def _quantile(skew: Floats, level: FloatOrFloats) -> Floats:
    """Return Q(level) from the gamma or, for a small skew, from the normal's quantile y."""
    from scipy.special import gammainccinv, gammaincinv, ndtri

    y = ndtri(level)
    series = y + skew * (y**2 - 1) / 6 + skew**2 * (y**3 - 7 * y) / 144
    series -= skew**3 * (3 * y**4 + 7 * y**2 - 16) / 6480
    is_nearly_normal = np.abs(skew) < _NEARLY_NORMAL
    a = 4 / np.where(is_nearly_normal, 1, skew) ** 2
    gamma = np.where(skew > 0, gammaincinv(a, level), gammainccinv(a, level))
    return np.where(is_nearly_normal, np.where(np.isinf(y), y, series), (gamma / a - 1) * 2 / skew)


FAMILY = PearsonIII
