"""The MedAD moment-ratio diagram, on which every continuous distribution has a place."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy import stats

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.moments.describe import choose_statistics, describe
from madmoments.moments.inputs import check_confidence, numeric_columns, one_sample, unsorted_values
from madmoments.moments.intervals.standard_errors import joint_region
from madmoments.moments.population.values import medad_moment
from madmoments.plots.style import GREY, panel_grid, plain_label, project_style, save_figure

MOST_SAMPLES = 12
_RATIOS = ("psi3", "psi4")
_POINTS = {  # the label, its offset in points, and the span of ψ4 up to which it has room
    "uniform": ("uniform", (-5, 4), 7),
    "norm": ("normal", (-5, 6), 4),
    "logistic": ("logistic", (-5, -3), 4),
    "laplace": ("Laplace", (-5, 0), 7),
    "cauchy": ("Cauchy", (-5, 0), np.inf),
    "gumbel_r": ("Gumbel", (-2, -9), 4),
    "expon": ("exponential", (6, 4), 30),
}
_CURVES = {
    "Student t": (stats.t, 1 / np.linspace(0.01, 2, 12), "#000000", "-"),
    "lognormal": (stats.lognorm, np.linspace(0.01, 2.5, 25), "#0072B2", "-"),
    "gamma": (stats.gamma, 1 / np.linspace(0.02, 1.8, 25) ** 2, "#009E73", "--"),
    "Weibull": (stats.weibull_min, 1 / np.linspace(0.02, 2.2, 25), "#CC79A7", "-."),
    "generalised Pareto": (stats.genpareto, np.linspace(-1, 2, 25), "#E69F00", "-"),
    "generalised extreme value": (stats.genextreme, np.linspace(-2, 1, 25), "#56B4E9", ":"),
}
_MARKERS, _COLOURS = "osD^", ("#D55E00", "#332288", "#882255")


def moment_ratio_diagram(
    sample: ArrayLike | pd.DataFrame | Mapping[Any, ArrayLike] | None = None,
    *,
    ax: Axes | None = None,
    confidence: float = 0.95,
    serial: bool = False,
) -> Axes:
    """Draw ψ4 against ψ3 for common families, and for a sample with its joint confidence region.

    A DataFrame, or a mapping from labels to samples, gives a point for each. Without `ax`,
    pyplot's current axes are used. `serial` is as in `describe`.

    References
    ----------
    docs/theory.md, "Intervals". The model is the L-moment ratio diagram.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> data = np.random.default_rng(1).standard_cauchy(2000)
    >>> moment_ratio_diagram(data, ax=Figure().subplots()).get_legend().get_texts()[-1].get_text()
    'sample, 95% region'
    """
    check_confidence(confidence)
    named = sample if isinstance(sample, Mapping) else {} if sample is None else {"sample": sample}
    samples = numeric_columns(sample) or list(named.items())
    if ax is None:
        from matplotlib.pyplot import gca

        ax = gca()
    draw_diagram(ax, samples, confidence, serial)
    return ax


def plot_diagram(
    path: Path, samples: list[tuple[str, Any]], confidence: float, serial: bool
) -> None:
    with project_style():
        figure, (axes,) = panel_grid("MedAD moment-ratio diagram", 1, 1, (7.5, 4.2))
        draw_diagram(axes, samples, confidence, serial)
        if legend := axes.get_legend():
            legend.set_loc("upper left")
            legend.set_bbox_to_anchor((1, 1))
        save_figure(figure, path)


def draw_diagram(
    axes: Axes, samples: list[tuple[Any, Any]], confidence: float, serial: bool
) -> None:
    if len(samples) > MOST_SAMPLES:
        raise InputError(
            f"a diagram shows up to {MOST_SAMPLES} samples, not {len(samples)}; pick some"
        )
    handles: list[Any] = [
        axes.plot(*_curve(name), color=colour, ls=dashes, lw=1.1)[0]
        for name, (*_, colour, dashes) in _CURVES.items()
    ]
    labels = list(_CURVES)
    corners: list[Any] = [(-0.6, -4.0), (1.1, -2.2)]
    for i, (label, sample) in enumerate(samples):
        rows = describe(sample, statistics=_RATIOS, serial=serial)
        point, colour = rows["estimate"].to_numpy(), _COLOURS[i % 3]
        series = unsorted_values(sample) if serial else None
        region = joint_region(
            one_sample(sample, "omit"), choose_statistics(_RATIOS), confidence, series
        )
        outline = region[:, 0]
        handles += axes.plot(*point, _MARKERS[i % 4], color=colour, markersize=5, zorder=3)
        axes.fill(*outline, facecolor=(colour, 0.12), edgecolor=colour, lw=0.8)
        remark = "doubtful " * any(rows["note"]) + f"{confidence * 100:g}% region"
        if not np.isfinite(outline).all():
            remark = "no region" if np.isfinite(point).all() else "undefined"
        labels.append(plain_label(f"{label}, {remark}", 40))
        if np.isfinite(point).all():  # a wide region may run off the axes
            corners += [*(point + np.nan_to_num(outline.T - point).clip(-1.5, 1.5))]
    low, high = np.min(corners, axis=0), np.max(corners, axis=0)
    limits = np.transpose([low - 0.03 * (high - low), high + 0.03 * (high - low)])
    _mark_points(axes, zoom=(high - low)[1])
    axes.set(xlim=limits[0], ylim=limits[1])
    axes.set(xlabel=r"$\psi_3$ (skewness)", ylabel=r"$\psi_4$ (lower: heavier tails)")
    axes.legend(handles, labels, fontsize=7, frameon=False)


def _mark_points(axes: Axes, zoom: float) -> None:
    for name, (label, offset, room) in _POINTS.items():
        place = medad_moment(getattr(stats, name)(), [3, 4])
        axes.plot(*place, "o", color="k", markersize=3.5)
        if zoom < room:
            side = "right" if offset[0] < 0 else "left"
            style: Any = {"ha": side, "va": "center", "size": 7, "color": GREY}
            axes.annotate(label, place, offset, textcoords="offset points", **style)


@cache
def _curve(name: str) -> Floats:
    family, shapes, *_ = _CURVES[name]
    return np.transpose([medad_moment(family(shape), [3, 4]) for shape in shapes])
