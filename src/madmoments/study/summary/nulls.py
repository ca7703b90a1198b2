"""What a test takes from the stored estimates of its null: critical values, and its size."""

from dataclasses import replace

from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import Experiment, HypothesisTest, Quantity, Scenario
from madmoments.study.store import parquet
from madmoments.study.summary.rejection import TAILS, CriticalValues, Rejections


class Nulls:
    def __init__(self, experiment: Experiment) -> None:
        self._test, self._quantities = experiment.test, experiment.estimators.quantities
        self._critical: dict[tuple[str, int, Quantity], CriticalValues] = {}
        self._sizes: dict[tuple[str, Quantity], Rejections] = {}
        if not (self._test and experiment.null_experiments):
            return
        clean, alike = experiment.null_experiments
        for scenario in clean.scenarios:
            found = {
                q: CriticalValues(_sides(self._test, q), self._test.level) for q in self._quantities
            }
            _read(clean, scenario, found)
            self._critical |= {(scenario.source.label, scenario.n, q): found[q] for q in found}
        for scenario in alike.scenarios:
            counters = {q: self._counter(self._test, scenario, q) for q in self._quantities}
            _read(alike, scenario, counters)
            self._sizes |= {(scenario.slug, q): counters[q] for q in counters}

    def counters(
        self, scenario: Scenario, quantity: Quantity
    ) -> tuple[Rejections | None, Rejections | None]:
        """An empty one for the scenario's rejections, and the full one of its null."""
        if not self._test:
            return None, None
        null = replace(
            scenario, source=self._test.nulls.get(scenario.source.label, scenario.source)
        )
        return self._counter(self._test, null, quantity), self._sizes.get((null.slug, quantity))

    def _counter(self, test: HypothesisTest, null: Scenario, quantity: Quantity) -> Rejections:
        if quantity.is_p_value:
            return Rejections.of_p_values(test.level)
        return self._critical[null.source.label, null.n, quantity].rejections()


def _sides(test: HypothesisTest, quantity: Quantity) -> list[int]:
    direction = (
        STATISTIC_TABLE[quantity.parameter].direction
        if quantity.parameter in STATISTIC_TABLE
        else 1
    )
    return [side * direction for side in TAILS[test.alternative]]


def _read(
    experiment: Experiment,
    scenario: Scenario,
    sums: dict[Quantity, CriticalValues] | dict[Quantity, Rejections],
) -> None:
    for chunk in parquet.chunks(experiment, scenario, [each.column for each in sums]):
        for quantity, values in zip(sums, chunk, strict=True):
            sums[quantity].add(values)
