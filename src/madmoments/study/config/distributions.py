"""Turns one distribution in a config into a `DataGenerator` for each of its settings.

A distribution is given by its name, as a mixture, as a column of data, or as a user's sampler. A
parameter that is given as a list is *swept*: there is a setting for each of its values.
"""

import math
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from madmoments.distributions.table import (
    aliased_parameters,
    canonical_name,
    canonical_parameters,
    check_parameters,
    is_discrete,
)
from madmoments.errors import InputError, suggest
from madmoments.study.config.fields import ConfigError, as_list, as_number, under_key, warn
from madmoments.study.config.keys import (
    MAX_SCENARIOS,
    DataKeys,
    DistributionSection,
    MarginalKeys,
    MixtureKeys,
)
from madmoments.study.config.python_values import OBJECT_KEY
from madmoments.study.design import DataGenerator, ScipyObject, canonical_json, short_text
from madmoments.study.simulation import plugins
from madmoments.study.simulation.data_columns import read_column
from madmoments.study.simulation.streams import from_scipy

_WEIGHTS_TOLERANCE = 1e-9  # the weights of a mixture may miss a sum of 1 by this much


def expand_distributions(
    given: list[DistributionSection], folder: Path, key: str = "distributions"
) -> list[DataGenerator]:
    """Return a generator for each setting of each distribution that is listed under `key`."""
    generators = []
    for i, section in enumerate(given):
        with under_key(key, i):
            generators += expand_distribution(section, folder)
            check_count(len(generators))
    return generators


def check_count(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise InputError(f"{count:,} scenarios are past the limit of {MAX_SCENARIOS:,}; sweep less")


def check_labels_differ(generators: list[DataGenerator]) -> None:
    """Refuse different distributions that results could not tell apart."""
    by_label: dict[str, DataGenerator] = {}
    by_description: dict[str, DataGenerator] = {}
    for generator in generators:
        if by_label.setdefault(generator.label, generator).description != generator.description:
            raise InputError(
                f"two different distributions are called {generator.label}; give each its own label"
            )
        other = by_description.setdefault(generator.description, generator)
        if other.label != generator.label:
            raise InputError(
                f"{other.label} and {generator.label} would be stored as one distribution; "
                "keep one, or if they are different samplers, give each its own name"
            )


def expand_distribution(given: DistributionSection, folder: Path) -> list[DataGenerator]:
    """Return a generator for each combination of the values that one distribution sweeps."""
    keys = {key: getattr(given, key) for key in given.SHARED_KEYS if key in given.model_fields_set}
    parameters = dict(given.model_extra or {})
    if given.sampler and keys:
        with under_key("sampler"):
            for key in plugins.accepted_keywords(given.sampler, folder, list(keys)):
                parameters[key] = keys.pop(key)
    for key, value in keys.items():
        if value is None:
            raise ConfigError("this key has no value; give one, or remove the key", key)
    _check_keys_agree(given, keys)

    if given.sampler:
        generators = _samplers(given, parameters, keys.get("marginal"), folder)
    elif isinstance(parameters.get(OBJECT_KEY), ScipyObject):
        record = parameters.pop(OBJECT_KEY)
        truth = _stated_truth(given, parameters, folder)
        generators = [DataGenerator(given.name or "", parameters, truth=truth, scipy_object=record)]
    elif "mixture" in keys:
        generators = [_mixture(given, folder)]
    elif "data" in keys:
        generators = [_data_column(given, folder)]
    else:
        with under_key("name"):
            name = canonical_name(given.name or "")
        settings = _settings(parameters)
        generators = [_named_distribution(name, setting, given, folder) for setting in settings]

    if "round" in keys:
        with under_key("round"):
            generators = _rounded(generators, keys["round"])
    if "label" in keys:
        with under_key("label"):
            generators = _labelled(generators, keys["label"])
    return generators


def _check_keys_agree(given: DistributionSection, keys: dict[str, Any]) -> None:
    """Refuse a section unless it gives one source of values, and only keys that suit that source.

    `keys` are the `SHARED_KEYS` that were given, apart from those that a sampler takes.
    """
    sources: list[str] = [key for key in ("mixture", "data") if key in keys]
    if given.sampler:
        sources.append("sampler")
    elif given.name:
        sources.append("name")
    if not sources:
        raise InputError("give a scipy name, as in {name: t, df: 3}, a mixture, data or a sampler")
    if len(sources) > 1:
        hint = "; to name it in the results, use label" if "name" in sources else ""
        raise InputError(f"give {sources[0]} or {sources[1]}, not both{hint}")
    for key, source in {"weights": "mixture", "column": "data", "marginal": "sampler"}.items():
        if key in keys and sources != [source]:
            raise ConfigError(f"this key belongs with `{source}`; remove it", key)


def _settings(parameters: dict[str, Any]) -> list[dict[str, Any]]:
    """Return every combination of the parameters' values."""
    values_of = {}
    for key, value in _in_label_order(parameters).items():
        with under_key(key):
            values_of[key] = as_list(value)
    check_count(math.prod(map(len, values_of.values())))
    return [dict(zip(values_of, values, strict=True)) for values in product(*values_of.values())]


def _samplers(
    given: DistributionSection, parameters: dict[str, Any], written_marginal: object, folder: Path
) -> list[DataGenerator]:
    assert given.sampler
    settings = _settings(parameters)
    with under_key("sampler"):
        sampler = plugins.find_plugin(given.sampler, folder, given.vectorized, settings[0])
    marginal = None
    if written_marginal is not None:
        section = MarginalKeys.read({"marginal": written_marginal}).marginal
        with under_key("marginal"):
            marginal = _inner_distribution(section, folder)
    name = given.name or sampler.function
    generators = []
    for setting in settings:
        truth = _stated_truth(given, setting, folder)
        generators.append(DataGenerator(name, setting, sampler, truth, marginal=marginal))
    return generators


def _mixture(given: DistributionSection, folder: Path) -> DataGenerator:
    keys = MixtureKeys.read(given.source_keys("mixture", "weights"))
    components = []
    for i, section in enumerate(keys.mixture):
        with under_key("mixture", i):
            component = _inner_distribution(section, folder)
            if not component.is_named or is_discrete(component.name):
                raise InputError("a component is a continuous distribution; name one, such as norm")
            components.append(component)
    if len(components) < 2:
        raise ConfigError("a mixture has at least two components; list them", "mixture")
    with under_key("weights"):
        _check_weights(keys.weights, len(components))
    truth = _stated_truth(given, {}, folder)
    return DataGenerator(
        "mixture", {}, truth=truth, components=tuple(components), weights=tuple(keys.weights)
    )


def _check_weights(weights: list[float], components: int) -> None:
    if len(weights) != components:
        raise InputError(f"give one weight for each of the {components} components")
    if not all(0 < weight < 1 for weight in weights):
        raise InputError("a weight lies above 0 and below 1; write 10% as 0.1")
    if abs(sum(weights) - 1) > _WEIGHTS_TOLERANCE:
        raise InputError(f"the weights sum to {sum(weights):.12g}; make them sum to 1")


def _inner_distribution(given: DistributionSection, folder: Path) -> DataGenerator:
    """Return a mixture's component or a sampler's marginal, each of which is one distribution."""
    for key in ("sampler", "truth", "round", "label"):
        if key in given.model_fields_set:
            raise ConfigError("this key belongs to the outer distribution; move or remove it", key)
    generator, *others = expand_distribution(given, folder)
    if others:
        raise InputError("a list is not swept here; write out a distribution for each value")
    return generator


def _data_column(given: DistributionSection, folder: Path) -> DataGenerator:
    keys = DataKeys.read(given.source_keys("data", "column"))
    options = keys.model_dump(exclude={"data", "column"}, exclude_defaults=True)
    if keys.column is not None:
        options["columns"] = [keys.column]
    with under_key("data"):
        data, notes = read_column(str(folder / Path(keys.data).expanduser()), options)
        for note in notes:
            warn(note)
    return DataGenerator("data", {}, truth=_stated_truth(given, {}, folder), data=data)


def _rounded(generators: list[DataGenerator], written: object) -> list[DataGenerator]:
    """Return each generator with each of the steps that `round` lists."""
    steps = [float(as_number(step)) for step in as_list(written)]
    if not all(0 < step < math.inf for step in steps):
        raise InputError("give a positive step, such as 0.1 for one decimal or 1 for whole numbers")
    check_count(len(generators) * len(steps))
    return [replace(each, rounding_step=step) for each, step in product(generators, steps)]


def _labelled(generators: list[DataGenerator], written: object) -> list[DataGenerator]:
    """Give the settings of one distribution a label, and note what tells them apart."""
    label = " ".join(short_text(written).split())
    if isinstance(written, list | dict) or not label:
        raise InputError("give one piece of text, as in label: Tukey")
    swept_keys = []
    for key in generators[0].shown_parameters:
        if len({canonical_json(each.shown_parameters[key]) for each in generators}) > 1:
            swept_keys.append(key)
    return [replace(each, user_label=label, swept_keys=tuple(swept_keys)) for each in generators]


def _in_label_order(parameters: dict[str, Any]) -> dict[str, Any]:
    """Sort the parameters alphabetically, but with loc and scale last.

    A scenario's label and file names then do not depend on the order of the keys in the config.
    """
    keys = sorted(parameters, key=lambda key: (key in ("loc", "scale"), key))
    return {key: parameters[key] for key in keys}


def _named_distribution(
    name: str, setting: dict[str, Any], given: DistributionSection, folder: Path
) -> DataGenerator:
    """Return the generator for a distribution of the table, once it is known to give numbers."""
    if name == "poisson_binom":  # the only one of scipy's whose parameter is a list
        raise ConfigError("its parameter is a list, which would be swept; write a sampler", "name")
    as_written = {}
    for key, value in setting.items():
        with under_key(key):
            as_written[key] = float(as_number(value))
    parameters = _in_label_order(canonical_parameters(name, as_written))
    check_parameters(name, parameters)
    by_alias = aliased_parameters(name, parameters)
    generator = DataGenerator(
        name,
        parameters,
        truth=_stated_truth(given, parameters, folder, by_alias),
        aliases_used=tuple(alias for alias in by_alias if alias in as_written),
    )
    if np.isnan(from_scipy(generator, (1, 1), np.random.default_rng(0))).any():
        raise InputError(f"{generator.label} gives NaN; choose finite parameters")
    return generator


def _stated_truth(
    given: DistributionSection,
    parameters: dict[str, Any],
    folder: Path,
    aliases: dict[str, float] | None = None,
) -> dict[str, float]:
    """Return the true values that the config states under `truth`, for one setting.

    Each is written as a number, as the name of a parameter (or of one of its `aliases`), or as
    file.py:function, which is called with the parameters.
    """
    by_name = parameters | (aliases or {})
    truth = {}
    for estimand, written in given.truth.items():
        with under_key("truth", estimand):
            value: object = written
            if isinstance(written, str) and ":" in written:
                defaults = {} if given.sampler else {"loc": 0.0, "scale": 1.0}
                value = plugins.true_value(written, folder, defaults | parameters)
            elif isinstance(written, str):
                if written not in by_name:
                    hint = suggest(written, by_name)
                    raise InputError(f"give a number, file.py:function or a parameter; {hint}")
                value = by_name[written]
            truth[estimand] = float(as_number(value))
    return truth
