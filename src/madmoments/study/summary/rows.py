"""An experiment's summary: a row for each scenario, method and parameter."""

import csv
from collections.abc import Iterator
from typing import Any

import numpy as np

from madmoments.moments.inputs import keep_freed_memory
from madmoments.moments.systems import NAMES
from madmoments.output.atomic import write_text
from madmoments.output.spreadsheet import as_text, to_csv
from madmoments.study.design import Experiment, Quantity, Scenario
from madmoments.study.files import summary_file
from madmoments.study.store import parquet
from madmoments.study.summary.measures import INTERVAL_PARTS, MEASURES
from madmoments.study.summary.tally import Tally
from madmoments.study.summary.truth import truth

Row = dict[str, Any]

DIGITS = 10  # the last few differ between processors
_COUNTS = ("n", "replications", "failures", "intervals", "first_failure")
_TEXTS = ("distribution", "method", "parameter", "contamination", "scenario", "error", "warning")


def summarise(experiment: Experiment) -> None:
    keep_freed_memory()
    with np.errstate(all="ignore"):
        rows = [row for scenario in experiment.scenarios for row in _rows(experiment, scenario)]
    write_text(summary_file(experiment.name), to_csv(rows, DIGITS))


def read_summary(experiment: Experiment) -> list[Row]:
    def cell(key: str, text: str) -> Any:
        if key in _TEXTS:
            return as_text(text)
        try:
            return int(text) if key in _COUNTS else float(text)
        except ValueError:
            return as_text(text) or np.nan

    with summary_file(experiment.name).open(encoding="utf-8", newline="") as stream:
        return [{key: cell(key, row[key]) for key in row} for row in csv.DictReader(stream)]


def _rows(experiment: Experiment, scenario: Scenario) -> Iterator[Row]:
    quantities = experiment.estimators.quantities
    tallies = {
        each: Tally(truth(scenario.source, experiment.estimators, each)) for each in quantities
    }
    baselines = {each: _baseline(experiment, tallies, each) for each in quantities}
    parts = {
        each: [f"{each.column}.{part}" for part in INTERVAL_PARTS] * each.has_interval
        for each in quantities
    }
    names = [name for each in quantities for name in (each.column, *parts[each])]
    for chunk in parquet.chunks(experiment, scenario, names):
        columns = dict(zip(names, chunk, strict=True))
        for each, tally in tallies.items():
            interval = np.array([columns[name] for name in parts[each]]) if parts[each] else None
            tally.add(columns[each.column], columns.get(baselines[each]), interval)

    axes = scenario.axes
    for each, tally in tallies.items():
        row: Row = {"distribution": scenario.source.label, "n": scenario.n}
        row |= {"method": each.method, "parameter": each.parameter, "truth": tally.truth}
        row |= {"replications": tally.seen, "failures": tally.seen - tally.moments.count}
        for name, measure in MEASURES.items():
            row[name], row[f"{name}_mcse"] = measure.of(tally)
        row["intervals"] = tally.intervals.count
        row |= {"contamination": scenario.contamination, "fraction": scenario.fraction}
        row |= {key: axes.get(key) for key in experiment.swept if key not in row}
        row |= {"scenario": scenario.slug, "first_failure": None, "error": ""}
        if (failed := tally.first_failure) is not None:
            row["first_failure"] = failed + 1
            row["error"] = parquet.error_of(experiment, scenario, each.method, failed)
        yield row | {"warning": tally.warning()}


def _baseline(experiment: Experiment, tallies: dict[Quantity, Tally], quantity: Quantity) -> str:
    """The baseline's column for the same parameter, or else for one of its kind.

    Equal truths are needed, but are not enough: a mean of 1 is no rival to an SD of 1.
    """
    alike = [
        each
        for each in tallies
        if each.method == experiment.baseline
        and kind_of(each.parameter) == kind_of(quantity.parameter)
        and np.isclose(tallies[each].truth, tallies[quantity].truth, 1e-9, 0)
    ]
    alike.sort(key=lambda each: each.parameter != quantity.parameter)
    return alike[0].column if alike else ""


def kind_of(parameter: str) -> str:
    """What makes estimands comparable: a statistic's order, or else the parameter itself."""
    return NAMES[parameter].kind if parameter in NAMES else parameter
