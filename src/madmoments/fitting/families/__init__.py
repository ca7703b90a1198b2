"""Families by scipy's names. A file here, named as in scipy, replaces the general treatment."""

import math
import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from numbers import Real

from madmoments.errors import InputError
from madmoments.fitting.family import Family
from madmoments.moments.catalogue import check_parameters, scipy_name


@cache
def _special() -> dict[str, type[Family]]:
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    return {name: import_module(f"{__name__}.{name}").FAMILY for name in names}


def lookup(name: str, shapes: Mapping[str, float]) -> Family:
    """The family of that name, with the given shape parameters held fixed."""
    for key, value in shapes.items():
        if key in ("loc", "scale"):
            raise InputError(f"{key} is estimated and cannot be fixed; leave it out")
        if not isinstance(value, Real) or math.isnan(value):
            raise InputError(f"the shape parameter {key} must be a number, not {value!r}")
    return _lookup(str(name), tuple(sorted(shapes.items())))


@cache
def _lookup(name: str, shapes: tuple[tuple[str, float], ...]) -> Family:
    special = _special().get(name, Family)
    if special is not Family and not (shapes or special.has_fixed_shapes):
        return special(name, {})
    if (proper := scipy_name(name)) != name:
        return _lookup(proper, shapes)
    check_parameters(name, dict(shapes))
    return (special if special.has_fixed_shapes else Family)(name, dict(shapes))
