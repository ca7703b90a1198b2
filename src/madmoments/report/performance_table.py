"""Lay out an experiment's summary as a table for reading.

There are two layouts. Usually each row of the summary is a line, and each measure is a column. If
the scenarios differ only in a few sample sizes, the sizes are the columns, as in Elamir's paper.
"""

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

from madmoments.output.numbers import (
    format_number,
    format_significant,
    format_with_error,
    has_error,
)
from madmoments.output.text_table import TextTable
from madmoments.report.labels import join_with_and, method_title, symbol, with_ordinary_name
from madmoments.study.design import Experiment, View
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.record import SummaryRow

_MOST_SIZES_ACROSS = 5
_NEEDED = "replications_needed"  # a default table shows it as if it were a measure
_UNRELIABLE_MARK = "†"  # on a measure that the summary says would mislead
_RELATIVE_MARK = "‡"  # on an `n_variance` that is divided by the squared mean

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
    rows = [row for row in read_summary(experiment) if view.shows(row.parameter)]
    titles = _measure_titles(view, experiment, rows)
    counts = [
        title for title, count in _COUNTS.items() if title == "Failed" or any(map(count, rows))
    ]

    sizes = list(dict.fromkeys(row.n for row in rows))
    if len(sizes) == len(experiment.scenarios) and 1 < len(sizes) <= _MOST_SIZES_ACROSS:
        layout = _sizes_across(view, experiment, rows, titles, counts)
    else:
        layout = _measures_across(view, experiment, rows, titles, counts)

    label_titles = [name if name == "n" else name.capitalize() for name in layout.label_names]
    header = [*label_titles, *layout.value_titles, *counts]
    notes = _shared_labels_note(view, experiment, rows, layout.label_names)
    notes += _rounded_fractions_note(experiment)
    notes += _notes(view, experiment, rows, list(titles))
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


def _measure_titles(view: View, experiment: Experiment, rows: list[SummaryRow]) -> dict[str, str]:
    """Return the title of each measure that the table shows for these rows."""
    titles = {name: MEASURES[name].title for name in measures_to_show(view, experiment, rows)}
    if view.is_default and "mse" in titles:
        titles[_NEEDED] = "B for 1%"
    return titles


def _measures_by_parameter(
    view: View, experiment: Experiment, rows: list[SummaryRow]
) -> dict[str, list[str]]:
    """Choose each parameter's measures apart, so that one with no truth affects no other."""
    measures = {}
    for parameter in dict.fromkeys(row.parameter for row in rows):
        own_rows = [row for row in rows if row.parameter == parameter]
        measures[parameter] = list(_measure_titles(view, experiment, own_rows))
    return measures


def _measures_across(
    view: View,
    experiment: Experiment,
    rows: list[SummaryRow],
    titles: dict[str, str],
    counts: list[str],
) -> _Layout:
    """Give each row of the summary a line, with a column for each measure."""
    label_names = _telling_labels(view, experiment, rows)
    measures_of = _measures_by_parameter(view, experiment, rows)
    lines = []
    for row, labels in zip(rows, _labels(view, experiment, rows), strict=True):
        line = [labels[name] for name in label_names]
        for measure in titles:
            is_shown = measure in measures_of[row.parameter]
            line.append(_cell(row, measure, view.digits) if is_shown else "")
        line += [str(_COUNTS[title](row)) for title in counts]
        lines.append(line)
    return _Layout(label_names, list(titles.values()), lines)


def _sizes_across(
    view: View,
    experiment: Experiment,
    rows: list[SummaryRow],
    titles: dict[str, str],
    counts: list[str],
) -> _Layout:
    """Give each parameter, measure and method a line, with a column for each sample size."""
    label_names = ["measure", "method"]
    if "parameter" in _telling_labels(view, experiment, rows):
        label_names.insert(0, "parameter")
    lines = []
    for parameter, measures in _measures_by_parameter(view, experiment, rows).items():
        for measure, method in product(measures, experiment.estimators.methods):
            by_size = [row for row in rows if row.parameter == parameter and row.method == method]
            if not by_size:  # this method does not estimate this parameter
                continue
            labels = _labels(view, experiment, by_size)[0] | {"measure": titles[measure]}
            line = [labels[name] for name in label_names]
            line += [_cell(row, measure, view.digits) for row in by_size]
            for title in counts:
                line.append(", ".join(str(_COUNTS[title](row)) for row in by_size))
            lines.append(line)
    return _Layout(label_names, [f"n = {scenario.n}" for scenario in experiment.scenarios], lines)


def _labels(view: View, experiment: Experiment, rows: list[SummaryRow]) -> list[dict[str, str]]:
    """Return for each row everything that can tell it from another, in the columns' order."""
    amounts = {scenario.slug: scenario.amount for scenario in experiment.scenarios}
    has_count = any(scenario.contaminated_by == "count" for scenario in experiment.scenarios)
    amount_name = "replaced" if has_count else "fraction"
    return [
        {
            "distribution": with_ordinary_name(row.distribution),
            "outliers": row.contamination,
            amount_name: amounts[row.scenario],
            "n": str(row.n),
            "parameter": view.labels.get(row.parameter, symbol(row.parameter)),
            "method": view.labels.get(row.method, method_title(experiment, row.method)),
        }
        for row in rows
    ]


def _telling_labels(view: View, experiment: Experiment, rows: list[SummaryRow]) -> list[str]:
    """Return the names of the labels that deserve a column: the method, and those that vary."""
    labels = _labels(view, experiment, rows)
    names = []
    for name in labels[0]:
        if name == "method" or len({each[name] for each in labels}) > 1:
            names.append(name)
    # A statistic is named after its own parameter, which a second column would only repeat.
    if "parameter" in names and all(row.method == row.parameter for row in rows):
        names.remove("parameter")
    return names


def _shared_labels_note(
    view: View, experiment: Experiment, rows: list[SummaryRow], columns: list[str]
) -> list[str]:
    """Return a note that names what all the rows share, which therefore has no column."""
    labels = _labels(view, experiment, rows)
    unsaid = set(columns)
    if all(row.contamination == "none" for row in rows):
        unsaid |= {"outliers", "replaced", "fraction"}
    if all(row.method == row.parameter for row in rows):
        unsaid.add("parameter")
    shared = []
    for name, label in labels[0].items():
        if name not in unsaid and all(each[name] == label for each in labels):
            shared.append(f"n = {label}" if name == "n" else f"{name} {label}")
    return [f"In every row: {'; '.join(shared)}."] if shared else []


def _rounded_fractions_note(experiment: Experiment) -> list[str]:
    """Return a note with the counts behind each fraction that some sample size cannot realise."""
    counts: dict[str, list[str]] = {}
    rounded = []
    for scenario in experiment.scenarios:
        if scenario.contaminated_by == "fraction":
            counts.setdefault(scenario.amount, []).append(f"{scenario.replaced:g} of {scenario.n}")
            if not math.isclose(scenario.replaced, scenario.fraction * scenario.n):
                rounded.append(scenario.amount)
    parts = [f"{amount} is {join_with_and(counts[amount])}" for amount in dict.fromkeys(rounded)]
    return [f"The points replaced are a whole number: {'; '.join(parts)}."] if parts else []


def _cell(row: SummaryRow, measure: str, digits: int | None) -> str:
    if measure == _NEEDED:
        text = format_replications(row.replications_needed)
    elif digits or has_error(row.value(measure), row.mcse(measure)):
        text = format_with_error(row.value(measure), row.mcse(measure), digits)
    else:
        text = format_significant(row.value(measure))
    return _marks(row, measure) + text


def _marks(row: SummaryRow, measure: str) -> str:
    """Return the marks that go before a cell's number. The table's notes explain them."""
    source = "mse" if measure == _NEEDED else measure  # the count is computed from the MSE
    if math.isnan(row.value(source)):
        return ""
    marks = ""
    if row.is_unreliable(source):
        marks += _UNRELIABLE_MARK
    if measure == "n_variance" and row.n_variance_form == "relative":
        marks += _RELATIVE_MARK
    return marks


def _notes(
    view: View, experiment: Experiment, rows: list[SummaryRow], measures: list[str]
) -> list[str]:
    notes = [f"{experiment.replications:,} replications; Monte Carlo standard errors in brackets."]
    if _NEEDED in measures:
        notes.append("B for 1%: the replications that would bring the MSE's error to 1% of it.")
    if not view.measures and "median" in measures:
        notes.append("Where there is no true value, the median and SD replace the bias and MSE.")
    if any(row.failures for row in rows):
        notes.append("Failed replications are left out of the measures.")
        if "efficiency" in measures or "variance_efficiency" in measures:
            notes.append(
                "An efficiency uses only the replications in which both methods succeeded."
            )
    if any(row.missing_intervals for row in rows):
        notes.append("Replications with no interval are left out of the intervals' measures.")

    marks = ""
    measures_of = _measures_by_parameter(view, experiment, rows)
    for row in rows:
        marks += "".join(_marks(row, measure) for measure in measures_of[row.parameter])
    if _UNRELIABLE_MARK in marks:
        notes.append(
            f"{_UNRELIABLE_MARK} Do not rely on this number or its error. A few replications may "
            "dominate it, or failures may bias it; the summary's warnings give the reason."
        )
    if _RELATIVE_MARK in marks:
        notes.append(f"{_RELATIVE_MARK} For a scale, n × variance is divided by the squared mean.")
    return notes
