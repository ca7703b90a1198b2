"""The Lomax family: a generalised Pareto with ξ = 1/c above 0, whose scale is ours over c."""

from typing import Any

from madmoments.arrays import Floats
from madmoments.fitting.families.genpareto import GeneralisedPareto


class Lomax(GeneralisedPareto):
    fixed_by_default = {"loc": 0.0}
    shape_coordinate_range = (1e-6, 10.0)
    shape_coordinate_starts = (0.1, 0.7, 2.0)
    limit_descriptions = {
        -1: "an exponential, which has lighter tails than any lomax; fit expon or genpareto"
    }

    def shape_from_coordinate(self, w: Any) -> Any:
        return 1 / w

    def to_parameters(self, loc: Any, scale: Any, *w: Any) -> tuple[Floats, ...]:
        return 1 / w[0], scale / w[0]

    def from_parameters(self, *values: Any) -> tuple[Floats, ...]:
        c, scale = values
        return super().from_parameters(1 / c, scale / c)


FAMILY = Lomax
