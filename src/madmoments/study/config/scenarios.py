"""Unrolls a config's distributions, contamination and sample sizes into scenarios."""

import math
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from madmoments.distributions.table import canonical_name, canonical_parameters, check_parameters
from madmoments.errors import InputError, suggest
from madmoments.study.config import keys
from madmoments.study.config.fields import PlacedError, as_number, at, listed
from madmoments.study.design import DataGenerator, Scenario
from madmoments.study.simulation import plugins
from madmoments.study.simulation.streams import from_scipy

MAX_SCENARIOS = 2000


def scenarios(given: keys.ExperimentSection, seed: int, folder: Path) -> list[Scenario]:
    clean = sources(given.distributions, folder)
    spoilers: list[tuple[float, DataGenerator | float | None]] = []
    for i, each in enumerate(given.contamination):
        with at("contamination", *[i] * (len(given.contamination) > 1)):
            spoilers += _contaminations(each, folder)
    _check_count(len(clean) * max(1, len(spoilers)) * len(given.sample_sizes))
    found: dict[str, Scenario] = {}
    for source, spoiler, n in product(clean, spoilers or [(0.0, None)], given.sample_sizes):
        scenario = Scenario(seed, source, n, *spoiler)
        if found.setdefault(scenario.slug, scenario) != scenario:
            message = f"two different scenarios are called {scenario.slug}; give each its own name"
            raise PlacedError(message, "distributions")
    return list(found.values())


def sources(
    given: list[keys.DistributionSection], folder: Path, key: str = "distributions"
) -> list[DataGenerator]:
    found = []
    for i, each in enumerate(given):
        with at(key, i):
            found += _sweep(each, folder)
            _check_count(len(found))
    return found


def _check_count(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise InputError(f"{count:,} scenarios are past the limit of {MAX_SCENARIOS:,}; sweep less")


def _contaminations(
    given: keys.ContaminationSection, folder: Path
) -> list[tuple[float, DataGenerator | float]]:
    if bool(given.distribution) == bool(given.value):
        raise InputError("give either a distribution or a value for the outliers")
    if not all(0 <= fraction <= 1 for fraction in given.fraction):
        raise PlacedError("a fraction lies between 0 and 1; write 20% as 0.2", "fraction")
    outliers: list[DataGenerator | float] = list(given.value)
    if given.distribution:
        with at("distribution"):
            outliers += _sweep(given.distribution, folder)
    _check_count(len(outliers) * len(given.fraction))
    return [(fraction, each) for each in outliers for fraction in given.fraction]


def _sweep(given: keys.DistributionSection, folder: Path) -> list[DataGenerator]:
    if not (given.name or given.sampler):
        raise InputError("give a scipy name, as in {name: t, df: 3}, or a sampler")
    grid = {}
    for key, value in sorted((given.model_extra or {}).items(), key=_scipy_order):
        with at(key):
            grid[key] = listed(value)
    _check_count(math.prod(map(len, grid.values())))
    settings = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    if given.sampler:
        with at("sampler"):
            sampler = plugins.find(given.sampler, folder, given.vectorized, settings[0])
        name = given.name or sampler.function
        return [
            DataGenerator(name, each, sampler, _truth(given, each, folder)) for each in settings
        ]
    with at("name"):
        name = canonical_name(given.name or "")
    return [_from_scipy(name, each, given, folder) for each in settings]


def _scipy_order(item: tuple[str, Any]) -> tuple[bool, str]:
    return item[0] in ("loc", "scale"), item[0]


def _from_scipy(
    name: str, setting: dict[str, Any], given: keys.DistributionSection, folder: Path
) -> DataGenerator:
    parameters = {}
    for key, value in setting.items():
        with at(key):
            parameters[key] = float(as_number(value))
    parameters = dict(sorted(canonical_parameters(name, parameters).items(), key=_scipy_order))
    check_parameters(name, parameters)
    source = DataGenerator(name, parameters, None, _truth(given, parameters, folder))
    if np.isnan(from_scipy(source, (1, 1), np.random.default_rng(0))).any():
        raise InputError(f"{source.label} gives NaN; choose finite parameters")
    return source


def _truth(
    given: keys.DistributionSection, parameters: dict[str, Any], folder: Path
) -> dict[str, float]:
    found = {}
    for key, value in given.truth.items():
        with at("truth", key):
            given_value: Any = value
            if isinstance(value, str) and ":" in value:
                defaults = {} if given.sampler else {"loc": 0.0, "scale": 1.0}
                given_value = plugins.true_value(value, folder, defaults | parameters)
            elif isinstance(value, str):
                if value not in parameters:
                    hint = suggest(value, parameters)
                    raise InputError(f"give a number, file.py:function or a parameter; {hint}")
                given_value = parameters[value]
            found[key] = float(as_number(given_value))
    return found
