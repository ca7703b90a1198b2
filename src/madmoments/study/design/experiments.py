"""Experiments, their tables and figures, and the study that holds them all.

An experiment applies every one of its estimators to the samples of every one of its scenarios, and
repeats that for a number of replications.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

from madmoments.errors import InputError, suggest
from madmoments.study.design.estimators import Estimators, Quantity
from madmoments.study.design.plugin import Plugin
from madmoments.study.design.reference import Reference
from madmoments.study.design.scenarios import DataGenerator, Scenario
from madmoments.study.design.text import canonical_json

# A config's seed is at most 2¹²⁸, so a seed with this offset is none that a config can give.
_NULL_SEED_OFFSET = 2**129


@dataclass(frozen=True)
class HypothesisTest:
    """Says that each estimate is also a test statistic, whose rate of rejection is measured."""

    alternative: str
    """One of "greater", "less" and "two-sided"."""
    level: float
    """The significance level, such as 0.05."""
    nulls: dict[str, DataGenerator]
    """The null distribution, by the label of the distribution that is tested against it.

    It may be empty if every method returns a p-value, since those need no critical values.
    """


@dataclass(frozen=True)
class Experiment:
    """Scenarios × estimators, replicated."""

    name: str
    title: str
    scenarios: list[Scenario]
    estimators: Estimators
    replications: int
    shard_size: int | None
    """The replications in each stored file, or None to choose that by the cost of the work."""
    baseline: dict[str, str] | None
    """The method that efficiencies are relative to, by kind of estimand; "" stands for any kind."""
    test: HypothesisTest | None = None
    serves: str = ""
    """For one of the `null_experiments`, the name of the experiment that needs it."""

    @cached_property
    def null_experiments(self) -> "list[Experiment]":
        """The two further experiments that a test needs, both drawn from its null distribution.

        `NAME.null` gives the critical values. Its samples have no contamination, and they have a
        seed of their own, so that they are independent of the samples that are tested.

        `NAME.size` gives the test's rate of false alarms. Its samples are contaminated just as this
        experiment's samples are.
        """
        if not (self.test and self.test.nulls):
            return []
        under_null = [
            replace(scenario, source=self.test.nulls[scenario.source.label])
            for scenario in self.scenarios
        ]
        clean = [
            Scenario(scenario.seed + _NULL_SEED_OFFSET, scenario.source, scenario.n)
            for scenario in under_null
        ]
        return [
            self._null_experiment("null", "critical values", clean),
            self._null_experiment("size", "size", under_null),
        ]

    def _null_experiment(
        self, suffix: str, purpose: str, scenarios: list[Scenario]
    ) -> "Experiment":
        distinct_scenarios = {scenario.slug: scenario for scenario in scenarios}
        return replace(
            self,
            name=f"{self.name}.{suffix}",
            title=f"{self.title or self.name}: the null samples that give the {purpose}",
            scenarios=list(distinct_scenarios.values()),
            estimators=replace(self.estimators, confidence=None),
            baseline=None,
            test=None,
            serves=self.name,
        )

    @cached_property
    def plugins(self) -> list[Plugin]:
        """The user's estimators and then the user's samplers, each listed once."""
        plugins = [user_estimator.plugin for user_estimator in self.estimators.user_estimators]
        for scenario in self.scenarios:
            plugins += scenario.samplers
        return list(dict.fromkeys(plugins))

    def scenario(self, slug: str) -> Scenario:
        """Return the scenario with that short name, such as t-df3-n500."""
        by_slug = {scenario.slug: scenario for scenario in self.scenarios}
        if slug not in by_slug:
            raise InputError(f"{self.name} has no scenario {slug!r}; {suggest(slug, by_slug)}")
        return by_slug[slug]

    @property
    def cases(self) -> list[tuple[Scenario, Quantity]]:
        """Every pair of a scenario and a quantity, in the order of the summary's rows."""
        return list(product(self.scenarios, self.estimators.quantities))

    @cached_property
    def swept(self) -> list[str]:
        """The settings that differ between scenarios, such as "distribution.df", with "n" last.

        The name of the distribution is not counted as a setting.
        """
        values_taken: dict[str, set[str]] = {}
        for scenario in self.scenarios:
            for key, value in scenario.settings.items():
                values_taken.setdefault(key, set()).add(canonical_json(value))
        varied = [key for key, values in values_taken.items() if len(values) > 1]
        return sorted(varied, key=lambda key: key == "n")


@dataclass(frozen=True)
class View:
    """A table or a figure."""

    name: str
    """The name of its files, without their suffixes."""
    kind: str
    """What it shows, such as "performance" or "sampling". docs/studies.md lists the kinds."""
    title: str
    experiment: Experiment | None
    """The experiment that it shows. A table of population values has none."""
    measures: list[str]
    """The measures of performance to show. If there are none, the usual ones are chosen."""
    statistics: list[str]
    """The statistics to show. If there are none, all of the experiment's are shown."""
    sources: list[DataGenerator]
    """For a table of population values, the distributions in its rows."""
    against: str | None = None
    """The setting on a figure's horizontal axis, or None to choose one."""
    samples: int = 0
    """For a figure of influence, the number of samples whose curves are averaged."""
    is_default: bool = False
    """True if the config did not ask for it, and it was added so that an experiment has one."""
    highlight: list[str] = field(default_factory=list)
    """For a map of the best methods, the methods that are compared with the best."""
    further: list[Experiment] = field(default_factory=list)
    """For a map of several experiments, those after the first."""
    labels: dict[str, str] = field(default_factory=dict)
    """The user's own words for methods and parameters, by their names in the summary."""
    parameters: list[str] = field(default_factory=list)
    """The estimands to show. If there are none, all of the experiment's are shown."""
    size: tuple[float, float] | None = None
    """A figure's width and height in inches, or None to choose them by its number of panels."""
    digits: int | None = None
    """The significant digits of a table's numbers, or None to choose them."""

    def shows(self, parameter: str) -> bool:
        """Return whether the estimates of this parameter are to be shown."""
        return not self.parameters or parameter in self.parameters

    @property
    def experiments(self) -> list[Experiment]:
        """Every experiment that it shows."""
        return [self.experiment, *self.further] if self.experiment else []


@dataclass(frozen=True)
class Study:
    """Everything that one config file asks for."""

    title: str
    aims: str
    seed: int
    audit: bool
    """True if the claims of Elamir's paper are to be checked against the results."""
    shards_per_job: int
    """The most files of estimates that one job of the workflow computes."""
    experiments: list[Experiment]
    """The null experiments of any tests, and then the config's own."""
    tables: list[View]
    figures: list[View]
    config: dict[str, Any]
    """The config's keys as they were validated. The report shows them."""
    config_path: str
    time_limit: float | None = None
    """The seconds that one call of a user's function may take."""
    overrides: dict[str, Any] = field(default_factory=dict)
    """The top-level keys, such as `seed`, that the command line gave in place of the file's."""
    warnings: list[str] = field(default_factory=list)
    """What the user should know about how data files were read, with the place in the config."""
    published: dict[str, Reference] = field(default_factory=dict)
    """The numbers that the report compares with an experiment's results, by the experiment's name.

    They are part of the report's design, so a change in them rebuilds the report and no estimate.
    """
