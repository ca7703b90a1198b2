"""The generalised extreme value family, of maxima. scipy's c is minus the usual ξ."""

from typing import Any

from madmoments.fitting.families.base.box_cox import BoxCoxFamily
from madmoments.fitting.families.gumbel_r import GumbelForm


class GeneralisedExtremeValue(BoxCoxFamily):
    shape_names = ("c",)
    base = GumbelForm()

    def shape_from_coordinate(self, w: Any) -> Any:
        return -w

    def coordinate_from_shape(self, shape: Any) -> Any:
        return -shape

    def derived(self, values: Any) -> dict[str, Any]:
        return {"xi": -values[0]}


FAMILY = GeneralisedExtremeValue
