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
def _entries() -> dict[str, type[Family]]:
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
    entry = _entries().get(name, Family)
    if entry is not Family and not (shapes or entry.takes_given_shapes):
        return entry(name, {})
    if (proper := scipy_name(name)) != name:
        return _lookup(proper, shapes)
    check_parameters(name, dict(shapes))
    return (entry if entry.takes_given_shapes else Family)(name, dict(shapes))
