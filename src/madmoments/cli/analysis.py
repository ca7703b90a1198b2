"""Describes and fits a file's samples, and prints the results."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

from madmoments.data import read_table
from madmoments.errors import InputError
from madmoments.fitting.families import lookup
from madmoments.fitting.family import Family
from madmoments.fitting.fit import Fit, fit
from madmoments.fitting.goodness import MEASURES
from madmoments.fitting.methods import METHODS, applicable, check_method
from madmoments.moments.describe import describe
from madmoments.moments.sorted import Floats
from madmoments.spreadsheet import to_csv
from madmoments.views.labels import number
from madmoments.views.sheet import Sheet, printable

Record = dict[str, Any]

MAX_SAMPLES = 10_000  # columns × groups
_ESTIMATE = ("estimate", "se", "ci_low", "ci_high")


class Sample(NamedTuple):
    key: dict[str, str]  # its column, and its group if there are groups
    values: Floats
    missing: int

    @property
    def label(self) -> str:
        return ", ".join(self.key.values())

    @property
    def heading(self) -> str:
        return f"{self.label}: {len(self.values):,} values used, {self.missing:,} missing"


class Model(NamedTuple):
    family: Family
    methods: list[str]


def read_samples(file: str, **options: Any) -> list[Sample]:
    table = read_table(file, **options)
    groups: list[tuple[dict[str, str], Any]] = [({}, slice(None))]
    if table.groups is not None:
        rows = table.groups.groupby(table.groups, sort=False).indices
        groups = [({"group": str(label)}, rows[label]) for label in table.groups.unique()]
    if (count := len(groups) * table.numbers.shape[1]) > MAX_SAMPLES:
        message = f"{count:,} columns and groups are past the limit of {MAX_SAMPLES:,}"
        raise InputError(f"{message}; choose a --column, or a coarser --by")
    for note in table.notes:
        _note(note)
    samples = []
    for name, column in table.numbers.items():
        for group, members in groups:
            values = column.to_numpy()[members]
            used = values[~np.isnan(values)]
            samples.append(Sample({"column": name} | group, used, len(values) - len(used)))
    return samples


def describe_samples(
    samples: list[Sample], form: str, confidence: float, plot: Path | None
) -> None:
    tables = [describe(sample.values, confidence=confidence) for sample in samples]
    if plot:
        from madmoments.views.data_plots import plot_diagram

        plot_diagram(plot, [(s.label, t) for s, t in zip(samples, tables, strict=True)], confidence)
        _note(f"saved {plot}")
    records, sheets = [], []
    for sample, table in zip(samples, tables, strict=True):
        rows = table.reset_index().to_dict("records")
        records += [sample.key | row | {"missing": sample.missing} for row in rows]
        body = [[r["system"], r["statistic"], *_cells(r), "*" * bool(r["note"])] for r in rows]
        header = ["system", "statistic", "estimate", "se", f"{confidence * 100:g}% interval", ""]
        notes = _reasons({row["statistic"]: row["note"] for row in rows})
        sheets.append(Sheet(sample.heading, header, body, 2, [f"* {note}" for note in notes]))
    if form == "csv":  # its columns are fixed, so the rest goes to standard error
        for sheet in sheets:
            _note("; ".join([sheet.title, *(note.removeprefix("* ") for note in sheet.notes)]))
        keys = (*samples[0].key, "statistic", "n", *_ESTIMATE)
        records = [{key: record[key] for key in keys} for record in records]
    _print(form, records, sheets)


def choose_model(name: str, methods: Sequence[str], shapes: Sequence[str]) -> Model:
    try:
        fixed = {key.strip(): float(value) for key, value in (each.split("=") for each in shapes)}
    except ValueError:
        raise InputError("write each --shape as NAME=VALUE, such as df=3") from None
    try:
        family = lookup(name, fixed)
    except InputError as error:
        hint = " with --shape NAME=VALUE" * str(error).endswith("give a value")
        raise InputError(f"{error}{hint}") from None
    for method in methods:
        check_method(family, method)
    return Model(family, list(dict.fromkeys(methods)) or applicable(family))


def fit_samples(
    samples: list[Sample], model: Model, form: str, confidence: float, plot: Path | None
) -> None:
    shapes: dict[str, Any] = model.family.shapes
    fits = [[fit(s.values, model.family.name, m, **shapes) for m in model.methods] for s in samples]
    if not any(each.converged for own in fits for each in own):
        reason = f"{samples[0].label}: {fits[0][0].message}"
        raise InputError(f"no fit exists for {reason}; try another --family or --method")
    records, sheets = [], []
    for sample, own in zip(samples, fits, strict=True):
        rows = [row for each in own for row in _fit_records(sample, each, confidence)]
        records += rows
        sheets += _fit_sheets(sample, rows, confidence)
    if plot:
        from madmoments.views.data_plots import plot_fits

        plot_fits(plot, [(s.label, s.values, own) for s, own in zip(samples, fits, strict=True)])
        _note(f"saved {plot}")
    _print(form, records, sheets)


def _fit_records(sample: Sample, found: Fit, confidence: float) -> list[Record]:
    goodness = {key: float(value) for key, value in found.goodness_of_fit(sample.values).items()}
    note = found.message
    if goodness["loglik"] == -math.inf:
        note = "some values lie outside the fitted distribution's support"
    return [
        sample.key
        | {"family": found.family, "method": found.method, "parameter": name}
        | {"n": len(sample.values), "missing": sample.missing}
        | dict(zip(_ESTIMATE, map(float, [found.params[name], found.se[name], *ends]), strict=True))
        | goodness
        | {"converged": bool(found.converged), "note": note}
        for name, ends in found.interval(confidence).items()
    ]


def _fit_sheets(sample: Sample, rows: list[Record], confidence: float) -> list[Sheet]:
    ordered = rows[::2] + rows[1::2]
    body = [[row["parameter"], METHODS[row["method"]], *_cells(row)] for row in ordered]
    header = ["parameter", "method", "estimate", "se", f"{confidence * 100:g}% interval"]
    assumed = f"Standard errors and intervals assume that the data are {rows[0]['family']}."
    digits = dict(zip(MEASURES, (7, 7, 3, 4, 4), strict=True))
    scores = [
        [METHODS[r["method"]], *(number(r[k], digits[k]) for k in MEASURES)] for r in rows[::2]
    ]
    notes = _reasons({METHODS[row["method"]]: row["note"] for row in rows})
    return [
        Sheet(sample.heading, header, body, 2, [assumed]),
        Sheet("", ["method", *MEASURES], scores, 1, notes),
    ]


def _cells(row: Record) -> list[str]:
    """With enough digits to resolve the standard error."""
    estimate, se, low, high = (row[key] for key in _ESTIMATE)
    digits = 5
    if se > 0 and 0 < abs(estimate) < math.inf:
        digits = int(np.clip(math.log10(abs(estimate) / se) + 3.5, 4, 15))
    interval = "–" if math.isnan(low) else f"{number(low, digits)} to {number(high, digits)}"
    return [number(estimate, max(digits, 6)), number(se, 3), interval]


def _reasons(notes: dict[str, str]) -> list[str]:
    """Each reason once, after the names that it applies to."""
    return [
        f"{', '.join(name for name, note in notes.items() if note == reason)}: {reason}"
        for reason in dict.fromkeys(notes.values())
        if reason
    ]


def _note(text: str) -> None:
    click.echo(f"Note: {printable(text)}", err=True)


def _print(form: str, records: list[Record], sheets: list[Sheet]) -> None:
    if form == "table":
        click.echo("\n".join(sheet.plain() for sheet in sheets), nl=False)
    elif form == "csv":
        click.echo(to_csv(records), nl=False)
    else:
        plain = [{key: _for_json(value) for key, value in each.items()} for each in records]
        click.echo(json.dumps(plain, indent=2, allow_nan=False))


def _for_json(value: Any) -> Any:
    """JSON has no NaN or infinity. The strings are those that number parsers accept."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return value
