"""Checks the printed values that need no simulation: Table 1 and the worked examples.

Each entry is a population moment of a named distribution, which we compute numerically. A printed
number must be our value, rounded. A printed formula is evaluated at one choice of parameters, and
must agree with our value to 10⁻⁷. The result is a list of claims, and two tables for the report.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from madmoments.audit.evidence import Evidence
from madmoments.audit.paper import Formula, PrintedMoments, Statement
from madmoments.audit.verdicts import Outcome, Rule, judge, rounding_error
from madmoments.output.numbers import format_number
from madmoments.report.findings import Claim, Comparison, ComparisonCell
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import DataGenerator

_FORMULA_TOLERANCE = 1e-7
_HIGHEST_ORDER = 4
_NAMED_AFTER_PEOPLE = ("Cauchy", "Laplace", "Pareto")
# The entries that follow from symmetry alone count as one claim, so that they do not pad the score.
_SYMMETRY_CLAIM = "table1-symmetry"


class CheckedEntry(NamedTuple):
    """One printed moment of one distribution, beside our value."""

    claim_id: str  # the claim that the entry is a case of
    row_id: str  # the distribution's key under `values` in paper.toml
    name: str  # such as "the logistic distribution's Δ₂"
    statistic: str  # such as "delta2"
    order: int
    printed: str
    printed_value: float
    is_formula: bool  # false for a rounded number, and for ∞
    computed: float
    agrees: bool
    ours: str  # our formula if we have one that gives `computed`, and otherwise that number


def _check_entry(evidence: Evidence, row_id: str, statistic: str) -> CheckedEntry:
    row = evidence.paper.values[row_id]
    computed = evidence.population(DataGenerator(row.distribution, row.parameters), statistic)
    entry = row.entries[statistic]
    if isinstance(entry, Formula):
        printed, printed_value = entry
        tolerance = _FORMULA_TOLERANCE
    else:
        printed = entry
        printed_value = float(entry)
        tolerance = rounding_error(entry)
    return CheckedEntry(
        claim_id=_claim_id(row_id, row, statistic),
        row_id=row_id,
        name=f"the {_name_in_a_sentence(row)} distribution's {symbol(statistic, population=True)}",
        statistic=statistic,
        order=int(statistic[-1]),
        printed=printed.replace("-", "−"),
        printed_value=printed_value,
        is_formula=isinstance(entry, Formula) and np.isfinite(printed_value),
        computed=computed,
        # Two infinite values can be equal, but their difference is NaN.
        agrees=computed == printed_value or abs(computed - printed_value) <= tolerance,
        ours=_our_entry(computed, row.right.get(statistic)),
    )


def _name_in_a_sentence(row: PrintedMoments) -> str:
    return row.name if row.name in _NAMED_AFTER_PEOPLE else row.name.lower()


def _claim_id(row_id: str, row: PrintedMoments, statistic: str) -> str:
    if statistic in row.by_symmetry:
        return _SYMMETRY_CLAIM
    if statistic in row.one_claim:
        return f"{row_id}-{row.one_claim[0]}"
    return f"{row_id}-{statistic}"


def _our_entry(computed: float, our_formula: Formula | None) -> str:
    """Write our value. Our own formula is held to the same test as the paper's."""
    if our_formula and abs(computed - our_formula.value) <= _FORMULA_TOLERANCE:
        return our_formula.text
    return "undefined" if np.isnan(computed) else format_number(computed)


def _checked_entries(evidence: Evidence) -> list[CheckedEntry]:
    entries = []
    for row_id, row in evidence.paper.values.items():
        entries += [_check_entry(evidence, row_id, statistic) for statistic in row.entries]
    return entries


def _outcome(evidence: Evidence, entries: list[CheckedEntry]) -> Outcome:
    """Put into words the entries of one claim, which have already been checked."""
    cases = {f"{entry.name} of {entry.row_id}": entry.agrees for entry in entries}
    wrong = [
        f"{entry.name} is {entry.ours}, not {entry.printed}"
        for entry in entries
        if not entry.agrees
    ]
    sentence = "; ".join(wrong)
    correction = f"{sentence[:1].upper()}{sentence[1:]}."
    if entries[0].claim_id == _SYMMETRY_CLAIM:
        description = (
            f"Of the {len(entries)} entries that follow from symmetry, {len(wrong)} are wrong."
        )
        return Outcome(cases, description, len(wrong), quantity="exceptions", correction=correction)
    values = [format_number(entry.computed, 6) for entry in entries if not np.isnan(entry.computed)]
    description = f"Numerical computation from the definition gives {join_with_and(values)}."
    return Outcome(cases, description, entries[0].computed, correction=correction)


def _judge_entries(evidence: Evidence, entries: list[CheckedEntry]) -> Claim:
    """Word the claim that these entries make together, and judge it."""
    first = entries[0]
    row = evidence.paper.values[first.row_id]
    symbols = join_with_and(symbol(name, population=True) for name in row.one_claim)
    subject = f"each of {symbols}" if len(entries) > 1 else symbol(first.statistic, population=True)
    statement = Statement(
        question="Numbers",
        where=row.where,
        claim=f"For the {_name_in_a_sentence(row)} distribution, {subject} is {first.printed}.",
        printed=first.printed,
        severity="wrong formula" if first.is_formula else "misprint",
    )
    if first.claim_id == _SYMMETRY_CLAIM:
        statement.where = "Table 1, §4, §6"
        statement.claim = (
            "For each symmetric distribution listed, the first moment is the centre, and any "
            "finite third moment is 0."
        )
        statement.printed = "centre; 0"
        holds_if = "The claim holds if each of these entries is within 10⁻⁷ of our computed value."
    elif first.is_formula:
        value = format_number(first.printed_value, 6)
        statement.printed = f"{first.printed} = {value}"
        holds_if = (
            f"At {row.at}, the printed formula gives {value}. The claim holds if that is within "
            "10⁻⁷ of our computed value."
        )
    else:
        holds_if = "The claim holds if our computed value rounds to the printed one."
    check = partial(_outcome, entries=entries)
    return judge(evidence, first.claim_id, statement, Rule(check, holds_if))


def population_claims(evidence: Evidence) -> list[Claim]:
    """Judge every entry of Table 1 and of the worked examples."""
    entries_by_claim: dict[str, list[CheckedEntry]] = {}
    for entry in _checked_entries(evidence):
        entries_by_claim.setdefault(entry.claim_id, []).append(entry)
    return [_judge_entries(evidence, entries) for entries in entries_by_claim.values()]


def _comparison_rows(
    evidence: Evidence, id_prefix: str
) -> list[tuple[list[str], list[ComparisonCell]]]:
    """Return a row for each distribution whose id has this prefix, with a cell for each order."""
    rows = []
    for row_id, row in evidence.paper.values.items():
        if not row_id.startswith(id_prefix):
            continue
        cells = [ComparisonCell([])] * _HIGHEST_ORDER
        for statistic in row.entries:
            entry = _check_entry(evidence, row_id, statistic)
            is_rounded = not entry.is_formula and np.isfinite(entry.computed)
            texts = [entry.printed]
            if is_rounded or not entry.agrees:
                texts.append(entry.ours)
            cells[entry.order - 1] = ComparisonCell(texts, "holds" if entry.agrees else "differs")
        rows.append(([row.name], cells))
    return rows


def comparisons(evidence: Evidence) -> list[Comparison]:
    """Lay out Table 1 and the worked examples, with our values beside the printed ones."""
    table1 = Comparison(
        name="Table 1",
        title="MAD moments of seven distributions",
        header=["Distribution", "Δ₁", "Δ₂", "Γ₃", "Γ₄"],
        key=[],
        rows=_comparison_rows(evidence, "table1-"),
        note="Each cell gives the printed entry and then ours. "
        "A formula that stands alone is right. "
        "For the Cauchy, the last two columns are Δ₃ and Δ₄.",
    )
    examples = Comparison(
        name="Examples",
        title="MedAD moments in §4 and §6",
        header=["Distribution", "Φ₁", "Φ₂", "Φ₃", "Φ₄"],
        key=[],
        rows=_comparison_rows(evidence, "example-"),
        note="",
    )
    return [table1, examples]
