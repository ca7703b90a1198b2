"""Zip plots: intervals ranked by how far they miss the truth."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.plots.style import panel_grid
from madmoments.report.figures.cases import Case, cases, heading
from madmoments.study.design import Experiment, View
from madmoments.study.store import parquet

_SHOWN = 400  # intervals, evenly spaced in rank


def draw(view: View, experiment: Experiment) -> Figure:
    found = [case for case in cases(view, experiment) if case.quantity.has_interval]
    per_scenario = len(found) // len(experiment.scenarios)
    columns = per_scenario if 2 <= per_scenario <= 5 else 4
    figure, axes = panel_grid(heading(view, experiment), len(found), columns, (2.2, 2.3))
    for case, each in zip(found, axes, strict=False):
        each.set_title(case.title, loc="left")
        _draw_intervals(each, experiment, case)
    return figure


def _draw_intervals(axes: Axes, experiment: Experiment, case: Case) -> None:
    column, truth = case.quantity.column, case.row.truth
    if np.isnan(case.row.value("coverage")):
        axes.text(0, 0.5, "no truth, or no intervals", transform=axes.transAxes)
        axes.set_axis_off()
        return
    names = [column, f"{column}.ci_low", f"{column}.ci_high"]
    chunks = (
        c[:, np.isfinite(c).all(axis=0)] for c in parquet.chunks(experiment, case.scenario, names)
    )
    estimate, low, high = next(chunk for chunk in chunks if chunk.size)
    with np.errstate(all="ignore"):  # the error as a share of the interval's arm on that side
        miss = (truth - estimate) / (np.where(truth > estimate, high, low) - estimate)
    ranked = np.argsort(miss)[np.linspace(0, len(miss) - 1, min(len(miss), _SHOWN)).astype(int)]
    low, high, centile = low[ranked], high[ranked], np.linspace(0, 100, len(ranked))
    covers = (low <= truth) & (truth <= high)
    axes.hlines(centile[covers], low[covers], high[covers], case.colour, lw=0.4, alpha=0.6)
    axes.hlines(centile[~covers], low[~covers], high[~covers], "k", lw=0.4, gid="misses the truth")
    axes.axvline(truth, color="k", ls="--", lw=0.8, gid="truth")
    nominal = 100 * experiment.estimators.level
    axes.axhline(nominal, color="k", ls=":", lw=0.8, gid="nominal coverage")
    axes.set(
        xlabel=f"interval ({case.row.value('coverage'):.1%} cover)", ylabel="centile of the error"
    )
    if (left := np.quantile(low, 0.03)) < (right := np.quantile(high, 0.97)):
        axes.set_xlim(min(left, truth), max(right, truth))
    axes.locator_params(axis="x", nbins=4)
