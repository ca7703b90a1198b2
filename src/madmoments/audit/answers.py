"""Turns the verdicts on single claims into three overall answers: does the paper reproduce?

The three questions concern the paper's numbers, its theory and its conclusions. A share of claims
alone would let many small successes hide one failure that matters. Each question therefore also
has essential groups of claims, and the answer is "no" if any one group fails.
`ANSWER_RULES` states the rules in full.
"""

from fnmatch import fnmatch
from typing import NamedTuple

from madmoments.report.findings import FAULTS, Answer, Claim, Verdict, count_verdicts
from madmoments.report.labels import join_with_and


class Question(NamedTuple):
    """One of the three things that the audit answers."""

    asks: str
    counted_as: str  # the plural noun for its claims, as in "Of 9 claims, 7 hold"
    # Each shell-style pattern matches the ids of one essential group of claims.
    essential_groups: list[str]


QUESTIONS = {
    "Numbers": Question(
        asks="Do the tables and worked examples come out as printed?",
        counted_as="checks of printed entries",
        essential_groups=[
            "table1-*",
            "example-*",
            *(f"table2-row{row}-loc-*" for row in range(1, 6)),
            *(f"table2-row{row}-scale-*" for row in range(1, 6)),
        ],
    ),
    "Theory": Question(
        asks="Do the theorems and formulas hold as stated?",
        counted_as="theorems and formulas",
        essential_groups=[*(f"theorem{number}" for number in range(1, 9)), "breakdown"],
    ),
    "Conclusions": Question(
        asks="Do the claims of the abstract and of §7 follow?",
        counted_as="claims",
        essential_groups=[
            # The abstract restates these five. They are counted under Theory alone, but they are
            # essential to both answers.
            "theorem1",
            "theorem5",
            "theorem6",
            "theorem8",
            "breakdown",
            # These five are counted here.
            "influence-medad",
            "abstract-stable",
            "mle-best",
            "medad-efficient",
            "medad-robust",
        ],
    ),
}
ANSWER_RULES = [
    "The answer is “yes” if every claim under the question holds, and so does every claim that is "
    "essential to it.",
    "The answer is “no” if at most half of the claims hold, where a claim that holds in part "
    "counts as a half. It is also “no” if one essential claim is false, or if at least half of an "
    "essential group of printed entries are wrong.",
    "The answer is “mostly” if it is neither “yes” nor “no”.",
    "The answer is “cannot tell” if the claims that are undecided or were not run could change it.",
    "For the numbers, the essential groups are Table 1, the worked examples, and each estimator's "
    "six entries for one parameter in Table 2. For the theory, the essential claims are the eight "
    "theorems and the breakdown points. For the conclusions, they are Theorems 1, 5, 6 and 8, the "
    "breakdown points, the MLE's lead on clean data, and MedAD's bounded influence, stability, "
    "efficiency and robustness.",
    "The choice of essential claims is ours. For example, we count the claim that MAD moments have "
    "bounded influence, but we do not treat it as essential.",
]
# How much of a claim counts as holding. A verdict that is not listed leaves the claim open.
_CREDIT: dict[Verdict, float] = {"holds": 1, "holds in part": 0.5, "differs": 0}


def answer(question: str, claims: list[Claim]) -> Answer:
    """Answer the question of this name, given the judged claims of all the questions."""
    asks = QUESTIONS[question].asks
    counted = [claim for claim in claims if claim.question == question]
    counts = count_verdicts(counted, QUESTIONS[question].counted_as)
    groups = _essential_groups(question, claims)
    essential = [claim for group in groups for claim in group]

    # We answer only where the open claims could not change the answer, whichever way they went.
    if not _is_better_than_no(counted, groups, if_open="holds"):
        return Answer(question, asks, "no", counts + _cause_elsewhere(question, essential))
    if _is_better_than_no(counted, groups, if_open="differs"):
        verdicts = {claim.verdict for claim in counted + essential}
        if verdicts == {"holds"}:
            return Answer(question, asks, "yes", counts)
        if verdicts.intersection(FAULTS):
            return Answer(question, asks, "mostly", counts)
    return Answer(question, asks, "cannot tell", counts)


def _essential_groups(question: str, claims: list[Claim]) -> list[list[Claim]]:
    """Return the claims of each of the question's essential groups, without the empty groups."""
    groups = []
    for pattern in QUESTIONS[question].essential_groups:
        group = [claim for claim in claims if fnmatch(claim.id, pattern)]
        if group:
            groups.append(group)
    return groups


def _is_better_than_no(counted: list[Claim], groups: list[list[Claim]], if_open: Verdict) -> bool:
    """Say whether the answer escapes "no" when every open claim gets the verdict `if_open`.

    It does if under half of each essential group differ, and over half of the counted claims hold.
    """

    def verdict_of(claim: Claim) -> Verdict:
        return claim.verdict if claim.verdict in _CREDIT else if_open

    for group in groups:
        differing = sum(verdict_of(claim) == "differs" for claim in group)
        if differing >= len(group) / 2:
            return False
    holding = sum(_CREDIT[verdict_of(claim)] for claim in counted)
    return holding > len(counted) / 2


def _cause_elsewhere(question: str, essential: list[Claim]) -> str:
    """Name the false essential claims that another question counts, to explain a "no"."""
    places = [
        claim.where
        for claim in essential
        if claim.question != question and claim.verdict == "differs"
    ]
    if not places:
        return ""
    return f" The claims rest on {join_with_and(places)}, which we find false."
