"""Student's t: the family most often fitted to returns. Its w is 1/df, and 0 is the normal."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
    StandardForm,
    symmetric_tails,
)


class StudentForm(StandardForm):
    shape_coordinate: Floats

    def log_density(self, z: Floats) -> Floats:
        w = np.maximum(self.shape_coordinate, 1e-100)
        return _log_peak(w) - (1 + w) / (2 * w) * np.log1p(w * z * z)

    def scores(self, z: Floats) -> Pair:
        share = 1 / (1 + self.shape_coordinate * z * z)
        weight = (1 + self.shape_coordinate) * share
        return -z * weight, weight * (1 - 2 * share)

    def log_tails(self, z: Floats) -> Pair:
        from scipy.special import stdtr

        beyond = stdtr(1 / self.shape_coordinate, -np.abs(z))
        return symmetric_tails(z, np.log(beyond), np.log1p(-beyond))


def _log_peak(w: Floats) -> Floats:
    """log f(0), by its series where a difference of log-gammas would lose digits."""
    from scipy.special import gammaln

    exact = gammaln((1 + w) / (2 * w)) - gammaln(1 / (2 * w)) + np.log(w / np.pi) / 2
    series = -np.log(2 * np.pi) / 2 - w / 4 + w**3 / 24 - w**5 / 20 + 17 * w**7 / 112
    return np.where(w < 0.02, series, exact)


class GivenT(StudentForm, LocationScaleFamily):
    def __init__(self, name: str, fixed: Mapping[str, Any]) -> None:
        super().__init__(name, fixed)
        self.shape_coordinate = np.array(1 / fixed["df"])


class StudentT(StudentForm, ShapeFamily):
    shape_names = ("df",)
    with_given_shapes = GivenT
    is_smooth = is_symmetric = includes_lower_limit = True
    restart_up_to_n = 40
    shape_coordinate_range = (0.0, 10.0)
    shape_coordinate_starts = (0.0, 0.3, 1.0, 2.0)
    limit_descriptions = {-1: "the normal, which has lighter tails than any t; fit norm"}

    def shape_from_coordinate(self, w: Any) -> Any:
        with np.errstate(divide="ignore"):
            return np.divide(1, w)

    def coordinate_from_shape(self, shape: Any) -> Any:
        return self.shape_from_coordinate(shape)

    def quantile(self, level: Any) -> Any:
        from scipy.special import stdtrit

        found = stdtrit(self.shape_from_coordinate(self.shape_coordinate), level)
        return np.where(level == 0, -np.inf, found)

    def upper_quantile(self, mass: Any) -> Any:
        return -self.quantile(mass)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        return random.standard_t(1 / np.maximum(self.shape_coordinate, 1e-15), size)

    def starting_range(self, n: int) -> tuple[Any, Any]:
        return -np.inf, np.inf


FAMILY = StudentT
