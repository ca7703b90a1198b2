"""The generalised extreme value family, the usual model for maxima such as annual floods."""

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.fitting.families.base.box_cox import BoxCoxFamily
from madmoments.fitting.families.base.family import Values
from madmoments.fitting.families.gumbel_r import GumbelForm


class GeneralisedExtremeValue(BoxCoxFamily):
    """F(z) = exp(−(1 + ξz)^(−1/ξ)). scipy's shape c is −ξ, so fits report `xi` as well."""

    shape_names = ("c",)
    base = GumbelForm()

    def shape_from_coordinate(self, shape_coordinate: Floats) -> Floats:
        return -shape_coordinate

    def coordinate_from_shape(self, shape: Floats) -> Floats:
        return -shape

    def derived(self, values: Values) -> dict[str, FloatOrFloats]:
        return {"xi": -values[0]}


FAMILY = GeneralisedExtremeValue
