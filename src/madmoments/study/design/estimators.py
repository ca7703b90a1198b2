"""What an experiment computes from each sample.

Three words recur. A *method* is one way of computing from a sample: a built-in statistic such as
`median`, a way of fitting such as `mle`, or a function of the user's. An *estimand* is a property
of the distribution that a method aims at, such as `scale`. A *quantity* is one method's estimate of
one estimand, and so one column of the stored estimates.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from madmoments.arrays import Floats
from madmoments.moments.statistics.base import SliceConvention
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design.plugin import Plugin

P_VALUE = "p-value"  # stands in the place of an estimand, for a user's function that is a test
_DEFAULT_CONFIDENCE = 0.95


@dataclass(frozen=True)
class FitDesign:
    """A family of distributions that is fitted to every sample, by one method or several."""

    family: str
    shapes: dict[str, float]
    """The parameters that are held fixed, under scipy's names. `loc` may be among them."""
    parameters: list[str]
    """The parameters that are estimated."""
    methods: list[str]
    quantiles: tuple[float, ...] = ()
    """The levels at which the quantile of the fitted distribution is estimated too."""

    @property
    def estimands(self) -> list[str]:
        """What each method of fitting estimates: the parameters, and then the quantiles."""
        return [*self.parameters, *(f"quantile_{level}" for level in self.quantiles)]


@dataclass(frozen=True)
class UserEstimator:
    """A function of the user's that is applied to every sample, with one setting of its options."""

    name: str
    plugin: Plugin
    estimates: list[str]
    """The estimand of each value that the function returns."""
    standard_errors: bool
    """True if the function returns (estimates, standard errors)."""
    options: dict[str, Any]
    """Keyword arguments for the function, which may be any YAML values."""
    limits: bool = False
    """True if the function returns (estimates, lower limits, upper limits)."""
    kind: str = ""
    """What the config says that it measures: "loc", "scale" or "shape". It may be empty."""
    has_stated_estimands: bool = True
    """False if the config has no `estimates`, so that the method's name stands in for them."""

    def kind_of(self, estimand: str) -> str:
        """Return what one of the function's estimands measures.

        Shapes share no unit, so a shape that the config names keeps the kind of that name. It is
        then compared with the other methods that estimate the same shape.
        """
        is_named_shape = self.kind == "shape" and estimand != self.name
        if self.kind and not is_named_shape:
            return self.kind
        return estimand if self.is_namesake else kind_of(estimand)

    @property
    def is_namesake(self) -> bool:
        """True if the function only shares its name with a statistic, which it may not estimate."""
        return not self.has_stated_estimands and yields_its_name(self.name)


class Quantity(NamedTuple):
    """One number that a method estimates in each replication."""

    method: str
    parameter: str
    """The estimand."""
    column: str
    """The name of its column in the stored estimates."""
    has_interval: bool
    kind: str
    """What it measures, such as "loc" or "scale". Only quantities of one kind are compared."""

    @property
    def is_p_value(self) -> bool:
        return self.parameter == P_VALUE


class ReplicationResults(NamedTuple):
    """What the methods gave in a run of consecutive replications."""

    columns: dict[str, Floats]
    """The estimates, standard errors and limits, by column, with one value for each replication."""
    errors: dict[str, dict[int, str]]
    """Why a method failed: by method, and then by replication, counted from 0."""
    warnings: dict[str, dict[int, str]]
    """The warnings that the user's code gave, arranged like `errors`."""


@dataclass(frozen=True)
class Estimators:
    """All the methods of an experiment. Each of them is applied to the same samples."""

    statistics: list[str]
    """The names of built-in statistics."""
    slices: SliceConvention
    """How MAD and MedAD moments cut a sample into quantile slices."""
    fits: FitDesign | None
    user_estimators: list[UserEstimator]
    """The user's own functions."""
    confidence: float | None
    """The level of the intervals of built-in methods, or None if no intervals are wanted."""

    @property
    def level(self) -> float:
        """The confidence level of every interval in the experiment.

        A user's function that returns standard errors gets intervals even if `confidence` is None.
        """
        return self.confidence or _DEFAULT_CONFIDENCE

    @property
    def quantities(self) -> list[Quantity]:
        """Every number that is estimated in a replication, in the order of the stored columns."""
        has_intervals = self.confidence is not None
        quantities = []
        for name in self.statistics:
            quantities += _quantities_of(name, [name], has_intervals)
        if self.fits:
            for name in self.fits.methods:
                quantities += _quantities_of(name, self.fits.estimands, has_intervals)
        for user_estimator in self.user_estimators:
            gives_interval = user_estimator.standard_errors or user_estimator.limits
            quantities += _quantities_of(
                user_estimator.name,
                user_estimator.estimates,
                gives_interval,
                user_estimator.kind_of,
            )
        return quantities

    @property
    def methods(self) -> list[str]:
        """The names of the methods, in order."""
        return list(dict.fromkeys(quantity.method for quantity in self.quantities))

    def only(self, methods: Collection[str]) -> "Estimators":
        """Return a copy that keeps only the named methods."""
        fits = None
        if self.fits and (kept := [name for name in self.fits.methods if name in methods]):
            fits = replace(self.fits, methods=kept)
        return replace(
            self,
            statistics=[name for name in self.statistics if name in methods],
            fits=fits,
            user_estimators=[each for each in self.user_estimators if each.name in methods],
        )


def yields_its_name(statistic: str) -> bool:
    """Tell whether a user's function or sampler's argument of this name keeps its own meaning.

    Configs that were written before these statistics were built in use their names freely, and a
    user's `qn` or `huber` may have other constants than ours.
    """
    names = ("iqr", "qn", "sn", "huber", "hodges_lehmann")
    return statistic in names or statistic.startswith("trimmed_mean_")


def kind_of(estimand: str) -> str:
    """Return what an estimand measures, such as "scale". Only estimands of one kind are compared.

    A built-in statistic declares its kind. Any other estimand is a kind of its own.
    """
    return STATISTIC_TABLE[estimand].kind if estimand in STATISTIC_TABLE else estimand


def _quantities_of(
    method: str, estimands: list[str], has_interval: bool, kind: Callable[[str], str] = kind_of
) -> list[Quantity]:
    """Return a method's quantities. A column is named `mle.scale`, or `median` if it is alone."""
    quantities = []
    for estimand in estimands:
        column = method if len(estimands) == 1 else f"{method}.{estimand}"
        quantities.append(Quantity(method, estimand, column, has_interval, kind(estimand)))
    return quantities
