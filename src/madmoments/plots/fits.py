"""Fitted distributions against their data."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from madmoments.errors import InputError
from madmoments.fitting.fit import Fit
from madmoments.fitting.methods import METHODS
from madmoments.moments.sorted import Floats
from madmoments.plots.diagram import MOST_SAMPLES
from madmoments.plots.style import GREY, add_legend, look, panels, plain, save, styled

_MOST_POINTS = 400  # in a Q–Q plot


def plot_fits(path: Path, samples: list[tuple[str, Floats, list[Fit]]]) -> None:
    if len(samples) > MOST_SAMPLES:
        raise InputError(
            f"a plot shows up to {MOST_SAMPLES} samples, not {len(samples)}; pick some"
        )
    with styled():
        title = f"Fits of the {samples[0][2][0].family} family"
        figure, axes = panels(title, 2 * len(samples), 2, (3.7, 3))
        for (label, values, fits), left, right in zip(samples, axes[::2], axes[1::2], strict=True):
            left.set_title(plain(label, 50), loc="left")
            values, fits = np.sort(values[np.isfinite(values)]), [f for f in fits if f.converged]
            if fits:
                _density(left, values, fits)
                _quantiles(right, values, fits)
            else:
                left.text(0.5, 0.5, "no fit exists", ha="center")
        add_legend(figure)
        save(figure, path)


def _density(axes: Axes, values: Floats, fits: list[Fit]) -> None:
    low, high = np.quantile(values, [0.25, 0.75])
    reach = 4 * (high - low) or np.inf
    start, stop = max(values[0], low - reach), min(values[-1], high + reach)
    counts, edges = np.histogram(values, int(np.clip(len(values) ** 0.5, 8, 60)), (start, stop))
    density = counts / len(values) / np.diff(edges)
    axes.stairs(density, edges, fill=True, color="0.85", gid="data")
    x = np.linspace(start, stop, 400)
    for fit in fits:
        axes.plot(
            x, fit.distribution.pdf(x), color=look(fit.method)["color"], gid=METHODS[fit.method]
        )
    outside = len(values) - counts.sum()
    axes.set(xlabel=f"value ({outside:,} off the axis)" if outside else "value", ylabel="density")
    axes.set_ylim(0, min(axes.get_ylim()[1], 2 * density.max()))
    axes.locator_params(axis="x", nbins=5)


def _quantiles(axes: Axes, values: Floats, fits: list[Fit]) -> None:
    n = len(values)
    ranks = np.arange(n)
    if n > _MOST_POINTS:  # thinned in the middle, and complete at the ends
        half = np.unique(np.geomspace(1, n / 2, _MOST_POINTS // 2).astype(int)) - 1
        ranks = np.r_[half, n - 1 - half[::-1]]
    for fit in fits:
        expected, style = fit.distribution.ppf((ranks + 0.5) / n), look(fit.method)
        axes.plot(expected, values[ranks], ls="", markersize=2.5, markeredgewidth=0, **style)
    axes.plot(values[[0, -1]], values[[0, -1]], color=GREY, lw=0.7)
    axes.set(xlabel="fitted quantile", ylabel="sample quantile")
    # Heavy tails would leave the bulk as one dot, so both axes turn logarithmic.
    bulk = np.quantile(np.abs(values), 0.75)
    if np.abs([*axes.get_xlim(), *axes.get_ylim()]).max() > 20 * bulk > 0:
        scale: Any = {"value": "symlog", "linthresh": 10 ** np.ceil(np.log10(bulk))}
        if values[0] > 0 and min(fit.distribution.ppf(0.5 / n) for fit in fits) > 0:
            scale = {"value": "log"}
        axes.set_xscale(**scale)
        axes.set_yscale(**scale)
        axes.autoscale()
    else:
        axes.locator_params(axis="x", nbins=5)
