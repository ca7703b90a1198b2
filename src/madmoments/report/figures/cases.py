"""For figures that give each estimator in each scenario a panel of its own."""

from typing import Any, NamedTuple

from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.plots.style import colour_and_marker, plain_label
from madmoments.report.labels import in_words, method_title, symbol
from madmoments.study.design import Experiment, Quantity, Scenario, View
from madmoments.study.summary.record import SummaryRow
from madmoments.study.summary.rows import read_summary


class Case(NamedTuple):
    scenario: Scenario
    quantity: Quantity
    row: SummaryRow  # of the summary
    title: str
    colour: Any


def cases(view: View, experiment: Experiment) -> list[Case]:
    found = []
    for (scenario, quantity), row in zip(experiment.cases, read_summary(experiment), strict=True):
        if not view.statistics or quantity.method in view.statistics:
            title = in_scenario(quantity_title(experiment, quantity), experiment, scenario)
            found.append(Case(scenario, quantity, row, title, look_of(experiment, row)["color"]))
    return found


def look_of(experiment: Experiment, row: SummaryRow) -> dict[str, Any]:
    # The user's estimator may share a name with one of ours, and two statistics in one panel a
    # system, but never a look.
    first: dict[tuple[str, str], str] = {}
    for name in experiment.estimators.statistics:
        first.setdefault(
            (STATISTIC_TABLE[name].system, "" if experiment.test else STATISTIC_TABLE[name].kind),
            name,
        )
    usual = [
        *first.values(),
        *(experiment.estimators.fits.methods if experiment.estimators.fits else []),
    ]
    keys = {
        name: name if name in usual else f"own {name}" for name in experiment.estimators.methods
    }
    return colour_and_marker(keys[row.method], keys.values())


def statistic_title(name: str) -> str:
    return plain_label(
        f"{STATISTIC_TABLE[name].system} {symbol(name)}" if name != "median" else name
    )


def quantity_title(experiment: Experiment, quantity: Quantity) -> str:
    method, parameter = quantity[:2]
    if method in experiment.estimators.statistics:
        return statistic_title(method)
    title = method_title(experiment, method)
    return plain_label(title if method == parameter else f"{title}: {symbol(parameter)}")


def in_scenario(title: str, experiment: Experiment, scenario: Scenario) -> str:
    return f"{title}\n{plain_label(scenario.label, 28)}" if len(experiment.scenarios) > 1 else title


def heading(view: View, experiment: Experiment) -> str:
    title = view.title or experiment.title or experiment.name
    first, *others = experiment.scenarios
    return title if others else f"{title}: {in_words(first.label)}"
