"""Draws the figure of `madmoments fit --plot`, which compares fitted distributions with the data.

Each sample has a row of panels. For one family, the row shows every method's density, Q–Q plot and
return levels. For several families, it shows the densities and the tails of the best few.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.fitting.estimators.methods import method_title
from madmoments.fitting.leading_families import leading_fits
from madmoments.fitting.result import Fit
from madmoments.plots.diagram import MAX_PLOTTED_SAMPLES
from madmoments.plots.style import (
    GREY,
    OTHER_COLOURS,
    add_legend,
    colour_and_marker,
    panel_grid,
    plain_label,
    project_style,
    save_figure,
)
from madmoments.plots.tails import (
    LineStyle,
    StyledFits,
    Tail,
    plot_return_levels,
    plot_tails,
    thinned_ranks,
    use_plain_log_ticks,
)

_FAMILIES_SHOWN = 6  # a comparison shows this many of the best, and any others that lead
_DASHES = ("-", "--", ":")  # the next is taken each time that the colours run out
_HISTOGRAM_IQRS = 4  # the histogram ends at most this many interquartile ranges past a quartile
_LOG_AXES_RATIO = 20  # a Q–Q plot is logarithmic if its axes go this many times past the bulk


class FittedSample(NamedTuple):
    """A sample and its fits, which make one row of the figure."""

    label: str
    values: Floats
    fits: list[Fit]  # one family by several methods, or several families with the best first
    rows_per_year: float | None = None  # if it is None, return periods count rows


def plot_fits(
    path: Path | None, samples: list[FittedSample], levels: list[float], confidence: float
) -> Figure:
    """Draw the figure and return it. If a `path` is given, save the figure there too.

    `levels` are the levels of the quantiles that the user asked for. The upper tail is shown,
    unless all the levels are below ½ and no threshold has cut off the lower tail.
    """
    if len(samples) > MAX_PLOTTED_SAMPLES:
        raise InputError(
            f"a plot shows up to {MAX_PLOTTED_SAMPLES} samples, not {len(samples)}; pick some"
        )
    families = list(dict.fromkeys(fit.family for sample in samples for fit in sample.fits))
    methods = [fit.method for fit in samples[0].fits]
    is_comparison = len(families) > 1
    wants_upper_tail = not levels or max(levels) >= 0.5
    title = "The best families, by AIC" if is_comparison else f"Fits of the {families[0]} family"
    columns = 2 if is_comparison else 3

    with project_style():
        figure, rows = panel_grid(title, len(samples), 1, (3.3 * columns, 3))
        for (label, values, fits, rows_per_year), row in zip(samples, rows, strict=True):
            panels = _split_into_panels(figure, row, columns)
            panels[0].set_title(plain_label(label, 40))
            converged = [fit for fit in fits if fit.converged]
            if is_comparison:
                ranked = [fit for fit in converged if fit.method == "mle"]
                leaders = leading_fits(ranked) if ranked else []
                leading_families = {fit.family for fit in leaders}
                best = ranked[:_FAMILIES_SHOWN]
                best += [fit for fit in ranked[_FAMILIES_SHOWN:] if fit.family in leading_families]
                curves = [(fit, _family_style(fit.family, families)) for fit in best]
            else:
                curves = [(fit, _method_style(fit.method, methods)) for fit in converged]
            if not curves:
                panels[0].text(0.5, 0.5, "no fit exists", ha="center")
                continue

            first_fit, _ = curves[0]
            fitted_count = int(first_fit.n)
            is_upper = wants_upper_tail or fitted_count < len(values)
            tail = Tail(np.sort(values), fitted_count, is_upper, rows_per_year)
            finite_values = tail.fitted[np.isfinite(tail.fitted)]
            _plot_densities(panels[0], finite_values, curves)
            if is_comparison:
                plot_tails(panels[1], tail, curves, levels, leaders)
            else:
                _plot_quantiles(panels[1], finite_values, curves)
                plot_return_levels(panels[2], tail, curves, levels, confidence)
        add_legend(figure)
        if path is not None:
            save_figure(figure, path)
    return figure


def _split_into_panels(figure: Figure, row: Axes, count: int) -> list[Axes]:
    """Replace one wide set of axes by `count` panels side by side."""
    place = row.get_subplotspec()
    assert place is not None
    grid = place.subgridspec(1, count)
    row.remove()
    return [figure.add_subplot(grid[i]) for i in range(count)]


def _family_style(family: str, families: list[str]) -> LineStyle:
    """Return the style of a family's line. The `gid` is the label that `add_legend` shows."""
    colour_cycle = families.index(family) // len(OTHER_COLOURS)
    return {
        "color": colour_and_marker(family, families)["color"],
        "ls": _DASHES[colour_cycle % len(_DASHES)],
        "gid": family,
    }


def _method_style(method: str, methods: list[str]) -> LineStyle:
    return {"color": colour_and_marker(method, methods)["color"], "gid": method_title(method)}


def _plot_densities(axes: Axes, values: Floats, curves: StyledFits) -> None:
    """Draw a histogram of the sorted values, and each fit's density.

    Far values are left off, since they would squeeze the rest into one bar. They still count in
    the total, so that the bars and the densities stay comparable.
    """
    lower_quartile, upper_quartile = np.quantile(values, [0.25, 0.75])
    margin = _HISTOGRAM_IQRS * (upper_quartile - lower_quartile) or np.inf
    start = max(values[0], lower_quartile - margin)
    stop = min(values[-1], upper_quartile + margin)
    bin_count = int(np.clip(len(values) ** 0.5, 8, 60))
    counts, edges = np.histogram(values, bin_count, (start, stop))
    density = counts / len(values) / np.diff(edges)
    axes.stairs(density, edges, fill=True, color="0.85", gid="data")

    x = np.linspace(start, stop, 400)
    for fit, style in curves:
        axes.plot(x, fit.distribution.pdf(x), **style)
    left_off = len(values) - counts.sum()
    axes.set(xlabel=f"value ({left_off:,} off the axis)" if left_off else "value", ylabel="density")
    axes.set_ylim(0, min(axes.get_ylim()[1], 2 * density.max()))  # a density may be unbounded
    axes.locator_params(axis="x", nbins=5)


def _plot_quantiles(axes: Axes, values: Floats, curves: StyledFits) -> None:
    """Draw a Q–Q plot: the value of rank i, from 0, against each fit's quantile at (i + ½)/n."""
    n = len(values)
    ranks = thinned_ranks(n)
    for fit, style in curves:
        expected = fit.distribution.ppf((ranks + 0.5) / n)
        dots = colour_and_marker(fit.method) | {"color": style["color"]}
        axes.plot(expected, values[ranks], ls="", markersize=2.5, markeredgewidth=0, **dots)
    extremes = values[[0, -1]]
    axes.plot(extremes, extremes, color=GREY, lw=0.7)
    axes.set(xlabel="fitted quantile", ylabel="sample quantile")

    # Heavy tails would leave the bulk of the data as one dot, so both axes then turn logarithmic.
    # If any value is not positive, the axes stay linear within the bulk ("symlog").
    bulk = np.quantile(np.abs(values), 0.75)
    extent = np.abs([*axes.get_xlim(), *axes.get_ylim()]).max()
    if extent > _LOG_AXES_RATIO * bulk > 0:
        scale: dict[str, Any]
        if values[0] > 0 and min(float(fit.distribution.ppf(0.5 / n)) for fit, _ in curves) > 0:
            scale = {"value": "log"}
        else:
            scale = {"value": "symlog", "linthresh": 10 ** np.ceil(np.log10(bulk))}
        axes.set_xscale(**scale)
        axes.set_yscale(**scale)
        axes.autoscale()
        use_plain_log_ticks(axes.xaxis, axes.yaxis)
        axes.tick_params(axis="x", labelrotation=45)  # or labels such as 100,000 would overlap
    else:
        axes.locator_params(axis="x", nbins=5)
