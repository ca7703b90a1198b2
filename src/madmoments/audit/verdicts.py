"""How evidence becomes a verdict."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from madmoments.audit.evidence import Evidence, NotRunError
from madmoments.report.findings import FAULTS, Claim, Verdict
from madmoments.report.labels import join_with_and
from madmoments.study.summary.accumulators import ValueWithError

SIGMAS = 3  # standard errors that decide a comparison
FEWEST_REPLICATIONS = 1000  # below this, the standard errors are themselves unreliable

Truth = bool | np.bool_ | None  # None where our own noise could change it


class Outcome(NamedTuple):
    cases: Mapping[str, Truth]  # each thing that the claim asserts, by a name for the reader
    evidence: str
    computed: float
    mcse: float = np.nan
    quantity: str = ""
    correction: str = ""  # in case it does not hold, where the evidence alone would not do


Check = Callable[[Evidence], Outcome]
RULES: dict[str, tuple[Check, str]] = {}  # by the name of a statement in paper.toml


def rule(name: str, text: str) -> Callable[[Check], None]:
    return lambda check: RULES.update({name: (check, text)})


def exceeds(first: ValueWithError | float, second: ValueWithError | float) -> Truth:
    """Of two values, each exact or with its standard error."""
    (a, a_error), (b, b_error) = (x if isinstance(x, tuple) else (x, 0) for x in (first, second))
    return bool(a > b) if abs(a - b) > SIGMAS * np.hypot(a_error, b_error) else None


def all_of(truths: Iterable[Truth]) -> Truth:
    found = set(truths)
    return False if False in found else None if None in found else True


def verdict(truths: Iterable[Truth]) -> Verdict:
    found = set(truths)
    if found >= {True, False}:
        return "holds in part"
    return "undecided" if None in found else "holds" if True in found else "differs"


def rounding(printed: str) -> float:
    """Half a unit in the last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def judge(results: Evidence, check: Check, text: str, severity: str, **about: Any) -> Claim:
    """The claim described by `about`, with the verdict of the rule that `text` states."""
    results.fewest_used, corrections = np.inf, about.pop("correction", {})
    try:
        with np.errstate(all="ignore"):
            cases, evidence, computed, mcse, quantity, worded = check(results)
    except NotRunError as missing:
        return Claim(**about, verdict="not run", rule=text, evidence=str(missing))
    found = verdict(cases.values())
    if results.fewest_used < FEWEST_REPLICATIONS:
        found = "undecided"
        evidence = f"It takes {FEWEST_REPLICATIONS:,} successful replications to decide."
    if found in FAULTS:
        correction = corrections.get(found) or worded or _where_true(cases) + evidence
        about |= {"severity": severity, "correction": correction}
    about |= {"computed": float(computed), "mcse": float(mcse), "quantity": quantity}
    return Claim(**about, verdict=found, rule=text, evidence=evidence)


def judge_statement(results: Evidence, name: str) -> Claim:
    about = {key: text for key, text in results.paper["statements"][name].items() if key != "value"}
    return judge(results, *RULES[name], id=name, **about)


def _where_true(cases: Mapping[str, Truth]) -> str:
    true, false, unsure = (
        join_with_and(k for k in cases if cases[k] == x) for x in (True, False, None)
    )
    rest = f"; undecided for {unsure}" if unsure else ""
    return f"True for {true}, but not for {false}{rest}. " if true else ""
