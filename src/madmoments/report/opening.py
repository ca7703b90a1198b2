"""Word the opening of the audit's report: what holds, what does not, and what to correct.

Nothing here knows a result. Each sentence is chosen by the verdicts, or is taken from a claim, so
the opening stays true when a verdict changes.
"""

import re
import textwrap
from typing import NamedTuple

from madmoments.report.findings import FAULTS, Claim, Findings
from madmoments.report.labels import join_with_and

# The room under each of the three answers, on a screen of 1280 × 800 pixels.
_COLUMN_CHARACTERS = 56
_COLUMN_LINES = 23
_MOST_SENTENCES = 3  # of one correction
_TABLE2_CELL = re.compile(r"table2-.*-n\d+")  # matches the id of a single bias or MSE
# The evidence on a theorem has these words if the audit notes a fault in its proof.
FAULTY_PROOF = "The proof needs mending"
# For these claims the audit's rule asks less than a reader would assume from the claim's words.
_NARROW_SENSES = {
    "abstract-efficient": ", in the weak sense that they detect shape better than MedAD ratios"
}
# A full stop ends a sentence if a space follows it, and then anything but a digit or a to z.
_SENTENCE_END = re.compile(r"(?<=\.) (?![a-z\d])")


class Correction(NamedTuple):
    """A claim that is wrong in whole or in part, with what is true instead."""

    claim: Claim
    text: str  # the claim's correction, or its first sentences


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
        sentences.append(f"The statement of Theorem {theorems[0]} passes our checks.")
    elif theorems:
        sentences.append(f"The statements of Theorems {join_with_and(theorems)} pass our checks.")
    for claim in _select(findings, "Conclusions", "holds"):
        sentences.append(claim.claim.removesuffix(".") + _NARROW_SENSES.get(claim.id, "") + ".")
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
        sentences.append(f"There are {overstated} conclusions that hold only in part.")
    if not sentences:
        sentences.append("We found no fault in the conclusions.")

    open_claims = [each for each in findings.claims if each.verdict in ("undecided", "not run")]
    if open_claims:
        sentences.append(f"We could not settle {len(open_claims)} of the claims that we list.")
    return " ".join(sentences)


def what_to_correct(findings: Findings) -> str:
    """Say what the author should do, by the kinds of claim that have a fault."""
    requests = []
    if false := _select(findings, "Conclusions", "differs"):
        requests.append(f"withdraw {'the' if len(false) == 1 else 'each'} false conclusion")
    if _select(findings, "Conclusions", "holds in part"):
        requests.append("qualify each partly true conclusion")
    if _select(findings, "Theory", *FAULTS):
        requests.append("amend the theory")
    if _select(findings, "Numbers", *FAULTS):
        requests.append("recheck the numbers")

    sentences = []
    if requests:
        sentences.append(f"The author should {join_with_and(requests)}, as listed below.")
    proofs = [claim.where for claim in findings.claims if FAULTY_PROOF in claim.evidence]
    if proofs:
        sentences.append(f"The proof needs mending in {join_with_and(proofs)}.")
    if remarks := _select(findings, "Remarks", *FAULTS):
        sentences.append(f"Further down, we also correct {len(remarks)} lesser remarks.")
    return " ".join(sentences) or "We found nothing to correct."


def corrections(findings: Findings, question: str) -> Corrections:
    """Return as much of the corrections under one answer as fits in a column of the first screen.

    Each claim first gets one sentence, with the false claims first. Any room that is left goes to
    their further sentences. The single cells of Table 2 come last, and only if room remains.
    """
    faults = _select(findings, question, "differs") + _select(findings, question, "holds in part")
    cells = [claim for claim in faults if _TABLE2_CELL.fullmatch(claim.id)]
    shown: list[Correction] = []
    for claim in faults:
        first_sentence = _correction(claim, sentences=1)
        if claim not in cells and _fits([*shown, first_sentence]):
            shown.append(first_sentence)
    for sentences in range(2, _MOST_SENTENCES + 1):
        for i, (claim, _) in enumerate(shown):
            longer = _correction(claim, sentences)
            if _fits([*shown[:i], longer, *shown[i + 1 :]]):
                shown[i] = longer
    for claim in cells:
        whole = _correction(claim, _MOST_SENTENCES)
        if _fits([*shown, whole]):
            shown.append(whole)
    return Corrections(shown, left_out=len(faults) - len(shown))


def _correction(claim: Claim, sentences: int) -> Correction:
    """Take the first sentences of a correction, and quote the claim if they only refer to it."""
    text = " ".join(_SENTENCE_END.split(claim.correction)[:sentences])
    if text.startswith("The claim "):
        text = f"“{claim.claim.removesuffix('.')}” {text.removeprefix('The claim ')}"
    return Correction(claim, text)


def _fits(column: list[Correction]) -> bool:
    lines = 0
    for claim, text in column:
        lines += len(textwrap.wrap(f"{claim.where}: {text}", _COLUMN_CHARACTERS))
    return lines <= _COLUMN_LINES


def _select(findings: Findings, question: str, *verdicts: str) -> list[Claim]:
    """Return the claims that count towards the question and have one of the verdicts."""
    return [
        claim
        for claim in findings.claims
        if claim.question == question and claim.verdict in verdicts
    ]
