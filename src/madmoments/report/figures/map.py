"""For each condition, the best method and how near the highlighted ones come to it."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from madmoments.plots.style import panels, plain
from madmoments.report.labels import in_words, method_title, symbol
from madmoments.study.design import Experiment, Scenario, View, kind_of
from madmoments.study.summary.accumulators import Value
from madmoments.study.summary.rows import Row, read_summary

Grid = dict[tuple[str, int], list[Row]]  # by the data's label and the sample size

_MOST_ROWS, _MOST_COLUMNS = 24, 6


def draw(view: View, experiment: Experiment) -> Figure:
    found = [(e, *item) for e in view.experiments for item in _grids(e).items()]
    rows = max(len({label for label, _ in grid}) for *_, grid in found)
    columns = max(len({n for _, n in grid}) for *_, grid in found)
    size = 1.7 + 0.95 * min(columns, _MOST_COLUMNS), 0.7 + 0.36 * min(rows, _MOST_ROWS)
    figure, axes = panels(view.title or experiment.title or experiment.name, len(found), 2, size)
    colours: dict[str, dict[str, Any]] = defaultdict(dict)  # by experiment, then method
    for (each, kind, grid), panel in zip(found, axes, strict=False):
        basis = "power less size" if each.test else "MSE"
        title = (each.title or each.name) + f", {symbol(kind)}" * bool(kind)
        panel.set_title(plain(f"{title}: best by {basis}", 70), loc="left")
        _fill(panel, each, grid, view.highlight, colours[each.name])
    return figure


def score(experiment: Experiment, row: Row) -> Value:
    """Higher is better. A test that rejects whatever the data gains nothing by it."""
    if not experiment.test:
        mse = np.float64(row["mse"])
        with np.errstate(all="ignore"):
            return 1 / mse, row["mse_mcse"] / mse**2
    if np.isnan(row["size"]):
        return row["rejection"], row["rejection_mcse"]
    return row["rejection"] - row["size"], np.hypot(row["rejection_mcse"], row["size_mcse"])


def _grids(experiment: Experiment) -> dict[str, Grid]:
    """Tests of one hypothesis all compete; estimates do so within their kind."""
    grids: dict[str, Grid] = defaultdict(lambda: defaultdict(list))
    for (scenario, _), row in zip(experiment.cases, read_summary(experiment), strict=True):
        kind = "" if experiment.test else kind_of(row["parameter"])
        grids[kind][_label(experiment, scenario), scenario.n].append(row)
    return grids


def _label(experiment: Experiment, scenario: Scenario) -> str:
    label = in_words(scenario.source.label)
    if experiment.test and (null := experiment.test.nulls.get(scenario.source.label)):
        label = f"{in_words(null.label)} → {label}"
    spoilt = f"\n{scenario.fraction * 100:g}% from {scenario.contamination}"
    return label + spoilt * bool(scenario.fraction)


def _fill(
    axes: Axes, experiment: Experiment, grid: Grid, highlight: list[str], colours: dict[str, Any]
) -> None:
    labels = list(dict.fromkeys(label for label, _ in grid))
    sizes = sorted({n for _, n in grid})
    if len(labels) > _MOST_ROWS or len(sizes) > _MOST_COLUMNS:
        axes.set_xlabel(f"only the first {_MOST_ROWS} rows and {_MOST_COLUMNS} sample sizes")
    labels, sizes = labels[:_MOST_ROWS], sizes[:_MOST_COLUMNS]
    for y, label in enumerate(labels):
        for x, n in enumerate(sizes):
            best, heading, shares = _cell(experiment, grid[label, n], highlight)
            palette = colormaps["Set3"]
            colour = colours.setdefault(best, palette(len(colours) % palette.N)) if best else "w"
            axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, fc=colour, ec="w", lw=1.5))
            style: Any = {"ha": "center", "va": "center"}
            axes.text(
                x, y - 0.2 * bool(shares), plain(heading), size=min(8, 105 / len(heading)), **style
            )
            axes.text(x, y + 0.23, plain(shares), size=6, **style)
    axes.set(xlim=(-0.5, len(sizes) - 0.5), ylim=(len(labels) - 0.5, -0.5))
    axes.set_xticks(range(len(sizes)), [f"n = {n}" for n in sizes])
    lines = ["\n".join(plain(line, 40) for line in label.splitlines()) for label in labels]
    axes.set_yticks(range(len(labels)), lines, size=6.5)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _cell(experiment: Experiment, rows: list[Row], highlight: list[str]) -> tuple[str, str, str]:
    """The best method, its heading, and each highlighted one's score as a share of the best."""
    scores = {row["method"]: score(experiment, row) for row in rows}
    ranked = sorted((m for m in scores if np.isfinite(scores[m][0])), key=lambda m: -scores[m][0])
    if not ranked:
        return "", "–", ""
    best, (top, error) = ranked[0], scores[ranked[0]]
    if experiment.test and top < 3 * error:
        return "", "no power", ""
    heading = method_title(experiment, best)
    if any(top - scores[m][0] < 2 * np.hypot(error, scores[m][1]) for m in ranked[1:2]):
        heading = f"≈ {heading}"
    size = next(row["size"] for row in rows if row["method"] == best)
    if experiment.test and size > 2 * experiment.test.level:
        heading += " !"
    shares = [
        f"{method_title(experiment, m)} {max(scores[m][0], 0) / top:.0%}"
        for m in highlight
        if m in ranked
    ]
    return best, heading, ", ".join(shares)
