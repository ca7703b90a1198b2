"""The breakdown figure: each statistic's error against the contaminated fraction of the sample.

A statistic's breakdown point is the largest fraction of outliers that cannot carry it arbitrarily
far. Vertical lines mark that point, and one half.
"""

from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure

from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.plots.style import panel_grid, plain_label
from madmoments.report.figures.cases import figure_title, statistic_title
from madmoments.report.figures.lines import facet_labels, plot_lines
from madmoments.study.design import Experiment, View
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.summary.record import SummaryRow


def draw(view: View, experiment: Experiment) -> Figure:
    """Draw a panel for each statistic, in each setting of everything but the fraction."""
    names = view.statistics or experiment.estimators.statistics
    facets = facet_labels(experiment, "fraction")
    panels: dict[tuple[str, str], list[SummaryRow]] = defaultdict(list)
    for row, facet in zip(read_summary(experiment), facets, strict=True):
        if row.method in names:
            panels[facet, row.method].append(row)

    columns = 4 if len(names) % 4 == 0 else 3
    figure, all_axes = panel_grid(figure_title(view, experiment), len(panels), columns)
    for ((facet, name), rows), axes in zip(panels.items(), all_axes, strict=False):
        title = f"{statistic_title(name)}\n{plain_label(facet, width=36)}"
        axes.set_title(title.strip(), loc="left")
        # Without a true value there is no error, so the estimates themselves are shown.
        measure = "median" if np.isnan(rows[0].truth) else "median_abs_error"
        plot_lines(axes, experiment, {"": rows}, "fraction", measure)
        axes.axvline(0.5, color="k", ls=":", lw=0.8, gid="1/2")
        if breakdown_point := STATISTIC_TABLE[name].breakdown:
            axes.axvline(breakdown_point, color="k", ls="--", lw=0.8, gid="its breakdown point")
    return figure
