"""The Lomax family, or Pareto of type II: a generalised Pareto with a heavy tail."""

from madmoments.arrays import Floats
from madmoments.fitting.families.base.standard_form import Pair
from madmoments.fitting.families.genpareto import GeneralisedPareto


class Lomax(GeneralisedPareto):
    """The coordinates are those of the generalised Pareto, with ξ > 0.

    scipy's shape c is 1/ξ, and scipy's scale is c times the generalised Pareto's scale.
    """

    fixed_by_default = {"loc": 0.0}
    shape_coordinate_range = (1e-6, 10.0)
    shape_coordinate_starts = (0.1, 0.7, 2.0)
    limit_descriptions = {
        -1: "an exponential, which has lighter tails than any lomax; fit expon or genpareto"
    }

    def shape_from_coordinate(self, shape_coordinate: Floats) -> Floats:
        return 1 / shape_coordinate

    def coordinate_from_shape(self, shape: Floats) -> Floats:
        return 1 / shape

    def to_parameters(self, loc: Floats, scale: Floats, *shape_coordinate: Floats) -> Pair:
        """Turn ξ and the generalised Pareto's scale into scipy's c and scale."""
        (xi,) = shape_coordinate
        return self.shape_from_coordinate(xi), scale / xi

    def from_parameters(self, *values: Floats) -> tuple[Floats, ...]:
        c, scale = values
        return super().from_parameters(c, scale / c)


FAMILY = Lomax
