"""Arranges one sample's fits for `madmoments fit` to print, as CSV or JSON rows and as tables.

A fit has a row for each estimand: its parameters, any quantities derived from them, and the
quantiles that the user asked for. Every row repeats the facts about the fit as a whole, such as
its AIC, so the tables read those from a fit's first row.
"""

import math
from typing import NamedTuple

import numpy as np

from madmoments.cli.option_words import in_command_words
from madmoments.cli.printing import (
    ESTIMATE_COLUMNS,
    OutputRow,
    estimate_cells,
    estimate_header,
    group_notes,
)
from madmoments.cli.progress import with_progress
from madmoments.cli.return_periods import ReturnPeriods
from madmoments.cli.samples import Sample
from madmoments.fitting.checks.diagnostics import REJECTION_LEVEL
from madmoments.fitting.checks.goodness import GOODNESS_MEASURES
from madmoments.fitting.estimators.methods import method_title
from madmoments.fitting.leading_families import leading_fits, undecided_note
from madmoments.fitting.printed_form import SYMBOLS
from madmoments.fitting.result import Fit
from madmoments.output.numbers import format_number
from madmoments.output.text_table import TextTable

# The significant digits of each measure of goodness of fit.
_DIGITS = dict(zip(GOODNESS_MEASURES, (7, 7, 3, 4, 4), strict=True))


class _Estimate(NamedTuple):
    """An estimate with its standard error and confidence limits, as in ESTIMATE_COLUMNS."""

    value: float
    se: float
    low: float
    high: float


class _Verdict(NamedTuple):
    """The outcome of ranking several families."""

    leaders: list[str]  # the first family and those that the data cannot tell from it
    undecided: str  # the note that no family wins, or "" if one does


def tabulate(
    sample: Sample,
    fits: list[Fit],
    levels: dict[str, float],
    periods: ReturnPeriods,
    confidence: float,
    only_tables: bool,
) -> tuple[list[OutputRow], list[TextTable]]:
    """Return the rows and the two tables that show a sample's fits.

    `fits` are of one family by several methods, or of several families with the best first.
    `levels` gives the level of each quantile to estimate, under the name of its row, and
    `periods` says which of those quantiles are return levels. If `only_tables` will be printed,
    a family that does not lead gets no intervals, since they take time and would not be shown.
    """
    is_ranking = len({fit.family for fit in fits}) > 1
    leaders = leading_fits([fit for fit in fits if fit.method == "mle"]) if is_ranking else fits
    leading_families = [leader.family for leader in leaders]
    rows_by_fit = []
    for fit in with_progress(fits, "Intervals and tests"):
        if only_tables and fit.family not in leading_families:
            estimates = _without_intervals(fit)
        else:
            estimates = _estimates(fit, levels, confidence)
        rows_by_fit.append(_rows_of_fit(sample, fit, estimates))
    first_row = rows_by_fit[0][0]
    heading = sample.heading
    if not math.isnan(first_row["threshold"]):
        heading += f"; {first_row['n']:,} above {format_number(first_row['threshold'], 15)}"
    held_notes = group_notes({fit.family: _held_parameters(fit) for fit in fits if fit.converged})
    definitions = [f"{name} is {words}, on average." for name, words in periods.meanings.items()]
    estimand_notes = [*definitions, *held_notes]
    if is_ranking:
        in_words = {periods.meanings.get(name, name): level for name, level in levels.items()}
        undecided = undecided_note(leaders, in_words)
        verdict = _Verdict(leading_families, undecided)
        tables = _compare_families(heading, rows_by_fit, verdict, confidence, estimand_notes)
        if undecided:  # CSV and JSON have no footnotes, so the first fit's rows carry the verdict
            for row in rows_by_fit[0]:
                row["note"] = f"{undecided}; {row['note']}" if row["note"] else undecided
    else:
        tables = _compare_methods(heading, rows_by_fit, confidence, estimand_notes)
    tables[0].details = sample.overview.lines
    return [row for rows in rows_by_fit for row in rows], tables


def _estimates(fit: Fit, levels: dict[str, float], confidence: float) -> dict[str, _Estimate]:
    """Return a fit's parameters, derived quantities and quantiles, each under its name."""
    estimates = {
        name: _Estimate(float(fit.params[name]), *map(float, interval))
        for name, interval in fit._intervals(confidence).items()
    }

    # A derived quantity, such as the GEV's ξ = −c, is a monotone function g of one parameter θ.
    # Its limits are g of θ's limits, and its standard error is taken as |g(θ + se) − g(θ)|.
    values, errors, lows, highs = np.array(list(estimates.values())).T
    at_shifted = fit._family.derived(values + errors)
    at_low = fit._family.derived(lows)
    at_high = fit._family.derived(highs)
    for name, value in fit._family.derived(values).items():
        se = abs(float(at_shifted[name]) - float(value))
        low, high = sorted([float(at_low[name]), float(at_high[name])])
        estimates[name] = _Estimate(float(value), se, low, high)

    if levels:
        probabilities = list(levels.values())
        quantiles = np.asarray(fit.quantile(probabilities))
        intervals = fit._quantile_intervals(probabilities, confidence)
        for name, *numbers in zip(levels, quantiles, *intervals, strict=True):
            estimates[name] = _Estimate(*np.array(numbers).tolist())
    return estimates


def _without_intervals(fit: Fit) -> dict[str, _Estimate]:
    """Return a fit's parameters, with NaN for their standard errors and intervals."""
    return {
        name: _Estimate(float(value), math.nan, math.nan, math.nan)
        for name, value in fit.params.items()
    }


def _rows_of_fit(sample: Sample, fit: Fit, estimates: dict[str, _Estimate]) -> list[OutputRow]:
    """Return a row for each estimand of a fit. The keys are in the order of the CSV's columns."""
    goodness = {name: float(value) for name, value in fit.goodness_of_fit().items()}
    threshold = fit._data.threshold
    about_fit = {
        **goodness,
        "converged": bool(fit.converged),
        "note": in_command_words(str(fit.message or fit.note)),
        "p_value": float(fit._family_test.p_value[0]),
        "threshold": math.nan if threshold is None else threshold,
    }
    return [
        {
            **sample.key,
            "family": fit.family,
            "method": fit.method,
            "parameter": name,
            "n": int(fit.n),
            "missing": sample.missing,
            **dict(zip(ESTIMATE_COLUMNS, map(float, estimate), strict=True)),
            **about_fit,
            **sample.group_parts,
        }
        for name, estimate in estimates.items()
    ]


def _compare_methods(
    heading: str, rows_by_fit: list[list[OutputRow]], confidence: float, estimand_notes: list[str]
) -> list[TextTable]:
    """Lay out one family's fits: the estimates by estimand, then each method's goodness of fit."""
    rows_by_estimand = zip(*rows_by_fit, strict=True)
    estimates = [_estimand_cells(row) for rows in rows_by_estimand for row in rows]
    family = rows_by_fit[0][0]["family"]
    assumption = f"Standard errors and intervals assume that the data are {family}."

    fits = {method_title(rows[0]["method"]): rows[0] for rows in rows_by_fit}
    scores = [[title, *_goodness_cells(fit)] for title, fit in fits.items()]
    notes = _fit_notes(fits)
    p_values = [fit["p_value"] for fit in fits.values() if not math.isnan(fit["p_value"])]
    if p_values:  # the test is of the family and not of a method, so one p-value is shown
        notes.insert(0, f"Anderson–Darling test of the family: p = {format_number(p_values[0], 2)}")

    header = ["parameter", "method", *estimate_header(confidence)]
    return [
        TextTable(heading, header, estimates, 2, [*estimand_notes, assumption]),
        TextTable("", ["method", *GOODNESS_MEASURES], scores, 1, notes),
    ]


def _compare_families(
    heading: str,
    rows_by_fit: list[list[OutputRow]],
    verdict: _Verdict,
    confidence: float,
    estimand_notes: list[str],
) -> list[TextTable]:
    """Lay out several families' fits: their ranking by AIC, then the leading ones' estimates."""
    mle_fits = {}
    other_fits = {}
    for fit, *_ in rows_by_fit:
        if fit["method"] == "mle":
            mle_fits[fit["family"]] = fit
        elif fit["family"] in verdict.leaders:
            other_fits[f"{fit['family']} by {method_title(fit['method'])}"] = fit

    best = rows_by_fit[0][0]
    ranking = [
        [
            family,
            _two_decimals(fit["aic"]),
            _two_decimals(fit["aic"] - best["aic"]),
            _two_decimals(fit["ad"]),
            format_number(fit["p_value"], 2),
        ]
        for family, fit in mle_fits.items()
    ]
    ranking_notes = _fit_notes(mle_fits)
    is_rejected = best["p_value"] < REJECTION_LEVEL
    if verdict.undecided:
        caveat = " Even the first of them is rejected." if is_rejected else ""
        ranking_notes.insert(0, f"No family wins, as {verdict.undecided}.{caveat}")
    elif best["converged"]:
        caveat = ", but even it is rejected" if is_rejected else ""
        ranking_notes.insert(0, f"{best['family']} fits best by AIC{caveat}.")

    estimates = []
    for rows in rows_by_fit:
        if rows[0]["converged"] and rows[0]["family"] in verdict.leaders:
            estimates += [[row["family"], *_estimand_cells(row)] for row in rows]
    assumption = "Standard errors and intervals assume that the data are of the row's family."
    estimate_notes = [*estimand_notes, assumption, *_fit_notes(other_fits)]
    if len(verdict.leaders) < sum(fit["converged"] for fit in mle_fits.values()):
        estimate_notes.append("--format csv or json gives the other families' estimates too.")
    header = ["family", "parameter", "method", *estimate_header(confidence)]
    return [
        TextTable(heading, ["family", "aic", "Δaic", "ad", "p_value"], ranking, 1, ranking_notes),
        TextTable("", header, estimates, 3, estimate_notes),
    ]


def _estimand_cells(row: OutputRow) -> list[str]:
    """Format a row's estimand, method, estimate, standard error and interval."""
    name = row["parameter"]
    label = f"{name} ({SYMBOLS[name]})" if name in SYMBOLS else name
    return [label, method_title(row["method"]), *estimate_cells(row)]


def _goodness_cells(row: OutputRow) -> list[str]:
    return [format_number(row[measure], digits) for measure, digits in _DIGITS.items()]


def _two_decimals(value: float) -> str:
    return f"{value:.2f}".replace("-", "−") if math.isfinite(value) else format_number(value)


def _held_parameters(fit: Fit) -> list[str]:
    """Return a note for each parameter that was held fixed instead of being estimated."""
    fixed = fit._family.fixed
    return [f"{name} is held at {format_number(value, 15)}" for name, value in fixed.items()]


def _fit_notes(fits: dict[str, OutputRow]) -> list[str]:
    """Return the notes of the named fits, with each note once.

    A fit that converged joins its separate warnings with semicolons. A fit that failed has a single
    reason, which may itself hold a semicolon.
    """
    notes_by_name = {}
    for name, fit in fits.items():
        notes_by_name[name] = fit["note"].split("; ") if fit["converged"] else [fit["note"]]
    return group_notes(notes_by_name)
