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


def proper_name(name: str) -> str:
    """scipy's name for a distribution, which may be given by an alias."""
    for proper, entry in _entries().items():
        if name.lower() in (proper, *entry.aliases):
            return proper
    return scipy_name(name)


def lookup(name: str, fixed: Mapping[str, float]) -> Family:
    """The family of that name, with the given shapes, and perhaps `loc`, held fixed."""
    for key, value in fixed.items():
        if key == "scale":
            raise InputError("scale is estimated and cannot be fixed; leave it out")
        if not isinstance(value, Real) or math.isnan(value):
            raise InputError(f"the parameter {key} must be a number, not {value!r}")
    return _lookup(proper_name(str(name)), tuple(sorted(fixed.items())))


@cache
def _lookup(name: str, pairs: tuple[tuple[str, float], ...]) -> Family:
    entry, fixed = _entries().get(name, Family), dict(pairs)
    if (
        entry is not Family
        and not entry.takes_given_shapes
        and fixed.keys() <= entry.fixed_by_default.keys()
    ):
        return entry(name, fixed)
    if "loc" in fixed:
        raise InputError("loc is estimated and cannot be fixed; leave it out")
    check_parameters(name, fixed)
    return (entry if entry.takes_given_shapes else Family)(name, fixed)
