"""The records that the audit of Elamir's paper hands to the report.

The audit builds one `Findings` and stores it as JSON, and `templates/audit.html` shows it. The
records live here because the audit may import the report, but the report may not import the audit.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, get_args

from madmoments.report.labels import join_with_and

# A claim is "undecided" if Monte Carlo error could change its verdict, and "not run" if no
# experiment computes what its check needs.
Verdict = Literal["holds", "holds in part", "differs", "undecided", "not run"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
FAULTS: tuple[Verdict, ...] = ("holds in part", "differs")  # the verdicts that need a correction

# Each verdict as the predicate of a sentence about one claim, and about several.
_PREDICATES: dict[Verdict, tuple[str, str]] = {
    "holds": ("holds", "hold"),
    "holds in part": ("holds in part", "hold in part"),
    "differs": ("differs", "differ"),
    "undecided": ("is undecided", "are undecided"),
    "not run": ("was not run", "were not run"),
}


@dataclass(frozen=True)
class Claim:
    """Something that the paper prints or asserts, with our verdict on it."""

    id: str
    question: str  # the one answer that it counts towards, or "Remarks" for none
    where: str  # the place in the paper
    claim: str  # the assertion, in our words
    printed: str  # the paper's own key words or number
    verdict: Verdict
    rule: str  # the condition under which the claim holds, in words
    computed: float = float("nan")  # the one number that best sums up what we found
    mcse: float = float("nan")  # the Monte Carlo standard error of `computed`
    quantity: str = ""  # what `computed` is, where that is not the printed quantity
    evidence: str = ""  # what we found, in words
    # The last two are empty unless the verdict is in FAULTS.
    severity: str = ""  # such as "misprint"; docs/differences.md lists the kinds
    correction: str = ""  # what is true instead


@dataclass(frozen=True)
class Answer:
    """Whether one part of the paper reproduces."""

    question: str  # the part: "Numbers", "Theory" or "Conclusions"
    asks: str  # the question as a sentence
    word: Literal["yes", "mostly", "no", "cannot tell"]
    counts: str  # how many claims got each verdict, in words

    @property
    def line(self) -> str:
        """The answer as one line for the terminal."""
        return f"{self.question}: {self.word}. {self.counts}"


@dataclass(frozen=True)
class Headline:
    """A claim or a whole table, as the top of the report shows it."""

    anchor: str  # what the headline links to: a claim's id, or a table's name
    where: str  # the place in the paper
    says: str  # what the paper says
    we_find: str
    verdict: Verdict


@dataclass(frozen=True)
class AbstractSentence:
    """A sentence of the paper's abstract in our words, with the claims that it rests on."""

    says: str
    claims: list[Claim]


@dataclass(frozen=True)
class ComparisonCell:
    """One cell of a `Comparison`. The report shades it unless it holds."""

    texts: list[str]  # the printed value, then any of ours
    verdict: Verdict = "holds"


@dataclass(frozen=True)
class Comparison:
    """A table in the paper's layout, with what it prints beside what we compute."""

    name: str  # as the paper calls it, such as "Table 2"
    title: str
    header: list[str]
    key: list[str]  # a name for each text of a cell; empty unless all cells are alike
    rows: list[tuple[list[str], list[ComparisonCell]]]  # each row's labels, and its cells
    note: str


@dataclass(frozen=True)
class Findings:
    """Everything that the audit found."""

    answers: list[Answer]
    headlines: list[Headline]
    abstract: list[AbstractSentence]
    claims: list[Claim]
    tables: list[Comparison]
    rules: list[str]  # how the verdicts become the answers, in words
    assumptions: list[str]  # the choices that we made where the paper is silent


def count_verdicts(claims: list[Claim], plural_noun: str) -> str:
    """Return a sentence such as "Of 9 claims, 7 hold, 1 holds in part and 1 differs"."""
    counts = Counter(claim.verdict for claim in claims)
    clauses = []
    for verdict in VERDICTS:
        singular, plural = _PREDICATES[verdict]
        if counts[verdict] == 1:
            clauses.append(f"1 {singular}")
        elif counts[verdict] > 1:
            clauses.append(f"{counts[verdict]} {plural}")
    return f"Of {len(claims)} {plural_noun}, {join_with_and(clauses)}."
