"""How evidence becomes a verdict."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from madmoments.audit.results import NotRunError, Results
from madmoments.report.findings import Claim, Verdict

SIGMAS = 3  # standard errors that decide a comparison
FEWEST_REPLICATIONS = 1000  # below this, the standard errors are themselves unreliable


class Outcome(NamedTuple):
    verdict: Verdict
    computed: float
    mcse: float = np.nan
    quantity: str = ""
    evidence: str = ""


Check = Callable[[Results], Outcome]


def is_positive(value: float, error: float) -> bool | None:
    """None where noise could account for the sign."""
    return bool(value > 0) if abs(value) > SIGMAS * error else None


def verdict(parts: Iterable[bool | np.bool_ | None]) -> Verdict:
    """Of a claim that asserts each of several things."""
    found = {part if part is None else bool(part) for part in parts}
    if found >= {True, False}:
        return "holds in part"
    return "undecided" if None in found else "holds" if True in found else "differs"


def rounding(printed: str) -> float:
    """Half a unit in the last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def judge(results: Results, check: Check, rule: str, **about: Any) -> Claim:
    """The claim described by `about`, with the check's outcome."""
    results.fewest_used = np.inf
    try:
        with np.errstate(all="ignore"):
            outcome = check(results)
    except NotRunError as missing:
        return Claim(**about, verdict="not run", rule=rule, evidence=str(missing))
    if results.fewest_used < FEWEST_REPLICATIONS:
        reason = f"It takes {FEWEST_REPLICATIONS:,} successful replications to decide."
        outcome = outcome._replace(verdict="undecided", evidence=reason)
    outcome = outcome._replace(computed=float(outcome.computed), mcse=float(outcome.mcse))
    return Claim(**about, rule=rule, **outcome._asdict())


class Statements:
    """Checks of the statements in paper.toml, each registered with the rule that decides it."""

    def __init__(self) -> None:
        self._checks: dict[str, tuple[Check, str]] = {}

    def check(self, name: str, rule: str) -> Callable[[Check], None]:
        return lambda check: self._checks.update({name: (check, rule)})

    def claims(self, results: Results) -> list[Claim]:
        return [
            judge(results, *self._checks[name], id=name, **_without_value(about))
            for name, about in results.paper["statements"].items()
            if name in self._checks
        ]


def _without_value(about: dict[str, Any]) -> dict[str, Any]:
    return {key: text for key, text in about.items() if key != "value"}
