"""Student's t family, the one most often fitted to financial returns.

The shape coordinate is w = 1/df, so that the normal lies at w = 0 and a search can reach it.
"""

from collections.abc import Mapping

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.distributions.table import frozen
from madmoments.fitting.families.base.family import Family, Values
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import Pair, StandardForm, symmetric_tails

_SERIES_BELOW = 0.02  # for a smaller w, a difference of log-gammas would lose digits
_DF_OF_NORMAL = 1e15  # with this many degrees of freedom, a t is the normal but for rounding errors


class StudentForm(StandardForm):
    """f(z) = f(0)·(1 + w·z²)^(−(1 + w)/(2w)). A class that uses it must add the quantiles."""

    shape_coordinate: Floats

    def log_density(self, z: Floats) -> Floats:
        w = np.maximum(self.shape_coordinate, 1e-100)  # to avoid dividing by zero
        return _log_density_at_zero(w) - (1 + w) / (2 * w) * np.log1p(w * z * z)

    def scores(self, z: Floats) -> Pair:
        w = self.shape_coordinate
        damping = 1 / (1 + w * z * z)
        weight = (1 + w) * damping
        return -z * weight, weight * (1 - 2 * damping)

    def log_tails(self, z: Floats) -> Pair:
        from scipy.special import stdtr

        smaller_tail = stdtr(1 / self.shape_coordinate, -np.abs(z))
        return symmetric_tails(z, np.log(smaller_tail), np.log1p(-smaller_tail))


def _log_density_at_zero(w: Floats) -> Floats:
    from scipy.special import gammaln

    exact = gammaln((1 + w) / (2 * w)) - gammaln(1 / (2 * w)) + np.log(w / np.pi) / 2
    series = -np.log(2 * np.pi) / 2 - w / 4 + w**3 / 24 - w**5 / 20 + 17 * w**7 / 112
    return np.where(w < _SERIES_BELOW, series, exact)


def _frozen_with_finite_df(family: Family, values: Values) -> FrozenDistribution:
    """Return scipy's t, with a huge df in place of an infinite one, at which scipy draws NaN."""
    parameters = family.fixed | dict(zip(family.parameters, values, strict=True))
    return frozen("t", parameters | {"df": np.minimum(parameters["df"], _DF_OF_NORMAL)})


class StudentTWithGivenDf(StudentForm, LocationScaleFamily):
    """The family with df given. It is not marked smooth: a small df can give several optima."""

    def __init__(self, name: str, fixed: Mapping[str, float]) -> None:
        super().__init__(name, fixed)
        self.shape_coordinate = np.array(1 / fixed["df"])

    def frozen(self, values: Values) -> FrozenDistribution:
        return _frozen_with_finite_df(self, values)


class StudentT(StudentForm, ShapeFamily):
    """The family with df estimated. An estimate of df = ∞, the normal, is a valid fit."""

    shape_names = ("df",)
    with_given_shapes = StudentTWithGivenDf
    is_smooth = True
    is_symmetric = True
    includes_lower_limit = True
    restart_up_to_n = 40
    shape_coordinate_range = (0.0, 10.0)
    shape_coordinate_starts = (0.0, 0.3, 1.0, 2.0)
    limit_descriptions = {-1: "the normal, which has lighter tails than any t; fit norm"}

    def frozen(self, values: Values) -> FrozenDistribution:
        return _frozen_with_finite_df(self, values)

    def shape_from_coordinate(self, shape_coordinate: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.divide(1, shape_coordinate)

    def coordinate_from_shape(self, shape: Floats) -> Floats:
        return self.shape_from_coordinate(shape)  # the reciprocal is its own inverse

    def quantile(self, level: FloatOrFloats) -> Floats:
        from scipy.special import stdtrit

        df = self.shape_from_coordinate(self.shape_coordinate)
        return np.where(level == 0, -np.inf, stdtrit(df, level))  # stdtrit is unreliable at 0

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return -self.quantile(mass)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        finite_df = 1 / np.maximum(self.shape_coordinate, 1e-15)
        return random.standard_t(finite_df, size)

    def starting_range(self, n: int) -> tuple[float, float]:
        """Allow any start, so that an outlier does not inflate the starting scale."""
        return -np.inf, np.inf


FAMILY = StudentT
