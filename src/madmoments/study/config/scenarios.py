"""Expands an experiment's distributions, contamination and sample sizes into its scenarios.

A parameter that is given as a list is *swept*: there is a scenario for each of its values. The
scenarios are all combinations of a distribution, a kind of contamination and a sample size.
"""

import math
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from madmoments.distributions.table import (
    aliased_parameters,
    canonical_name,
    canonical_parameters,
    check_parameters,
)
from madmoments.errors import InputError, suggest
from madmoments.study.config.fields import ConfigError, as_list, as_number, under_key
from madmoments.study.config.keys import (
    ContaminationSection,
    DistributionSection,
    ExperimentSection,
)
from madmoments.study.design import ContaminatedBy, DataGenerator, Scenario
from madmoments.study.simulation import plugins
from madmoments.study.simulation.streams import from_scipy

MAX_SCENARIOS = 2000


class _Contamination(NamedTuple):
    """How much of each sample is replaced, and what replaces it."""

    by: ContaminatedBy = "fraction"
    amount: float = 0.0  # a fraction, a count or a probability, as `by` says
    outliers: DataGenerator | float | None = None


def expand_scenarios(given: ExperimentSection, seed: int, folder: Path) -> list[Scenario]:
    """Return an experiment's scenarios. Users' files are looked for in the config's `folder`."""
    generators = expand_distributions(given.distributions, folder)
    contaminations = _expand_contaminations(given, folder) or [_Contamination()]
    _check_count(len(generators) * len(contaminations) * len(given.sample_sizes))

    by_slug: dict[str, Scenario] = {}
    for generator, contamination, n in product(generators, contaminations, given.sample_sizes):
        by, amount, outliers = contamination
        fraction = amount / n if by == "count" else amount
        scenario = Scenario(seed, generator, n, fraction, outliers, by)
        if by_slug.setdefault(scenario.slug, scenario) != scenario:
            message = f"two different scenarios are called {scenario.slug}; give each its own name"
            raise ConfigError(message, "distributions")
    return list(by_slug.values())


def count_scenarios(given: ExperimentSection) -> int:
    """Return how many scenarios an experiment has, without the time that it takes to make them."""

    def settings(distribution: DistributionSection) -> int:
        values = (distribution.model_extra or {}).values()
        return math.prod(len(each) for each in values if isinstance(each, list))

    contaminations = sum(
        len(each.fraction + each.count + each.probability)
        * (settings(each.distribution) if each.distribution else len(each.value))
        for each in given.contamination
    )
    return (
        sum(map(settings, given.distributions)) * max(1, contaminations) * len(given.sample_sizes)
    )


def expand_distributions(
    given: list[DistributionSection], folder: Path, key: str = "distributions"
) -> list[DataGenerator]:
    """Return a generator for each setting of each distribution that is listed under `key`."""
    generators = []
    for i, section in enumerate(given):
        with under_key(key, i):
            generators += _expand_distribution(section, folder)
            _check_count(len(generators))
    return generators


def _check_count(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise InputError(f"{count:,} scenarios are past the limit of {MAX_SCENARIOS:,}; sweep less")


def _expand_contaminations(given: ExperimentSection, folder: Path) -> list[_Contamination]:
    contaminations = []
    for i, section in enumerate(given.contamination):
        # A lone section is usually written without a list, so an error gives it no position.
        place: tuple[str | int, ...] = ("contamination", i)
        with under_key(*(place if len(given.contamination) > 1 else place[:1])):
            contaminations += _expand_contamination(section, min(given.sample_sizes), folder)
    return contaminations


def _expand_contamination(
    given: ContaminationSection, smallest_n: int, folder: Path
) -> list[_Contamination]:
    keys: list[ContaminatedBy] = [key for key in get_args(ContaminatedBy) if getattr(given, key)]
    if len(keys) != 1:
        raise InputError("give exactly one of fraction, count and probability, as in fraction: 0.1")
    if bool(given.distribution) == bool(given.value):
        raise InputError("give either a distribution or a value for the outliers")
    (by,) = keys
    amounts = getattr(given, by)
    if by == "count" and max(amounts) > smallest_n:
        message = f"{max(amounts)} outliers do not fit in a sample of {smallest_n}"
        raise ConfigError(f"{message}; lower the count or raise the sample size", by)
    if by != "count" and not all(0 <= amount <= 1 for amount in amounts):
        raise ConfigError(f"a {by} lies between 0 and 1; write 20% as 0.2", by)
    outliers: list[DataGenerator | float] = list(given.value)
    if given.distribution:
        with under_key("distribution"):
            outliers += _expand_distribution(given.distribution, folder)
    _check_count(len(outliers) * len(amounts))
    return [_Contamination(by, amount, each) for each, amount in product(outliers, amounts)]


def _expand_distribution(given: DistributionSection, folder: Path) -> list[DataGenerator]:
    """Return a generator for each combination of the values of one distribution's parameters."""
    if not (given.name or given.sampler):
        raise InputError("give a scipy name, as in {name: t, df: 3}, or a sampler")
    values_of = {}
    for key, value in _in_label_order(given.model_extra or {}).items():
        with under_key(key):
            values_of[key] = as_list(value)
    _check_count(math.prod(map(len, values_of.values())))
    settings = [
        dict(zip(values_of, values, strict=True)) for values in product(*values_of.values())
    ]

    if given.sampler:
        with under_key("sampler"):
            sampler = plugins.find_plugin(given.sampler, folder, given.vectorized, settings[0])
        name = given.name or sampler.function
        return [
            DataGenerator(name, setting, sampler, _stated_truth(given, setting, folder))
            for setting in settings
        ]
    with under_key("name"):
        name = canonical_name(given.name or "")
    return [_named_distribution(name, setting, given, folder) for setting in settings]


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
