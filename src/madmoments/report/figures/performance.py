"""Measures against the sample size or a swept parameter, with 95% Monte Carlo bands."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from madmoments.arrays import Floats
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.output.numbers import format_number
from madmoments.plots.style import GREY, panel_grid, plain_label
from madmoments.report.figures.cases import heading, look_of
from madmoments.report.labels import axis_title, method_title, symbol
from madmoments.report.tables import measures_of
from madmoments.study.design import Experiment, View, kind_of, short_text
from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.record import SummaryRow
from madmoments.study.summary.rows import read_summary

_OVER_ANOTHER = {"ls": (0, (2, 3)), "marker": "o", "mfc": "none", "markersize": 7}  # hides nothing
Lines = dict[str, list[SummaryRow]]  # by label


def draw(view: View, experiment: Experiment) -> Figure:
    rows = read_summary(experiment)
    measures = measures_of(view, experiment, rows)
    if not view.measures:  # a default figure keeps to the two most telling
        measures = ["coverage", "width"] if "coverage" in measures else measures[:2]
    axis = view.against or default_axis(experiment)
    found: dict[tuple[str, str, str], Lines] = defaultdict(lambda: defaultdict(list))
    for row, facet in zip(rows, facets(experiment, axis), strict=True):
        group, label = _group_and_label(experiment, row)
        for measure in measures:
            found[facet, group, measure][label].append(row)
    per_facet = len({key[1:] for key in found})
    columns = per_facet if per_facet <= 4 else len(measures) * max(1, 4 // len(measures))
    if len(found) == per_facet == 4:
        columns = len(measures)
    if columns == 2 and len(found) > 12:  # or the figure would be a ribbon
        columns = 4
    size = (3.2, 2.4) if min(columns, len(found)) <= 2 else (2.6, 2.3)
    figure, axes = panel_grid(heading(view, experiment), len(found), columns, size)
    for ((facet, group, measure), lines), each in zip(found.items(), axes, strict=False):
        each.set_title(f"{plain_label(group)}\n{plain_label(facet, 36)}".strip(), loc="left")
        plot_lines(each, experiment, lines, axis, measure)
    return figure


def default_axis(experiment: Experiment) -> str:
    if experiment.swept and len({each.source.name for each in experiment.scenarios}) == 1:
        return experiment.swept[0]
    return next((axis for axis in ("fraction", "n") if axis in experiment.swept), "distribution")


def facets(experiment: Experiment, axis: str) -> list[str]:
    """For each row of the summary, what sets its scenario apart other than the axis."""
    described = []
    keys = dict.fromkeys(key for scenario in experiment.scenarios for key in scenario.axes)
    for scenario in experiment.scenarios:
        parts: dict[str, Any] = {"distribution": scenario.source.name, "outliers": None}
        if scenario.outliers is not None:
            parts["outliers"] = scenario.contamination.partition("(")[0]
        parts |= {key: scenario.axes.get(key) for key in keys}
        parts |= {"fraction": scenario.fraction, "n": scenario.n}
        described.append({k: v for k, v in parts.items() if axis not in (k, k.split(".")[0])})
    varied = [key for key in described[0] if len({repr(each[key]) for each in described}) > 1]
    labels = [
        ", ".join(
            each[key] if key == "distribution" else f"{axis_title(key)} = {short_text(each[key])}"
            for key in varied
            if each[key] is not None
        )
        for each in described
    ]
    return [label for label in labels for _ in experiment.estimators.quantities]


def _group_and_label(experiment: Experiment, row: SummaryRow) -> tuple[str, str]:
    """Like is drawn with like: statistics of one order, or estimates of one parameter."""
    method, parameter = row.method, row.parameter
    group = "" if experiment.test else symbol(kind_of(parameter))
    if method in experiment.estimators.statistics and STATISTIC_TABLE[method].order > 1:
        systems = {
            (STATISTIC_TABLE[s].system, STATISTIC_TABLE[s].kind)
            for s in experiment.estimators.statistics
        }
        if group and len(systems) == len(experiment.estimators.statistics):
            return group, STATISTIC_TABLE[method].system
    return group, method_title(experiment, method)


def plot_lines(axes: Axes, experiment: Experiment, lines: Lines, axis: str, measure: str) -> None:
    ticks = list(dict.fromkeys(row.cells()[axis] for rows in lines.values() for row in rows))
    is_numeric = all(isinstance(tick, int | float) and np.isfinite(tick) for tick in ticks)
    drawn: list[Floats] = []
    for i, (label, rows) in enumerate(lines.items()):
        places = [
            row.cells()[axis] if is_numeric else ticks.index(row.cells()[axis]) for row in rows
        ]
        points = [(x, r.value(measure), r.mcse(measure)) for x, r in zip(places, rows, strict=True)]
        x, y, error = np.array(sorted(points), dtype=float).T
        style: Any = look_of(experiment, rows[0]) | {"gid": plain_label(label)}
        low, high = y - 1.96 * error, y + 1.96 * error
        if is_numeric and len(x) > 1:
            axes.fill_between(x, low, high, color=style["color"], alpha=0.2, lw=0)
            if any(
                len(y) == len(each) and np.isclose(y, each, 0.01).mean() > 0.5 for each in drawn
            ):
                style |= _OVER_ANOTHER
            axes.plot(x, y, **style)
        else:
            x += 0 if is_numeric else 0.5 * ((i + 0.5) / len(lines) - 0.5)
            axes.vlines(x, low, high, style["color"], lw=0.8)
            axes.plot(x, y, ls="", **style)
        drawn.append(y)
    _set_x_axis(axes, axis, ticks, is_numeric)
    values = np.concatenate(drawn)
    _set_y_axis(axes, experiment, measure, values[np.isfinite(values)])


def _set_x_axis(axes: Axes, axis: str, ticks: list[Any], is_numeric: bool) -> None:
    axes.set_xlabel("sample size n" if axis == "n" else plain_label(axis_title(axis)))
    if not is_numeric:
        labels = [plain_label(short_text(tick), 24) for tick in ticks]
        axes.set_xticks(range(len(ticks)), labels, rotation=30, ha="right", rotation_mode="anchor")
    elif axis == "fraction":
        axes.xaxis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
        axes.locator_params(axis="x", nbins=5, steps=[1, 2, 5, 10])
    else:
        if min(ticks) > 0 and max(ticks) >= 4 * min(ticks):
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
            axes.xaxis.set_major_formatter(lambda value, _: format_number(value))
            if max(ticks) < 300 * min(ticks):
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        elif min(ticks) == 0 and max(ticks) >= 20 * sorted(ticks)[min(1, len(ticks) - 1)] > 0:
            axes.set_xscale("symlog", linthresh=sorted(ticks)[1], linscale=0.3)
            axes.xaxis.set_major_formatter(lambda value, _: format_number(value))
        if len(ticks) <= (7 if axes.get_xscale() == "symlog" else 4):
            axes.set_xticks(ticks)


def _set_y_axis(axes: Axes, experiment: Experiment, measure: str, values: Any) -> None:
    axes.set_ylabel(MEASURES[measure].title)
    nominal = {
        "coverage": experiment.estimators.confidence,
        **dict.fromkeys(["rejection", "size"], experiment.test and experiment.test.level),
    }
    ideal: Any = nominal.get(measure, MEASURES[measure].ideal)
    if ideal is not None:
        axes.axhline(ideal, color=GREY, lw=0.6, ls=":")
    if not len(values):
        axes.text(0.5, 0.7, "not defined here", transform=axes.transAxes, ha="center", color=GREY)
        return
    sizes = np.abs(values)
    if values.min() > 0 and values.max() > 30 * values.min() and ideal != 0:
        axes.set_yscale("log")
        axes.set_ylim(values.min() / 1.5, values.max() * 1.5)
        axes.yaxis.set_minor_locator(NullLocator())
    elif sizes.max() > 30 * np.median(sizes) > 0:  # a few wild values must not flatten the rest
        linear = 10 ** np.ceil(np.log10(np.median(sizes)))
        axes.set_yscale("symlog", linthresh=linear)
        axes.set_ylim(min(values.min() * 1.5, -linear / 4), max(values.max() * 1.5, linear / 4))
    if axes.get_yscale() != "linear":
        axes.yaxis.set_major_formatter(lambda value, _: format_number(value))
