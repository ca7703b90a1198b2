"""The generalised extreme value family, of maxima. scipy's c is minus the usual ξ."""

from typing import Any

from madmoments.fitting.families.base.box_cox import BoxCoxFamily
from madmoments.fitting.families.gumbel_r import Gumbel


class GeneralisedExtremeValue(BoxCoxFamily):
    shape_names = ("c",)
    base = Gumbel("gumbel_r", {})

    def shape_at(self, w: Any) -> Any:
        return -w

    def w_of(self, shape: Any) -> Any:
        return -shape

    def derived(self, values: Any) -> dict[str, Any]:
        return {"xi": -values[0]}


FAMILY = GeneralisedExtremeValue
