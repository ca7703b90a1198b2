"""The performance figure: measures such as bias and MSE against the sample size or a parameter.

This module divides the summary's rows among panels and lines. `lines.py` draws each panel.
"""

from collections import defaultdict
from typing import NamedTuple

from matplotlib.figure import Figure

from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.plots.style import panel_grid, plain_label
from madmoments.report.figures.cases import figure_title
from madmoments.report.figures.lines import Lines, facet_labels, plot_lines
from madmoments.report.labels import method_title, symbol
from madmoments.report.performance_table import measures_to_show
from madmoments.study.design import Experiment, View, kind_of
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.summary.record import SummaryRow

_MOST_COLUMNS = 4


class _Panel(NamedTuple):
    """What one panel shows."""

    facet: str  # the setting of whatever varies but is not on the x axis
    estimand: str  # the kind, such as "location", so that like is drawn with like; "" for tests
    measure: str


def draw(view: View, experiment: Experiment) -> Figure:
    """Draw a panel for each facet, kind of estimand and measure, with a line for each method."""
    rows = read_summary(experiment)
    measures = measures_to_show(view, experiment, rows)
    if not view.measures:  # a default figure keeps to the two most telling measures
        measures = ["coverage", "width"] if "coverage" in measures else measures[:2]
    axis = view.against or _default_axis(experiment)

    panels: dict[_Panel, Lines] = defaultdict(lambda: defaultdict(list))
    for row, facet in zip(rows, facet_labels(experiment, axis), strict=True):
        estimand = "" if experiment.test else symbol(kind_of(row.parameter))
        label = _line_label(experiment, row)
        for measure in measures:
            panels[_Panel(facet, estimand, measure)][label].append(row)

    columns = _column_count(list(panels), len(measures))
    inches = (3.2, 2.4) if min(columns, len(panels)) <= 2 else (2.6, 2.3)
    figure, all_axes = panel_grid(figure_title(view, experiment), len(panels), columns, inches)
    for (panel, lines), axes in zip(panels.items(), all_axes, strict=False):
        title = f"{plain_label(panel.estimand)}\n{plain_label(panel.facet, width=36)}"
        axes.set_title(title.strip(), loc="left")
        plot_lines(axes, experiment, lines, axis, panel.measure)
    return figure


def _default_axis(experiment: Experiment) -> str:
    """Choose what goes on the x axis when the config does not say.

    A distribution's parameter can go there only if all scenarios have the same family.
    """
    families = {scenario.source.shown_name for scenario in experiment.scenarios}
    if experiment.swept and len(families) == 1:
        return experiment.swept[0]
    for axis in ("fraction", "contamination.count", "n"):
        if axis in experiment.swept:
            return axis
    return "distribution"


def _line_label(experiment: Experiment, row: SummaryRow) -> str:
    """Return the legend's label for a row: its method, or where possible the method's system.

    If no two statistics share both system and kind, a panel has one line for each system. The
    system's name then serves in every panel, which keeps the legend short. A system with only one
    statistic beyond a location gains nothing by that, so Qn is not renamed "pairwise".
    """
    names = experiment.estimators.statistics
    if not experiment.test and row.method in names and STATISTIC_TABLE[row.method].order > 1:
        groups = {(STATISTIC_TABLE[name].system, STATISTIC_TABLE[name].kind) for name in names}
        system = STATISTIC_TABLE[row.method].system
        kinds = [kind for its_system, kind in groups if its_system == system and kind != "loc"]
        if len(groups) == len(names) and len(kinds) > 1:
            return system
    return method_title(experiment, row.method)


def _column_count(panels: list[_Panel], measure_count: int) -> int:
    """Choose the number of columns so that a row of panels holds one facet, if a facet fits."""
    per_facet = len({(panel.estimand, panel.measure) for panel in panels})
    if per_facet == 1 and len(panels) > _MOST_COLUMNS:  # one column would make a long strip
        return 3 if len(panels) % 3 == 0 else _MOST_COLUMNS
    if per_facet > _MOST_COLUMNS:
        columns = measure_count * max(1, _MOST_COLUMNS // measure_count)
    elif len(panels) == per_facet == _MOST_COLUMNS:  # a lone facet gets a row for each estimand
        columns = measure_count
    else:
        columns = per_facet
    is_tall_and_thin = columns == 2 and len(panels) > 12
    return _MOST_COLUMNS if is_tall_and_thin else columns
