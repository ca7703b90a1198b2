"""The zip figure: confidence intervals stacked in the order of how nearly they miss the truth.

Each interval is a horizontal line, and those that miss the truth are at the top, in black. If the
coverage is right, they begin at the nominal level, like the open part of a zip. If they lie mostly
on one side, the intervals are off centre.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.arrays import Floats
from madmoments.plots.style import panel_grid
from madmoments.report.figures.cases import Case, cases_to_show, figure_title
from madmoments.study.design import Experiment, View
from madmoments.study.results import current_results

_MOST_SHOWN = 400  # intervals, evenly spaced in rank


def draw(view: View, experiment: Experiment) -> Figure:
    """Draw a panel for each method, parameter and scenario that has intervals."""
    cases = [case for case in cases_to_show(view, experiment) if case.quantity.has_interval]
    per_scenario = len(cases) // len(experiment.scenarios)
    columns = per_scenario if 2 <= per_scenario <= 5 else 4
    heading = figure_title(view, experiment)
    figure, all_axes = panel_grid(heading, len(cases), columns, (2.2, 2.3), view.size)
    for case, axes in zip(cases, all_axes, strict=False):
        axes.set_title(case.title, loc="left")
        _draw_intervals(axes, experiment, case)
    return figure


def _draw_intervals(axes: Axes, experiment: Experiment, case: Case) -> None:
    truth = case.row.truth
    coverage = case.row.value("coverage")
    if np.isnan(coverage):
        axes.text(0, 0.5, "no truth, or no intervals", transform=axes.transAxes)
        axes.set_axis_off()
        return

    low, high = _ranked_intervals(experiment, case)
    centile = np.linspace(0, 100, len(low))
    covers = (low <= truth) & (truth <= high)
    left, right = _visible_range(low, high, truth)
    # A one-sided interval runs to the edge of the panel.
    low = np.clip(low, left, right)
    high = np.clip(high, left, right)
    axes.hlines(centile[covers], low[covers], high[covers], case.colour, lw=0.4, alpha=0.6)
    axes.hlines(centile[~covers], low[~covers], high[~covers], "k", lw=0.4, gid="misses the truth")
    axes.axvline(truth, color="k", ls="--", lw=0.8, gid="truth")
    nominal = 100 * experiment.estimators.level
    axes.axhline(nominal, color="k", ls=":", lw=0.8, gid="nominal coverage")
    axes.set(xlabel=f"interval ({coverage:.1%} cover)", ylabel="centile of the error")
    axes.set_xlim(left, right)
    axes.locator_params(axis="x", nbins=4)


def _visible_range(low: Floats, high: Floats, truth: float) -> tuple[float, float]:
    """Return a range that holds the truth and most finite limits.

    A few very long intervals must not squeeze the rest.
    """
    limits = np.concatenate([low, high, [truth]])
    left, right = np.quantile(limits[np.isfinite(limits)], [0.015, 0.985])
    left = min(left, truth)
    right = max(right, truth)
    margin = 0.04 * (right - left) or 1
    return left - margin, right + margin


def _ranked_intervals(experiment: Experiment, case: Case) -> tuple[Floats, Floats]:
    """Return the lower and upper limits to draw, from the safest interval to the worst miss.

    An interval is ranked by the distance from its estimate to the truth, over the distance from
    its estimate to its limit on that side. Those that miss the truth come after all the others.
    The intervals are taken from the first chunk of replications that has any.
    """
    column = case.quantity.column
    names = [column, f"{column}.ci_low", f"{column}.ci_high"]
    chunks = current_results().read_chunks(experiment, case.scenario, names)
    complete_chunks = (chunk[:, ~np.isnan(chunk).any(axis=0)] for chunk in chunks)
    estimate, low, high = next(chunk for chunk in complete_chunks if chunk.size)

    truth = case.row.truth
    limit_towards_truth = np.where(truth > estimate, high, low)
    with np.errstate(all="ignore"):  # a limit may equal its estimate
        relative_error = np.abs((truth - estimate) / (limit_towards_truth - estimate))
    relative_error[estimate == truth] = 0
    misses = (truth < low) | (high < truth)
    ranks = np.linspace(0, len(estimate) - 1, min(len(estimate), _MOST_SHOWN)).astype(int)
    shown = np.lexsort((relative_error, misses))[ranks]
    return low[shown], high[shown]
