"""Draw one panel of a measure against something that an experiment sweeps.

The performance and breakdown figures share this. The swept thing is called the axis, and is named
by its column in the summary: "n", "fraction", "distribution" or a parameter such as
"distribution.df". Whatever else varies between the scenarios divides them into facets.
"""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator

from madmoments.arrays import Floats
from madmoments.output.numbers import format_number
from madmoments.plots.style import GREY, plain_label
from madmoments.report.figures.cases import method_style
from madmoments.report.labels import axis_title, percentage
from madmoments.study.design import DataGenerator, Experiment, Scenario, short_text
from madmoments.study.summary.accumulators import Z_95
from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.record import Cell, SummaryRow

Lines = dict[str, list[SummaryRow]]  # the rows of each line, by the line's label

# A line that lies on an earlier one is dotted and has open markers, so that both show.
_OVER_ANOTHER = {"ls": (0, (2, 3)), "marker": "o", "mfc": "none", "markersize": 7}

_WIDE_RANGE = 30  # values that differ by more than this factor get a logarithmic y axis


def facet_labels(experiment: Experiment, axis: str) -> list[str]:
    """Return, for each row of the summary, what sets its scenario apart other than the axis."""
    parameters: list[str] = []
    for scenario in experiment.scenarios:
        parameters += [name for name in scenario.axes if name not in parameters]
    settings = [_settings(scenario, parameters, axis) for scenario in experiment.scenarios]
    varied = [key for key in settings[0] if len({repr(each[key]) for each in settings}) > 1]
    titles = {key: _title_of(experiment, key) for key in varied}

    labels = []
    for setting in settings:
        parts = []
        for key in varied:
            if key == "distribution":
                parts.append(str(setting[key]))
            elif setting[key] is not None:
                parts.append(f"{titles[key]} = {short_text(setting[key])}")
        label = ", ".join(parts)
        labels += [label for _ in experiment.estimators.quantities]
    return labels


def _settings(scenario: Scenario, parameters: list[str], axis: str) -> dict[str, object]:
    """Return all that defines a scenario except the axis, with None for what it lacks."""
    settings: dict[str, object] = {"distribution": scenario.source.shown_name, "outliers": None}
    if isinstance(scenario.outliers, DataGenerator):
        settings["outliers"] = scenario.outliers.shown_name
    elif scenario.outliers is not None:
        settings["outliers"] = "point"
    for name in parameters:
        settings[name] = scenario.axes.get(name)
    settings["fraction"] = scenario.settings.get("fraction")  # a count stands in its place
    settings["n"] = scenario.n
    if axis == "fraction":  # at a given n, the count moves with the fraction
        settings.pop("contamination.count", None)
    # The axis "distribution" also covers the parameters, such as "distribution.df".
    return {key: value for key, value in settings.items() if axis not in (key, key.split(".")[0])}


def _title_of(experiment: Experiment, setting: str) -> str:
    """Return the words for a setting. The column "fraction" may hold a probability."""
    contaminated_by = {each.contaminated_by for each in experiment.scenarios if each.fraction}
    if setting == "fraction" and contaminated_by == {"probability"}:
        return axis_title("probability")
    return axis_title(setting)


def plot_lines(axes: Axes, experiment: Experiment, lines: Lines, axis: str, measure: str) -> None:
    """Draw each line, with 1.96 Monte Carlo standard errors to either side.

    Along a numeric axis the points are joined, and the errors form a band. Along any other axis
    the points of different lines stand side by side, each with a bar.
    """
    ticks: list[Cell] = []
    for rows in lines.values():
        ticks += [row.cells()[axis] for row in rows]
    ticks = list(dict.fromkeys(ticks))
    numbers = [tick for tick in ticks if isinstance(tick, int | float) and math.isfinite(tick)]
    is_numeric = len(numbers) == len(ticks)

    drawn: list[Floats] = []
    for index, (label, rows) in enumerate(lines.items()):
        points = []
        for row in rows:
            tick = row.cells()[axis]
            position = tick if is_numeric else ticks.index(tick)
            points.append((position, row.value(measure), row.mcse(measure)))
        x, y, error = np.array(sorted(points), dtype=float).T
        low = y - Z_95 * error
        high = y + Z_95 * error
        style: dict[str, Any] = method_style(experiment, rows[0].method)
        style["gid"] = plain_label(label)

        if is_numeric and len(x) > 1:
            axes.fill_between(x, low, high, color=style["color"], alpha=0.2, lw=0)
            if any(_mostly_coincide(y, earlier) for earlier in drawn):
                style |= _OVER_ANOTHER
            axes.plot(x, y, **style)
        else:
            if not is_numeric:  # spread the lines over half of the space between two ticks
                x += 0.5 * ((index + 0.5) / len(lines) - 0.5)
            axes.vlines(x, low, high, style["color"], lw=0.8)
            axes.plot(x, y, ls="", **style)
        drawn.append(y)

    axes.set_xlabel("sample size n" if axis == "n" else plain_label(_title_of(experiment, axis)))
    if not is_numeric:
        labels = [plain_label(short_text(tick), width=24) for tick in ticks]
        axes.set_xticks(range(len(ticks)), labels, rotation=30, ha="right", rotation_mode="anchor")
    elif axis == "fraction":
        axes.xaxis.set_major_formatter(lambda value, _: percentage(value))
        axes.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
    else:
        _scale_x_axis(axes, numbers)
    values = np.concatenate(drawn)
    _set_y_axis(axes, experiment, measure, values[np.isfinite(values)])


def _mostly_coincide(line: Floats, other: Floats) -> bool:
    """Return whether two lines agree to 1% at more than half of their points."""
    return len(line) == len(other) and bool(np.isclose(line, other, rtol=0.01).mean() > 0.5)


def _scale_x_axis(axes: Axes, ticks: list[float]) -> None:
    """Make the axis logarithmic if the swept values span a wide range, and mark a few of them."""
    ordered = sorted(ticks)
    least = ordered[0]
    greatest = ordered[-1]
    most_marked = 4
    if least > 0 and greatest >= 4 * least:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter(lambda value, _: format_number(value))
        if greatest < 300 * least:  # powers of ten alone would be too few
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    elif least == 0 and len(ordered) > 1 and greatest >= 20 * ordered[1]:
        # Zero has no logarithm, so the axis is linear up to the next value.
        axes.set_xscale("symlog", linthresh=ordered[1], linscale=0.3)
        axes.xaxis.set_major_formatter(lambda value, _: format_number(value))
        most_marked = 7
    if len(ticks) <= most_marked:
        axes.set_xticks(ticks)


def _ideal_value(experiment: Experiment, measure: str) -> float | None:
    """Return where the line of reference goes: at the nominal level, or the measure's ideal."""
    if measure == "coverage":
        return experiment.estimators.confidence
    if measure in ("rejection", "size"):
        return experiment.test.level if experiment.test else None
    return MEASURES[measure].ideal


def _set_y_axis(axes: Axes, experiment: Experiment, measure: str, values: Floats) -> None:
    """Label the y axis, draw the line of reference, and choose a scale for the finite values."""
    axes.set_ylabel(MEASURES[measure].title)
    ideal = _ideal_value(experiment, measure)
    if ideal is not None:
        axes.axhline(ideal, color=GREY, lw=0.6, ls=":")
    if not len(values):
        axes.text(0.5, 0.7, "not defined here", transform=axes.transAxes, ha="center", color=GREY)
        return

    least = values.min()
    greatest = values.max()
    typical_size = np.median(np.abs(values))
    if least > 0 and greatest > _WIDE_RANGE * least and ideal != 0:
        axes.set_yscale("log")
        axes.set_ylim(least / 1.5, greatest * 1.5)
        axes.yaxis.set_minor_locator(NullLocator())
    elif typical_size > 0 and np.abs(values).max() > _WIDE_RANGE * typical_size:
        # A few wild values must not flatten the rest, so the axis is linear only near zero.
        linear_up_to = 10 ** np.ceil(np.log10(typical_size))
        axes.set_yscale("symlog", linthresh=linear_up_to)
        axes.set_ylim(min(least * 1.5, -linear_up_to / 4), max(greatest * 1.5, linear_up_to / 4))
    if axes.get_yscale() != "linear":
        axes.yaxis.set_major_formatter(lambda value, _: format_number(value))
