"""How verdicts become the three answers."""

from fnmatch import fnmatch

from madmoments.report.findings import Answer, Claim, Verdict, count_verdicts
from madmoments.report.labels import join_with_and

# What each question asks, and what it counts.
QUESTIONS = {
    "Numbers": ("Do the tables and worked examples come out as printed?", "distinct entries"),
    "Theory": ("Do the theorems and formulas hold as stated?", "theorems and formulas"),
    "Conclusions": ("Do the claims of the abstract and of §7 follow?", "claims"),
}
# What an answer cannot do without, as patterns of ids. The abstract restates some theorems: those
# are counted under Theory alone, but are pillars of both.
PILLARS = {
    "Numbers": ["table1-*", "example-*"]
    + [f"table2-row{row}-{each}-*" for row in range(1, 6) for each in ("loc", "scale")],
    "Theory": [f"theorem{number}" for number in range(1, 9)] + ["breakdown"],
    "Conclusions": [
        *("theorem1", "theorem5", "theorem6", "theorem8", "breakdown", "influence-medad"),
        *("abstract-stable", "mle-best", "medad-efficient", "medad-robust"),
    ],
}
ANSWER_RULES = [
    "yes: every claim holds, those in its pillars too.",
    "no: half of the claims or fewer hold, where one that holds in part counts as a half; or half "
    "or more of the claims in one pillar differ. The pillars of Numbers are Table 1, the examples, "
    "and each estimator's six cells for one parameter in Table 2. Those of Theory are each "
    "numbered theorem and the breakdown points. Those of Conclusions are Theorems 1, 5, 6 and 8, "
    "the breakdown points, the MLE's lead on clean data, and MedAD's bounded influence, stability, "
    "efficiency and robustness. The choice of pillars is ours: the MAD moments' bounded influence, "
    "for one, is counted but is no pillar.",
    "mostly: anything between.",
    "cannot tell: the claims that are undecided or were not run could change the answer.",
]
_CREDIT = {"holds": 1, "holds in part": 0.5, "differs": 0}


def answer(question: str, claims: list[Claim]) -> Answer:
    asks, things = QUESTIONS[question]
    counts = count_verdicts([claim for claim in claims if claim.question == question], things)
    pillars = [claim for pillar in _pillars(question, claims) for claim in pillar]
    found = {claim.verdict for claim in claims if claim.question == question or claim in pillars}
    if not _stands(question, claims, "holds"):
        return Answer(question, asks, "no", counts + _fallen_elsewhere(question, pillars))
    if _stands(question, claims, "differs"):
        if found == {"holds"}:
            return Answer(question, asks, "yes", counts)
        if found & {"holds in part", "differs"}:
            return Answer(question, asks, "mostly", counts)
    return Answer(question, asks, "cannot tell", counts)


def _pillars(question: str, claims: list[Claim]) -> list[list[Claim]]:
    return [[claim for claim in claims if fnmatch(claim.id, each)] for each in PILLARS[question]]


def _fallen_elsewhere(question: str, pillars: list[Claim]) -> str:
    """The cause of a "no" that the question's own counts do not show."""
    places = [c.where for c in pillars if c.question != question and c.verdict == "differs"]
    return f" They rest on {join_with_and(places)}, which we find false." if places else ""


def _stands(question: str, claims: list[Claim], unknown: Verdict) -> bool:
    """Whether the answer is better than no, if the open claims all took the verdict `unknown`."""
    found = {claim.id: claim.verdict if claim.verdict in _CREDIT else unknown for claim in claims}
    for pillar in _pillars(question, claims):
        if pillar and 2 * sum(found[claim.id] == "differs" for claim in pillar) >= len(pillar):
            return False
    credits = [_CREDIT[found[claim.id]] for claim in claims if claim.question == question]
    return 2 * sum(credits) > len(credits)
