"""The form that the extreme-value families share, with exact derivatives in their shape ξ."""

from abc import abstractmethod
from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.objectives import Expansion, Objective, row_sums
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
    StandardForm,
)


class BoxCoxFamily(ShapeFamily):
    """Z = (exp(ξY) − 1)/ξ, so that Y = log(1 + ξZ)/ξ has the `base` distribution. Here w = ξ."""

    is_smooth = True
    shape_coordinate_range = (-5.0, 10.0)
    shape_coordinate_starts: tuple[float, ...] = (-0.85, -0.5, 0.0, 0.7, 2.0)

    @property
    @abstractmethod
    def base(self) -> StandardForm:
        """The distribution of Y."""

    @property
    def likelihood_range(self) -> tuple[float, float]:
        """Below ξ = −1 the density has a pole at its upper end (Smith 1985)."""
        return max(-0.99, self.shape_coordinate_range[0]), self.shape_coordinate_range[1]

    def quantile(self, level: Any) -> Any:
        return self._stretch(self.base.quantile(level))

    def upper_quantile(self, mass: Any) -> Any:
        return self._stretch(self.base.upper_quantile(mass))

    def log_density(self, z: Floats) -> Floats:
        y = self._unstretch(z)
        return np.where(np.isinf(y), -np.inf, self.base.log_density(y) - self.shape_coordinate * y)

    def log_tails(self, z: Floats) -> Pair:
        return self.base.log_tails(self._unstretch(z))

    def _stretch(self, y: Floats) -> Floats:
        xi = _away_from_zero(self.shape_coordinate, 1e-100)
        return np.expm1(xi * y) / xi

    def _unstretch(self, z: Floats) -> Floats:
        xi = _away_from_zero(self.shape_coordinate, 1e-100)
        return np.log1p(np.maximum(xi * z, -1)) / xi

    def expand(self, objective: Objective, z: Floats, w: Floats) -> Expansion:
        """The chain rule through y, with r = ∂y/∂z = 1/(1 + ξz). A density adds ξy to ρ."""
        # Nearer to 0 the derivatives in ξ would lose more digits than this shift does.
        xi, jacobian = _away_from_zero(w, 1e-7)[:, None], objective.log_scale_weight
        r = np.maximum(xi * z, -1)
        y = np.log1p(r) / xi
        r = 1 / (1 + r)
        total, slope, bend = objective.total_and_derivatives(self.base, y)
        if objective.is_bounded and (outside := np.isinf(y)).any():
            y[outside] = r[outside] = slope[outside] = bend[outside] = 0
        zr = z * r
        y_w = (zr - y) / xi
        slope -= jacobian * xi
        sum_y, bend_y_w = row_sums(y), bend * y_w
        slope_y_w = row_sums(slope, y_w)
        slope_y_ww = -(row_sums(slope, zr, zr) + 2 * slope_y_w) / xi[:, 0]
        curvature = 2 * jacobian * row_sums(y_w) - row_sums(bend_y_w, y_w) - slope_y_ww
        cross = bend_y_w - slope * zr - jacobian  # over r
        by_w = slope_y_w - jacobian * sum_y, row_sums(cross, r), row_sums(cross, zr), curvature
        bend -= slope * xi
        bend *= r * r
        slope *= r
        total += jacobian * xi[:, 0] * sum_y
        return Expansion(total, *objective.location_scale_terms(z, slope, bend), *by_w)


def _away_from_zero(xi: Floats, least: float) -> Floats:
    return np.where(np.abs(xi) < least, least, xi)
