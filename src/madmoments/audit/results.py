"""This run's results, found by what an experiment computes rather than by its name."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from madmoments.moments.sorted import Floats, Sorted
from madmoments.moments.statistic import evaluate
from madmoments.moments.systems import NAMES
from madmoments.study.design import Experiment, Quantity, Scenario, Source, Study
from madmoments.study.simulation.streams import first_samples
from madmoments.study.store import parquet
from madmoments.study.summary.accumulators import Value
from madmoments.study.summary.rows import Row, read_summary

_RESAMPLES = 40


class NotRunError(Exception):
    pass


@dataclass
class Series:
    """One method's estimates of one parameter in one scenario."""

    experiment: Experiment
    scenario: Scenario
    quantity: Quantity
    row: Row

    def measure(self, name: str) -> Value:
        return self.row[name], self.row[f"{name}_mcse"]

    @cached_property
    def estimates(self) -> Floats:
        """The first chunk of them, which is enough to decide a comparison."""
        return next(parquet.chunks(self.experiment, self.scenario, [self.quantity.column]))[0]

    @cached_property
    def non_normality(self) -> Value:
        """log(1 − r) for the Q–Q correlation r, on which scale its bootstrap error is steady."""
        values = self.estimates[np.isfinite(self.estimates)]
        if len(values) < 3:
            return np.nan, np.nan
        resampled = np.random.default_rng(0).choice(values, (_RESAMPLES, len(values)))
        logs = np.log1p(-qq_correlation(np.vstack([values, resampled])))
        return logs[0], logs[1:].std(ddof=1)


def qq_correlation(rows: Floats) -> Floats:
    """Over the central 99%, since one wild replication can swing the whole plot's correlation."""
    levels, n = np.arange(1, 200) / 200, rows.shape[1]
    scores = [NormalDist().inv_cdf(level) for level in levels]
    return np.corrcoef(scores, np.sort(rows, axis=1)[:, (levels * n).astype(int)])[0, 1:]


class Results:
    def __init__(self, study: Study, paper: dict[str, Any]) -> None:
        self.seed, self.paper = study.seed, paper
        self.fewest_used = np.inf  # successful replications, in the series that a check asked for
        self._series: dict[tuple[str, str, str], Series] = {}
        for experiment in sorted(study.experiments, key=lambda each: each.replications):
            estimators = experiment.estimators
            ours = list(estimators.statistics)
            if estimators.fits and estimators.fits.family == "cauchy":
                ours += estimators.fits.methods
            for (scenario, quantity), row in zip(
                experiment.cases, read_summary(experiment), strict=True
            ):
                if quantity.method in ours and not scenario.source.sampler:
                    key = _label(scenario), quantity.method, quantity.parameter
                    self._series[key] = Series(experiment, scenario, quantity, row)

    def scenario(self, name: str, n: int, **parameters: float) -> Scenario:
        return Scenario(self.seed, Source(name, {k: float(v) for k, v in parameters.items()}), n)

    def find(self, scenario: Scenario, method: str, parameter: str = "") -> Series:
        found = self._series.get((_label(scenario), method, parameter or method))
        if found is None:
            raise NotRunError(f"No experiment computes {method} for {scenario.label}.")
        self.fewest_used = min(self.fewest_used, found.row["replications"] - found.row["failures"])
        return found

    def printed(self, statement: str) -> float:
        return self.paper["statements"][statement]["value"]


def simulated(scenario: Scenario, count: int, *statistics: str) -> Floats:
    """A small simulation of the audit's own, for what no experiment of the paper covers."""
    parsed = [NAMES[name] for name in statistics]
    return np.hstack([evaluate(Sorted.of(each), parsed) for each in first_samples(scenario, count)])


def _label(scenario: Scenario) -> str:
    """The same whether or not a config spells out location 0 and scale 1."""
    spoilt = (scenario.fraction, scenario.contamination) if scenario.replaced else ()
    parameters = scenario.source.all_parameters
    return repr([scenario.source.name, sorted(parameters.items()), scenario.n, spoilt])
