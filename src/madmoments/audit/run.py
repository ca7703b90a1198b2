"""Runs every check, and writes the verdicts."""

import json
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from madmoments.audit import estimators, influence, ratios, table2, theorems, values
from madmoments.audit.results import Results
from madmoments.audit.verdicts import FEWEST_REPLICATIONS
from madmoments.output.atomic import write_text
from madmoments.output.spreadsheet import to_csv
from madmoments.report.findings import Claim, Findings, Topic
from madmoments.study.design import Study
from madmoments.study.files import AUDIT, CLAIMS
from madmoments.study.store.parquet import CHUNK_ROWS

_ASSUMPTIONS = [
    "The paper does not give the true Cauchy parameters. We use location 0 and scale 1.",
    "It does not define three of its estimators. We take the joint maximum of the likelihood; "
    "the median with half the type-7 interquartile range; and the least Anderson–Darling distance.",
    "Table 2 has five rows for four estimators. We compare its second row with the quantile "
    "estimator, for the reasons shown beside the table.",
    "A slice's median is taken within the slice, as in the recipe of §4.",
    "A point on the edge of two sample slices is shared between them, so that each holds the same "
    "mass. The config's `slices: literal` cuts at sample quantiles instead.",
    "The paper gives no number of replications for Figures 1 and 2, and no sample size for "
    "Figure 3. The design below has ours.",
    "Where a claim is in words, such as “stable” or “modest”, the measure and its threshold are "
    "ours. Each rule states them.",
    "A Q–Q correlation covers the quantiles from 0.5% to 99.5%, so that no single wild "
    "replication decides it.",
    f"A simulated claim is undecided below {FEWEST_REPLICATIONS:,} replications. Q–Q correlations "
    f"and paired comparisons use at most the first {CHUNK_ROWS:,}.",
    "A theorem is checked on examples. That can find a fault, but it is not a proof.",
]


def read_paper() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("paper.toml").read_text("utf-8"))


def audit(study: Study, paper: dict[str, Any]) -> Findings:
    results = Results(study, paper)
    robustness = values.breakdown_claims(results) + influence.STATEMENTS.claims(results)
    topics = [
        Topic("The four estimators", estimators.STATEMENTS.claims(results)),
        Topic("Table 2: its rows", table2.row_claims(results)),
        Topic("Table 2: its cells", table2.cell_claims(results), is_folded=True),
        Topic("Table 1 and the examples", values.population_claims(results)),
        Topic("Theorems and definitions", theorems.STATEMENTS.claims(results)),
        Topic("Breakdown, influence and Figure 3", robustness),
        Topic("Figures 1 and 2", ratios.STATEMENTS.claims(results)),
    ]
    answer = _answer([claim for topic in topics for claim in topic.claims])
    return Findings(answer, topics, table2.sheets(results), _ASSUMPTIONS)


def _answer(claims: list[Claim]) -> str:
    main = {claim.verdict for claim in claims if claim.weight == "main"}
    if main & {"differs", "holds in part"}:
        return "Not fully. In this run, part of the paper's main result does not hold."
    if main != {"holds"}:
        return "This run cannot tell: part of the main result is undecided or was not run."
    if any(claim.verdict in ("differs", "holds in part") for claim in claims):
        return "Yes. The paper's main result stands; some formulas and remarks need correcting."
    return "Yes. Nothing that was checked differs from the paper."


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
