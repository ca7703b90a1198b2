"""What an audit hands to the report."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, get_args

from madmoments.output.sheet import Sheet

Verdict = Literal["holds", "holds in part", "differs", "undecided", "not run"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


@dataclass(frozen=True)
class Claim:
    id: str
    where: str
    claim: str
    printed: str
    verdict: Verdict
    rule: str
    computed: float = float("nan")
    mcse: float = float("nan")
    quantity: str = ""  # what `computed` is, where that is not the printed quantity
    evidence: str = ""
    weight: str = ""  # "main" and "notable" claims are on the first screen


@dataclass(frozen=True)
class Topic:
    title: str
    claims: list[Claim]
    is_folded: bool = False


@dataclass(frozen=True)
class Findings:
    answer: str
    topics: list[Topic]
    sheets: list[Sheet]
    assumptions: list[str]

    @property
    def claims(self) -> list[Claim]:
        return [claim for topic in self.topics for claim in topic.claims]

    @property
    def tally(self) -> str:
        counts = Counter(claim.verdict for claim in self.claims)
        words = {"holds": "hold", "holds in part": "hold in part", "differs": "differ"}
        parts = [
            f"{counts[each]} {words.get(each, each) if counts[each] > 1 else each}"
            for each in VERDICTS
            if counts[each]
        ]
        return f"Of {len(self.claims)} claims, {', '.join(parts)}."
