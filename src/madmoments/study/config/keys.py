"""The keys that a config may have, with their types, defaults and limits.

Each class is one kind of mapping in the YAML file, and `Config` is the file as a whole. pydantic
checks a config against these classes, and `madmoments schema` prints them as a JSON schema for
editors, so the docstrings here are written for users. docs/studies.md has examples of every key.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, ConfigDict, WrapValidator, model_validator

from madmoments.errors import InputError, suggest
from madmoments.study.config.fields import (
    ConfigError,
    Name,
    Number,
    Section,
    StatisticNames,
    as_number,
    checked,
    one_or_more,
    shorthand,
    whole_number,
)
from madmoments.study.summary.measures import MEASURES

MAX_SCENARIOS = 2000
MAX_SAMPLE_SIZE = 10**6
MAX_REPLICATIONS = 10**9

Replications = Annotated[int, whole_number(1, MAX_REPLICATIONS)]
SampleSize = Annotated[int, whole_number(1, MAX_SAMPLE_SIZE)]
OutlierCount = Annotated[int, whole_number(0, MAX_SAMPLE_SIZE)]


def _pass_functions(value: object, read_text: Callable[[object], object]) -> object:
    """Accept a function object, which a config from Python may hold in the place of a name."""
    return value if callable(value) else read_text(value)


if TYPE_CHECKING:
    FunctionReference = str | Callable[..., Any]
else:  # error messages and the JSON schema speak of text, which is all that YAML can give
    FunctionReference = Annotated[str, WrapValidator(_pass_functions)]


class DistributionSection(Section):
    """A named distribution, a mixture, a column of data, or a sampler that you wrote.

    Any further key is one of its parameters. A list of values gives a scenario for each value.
    """

    model_config = ConfigDict(extra="allow")
    name: str | None = None
    """A name in scipy.stats, or an alias such as gev. With `sampler`, it is only a label."""
    sampler: FunctionReference | None = None
    """file.py:function, called as function(rng, size, **parameters)."""
    vectorized: bool = False
    """The sampler takes size=(rows, n) and returns a sample in each row."""
    truth: dict[str, float | str] = {}
    """True values by estimand: a number, a parameter, or file.py:function of the parameters."""

    # A sampler whose function takes an argument with one of these names receives the key, whatever
    # its value. The values can therefore be checked only once the function has been loaded.
    SHARED_KEYS: ClassVar = ("mixture", "weights", "data", "column", "round", "marginal", "label")
    mixture: Any = None
    """A list of continuous distributions, from one of which each value is drawn."""
    weights: Any = None
    """The probability of each component of the mixture. They sum to 1."""
    data: Any = None
    """A data file, whose values are drawn with replacement."""
    column: Any = None
    """The name or position of the column in the data file."""
    round: Any = None
    """Values are rounded to a multiple of this step. The truth stays the unrounded one."""
    marginal: Any = None
    """The distribution of each value from a sampler, which then gives the true values."""
    label: Any = None
    """What tables and figures call the distribution. It changes no sample."""

    @model_validator(mode="before")
    @classmethod
    def _keep_text(cls, given: object) -> object:
        """Keep text that looks like a number as it was written, such as a column named 007."""
        if not isinstance(given, dict) or "sampler" in given:
            return given
        text_keys = DataKeys.model_fields.keys() - {"table", "header"} | {"label"}
        if "data" not in given:
            text_keys = {"label"}
        return {
            key: str(value) if key in text_keys and isinstance(value, str) else value
            for key, value in given.items()
        }

    def source_keys(self, *keys: str) -> dict[str, Any]:
        """Return those of the named keys that were given, together with all further keys."""
        given = {key: getattr(self, key) for key in keys if key in self.model_fields_set}
        return given | (self.model_extra or {})


OneDistribution = Annotated[DistributionSection, shorthand("name", DistributionSection)]
Distributions = Annotated[list[OneDistribution], one_or_more(OneDistribution)]


class MixtureKeys(Section):
    """The keys of a distribution that is a mixture."""

    mixture: Annotated[list[OneDistribution], one_or_more(OneDistribution, allow_repeats=True)]
    weights: Annotated[list[Number], one_or_more(Number, allow_repeats=True)]


class MarginalKeys(Section):
    """The key of a sampler that names its marginal distribution."""

    marginal: OneDistribution


class DataKeys(Section):
    """The keys of a distribution that is a column of data. They are the options of `describe`."""

    data: str
    column: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    table: Annotated[int, whole_number(1, 10**6)] | None = None
    rows: str | None = None
    missing: Annotated[list[str], one_or_more(str)] = []
    keep: Annotated[list[str], one_or_more(str)] = []
    header: bool | None = None


class ContaminationSection(Section):
    """Replaces some of each sample by draws from `distribution`, or by `value`."""

    fraction: Annotated[list[Number], one_or_more(Number)] = []
    """The share of each sample that is replaced, rounded to a whole number of values."""
    count: Annotated[list[OutlierCount], one_or_more(OutlierCount)] = []
    """The number of values that are replaced in each sample."""
    probability: Annotated[list[Number], one_or_more(Number)] = []
    """The probability that a value is replaced, independently of the others."""
    distribution: OneDistribution | None = None
    value: Annotated[list[Number], one_or_more(Number)] = []


def _check_quantile_level(level: float) -> None:
    if not 0 < level < 1:
        raise InputError("a quantile's level lies between 0 and 1; write 99% as 0.99")


QuantileLevel = Annotated[Number, checked(_check_quantile_level)]


class FitSection(Section):
    """A family to fit. Other keys fix its shape or loc, such as df: 3."""

    model_config = ConfigDict(extra="allow")
    family: str
    methods: Annotated[list[str], one_or_more(str)] = []
    """The methods of fitting. The default is every method that applies to the family."""
    quantiles: Annotated[list[QuantileLevel], one_or_more(Number)] = []
    """Levels at which the fitted distribution's quantile is estimated too."""


class EstimatorSection(Section):
    """An estimator or a test that you wrote in Python."""

    function: FunctionReference
    """file.py:function or installed.module:function, called as function(sample, **options)."""
    kind: Literal["location", "scale", "shape"] | None = None
    """What it measures, where `estimates` does not say. Estimators of one kind are compared."""
    estimates: Annotated[list[str], one_or_more(str)] = []
    """What each returned value estimates: a statistic, parameter, quantile_P or key of `truth`."""
    vectorized: bool = False
    """The function takes a matrix with a sample in each row."""
    standard_errors: bool = False
    """The function returns (estimates, standard errors)."""
    limits: bool = False
    """The function returns (estimates, lower limits, upper limits)."""
    p_value: bool = False
    """The function is a test, and returns its p-value."""
    options: dict[str, Any] = {}
    sweep: Annotated[list[str], one_or_more(str)] = []
    """The options whose lists are swept, giving a method for each value."""


def _read_confidence(value: object) -> float | None:
    """Return the confidence level that the key `intervals` asks for, or None for no intervals."""
    if value is None or isinstance(value, bool):
        return 0.95 if value else None
    if not 0.5 <= as_number(value) <= 0.995:
        raise InputError(f"give true, or a confidence level from 0.5 to 0.995, not {value}")
    return as_number(value)


def _check_significance_level(level: float) -> None:
    if not 0 < level <= 0.5:
        raise InputError("a level lies above 0 and up to 0.5; write 5% as 0.05")


class TestSection(Section):
    """Makes each estimate a test statistic, with critical values simulated under the null."""

    null_distribution: Annotated[
        list[OneDistribution], one_or_more(OneDistribution, allow_repeats=True)
    ] = []
    """One for all the distributions, or one for each, in their order."""
    alternative: Literal["greater", "less", "two-sided"] = "two-sided"
    """For a ratio, greater means more skewed to the right, or heavier in the tails."""
    level: Annotated[Number, checked(_check_significance_level)] = 0.05


class ExperimentSection(Section):
    """Distributions × sample sizes × estimators, replicated."""

    title: str = ""
    distributions: Distributions
    contamination: Annotated[list[ContaminationSection], one_or_more(ContaminationSection)] = []
    sample_sizes: Annotated[list[SampleSize], one_or_more(SampleSize)]
    replications: Replications | None = None
    statistics: StatisticNames = []
    slices: Literal["balanced", "literal"] = "balanced"
    fit: Annotated[FitSection, shorthand("family", FitSection)] | None = None
    estimators: dict[
        Name, Annotated[EstimatorSection, shorthand("function", EstimatorSection)]
    ] = {}
    intervals: Annotated[
        float | None, BeforeValidator(_read_confidence, json_schema_input_type=bool | float)
    ] = None
    """true for 95% intervals, or a confidence level."""
    baseline: str | dict[str, str] | None = None
    """The method that efficiencies are relative to, or one for each kind: {scale: sd}."""
    test: Annotated[TestSection, shorthand("null_distribution", TestSection)] | None = None
    published: str | None = None
    """A CSV file of published numbers, which the report compares with the results."""


def _check_measure(name: str) -> None:
    if name not in MEASURES:
        raise InputError(f"unknown measure {name!r}; {suggest(name, MEASURES)}")


Measures = Annotated[list[Annotated[str, checked(_check_measure)]], one_or_more(str)]
# The keys that each kind of table or figure takes, beside those that every kind takes.
_KEYS_OF_KIND = {
    "performance": {"experiment", "measures", "against", "parameters"},
    "population": {"distributions", "statistics"},
    "sampling": {"experiment", "statistics", "parameters"},
    "influence": {"experiment", "statistics", "samples"},
    "zip": {"experiment", "statistics", "parameters"},
    "breakdown": {"experiment", "statistics"},
    "map": {"experiment", "experiments", "highlight", "parameters"},
}
_KEYS_OF_EVERY_KIND = {"kind", "title", "labels", "size", "digits"}
_LEAST_INCHES = 2
_MOST_INCHES = 40


def _check_size(size: list[float]) -> None:
    if len(size) != 2 or not all(_LEAST_INCHES <= inches <= _MOST_INCHES for inches in size):
        raise InputError(
            f"give [width, height] in inches, each from {_LEAST_INCHES} to {_MOST_INCHES}"
        )


class ViewSection(Section):
    """The keys that tables and figures share."""

    kind: str
    title: str = ""
    experiment: str | None = None
    measures: Measures = []
    statistics: StatisticNames = []
    parameters: Annotated[list[str], one_or_more(str)] = []
    """The estimands to show, as the summary's column `parameter` names them. The default is all."""
    labels: dict[str, str] = {}
    """Your own words for methods and parameters, such as {qn: Qn, c: shape}."""

    def check_keys(self) -> None:
        """Refuse a key that this kind of table or figure would ignore."""
        for key in sorted(self.model_fields_set - _KEYS_OF_EVERY_KIND - _KEYS_OF_KIND[self.kind]):
            raise ConfigError(f"the kind {self.kind!r} has no use for this key; remove it", key)


class TableSection(ViewSection):
    """A table of an experiment's measures of performance, or of population values."""

    kind: Literal["performance", "population"] = "performance"
    digits: Annotated[int, whole_number(1, 15)] | None = None
    """The number of significant digits to print."""
    distributions: Distributions = []


class FigureSection(ViewSection):
    """A figure of an experiment's results."""

    kind: Literal["performance", "sampling", "influence", "zip", "breakdown", "map"] = "performance"
    against: str | None = None
    """The horizontal axis: n, fraction, distribution, contamination or a swept parameter."""
    samples: Annotated[int, whole_number(1, 10_000)] = 300
    """The number of samples whose influence curves are averaged."""
    experiments: Annotated[list[str], one_or_more(str)] = []
    """The experiments that a map of the best methods shows, if it shows several."""
    highlight: Annotated[list[str], one_or_more(str)] = []
    """The methods that a map compares with the best."""
    size: Annotated[list[Number], checked(_check_size)] | None = None
    """The width and height of the whole figure, in inches."""


def _check_seconds(seconds: float) -> None:
    if seconds <= 0:
        raise InputError("give a positive number of seconds")


class Config(Section):
    """A madmoments study."""

    version: Literal[1] = 1
    """The version of this format."""
    title: str = "Simulation study"
    aims: str = ""
    seed: Annotated[int, whole_number(0, 2**128)] = 1
    replications: Replications = 10_000
    audit: bool = False
    """Check the claims of Elamir's paper against the results."""
    shard_size: Annotated[int, whole_number(1, 10**6)] | None = None
    """Replications in each stored file. It changes no result."""
    shards_per_job: Annotated[int, whole_number(1, 10**6)] = 500
    """The most stored files that one job computes. It changes no result."""
    time_limit: Annotated[Number, checked(_check_seconds)] | None = None
    """Seconds that one call of your estimator or sampler may take before the run stops."""
    experiments: dict[Name, ExperimentSection] = {}
    tables: dict[Name, TableSection] = {}
    figures: dict[Name, FigureSection] = {}
