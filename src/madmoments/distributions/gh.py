"""Tukey's g-and-h distribution, in which g sets the skewness and h ≥ 0 the weight of the tails.

It is that of T(Z) = (exp(gZ) − 1)/g · exp(hZ²/2) for a standard normal Z. At g = 0 the first factor
is Z. The moments below the order 1/h exist, and the others do not.
"""

import numpy as np

from madmoments.arrays import Flags, FloatOrFloats, Floats
from madmoments.distributions.entry import Entry, FarTails, Formulas

# The inverse of T is sought between these values of log|z|. Nearer to 0, T(z) rounds to z.
_LOG_Z_RANGE = (-50.0, 12.0)


def _transform(z: Floats, g: Floats, h: Floats) -> Floats:
    """Return T(z)."""
    return np.where(g == 0, z, np.expm1(g * z) / g) * np.exp(h * z * z / 2)


def _log_size(z: Floats, g: FloatOrFloats, h: FloatOrFloats) -> Floats:
    """Return log|T(z)|, even where T(z) would overflow."""
    from scipy.special import exprel  # (exp(a) − 1)/a

    log_skewed = np.maximum(g * z, 0) + np.log(np.abs(z) * exprel(-np.abs(g * z)))
    return np.asarray(log_skewed + h * z * z / 2)


def _inverse(x: Floats, g: Floats, h: Floats) -> Floats:
    """Return the z at which T(z) = x. It is infinite if x lies beyond the range of the search."""
    from scipy.optimize.elementwise import find_root

    def excess(log_z: Floats, x: Floats, g: Floats, h: Floats) -> Floats:
        return _log_size(np.sign(x) * np.exp(log_z), g, h) - np.log(np.abs(x))

    root = find_root(excess, _LOG_Z_RANGE, args=(x, g, h), tolerances={"xatol": 1e-16})
    z = np.sign(x) * np.where(root.success, np.exp(root.x), np.inf)
    return np.where(np.log(np.abs(x)) < _LOG_Z_RANGE[0] + 1, x, z)


class GAndH(Formulas):
    """T increases, so the quantiles are T of the normal's, and F(x) is the normal's at T⁻¹(x)."""

    ranges = "g and h must be finite, and h must be 0 or more"

    def is_valid(self, shapes: tuple[Floats, ...]) -> Flags:
        _, h = shapes
        return np.asarray(h) >= 0

    def support(self, shapes: tuple[Floats, ...]) -> tuple[FloatOrFloats, FloatOrFloats]:
        """At h = 0 the distribution is a shifted lognormal, which ends at −1/g."""
        g, h = shapes
        low = np.where((h == 0) & (g > 0), -1 / g, -np.inf)
        high = np.where((h == 0) & (g < 0), -1 / g, np.inf)
        return low, high

    def log_density(self, x: Floats, shapes: tuple[Floats, ...]) -> Floats:
        """Divide the normal density at z by T′(z) = exp(gz + hz²/2) + hz·T(z)."""
        g, h = shapes
        z = _inverse(x, g, h)
        log_slope = np.logaddexp(g * z + h * z * z / 2, np.log(h * np.abs(z)) + np.log(np.abs(x)))
        return np.where(np.isinf(z), -np.inf, -(z * z + np.log(2 * np.pi)) / 2 - log_slope)

    def tail_mass(self, x: Floats, side: int, shapes: tuple[Floats, ...]) -> Floats:
        from scipy.special import ndtr

        return np.asarray(ndtr(-side * _inverse(x, *shapes)))

    def tail_quantile(self, mass: Floats, side: int, shapes: tuple[Floats, ...]) -> Floats:
        from scipy.special import ndtri

        return _transform(-side * ndtri(mass), *shapes)

    def draw(
        self, random: np.random.Generator, size: tuple[int, ...], shapes: tuple[Floats, ...]
    ) -> Floats:
        return _transform(random.standard_normal(size), *shapes)


class GAndHTails(FarTails):
    """The factor exp(gZ) keeps the tails from a power law throughout the range of floats."""

    def index(self, side: int, shapes: tuple[float, ...]) -> float:
        _, h = shapes
        return 1 / h if h else np.inf

    def log_distance(self, log_mass: Floats, side: int, shapes: tuple[float, ...]) -> Floats:
        from scipy.special import ndtri_exp

        return _log_size(-side * ndtri_exp(log_mass), *shapes)


ENTRY = Entry("gh", shapes=("g", "h"), formulas=GAndH(), far_tails=GAndHTails())
