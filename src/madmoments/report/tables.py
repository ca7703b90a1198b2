"""A study's tables: the performance of estimators, and population values."""

import csv
import math
from itertools import product

from madmoments.output.atomic import write_text
from madmoments.output.numbers import format_number, format_with_error
from madmoments.output.sheet import TextTable
from madmoments.output.spreadsheet import original_text, to_csv
from madmoments.report.labels import conditions, in_words, method_title, symbol
from madmoments.study.design import Experiment, View
from madmoments.study.files import summary_file, table_file
from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.record import SummaryRow
from madmoments.study.summary.rows import DIGITS, read_summary
from madmoments.study.summary.truth import population_value

_MOST_SIZES_ACROSS = 5
_COUNTS = {"failures": "Failed", "warnings": "Warned", "missing_intervals": "No interval"}
_NEEDED = "replications_needed"


def write_table(view: View) -> None:
    if view.experiment:
        text = summary_file(view.experiment.name).read_text("utf-8")
    else:
        values = [
            {"distribution": source.label}
            | {name: population_value(source, name) for name in view.statistics}
            for source in view.sources
        ]
        text = to_csv(values, DIGITS)
    write_text(table_file(view.name, "csv"), text)
    sheet = sheet_of(view)
    write_text(table_file(view.name, "md"), sheet.markdown())
    write_text(table_file(view.name, "tex"), sheet.latex())


def sheet_of(view: View) -> TextTable:
    """The table for reading, from the numbers already written."""
    return _performance(view, view.experiment) if view.experiment else _population(view)


def measures_of(view: View, experiment: Experiment, rows: list[SummaryRow]) -> list[str]:
    """Those asked for, or else those that suit the experiment."""
    if view.measures:
        return view.measures
    if experiment.test:
        return ["rejection"] + ["size"] * bool(experiment.null_experiments)
    has_truth = [not math.isnan(row.truth) for row in rows]
    measures = ["median", "sd"] * (not all(has_truth)) + ["bias", "mse"] * any(has_truth)
    if any(row.intervals for row in rows):
        measures += [name for name, each in MEASURES.items() if each.needs == "intervals"]
    return measures + ["efficiency", "variance_efficiency"] * bool(experiment.baseline)


def _population(view: View) -> TextTable:
    with table_file(view.name, "csv").open(encoding="utf-8", newline="") as stream:
        _, *stored = csv.reader(stream)
    rows = [
        [in_words(original_text(label)), *map(_with_four_decimals, values)]
        for label, *values in stored
    ]
    header = ["Distribution", *(symbol(name, population=True) for name in view.statistics)]
    note = "Parameters are scipy's: location 0 and scale 1 unless given. A dash: undefined."
    return TextTable(view.title or view.name, header, rows, 1, [note])


def _with_four_decimals(text: str) -> str:
    value = float(text or "nan")
    return (
        f"{value:.4f}".replace("-", "−")
        if value == 0 or 0.01 < abs(value) < 1e5
        else format_number(value)
    )


def _performance(view: View, experiment: Experiment) -> TextTable:
    rows = read_summary(experiment)
    measures = measures_of(view, experiment, rows)
    titles = {name: MEASURES[name].title for name in measures}
    if view.is_default and "mse" in measures:
        titles[_NEEDED] = "B for 1%"
    labels = [_labels(experiment, row) for row in rows]
    varied = [key for key in labels[0] if len({each[key] for each in labels}) > 1]
    varied += ["method"] * ("method" not in varied)
    if all(row.method == row.parameter for row in rows):
        varied = [key for key in varied if key != "parameter"]

    def cell(row: SummaryRow, measure: str) -> str:
        if measure == _NEEDED:
            return "†" * ("MSE" in row.warning) + rounded_up(row.replications_needed)
        mark = "†" * ("MSE" in row.warning and measure in ("mse", "rmse", "efficiency"))
        return mark + format_with_error(row.value(measure), row.mcse(measure))

    counts = {
        k: v for k, v in _COUNTS.items() if k == "failures" or any(getattr(row, k) for row in rows)
    }
    sizes = list(dict.fromkeys(row.n for row in rows))
    body = []
    if 1 < len(experiment.scenarios) == len(sizes) <= _MOST_SIZES_ACROSS:
        outer = ["parameter"] * ("parameter" in varied)
        names, columns = [*outer, "measure", "method"], [f"n = {n}" for n in sizes]
        parameters = dict.fromkeys(row.parameter for row in rows)
        for parameter, measure, method in product(
            parameters, titles, experiment.estimators.methods
        ):
            if across := [r for r in rows if (r.parameter, r.method) == (parameter, method)]:
                label = _labels(experiment, across[0]) | {"measure": titles[measure]}
                counted = [", ".join(str(getattr(row, key)) for row in across) for key in counts]
                body.append(
                    [*(label[k] for k in names), *(cell(r, measure) for r in across), *counted]
                )
    else:
        names, columns = varied, list(titles.values())
        for label, row in zip(labels, rows, strict=True):
            cells = [cell(row, measure) for measure in titles]
            body.append(
                [*(label[k] for k in names), *cells, *(str(getattr(row, key)) for key in counts)]
            )
    header = [name if name == "n" else name.capitalize() for name in names] + columns
    header += counts.values()
    notes = [f"{experiment.replications:,} replications; Monte Carlo standard errors in brackets."]
    if _NEEDED in titles:
        notes.append("B for 1%: the replications that would bring the MSE's error to 1% of it.")
    if any(row.failures for row in rows):
        notes.append("Failed replications are left out of the measures.")
    if "missing_intervals" in counts:
        notes.append("Replications with no interval are left out of the intervals' measures.")
    if any(text.startswith("†") for line in body for text in line[len(names) :]):
        notes.append("† A few replications make up most of this; do not rely on it or its error.")
    return TextTable(view.title or view.name, header, body, len(names), notes)


def _labels(experiment: Experiment, row: SummaryRow) -> dict[str, str]:
    method = method_title(experiment, row.method)
    return conditions(row) | {"parameter": symbol(row.parameter), "method": method}


def rounded_up(count: int | None) -> str:
    """To two significant digits."""
    if count is None:
        return format_number(math.nan)
    if not count > 0:
        return format_number(count)
    step = 10 ** max(0, len(str(int(count))) - 2)
    return f"{math.ceil(count / step) * step:,}"
