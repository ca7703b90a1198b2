"""Turns an experiment's `statistics`, `fit` and `estimators` keys into its list of methods.

It checks that each method of fitting applies to the family, finds each of the user's functions,
and makes one method for each setting of a function's swept options.
"""

import re
from itertools import product
from pathlib import Path
from typing import Any

from madmoments.distributions.table import canonical_parameters
from madmoments.errors import InputError, suggest
from madmoments.fitting.estimators.methods import applicable_methods, check_method
from madmoments.fitting.families.table import lookup
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.config.fields import ConfigError, as_list, under_key
from madmoments.study.config.keys import EstimatorSection, ExperimentSection, FitSection
from madmoments.study.design import (
    P_VALUE,
    Estimators,
    FitDesign,
    Scenario,
    UserEstimator,
    kind_of,
    short_text,
)
from madmoments.study.simulation import plugins

# A method's name becomes a column of the stored estimates, which already have these columns.
_RESERVED_NAMES = ("scenario", "distribution", "contamination", "fraction", "n", "replication")
# The column METHOD.ESTIMAND must not be taken for METHOD.error or METHOD.warning.
_RESERVED_ESTIMANDS = ("error", "warning")
_MAX_SETTINGS = 100
_KIND_NAMES = {"loc": "location", "scale": "scale"}  # any other kind is a shape


def expand_estimators(
    given: ExperimentSection, scenarios: list[Scenario], folder: Path
) -> Estimators:
    """Return an experiment's methods. Users' files are looked for in the config's `folder`."""
    with under_key("fit"):
        fits = _fit_design(given.fit) if given.fit else None
    taken_names = [*_RESERVED_NAMES, *given.statistics, *(fits.methods if fits else ())]
    parameter_names = _parameter_names(scenarios)
    user_estimators = []
    for name, section in given.estimators.items():
        with under_key("estimators", name):
            if name in taken_names or "." in name:
                raise InputError("this name is taken, or holds a dot; choose another")
            user_estimators += _expand_user_estimator(name, section, parameter_names, folder)
    return Estimators(given.statistics, given.slices, fits, user_estimators, given.intervals)


def _parameter_names(scenarios: list[Scenario]) -> list[str]:
    """Return the estimands that the distributions offer: their parameters and stated truths."""
    names = []
    for scenario in scenarios:
        names += [*scenario.source.named_parameters, *scenario.source.truth]
        if scenario.source.marginal:
            names += scenario.source.marginal.named_parameters
    return list(dict.fromkeys([*names, "loc", "scale"]))


def _fit_design(given: FitSection) -> FitDesign:
    held = given.model_extra or {}
    for key, value in held.items():
        # Any further key names a parameter, so a misspelt `methods` or `quantiles` lands here.
        if not isinstance(value, int | float) and key.startswith(("me", "qu")):
            raise ConfigError(f"unknown key; {suggest(key, FitSection.model_fields)}", key)
    family = lookup(given.family, held)
    for i, method in enumerate(given.methods):
        with under_key("methods", i):
            check_method(family, method)

    # Some families hold loc at 0 by default. Only a loc that the config gives is recorded.
    fixed = {key: float(value) for key, value in family.shapes.items()}
    if "loc" in canonical_parameters(family.name, held):
        fixed["loc"] = float(family.fixed["loc"])
    methods = given.methods or applicable_methods(family)
    return FitDesign(family.name, fixed, list(family.parameters), methods, tuple(given.quantiles))


def _expand_user_estimator(
    name: str, given: EstimatorSection, parameter_names: list[str], folder: Path
) -> list[UserEstimator]:
    """Return a method for each setting of the swept options, named as in trimmed(share=0.1)."""
    if sum([given.standard_errors, given.limits, given.p_value]) > 1:
        raise InputError("choose one of standard_errors, limits and p_value")
    if given.p_value and given.estimates:
        raise ConfigError("a p-value estimates nothing; remove this key", "estimates")
    with under_key("function"):
        plugin = plugins.find_plugin(given.function, folder, given.vectorized, given.options)

    by_label: dict[str, UserEstimator] = {}
    for setting in _swept_settings(given):
        swept = ", ".join(f"{key}={short_text(value)}" for key, value in setting.items())
        label = " ".join(f"{name}({swept})".split()) if setting else name
        if label in by_label:
            raise ConfigError(f"two settings are both written {label}; keep one", "sweep")
        options = given.options | setting
        if given.p_value:
            estimands = [P_VALUE]
        else:
            # A function that does not say what it estimates has an estimand of its own name.
            estimands = _estimands(given.estimates, options, parameter_names) or [label]
        kind = _checked_kind(given, estimands)
        by_label[label] = UserEstimator(
            label,
            plugin,
            estimands,
            given.standard_errors,
            options,
            given.limits,
            kind,
            has_stated_estimands=bool(given.estimates),
        )
    return list(by_label.values())


def _checked_kind(given: EstimatorSection, estimands: list[str]) -> str:
    """Return the kind that the config declares, or "". It must not contradict `estimates`."""
    if given.kind is None:
        return ""
    if given.p_value:
        raise ConfigError("a p-value is no location, scale or shape; remove this key", "kind")
    if given.estimates:
        for estimand in estimands:
            if estimand not in STATISTIC_TABLE and estimand not in _KIND_NAMES:
                continue  # only the user knows what a parameter or a stated truth measures
            known = _KIND_NAMES.get(kind_of(estimand), "shape")
            if known != given.kind:
                message = f"{estimand} does not count as a {given.kind}; remove this key"
                raise ConfigError(message, "kind")
    return "loc" if given.kind == "location" else given.kind


def _swept_settings(given: EstimatorSection) -> list[dict[str, Any]]:
    """Return every combination of the values of the options that `sweep` names.

    An option that `sweep` does not name is passed to the function whole, even if it is a list.
    """
    values_of = {}
    count = 1
    for i, key in enumerate(given.sweep):
        if key not in given.options:
            hint = suggest(key, given.options) if given.options else "add it under `options`"
            raise ConfigError(f"this is not one of the options; {hint}", "sweep", i)
        with under_key("options", key):
            values_of[key] = as_list(given.options[key])
        count *= len(values_of[key])
        if count > _MAX_SETTINGS:
            message = f"this is past the limit of {_MAX_SETTINGS} settings; sweep less"
            raise ConfigError(message, "sweep")
    return [dict(zip(values_of, values, strict=True)) for values in product(*values_of.values())]


def _estimands(given: list[str], options: dict[str, Any], parameter_names: list[str]) -> list[str]:
    """Return the checked names of what a function estimates.

    The name of an option in braces stands for its value, so quantile_{p} can follow a swept p.
    """

    def option_value(braces: re.Match[str]) -> str:
        return short_text(options.get(braces[1], braces[0]))

    estimands = [re.sub(r"{(\w+)}", option_value, each) for each in given]
    for i, name in enumerate(estimands):
        is_taken = name in estimands[:i] or (name in _RESERVED_ESTIMANDS and len(estimands) > 1)
        is_known = name in parameter_names or name in STATISTIC_TABLE
        if is_taken or not is_known:
            message = (
                f"{name!r} is no statistic, parameter, quantile or key of a distribution's truth"
            )
            hint = suggest(name, [*parameter_names, "quantile_0.9", *STATISTIC_TABLE])
            raise ConfigError(f"{message}; {hint}", "estimates", i)
    return estimands
