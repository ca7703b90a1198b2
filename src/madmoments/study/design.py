"""A study with every sweep unrolled and every default filled in: what jobs are told."""

import hashlib
import json
import math
import re
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from madmoments.arrays import Floats
from madmoments.errors import InputError, suggest
from madmoments.moments.statistics.base import SliceConvention
from madmoments.moments.statistics.table import STATISTIC_TABLE

P_VALUE = "p-value"  # what a plug-in that is a test estimates
_NULL_SEEDS = 2**129  # past any seed that a config can give


def canonical_json(value: Any) -> str:
    return json.dumps(value, sort_keys=True, default=asdict)


def digest(value: Any) -> str:
    return hashlib.sha256(canonical_json(value).encode()).hexdigest()[:32]


def short_text(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Plugin:
    """A function in the user's file."""

    path: str
    function: str
    vectorized: bool
    code: str  # a fingerprint of the function, and of the user's modules that load with it
    dependency_hash: str = ""  # another, of the libraries and data that it uses


@dataclass(frozen=True)
class DataGenerator:
    """Where values come from: a scipy distribution, or the user's sampler."""

    name: str
    parameters: dict[str, Any]
    sampler: Plugin | None = None
    truth: dict[str, float] = field(default_factory=dict)

    @property
    def all_parameters(self) -> dict[str, Any]:
        """With scipy's default location and scale spelt out."""
        return self.parameters if self.sampler else {"loc": 0.0, "scale": 1.0} | self.parameters

    @property
    def label(self) -> str:
        listed = ", ".join(f"{key}={short_text(value)}" for key, value in self.parameters.items())
        return f"{self.name}({listed})" if listed else self.name


@dataclass(frozen=True)
class Scenario:
    seed: int
    source: DataGenerator
    n: int
    fraction: float = 0.0
    outliers: DataGenerator | float | None = None

    @property
    def replaced(self) -> int:
        return math.floor(round(self.fraction * self.n, 9) + 0.5)

    @property
    def contamination(self) -> str:
        if isinstance(self.outliers, DataGenerator):
            return self.outliers.label
        return "none" if self.outliers is None else f"point({short_text(self.outliers)})"

    @property
    def label(self) -> str:
        spoilt = f", {self.fraction * 100:g}% from {self.contamination}"
        return f"{self.source.label}, n = {self.n}{'' if self.outliers is None else spoilt}"

    @property
    def slug(self) -> str:
        """Its name in files and commands, such as t-df3-n500."""
        text = f"{self.source.label}, n={self.n}"
        if self.outliers is not None:
            text += f", {short_text(self.fraction)}, {self.contamination}"
        slug = re.sub(r", |\(", "-", re.sub(r"[=)]", "", text))
        safe = re.sub(r"[^\w.-]+|^[._-]+", "", slug, flags=re.ASCII)[:100]
        return slug if safe == slug else f"{digest(text)[:8]}-{safe}"

    @property
    def axes(self) -> dict[str, Any]:
        """Everything that a study can sweep."""
        axes = {f"distribution.{key}": value for key, value in self.source.parameters.items()}
        if isinstance(self.outliers, DataGenerator):
            axes |= {f"contamination.{key}": v for key, v in self.outliers.parameters.items()}
        elif self.outliers is not None:
            axes["contamination.value"] = self.outliers
        return axes


@dataclass(frozen=True)
class FitDesign:
    family: str
    shapes: dict[str, float]
    parameters: list[str]
    methods: list[str]
    quantiles: tuple[float, ...] = ()

    @property
    def estimands(self) -> list[str]:
        return [*self.parameters, *(f"quantile_{level}" for level in self.quantiles)]


@dataclass(frozen=True)
class UserEstimator:
    name: str
    plugin: Plugin
    estimates: list[str]
    standard_errors: bool
    options: dict[str, Any]
    limits: bool = False


class Quantity(NamedTuple):
    """One number that a method estimates in each replication."""

    method: str
    parameter: str
    column: str  # in the stored estimates
    has_interval: bool

    @property
    def is_p_value(self) -> bool:
        return self.parameter == P_VALUE


class ReplicationResults(NamedTuple):
    """What the methods gave in consecutive replications."""

    columns: dict[str, Floats]
    errors: dict[str, dict[int, str]]  # by method, then by replication (from 0)
    warnings: dict[str, dict[int, str]]  # likewise, of the user's code


@dataclass(frozen=True)
class Estimators:
    statistics: list[str]
    slices: SliceConvention
    fits: FitDesign | None
    own: list[UserEstimator]
    confidence: float | None

    @property
    def level(self) -> float:
        """Of every interval. The user's standard errors get one even where ours get none."""
        return self.confidence or 0.95

    @property
    def quantities(self) -> list[Quantity]:
        wanted = self.confidence is not None
        methods = [(name, [name], wanted) for name in self.statistics]
        if self.fits:
            methods += [(name, self.fits.estimands, wanted) for name in self.fits.methods]
        methods += [
            (own.name, own.estimates, own.standard_errors or own.limits) for own in self.own
        ]
        return [
            Quantity(name, each, name if len(parameters) == 1 else f"{name}.{each}", has_interval)
            for name, parameters, has_interval in methods
            for each in parameters
        ]

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(quantity.method for quantity in self.quantities))

    def only(self, methods: Collection[str]) -> "Estimators":
        fitted = [name for name in self.fits.methods if name in methods] if self.fits else []
        return replace(
            self,
            statistics=[name for name in self.statistics if name in methods],
            fits=replace(self.fits, methods=fitted) if self.fits and fitted else None,
            own=[each for each in self.own if each.name in methods],
        )


@dataclass(frozen=True)
class HypothesisTest:
    alternative: str
    level: float
    nulls: dict[str, DataGenerator]  # by the label of each distribution; none if all give p-values


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    scenarios: list[Scenario]
    estimators: Estimators
    replications: int
    shard_size: int | None
    baseline: dict[str, str] | None  # a method for each kind of estimand, or under "" for all
    test: HypothesisTest | None = None
    serves: str = ""  # the experiment whose test this one simulates the null for

    @cached_property
    def null_experiments(self) -> "list[Experiment]":
        """A test's null twice: clean and independent for critical values, then as the data are."""
        if not (self.test and self.test.nulls):
            return []
        alike = [replace(s, source=self.test.nulls[s.source.label]) for s in self.scenarios]
        clean = [Scenario(each.seed + _NULL_SEEDS, each.source, each.n) for each in alike]
        parts = {"null": ("critical values", clean), "size": ("size", alike)}
        return [
            replace(
                self,
                name=f"{self.name}.{suffix}",
                title=f"{self.title or self.name}: the null samples that give the {purpose}",
                scenarios=list({each.slug: each for each in scenarios}.values()),
                estimators=replace(self.estimators, confidence=None),
                baseline=None,
                test=None,
                serves=self.name,
            )
            for suffix, (purpose, scenarios) in parts.items()
        ]

    @cached_property
    def plugins(self) -> list[Plugin]:
        """The user's estimators and samplers."""
        sources = [each for s in self.scenarios for each in (s.source, s.outliers)]
        samplers = [
            each.sampler for each in sources if isinstance(each, DataGenerator) and each.sampler
        ]
        return list(dict.fromkeys([*(own.plugin for own in self.estimators.own), *samplers]))

    def scenario(self, slug: str) -> Scenario:
        found = {scenario.slug: scenario for scenario in self.scenarios}
        if slug not in found:
            raise InputError(f"{self.name} has no scenario {slug!r}; {suggest(slug, found)}")
        return found[slug]

    @property
    def cases(self) -> list[tuple[Scenario, Quantity]]:
        """In the order of the summary's rows."""
        return list(product(self.scenarios, self.estimators.quantities))

    @cached_property
    def swept(self) -> list[str]:
        """The axes that take several values, other than the distribution's name."""
        values: dict[str, set[str]] = {}
        for scenario in self.scenarios:
            axes = {"fraction": scenario.fraction, **scenario.axes, "n": scenario.n}
            for key, value in axes.items():
                values.setdefault(key, set()).add(canonical_json(value))
        varied = [key for key, found in values.items() if len(found) > 1]
        return sorted(varied, key=lambda key: key == "n")


@dataclass(frozen=True)
class View:
    """A table or a figure."""

    name: str
    kind: str
    title: str
    experiment: Experiment | None
    measures: list[str]
    statistics: list[str]
    sources: list[DataGenerator]
    against: str | None = None
    samples: int = 0
    is_default: bool = False
    highlight: list[str] = field(default_factory=list)
    further: list[Experiment] = field(default_factory=list)  # a map can show several

    @property
    def experiments(self) -> list[Experiment]:
        return [self.experiment, *self.further] if self.experiment else []


@dataclass(frozen=True)
class Study:
    title: str
    aims: str
    seed: int
    audit: bool
    shards_per_job: int
    experiments: list[Experiment]
    tables: list[View]
    figures: list[View]
    config: dict[str, Any]  # as validated, for the record
    config_path: str
    time_limit: float | None = None  # in seconds, for one call of a plug-in


def kind_of(parameter: str) -> str:
    """What makes estimands comparable: a statistic's kind, or else the parameter itself."""
    return STATISTIC_TABLE[parameter].kind if parameter in STATISTIC_TABLE else parameter


def quantile_level(estimand: str) -> float | None:
    """0.99 for quantile_0.99."""
    found = re.fullmatch(r"quantile_(0?\.\d+|\d(\.\d+)?e-\d+)", estimand)
    return float(found[1]) if found and 0 < float(found[1]) < 1 else None
