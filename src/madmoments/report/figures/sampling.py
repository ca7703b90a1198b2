"""The sampling figure: a histogram and a normal Q–Q plot of each estimator's estimates.

With heavy tails, a few estimates lie far from the rest. So the histogram covers only the bulk and
counts what lies outside it, while the Q–Q plot reaches the extremes.
"""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.arrays import Floats
from madmoments.output.numbers import format_number
from madmoments.plots.style import GREY, fix_margins, panel_grid
from madmoments.report.figures.cases import Case, cases_to_show, figure_title
from madmoments.study.design import Experiment, View
from madmoments.study.results import current_results

_BARS = 48
# The histogram ends this many interquartile ranges beyond the quartiles. For normal estimates,
# that is 5.4 standard deviations from their mean.
_FENCE = 3.5
_QQ_POINTS_PER_HALF = 80


class _Histogram:
    """A histogram of the finite estimates, which are read a chunk at a time.

    The first chunk that has any estimates sets the edges, and is kept for the Q–Q plot.
    """

    def __init__(self, chunks: Iterator[Floats]) -> None:
        self.edges = np.empty(0)
        self.counts = np.zeros(_BARS, dtype=int)
        self.first_chunk = np.empty(0)  # sorted
        # These three include the estimates that lie beyond the edges.
        self.total = 0
        self.least = np.inf
        self.greatest = -np.inf
        for chunk in chunks:
            values = chunk[np.isfinite(chunk)]
            if len(values):
                self._add(values)

    def _add(self, values: Floats) -> None:
        if not self.total:
            self.first_chunk = np.sort(values)
            self.edges = _bar_edges(values)
        self.counts += np.histogram(values, _BARS, (self.edges[0], self.edges[-1]))[0]
        self.total += len(values)
        self.least = min(self.least, values.min())
        self.greatest = max(self.greatest, values.max())


def _bar_edges(values: Floats) -> Floats:
    """Return edges that span the values within the fences, even if most or all are equal."""
    least, lower_quartile, upper_quartile, greatest = np.quantile(values, [0, 0.25, 0.75, 1])
    spread = (upper_quartile - lower_quartile) or (greatest - least)
    start = max(least, lower_quartile - _FENCE * spread)
    stop = min(greatest, upper_quartile + _FENCE * spread)
    margin = max(0.02 * (stop - start), 1e-9 * abs(stop)) or 1
    return np.linspace(start - margin, stop + margin, _BARS + 1)


def draw(view: View, experiment: Experiment) -> Figure:
    """Draw a pair of panels for each method, parameter and scenario."""
    cases = cases_to_show(view, experiment)
    height = 2.3 if len(experiment.scenarios) > 1 else 1.8  # inches; a scenario adds to each title
    heading = figure_title(view, experiment)
    figure, all_axes = panel_grid(heading, 2 * len(cases), 4, (2.1, height), view.size)
    title_lines = max(case.title.count("\n") + 1 for case in cases)
    fix_margins(figure, left=0.55, top=0.1 + 0.14 * title_lines, bottom=0.38)
    for case, left, right in zip(cases, all_axes[::2], all_axes[1::2], strict=False):
        histogram = _Histogram(
            current_results().read_chunks(experiment, case.scenario, [case.quantity.column])
        )
        left.set_title(case.title, loc="left")
        if not histogram.total:
            left.text(0, 0.5, "every replication failed", transform=left.transAxes)
            left.set_axis_off()
            right.set_axis_off()
            continue
        _draw_histogram(left, histogram, case)
        _draw_qq(right, histogram.first_chunk, case)
        left.locator_params("x", nbins=3, steps=[1, 2, 3, 4, 5, 10])  # room for three long labels
        right.locator_params("y", nbins=4, steps=[1, 2, 5, 10])
    return figure


def _draw_histogram(axes: Axes, histogram: _Histogram, case: Case) -> None:
    """Draw the bars and the true value, and note in a corner whatever does not fit the axis."""
    edges = histogram.edges
    tallest = histogram.counts.max()
    truth = case.row.truth
    axes.stairs(histogram.counts, edges, fill=True, color=case.colour)

    notes = []
    if np.isnan(truth):
        notes.append("no population value")
    elif edges[0] <= truth <= edges[-1]:
        axes.plot([truth, truth], [0, 1.05 * tallest], "k--", lw=0.9, gid="population value")
    else:
        notes.append(f"population value {format_number(truth)}")
    if outside := histogram.total - histogram.counts.sum():
        extremes = f"{format_number(histogram.least, 3)} to {format_number(histogram.greatest, 3)}"
        notes.append(f"{outside:,} of {histogram.total:,} off the axis;")
        notes.append(f"all lie in {extremes}")
    text = "\n".join(notes)
    axes.text(1, 1, text, transform=axes.transAxes, ha="right", va="top", size=6, color=GREY)

    headroom = 1.08 + 0.13 * len(notes)
    axes.set(xlim=edges[[0, -1]], ylim=(0, headroom * tallest))
    axes.set_xlabel("estimate")
    axes.yaxis.set_visible(False)
    axes.spines["left"].set_visible(False)


def _draw_qq(axes: Axes, ordered: Floats, case: Case) -> None:
    """Plot sorted estimates against normal quantiles, with a line through their quartiles.

    The ranks that are drawn grow geometrically from each end. So every extreme estimate shows,
    and the crowded middle is thinned.
    """
    count = len(ordered)
    normal_quantile = NormalDist().inv_cdf
    lower_ranks = np.geomspace(1, (count + 1) / 2, _QQ_POINTS_PER_HALF).astype(int) - 1
    ranks = np.unique(np.r_[lower_ranks, count - 1 - lower_ranks])
    scores = np.array([normal_quantile((rank + 0.5) / count) for rank in ranks])
    lower, upper = np.quantile(ordered, [0.25, 0.75])
    line = (lower + upper) / 2 + (upper - lower) / 2 * scores / normal_quantile(0.75)
    axes.plot(scores, ordered[ranks], "o", color=case.colour, markersize=2.6, markeredgewidth=0)
    axes.plot(scores, line, color="k", lw=0.5, gid="normal with the same quartiles")
    outer_tick = max(1, int(scores[-1]))
    axes.set(xticks=[-outer_tick, 0, outer_tick], xlabel="normal quantile")
