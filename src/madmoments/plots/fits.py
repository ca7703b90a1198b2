"""Fitted distributions against their data."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.fitting.estimators.methods import method_title
from madmoments.fitting.result import Fit
from madmoments.plots.diagram import MOST_SAMPLES
from madmoments.plots.style import (
    GREY,
    add_legend,
    colour_and_marker,
    panel_grid,
    plain_label,
    project_style,
    save_figure,
)
from madmoments.plots.tails import (
    Curves,
    Style,
    Tail,
    plot_return_levels,
    plot_tails,
    thinned_ranks,
)

_MOST_FAMILIES = 6  # the best, in a comparison
_DASHES = ("-", "--", ":")  # one for each round of the colours


def plot_fits(
    path: Path, samples: list[tuple[str, Floats, list[Fit]]], levels: list[float], confidence: float
) -> None:
    """A row for each sample: one family by each method, or else several families, best first."""
    if len(samples) > MOST_SAMPLES:
        raise InputError(
            f"a plot shows up to {MOST_SAMPLES} samples, not {len(samples)}; pick some"
        )
    families = list(dict.fromkeys(fit.family for *_, fits in samples for fit in fits))
    methods = [fit.method for fit in samples[0][2]]
    is_comparison, is_upper = len(families) > 1, not levels or max(levels) >= 0.5

    def style(fit: Fit) -> Style:
        if is_comparison:
            dashes = _DASHES[families.index(fit.family) // 7 % len(_DASHES)]
            return {
                "color": colour_and_marker(fit.family, families)["color"],
                "ls": dashes,
                "gid": fit.family,
            }
        return {
            "color": colour_and_marker(fit.method, methods)["color"],
            "gid": method_title(fit.method),
        }

    title = "The best families, by AIC" if is_comparison else f"Fits of the {families[0]} family"
    columns = 2 if is_comparison else 3
    with project_style():
        figure, every = panel_grid(title, len(samples), 1, (3.3 * columns, 3))
        for (label, values, fits), row in zip(samples, every, strict=True):
            grid = row.get_subplotspec().subgridspec(1, columns)  # type: ignore[union-attr]
            row.remove()
            axes = [figure.add_subplot(grid[i]) for i in range(columns)]
            axes[0].set_title(plain_label(label, 40))
            curves = [(fit, style(fit)) for fit in fits if fit.converged]
            if is_comparison:
                curves = [curve for curve in curves if curve[0].method == "mle"][:_MOST_FAMILIES]
            if not curves:
                axes[0].text(0.5, 0.5, "no fit exists", ha="center")
                continue
            tail = Tail(np.sort(values), (n := int(curves[0][0].n)), is_upper or n < len(values))
            fitted = tail.fitted[np.isfinite(tail.fitted)]
            _density(axes[0], fitted, curves)
            if is_comparison:
                plot_tails(axes[1], tail, curves)
            else:
                _quantiles(axes[1], fitted, curves)
                plot_return_levels(axes[2], tail, curves, levels, confidence)
        add_legend(figure)
        save_figure(figure, path)


def _density(axes: Axes, values: Floats, curves: Curves) -> None:
    low, high = np.quantile(values, [0.25, 0.75])
    reach = 4 * (high - low) or np.inf
    start, stop = max(values[0], low - reach), min(values[-1], high + reach)
    counts, edges = np.histogram(values, int(np.clip(len(values) ** 0.5, 8, 60)), (start, stop))
    density = counts / len(values) / np.diff(edges)
    axes.stairs(density, edges, fill=True, color="0.85", gid="data")
    x = np.linspace(start, stop, 400)
    for fit, style in curves:
        axes.plot(x, fit.distribution.pdf(x), **style)
    outside = len(values) - counts.sum()
    axes.set(xlabel=f"value ({outside:,} off the axis)" if outside else "value", ylabel="density")
    axes.set_ylim(0, min(axes.get_ylim()[1], 2 * density.max()))
    axes.locator_params(axis="x", nbins=5)


def _quantiles(axes: Axes, values: Floats, curves: Curves) -> None:
    n, ranks = len(values), thinned_ranks(len(values))
    for fit, style in curves:
        expected = fit.distribution.ppf((ranks + 0.5) / n)
        dots = colour_and_marker(fit.method) | {"color": style["color"]}
        axes.plot(expected, values[ranks], ls="", markersize=2.5, markeredgewidth=0, **dots)
    axes.plot(values[[0, -1]], values[[0, -1]], color=GREY, lw=0.7)
    axes.set(xlabel="fitted quantile", ylabel="sample quantile")
    # Heavy tails would leave the bulk as one dot, so both axes turn logarithmic.
    bulk = np.quantile(np.abs(values), 0.75)
    if np.abs([*axes.get_xlim(), *axes.get_ylim()]).max() > 20 * bulk > 0:
        scale: Any = {"value": "symlog", "linthresh": 10 ** np.ceil(np.log10(bulk))}
        if values[0] > 0 and min(fit.distribution.ppf(0.5 / n) for fit, _ in curves) > 0:
            scale = {"value": "log"}
        axes.set_xscale(**scale)
        axes.set_yscale(**scale)
        axes.autoscale()
    else:
        axes.locator_params(axis="x", nbins=5)
