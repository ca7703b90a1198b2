"""One sample's fits as records, for CSV and JSON, and as tables."""

import math

import numpy as np

from madmoments.cli.printing import ESTIMATE, Record, cells, reasons
from madmoments.cli.samples import Sample
from madmoments.fitting.checks.diagnostics import REJECTION_LEVEL
from madmoments.fitting.checks.goodness import GOODNESS_MEASURES
from madmoments.fitting.estimators.methods import method_title
from madmoments.fitting.result import SYMBOLS, Fit
from madmoments.output.numbers import format_number
from madmoments.output.sheet import TextTable

Groups = list[list[Record]]  # for each fit, a record for each parameter and quantile

_DIGITS = dict(zip(GOODNESS_MEASURES, (7, 7, 3, 4, 4), strict=True))


def tabulate(
    sample: Sample, fits: list[Fit], levels: dict[str, float], confidence: float
) -> tuple[list[Record], list[TextTable]]:
    """`fits` are of one family by several methods, or of several families, best first."""
    groups = [_records(sample, each, levels, confidence) for each in fits]
    heading, first = sample.heading, groups[0][0]
    if not math.isnan(first["threshold"]):
        heading += f"; {first['n']:,} above {format_number(first['threshold'], 15)}"
    numbers = ["estimate", "se", f"{confidence * 100:g}% interval"]
    held = _grouped({each.family: _held(each) for each in fits if each.converged})
    lay_out = _by_family if len({each.family for each in fits}) > 1 else _by_method
    return [row for own in groups for row in own], lay_out(heading, groups, numbers, held)


def _records(sample: Sample, fit: Fit, levels: dict[str, float], confidence: float) -> list[Record]:
    found = {name: (fit.params[name], *each) for name, each in fit._intervals(confidence).items()}
    # What a family derives is a monotone function of one parameter, so its interval follows.
    estimate, se, low, high = np.array(list(found.values())).T
    derived = [fit._family.derived(each) for each in (estimate, estimate + se, low, high)]
    for name in derived[0]:
        value, shifted, *ends = (each[name] for each in derived)
        found[name] = (value, abs(shifted - value), *sorted(ends))
    if levels:
        p = list(levels.values())
        rows = zip(fit.quantile(p), *fit._quantile_intervals(p, confidence), strict=True)
        found |= dict(zip(levels, rows, strict=True))
    threshold = math.nan if fit._source.threshold is None else fit._source.threshold
    of_the_fit = (
        {key: float(value) for key, value in fit.goodness_of_fit(sample.values).items()}
        | {"converged": bool(fit.converged), "note": fit.message or fit.note}
        | {"p_value": float(fit._verdict.p_value[0]), "threshold": threshold}
    )
    return [
        sample.key
        | {"family": fit.family, "method": fit.method, "parameter": name}
        | {"n": int(fit.n), "missing": sample.missing}
        | dict(zip(ESTIMATE, map(float, numbers), strict=True))
        | of_the_fit
        for name, numbers in found.items()
    ]


def _by_method(
    heading: str, groups: Groups, numbers: list[str], held: list[str]
) -> list[TextTable]:
    body = [_cells(row) for alike in zip(*groups, strict=True) for row in alike]
    assumed = f"Standard errors and intervals assume that the data are {groups[0][0]['family']}."
    fits = {method_title(row["method"]): row for row, *_ in groups}
    scores = [[title, *_scores(row)] for title, row in fits.items()]
    tested = [row["p_value"] for row in fits.values() if not math.isnan(row["p_value"])]
    notes = [f"Anderson–Darling test of the family: p = {format_number(p, 2)}" for p in tested[:1]]
    return [
        TextTable(heading, ["parameter", "method", *numbers], body, 2, [*held, assumed]),
        TextTable("", ["method", *GOODNESS_MEASURES], scores, 1, notes + _notes(fits)),
    ]


def _by_family(
    heading: str, groups: Groups, numbers: list[str], held: list[str]
) -> list[TextTable]:
    fits = {row["family"]: row for row, *_ in groups if row["method"] == "mle"}
    best, columns = groups[0][0], ["aic", "Δaic", "ad", "p_value"]
    ranks = [
        [
            name,
            *map(_two_places, (r["aic"], r["aic"] - best["aic"], r["ad"])),
            format_number(r["p_value"], 2),
        ]
        for name, r in fits.items()
    ]
    rejected = ", but even it is rejected" * (best["p_value"] < REJECTION_LEVEL)
    verdict = [f"{best['family']} fits best by AIC{rejected}."] * best["converged"]
    body = [[row["family"], *_cells(row)] for own in groups for row in own if row["converged"]]
    assumed = "Standard errors and intervals assume that the data are of the row's family."
    others = {
        f"{row['family']} by {method_title(row['method'])}": row
        for row, *_ in groups
        if row["method"] != "mle"
    }
    notes = [*held, assumed, *_notes(others)]
    return [
        TextTable(heading, ["family", *columns], ranks, 1, verdict + _notes(fits)),
        TextTable("", ["family", "parameter", "method", *numbers], body, 3, notes),
    ]


def _cells(row: Record) -> list[str]:
    name = row["parameter"]
    label = f"{name} ({SYMBOLS[name]})" if name in SYMBOLS else name
    return [label, method_title(row["method"]), *cells(row)]


def _scores(row: Record) -> list[str]:
    return [format_number(row[key], digits) for key, digits in _DIGITS.items()]


def _two_places(value: float) -> str:
    return f"{value:.2f}".replace("-", "−") if math.isfinite(value) else format_number(value)


def _held(fit: Fit) -> list[str]:
    return [f"{key} is held at {format_number(x, 15)}" for key, x in fit._family.fixed.items()]


def _notes(fits: dict[str, Record]) -> list[str]:
    return _grouped(
        {name: r["note"].split("; ") if r["converged"] else [r["note"]] for name, r in fits.items()}
    )


def _grouped(remarks: dict[str, list[str]]) -> list[str]:
    """Each remark once, after the names that it applies to."""
    every = dict.fromkeys(text for own in remarks.values() for text in own)
    return [
        line
        for text in every
        for line in reasons({name: text for name, own in remarks.items() if text in own})
    ]
