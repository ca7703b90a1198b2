"""Printed numbers and formulas that need no simulation: Table 1, the examples, breakdown."""

from fractions import Fraction
from typing import Any

import numpy as np

from madmoments.audit.results import Results
from madmoments.audit.verdicts import rounding, verdict
from madmoments.moments.robustness import breakdown_point
from madmoments.output.numbers import number
from madmoments.report.findings import Claim
from madmoments.report.labels import symbol
from madmoments.study.design import Source
from madmoments.study.simulation.streams import first_samples
from madmoments.study.summary.truth import population_value

_FORMULA_TOLERANCE = 1e-7
_BREAKDOWN_N = 240


def population_claims(results: Results) -> list[Claim]:
    return [
        _population_claim(name, block, statistic)
        for name, block in results.paper["values"].items()
        for statistic in block["entries"]
    ]


def _population_claim(name: str, block: dict[str, Any], statistic: str) -> Claim:
    entry = block["entries"][statistic]
    computed = population_value(Source(block["distribution"], block["parameters"]), statistic)
    if isinstance(entry, str):
        printed = entry.replace("-", "−")
        parts = [abs(computed - float(entry)) <= rounding(entry)]
        rule = "The computed value rounds to the printed one."
    elif np.isinf(entry[1]):
        printed, parts = entry[0], [not np.isfinite(computed), computed == entry[1]]
        rule = "The moment is not finite, and is +∞ rather than −∞ or undefined."
    else:
        formula, value = entry[0], number(entry[1], 6)
        printed = formula if formula == value else f"{formula} = {value}"
        parts = [abs(computed - entry[1]) <= _FORMULA_TOLERANCE]
        rule = f"The formula is within {number(_FORMULA_TOLERANCE)} of the computed value."
    claim = f"{symbol(statistic, population=True)} of {block['title']} is as printed."
    weight = block.get("weight", {}).get(statistic, "")
    identity = f"{name}-{statistic}"
    return Claim(
        identity, block["where"], claim, printed, verdict(parts), rule, computed, weight=weight
    )


def breakdown_claims(results: Results) -> list[Claim]:
    sample = next(first_samples(results.scenario("norm", _BREAKDOWN_N), 1))[0]
    rule = f"Replacing points among {_BREAKDOWN_N} breaks it within one point of that fraction."
    claims = []
    for name, printed in results.paper["breakdown"].items():
        found = breakdown_point(sample, name)
        agrees = abs(round(found * _BREAKDOWN_N) - Fraction(printed) * _BREAKDOWN_N) <= 1
        claim = f"The breakdown point of {symbol(name)} is {printed}."
        claims.append(
            Claim(f"breakdown-{name}", "§5.2", claim, printed, verdict([agrees]), rule, found)
        )
    return claims
