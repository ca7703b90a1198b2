"""Runs every check, and writes the verdicts."""

import json
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any

# Importing a module of checks registers its rules.
from madmoments.audit import estimators, influence, ratios, table1, table2, theorems  # noqa: F401
from madmoments.audit.answers import ANSWER_RULES, PILLARS, QUESTIONS, answer
from madmoments.audit.evidence import Evidence
from madmoments.audit.verdicts import FEWEST_REPLICATIONS, SIGMAS, Truth, judge_statement, verdict
from madmoments.output.atomic import write_text
from madmoments.output.spreadsheet import to_csv
from madmoments.report.findings import FAULTS, Claim, Findings, Headline, Sentence, count_verdicts
from madmoments.study.design import Study
from madmoments.study.files import AUDIT, CLAIMS
from madmoments.study.store.parquet import CHUNK_ROWS

_CHIEF = ["theorem6", "abstract-stable", "medad-efficient", "medad-robust", "influence-mad"]
_CHIEF += ["theorem4", "theorem8", "influence-formula", "example-uniform-phi4"]
_MOST_CORRECTIONS = 6
_ASSUMPTIONS = [
    "The paper does not give the true Cauchy parameters. We use location 0 and scale 1.",
    "It does not define three of its estimators. We take the joint maximum of the likelihood; "
    "the median with half the type-7 interquartile range; and the least Anderson–Darling distance.",
    "A slice's median is taken within the slice, as in the recipe of §4. A point on the edge of "
    "two slices is shared between them, so that each holds the same mass.",
    "The paper gives no number of replications for Figures 1 and 2, and no sample size for "
    "Figure 3. The design has ours.",
    "Where a claim is in words, such as “stable” or “modest”, the measure and its threshold are "
    "ours. A theorem is checked on examples, which can refute it but not prove it.",
    "Ratios have different ranges, so they are compared by their signal: the shift in a ratio's "
    f"median between two distributions, over its SD under the first, at n = {ratios.N}. For order "
    "3 the right half is stretched by 1.5. For order 4 the tails grow heavier by one step of "
    "normal, t(5), t(3), t(2), t(4/3), or from the Cauchy to t(2/3).",
    f"A simulated comparison is undecided within {SIGMAS} standard errors of its threshold, or "
    f"below {FEWEST_REPLICATIONS:,} replications. It uses at most the first {CHUNK_ROWS:,}. A Q–Q "
    "correlation covers the central 99%.",
]


def read_paper() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("paper.toml").read_text("utf-8"))


def audit(study: Study, paper: dict[str, Any]) -> Findings:
    results = Evidence(study, paper)
    stated = {name: judge_statement(results, name) for name in paper["statements"]}
    exact, simulated = table1.population_claims(results), table2.table2_claims(results)
    claims = [*stated.values(), *exact, *simulated]
    fallen = [
        name
        for name, claim in stated.items()
        if claim.verdict == "differs" and any(name in each for each in PILLARS.values())
    ]
    by_id = {claim.id: claim for claim in claims}
    headlines = [_headline(by_id[name]) for name in dict.fromkeys(fallen + _CHIEF)]
    headlines += [
        _table_headline("Table 1", "Formulas and values for seven distributions.", claims),
        _table_headline("Table 2", "The bias and MSE of four Cauchy estimators.", claims),
    ]
    return Findings(
        [answer(question, claims) for question in QUESTIONS],
        headlines,
        [Sentence(s["says"], [stated[name] for name in s["rests_on"]]) for s in paper["abstract"]],
        claims,
        [*table1.comparisons(results), table2.comparison(results, simulated)],
        ANSWER_RULES,
        _ASSUMPTIONS,
    )


def _headline(claim: Claim) -> Headline:
    we_find = claim.correction or claim.evidence
    return Headline(claim.id, claim.where, claim.claim, we_find, claim.verdict)


def _table_headline(name: str, says: str, claims: list[Claim]) -> Headline:
    own = [claim for claim in claims if claim.where.startswith(name)]
    truths: list[Truth] = [c.verdict == "holds" for c in own if c.verdict in ("holds", *FAULTS)]
    if len(own) - len(truths) > truths.count(False):  # more entries are open than are wrong
        truths.append(None)
    corrections = [claim.correction for claim in own if claim.correction]
    if len(corrections) > _MOST_CORRECTIONS:
        corrections[_MOST_CORRECTIONS:] = ["The table has the rest."]
    we_find = " ".join([count_verdicts(own, "distinct entries"), *corrections])
    return Headline(name, name, says, we_find, verdict(truths))


def write_audit(study: Study) -> None:
    findings = audit(study, read_paper())
    rows = [
        {
            "id": each.id,
            "where": each.where,
            "claim": each.claim + f" [computed: {each.quantity}]" * bool(each.quantity),
            "printed": _as_number(each.printed),
            "computed": each.computed,
            "mcse": each.mcse,
            "verdict": each.verdict,
            "question": each.question,
            "severity": each.severity,
            "correction": each.correction,
        }
        for each in findings.claims
    ]
    write_text(CLAIMS, to_csv(rows, 6))
    write_text(AUDIT, json.dumps(asdict(findings)))


def _as_number(printed: str) -> float | str:
    try:
        return float(printed.replace("−", "-"))
    except ValueError:
        return printed
