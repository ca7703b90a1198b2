"""Turns the outcome of one check into a verdict on one claim.

A claim asserts one or more cases, such as "for the location" and "for the scale". Its check
decides each case as True or False, or as None where Monte Carlo error could change the decision.
`verdict` combines the decisions, and `judge` adds the words that the report shows.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from madmoments.audit.evidence import Evidence, NotRunError
from madmoments.audit.paper import Statement
from madmoments.report.findings import FAULTS, Claim, Verdict
from madmoments.report.labels import join_with_and
from madmoments.study.summary.accumulators import ValueWithError

DECISIVE_ERRORS = 3  # a difference of more standard errors than this decides a comparison
FEWEST_REPLICATIONS = 1000  # below this, the standard errors are themselves unreliable

Decision = bool | np.bool_ | None  # None means undecided


class Outcome(NamedTuple):
    """What a check found."""

    cases: Mapping[str, Decision]  # each thing that the claim asserts, by a name for the reader
    description: str  # what was observed, in sentences for the report
    computed: float  # the one number that best sums it up, for claims.csv
    mcse: float = np.nan  # the Monte Carlo standard error of `computed`, if it has one
    quantity: str = ""  # what `computed` is, where that is not the printed quantity
    correction: str = ""  # what to say if the claim fails, where the description would not do


Check = Callable[[Evidence], Outcome]


class Rule(NamedTuple):
    """The condition under which a claim holds: as code, and in words for the report."""

    check: Check
    holds_if: str


RULES: dict[str, Rule] = {}  # by the id of a statement in paper.toml


def rule(statement_id: str, holds_if: str) -> Callable[[Check], Check]:
    """Return a decorator that enters a check in `RULES`, as the rule for this statement.

    `holds_if` is one or more whole sentences for the report. A check that serves several
    statements is entered by `rule(id, words)(partial(...))`.
    """

    def register(check: Check) -> Check:
        RULES[statement_id] = Rule(check, holds_if)
        return check

    return register


def exceeds(first: ValueWithError | float, second: ValueWithError | float) -> Decision:
    """Decide whether `first` is above `second`. Each is exact, or a (value, standard error) pair.

    With a limit as `first`, as in `exceeds(limit, measured)`, it asks "is measured below limit?".

    The two are taken as independent, so their difference has the standard error √(s₁² + s₂²).
    The decision is None if the difference is within `DECISIVE_ERRORS` such errors, or is NaN.
    """
    first_value, first_error = first if isinstance(first, tuple) else (first, 0)
    second_value, second_error = second if isinstance(second, tuple) else (second, 0)
    error_of_difference = np.hypot(first_error, second_error)
    if abs(first_value - second_value) > DECISIVE_ERRORS * error_of_difference:
        return bool(first_value > second_value)
    return None


def all_of(decisions: Iterable[Decision]) -> Decision:
    """Return False if any decision is False, otherwise None if any is None, and otherwise True."""
    distinct = set(decisions)
    if False in distinct:
        return False
    if None in distinct:
        return None
    return True


def verdict(decisions: Iterable[Decision]) -> Verdict:
    """Combine the decisions on a claim's cases.

    One true and one false case make it "holds in part", however the undecided cases would go.
    """
    distinct = set(decisions)
    if True in distinct and False in distinct:
        return "holds in part"
    if None in distinct:
        return "undecided"
    return "holds" if True in distinct else "differs"


def rounding_error(printed: str) -> float:
    """Return the most that rounding can have moved a number: half a unit in its last digit."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def judge(evidence: Evidence, claim_id: str, statement: Statement, by_rule: Rule) -> Claim:
    """Run the rule's check, and return the statement with its verdict and any correction."""
    claim = Claim(
        id=claim_id,
        question=statement.question,
        where=statement.where,
        claim=statement.claim,
        printed=statement.printed,
        verdict="not run",
        rule=by_rule.holds_if,
    )
    evidence.fewest_replications_used = np.inf
    try:
        with np.errstate(all="ignore"):
            outcome = by_rule.check(evidence)
    except NotRunError as missing:
        return replace(claim, evidence=str(missing))

    claim = replace(
        claim,
        computed=float(outcome.computed),
        mcse=float(outcome.mcse),
        quantity=outcome.quantity,
    )
    if evidence.fewest_replications_used < FEWEST_REPLICATIONS:
        reason = f"A verdict on this claim needs {FEWEST_REPLICATIONS:,} successful replications."
        return replace(claim, verdict="undecided", evidence=reason)

    found = f"{outcome.description} {statement.note}".strip()
    claim = replace(claim, verdict=verdict(outcome.cases.values()), evidence=found)
    if claim.verdict not in FAULTS:
        return claim
    correction = (
        statement.correction.get(claim.verdict)
        or outcome.correction
        or _which_cases_hold(outcome.cases) + found
    )
    return replace(claim, severity=statement.severity, correction=correction)


def judge_statement(evidence: Evidence, statement_id: str) -> Claim:
    """Judge one of the statements of paper.toml by its registered rule."""
    statement = evidence.paper.statements[statement_id]
    return judge(evidence, statement_id, statement, RULES[statement_id])


def _which_cases_hold(cases: Mapping[str, Decision]) -> str:
    """Return a sentence such as "The claim holds for a, but not for b. ", if any case is true."""

    def cases_decided(wanted: Decision) -> str:
        return join_with_and(name for name, decision in cases.items() if decision == wanted)

    if not cases_decided(True):
        return ""
    sentence = f"The claim holds for {cases_decided(True)}, but not for {cases_decided(False)}"
    if cases_decided(None):
        sentence += f"; our simulation cannot decide the claim for {cases_decided(None)}"
    return f"{sentence}. "
