"""One sample's fits as records, for CSV and JSON, and as tables."""

import math
from collections.abc import Sequence

import numpy as np

from madmoments.cli.printing import ESTIMATE, Record, cells, reasons
from madmoments.cli.samples import Sample
from madmoments.fitting.doubts import REJECTION_LEVEL
from madmoments.fitting.goodness import MEASURES
from madmoments.fitting.methods import method_title
from madmoments.fitting.result import SYMBOLS, Fit
from madmoments.output.numbers import number
from madmoments.output.sheet import Sheet

_DIGITS = dict(zip(MEASURES, (7, 7, 3, 4, 4), strict=True))


def tabulate(
    sample: Sample, fits: list[Fit], levels: dict[str, float], confidence: float
) -> tuple[list[Record], list[Sheet]]:
    """`fits` are of one family by several methods, or of several families, best first."""
    groups = [_records(sample, each, levels, confidence) for each in fits]
    heading, first = sample.heading, groups[0][0]
    if not math.isnan(first["threshold"]):
        heading += f"; {first['n']:,} above {number(first['threshold'], 15)}"
    held = {each.family: _held(each) for each in fits if each.converged}
    lay_out = _by_family if len({each.family for each in fits}) > 1 else _by_method
    sheets = lay_out(heading, groups, confidence, reasons(held))
    return [row for own in groups for row in own], sheets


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
    goodness = {key: float(value) for key, value in fit.goodness_of_fit(sample.values).items()}
    threshold = fit._source.threshold
    return [
        sample.key
        | {"family": fit.family, "method": fit.method, "parameter": name}
        | {"n": int(fit.n), "missing": sample.missing}
        | dict(zip(ESTIMATE, map(float, numbers), strict=True))
        | goodness
        | {"converged": bool(fit.converged), "note": fit.message or fit.note}
        | {
            "p_value": float(fit._p_value),
            "threshold": math.nan if threshold is None else threshold,
        }
        for name, numbers in found.items()
    ]


def _by_method(
    heading: str, groups: list[list[Record]], confidence: float, held: list[str]
) -> list[Sheet]:
    body = [
        [_label(row), method_title(row["method"]), *cells(row)]
        for alike in zip(*groups, strict=True)
        for row in alike
    ]
    fits = {method_title(own[0]["method"]): own[0] for own in groups}
    assumed = f"Standard errors and intervals assume that the data are {groups[0][0]['family']}."
    scores = [[title, *_scores(row, MEASURES)] for title, row in fits.items()]
    tested = [row["p_value"] for row in fits.values() if not math.isnan(row["p_value"])]
    notes = [f"Anderson–Darling test of the family: p = {number(p, 2)}" for p in tested[:1]]
    return [
        Sheet(heading, ["parameter", "method", *_header(confidence)], body, 2, [*held, assumed]),
        Sheet("", ["method", *MEASURES], scores, 1, notes + _notes(fits)),
    ]


def _by_family(
    heading: str, groups: list[list[Record]], confidence: float, held: list[str]
) -> list[Sheet]:
    fits = {own[0]["family"]: own[0] for own in groups if own[0]["method"] == "mle"}
    best = groups[0][0]
    ranks = [
        [
            *(name, *_scores(row, ["aic"]), f"{row['aic'] - best['aic']:.1f}".replace("nan", "–")),
            *(*_scores(row, ["ad"]), number(row["p_value"], 2)),
        ]
        for name, row in fits.items()
    ]
    verdict = [f"{best['family']} fits best, by AIC."] * best["converged"]
    if best["p_value"] < REJECTION_LEVEL:
        verdict = [f"{best['family']} fits best, by AIC, but even it is rejected."]
    body = [
        [row["family"], _label(row), method_title(row["method"]), *cells(row)]
        for own in groups
        for row in own
        if row["converged"]
    ]
    assumed = "Standard errors and intervals assume that the data are of the row's family."
    others = {
        f"{row['family']} by {method_title(row['method'])}": row
        for row, *_ in groups
        if row["method"] != "mle"
    }
    header = ["family", "parameter", "method", *_header(confidence)]
    return [
        Sheet(
            heading, ["family", "aic", "Δaic", "ad", "p_value"], ranks, 1, verdict + _notes(fits)
        ),
        Sheet("", header, body, 3, [*held, assumed, *_notes(others)]),
    ]


def _held(fit: Fit) -> str:
    return ", ".join(f"{key} held at {number(x, 15)}" for key, x in fit._family.fixed.items())


def _header(confidence: float) -> list[str]:
    return ["estimate", "se", f"{confidence * 100:g}% interval"]


def _label(row: Record) -> str:
    name = row["parameter"]
    return f"{name} ({SYMBOLS[name]})" if name in SYMBOLS else name


def _scores(row: Record, keys: Sequence[str]) -> list[str]:
    return [number(row[key], _DIGITS[key]) for key in keys]


def _notes(fits: dict[str, Record]) -> list[str]:
    """Each doubt once, after the names that it applies to."""
    doubts = {name: row["note"].split("; ") for name, row in fits.items()}
    every = dict.fromkeys(doubt for own in doubts.values() for doubt in own)
    return [
        line
        for doubt in every
        for line in reasons({name: doubt for name, own in doubts.items() if doubt in own})
    ]
