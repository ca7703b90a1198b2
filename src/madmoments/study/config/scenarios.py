"""Expands an experiment's distributions, contamination and sample sizes into its scenarios.

A parameter that is given as a list is *swept*: there is a scenario for each of its values. The
scenarios are all combinations of a distribution, a kind of contamination and a sample size.
"""

import math
from itertools import product
from pathlib import Path
from typing import NamedTuple, get_args

from madmoments.errors import InputError
from madmoments.study.config.distributions import (
    check_count,
    check_labels_differ,
    expand_distribution,
    expand_distributions,
)
from madmoments.study.config.fields import ConfigError, under_key
from madmoments.study.config.keys import (
    ContaminationSection,
    DistributionSection,
    ExperimentSection,
)
from madmoments.study.design import ContaminatedBy, DataGenerator, Scenario


class _Contamination(NamedTuple):
    """How much of each sample is replaced, and what replaces it."""

    by: ContaminatedBy = "fraction"
    amount: float = 0.0  # a fraction, a count or a probability, as `by` says
    outliers: DataGenerator | float | None = None


def expand_scenarios(given: ExperimentSection, seed: int, folder: Path) -> list[Scenario]:
    """Return an experiment's scenarios. Users' files are looked for in the config's `folder`."""
    generators = expand_distributions(given.distributions, folder)
    contaminations = _expand_contaminations(given, folder) or [_Contamination()]
    check_count(len(generators) * len(contaminations) * len(given.sample_sizes))
    with under_key("distributions"):
        check_labels_differ(generators)
    with under_key("contamination"):
        check_labels_differ(
            [each.outliers for each in contaminations if isinstance(each.outliers, DataGenerator)]
        )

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
        values = [distribution.round]
        if distribution.sampler or distribution.name:
            values += (distribution.model_extra or {}).values()
        return math.prod(len(each) for each in values if isinstance(each, list))

    contaminations = sum(
        len(each.fraction + each.count + each.probability)
        * (settings(each.distribution) if each.distribution else len(each.value))
        for each in given.contamination
    )
    return (
        sum(map(settings, given.distributions)) * max(1, contaminations) * len(given.sample_sizes)
    )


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
            outliers += expand_distribution(given.distribution, folder)
    check_count(len(outliers) * len(amounts))
    return [_Contamination(by, amount, each) for each, amount in product(outliers, amounts)]
