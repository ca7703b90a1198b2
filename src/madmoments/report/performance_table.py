"""Lay out an experiment's summary as a table for reading.

There are two layouts. Usually each row of the summary is a line, and each measure is a column. If
the scenarios differ only in a few sample sizes, the sizes are the columns, as in Elamir's paper.
"""

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from madmoments.output.numbers import format_number, format_with_error
from madmoments.output.text_table import TextTable
from madmoments.report.labels import method_title, symbol
from madmoments.study.design import Experiment, View
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.record import SummaryRow

_MOST_SIZES_ACROSS = 5
_NEEDED = "replications_needed"  # a default table shows it as if it were a measure
_UNSTEADY_MARK = "†"  # on these cells, if a few replications make up most of the MSE:
_MADE_FROM_MSE = ("mse", "rmse", "relative_rmse", "efficiency", _NEEDED)

# The last columns count replications. "Failed" is always shown, and the others unless all zero.
_COUNTS: dict[str, Callable[[SummaryRow], int]] = {
    "Failed": lambda row: row.failures,
    "Warned": lambda row: row.warnings,
    "No interval": lambda row: row.missing_intervals,
}


class _Layout(NamedTuple):
    """A table's cells. Each line holds its labels, then its values, then its counts."""

    label_names: list[str]
    value_titles: list[str]
    lines: list[list[str]]


def performance_table(view: View, experiment: Experiment) -> TextTable:
    """Lay out the table that `view` asks for, from the experiment's stored summary."""
    rows = read_summary(experiment)
    titles = {name: MEASURES[name].title for name in measures_to_show(view, experiment, rows)}
    if view.is_default and "mse" in titles:
        titles[_NEEDED] = "B for 1%"
    counts = [
        title for title, count in _COUNTS.items() if title == "Failed" or any(map(count, rows))
    ]

    sizes = list(dict.fromkeys(row.n for row in rows))
    if len(sizes) == len(experiment.scenarios) and 1 < len(sizes) <= _MOST_SIZES_ACROSS:
        layout = _sizes_across(experiment, rows, titles, counts)
    else:
        layout = _measures_across(experiment, rows, titles, counts)

    label_titles = [name if name == "n" else name.capitalize() for name in layout.label_names]
    header = [*label_titles, *layout.value_titles, *counts]
    notes = _notes(experiment, rows, list(titles))
    return TextTable(view.title or view.name, header, layout.lines, len(label_titles), notes)


def measures_to_show(view: View, experiment: Experiment, rows: list[SummaryRow]) -> list[str]:
    """Return the measures that a table or figure asks for, or else those that suit its data."""
    if view.measures:
        return view.measures
    if experiment.test:
        return ["rejection", "size"] if experiment.null_experiments else ["rejection"]

    measures = []
    has_truth = [not math.isnan(row.truth) for row in rows]
    if not all(has_truth):
        measures += ["median", "sd"]
    if any(has_truth):
        measures += ["bias", "mse"]
    if any(row.intervals for row in rows):
        measures += [name for name, measure in MEASURES.items() if measure.needs == "intervals"]
    if experiment.baseline:
        measures += ["efficiency", "variance_efficiency"]
    return measures


def format_replications(count: int | None) -> str:
    """Round a number of replications up to two significant digits. None gives a dash.

    >>> format_replications(12_001)
    '13,000'
    """
    if count is None:
        return format_number(math.nan)
    step = 10 ** max(0, len(str(count)) - 2)
    return f"{math.ceil(count / step) * step:,}"


def _measures_across(
    experiment: Experiment, rows: list[SummaryRow], titles: dict[str, str], counts: list[str]
) -> _Layout:
    """Give each row of the summary a line, with a column for each measure."""
    label_names = _telling_labels(experiment, rows)
    lines = []
    for row, labels in zip(rows, _labels(experiment, rows), strict=True):
        line = [labels[name] for name in label_names]
        line += [_cell(row, measure) for measure in titles]
        line += [str(_COUNTS[title](row)) for title in counts]
        lines.append(line)
    return _Layout(label_names, list(titles.values()), lines)


def _sizes_across(
    experiment: Experiment, rows: list[SummaryRow], titles: dict[str, str], counts: list[str]
) -> _Layout:
    """Give each parameter, measure and method a line, with a column for each sample size."""
    label_names = ["measure", "method"]
    if "parameter" in _telling_labels(experiment, rows):
        label_names.insert(0, "parameter")
    parameters = dict.fromkeys(row.parameter for row in rows)
    lines = []
    for parameter, measure, method in product(parameters, titles, experiment.estimators.methods):
        by_size = [row for row in rows if row.parameter == parameter and row.method == method]
        if not by_size:  # this method does not estimate this parameter
            continue
        labels = _labels(experiment, by_size)[0] | {"measure": titles[measure]}
        line = [labels[name] for name in label_names]
        line += [_cell(row, measure) for row in by_size]
        for title in counts:
            line.append(", ".join(str(_COUNTS[title](row)) for row in by_size))
        lines.append(line)
    return _Layout(label_names, [f"n = {scenario.n}" for scenario in experiment.scenarios], lines)


def _labels(experiment: Experiment, rows: list[SummaryRow]) -> list[dict[str, str]]:
    """Return for each row everything that can tell it from another, in the columns' order."""
    amounts = {scenario.slug: scenario.amount for scenario in experiment.scenarios}
    has_count = any(scenario.contaminated_by == "count" for scenario in experiment.scenarios)
    amount_name = "replaced" if has_count else "fraction"
    return [
        {
            "distribution": row.distribution,
            "outliers": row.contamination,
            amount_name: amounts[row.scenario],
            "n": str(row.n),
            "parameter": symbol(row.parameter),
            "method": method_title(experiment, row.method),
        }
        for row in rows
    ]


def _telling_labels(experiment: Experiment, rows: list[SummaryRow]) -> list[str]:
    """Return the names of the labels that deserve a column: the method, and those that vary."""
    labels = _labels(experiment, rows)
    names = []
    for name in labels[0]:
        if name == "method" or len({each[name] for each in labels}) > 1:
            names.append(name)
    # A statistic is named after its own parameter, which a second column would only repeat.
    if "parameter" in names and all(row.method == row.parameter for row in rows):
        names.remove("parameter")
    return names


def _cell(row: SummaryRow, measure: str) -> str:
    if measure == _NEEDED:
        text = format_replications(row.replications_needed)
    else:
        text = format_with_error(row.value(measure), row.mcse(measure))
    return _UNSTEADY_MARK + text if _is_unsteady(row, measure) else text


def _is_unsteady(row: SummaryRow, measure: str) -> bool:
    """Return whether a measure rests on an MSE that the summary warns about."""
    return measure in _MADE_FROM_MSE and "MSE" in row.warning


def _notes(experiment: Experiment, rows: list[SummaryRow], measures: list[str]) -> list[str]:
    notes = [f"{experiment.replications:,} replications; Monte Carlo standard errors in brackets."]
    if _NEEDED in measures:
        notes.append("B for 1%: the replications that would bring the MSE's error to 1% of it.")
    if any(row.failures for row in rows):
        notes.append("Failed replications are left out of the measures.")
    if any(row.missing_intervals for row in rows):
        notes.append("Replications with no interval are left out of the intervals' measures.")
    if any(_is_unsteady(row, measure) for row, measure in product(rows, measures)):
        notes.append(
            f"{_UNSTEADY_MARK} A few replications make up most of this; "
            "do not rely on it or its error."
        )
    return notes
