"""Draws the MedAD moment-ratio diagram, which helps to choose a family for a sample.

The diagram plots ψ4, a measure of tail weight, against ψ3, a measure of skewness. Both are ratios
of moments based on the median absolute deviation (MedAD), and neither depends on location or
scale. A family without a shape parameter is therefore a point, and a family with one is a curve.
The ratios need no finite mean, so even the Cauchy distribution has a place.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from scipy import stats

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.moments.describe import choose_statistics, describe
from madmoments.moments.inputs import check_confidence, numeric_columns, one_sample, unsorted_values
from madmoments.moments.intervals.standard_errors import joint_region
from madmoments.moments.population.values import medad_moment
from madmoments.plots.style import GREY, panel_grid, plain_label, project_style, save_figure

LabelledSamples = Sequence[tuple[Hashable, ArrayLike]]


class _FamilyPoint(NamedTuple):
    label: str
    label_offset: tuple[int, int]  # from the marker, in typographic points
    max_span: float  # the label would collide with others once the ψ4 axis spans this much


class _FamilyCurve(NamedTuple):
    family: stats.rv_continuous
    shapes: Floats  # the values of the shape parameter at which the curve is computed
    colour: str
    line_style: str


class _SampleRatios(NamedTuple):
    point: Floats  # the estimate of (ψ3, ψ4)
    outline: Floats  # of the joint confidence region: a row of ψ3 values, and a row of ψ4 values
    remark: str  # what the legend says about the region


MAX_PLOTTED_SAMPLES = 12  # as many as there are pairs of a marker and a colour
_SAMPLE_MARKERS = "osD^"
_SAMPLE_COLOURS = ("#D55E00", "#332288", "#882255")
_RATIOS = ("psi3", "psi4")
_POINTS = {  # by scipy's name
    "uniform": _FamilyPoint("uniform", (-5, 4), 7),
    "norm": _FamilyPoint("normal", (-5, 6), 4),
    "logistic": _FamilyPoint("logistic", (-5, -3), 4),
    "laplace": _FamilyPoint("Laplace", (-5, 0), 7),
    "cauchy": _FamilyPoint("Cauchy", (-5, 0), np.inf),
    "gumbel_r": _FamilyPoint("Gumbel", (-2, -9), 4),
    "expon": _FamilyPoint("exponential", (6, 4), 30),
}
_CURVES = {  # by their labels in the legend
    "Student t": _FamilyCurve(stats.t, 1 / np.linspace(0.01, 2, 12), "#000000", "-"),
    "lognormal": _FamilyCurve(stats.lognorm, np.linspace(0.01, 2.5, 25), "#0072B2", "-"),
    "gamma": _FamilyCurve(stats.gamma, 1 / np.linspace(0.02, 1.8, 25) ** 2, "#009E73", "--"),
    "Weibull": _FamilyCurve(stats.weibull_min, 1 / np.linspace(0.02, 2.2, 25), "#CC79A7", "-."),
    "generalised Pareto": _FamilyCurve(stats.genpareto, np.linspace(-1, 2, 25), "#E69F00", "-"),
    "generalised extreme value": _FamilyCurve(
        stats.genextreme, np.linspace(-2, 1, 25), "#56B4E9", ":"
    ),
}
_ALWAYS_IN_VIEW = ((-0.6, -4.0), (1.1, -2.2))  # opposite corners, each as (ψ3, ψ4)
_MAX_REGION_IN_VIEW = 1.5  # a region that extends further from its point may run off the axes
_MARGIN = 0.03  # as a fraction of each axis


def moment_ratio_diagram(
    sample: ArrayLike | pd.DataFrame | Mapping[Any, ArrayLike] | None = None,
    *,
    ax: Axes | None = None,
    confidence: float = 0.95,
    serial: bool = False,
) -> Axes:
    """Draw ψ4 against ψ3 for common families, and for a sample with its joint confidence region.

    ψ3 is the MedAD skewness, and ψ4 is lower for heavier tails. A family whose point or curve
    meets the sample's region is a candidate for the data.

    Parameters
    ----------
    sample : array_like, DataFrame or mapping, optional
        The data, whose NaNs are left out. A DataFrame gives a point for each numeric column, and a
        mapping from labels to samples gives a point for each entry, up to 12 in all. Without a
        sample, only the families are drawn.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is pyplot's current axes.
    confidence : float, default 0.95
        The confidence level of each region.
    serial : bool, default False
        Whether each sample is a time series, whose region must allow for dependence.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that hold the diagram. The legend says if a region is doubtful or missing, and
        `describe` gives the reason.

    References
    ----------
    docs/theory.md#intervals explains the region. The plot is modelled on the L-moment ratio
    diagram.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> data = np.random.default_rng(1).standard_cauchy(2000)
    >>> ax = moment_ratio_diagram(data, ax=Figure().subplots())
    >>> ax.get_legend().get_texts()[-1].get_text()
    'sample, 95% region'
    """
    check_confidence(confidence)
    samples: LabelledSamples
    if sample is None:
        samples = []
    elif isinstance(sample, Mapping):
        samples = numeric_columns(sample) or list(sample.items())
    else:
        samples = numeric_columns(sample) or [("sample", sample)]
    if ax is None:
        from matplotlib.pyplot import gca

        ax = gca()
    _draw_diagram(ax, samples, confidence, serial)
    return ax


def plot_diagram(path: Path, samples: LabelledSamples, confidence: float, serial: bool) -> None:
    """Save the diagram of (label, values) pairs to a file, with its legend beside it."""
    with project_style():
        figure, (axes,) = panel_grid("MedAD moment-ratio diagram", 1, 1, (7.5, 4.2))
        _draw_diagram(axes, samples, confidence, serial)
        if legend := axes.get_legend():
            legend.set_loc("upper left")
            legend.set_bbox_to_anchor((1, 1))
        save_figure(figure, path)


def _draw_diagram(axes: Axes, samples: LabelledSamples, confidence: float, serial: bool) -> None:
    if len(samples) > MAX_PLOTTED_SAMPLES:
        raise InputError(
            f"a diagram shows up to {MAX_PLOTTED_SAMPLES} samples, not {len(samples)}; pick some"
        )
    handles: list[Line2D] = []
    labels = []
    for name, curve in _CURVES.items():
        handles += axes.plot(*_curve_ratios(name), color=curve.colour, ls=curve.line_style, lw=1.1)
        labels.append(name)

    in_view = list(np.array(_ALWAYS_IN_VIEW))
    for i, (label, sample) in enumerate(samples):
        point, outline, remark = _sample_ratios(sample, confidence, serial)
        colour = _SAMPLE_COLOURS[i % len(_SAMPLE_COLOURS)]
        marker = _SAMPLE_MARKERS[i % len(_SAMPLE_MARKERS)]
        handles += axes.plot(*point, marker, color=colour, markersize=5, zorder=3)
        axes.fill(*outline, facecolor=(colour, 0.12), edgecolor=colour, lw=0.8)
        labels.append(plain_label(f"{label}, {remark}", 40))
        if np.isfinite(point).all():
            offsets = np.nan_to_num(outline.T - point)
            in_view.extend(point + offsets.clip(-_MAX_REGION_IN_VIEW, _MAX_REGION_IN_VIEW))

    low = np.min(in_view, axis=0)
    high = np.max(in_view, axis=0)
    span = high - low
    _mark_family_points(axes, psi4_span=span[1])
    psi3_limits, psi4_limits = np.transpose([low - _MARGIN * span, high + _MARGIN * span])
    axes.set(xlim=psi3_limits, ylim=psi4_limits)
    axes.set(xlabel=r"$\psi_3$ (skewness)", ylabel=r"$\psi_4$ (lower: heavier tails)")
    axes.legend(handles, labels, fontsize=7, frameon=False)


def _sample_ratios(sample: ArrayLike, confidence: float, serial: bool) -> _SampleRatios:
    """Estimate a sample's place in the diagram, and the confidence region around that place."""
    table = describe(sample, statistics=_RATIOS, serial=serial)
    point = table["estimate"].to_numpy()
    series = unsorted_values(sample) if serial else None
    regions = joint_region(
        one_sample(sample, "omit"), choose_statistics(_RATIOS), confidence, series
    )
    outline = regions[:, 0]  # of the only sample in the batch
    if not np.isfinite(outline).all():
        remark = "no region" if np.isfinite(point).all() else "undefined"
    elif any(table["note"]):
        remark = f"doubtful {confidence * 100:g}% region"
    else:
        remark = f"{confidence * 100:g}% region"
    return _SampleRatios(point, outline, remark)


def _mark_family_points(axes: Axes, psi4_span: float) -> None:
    """Mark the families that have no shape parameter, and label those that have room."""
    for name, (label, offset, max_span) in _POINTS.items():
        psi3, psi4 = np.asarray(medad_moment(getattr(stats, name)(), [3, 4]))
        axes.plot(psi3, psi4, "o", color="k", markersize=3.5)
        if psi4_span < max_span:
            axes.annotate(
                label,
                (psi3, psi4),
                offset,
                textcoords="offset points",
                ha="right" if offset[0] < 0 else "left",
                va="center",
                size=7,
                color=GREY,
            )


@cache
def _curve_ratios(name: str) -> Floats:
    """Return a family's curve, as a row of ψ3 values and a row of ψ4 values."""
    curve = _CURVES[name]
    return np.transpose([medad_moment(curve.family(shape), [3, 4]) for shape in curve.shapes])
