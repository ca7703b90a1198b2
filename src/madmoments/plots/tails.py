"""Draws the two panels that compare a sample's tail with its fits, for the figure in `fits`.

The "share" of a value is the fraction of all the data that lie beyond it: above it in an upper
tail, and below it in a lower tail. The value with share s is passed once in 1/s rows on average,
so it is called the return level for the return period 1/s. With N rows a year, that period is
1/(Ns) years.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

from madmoments.arrays import Floats, Indices
from madmoments.fitting.estimators.methods import method_title
from madmoments.fitting.result import Fit
from madmoments.plots.style import GREY

LineStyle = dict[str, Any]  # keyword arguments for `Axes.plot`
StyledFits = list[tuple[Fit, LineStyle]]
_Probability = TypeVar("_Probability", float, Floats)

_MAX_POINTS = 400
_DOTS: LineStyle = {"ls": "", "marker": "o", "markersize": 2.5, "color": GREY, "markeredgewidth": 0}
_LAST_SHARE_IN_ROWS = 0.2  # curves go out to the share 0.2/N, five times the data's N rows
_LOG_AXIS_RATIO = 30  # an axis of positive values is logarithmic if they span more than this factor
_FEW_DECADES = 3  # a logarithmic axis that spans fewer powers of ten also has ticks at 2 and 5


class Tail(NamedTuple):
    """A sample, and which of its ends to show."""

    values: Floats  # the whole sample in ascending order, with any values below a threshold
    n: int  # how many were fitted: all of them, or those above the threshold
    is_upper: bool
    rows_per_year: float | None = None  # if it is None, return periods count rows

    @property
    def period_label(self) -> str:
        """The label of an axis of return periods, with their unit."""
        return f"return period ({'rows' if self.rows_per_year is None else 'years'})"

    def period(self, share: ArrayLike) -> Floats:
        """Return the return period of the value with this share. The function is self-inverse."""
        with np.errstate(divide="ignore"):  # matplotlib tries a share of 0 when it lays out an axis
            return 1 / (np.asarray(share, dtype=float) * (self.rows_per_year or 1))

    @property
    def fitted(self) -> Floats:
        """The values that were fitted, in ascending order."""
        return self.values[-self.n :]

    def points(self) -> tuple[Floats, Floats]:
        """Return the fitted values that are to be plotted, and the observed share of each.

        The value of rank i among all N, counted from 0, is placed at the level (i + ½)/N.
        """
        ranks = thinned_ranks(self.n) + len(self.values) - self.n
        return self.values[ranks], self.share_beyond((ranks + 0.5) / len(self.values))

    def share_beyond(self, level: _Probability) -> _Probability:
        """Return the share of the quantile at `level`."""
        return 1 - level if self.is_upper else level

    def level_with(self, share: Floats) -> Floats:
        """Return the level of the quantile that has the given share."""
        return self.share_beyond(share)  # that function is its own inverse

    def asked_shares(self, levels: Sequence[float]) -> list[float]:
        """Return the shares of those of the requested quantiles that lie in this tail."""
        return [share for share in map(self.share_beyond, levels) if share <= 0.5]

    def share_grid(self, asked_shares: list[float], count: int) -> Floats:
        """Return `count` shares that fall in equal ratios, to beyond the data and `asked_shares`.

        They start at the median, or just above the threshold if that is further out.
        """
        beyond_the_data = _LAST_SHARE_IN_ROWS / len(self.values)
        smallest = min([beyond_the_data, *(share / 2 for share in asked_shares)])
        return np.geomspace(min(0.5, 0.99 * self.n / len(self.values)), smallest, count)


def thinned_ranks(n: int) -> Indices:
    """Choose which ranks of n sorted values to plot: all near the ends, and fewer in between."""
    if n <= _MAX_POINTS:
        return np.arange(n)
    lower_half = np.unique(np.geomspace(1, n / 2, _MAX_POINTS // 2).astype(int)) - 1
    upper_half = n - 1 - lower_half[::-1]
    return np.concatenate([lower_half, upper_half])


def use_plain_log_ticks(*axes_to_check: Axis) -> None:
    """Label each of these axes that is logarithmic with numbers such as 0.05 and 200.

    Call this once the limits of the axes are settled, since they decide how many ticks fit.
    """
    for axis in axes_to_check:
        if axis.get_scale() not in ("log", "functionlog"):  # the latter is for a secondary axis
            continue
        decades = np.ptp(np.log10(axis.get_view_interval()))
        if decades < _FEW_DECADES:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        elif isinstance(axis, XAxis):
            axis.set_major_locator(LogLocator(numticks=5))  # plain numbers are wide
        axis.set_major_formatter(lambda value, _: f"{value:,g}")
        axis.set_minor_formatter(NullFormatter())


def plot_return_levels(
    axes: Axes, tail: Tail, curves: StyledFits, levels: list[float], confidence: float
) -> None:
    """Plot the return level against the return period, for the data and for each fit.

    The first fit gets a pointwise confidence band. `levels` are the levels of the quantiles that
    the user asked for, and each one that lies in this tail is marked by a vertical line.
    """
    asked_shares = tail.asked_shares(levels)
    shares = tail.share_grid(asked_shares, count=17)  # few, since each needs a confidence interval
    periods = tail.period(shares)
    for fit, style in curves:
        axes.plot(periods, fit.quantile(tail.level_with(shares)), **style)

    first_fit, first_style = curves[0]
    low, high = first_fit.quantile_interval(tail.level_with(shares), confidence)
    label = f"{confidence * 100:g}% band, {method_title(first_fit.method)}"
    axes.fill_between(periods, low, high, color=first_style["color"], alpha=0.12, lw=0, gid=label)

    values, observed_shares = tail.points()
    is_shown = observed_shares <= shares[0]
    axes.plot(tail.period(observed_shares[is_shown]), values[is_shown], **_DOTS, zorder=3)
    for share in asked_shares:
        axes.axvline(float(tail.period(share)), color=GREY, lw=0.6, ls=":")

    ylabel = "return level" if tail.is_upper else "low return level"
    axes.set(xscale="log", xlabel=tail.period_label, ylabel=ylabel)
    lowest = np.nanmin(values[is_shown], initial=np.inf)
    if 0 < _LOG_AXIS_RATIO * lowest < axes.get_ylim()[1]:
        axes.set_yscale("log")
        axes.autoscale(axis="y")
    use_plain_log_ticks(axes.xaxis, axes.yaxis)


def plot_tails(
    axes: Axes,
    tail: Tail,
    curves: StyledFits,
    levels: Sequence[float] = (),
    leaders: Sequence[Fit] = (),
) -> None:
    """Plot the share beyond each value on a logarithmic axis, for the data and for each fit.

    `levels` are the levels of the quantiles that the user asked for, and each one that lies in this
    tail is marked by a horizontal line. The axis of values spans the data and those quantiles of
    the `leaders`, which are the leading families. A family that fits badly may run off the plot.
    """
    asked_shares = tail.asked_shares(levels)
    shares = tail.share_grid(asked_shares, count=200)
    values, observed_shares = tail.points()
    is_shown = (observed_shares <= shares[0]) & np.isfinite(values)
    shown = values[is_shown]
    axes.plot(shown, observed_shares[is_shown], **_DOTS, zorder=3)
    side = "above" if tail.is_upper else "below"
    axes.set(yscale="log", xlabel="value", ylabel=f"share {side} the value")
    period_axis = axes.secondary_yaxis("right", functions=(tail.period, tail.period))
    period_axis.set_ylabel(tail.period_label)

    asked_levels = tail.level_with(np.array(asked_shares))
    estimates = [fit.quantile(asked_levels) for fit in leaders if asked_shares]
    spanned = np.concatenate([shown, *estimates])
    spanned = spanned[np.isfinite(spanned)]
    axes.update_datalim([(value, shares[0]) for value in spanned], updatey=False)
    if 0 < _LOG_AXIS_RATIO * spanned.min(initial=np.inf) < spanned.max(initial=0):
        axes.set_xscale("log")
    axes.margins(x=0.1)
    axes.set_xlim(axes.get_xlim())  # so that the curves do not widen the axis
    for fit, style in curves:
        axes.plot(fit.quantile(tail.level_with(shares)), shares, **style)
    for share in asked_shares:
        axes.axhline(share, color=GREY, lw=0.6, ls=":")

    # matplotlib would give the axis of periods its limits only when it draws the figure.
    period_axis.set_ylim(*tail.period(axes.get_ylim()))
    use_plain_log_ticks(axes.xaxis, axes.yaxis, period_axis.yaxis)
