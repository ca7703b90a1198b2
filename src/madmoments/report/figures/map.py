"""The map figure: a grid that names the best method for each kind of data and each sample size.

A method's score is its power less its size if the experiment is a test. Otherwise the score is one
over its MSE, or one over its relative variance. Under the best method's name, a cell gives the
score of each highlighted method as a share of the best score.

A score comes from the replications in which the method succeeded, which flatters a method that
fails on the hard samples. So a method that often fails is ranked only if all its rivals do too.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.typing import ColorType

from madmoments.plots.style import panel_grid, plain_label
from madmoments.report.labels import method_title, symbol, with_ordinary_name
from madmoments.study.design import Experiment, Scenario, View
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.summary.record import SummaryRow

Grid = dict[tuple[str, int], list[SummaryRow]]  # the rivals, by the data's label and sample size

_MOST_ROWS = 24
_MOST_COLUMNS = 6
_CRITERIA = {
    "rejection": "by power less size",
    "mse": "by MSE",
    "n_variance": "by relative variance",
}
_LEAST_POWER = 0.05  # the least score with which a test can win
_MOST_FAILURES = 0.05  # the share of replications in which a ranked method may fail
_KEY = {
    "%": "Percentages are shares of the best score.",
    "≈": "≈ The next best is within two Monte Carlo errors.",
    "!": "! The best test's size is over twice its level.",
    "†": f"† A method scored higher, but failed in over {_MOST_FAILURES:.0%} of samples.",
    "‡": f"‡ Every method failed in over {_MOST_FAILURES:.0%} of samples.",
    "no power": f"No power: no test's score is clearly above zero and over {_LEAST_POWER}.",
}


class _Contest(NamedTuple):
    """The comparison that one panel shows."""

    experiment: Experiment
    estimand: str  # a parameter or a kind of parameter; "" for tests
    measure: str  # the measure of the summary from which the scores come
    grid: Grid


class _Score(NamedTuple):
    """How well one method did in one cell. Higher is better."""

    value: float
    error: float  # the Monte Carlo standard error
    row: SummaryRow


class _Outcome(NamedTuple):
    """What one cell says."""

    winner: str  # the best method, which sets the cell's colour; "" if there is none
    heading: str  # the winner with the marks that the key explains, or why there is none
    shares: str = ""  # the highlighted methods' scores


def draw(view: View, experiment: Experiment) -> Figure:
    """Draw a panel for each contest in each of the view's experiments."""
    contests: list[_Contest] = []
    for shown in view.experiments:
        contests += _contests(view, shown)
    rows = max(len(_data_labels(contest.grid)) for contest in contests)
    columns = max(len(_sample_sizes(contest.grid)) for contest in contests)

    # Sizes are in inches. An inch holds about 17 characters of the key, or 15 of a title.
    grid_width = 0.95 * min(max(columns, 2), _MOST_COLUMNS)
    panel_size = (1.7 + grid_width, 0.8 + 0.36 * min(rows, _MOST_ROWS))
    figure_title = view.title or "The best method in each condition"
    figure, all_axes = panel_grid(figure_title, len(contests), 2, panel_size, view.size)

    colours: dict[str, dict[str, ColorType]] = defaultdict(dict)  # by experiment, then by method
    for contest, axes in zip(contests, all_axes, strict=False):
        title = contest.experiment.title or contest.experiment.name
        if contest.estimand:
            title += f", {view.labels.get(contest.estimand, symbol(contest.estimand))}"
        title += f": {_CRITERIA[contest.measure]}"
        axes.set_title(plain_label(title, int(15 * grid_width)), loc="left")
        _draw_grid(axes, contest, view, colours[contest.experiment.name])
    figure.supxlabel(plain_label(_key(all_axes), int(figure.get_figwidth() * 17)), size=7)
    return figure


def _key(panels: list[Axes]) -> str:
    """Explain the marks that appear in the panels' cells."""
    cells = " ".join(text.get_text() for axes in panels for text in axes.texts)
    return "  ".join(meaning for mark, meaning in _KEY.items() if mark in cells)


def _contests(view: View, experiment: Experiment) -> Iterator[_Contest]:
    """Divide an experiment's methods into groups that can fairly be compared.

    All tests compete with each other. Estimators of location, or of scale, compete by MSE if they
    aim at the same true value. Scales with different true values compete by relative variance,
    because by MSE the one with the smallest unit would win. Any other estimator competes only
    with the estimators of the same parameter.
    """
    by_kind: dict[str, list[tuple[Scenario, SummaryRow]]] = defaultdict(list)
    for (scenario, quantity), row in zip(experiment.cases, read_summary(experiment), strict=True):
        if not view.shows(quantity.parameter):
            continue
        kind = "" if experiment.test else quantity.kind
        by_kind[kind].append((scenario, row))

    for kind, cases in by_kind.items():
        grid = _grid(experiment, cases)
        if experiment.test:
            yield _Contest(experiment, kind, "rejection", grid)
        elif kind in ("loc", "scale") and all(map(_share_a_truth, grid.values())):
            yield _Contest(experiment, kind, "mse", grid)
        elif kind == "scale":
            yield _Contest(experiment, kind, "n_variance", grid)
        else:
            for parameter in dict.fromkeys(row.parameter for _, row in cases):
                alike = [(scenario, row) for scenario, row in cases if row.parameter == parameter]
                yield _Contest(experiment, parameter, "mse", _grid(experiment, alike))


def _share_a_truth(rows: list[SummaryRow]) -> bool:
    """Return whether the rows that have a true value all have the same one."""
    truths = [row.truth for row in rows if np.isfinite(row.truth)]
    return bool(np.isclose(truths, truths[:1], rtol=1e-9, atol=0).all())


def _grid(experiment: Experiment, cases: list[tuple[Scenario, SummaryRow]]) -> Grid:
    """Put each row in its cell.

    Scenarios that replace no points have the same samples whatever outliers they name. They share
    a cell, in which each method must appear only once.
    """
    grid: Grid = defaultdict(list)
    for scenario, row in cases:
        rivals = grid[_data_label(experiment, scenario), scenario.n]
        if not any((each.method, each.parameter) == (row.method, row.parameter) for each in rivals):
            rivals.append(row)
    return grid


def _data_label(experiment: Experiment, scenario: Scenario) -> str:
    """Name a scenario's distribution and outliers. For a test, the label reads "null → data"."""
    label = with_ordinary_name(scenario.source.label)
    if experiment.test and (null := experiment.test.nulls.get(scenario.source.label)):
        label = f"{with_ordinary_name(null.label)} → {label}"
    if scenario.fraction:
        label += f"\n{scenario.amount} from {scenario.contamination}"
    return label


def _data_labels(grid: Grid) -> list[str]:
    return list(dict.fromkeys(label for label, _ in grid))


def _sample_sizes(grid: Grid) -> list[int]:
    return sorted({n for _, n in grid})


def _score(measure: str, row: SummaryRow) -> _Score:
    """Score a method. Subtracting the size means that a test gains nothing by always rejecting."""
    value = np.float64(row.value(measure))  # NumPy can divide by zero
    error = row.mcse(measure)
    if measure != "rejection":
        if value == 0:  # as for the median of a large sample from a discrete distribution
            return _Score(np.inf, 0.0, row)
        with np.errstate(all="ignore"):
            return _Score(1 / value, error / value**2, row)  # the error by the delta method
    if np.isnan(row.value("size")):  # no null was simulated
        return _Score(value, error, row)
    return _Score(value - row.value("size"), np.hypot(error, row.mcse("size")), row)


def _often_fails(row: SummaryRow) -> bool:
    return row.failures > _MOST_FAILURES * row.replications


def _judge(contest: _Contest, rivals: list[SummaryRow], view: View) -> _Outcome:
    """Find the best of the rivals in one cell, and word the result."""
    test = contest.experiment.test
    methods = [row.method for row in rivals]

    def name(row: SummaryRow) -> str:
        title = view.labels.get(row.method) or method_title(contest.experiment, row.method)
        return f"{title} {symbol(row.parameter)}" if methods.count(row.method) > 1 else title

    scores = [_score(contest.measure, row) for row in rivals]
    ranked = [score for score in scores if not np.isnan(score.value)]
    ranked.sort(key=lambda score: -score.value)
    if not ranked:
        return _Outcome(winner="", heading="–")
    top_scorer_often_fails = _often_fails(ranked[0].row)
    ranked = [score for score in ranked if not _often_fails(score.row)] or ranked
    best = ranked[0]
    if test and best.value <= max(3 * best.error, _LEAST_POWER):
        return _Outcome(winner="", heading="no power")

    heading = name(best.row)
    if len(ranked) > 1:
        second = ranked[1]
        is_tied = best.value == second.value  # two infinite scores have no difference
        if is_tied or best.value - second.value < 2 * np.hypot(best.error, second.error):
            heading = f"≈ {heading}"
    if test and best.row.value("size") > 2 * test.level:
        heading += " !"
    if _often_fails(best.row):
        heading += " ‡"
    elif top_scorer_often_fails:
        heading += " †"

    shares = []
    for method in view.highlight:
        for score in ranked:
            if score.row.method == method:
                share = 1 if score.value == best.value else max(score.value, 0) / best.value
                shares.append(f"{name(score.row)} {share:.0%}")
    return _Outcome(name(best.row), heading, ", ".join(shares))


def _draw_grid(axes: Axes, contest: _Contest, view: View, colours: dict[str, ColorType]) -> None:
    """Draw a contest's cells. A method that wins for the first time is added to `colours`."""
    labels = _data_labels(contest.grid)
    sizes = _sample_sizes(contest.grid)
    if len(labels) > _MOST_ROWS or len(sizes) > _MOST_COLUMNS:
        axes.set_xlabel(f"only the first {_MOST_ROWS} rows and {_MOST_COLUMNS} sample sizes")
    labels = labels[:_MOST_ROWS]
    sizes = sizes[:_MOST_COLUMNS]

    palette = colormaps["Set3"]
    for y, label in enumerate(labels):
        for x, n in enumerate(sizes):
            outcome = _judge(contest, contest.grid[label, n], view)
            colour: ColorType = "w"
            if outcome.winner:
                colour = colours.setdefault(outcome.winner, palette(len(colours) % palette.N))
            _draw_cell(axes, x, y, outcome, colour)

    axes.set(xlim=(-0.5, len(sizes) - 0.5), ylim=(len(labels) - 0.5, -0.5))
    axes.set_xticks(range(len(sizes)), [f"n = {n}" for n in sizes])
    axes.set_yticks(range(len(labels)), [_wrap_each_line(label) for label in labels], size=6.5)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _draw_cell(axes: Axes, x: int, y: int, outcome: _Outcome, colour: ColorType) -> None:
    axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, fc=colour, ec="w", lw=1.5))
    heading_y = y - 0.2 if outcome.shares else y  # the y axis points down
    font_size = min(8, 105 / len(outcome.heading))  # a long name shrinks to fit the cell
    axes.text(x, heading_y, plain_label(outcome.heading), size=font_size, ha="center", va="center")
    axes.text(x, y + 0.23, plain_label(outcome.shares), size=6, ha="center", va="center")


def _wrap_each_line(label: str) -> str:
    return "\n".join(plain_label(line, width=40) for line in label.splitlines())
