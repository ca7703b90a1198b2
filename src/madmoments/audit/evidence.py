"""What the checks draw on: this run's experiments, found by what they compute, and the library."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import DataGenerator, Experiment, Quantity, Scenario, Study
from madmoments.study.simulation.streams import first_samples
from madmoments.study.store import parquet
from madmoments.study.summary.accumulators import ValueWithError
from madmoments.study.summary.record import SummaryRow
from madmoments.study.summary.rows import read_summary
from madmoments.study.summary.truth import population_value

RATIOS = ("psi3", "gamma3", "tau3", "psi4", "gamma4", "tau4")


class NotRunError(Exception):
    pass


@dataclass
class Series:
    """One method's estimates of one parameter in one scenario."""

    experiment: Experiment
    scenario: Scenario
    quantity: Quantity
    row: SummaryRow

    def measure(self, name: str) -> ValueWithError:
        return self.row.measures[name]

    @cached_property
    def estimates(self) -> Floats:
        """The first chunk of them, which is enough to decide a comparison."""
        return next(parquet.chunks(self.experiment, self.scenario, [self.quantity.column]))[0]


class Evidence:
    def __init__(self, study: Study, paper: dict[str, Any]) -> None:
        self.seed, self.paper = study.seed, paper
        self.fewest_used = np.inf  # successful replications, in the series that a check asked for
        self._series: dict[tuple[str, str, str], Series] = {}
        self._ratios: dict[tuple[str, int, float], dict[str, Floats]] = {}
        for experiment in sorted(study.experiments, key=lambda each: each.replications):
            estimators = experiment.estimators
            ours = list(estimators.statistics)
            if estimators.fits and estimators.fits.family == "cauchy":
                ours += estimators.fits.methods
            for (scenario, quantity), row in zip(
                experiment.cases, read_summary(experiment), strict=True
            ):
                if quantity.method in ours and not scenario.source.sampler:
                    key = _identity(scenario), quantity.method, quantity.parameter
                    self._series[key] = Series(experiment, scenario, quantity, row)

    def scenario(self, name: str, n: int, **parameters: float) -> Scenario:
        return Scenario(
            self.seed, DataGenerator(name, {k: float(v) for k, v in parameters.items()}), n
        )

    def find(self, scenario: Scenario, method: str, parameter: str = "") -> Series:
        found = self._series.get((_identity(scenario), method, parameter or method))
        if found is None:
            raise NotRunError(f"No experiment computes {method} for {scenario.label}.")
        self.fewest_used = min(self.fewest_used, found.row.replications - found.row.failures)
        return found

    def printed(self, statement: str) -> float:
        return self.paper["statements"][statement]["value"]

    def population(self, source: DataGenerator, name: str) -> float:
        return population_value(source, name)

    def statistics(self, samples: Floats, names: Sequence[str]) -> Floats:
        """A row for each statistic, and a column for each row of `samples`."""
        return evaluate_statistics(
            SortedBatch.of(samples), [STATISTIC_TABLE[name] for name in names]
        )

    def ratios(self, scenario: Scenario, count: int, skew: float = 1) -> dict[str, Floats]:
        """A simulation of the audit's own, with the positive values multiplied by `skew`."""
        key = _identity(scenario), count, skew
        if key not in self._ratios:
            blocks = first_samples(scenario, count)
            if skew != 1:
                blocks = (np.maximum(each, skew * each) for each in blocks)
            found = np.hstack([self.statistics(each, RATIOS) for each in blocks])
            self._ratios[key] = dict(zip(RATIOS, found, strict=True))
        return self._ratios[key]


def samples(scenario: Scenario, count: int) -> Floats:
    return np.vstack(list(first_samples(scenario, count)))


def _identity(scenario: Scenario) -> str:
    """The same whether or not a config spells out location 0 and scale 1."""
    spoilt = (scenario.fraction, scenario.contamination) if scenario.replaced else ()
    parameters = scenario.source.all_parameters
    return repr([scenario.source.name, sorted(parameters.items()), scenario.n, spoilt])
