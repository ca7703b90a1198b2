"""Each statistic's error against the contaminated fraction, with the breakdown points marked."""

from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure

from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.plots.style import panel_grid, plain_label
from madmoments.report.figures.cases import heading, statistic_title
from madmoments.report.figures.performance import facets, plot_lines
from madmoments.study.design import Experiment, View
from madmoments.study.summary.record import SummaryRow
from madmoments.study.summary.rows import read_summary


def draw(view: View, experiment: Experiment) -> Figure:
    names = view.statistics or experiment.estimators.statistics
    found: dict[tuple[str, str], list[SummaryRow]] = defaultdict(list)
    for row, facet in zip(read_summary(experiment), facets(experiment, "fraction"), strict=True):
        if row.method in names:
            found[facet, row.method].append(row)
    figure, axes = panel_grid(
        heading(view, experiment), len(found), 4 if len(names) % 4 == 0 else 3
    )
    for ((facet, name), rows), each in zip(found.items(), axes, strict=False):
        each.set_title(f"{statistic_title(name)}\n{plain_label(facet, 36)}".strip(), loc="left")
        measure = "median" if np.isnan(rows[0].truth) else "median_abs_error"
        plot_lines(each, experiment, {"": rows}, "fraction", measure)
        each.axvline(0.5, color="k", ls=":", lw=0.8, gid="1/2")
        if point := STATISTIC_TABLE[name].breakdown:
            each.axvline(point, color="k", ls="--", lw=0.8, gid="its breakdown point")
    return figure
