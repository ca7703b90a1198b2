"""A family that omits part of its contract fails when it is made, and names what is missing."""

import pytest

from madmoments.fitting.families.base.box_cox import BoxCoxFamily
from madmoments.fitting.families.base.log_family import LogFamily
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.gamma import Gamma
from madmoments.fitting.families.genpareto import GeneralisedPareto
from madmoments.fitting.families.weibull_min import Weibull

FORMULAS = ["log_density", "log_tails", "quantile", "upper_quantile"]
SHAPE = ["shape_names", "shape_coordinate_range", "shape_coordinate_starts"]
CONTRACTS = [
    (LogFamily, Weibull, [*FORMULAS, "shape_names", "power_moments"]),
    (ShapeFamily, Gamma, [*FORMULAS, *SHAPE]),
    (BoxCoxFamily, GeneralisedPareto, ["shape_names", "base"]),
]


@pytest.mark.parametrize(("kind", "model", "required"), CONTRACTS)
def test_a_kind_needs_exactly_its_documented_members(kind, model, required):
    members = {name: getattr(model, name) for name in required}
    assert type("Complete", (kind,), members)("name", {}).parameters[-1] == "scale"
    for omitted in required:
        rest = {name: member for name, member in members.items() if name != omitted}
        with pytest.raises(TypeError, match=f"abstract method '?{omitted}"):
            type("Incomplete", (kind,), rest)("name", {})
