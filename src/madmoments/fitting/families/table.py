"""Finds the `Family` for a name and a set of held parameters. Every fit starts here.

A module of this package that sets `FAMILY` is the entry for the scipy family of the same name. A
distribution that is declared as a Box–Cox transformation gets the class for those. Any other
continuous family gets a general class that uses scipy's own formulas.
"""

import math
import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from numbers import Real
from pathlib import Path

import numpy as np

from madmoments.distributions.box_cox import BoxCox
from madmoments.distributions.table import (
    canonical_name,
    canonical_parameters,
    check_parameters,
    find_entry,
    is_discrete,
    missing_shapes,
    shape_names,
)
from madmoments.errors import InputError
from madmoments.fitting.families.base.box_cox import DeclaredBoxCoxFamily
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.scipy_shape import ScipyShapeFamily


@cache
def _entries() -> dict[str, type[Family]]:
    """Return the class of each family that has its own module, under scipy's name."""
    entries = {}
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = import_module(f"{__package__}.{found.name}")
        if hasattr(module, "FAMILY"):
            entries[found.name] = module.FAMILY
    return entries


def lookup(name: str, fixed: Mapping[str, float]) -> Family:
    """Return the family with this name or alias, holding the shapes and any `loc` in `fixed`.

    Equal requests return the same object, so the tables and simulations cached for it are reused.
    """
    name = canonical_name(str(name))
    if is_discrete(name):
        raise InputError(f"{name} is discrete; choose a continuous distribution")
    fixed = canonical_parameters(name, fixed)
    for key, value in fixed.items():
        if key == "scale":
            raise InputError("scale is estimated and cannot be fixed; leave it out")
        if not isinstance(value, Real) or math.isnan(value):
            raise InputError(f"the parameter {key} must be a number, not {value!r}")
    return _make_family(name, tuple(sorted(fixed.items())))


@cache
def _make_family(name: str, fixed_items: tuple[tuple[str, float], ...]) -> Family:
    """Choose the class: the family's own entry if it covers the request, or else a general one."""
    entry = _entries().get(name)
    fixed = dict(fixed_items)
    if not math.isfinite(fixed.get("loc", 0)):
        raise InputError(f"loc must be finite, not {fixed['loc']}")
    if entry and fixed.keys() <= {"loc"}:
        return entry(name, fixed)
    if entry and entry.with_given_shapes:
        check_parameters(name, fixed)
        return entry.with_given_shapes(name, fixed)
    missing = missing_shapes(name, fixed)
    formulas = find_entry(name).formulas
    if missing and isinstance(formulas, BoxCox):
        return DeclaredBoxCoxFamily(name, fixed, lookup(formulas.base, {}), formulas.sign)
    if len(missing) == 1:
        if formulas:
            # If no value of the free shape is valid, the fault lies with a shape that was given.
            trials = np.linspace(-10, 10, 201)
            shapes = tuple(np.asarray(fixed.get(key, trials)) for key in shape_names(name))
            if not formulas.is_valid(shapes).any():
                raise InputError(f"{name} cannot have the shapes given; {formulas.ranges}")
        return ScipyShapeFamily(name, fixed, *missing)
    if missing:
        raise InputError(f"only one shape is estimated; give all but one of {', '.join(missing)}")
    check_parameters(name, fixed)
    return LocationScaleFamily(name, fixed)
