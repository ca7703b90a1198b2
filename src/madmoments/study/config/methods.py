"""Unrolls an experiment's statistics, fits and plug-ins into its estimators."""

import re
from itertools import product
from pathlib import Path
from typing import Any

from madmoments.errors import InputError, suggest
from madmoments.fitting.estimators.methods import applicable_methods, check_method
from madmoments.fitting.families.table import lookup
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.config import keys
from madmoments.study.config.fields import PlacedError, at, listed
from madmoments.study.design import (
    P_VALUE,
    Estimators,
    FitDesign,
    Scenario,
    UserEstimator,
    quantile_level,
    short_text,
)
from madmoments.study.simulation import plugins

_RESERVED = ("scenario", "distribution", "contamination", "fraction", "n", "replication")
_MOST_SWEPT = 100


def estimators_of(
    given: keys.ExperimentSection, scenarios: list[Scenario], folder: Path
) -> Estimators:
    with at("fit"):
        fits = _fits(given.fit) if given.fit else None
    sources = [each.source for each in scenarios]
    known = list({key: None for each in sources for key in (*each.parameters, *each.truth)})
    own = []
    for name, each in given.estimators.items():
        with at("estimators", name):
            if (
                name in (*_RESERVED, *given.statistics, *(fits.methods if fits else ()))
                or "." in name
            ):
                raise InputError("this name is taken, or holds a dot; choose another")
            own += _own(name, each, [*known, "loc", "scale"], folder)
    return Estimators(given.statistics, given.slices, fits, own, given.intervals)


def _fits(given: keys.FitSection) -> FitDesign:
    shapes = given.model_extra or {}
    for key, value in shapes.items():
        if not isinstance(value, int | float) and key.startswith(("me", "qu")):
            raise PlacedError(f"unknown key; {suggest(key, keys.FitSection.model_fields)}", key)
    family = lookup(given.family, shapes)
    for i, method in enumerate(given.methods):
        with at("methods", i):
            check_method(family, method)
    fixed = {key: float(value) for key, value in family.shapes.items()}
    if "loc" in shapes:
        fixed["loc"] = float(shapes["loc"])
    methods = given.methods or applicable_methods(family)
    return FitDesign(family.name, fixed, list(family.parameters), methods, tuple(given.quantiles))


def _own(
    name: str, given: keys.EstimatorSection, known: list[str], folder: Path
) -> list[UserEstimator]:
    if given.standard_errors + given.limits + given.p_value > 1:
        raise InputError("choose one of standard_errors, limits and p_value")
    if given.p_value and given.estimates:
        raise PlacedError("a p-value estimates nothing; remove this key", "estimates")
    with at("function"):
        plugin = plugins.find(given.function, folder, given.vectorized, given.options)
    found: dict[str, UserEstimator] = {}
    for setting in _settings(given):
        swept = ", ".join(f"{key}={short_text(value)}" for key, value in setting.items())
        label = " ".join(f"{name}({swept})".split()) if setting else name
        if label in found:
            raise PlacedError(f"two settings are both written {label}; keep one", "sweep")
        options = given.options | setting
        estimands = [P_VALUE] if given.p_value else _estimands(given.estimates, options, known)
        found[label] = UserEstimator(
            label, plugin, estimands or [label], given.standard_errors, options, given.limits
        )
    return list(found.values())


def _settings(given: keys.EstimatorSection) -> list[dict[str, Any]]:
    """Only the lists that `sweep` names are swept. Any other is an argument like the rest."""
    grid, count = {}, 1
    for i, key in enumerate(given.sweep):
        if key not in given.options:
            hint = suggest(key, given.options) if given.options else "add it under `options`"
            raise PlacedError(f"this is not one of the options; {hint}", "sweep", i)
        with at("options", key):
            grid[key] = listed(given.options[key])
        if (count := count * len(grid[key])) > _MOST_SWEPT:
            raise PlacedError(
                f"this is past the limit of {_MOST_SWEPT} settings; sweep less", "sweep"
            )
    return [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]


def _estimands(given: list[str], options: dict[str, Any], known: list[str]) -> list[str]:
    """An option's name in braces stands for its value, as in quantile_{p}."""
    found = [
        re.sub(r"{(\w+)}", lambda m: short_text(options.get(m[1], m[0])), each) for each in given
    ]
    for i, name in enumerate(found):
        is_taken = name in found[:i] or (name in ("error", "warning") and len(found) > 1)
        if is_taken or not (name in known or name in STATISTIC_TABLE or quantile_level(name)):
            message = (
                f"{name!r} is no statistic, parameter, quantile or key of a distribution's truth"
            )
            hint = suggest(name, [*known, "quantile_0.9", *STATISTIC_TABLE])
            raise PlacedError(f"{message}; {hint}", "estimates", i)
    return found
