"""The titles and styles that the kinds of figure share.

A case is one method's estimate of one parameter in one scenario, and so one row of the summary.
"""

from typing import Any, NamedTuple, cast

from matplotlib.typing import ColorType

from madmoments.plots.style import distinct_styles, plain_label
from madmoments.report.labels import method_title, statistic_title, symbol, with_ordinary_name
from madmoments.study.design import Experiment, Quantity, Scenario, View
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.summary.record import SummaryRow


class Case(NamedTuple):
    """A case, with the words and the style in which it is drawn."""

    scenario: Scenario
    quantity: Quantity
    row: SummaryRow
    title: str  # for a panel of its own
    label: str  # for the legend of a panel that it shares
    style: dict[str, Any]  # keyword arguments for matplotlib's `plot`

    @property
    def colour(self) -> ColorType:
        return cast(ColorType, self.style["color"])


def cases_to_show(view: View, experiment: Experiment) -> list[Case]:
    """Return the cases of the statistics and parameters that the view names, by default all."""
    styles = _line_styles(experiment)
    cases = []
    for (scenario, quantity), row in zip(experiment.cases, read_summary(experiment), strict=True):
        if view.statistics and quantity.method not in view.statistics:
            continue
        if not view.shows(quantity.parameter):
            continue
        label = legend_title(view, experiment, quantity.method)
        title = label
        if quantity.method != quantity.parameter:
            title += f": {view.labels.get(quantity.parameter, symbol(quantity.parameter))}"
        if _shares_its_kind(experiment, quantity):
            label = title
        title = with_scenario(plain_label(title), experiment, scenario)
        cases.append(Case(scenario, quantity, row, title, label, styles[quantity.column]))
    return cases


def _shares_its_kind(experiment: Experiment, quantity: Quantity) -> bool:
    """Return whether the quantity's method estimates something else that shares its panels."""
    if quantity.column == quantity.method:  # the method estimates nothing else
        return False
    kinds = [
        each.kind for each in experiment.estimators.quantities if each.method == quantity.method
    ]
    return bool(experiment.test) or kinds.count(quantity.kind) > 1


def _line_styles(experiment: Experiment) -> dict[str, dict[str, Any]]:
    """Return the style of each quantity's lines, by the name of its column.

    A method has one style for all its parameters, unless two of them share a panel. A user's
    estimator may be named like one of ours, and must not take that one's style.
    """
    users = [estimator.name for estimator in experiment.estimators.user_estimators]
    lines = {}  # each line's method, by the line's name
    line_of_column = {}
    for quantity in experiment.estimators.quantities:
        line = quantity.column if _shares_its_kind(experiment, quantity) else quantity.method
        lines[line] = f"own {quantity.method}" if quantity.method in users else quantity.method
        line_of_column[quantity.column] = line
    styles = dict(zip(lines, distinct_styles(list(lines.values())), strict=True))
    return {column: styles[line] for column, line in line_of_column.items()}


def legend_title(view: View, experiment: Experiment, method: str) -> str:
    """Return the user's label for a method, or else ours, such as "γ₃ (MAD)" or "MLE"."""
    if method in view.labels:
        return view.labels[method]
    if method in (*experiment.estimators.statistics, *view.statistics):
        return statistic_title(method)
    return method_title(experiment, method)


def with_scenario(title: str, experiment: Experiment, scenario: Scenario) -> str:
    """Add the scenario under a panel's title, if the experiment has more than one."""
    if len(experiment.scenarios) == 1:
        return title
    return f"{title}\n{plain_label(with_ordinary_name(scenario.label), width=28)}"


def figure_title(view: View, experiment: Experiment) -> str:
    """Return the title of the whole figure, which names the scenario if there is only one."""
    title = view.title or experiment.title or experiment.name
    if len(experiment.scenarios) > 1:
        return title
    return f"{title}: {with_ordinary_name(experiment.scenarios[0].label)}"
