"""The titles and colours that the kinds of figure share.

A case is one method's estimate of one parameter in one scenario, and so one row of the summary.
"""

from typing import Any, NamedTuple

from matplotlib.typing import ColorType

from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.plots.style import colour_and_marker, plain_label
from madmoments.report.labels import method_title, symbol, with_ordinary_name
from madmoments.study.design import Experiment, Quantity, Scenario, View
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.summary.record import SummaryRow


class Case(NamedTuple):
    """A case, with the title and the colour of its panel."""

    scenario: Scenario
    quantity: Quantity
    row: SummaryRow
    title: str
    colour: ColorType


def cases_to_show(view: View, experiment: Experiment) -> list[Case]:
    """Return the cases of the statistics that the view names, or all cases if it names none."""
    cases = []
    for (scenario, quantity), row in zip(experiment.cases, read_summary(experiment), strict=True):
        if view.statistics and quantity.method not in view.statistics:
            continue
        title = with_scenario(_quantity_title(experiment, quantity), experiment, scenario)
        colour = method_style(experiment, quantity.method)["color"]
        cases.append(Case(scenario, quantity, row, title, colour))
    return cases


def method_style(experiment: Experiment, method: str) -> dict[str, Any]:
    """Return a method's colour and marker, as keyword arguments for matplotlib.

    Each method of fitting, and each system of statistics (such as the L-moments), has its usual
    style in all figures. Two methods in one panel must not look alike, so these get a spare style:
    a user's estimator, which may be named like one of ours, and any statistic after the first of
    its system and kind. A test draws all kinds in one panel, so there the system alone decides.
    """
    estimators = experiment.estimators
    first_of_group: dict[tuple[str, str], str] = {}
    for name in estimators.statistics:
        statistic = STATISTIC_TABLE[name]
        kind = "" if experiment.test else statistic.kind
        first_of_group.setdefault((statistic.system, kind), name)
    with_usual_style = list(first_of_group.values())
    if estimators.fits:
        with_usual_style += estimators.fits.methods

    # `colour_and_marker` gives a spare style to any name that it does not know.
    keys = {
        name: name if name in with_usual_style else f"own {name}" for name in estimators.methods
    }
    return dict(colour_and_marker(keys[method], keys.values()))


def statistic_title(name: str) -> str:
    """Return a statistic's system and symbol, such as "MedAD ψ₃"."""
    system = STATISTIC_TABLE[name].system
    if name == "median" or system in symbol(name):  # as in "10% trimmed mean"
        return symbol(name)
    return plain_label(f"{system} {symbol(name)}")


def with_scenario(title: str, experiment: Experiment, scenario: Scenario) -> str:
    """Add the scenario under a panel's title, if the experiment has more than one."""
    if len(experiment.scenarios) == 1:
        return title
    return f"{title}\n{plain_label(scenario.label, width=28)}"


def figure_title(view: View, experiment: Experiment) -> str:
    """Return the title of the whole figure, which names the scenario if there is only one."""
    title = view.title or experiment.title or experiment.name
    if len(experiment.scenarios) > 1:
        return title
    return f"{title}: {with_ordinary_name(experiment.scenarios[0].label)}"


def _quantity_title(experiment: Experiment, quantity: Quantity) -> str:
    if quantity.method in experiment.estimators.statistics:
        return statistic_title(quantity.method)
    title = method_title(experiment, quantity.method)
    if quantity.method != quantity.parameter:
        title += f": {symbol(quantity.parameter)}"
    return plain_label(title)
