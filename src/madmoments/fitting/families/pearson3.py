"""Pearson's type III: a gamma with shape 4/skew², standardised, and mirrored if skew < 0."""

from typing import Any

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
)

_NEARLY_NORMAL = 3e-3  # below this |skew|, Cornish–Fisher series are the more accurate


class GivenPearsonIII(LocationScaleFamily):
    @property
    def support(self) -> tuple[Any, Any]:
        """scipy's is the whole line, whatever the skew."""
        skew = self.shapes["skew"]
        return -2 / skew if skew > 0 else -np.inf, -2 / skew if skew < 0 else np.inf


class PearsonIII(ShapeFamily):
    """With a = 4/skew² and u = z·skew/2, a(1 + u) has the standard gamma distribution."""

    shape_names = ("skew",)
    with_given_shapes = GivenPearsonIII
    is_smooth = True
    slow_methods = ("mgof", "mgof_cvm")  # past a skew of 3.5, simulated fits crawl and fail
    shape_coordinate_range = (-3.0, 3.0)
    shape_coordinate_starts = (-0.45, -0.25, 0.0, 0.25, 0.45)
    likelihood_range = (-0.4975, 0.4975)  # past a skew of ±2 the density has a pole

    def shape_from_coordinate(self, w: Any) -> Any:
        """A unit of w then changes the shape about as much as a unit of ξ does."""
        return 4 * w

    def coordinate_from_shape(self, shape: Any) -> Any:
        return shape / 4

    @property
    def skew(self) -> Floats:
        return self.shape_from_coordinate(self.shape_coordinate)

    def parameterisations(self, w: Floats) -> list[tuple[ShapeFamily, Flags]]:
        is_steep = (np.abs(self.shape_from_coordinate(w)) > 1.3) & ("loc" in self.parameters)
        return [(self, ~is_steep), (_FromItsEdge(self.name, self.fixed), is_steep)]

    def _place(self, z: Floats) -> Pair:
        """The distance from the mean, and 1 + u."""
        return z, 1 + z * self.skew / 2

    def log_density(self, z: Floats) -> Floats:
        (z, room), skew = self._place(z), np.where(self.skew == 0, 1e-100, self.skew)
        return log_gamma_density(4 / skew**2, z * skew / 2, np.log(room))

    def scores(self, z: Floats) -> Pair:
        z, room = self._place(z)
        return -(z + self.skew / 2) / room, (self.skew**2 / 4 - 1) / room**2

    def log_tails(self, z: Floats) -> Pair:
        from scipy.special import log_ndtr

        (z, room), s, is_normal = self._place(z), self.skew, np.abs(self.skew) < _NEARLY_NORMAL
        a = 4 / np.where(is_normal, 1, s) ** 2
        near, far = log_gamma_tails(a, a * np.maximum(room, 0))
        below, above = np.where(s > 0, near, far), np.where(s > 0, far, near)
        if not is_normal.any():
            return below, above
        z = z.clip(-200, 200)  # within which the series rises
        y = z - s * (z**2 - 1) / 6 + s**2 * (7 * z**3 - z) / 144
        y -= s**3 * (219 * z**4 - 14 * z**2 + 13) / 12960
        return np.where(is_normal, log_ndtr(y), below), np.where(is_normal, log_ndtr(-y), above)

    def quantile(self, level: Any) -> Any:
        return _quantile(self.skew, level)

    def upper_quantile(self, mass: Any) -> Any:
        return -_quantile(-self.skew, mass)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        skew = np.where(np.abs(self.skew) < 1e-6, 1e-6, self.skew)
        return random.standard_gamma(4 / skew**2, size) * skew / 2 - 2 / skew


class _FromItsEdge(PearsonIII):
    """The same, measured from its edge once |skew| > 1.5, and from nearer its mean below that.

    The edge may all but touch the data, and a step in the skew must then leave it in place.
    """

    def _place(self, z: Floats) -> Pair:
        return z - _mean(self.skew), z * self.skew / 2 + np.maximum(
            1 - (self.skew / 1.5) ** 2, 0
        ) ** 3

    def quantile(self, level: Any) -> Any:
        return super().quantile(level) + _mean(self.skew)

    def to_parameters(self, loc: Any, scale: Any, *w: Any) -> tuple[Floats, ...]:
        skew = self.shape_from_coordinate(*w)
        return skew, loc + scale * _mean(skew), scale


def _mean(skew: Floats) -> Floats:
    """(2/skew)(1 − (1 − v)³) for v = min((skew/1.5)², 1)."""
    v = (skew / 1.5) ** 2
    return np.where(v < 1, 2 * skew / 1.5**2 * (3 - 3 * v + v * v), 2 / skew)


def _quantile(s: Floats, level: Floats) -> Floats:
    from scipy.special import gammainccinv, gammaincinv, ndtri

    y, is_normal = ndtri(level), np.abs(s) < _NEARLY_NORMAL
    series = y + s * (y**2 - 1) / 6 + s**2 * (y**3 - 7 * y) / 144
    series -= s**3 * (3 * y**4 + 7 * y**2 - 16) / 6480
    a = 4 / np.where(is_normal, 1, s) ** 2
    gamma = np.where(s > 0, gammaincinv(a, level), gammainccinv(a, level))
    return np.where(is_normal, np.where(np.isinf(y), y, series), (gamma / a - 1) * 2 / s)


def log_gamma_density(a: Floats, u: Floats, log_ratio: Floats) -> Floats:
    """Of (G − a)/√a at G = a(1 + u), given log(1 + u) too. It keeps its digits as a grows."""
    from scipy.special import gammaln

    series = u * u * (-1 / 2 + u * (1 / 3 + u * (-1 / 4 + u * (1 / 5 + u * (-1 / 6 + u / 7)))))
    excess = np.where(np.abs(u) < 5e-3, series, log_ratio - u)
    b = 1 / a
    stirling = b * (1 / 12 - b**2 * (1 / 360 - b**2 * (1 / 1260 - b**2 / 1680)))
    stirling = np.where(
        a > 25, stirling + np.log(2 * np.pi) / 2, gammaln(a) + a - (a - 0.5) * np.log(a)
    )
    return np.where(
        (log_ratio > -np.inf) & (u < np.inf), a * excess - log_ratio - stirling, -np.inf
    )


def log_gamma_tails(a: Floats, x: Floats) -> Pair:
    """log P(a, x) and log Q(a, x). The second is computed afresh only where 1 − P loses digits."""
    from scipy.special import gammainc, gammaincc, gammaln

    below = gammainc(a, x)
    above, far = 1 - below, below > 0.99
    above[far] = gammaincc(*(np.broadcast_to(each, far.shape)[far] for each in (a, x)))
    below, above = np.log(below), np.log(above)
    if (lost := (above < -690) & (x < np.inf)).any():  # Legendre's continued fraction
        fraction = x + 1 - a + (a - 1) / (x + 3 - a + 2 * (a - 2) / (x + 5 - a))
        above = np.where(lost, a * np.log(x) - x - gammaln(a) - np.log(fraction), above)
    return below, above


FAMILY = PearsonIII
