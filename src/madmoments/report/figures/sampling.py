"""Sampling distributions: a histogram and a normal Q–Q plot of each estimator."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.arrays import Floats
from madmoments.output.numbers import format_number
from madmoments.plots.style import GREY, fix_margins, panel_grid
from madmoments.report.figures.cases import Case, cases, heading
from madmoments.study.design import Experiment, View
from madmoments.study.store import parquet

_BARS = 48
_FENCE = 3.5  # interquartile ranges beyond the quartiles: 5.4 standard deviations, if normal


class _Histogram:
    def __init__(self, chunks: Iterator[Floats]) -> None:
        self.counts = np.zeros(_BARS, dtype=int)
        self.total = 0
        self.least, self.greatest = np.inf, -np.inf
        for chunk in chunks:
            if len(values := chunk[np.isfinite(chunk)]):
                self._add(values)

    def _add(self, values: Floats) -> None:
        if not self.total:
            self.first = np.sort(values)  # for the Q–Q plot
            least, low, high, greatest = np.quantile(values, [0, 0.25, 0.75, 1])
            reach = _FENCE * ((high - low) or (greatest - least))
            start, stop = max(least, low - reach), min(greatest, high + reach)
            margin = max(0.02 * (stop - start), 1e-9 * abs(stop)) or 1
            self.edges = np.linspace(start - margin, stop + margin, _BARS + 1)
        self.counts += np.histogram(values, _BARS, (self.edges[0], self.edges[-1]))[0]
        self.total += len(values)
        self.least, self.greatest = min(self.least, values.min()), max(self.greatest, values.max())


def draw(view: View, experiment: Experiment) -> Figure:
    found = cases(view, experiment)
    tall = len(experiment.scenarios) > 1
    figure, axes = panel_grid(heading(view, experiment), 2 * len(found), 4, (2.1, 1.8 + 0.5 * tall))
    lines = max(case.title.count("\n") + 1 for case in found)
    fix_margins(figure, left=0.55, top=0.1 + 0.14 * lines, bottom=0.38)
    for case, left, right in zip(found, axes[::2], axes[1::2], strict=False):
        histogram = _Histogram(parquet.chunks(experiment, case.scenario, [case.quantity.column]))
        left.set_title(case.title, loc="left")
        if not histogram.total:
            left.text(0, 0.5, "every replication failed", transform=left.transAxes)
            left.set_axis_off()
            right.set_axis_off()
            continue
        _draw_histogram(left, histogram, case)
        _draw_qq(right, histogram.first, case)
        left.locator_params("x", nbins=3, steps=[1, 2, 3, 4, 5, 10])  # room for three long labels
        right.locator_params("y", nbins=4, steps=[1, 2, 5, 10])
    return figure


def _draw_histogram(axes: Axes, histogram: _Histogram, case: Case) -> None:
    edges, truth = histogram.edges, case.row.truth
    counts = histogram.counts
    axes.stairs(counts, edges, fill=True, color=case.colour)
    notes = []
    if edges[0] <= truth <= edges[-1]:
        axes.plot([truth] * 2, [0, 1.05 * counts.max()], "k--", lw=0.9, gid="population value")
    else:
        notes.append(
            f"population value {format_number(truth)}" if truth == truth else "no population value"
        )
    if outside := histogram.total - histogram.counts.sum():
        extremes = f"{format_number(histogram.least, 3)} to {format_number(histogram.greatest, 3)}"
        notes.append(f"{outside:,} of {histogram.total:,} off the axis;\nall lie in {extremes}")
    text = "\n".join(notes)
    axes.text(1, 1, text, transform=axes.transAxes, ha="right", va="top", size=6, color=GREY)
    headroom = 1.08 + 0.13 * len(text.splitlines())
    axes.set(xlim=edges[[0, -1]], ylim=(0, headroom * counts.max()))
    axes.set_xlabel("estimate")
    axes.yaxis.set_visible(False)
    axes.spines["left"].set_visible(False)


def _draw_qq(axes: Axes, values: Floats, case: Case) -> None:
    """Of sorted values: thinned in the middle, and complete at the ends."""
    n, score = len(values), NormalDist().inv_cdf
    half = np.geomspace(1, (n + 1) / 2, 80).astype(int) - 1
    ranks = np.unique(np.r_[half, n - 1 - half])
    scores = np.array([score((rank + 0.5) / n) for rank in ranks])
    low, high = np.quantile(values, [0.25, 0.75])
    line = (low + high) / 2 + (high - low) / 2 * scores / score(0.75)
    axes.plot(scores, values[ranks], "o", color=case.colour, markersize=2.6, markeredgewidth=0)
    axes.plot(scores, line, color="k", lw=0.5, gid="normal with the same quartiles")
    reach = max(1, int(scores[-1]))
    axes.set(xticks=[-reach, 0, reach], xlabel="normal quantile")
