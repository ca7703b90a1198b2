"""Reads `paper.toml`, which records what Elamir's paper prints and claims.

The records here hold no verdicts. The checks compare them with computed values.
"""

import tomllib
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from madmoments.report.findings import Verdict

PAPER_FILE = Path(__file__).with_name("paper.toml")


class _Section(BaseModel):
    """A table of the TOML file. A misspelt key is an error."""

    model_config = ConfigDict(extra="forbid")


class Formula(NamedTuple):
    """A formula as text, and its value at the parameters of the distribution that it is for."""

    text: str
    value: float


class PrintedMoments(_Section):
    """The population moments that the paper prints for one distribution."""

    where: str  # the place in the paper, such as "Table 1"
    name: str  # the distribution's name for the reader
    at: str  # the parameters at which we evaluate formulas, in the paper's notation
    distribution: str  # scipy's name for the distribution
    parameters: dict[str, float]  # the parameters of `at`, in scipy's notation
    # What is printed for each statistic. A rounded number is text, to keep its count of digits.
    entries: dict[str, str | Formula]
    right: dict[str, Formula] = {}  # our own formula, for statistics whose printed one is wrong
    by_symmetry: list[str] = []  # statistics whose value follows from symmetry alone
    one_claim: list[str] = []  # statistics that are judged together, as a single claim


class Table2Row(_Section):
    """One estimator's line of Table 2.

    `loc` and `scale` each map "bias" and "mse" to the printed text for each sample size.
    """

    label: str  # the estimator that the paper names
    read_as: str  # the estimator that we compare the numbers with
    loc: dict[str, list[str]]
    scale: dict[str, list[str]]

    def printed(self, parameter: str, measure: str) -> list[str]:
        """Return the printed bias or MSE of "loc" or "scale", for each sample size."""
        return {"loc": self.loc, "scale": self.scale}[parameter][measure]


class Table2(_Section):
    """The paper's simulated bias and MSE of estimators of the Cauchy's location and scale."""

    replications: int
    sample_sizes: list[int]
    rows: list[Table2Row]


class Statement(_Section):
    """Something that the paper asserts, before it is judged."""

    question: str  # the overall answer that it counts towards, or "Remarks" for none
    where: str  # the place in the paper
    claim: str  # the assertion, in our words
    printed: str  # the paper's own key words or number
    severity: str  # how much it matters if the statement does not hold
    value: float | None = None  # the bound that the statement names, if it names one
    # What is true instead, by verdict. For any other verdict the check supplies the words.
    correction: dict[Verdict, str] = {}
    note: str = ""  # a remark from reading the paper, which follows the evidence of any verdict


class AbstractParaphrase(_Section):
    """A sentence of the abstract in our words, and the ids of the statements behind it."""

    says: str
    rests_on: list[str]


class Paper(_Section):
    """The whole of `paper.toml`."""

    values: dict[str, PrintedMoments]  # by an id such as "table1-normal" or "example-uniform"
    breakdown: dict[str, str]  # each statistic's printed breakdown point, such as "1/4"
    table2: Table2
    statements: dict[str, Statement]  # by id
    abstract: list[AbstractParaphrase]


def read_paper() -> Paper:
    """Read and validate the `paper.toml` that lies beside this module."""
    return Paper.model_validate(tomllib.loads(PAPER_FILE.read_text("utf-8")))
