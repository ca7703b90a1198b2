"""Gives the checks their data: this run's experiments, population values and extra simulations.

A check is a function that tests one claim of Elamir's paper, and its argument is an `Evidence`.
The claims that are made in words are the "statements" of `paper.toml`.

An experiment is found by what it computes and never by its name, so a user may rename or
rearrange the experiments in the study's YAML config. A check that asks for estimates which no
experiment computes gets a `NotRunError`, and its claim is reported as "not run".
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.paper import Paper
from madmoments.fitting.estimators.methods import estimate_parameters
from madmoments.fitting.families.table import lookup
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import DataGenerator, Experiment, Quantity, Scenario, Study
from madmoments.study.simulation.streams import first_samples
from madmoments.study.store import parquet
from madmoments.study.summary.accumulators import ValueWithError
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.summary.record import SummaryRow
from madmoments.study.summary.truth import population_value

# The ratios for skewness (order 3) and tail weight (order 4) of the three systems that the paper
# compares: ψ is from MedAD (median absolute deviation) moments, γ from MAD (mean absolute
# deviation) moments and τ from L-moments.
RATIOS = ("psi3", "gamma3", "tau3", "psi4", "gamma4", "tau4")


class NotRunError(Exception):
    """A check needs estimates that no experiment of this run computes."""


@dataclass
class StoredEstimates:
    """One method's estimates of one parameter in one scenario, with their row of the summary."""

    experiment: Experiment
    scenario: Scenario
    quantity: Quantity
    row: SummaryRow

    @property
    def truth(self) -> float:
        """The population value that the method estimates."""
        return self.row.truth

    @property
    def successes(self) -> int:
        """The number of replications in which the method did not fail."""
        return self.row.replications - self.row.failures

    def measure(self, name: str) -> ValueWithError:
        """Return a measure such as "bias" or "mse", with its Monte Carlo standard error."""
        return self.row.measures[name]

    @cached_property
    def estimates(self) -> Floats:
        """The estimates of the first `parquet.CHUNK_ROWS` replications, or of all if fewer.

        The limit bounds the memory that a long run needs. `measure` covers every replication.
        """
        chunks = parquet.read_chunks(self.experiment, self.scenario, [self.quantity.column])
        first_chunk = next(chunks)  # it has one row, because we asked for one column
        return first_chunk[0]


class Evidence:
    """Everything that a check may look at.

    Checks get population values and statistics through this object too, so that a test can hand
    a check other numbers and see its verdict change.
    """

    def __init__(self, study: Study, paper: Paper) -> None:
        self.seed = study.seed
        self.paper = paper
        # The fewest successful replications in anything that `find` has returned. `verdicts.judge`
        # resets this before each check, and leaves the claim undecided if it ends up too small.
        self.fewest_replications_used = np.inf
        self._stored: dict[tuple[str, str, str], StoredEstimates] = {}
        self._simulated_ratios: dict[tuple[str, int, float], dict[str, Floats]] = {}
        self._simulated_fits: dict[tuple[str, str, int], dict[str, Floats]] = {}
        # Where two experiments compute the same thing, the one with more replications is kept,
        # because it is indexed last.
        for experiment in sorted(study.experiments, key=lambda each: each.replications):
            self._index(experiment)

    def _index(self, experiment: Experiment) -> None:
        """Note the experiment's built-in statistics and Cauchy fits, for `find`.

        The paper fits no other family. A user's own estimator or sampler is left out, even if it
        bears a built-in name.
        """
        methods = list(experiment.estimators.statistics)
        fits = experiment.estimators.fits
        if fits and fits.family == "cauchy":
            methods += fits.methods
        rows = read_summary(experiment)
        for (scenario, quantity), row in zip(experiment.cases, rows, strict=True):
            is_plain = scenario.source.is_named and not scenario.source.rounding_step
            if quantity.method in methods and is_plain:
                key = _scenario_key(scenario), quantity.method, quantity.parameter
                self._stored[key] = StoredEstimates(experiment, scenario, quantity, row)

    def scenario(self, distribution: str, n: int, **parameters: float) -> Scenario:
        """Describe samples of size n from a scipy distribution, with no outliers added."""
        as_floats = {name: float(value) for name, value in parameters.items()}
        return Scenario(self.seed, DataGenerator(distribution, as_floats), n)

    def find(self, scenario: Scenario, method: str, parameter: str = "") -> StoredEstimates:
        """Return this run's estimates, or raise `NotRunError`.

        A fit needs a `parameter`, "loc" or "scale". A statistic needs none, because its name is
        stored as both the method and the parameter.
        """
        stored = self._stored.get((_scenario_key(scenario), method, parameter or method))
        if stored is None:
            raise NotRunError(f"No experiment computes {method} for {scenario.label}.")
        self.fewest_replications_used = min(self.fewest_replications_used, stored.successes)
        return stored

    def printed_bound(self, statement_id: str) -> float:
        """Return the bound that a statement names, such as the 1 in "the ratio is at most 1"."""
        bound = self.paper.statements[statement_id].value
        if bound is None:
            raise ValueError(f"The statement {statement_id} needs a `value` in paper.toml.")
        return bound

    def population(self, source: DataGenerator, statistic: str) -> float:
        """Return the population value of a statistic."""
        return population_value(source, statistic)

    def statistics(self, samples: Floats, names: Sequence[str]) -> Floats:
        """Evaluate statistics on each row of `samples`. The result has a row for each name."""
        statistics = [STATISTIC_TABLE[name] for name in names]
        return evaluate_statistics(SortedBatch.of(samples), statistics)

    def ratios(self, scenario: Scenario, count: int, stretch: float = 1) -> dict[str, Floats]:
        """Simulate `count` estimates of each of the `RATIOS`. No experiment is needed.

        A `stretch` above 1 multiplies the positive values of each sample, which skews a symmetric
        distribution to the right. Several checks need the same simulation, so it is cached.
        """
        key = _scenario_key(scenario), count, stretch
        if key not in self._simulated_ratios:
            blocks = first_samples(scenario, count)
            if stretch != 1:
                # For stretch > 1, max(x, stretch·x) is stretch·x where x > 0, and x elsewhere.
                blocks = (np.maximum(block, stretch * block) for block in blocks)
            estimates = np.hstack([self.statistics(block, RATIOS) for block in blocks])
            self._simulated_ratios[key] = dict(zip(RATIOS, estimates, strict=True))
        return self._simulated_ratios[key]

    def cauchy_fits(self, samples: Floats, method: str) -> Floats:
        """Fit the Cauchy to each row of `samples`. Return a row of locations and one of scales."""
        estimates, _ = estimate_parameters(lookup("cauchy", {}), method, SortedBatch.of(samples))
        return estimates

    def fit_errors(self, scenario: Scenario, method: str, count: int) -> dict[str, Floats]:
        """Simulate `count` errors of a Cauchy fit, by parameter. No experiment is needed.

        The samples and the estimates are those that an experiment with this scenario would have.
        Several checks need the same simulation, so it is cached.
        """
        key = _scenario_key(scenario), method, count
        if key not in self._simulated_fits:
            fits = [self.cauchy_fits(block, method) for block in first_samples(scenario, count)]
            locations, scales = np.hstack(fits)
            truth = scenario.source.all_parameters
            errors = {"loc": locations - truth["loc"], "scale": scales - truth["scale"]}
            self._simulated_fits[key] = errors
        return self._simulated_fits[key]


def draw_samples(scenario: Scenario, count: int) -> Floats:
    """Return the samples of the scenario's first `count` replications, as the rows of a matrix."""
    return np.vstack(list(first_samples(scenario, count)))


def _scenario_key(scenario: Scenario) -> str:
    """Return a key that is the same whether or not a config spells out location 0 and scale 1."""
    contamination = []
    if scenario.replaced:
        contamination = [scenario.amount, scenario.contamination_description]
    parameters = sorted(scenario.source.all_parameters.items())
    return repr([scenario.source.name, parameters, scenario.n, contamination])
