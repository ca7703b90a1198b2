"""Draw panels of a measure against something that an experiment sweeps.

The performance and breakdown figures share this. `plot_lines` draws each panel, and then
`finish_y_axis` gives one scale to the panels that are to be compared.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from madmoments.arrays import Floats
from madmoments.plots.style import GREY, plain_label
from madmoments.report.figures.axis import axis_label, tick_of
from madmoments.report.figures.cases import Case
from madmoments.report.figures.scales import scale_x_axis, scale_y_axis
from madmoments.report.labels import percentage
from madmoments.study.design import Experiment, short_text
from madmoments.study.summary.accumulators import Z_95
from madmoments.study.summary.measures import MEASURES

_ERRORS_LABEL = "95% Monte Carlo interval"
_OFF_AXIS_LABEL = "beyond the axis"
_BAND_OPACITY = 0.2
# A line that would hide an earlier one is drawn under it and broader, so that both show.
_UNDER_ANOTHER: dict[str, Any] = {"lw": 2.8, "markersize": 7, "zorder": 1.8, "gid": None}


def plot_lines(axes: Axes, cases: list[Case], axis: str, measure: str) -> None:
    """Draw a line for each quantity, with 1.96 Monte Carlo standard errors to either side.

    Along a numeric axis the points are joined, and the errors form a band. Along any other axis
    the points of different lines stand side by side, each with a bar.
    """
    ticks = list(dict.fromkeys(tick_of(case.scenario, axis) for case in cases))
    numbers = [tick for tick in ticks if not isinstance(tick, str)]
    is_numeric = len(numbers) == len(ticks)
    is_joined = is_numeric and len(ticks) > 1
    lines: dict[str, list[Case]] = defaultdict(list)
    for case in cases:
        lines[case.quantity.column].append(case)

    drawn: list[Floats] = []
    for index, line in enumerate(lines.values()):
        points = []
        for case in line:
            tick = tick_of(case.scenario, axis)
            position = tick if is_numeric else ticks.index(tick)
            points.append((position, case.row.value(measure), case.row.mcse(measure)))
        x, y, error = np.array(sorted(points), dtype=float).T
        if not np.isfinite(y).any():
            continue
        low = y - Z_95 * error
        high = y + Z_95 * error
        style: dict[str, Any] = line[0].style | {"gid": plain_label(line[0].label)}

        if is_joined:
            axes.fill_between(x, low, high, color=style["color"], alpha=_BAND_OPACITY, lw=0)
            # Coverages that agree to 1% are still far apart on their narrow axis.
            if measure != "coverage" and any(_mostly_coincide(y, earlier) for earlier in drawn):
                axes.plot(x, y, **(style | _UNDER_ANOTHER))
                style["zorder"] = _UNDER_ANOTHER["zorder"]
        else:
            if not is_numeric:  # spread the lines over most of the space between two ticks
                x += 0.6 * ((index + 0.5) / len(lines) - 0.5)
            axes.vlines(x, low, high, style["color"], lw=0.8)
            style["ls"] = ""
        axes.plot(x, y, **style)
        drawn.append(y)

    # These empty artists only give the legend its entry for the errors.
    if is_joined:
        axes.fill_between([], [], color=GREY, alpha=_BAND_OPACITY, lw=0, gid=_ERRORS_LABEL)
    else:
        axes.plot([], [], "|", color=GREY, markersize=9, gid=_ERRORS_LABEL)
    if not drawn:
        axes.text(0.5, 0.7, "not defined here", transform=axes.transAxes, ha="center", color=GREY)

    axes.set_xlabel(plain_label(axis_label(axis, [case.scenario for case in cases])))
    if not is_numeric:
        labels = [plain_label(short_text(tick), width=24) for tick in ticks]
        axes.set_xticks(range(len(ticks)), labels)
        axes.set_xlim(-0.5, len(ticks) - 0.5)
        if len(ticks) * max(map(len, labels)) > 30:  # characters that fit across a panel
            for label in axes.get_xticklabels():
                label.set(rotation=30, ha="right", rotation_mode="anchor")
    elif axis == "fraction":
        axes.xaxis.set_major_formatter(lambda value, _: percentage(value))
        axes.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
    else:
        scale_x_axis(axes, numbers)


def finish_y_axis(panels: list[Axes], experiment: Experiment, measure: str) -> None:
    """Give panels of one measure a common y axis, and draw their line of reference."""
    heights = [np.asarray(line.get_ydata(), float) for axes in panels for line in axes.lines]
    values = np.concatenate([np.empty(0), *heights])  # there is no line if every method failed
    values = values[np.isfinite(values)]
    ideal = _ideal_value(experiment, measure)
    first, *others = panels
    for axes in others:
        axes.sharey(first)
    if ideal is not None:
        for axes in panels:
            axes.axhline(ideal, color=GREY, lw=0.6, ls=":", zorder=1)
    first.autoscale(axis="y")
    if measure in ("rejection", "size"):  # shares of the samples, which read best from zero
        first.set_ylim(bottom=-0.03 * first.get_ylim()[1])
    elif measure != "coverage":
        scale_y_axis(first, values, has_sign=ideal == 0)
    is_a_size = ideal is None and measure not in ("mean", "median")  # as an RMSE or a width is
    if is_a_size and len(values) and values.max() > 0 and first.get_yscale() == "linear":
        first.set_ylim(0, min(first.get_ylim()[1], 1.5 * values.max()))
    for axes in panels:
        _mark_points_off_axis(axes)


def _mark_points_off_axis(axes: Axes) -> None:
    """Put an arrow at the edge of the panel for each point that lies above or below it."""
    bottom, top = axes.get_ylim()
    for line in [line for line in axes.lines if line.get_gid()]:
        x, y = np.asarray(line.get_xydata()).T
        for is_off, edge, arrow in ((y > top, top, "↑"), (y < bottom, bottom, "↓")):
            if is_off.any():
                style: dict[str, Any] = {"marker": f"${arrow}$", "ls": "", "markersize": 7}
                edges = np.full(is_off.sum(), edge)
                axes.plot(x[is_off], edges, color=line.get_color(), clip_on=False, **style)
                axes.plot([], [], color=GREY, gid=_OFF_AXIS_LABEL, **style)


def _mostly_coincide(line: Floats, other: Floats) -> bool:
    """Return whether two lines agree to 1% at more than three quarters of their points."""
    return len(line) == len(other) and bool(np.isclose(line, other, rtol=0.01).mean() > 0.75)


def _ideal_value(experiment: Experiment, measure: str) -> float | None:
    """Return where the line of reference goes: at the nominal level, or the measure's ideal."""
    if measure == "coverage":
        return experiment.estimators.level
    if measure in ("rejection", "size"):
        return experiment.test.level if experiment.test else None
    return MEASURES[measure].ideal
