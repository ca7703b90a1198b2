"""For each condition, the best method and how near the highlighted ones come to it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from madmoments.plots.style import GREY, panel_grid, plain_label
from madmoments.report.labels import in_words, method_title, symbol
from madmoments.study.design import Experiment, Scenario, View, kind_of
from madmoments.study.summary.accumulators import ValueWithError
from madmoments.study.summary.record import SummaryRow
from madmoments.study.summary.rows import read_summary

Grid = dict[tuple[str, int], list[SummaryRow]]  # by the data's label and the sample size

_MOST_ROWS, _MOST_COLUMNS = 24, 6
_BASES = {"rejection": "by power less size", "mse": "by MSE", "n_variance": "by relative variance"}
_KEY = (
    "Percentages are shares of the best one's score. ≈ The next best is within two Monte Carlo "
    "errors. ! The best test's size is over twice its level."
)


class Contest(NamedTuple):
    """The methods that one panel compares, and the summary's measure that it goes by."""

    experiment: Experiment
    subject: str
    measure: str
    grid: Grid


def draw(view: View, experiment: Experiment) -> Figure:
    found = [contest for each in view.experiments for contest in _contests(each)]
    rows = max(len({label for label, _ in each.grid}) for each in found)
    columns = max(len({n for _, n in each.grid}) for each in found)
    width = 0.95 * min(max(columns, 2), _MOST_COLUMNS)
    size = 1.7 + width, 0.8 + 0.36 * min(rows, _MOST_ROWS)
    figure, axes = panel_grid(
        view.title or "The best method in each condition", len(found), 2, size
    )
    figure.supxlabel(plain_label(_KEY, int(figure.get_figwidth() * 19)), size=6.5, color=GREY)
    colours: dict[str, dict[str, Any]] = defaultdict(dict)  # by experiment, then method
    for contest, panel in zip(found, axes, strict=False):
        title = contest.experiment.title or contest.experiment.name
        title += f", {symbol(contest.subject)}" * bool(contest.subject)
        panel.set_title(
            plain_label(f"{title}: {_BASES[contest.measure]}", int(15 * width)), loc="left"
        )
        _fill(panel, contest, view.highlight, colours[contest.experiment.name])
    return figure


def _contests(experiment: Experiment) -> Iterator[Contest]:
    """Tests all compete. Estimates do so by MSE where they aim at one truth, and scales that do
    not by their relative variance; or else a small unit would be enough to win."""
    kinds: dict[str, list[tuple[Scenario, SummaryRow]]] = defaultdict(list)
    for (scenario, _), row in zip(experiment.cases, read_summary(experiment), strict=True):
        kinds["" if experiment.test else kind_of(row.parameter)].append((scenario, row))
    for kind, cases in kinds.items():
        grid = _grid(experiment, cases)
        if experiment.test:
            yield Contest(experiment, kind, "rejection", grid)
        elif kind in ("loc", "scale") and all(map(_share_a_truth, grid.values())):
            yield Contest(experiment, kind, "mse", grid)
        elif kind == "scale":
            yield Contest(experiment, kind, "n_variance", grid)
        else:
            for name in dict.fromkeys(row.parameter for _, row in cases):
                alike = [case for case in cases if case[1].parameter == name]
                yield Contest(experiment, name, "mse", _grid(experiment, alike))


def _share_a_truth(rows: list[SummaryRow]) -> bool:
    truths = [row.truth for row in rows if np.isfinite(row.truth)]
    return bool(np.isclose(truths, truths[:1], 1e-9, 0).all())


def _grid(experiment: Experiment, cases: list[tuple[Scenario, SummaryRow]]) -> Grid:
    grid: Grid = defaultdict(list)
    for scenario, row in cases:
        grid[_label(experiment, scenario), scenario.n].append(row)
    return grid


def _score(measure: str, row: SummaryRow) -> ValueWithError:
    """Higher is better. A test that rejects whatever the data gains nothing by it."""
    value, error = np.float64(row.value(measure)), row.mcse(measure)
    if measure != "rejection":
        with np.errstate(all="ignore"):
            return 1 / value, error / value**2
    if np.isnan(row.value("size")):
        return value, error
    return value - row.value("size"), np.hypot(error, row.mcse("size"))


def _label(experiment: Experiment, scenario: Scenario) -> str:
    label = in_words(scenario.source.label)
    if experiment.test and (null := experiment.test.nulls.get(scenario.source.label)):
        label = f"{in_words(null.label)} → {label}"
    spoilt = f"\n{scenario.fraction * 100:g}% from {scenario.contamination}"
    return label + spoilt * bool(scenario.fraction)


def _fill(axes: Axes, contest: Contest, highlight: list[str], colours: dict[str, Any]) -> None:
    grid = contest.grid
    labels = list(dict.fromkeys(label for label, _ in grid))
    sizes = sorted({n for _, n in grid})
    if len(labels) > _MOST_ROWS or len(sizes) > _MOST_COLUMNS:
        axes.set_xlabel(f"only the first {_MOST_ROWS} rows and {_MOST_COLUMNS} sample sizes")
    labels, sizes = labels[:_MOST_ROWS], sizes[:_MOST_COLUMNS]
    for y, label in enumerate(labels):
        for x, n in enumerate(sizes):
            best, heading, shares = _cell(contest, grid[label, n], highlight)
            palette = colormaps["Set3"]
            colour = colours.setdefault(best, palette(len(colours) % palette.N)) if best else "w"
            axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, fc=colour, ec="w", lw=1.5))
            style: Any = {"ha": "center", "va": "center"}
            axes.text(
                x,
                y - 0.2 * bool(shares),
                plain_label(heading),
                size=min(8, 105 / len(heading)),
                **style,
            )
            axes.text(x, y + 0.23, plain_label(shares), size=6, **style)
    axes.set(xlim=(-0.5, len(sizes) - 0.5), ylim=(len(labels) - 0.5, -0.5))
    axes.set_xticks(range(len(sizes)), [f"n = {n}" for n in sizes])
    lines = ["\n".join(plain_label(line, 40) for line in label.splitlines()) for label in labels]
    axes.set_yticks(range(len(labels)), lines, size=6.5)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _cell(contest: Contest, rows: list[SummaryRow], highlight: list[str]) -> tuple[str, str, str]:
    """The best method, its heading, and each highlighted one's score as a share of the best."""
    test, methods = contest.experiment.test, [row.method for row in rows]

    def name(row: SummaryRow) -> str:
        estimand = f" {symbol(row.parameter)}" * (methods.count(row.method) > 1)
        return method_title(contest.experiment, row.method) + estimand

    scored = [(*_score(contest.measure, row), row) for row in rows]
    ranked = sorted((each for each in scored if np.isfinite(each[0])), key=lambda each: -each[0])
    if not ranked:
        return "", "–", ""
    top, error, best = ranked[0]
    if test and top < 3 * error:
        return "", "no power", ""
    is_close = any(top - score < 2 * np.hypot(error, other) for score, other, _ in ranked[1:2])
    is_oversized = bool(test and best.value("size") > 2 * test.level)
    shares = [
        f"{name(row)} {max(score, 0) / top:.0%}"
        for method in highlight
        for score, _, row in ranked
        if row.method == method
    ]
    return name(best), "≈ " * is_close + name(best) + " !" * is_oversized, ", ".join(shares)
