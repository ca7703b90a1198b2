"""Read what a test needs from the simulations of its null hypothesis.

An experiment that tests statistics has two `null_experiments`, which are simulated and stored
like any other. The first has clean samples, and gives the critical values. The second is
contaminated as the experiment's own samples are, and gives the test's actual size.
"""

from collections.abc import Mapping
from dataclasses import replace

from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import Experiment, HypothesisTest, Quantity, Scenario
from madmoments.study.results import current_results
from madmoments.study.summary.rejection import TAILS, CriticalValues, Rejections


class Nulls:
    """The critical values and sizes of an experiment's tests. It is empty if there is no test."""

    def __init__(self, experiment: Experiment) -> None:
        self._test = experiment.test
        self._quantities = experiment.estimators.quantities
        # The key is the null distribution's description, the sample size and the quantity.
        self._critical_values: dict[tuple[str, int, Quantity], CriticalValues] = {}
        # The key is the null scenario's slug and the quantity.
        self._null_rejections: dict[tuple[str, Quantity], Rejections] = {}
        if self._test and experiment.null_experiments:
            clean, contaminated = experiment.null_experiments
            self._find_critical_values(self._test, clean)
            self._count_null_rejections(self._test, contaminated)

    def counters(
        self, scenario: Scenario, quantity: Quantity
    ) -> tuple[Rejections | None, Rejections | None]:
        """Return an empty counter for a scenario's rejections, and the filled one of its null.

        Both are None if the experiment is no test. The second is None if no null was simulated,
        which is allowed when every method gives its own p-values.
        """
        if not self._test:
            return None, None
        null_source = self._test.nulls.get(scenario.source.label, scenario.source)
        null = replace(scenario, source=null_source)
        empty = self._new_counter(self._test, null, quantity)
        return empty, self._null_rejections.get((null.slug, quantity))

    def _find_critical_values(self, test: HypothesisTest, clean: Experiment) -> None:
        for scenario in clean.scenarios:
            by_quantity = {
                quantity: CriticalValues(_rejecting_sides(test, quantity), test.level)
                for quantity in self._quantities
            }
            _feed_estimates(clean, scenario, by_quantity)
            for quantity, critical_values in by_quantity.items():
                key = (scenario.source.description, scenario.n, quantity)
                self._critical_values[key] = critical_values

    def _count_null_rejections(self, test: HypothesisTest, contaminated: Experiment) -> None:
        for scenario in contaminated.scenarios:
            by_quantity = {
                quantity: self._new_counter(test, scenario, quantity)
                for quantity in self._quantities
            }
            _feed_estimates(contaminated, scenario, by_quantity)
            for quantity, counter in by_quantity.items():
                self._null_rejections[scenario.slug, quantity] = counter

    def _new_counter(self, test: HypothesisTest, null: Scenario, quantity: Quantity) -> Rejections:
        if quantity.is_p_value:
            return Rejections.of_p_values(test.level)
        return self._critical_values[null.source.description, null.n, quantity].rejections()


def _rejecting_sides(test: HypothesisTest, quantity: Quantity) -> list[int]:
    """Return the tails of a statistic in which the test rejects: +1 for upper, −1 for lower.

    The alternative "greater" means more of what the statistic measures, such as heavier tails.
    Some statistics fall as that grows. Their `direction` is −1, which swaps the tails.
    """
    direction = 1
    if quantity.parameter in STATISTIC_TABLE:
        direction = STATISTIC_TABLE[quantity.parameter].direction
    return [side * direction for side in TAILS[test.alternative]]


def _feed_estimates(
    experiment: Experiment,
    scenario: Scenario,
    accumulators: Mapping[Quantity, CriticalValues | Rejections],
) -> None:
    """Add each quantity's stored estimates to its accumulator."""
    columns = [quantity.column for quantity in accumulators]
    for chunk in current_results().read_chunks(experiment, scenario, columns):
        for accumulator, estimates in zip(accumulators.values(), chunk, strict=True):
            accumulator.add(estimates)
