"""What an audit hands to the report."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, get_args

from madmoments.report.labels import join_with_and

Verdict = Literal["holds", "holds in part", "differs", "undecided", "not run"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
FAULTS: tuple[Verdict, ...] = ("holds in part", "differs")


@dataclass(frozen=True)
class Claim:
    id: str
    question: str  # the one answer that it counts towards, or "Remarks"
    where: str
    claim: str
    printed: str
    verdict: Verdict
    rule: str
    computed: float = float("nan")
    mcse: float = float("nan")
    quantity: str = ""  # what `computed` is, where that is not the printed quantity
    evidence: str = ""
    severity: str = ""  # this and the correction are empty unless the verdict is in FAULTS
    correction: str = ""


@dataclass(frozen=True)
class Answer:
    question: str
    asks: str
    word: Literal["yes", "mostly", "no", "cannot tell"]
    counts: str

    @property
    def line(self) -> str:
        return f"{self.question}: {self.word}. {self.counts}"


@dataclass(frozen=True)
class Headline:
    anchor: str  # a claim's id, or a table's
    where: str
    says: str
    we_find: str
    verdict: Verdict


@dataclass(frozen=True)
class Sentence:
    says: str
    claims: list[Claim]


@dataclass(frozen=True)
class Cell:
    texts: list[str]  # the printed value, then ours
    verdict: Verdict = "holds"


@dataclass(frozen=True)
class Comparison:
    """A table in the paper's layout, with what it prints beside what we compute."""

    name: str  # as the paper calls it, such as "Table 2"
    title: str
    header: list[str]
    key: list[str]  # what the texts of a cell are, where all cells are alike
    rows: list[tuple[list[str], list[Cell]]]  # each row's labels, and its cells
    note: str


@dataclass(frozen=True)
class Findings:
    answers: list[Answer]
    headlines: list[Headline]
    abstract: list[Sentence]
    claims: list[Claim]
    tables: list[Comparison]
    rules: list[str]  # of the answers
    assumptions: list[str]


def count_verdicts(claims: list[Claim], things: str) -> str:
    """Such as "Of 9 claims, 7 hold, 1 holds in part and 1 differs."."""
    counts = Counter(claim.verdict for claim in claims)
    one = {"undecided": "is undecided", "not run": "was not run"}
    many = {"holds": "hold", "holds in part": "hold in part", "differs": "differ"}
    many |= {"undecided": "are undecided", "not run": "were not run"}
    parts = [
        f"{counts[each]} {many[each] if counts[each] > 1 else one.get(each, each)}"
        for each in VERDICTS
        if counts[each]
    ]
    return f"Of {len(claims)} {things}, {join_with_and(parts)}."
