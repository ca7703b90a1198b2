"""A sample's tail against its fits: return levels, and probabilities of exceedance."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from madmoments.arrays import Floats
from madmoments.fitting.estimators.methods import method_title
from madmoments.fitting.result import Fit
from madmoments.plots.style import GREY

Style = dict[str, Any]
Curves = list[tuple[Fit, Style]]

_MOST_POINTS = 400
_DOTS: Style = {"ls": "", "marker": "o", "markersize": 2.5, "color": GREY, "markeredgewidth": 0}


class Tail(NamedTuple):
    values: Floats  # all of them, ascending
    n: int  # how many of the greatest were fitted
    is_upper: bool

    @property
    def fitted(self) -> Floats:
        return self.values[-self.n :]

    def points(self) -> tuple[Floats, Floats]:
        """Values, and the share of all the data beyond each."""
        ranks = thinned_ranks(self.n) + len(self.values) - self.n
        return self.values[ranks], self.beyond((ranks + 0.5) / len(self.values))

    def beyond(self, level: Any) -> Any:
        """The share beyond a level, and also the level that has a share beyond it."""
        return 1 - level if self.is_upper else level

    def shares(self, least: float, count: int) -> Floats:
        """From the middle of the data, or from the threshold, out to the least share."""
        return np.geomspace(min(0.5, 0.99 * self.n / len(self.values)), least, count)


def thinned_ranks(n: int) -> Any:
    """Thinned in the middle, and complete at the ends."""
    if n <= _MOST_POINTS:
        return np.arange(n)
    half = np.unique(np.geomspace(1, n / 2, _MOST_POINTS // 2).astype(int)) - 1
    return np.r_[half, n - 1 - half[::-1]]


def plot_return_levels(
    axes: Axes, tail: Tail, curves: Curves, levels: list[float], confidence: float
) -> None:
    """Each fit's curve, with the first one's band, and a line at each level that was asked for."""
    asked = [share for share in map(tail.beyond, levels) if share <= 0.5]
    shares = tail.shares(min([0.2 / len(tail.values), *(share / 2 for share in asked)]), 17)
    for fit, style in curves:
        axes.plot(1 / shares, fit.quantile(tail.beyond(shares)), **style)
    first, style = curves[0]
    low, high = first.quantile_interval(tail.beyond(shares), confidence)
    label = f"{confidence * 100:g}% band, {method_title(first.method)}"
    axes.fill_between(1 / shares, low, high, color=style["color"], alpha=0.12, lw=0, gid=label)
    values, observed = tail.points()
    shown = observed <= shares[0]
    axes.plot(1 / observed[shown], values[shown], **_DOTS, zorder=3)
    for share in asked:
        axes.axvline(1 / share, color=GREY, lw=0.6, ls=":")
    name = "return level" if tail.is_upper else "low return level"
    axes.set(xscale="log", xlabel="return period (rows)", ylabel=name)
    if 0 < 30 * np.nanmin(values[shown], initial=np.inf) < axes.get_ylim()[1]:
        axes.set_yscale("log")
        axes.autoscale(axis="y")


def plot_tails(axes: Axes, tail: Tail, curves: Curves) -> None:
    """The share of the data beyond each value, and each family's."""
    shares = tail.shares(0.2 / len(tail.values), 200)
    values, observed = tail.points()
    shown = (observed <= shares[0]) & np.isfinite(values)
    axes.plot(values[shown], observed[shown], **_DOTS, zorder=3)
    name = "above" if tail.is_upper else "below"
    axes.set(yscale="log", xlabel="value", ylabel=f"share {name} the value")
    if 0 < 30 * values[shown].min(initial=np.inf) < values[shown].max(initial=0):
        axes.set_xscale("log")
    axes.margins(x=0.1)
    axes.set_xlim(axes.get_xlim())  # the data's range: a poor family runs off the plot
    for fit, style in curves:
        axes.plot(fit.quantile(tail.beyond(shares)), shares, **style)
