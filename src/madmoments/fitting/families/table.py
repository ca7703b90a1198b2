"""Families by scipy's names. A file here, named as in scipy, replaces the general treatment."""

import math
import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from numbers import Real
from pathlib import Path

from madmoments.distributions.table import (
    canonical_name,
    canonical_parameters,
    check_parameters,
    missing_shapes,
)
from madmoments.errors import InputError
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.scipy_shape import ScipyShapeFamily


@cache
def _entries() -> dict[str, type[Family]]:
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = {name: import_module(f"{__package__}.{name}") for name in names}
    return {name: each.FAMILY for name, each in modules.items() if hasattr(each, "FAMILY")}


def lookup(name: str, fixed: Mapping[str, float]) -> Family:
    """The family of that name, with the given shapes, and perhaps `loc`, held fixed."""
    name = canonical_name(str(name))
    fixed = canonical_parameters(name, fixed)
    for key, value in fixed.items():
        if key == "scale":
            raise InputError("scale is estimated and cannot be fixed; leave it out")
        if not isinstance(value, Real) or math.isnan(value):
            raise InputError(f"the parameter {key} must be a number, not {value!r}")
    return _lookup(name, tuple(sorted(fixed.items())))


@cache
def _lookup(name: str, pairs: tuple[tuple[str, float], ...]) -> Family:
    entry, fixed = _entries().get(name), dict(pairs)
    if not math.isfinite(fixed.get("loc", 0)):
        raise InputError(f"loc must be finite, not {fixed['loc']}")
    if entry and fixed.keys() <= {"loc"}:
        return entry(name, fixed)
    if entry and entry.with_given_shapes:
        check_parameters(name, fixed)
        return entry.with_given_shapes(name, fixed)
    missing = missing_shapes(name, fixed)
    if len(missing) == 1:
        return ScipyShapeFamily(name, fixed, *missing)
    if missing:
        raise InputError(f"only one shape is estimated; give all but one of {', '.join(missing)}")
    check_parameters(name, fixed)
    return LocationScaleFamily(name, fixed)
