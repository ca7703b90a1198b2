"""The breakdown figure: each statistic's error against the contaminated fraction of the sample.

A statistic's breakdown point is the largest fraction of outliers that cannot carry it arbitrarily
far. Vertical lines mark that point, and one half.
"""

import math
from collections import defaultdict

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.plots.style import panel_grid, plain_label
from madmoments.report.figures.axis import facet_labels
from madmoments.report.figures.cases import Case, cases_to_show, figure_title
from madmoments.report.figures.lines import finish_y_axis, plot_lines
from madmoments.study.design import Experiment, View
from madmoments.study.summary.measures import MEASURES


def draw(view: View, experiment: Experiment) -> Figure:
    """Draw a panel for each statistic, in each setting of everything but the fraction."""
    names = view.statistics or experiment.estimators.statistics
    slugs = [scenario.slug for scenario in experiment.scenarios]
    facet_of = dict(zip(slugs, facet_labels(experiment, "fraction"), strict=True))
    panels: dict[tuple[str, str], list[Case]] = defaultdict(list)
    for case in cases_to_show(view, experiment):
        if case.quantity.method in names:
            panels[facet_of[case.row.scenario], case.quantity.method].append(case)

    columns = 4 if len(names) % 4 == 0 else 3
    heading = figure_title(view, experiment)
    figure, all_axes = panel_grid(heading, len(panels), columns, (2.2, 2.0), view.size)
    by_measure: dict[str, list[Axes]] = defaultdict(list)
    for ((facet, _), cases), axes in zip(panels.items(), all_axes, strict=False):
        title = f"{plain_label(cases[0].label)}\n{plain_label(facet, width=30)}"
        axes.set_title(title.strip(), loc="left")
        # Without a true value there is no error, so the estimates themselves are shown.
        measure = "median" if math.isnan(cases[0].row.truth) else "median_abs_error"
        axes.set_ylabel(MEASURES[measure].title)
        plot_lines(axes, cases, "fraction", measure)
        by_measure[measure].append(axes)
    for measure, alike in by_measure.items():
        finish_y_axis(alike, experiment, measure)

    for ((_, name), cases), axes in zip(panels.items(), all_axes, strict=False):
        for line in axes.lines:  # the title names the statistic, so the legend need not
            if line.get_gid() == plain_label(cases[0].label):
                line.set(gid=None, ls="-", fillstyle="full", markersize=3.5)
        axes.axvline(0.5, color="k", ls=":", lw=0.8, gid="half of the sample")
        if breakdown_point := STATISTIC_TABLE[name].breakdown:
            axes.axvline(breakdown_point, color="k", ls="--", lw=0.8, gid="breakdown point")
    return figure
