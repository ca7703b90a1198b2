"""scipy's continuous distributions by name. scipy loads late: it takes a second to import."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from madmoments.errors import InputError, suggest

ALIASES = {
    "normal": "norm",
    "gaussian": "norm",
    "exponential": "expon",
    "weibull": "weibull_min",
    "lognormal": "lognorm",
    "gumbel": "gumbel_r",
    "student": "t",
}


_PLAIN = ("cauchy", "norm")  # they have no shapes, so a study of them can be checked without scipy


def scipy_name(name: str) -> str:
    proper = ALIASES.get(name.lower(), name.lower())
    if proper in _PLAIN:
        return proper
    from scipy import stats

    found = vars(stats).get(proper)
    if isinstance(found, stats.rv_continuous):
        return proper
    if isinstance(found, stats.rv_discrete):
        raise InputError(f"{name} is discrete; choose a continuous distribution")
    names = [key for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)]
    raise InputError(f"unknown distribution {name!r}; {suggest(name, [*ALIASES, *names])}")


def shape_names(family: Any) -> list[str]:
    return family.shapes.replace(",", " ").split() if family.shapes else []


def frozen(name: str, parameters: Mapping[str, float]) -> Any:
    from scipy import stats

    return getattr(stats, name)(**parameters)


def missing_shapes(name: str, parameters: Mapping[str, float]) -> list[str]:
    """The shapes that are not among the parameters, all of which must be the family's."""
    from scipy import stats

    shapes = shape_names(getattr(stats, name))
    known = [*shapes, "loc", "scale"]
    for key in parameters:
        if key not in known:
            raise InputError(f"{name} has no parameter {key!r}; {suggest(key, known)}")
    return [key for key in shapes if key not in parameters]


def check_parameters(name: str, parameters: Mapping[str, float]) -> None:
    if name in _PLAIN and not parameters:
        return
    from scipy import stats

    family = getattr(stats, name)
    if missing := missing_shapes(name, parameters):
        raise InputError(f"{name} needs its shape parameter {' and '.join(missing)}; give a value")
    with warnings.catch_warnings(action="ignore"):
        is_possible = not np.isnan(family.support(**parameters)).any()
    if not (
        is_possible and np.isfinite([parameters.get(key, 1) for key in ("loc", "scale")]).all()
    ):
        given = ", ".join(f"{key}={value:g}" for key, value in parameters.items())
        raise InputError(f"{name} cannot have {given}; scipy.stats.{name} documents the ranges")
