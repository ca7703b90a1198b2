"""Word the opening of the audit's report: what holds, what does not, and what to correct.

Nothing here knows a result. Each sentence is chosen by the verdicts, or is taken from a claim, so
the opening stays true when a verdict changes.
"""

import re
from typing import NamedTuple

from madmoments.report.findings import FAULTS, Claim, Findings
from madmoments.report.labels import join_with_and

_MOST_CORRECTIONS = 10  # under one answer, so that the opening fits on a screen
# A full stop ends a sentence if a space follows it, and then anything but a digit or a to z.
_SENTENCE_END = re.compile(r"(?<=\.) (?![a-z\d])")


class Correction(NamedTuple):
    """A claim that is wrong in whole or in part, with one sentence on what is true instead."""

    claim: Claim
    sentence: str


class Corrections(NamedTuple):
    """The corrections that stand under one of the three answers."""

    shown: list[Correction]
    left_out: int


def what_holds(findings: Findings) -> str:
    """Name the theorems that hold, and repeat the conclusions that hold."""
    theorems = []
    for claim in _select(findings, "Theory", "holds"):
        if numbered := re.fullmatch(r"theorem(\d+)", claim.id):
            theorems.append(numbered[1])
    sentences = []
    if len(theorems) == 1:
        sentences.append(f"Theorem {theorems[0]} passes our checks.")
    elif theorems:
        sentences.append(f"Theorems {join_with_and(theorems)} pass our checks.")
    sentences += [claim.claim for claim in _select(findings, "Conclusions", "holds")]
    return " ".join(sentences) or "We could confirm no theorem and no conclusion."


def what_does_not_hold(findings: Findings) -> str:
    """Say which conclusions are false or go too far, and how many claims are still open."""
    sentences = []
    for claim in _select(findings, "Conclusions", "differs"):
        sentences.append(f"The conclusion “{claim.claim.removesuffix('.')}” is false.")
    overstated = len(_select(findings, "Conclusions", "holds in part"))
    if overstated == 1:
        sentences.append("One conclusion holds only in part.")
    elif overstated:
        sentences.append(f"Of the conclusions, {overstated} hold only in part.")
    if not sentences:
        sentences.append("We found no fault in the conclusions.")

    open_claims = [each for each in findings.claims if each.verdict in ("undecided", "not run")]
    if open_claims:
        sentences.append(f"This run leaves {len(open_claims)} of all the claims unsettled.")
    return " ".join(sentences)


def what_to_correct(findings: Findings) -> str:
    """Say what the author should do, by the kinds of claim that have a fault."""
    requests = []
    if _select(findings, "Conclusions", "differs"):
        requests.append("withdraw what is false")
    if _select(findings, "Conclusions", "holds in part"):
        requests.append("qualify what holds in part")
    if _select(findings, "Theory", *FAULTS):
        requests.append("amend the theory")
    if wrong_numbers := _select(findings, "Numbers", *FAULTS):
        places = sorted(claim.where.partition(",")[0] for claim in wrong_numbers)
        requests.append(f"recheck the entries of {join_with_and(places)}")

    sentences = []
    if requests:
        sentences.append(f"The author should {', '.join(requests)}, as listed below.")
    if remarks := _select(findings, "Remarks", *FAULTS):
        sentences.append(f"Our remarks, further down, question {len(remarks)} more of the claims.")
    return " ".join(sentences) or "We found nothing to correct."


def corrections(findings: Findings, question: str) -> Corrections:
    """Return the corrections under one answer, with the false claims first."""
    faults = _select(findings, question, "differs") + _select(findings, question, "holds in part")
    shown = []
    for claim in faults[:_MOST_CORRECTIONS]:
        first_sentence = _SENTENCE_END.split(claim.correction)[0]
        shown.append(Correction(claim, first_sentence))
    return Corrections(shown, left_out=len(faults) - len(shown))


def _select(findings: Findings, question: str, *verdicts: str) -> list[Claim]:
    """Return the claims that count towards the question and have one of the verdicts."""
    return [
        claim
        for claim in findings.claims
        if claim.question == question and claim.verdict in verdicts
    ]
