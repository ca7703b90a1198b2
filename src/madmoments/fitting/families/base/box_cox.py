"""The kind of family that the generalised extreme value and generalised Pareto share.

Each bends a fixed distribution by a shape ξ: the Gumbel in the first case, and the exponential in
the second. That structure gives exact derivatives in ξ, so these fits need no finite differences.
"""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.distributions.table import shape_names
from madmoments.fitting.estimators.objectives import Expansion, Objective, row_sums
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import Pair, StandardForm

# The formulas divide by ξ, so a ξ nearer to 0 than these is replaced. The derivatives need the
# larger value: below it, cancellation would cost them more accuracy than the replacement does.
_LEAST_XI = 1e-100
_LEAST_XI_FOR_DERIVATIVES = 1e-7
_FAR_Y = 30.0  # where the slope of a base's log density is taken to have reached its limit
_POLE_MARGIN = 0.99  # the likelihood is searched over this share of the way to a pole


class BoxCoxFamily(ShapeFamily):
    """Z = (exp(ξY) − 1)/ξ, where Y has the `base` distribution. The shape coordinate is ξ.

    The inverse is Y = log(1 + ξZ)/ξ. As ξ tends to 0, Z tends to Y.
    """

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
        low, high = self.shape_coordinate_range
        return max(-0.99, low), high

    def quantile(self, level: FloatOrFloats) -> Floats:
        return self._z_from_y(self.base.quantile(level))

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return self._z_from_y(self.base.upper_quantile(mass))

    def log_density(self, z: Floats) -> Floats:
        """Add log(dy/dz) = −ξy to the log density of Y."""
        y = self._y_from_z(z)
        return np.where(np.isinf(y), -np.inf, self.base.log_density(y) - self.shape_coordinate * y)

    def log_tails(self, z: Floats) -> Pair:
        return self.base.log_tails(self._y_from_z(z))

    def _z_from_y(self, y: Floats) -> Floats:
        xi = _away_from_zero(self.shape_coordinate, _LEAST_XI)
        return np.expm1(xi * y) / xi

    def _y_from_z(self, z: Floats) -> Floats:
        """Invert `_z_from_y`. Past the edge where 1 + ξz = 0, the result is infinite."""
        xi = _away_from_zero(self.shape_coordinate, _LEAST_XI)
        return np.log1p(np.maximum(xi * z, -1)) / xi

    def expand(self, objective: Objective, z: Floats, shape_coordinate: Floats) -> Expansion:
        """Differentiate the objective by the chain rule through y.

        Each value contributes ρ(y), the objective's term for the base distribution. In a likelihood
        it also contributes ξy, from the Jacobian. With r = 1/(1 + ξz), the derivatives of y are

            ∂y/∂z = r               ∂²y/∂z² = −ξr²          ∂²y/∂z∂ξ = −zr²
            ∂y/∂ξ = (zr − y)/ξ      ∂²y/∂ξ² = −((zr)² + 2·∂y/∂ξ)/ξ

        `slope` and `bend` are minus the first and second derivatives of a value's contribution,
        first with respect to y and in the end with respect to z.
        """
        xi = _away_from_zero(shape_coordinate, _LEAST_XI_FOR_DERIVATIVES)[:, None]
        jacobian_weight = objective.log_scale_weight  # 1 for a likelihood, and 0 for a distance
        xi_z = np.maximum(xi * z, -1)
        y = np.log1p(xi_z) / xi
        r = 1 / (1 + xi_z)
        total, slope, bend = objective.total_and_derivatives(self.base, y)
        if objective.is_bounded and (is_outside := np.isinf(y)).any():
            # A value outside the support adds a constant, which has no derivatives.
            y[is_outside] = r[is_outside] = slope[is_outside] = bend[is_outside] = 0
        sum_y = row_sums(y)
        total += jacobian_weight * xi[:, 0] * sum_y
        slope -= jacobian_weight * xi

        # The derivatives in ξ.
        zr = z * r
        y_xi = (zr - y) / xi
        bend_y_xi = bend * y_xi
        sum_slope_y_xi = row_sums(slope, y_xi)
        sum_slope_y_xi_xi = -(row_sums(slope, zr, zr) + 2 * sum_slope_y_xi) / xi[:, 0]
        curvature = (
            2 * jacobian_weight * row_sums(y_xi) - row_sums(bend_y_xi, y_xi) - sum_slope_y_xi_xi
        )
        down_xi = sum_slope_y_xi - jacobian_weight * sum_y
        cross = bend_y_xi - slope * zr - jacobian_weight  # r·cross is ∂/∂ξ of the slope in z

        # The derivatives in z.
        bend -= slope * xi
        bend *= r * r
        slope *= r
        return Expansion(
            total,
            *objective.location_scale_terms(z, slope, bend),
            down_w=down_xi,
            aw=row_sums(cross, r),
            tw=row_sums(cross, zr),
            ww=curvature,
        )


class DeclaredBoxCoxFamily(BoxCoxFamily):
    """The family of an entry whose formulas are a `BoxCox`. Its shape is `sign` times ξ."""

    shape_coordinate_range = (-5.0, 5.0)

    def __init__(
        self, name: str, fixed: Mapping[str, float], base: StandardForm, sign: int
    ) -> None:
        self._base = base
        self._sign = sign
        self._shape_names = tuple(shape_names(name))
        super().__init__(name, fixed)

    @property
    def base(self) -> StandardForm:
        return self._base

    @property
    def shape_names(self) -> tuple[str, ...]:
        return self._shape_names

    def shape_from_coordinate(self, shape_coordinate: Floats) -> Floats:
        return self._sign * shape_coordinate

    def coordinate_from_shape(self, shape: Floats) -> Floats:
        return self._sign * shape

    @cached_property
    @np.errstate(all="ignore")
    def likelihood_range(self) -> tuple[float, float]:
        """The density of Z is f(y)·exp(−ξy), where f is that of Y.

        It is bounded while ξ lies between the slopes of log f in the right and the left tail.
        """
        low, high = self.shape_coordinate_range
        slopes, _ = self.base.scores(np.array([_FAR_Y, -_FAR_Y]))
        right, left = _POLE_MARGIN * slopes
        return float(np.fmax(low, right)), float(np.fmin(high, left))


def _away_from_zero(xi: Floats, least: float) -> Floats:
    return np.where(np.abs(xi) < least, least, xi)
