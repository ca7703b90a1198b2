"""An experiment's summary: a row for each scenario, method and parameter."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from madmoments.moments.inputs import keep_freed_memory
from madmoments.output.atomic import write_text
from madmoments.output.spreadsheet import original_text, to_csv
from madmoments.study.design import Experiment, Quantity, Scenario, kind_of
from madmoments.study.files import summary_file
from madmoments.study.store import parquet
from madmoments.study.summary.measures import INTERVAL_PARTS, MEASURES
from madmoments.study.summary.nulls import Nulls
from madmoments.study.summary.tally import Tally
from madmoments.study.summary.truth import truth

SummaryRow = dict[str, Any]

DIGITS = 10  # the last few differ between processors
_COUNTS = {"n", "replications", "failures", "intervals", "first_failure"}
_COUNTS |= {"warnings", "first_warning", "missing_intervals", "replications_needed"}
_TEXTS = {"distribution", "method", "parameter", "contamination", "scenario", "error", "warning"}
_TEXTS |= {"warning_message"}
_EARLY_COLUMNS = 24  # of measures; further ones go last, so that no column moves


def summarise(experiment: Experiment) -> None:
    keep_freed_memory()
    with np.errstate(all="ignore"):
        nulls = Nulls(experiment)
        rows = [row for each in experiment.scenarios for row in _rows(experiment, each, nulls)]
    write_text(summary_file(experiment.name), to_csv(rows, DIGITS))


def read_summary(experiment: Experiment) -> list[SummaryRow]:
    return read_rows(summary_file(experiment.name))


def read_rows(path: Path) -> list[SummaryRow]:
    def cell(key: str, text: str) -> Any:
        if key in _TEXTS:
            return original_text(text)
        try:
            return int(text) if key in _COUNTS else float(text)
        except ValueError:
            return original_text(text) or np.nan

    with path.open(encoding="utf-8", newline="") as stream:
        return [{key: cell(key, row[key]) for key in row} for row in csv.DictReader(stream)]


def _rows(experiment: Experiment, scenario: Scenario, nulls: Nulls) -> Iterator[SummaryRow]:
    axes, warned = scenario.axes, parquet.warnings_of(experiment, scenario)
    for each, tally in _tallies(experiment, scenario, nulls).items():
        measured: list[tuple[str, float]] = []
        for name, measure in MEASURES.items():
            measured += zip((name, f"{name}_mcse"), measure.of(tally), strict=True)
        row: SummaryRow = {"distribution": scenario.source.label, "n": scenario.n}
        row |= {"method": each.method, "parameter": each.parameter, "truth": tally.truth}
        row |= {"replications": tally.seen, "failures": tally.seen - tally.moments.count}
        row |= {**dict(measured[:_EARLY_COLUMNS]), "intervals": tally.intervals.count}
        row |= {"contamination": scenario.contamination, "fraction": scenario.fraction}
        row |= {key: axes.get(key) for key in experiment.swept if key not in row}
        row |= {"scenario": scenario.slug, "first_failure": None, "error": ""}
        if (failed := tally.first_failure) is not None:
            row["first_failure"] = failed + 1
            reason = parquet.error_of(experiment, scenario, each.method, failed)
            row["error"] = reason or f"the estimate of {each.parameter} is infinite"
        row |= {"warning": tally.warning(), **dict(measured[_EARLY_COLUMNS:])}
        if scenario.fraction and not scenario.replaced:
            row["warning"] = row["warning"] or "the contaminated fraction rounds to no point"
        count, first, words = warned.get(each.method, (0, 0, ""))
        row |= {"warnings": count, "first_warning": first + 1 if count else None}
        row |= {"warning_message": words}
        row["missing_intervals"] = (tally.moments.count - tally.intervals.count) * each.has_interval
        # The error falls as 1/√B.
        needed = tally.seen * (row["mse_mcse"] / np.float64(0.01 * row["mse"])) ** 2
        yield row | {"replications_needed": math.ceil(needed) if np.isfinite(needed) else None}


def _tallies(experiment: Experiment, scenario: Scenario, nulls: Nulls) -> dict[Quantity, Tally]:
    quantities, tallies = experiment.estimators.quantities, {}
    for each in quantities:
        aim = truth(scenario.source, experiment.estimators, each)
        tallies[each] = tally = Tally(aim, kind_of(each.parameter) == "scale", scenario.n)
        tally.rejections, tally.false_alarms = nulls.counters(scenario, each)
    rivals = {each: _baselines(experiment, tallies, each) for each in quantities}
    parts = {
        each: [f"{each.column}.{part}" for part in INTERVAL_PARTS] * each.has_interval
        for each in quantities
    }
    names = [name for each in quantities for name in (each.column, *parts[each])]
    for chunk in parquet.chunks(experiment, scenario, names):
        columns = dict(zip(names, chunk, strict=True))
        for each, tally in tallies.items():
            interval = np.array([columns[name] for name in parts[each]]) if parts[each] else None
            by_mse, by_variance = rivals[each]
            tally.add(columns[each.column], columns.get(by_mse), interval)
            if by_variance:
                tally.pair_spreads(columns[each.column], columns[by_variance])
    return tallies


def _baselines(
    experiment: Experiment, tallies: dict[Quantity, Tally], quantity: Quantity
) -> tuple[str, str]:
    """The baseline's columns to compare MSEs and variances with; empty where it has none.

    Both need the same kind of estimand: a mean of 1 is no rival to an SD of 1. MSEs also need
    the same truth, and variances the same unit, which ratios of different names do not have.
    """
    kind, chosen = kind_of(quantity.parameter), experiment.baseline or {}
    method = chosen.get(kind, chosen.get(""))
    alike = [each for each in tallies if each.method == method and kind_of(each.parameter) == kind]
    alike.sort(key=lambda each: each.parameter != quantity.parameter)
    by_mse = (q for q in alike if np.isclose(tallies[q].truth, tallies[quantity].truth, 1e-9, 0))
    by_variance = (
        q for q in alike if kind in ("loc", "scale") or q.parameter == quantity.parameter
    )
    return next((q.column for q in by_mse), ""), next((q.column for q in by_variance), "")
