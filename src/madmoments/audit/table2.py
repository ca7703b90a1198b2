"""Table 2: each printed cell against our long run, which this run must bear out."""

import csv
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from madmoments.audit.estimators import FOUR, PARAMETERS
from madmoments.audit.evidence import Evidence, NotRunError
from madmoments.audit.verdicts import Outcome, exceeds, judge, rounding
from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.report.findings import Cell, Claim, Comparison
from madmoments.report.labels import symbol

LONG_RUN = Path(__file__).with_name("long_run")
_MEASURES = {"bias": "bias", "mse": "MSE"}
_DEPARTS = 6  # standard errors of this run, past which the long run is not of the same estimator
_CLEARLY_BETTER = 4  # in χ²: a likelihood ratio of e² ≈ 7


class Printed(NamedTuple):
    row: int  # from 1
    method: str  # the estimator that we read the row as
    parameter: str
    n: int
    measure: str
    text: str

    @property
    def id(self) -> str:
        return f"table2-row{self.row}-{self.parameter}-{self.measure}-n{self.n}"

    @property
    def shown(self) -> str:
        return self.text.replace("-", "−")

    @property
    def title(self) -> str:
        estimate = f"{METHOD_TITLES[self.method]} {symbol(self.parameter)}"
        return f"The {_MEASURES[self.measure]} of the {estimate} at n = {self.n}"

    @property
    def content(self) -> "Printed":
        """Equal for cells that repeat each other. Two of the estimators share the median."""
        is_median = self.parameter == "loc" and self.method in ("medad", "quantile")
        return self._replace(row=0, method="medad" if is_median else self.method)


class Reference(NamedTuple):
    value: float
    sd: float  # of one replication's term
    replications: int


@cache
def long_run() -> dict[tuple[str, str, int, str], Reference]:
    found = {}
    with (LONG_RUN / "whole.csv").open(encoding="utf-8", newline="") as stream:
        for row, measure in product(csv.DictReader(stream), _MEASURES):
            count = int(row["replications"])
            found[row["method"], row["parameter"], int(row["n"]), measure] = Reference(
                float(row[measure]), float(row[f"{measure}_mcse"]) * count**0.5, count
            )
    return found


def _reference(cell: Printed) -> Reference:
    return long_run()[cell.method, cell.parameter, cell.n, cell.measure]


def _printed(results: Evidence) -> list[Printed]:
    """In the paper's order, line by line."""
    table = results.paper["table2"]
    return [
        Printed(i, row["read_as"], parameter, n, measure, row[parameter][measure][column])
        for parameter in PARAMETERS
        for i, row in enumerate(table["rows"], 1)
        for column, n in enumerate(table["sample_sizes"])
        for measure in _MEASURES
    ]


def _distinct(results: Evidence) -> dict[Printed, Printed]:
    return {cell.content: cell for cell in _printed(results)}


def _limit(results: Evidence) -> float:
    """Bonferroni's: noise alone carries some cell past it in under 5% of papers."""
    return -NormalDist().inv_cdf(0.025 / len(_distinct(results)))


def _gap(results: Evidence, cell: Printed, ours: Reference) -> float:
    """|print − ours| in the paper's standard errors, once rounding has explained what it can."""
    error = ours.sd / results.paper["table2"]["replications"] ** 0.5
    return max(abs(float(cell.text) - ours.value) - rounding(cell.text), 0) / error


def _this_run(results: Evidence, cell: Printed) -> Reference:
    row = results.find(results.scenario("cauchy", cell.n), cell.method, cell.parameter).row
    # With the long run's SD: a wild estimator's own would excuse anything.
    return Reference(row.value(cell.measure), _reference(cell).sd, row.replications - row.failures)


def _check_cell(cell: Printed, results: Evidence) -> Outcome:
    ours, run, source = _reference(cell), _this_run(results, cell), "The long run"
    if abs(run.value - ours.value) * run.replications**0.5 > _DEPARTS * ours.sd:
        ours, source = run, "This run departs from the long run, and"
    gap = _gap(results, cell, ours)
    noise = (results.paper["table2"]["replications"] / ours.replications) ** 0.5
    evidence = f"{source} gives {_decimals(ours.value)}, {gap:.1f} of the paper's standard errors"
    cases = {cell.id: exceeds(_limit(results), (gap, noise))}
    error, correction = ours.sd / ours.replications**0.5, f"{cell.title} is {_decimals(ours.value)}"
    return Outcome(
        cases, f"{evidence} away.", ours.value, error, "", f"{correction}, not {cell.shown}."
    )


def _check_label(row: int, label: str, results: Evidence) -> Outcome:
    cells = [cell for cell in _printed(results) if cell.row == row]
    misfit = {
        method: sum(_gap(results, c, _reference(c._replace(method=method))) ** 2 for c in cells)
        for method in FOUR
    }
    rival = min((method for method in FOUR if method != label), key=misfit.__getitem__)
    excess = misfit[label] - misfit[rival]
    fits = True if excess < 0 else False if excess > _CLEARLY_BETTER else None
    evidence = ", and ".join(
        f"{METHOD_TITLES[each]} gives {misfit[each]:.0f}" for each in (label, rival)
    )
    correction = f"Row {row} is the {METHOD_TITLES[rival]} estimator, not {METHOD_TITLES[label]}."
    quantity = "sum of squared gaps"
    return Outcome({label: fits}, f"{evidence}.", misfit[label], np.nan, quantity, correction)


def table2_claims(results: Evidence) -> list[Claim]:
    about = {"severity": "misprint", "question": "Numbers"}
    labels = [
        judge(
            results,
            partial(_check_label, i, row["label"]),
            "Of the four estimators, it has the least sum of squared gaps from the long run. It "
            f"differs where another's is lower by more than {_CLEARLY_BETTER}.",
            id=f"table2-row{i}-label",
            where=f"Table 2, row {i}",
            claim=f"Row {i} of Table 2 is the {METHOD_TITLES[row['label']]} estimator.",
            printed=METHOD_TITLES[row["label"]],
            **about,
        )
        for i, row in enumerate(results.paper["table2"]["rows"], 1)
        if row["label"] != row["read_as"]
    ]
    return labels + [
        judge(
            results,
            partial(_check_cell, cell),
            f"After rounding, it is within {_limit(results):.2f} of the paper's standard errors.",
            id=cell.id,
            where=f"Table 2, row {cell.row}",
            claim=f"{cell.title} is {cell.shown}.",
            printed=cell.shown,
            **about,
        )
        for cell in _distinct(results).values()
    ]


def comparison(results: Evidence, claims: list[Claim]) -> Comparison:
    table, distinct = results.paper["table2"], _distinct(results)
    verdicts = {claim.id: claim.verdict for claim in claims}
    rows: dict[tuple[str, int], tuple[list[str], list[Cell]]] = {}
    for cell in _printed(results):
        try:
            run = _decimals(_this_run(results, cell).value)
        except NotRunError:
            run = "–"
        label = table["rows"][cell.row - 1]["label"]
        names = [symbol(cell.parameter), METHOD_TITLES[label] + "*" * (label != cell.method)]
        texts = [cell.shown, run, _decimals(_reference(cell).value)]
        found = Cell(texts, verdicts[distinct[cell.content].id])
        rows.setdefault((cell.parameter, cell.row), (names, []))[1].append(found)
    misread = (row["read_as"] for row in table["rows"] if row["label"] != row["read_as"])
    note = "".join(f"* Compared with the {METHOD_TITLES[each]} estimator. " for each in misread) + (
        f"The long run has {_reference(cell).replications:,} replications, and the paper "
        f"{table['replications']:,}. A cell differs when it lies over {_limit(results):.2f} of the "
        f"paper's standard errors from the long run: the 5% limit for {len(distinct)} distinct "
        f"numbers. Where this run is over {_DEPARTS} of its own standard errors from the long run, "
        "it takes the long run's place."
    )
    columns = [f"{each}, n\xa0=\xa0{n}" for n in table["sample_sizes"] for each in ("Bias", "MSE")]
    title = "Bias and MSE of the Cauchy estimators"
    key = ["printed", "this run", "long run"]
    return Comparison("Table 2", title, ["Method", *columns], key, list(rows.values()), note)


def _decimals(value: float) -> str:
    return f"{round(value, 4) + 0.0:.4f}".replace("-", "−") if np.isfinite(value) else "–"
