"""Runs every check, gathers the verdicts, and writes them for the report and as claims.csv.

The pipeline calls `write_audit` once all the experiments have their summaries.
"""

import json
from dataclasses import asdict

# Importing a module of checks registers its rules.
from madmoments.audit import estimators, influence, outliers, ratios, table1, table2, theorems  # noqa: F401
from madmoments.audit.answers import ANSWER_RULES, QUESTIONS, answer
from madmoments.audit.evidence import Evidence
from madmoments.audit.paper import Paper, read_paper
from madmoments.audit.verdicts import (
    DECISIVE_ERRORS,
    FEWEST_REPLICATIONS,
    Decision,
    judge_statement,
    verdict,
)
from madmoments.output.atomic import write_text
from madmoments.output.spreadsheet import to_csv
from madmoments.report.findings import (
    FAULTS,
    AbstractSentence,
    Claim,
    Findings,
    Headline,
    count_verdicts,
)
from madmoments.study.design import Study
from madmoments.study.files import AUDIT, CLAIMS
from madmoments.study.store.parquet import CHUNK_ROWS

# The claims that the top of the report shows, whatever their verdicts.
_HEADLINE_CLAIMS = [
    "theorem6",
    "abstract-stable",
    "medad-efficient",
    "medad-robust",
    "influence-mad",
    "theorem4",
    "theorem8",
    "influence-formula",
    "example-uniform-phi4",
]
_MOST_CORRECTIONS = 6  # in the headline of one table
_CSV_DIGITS = 6
_ASSUMPTIONS = [
    "The paper does not give the true Cauchy parameters. We use location 0 and scale 1.",
    "The paper does not define three of its estimators. For the MLE we take the joint maximum of "
    "the likelihood. For the quantile estimator we take the median and half the interquartile "
    "range, with R's default (type 7) quantiles. For MGOF we minimise the Anderson–Darling "
    "distance.",
    "A slice's median is taken within the slice, as in the steps of §4. A point on the edge of "
    "two slices is shared between them, so that each holds the same mass.",
    "The paper gives no number of replications for Figures 1 and 2, and no sample size for "
    "Figure 3. Ours are listed with the design of each experiment.",
    "Where a claim is in words, such as “stable” or “modest”, the measure and its threshold are "
    "ours. A theorem is checked on examples, which can refute it but not prove it.",
    "The ratios have different ranges, so their standard deviations do not show which is best. We "
    "change the shape of the distribution, and measure how far the median of a ratio's estimates "
    f"moves, in units of its standard deviation before the change, at n = {ratios.SAMPLE_SIZE}. "
    "For skewness we stretch the right half by 1.5. For tail weight we take one step along the "
    "normal, t(5), t(3), t(2) and t(4/3) distributions, or from the Cauchy to t(2/3). Here t(ν) is "
    "Student's t with ν degrees of freedom.",
    outliers.DESIGN,
    f"A simulated comparison is undecided if it lies within {DECISIVE_ERRORS} Monte Carlo standard "
    f"errors of its threshold, or has fewer than {FEWEST_REPLICATIONS:,} replications. It uses at "
    f"most the first {CHUNK_ROWS:,} replications of an experiment. A Q–Q correlation covers the "
    "central 99% of the estimates.",
]


def audit(study: Study, paper: Paper) -> Findings:
    """Judge every claim of the paper, from the study's results in the working folder."""
    evidence = Evidence(study, paper)
    statements = {name: judge_statement(evidence, name) for name in paper.statements}
    population_claims = table1.population_claims(evidence)
    table2_claims = table2.table2_claims(evidence)
    claims = [*statements.values(), *population_claims, *table2_claims]

    abstract = []
    for sentence in paper.abstract:
        supporting = [statements[name] for name in sentence.rests_on]
        abstract.append(AbstractSentence(sentence.says, supporting))
    return Findings(
        answers=[answer(question, claims) for question in QUESTIONS],
        headlines=_headlines(claims),
        abstract=abstract,
        claims=claims,
        tables=[*table1.comparisons(evidence), table2.comparison(evidence, table2_claims)],
        rules=ANSWER_RULES,
        assumptions=_ASSUMPTIONS,
    )


def _headlines(claims: list[Claim]) -> list[Headline]:
    """Choose the top of the report: false essential claims, the fixed list, then the tables."""
    false_essentials = [
        claim.id for claim in claims if claim.verdict == "differs" and _is_essential_alone(claim)
    ]
    claims_by_id = {claim.id: claim for claim in claims}
    headlines = []
    for claim_id in dict.fromkeys(false_essentials + _HEADLINE_CLAIMS):
        claim = claims_by_id[claim_id]
        we_find = claim.correction or claim.evidence
        headlines.append(Headline(claim.id, claim.where, claim.claim, we_find, claim.verdict))
    return [
        *headlines,
        _table_headline(
            "Table 1", "The table gives the MAD moments of seven distributions.", claims
        ),
        _table_headline(
            "Table 2",
            "The table gives the simulated bias and MSE of four Cauchy estimators.",
            claims,
        ),
    ]


def _is_essential_alone(claim: Claim) -> bool:
    """Say whether the claim is a whole essential group, so that it can turn an answer to "no"."""
    return any(claim.id in question.essential_groups for question in QUESTIONS.values())


def _table_headline(name: str, says: str, claims: list[Claim]) -> Headline:
    """Sum up the claims of one of the paper's tables as a single headline."""
    entries = [claim for claim in claims if claim.where.startswith(name)]
    decisions: list[Decision] = [
        entry.verdict == "holds" for entry in entries if entry.verdict in ("holds", *FAULTS)
    ]
    # Open entries count as an undecided case only if they outnumber the wrong entries.
    open_entries = len(entries) - len(decisions)
    if open_entries > decisions.count(False):
        decisions.append(None)
    # A joint test speaks for the whole table, so its finding comes before those on single entries.
    joint_tests_first = sorted(entries, key=lambda entry: "-joint-" not in entry.id)
    corrections = [entry.correction for entry in joint_tests_first if entry.correction]
    if len(corrections) > _MOST_CORRECTIONS:
        corrections[_MOST_CORRECTIONS:] = ["The full table below shows the other corrections."]
    we_find = " ".join([*corrections, count_verdicts(entries, "checks of this table")])
    return Headline(anchor=name, where=name, says=says, we_find=we_find, verdict=verdict(decisions))


def write_audit(study: Study) -> None:
    """Audit the paper, and write the claims as CSV for users and as JSON for the report."""
    findings = audit(study, read_paper())
    write_text(CLAIMS, to_csv([_csv_row(claim) for claim in findings.claims], _CSV_DIGITS))
    write_text(AUDIT, json.dumps(asdict(findings)))


def _csv_row(claim: Claim) -> dict[str, str | float]:
    text = claim.claim
    if claim.quantity:
        text += f" [computed: {claim.quantity}]"
    return {
        "id": claim.id,
        "where": claim.where,
        "claim": text,
        "printed": _number_if_possible(claim.printed),
        "computed": claim.computed,
        "mcse": claim.mcse,
        "verdict": claim.verdict,
        "question": claim.question,
        "severity": claim.severity,
        "correction": claim.correction,
    }


def _number_if_possible(printed: str) -> float | str:
    try:
        return float(printed.replace("−", "-"))
    except ValueError:
        return printed
