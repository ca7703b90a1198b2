"""Printed numbers and formulas that need no simulation: Table 1 and the worked examples."""

from functools import partial
from typing import NamedTuple

import numpy as np

from madmoments.audit.evidence import Evidence
from madmoments.audit.verdicts import Outcome, judge, rounding
from madmoments.output.numbers import format_number
from madmoments.report.findings import Cell, Claim, Comparison
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import DataGenerator

_TOLERANCE = 1e-7
_SYMMETRY = "table1-symmetry"


class Entry(NamedTuple):
    claim: str  # the id of the claim that it counts in
    block: str
    name: str  # such as "logistic Δ₂"
    order: int
    printed: str
    value: float  # of what is printed
    is_formula: bool
    computed: float
    agrees: bool
    right: str


def _entry(results: Evidence, block: str, statistic: str) -> Entry:
    about = results.paper["values"][block]
    computed = results.population(
        DataGenerator(about["distribution"], about["parameters"]), statistic
    )
    entry = about["entries"][statistic]
    printed, value = (entry, float(entry)) if isinstance(entry, str) else entry
    tolerance = rounding(entry) if isinstance(entry, str) else _TOLERANCE
    right = "undefined" if np.isnan(computed) else format_number(computed)
    formula, its_value = about.get("right", {}).get(statistic, ("", np.nan))
    together = about.get("one_claim", [])
    claim = f"{block}-{together[0] if statistic in together else statistic}"
    return Entry(
        _SYMMETRY if statistic in about.get("by_symmetry", []) else claim,
        block,
        f"{about['name']} {symbol(statistic, population=True)}",
        int(statistic[-1]),
        printed.replace("-", "−"),
        value,
        not isinstance(entry, str) and np.isfinite(value),
        computed,
        computed == value or abs(computed - value) <= tolerance,
        formula if abs(computed - its_value) <= _TOLERANCE else right,
    )


def _entries(results: Evidence) -> list[Entry]:
    blocks = results.paper["values"]
    return [_entry(results, block, name) for block in blocks for name in blocks[block]["entries"]]


def _check(entries: list[Entry], results: Evidence) -> Outcome:
    cases = {f"{each.name} of {each.block}": each.agrees for each in entries}
    wrong = [f"{each.name} is {each.right}" for each in entries if not each.agrees]
    correction = f"{join_with_and(wrong)}."
    if entries[0].claim == _SYMMETRY:
        evidence = f"{len(wrong)} exceptions in {len(entries)}."
        return Outcome(cases, evidence, len(wrong), np.nan, "exceptions", correction)
    found = join_with_and(
        format_number(each.computed, 6) for each in entries if not np.isnan(each.computed)
    )
    return Outcome(cases, f"Quadrature gives {found}.", entries[0].computed, correction=correction)


def population_claims(results: Evidence) -> list[Claim]:
    groups: dict[str, list[Entry]] = {}
    for each in _entries(results):
        groups.setdefault(each.claim, []).append(each)
    claims = []
    for name, entries in groups.items():
        first, about = entries[0], results.paper["values"][entries[0].block]
        claim = f"{join_with_and(each.name for each in entries)} = {first.printed}."
        printed, where, text = first.printed, about["where"], "It is the computed value, rounded."
        if first.is_formula:
            printed = f"{printed} = {format_number(first.value, 6)}"
            text = f"At {about['at']}, its {format_number(first.value, 6)} is right to 10⁻⁷."
        if name == _SYMMETRY:
            claim = "A symmetric distribution has its centre as first moment, and 0 as third."
            printed, where, text = "centre; 0", "Table 1, §4, §6", "Each is right to 10⁻⁷."
        claims.append(
            judge(
                results,
                partial(_check, entries),
                text,
                severity="wrong formula" if first.is_formula else "misprint",
                id=name,
                question="Numbers",
                where=where,
                claim=claim,
                printed=printed,
            )
        )
    return claims


def comparisons(results: Evidence) -> list[Comparison]:
    rows: dict[str, dict[str, list[Cell]]] = {"table1": {}, "example": {}}
    for each in _entries(results):
        cells = rows[each.block.partition("-")[0]].setdefault(each.block, [Cell([])] * 4)
        is_rounded = not each.is_formula and np.isfinite(each.computed)
        texts = [each.printed, each.right] if is_rounded or not each.agrees else [each.printed]
        cells[each.order - 1] = Cell(texts, "holds" if each.agrees else "differs")
    table1, examples = (
        [([results.paper["values"][block]["name"]], cells) for block, cells in found.items()]
        for found in rows.values()
    )
    note = "The printed entry, then ours. A formula that stands alone is right."
    return [
        Comparison(
            "Table 1",
            "MAD moments of seven distributions",
            ["Distribution", "Δ₁", "Δ₂", "Γ₃", "Γ₄"],
            [],
            table1,
            f"{note} For the Cauchy, the last two columns are Δ₃ and Δ₄.",
        ),
        Comparison(
            "Examples",
            "MedAD moments in §4 and §6",
            ["Distribution", "Φ₁", "Φ₂", "Φ₃", "Φ₄"],
            [],
            examples,
            "",
        ),
    ]
