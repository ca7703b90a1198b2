"""Sampling distributions: a histogram and a normal Q–Q plot of each estimator."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.moments.sorted import Floats
from madmoments.output.numbers import number
from madmoments.plots.style import GREY, panels
from madmoments.report.figures.cases import Case, cases, heading
from madmoments.study.design import Experiment, View
from madmoments.study.store import parquet

_BARS, _BINS_PER_BAR = 48, 100  # the fine bins give the quantiles, in one pass
_FENCE = 3.5  # interquartile ranges beyond the quartiles: 5.4 standard deviations, if normal


class _Histogram:
    def __init__(self, chunks: Iterator[Floats]) -> None:
        self.counts = np.zeros(_BARS * _BINS_PER_BAR, dtype=int)
        self.total = self.below = 0
        self.least, self.greatest = np.inf, -np.inf
        for chunk in chunks:
            if len(values := chunk[np.isfinite(chunk)]):
                self._add(values)

    def _add(self, values: Floats) -> None:
        if not self.total:
            least, low, high, greatest = np.quantile(values, [0, 0.25, 0.75, 1])
            reach = _FENCE * ((high - low) or (greatest - least))
            start, stop = max(least, low - reach), min(greatest, high + reach)
            margin = max(0.02 * (stop - start), 1e-9 * abs(stop)) or 1
            self.edges = np.linspace(start - margin, stop + margin, len(self.counts) + 1)
        self.counts += np.histogram(values, len(self.counts), (self.edges[0], self.edges[-1]))[0]
        self.total += len(values)
        self.below += int(np.count_nonzero(values < self.edges[0]))
        self.least, self.greatest = min(self.least, values.min()), max(self.greatest, values.max())

    def quantile(self, levels: Floats) -> Floats:
        """NaN outside the histogram's range."""
        places = np.searchsorted(np.cumsum(np.r_[self.below, self.counts]), levels * self.total)
        return np.r_[np.nan, (self.edges[1:] + self.edges[:-1]) / 2, np.nan][places]


def draw(view: View, experiment: Experiment) -> Figure:
    found = cases(view, experiment)
    tall = len(experiment.scenarios) > 1
    figure, axes = panels(heading(view, experiment), 2 * len(found), 4, (2.1, 1.9 + 0.4 * tall))
    for case, left, right in zip(found, axes[::2], axes[1::2], strict=False):
        histogram = _Histogram(parquet.chunks(experiment, case.scenario, [case.quantity.column]))
        left.set_title(case.title, loc="left")
        if not histogram.total:
            left.text(0, 0.5, "every replication failed", transform=left.transAxes)
            left.set_axis_off()
            right.set_axis_off()
            continue
        _bars(left, histogram, case)
        _quantiles(right, histogram, case)
        left.locator_params(nbins=3, steps=[1, 2, 3, 4, 5, 10])  # long labels have room for three
        right.locator_params(nbins=5, steps=[1, 2, 5, 10])
    return figure


def _bars(axes: Axes, histogram: _Histogram, case: Case) -> None:
    edges, truth = histogram.edges[::_BINS_PER_BAR], case.row["truth"]
    density = histogram.counts.reshape(_BARS, -1).sum(axis=1) / histogram.total / np.diff(edges)
    axes.stairs(density, edges, fill=True, color=case.colour)
    notes = []
    if edges[0] <= truth <= edges[-1]:
        axes.plot([truth] * 2, [0, 1.05 * density.max()], "k--", lw=0.9, gid="population value")
    else:
        notes.append(
            f"population value {number(truth)}" if truth == truth else "no population value"
        )
    if outside := histogram.total - histogram.counts.sum():
        extremes = f"{number(histogram.least, 3)} to {number(histogram.greatest, 3)}"
        notes.append(f"{outside:,} of {histogram.total:,} off the axis;\nall lie in {extremes}")
    text = "\n".join(notes)
    axes.text(1, 1, text, transform=axes.transAxes, ha="right", va="top", size=6, color=GREY)
    headroom = 1.08 + 0.13 * len(text.splitlines())
    axes.set(xlim=edges[[0, -1]], ylim=(0, headroom * density.max()))
    axes.set(xlabel="estimate", ylabel="density")


def _quantiles(axes: Axes, histogram: _Histogram, case: Case) -> None:
    normal = NormalDist()
    furthest = max(1, -normal.inv_cdf(0.5 / histogram.total))
    scores = np.linspace(-furthest, furthest, 81)
    values = histogram.quantile(np.array([normal.cdf(score) for score in scores]))
    low, high = histogram.quantile(np.array([0.25, 0.75]))
    line = (low + high) / 2 + (high - low) / 2 * scores / normal.inv_cdf(0.75)
    axes.plot(scores, line, color=GREY, lw=0.7, gid="normal with the same quartiles")
    axes.plot(scores, values, "o", color=case.colour, markersize=2.2, markeredgewidth=0)
    axes.set(ylim=histogram.edges[[0, -1]], xlabel="normal quantile", ylabel="estimate")
