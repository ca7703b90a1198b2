"""Checks the paper's Table 2: the simulated bias and MSE of four estimators of the Cauchy.

A run of the paper's length is as noisy as the paper, so its verdicts would depend on the seed.
Each printed cell is therefore compared with the "long run", a stored simulation of 400 times the
length. The present run must bear the long run out: where the two are far apart, the estimator has
changed since the long run was made, and the present run is used instead.

A cell's "gap" is its distance from our value, in the paper's own Monte Carlo standard errors.
"""

import csv
from functools import cache, partial
from itertools import product
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from madmoments.audit.estimators import CAUCHY_METHODS, CAUCHY_PARAMETERS
from madmoments.audit.evidence import Evidence, NotRunError
from madmoments.audit.paper import Statement, Table2
from madmoments.audit.verdicts import Decision, Outcome, Rule, exceeds, judge, rounding_error
from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.report.findings import Claim, Comparison, ComparisonCell
from madmoments.report.labels import symbol

LONG_RUN = Path(__file__).with_name("long_run")
_MEASURE_TITLES = {"bias": "bias", "mse": "MSE"}
_FAMILYWISE_LEVEL = 0.05
# If this run is more of its own standard errors than this from the long run, the cell is compared
# with this run instead.
_MOST_DEPARTURE = 6
# A sum of squared gaps (a χ²) that is lower by this much is clearly the better fit: the difference
# is a likelihood ratio of e² ≈ 7.
_CLEARLY_BETTER = 4


class PrintedCell(NamedTuple):
    """One number of the paper's table."""

    row: int  # from 1
    method: str  # the estimator that we read the row as, which may not be the row's label
    parameter: str  # "loc" or "scale"
    n: int
    measure: str  # "bias" or "mse"
    text: str  # the number with its printed digits

    @property
    def claim_id(self) -> str:
        return f"table2-row{self.row}-{self.parameter}-{self.measure}-n{self.n}"

    @property
    def typeset(self) -> str:
        """The number with a true minus sign."""
        return self.text.replace("-", "−")

    @property
    def title(self) -> str:
        estimate = f"{METHOD_TITLES[self.method]} {symbol(self.parameter)}"
        return f"The {_MEASURE_TITLES[self.measure]} of the {estimate} at n = {self.n}"

    @property
    def content(self) -> "PrintedCell":
        """A key that is equal for cells which print the same number for the same quantity.

        The MedAD and quantile estimators both take the median as their location.
        """
        is_median = self.parameter == "loc" and self.method in ("medad", "quantile")
        return self._replace(row=0, method="medad" if is_median else self.method)


class SimulatedMeasure(NamedTuple):
    """Our own bias or MSE, which is a mean of errors or squared errors over the replications."""

    value: float
    sd: float  # of one replication's term, so that the standard error is sd/√replications
    replications: int


@cache
def long_run() -> dict[tuple[str, str, int, str], SimulatedMeasure]:
    """Read the stored long run, by (method, parameter, n, measure)."""
    measures = {}
    with (LONG_RUN / "whole.csv").open(encoding="utf-8", newline="") as stream:
        for row, measure in product(csv.DictReader(stream), _MEASURE_TITLES):
            replications = int(row["replications"])
            sd = float(row[f"{measure}_mcse"]) * replications**0.5
            key = row["method"], row["parameter"], int(row["n"]), measure
            measures[key] = SimulatedMeasure(float(row[measure]), sd, replications)
    return measures


def _in_long_run(cell: PrintedCell) -> SimulatedMeasure:
    return long_run()[cell.method, cell.parameter, cell.n, cell.measure]


def _in_this_run(evidence: Evidence, cell: PrintedCell) -> SimulatedMeasure:
    """Return this run's value with the long run's SD, since a wild SD would excuse any value."""
    stored = evidence.find(evidence.scenario("cauchy", cell.n), cell.method, cell.parameter)
    value, _ = stored.measure(cell.measure)
    return SimulatedMeasure(value, _in_long_run(cell).sd, stored.successes)


def _printed_cells(table: Table2) -> list[PrintedCell]:
    """Return every cell in the paper's order, line by line."""
    cells = []
    for parameter in CAUCHY_PARAMETERS:
        for number, row in enumerate(table.rows, 1):
            for column, n in enumerate(table.sample_sizes):
                for measure in _MEASURE_TITLES:
                    text = row.printed(parameter, measure)[column]
                    cells.append(PrintedCell(number, row.read_as, parameter, n, measure, text))
    return cells


def _distinct_cells(table: Table2) -> dict[PrintedCell, PrintedCell]:
    """Return the cells to judge, by content. Of cells that repeat each other, the last is kept."""
    return {cell.content: cell for cell in _printed_cells(table)}


def _largest_allowed_gap(table: Table2) -> float:
    """Return Bonferroni's two-sided limit, which noise alone passes in under 5% of tables."""
    return -NormalDist().inv_cdf(_FAMILYWISE_LEVEL / 2 / len(_distinct_cells(table)))


def _gap(table: Table2, cell: PrintedCell, ours: SimulatedMeasure) -> float:
    """Return |printed − ours|, less what rounding can explain, in the paper's standard errors."""
    unexplained = max(abs(float(cell.text) - ours.value) - rounding_error(cell.text), 0)
    papers_error = ours.sd / table.replications**0.5
    return unexplained / papers_error


def _check_cell(evidence: Evidence, cell: PrintedCell) -> Outcome:
    """Check that a cell's gap is within the limit."""
    table = evidence.paper.table2
    ours = _in_long_run(cell)
    source = "The long run"
    this_run = _in_this_run(evidence, cell)
    if abs(this_run.value - ours.value) * this_run.replications**0.5 > _MOST_DEPARTURE * ours.sd:
        ours = this_run
        source = "This run departs from the long run, and"
    gap = _gap(table, cell, ours)
    # Our own standard error, in units of the paper's, is the uncertainty of the gap.
    error_of_gap = (table.replications / ours.replications) ** 0.5
    value = _four_decimals(ours.value)
    return Outcome(
        cases={cell.claim_id: exceeds(_largest_allowed_gap(table), (gap, error_of_gap))},
        description=f"{source} gives {value}, {gap:.1f} of the paper's standard errors away.",
        computed=ours.value,
        mcse=ours.sd / ours.replications**0.5,
        correction=f"{cell.title} is {value}, not {cell.typeset}.",
    )


def _check_label(evidence: Evidence, row: int, label: str) -> Outcome:
    """Check that a row's numbers fit the estimator on its label better than they fit any other.

    An estimator's misfit is the sum of the squared gaps between the row and its long run.
    """
    table = evidence.paper.table2
    cells = [cell for cell in _printed_cells(table) if cell.row == row]
    misfit = {}
    for method in CAUCHY_METHODS:
        gaps = [_gap(table, cell, _in_long_run(cell._replace(method=method))) for cell in cells]
        misfit[method] = sum(gap**2 for gap in gaps)
    others = [method for method in CAUCHY_METHODS if method != label]
    rival = min(others, key=lambda method: misfit[method])

    excess = misfit[label] - misfit[rival]
    label_is_right: Decision = None
    if excess < 0:
        label_is_right = True
    elif excess > _CLEARLY_BETTER:
        label_is_right = False
    return Outcome(
        cases={label: label_is_right},
        description=f"{METHOD_TITLES[label]} gives {misfit[label]:.0f}, "
        f"and {METHOD_TITLES[rival]} gives {misfit[rival]:.0f}.",
        computed=misfit[label],
        quantity="sum of squared gaps",
        correction=f"Row {row} is the {METHOD_TITLES[rival]} estimator, "
        f"not {METHOD_TITLES[label]}.",
    )


def _judge_label(evidence: Evidence, row: int, label: str) -> Claim:
    statement = Statement(
        question="Numbers",
        where=f"Table 2, row {row}",
        claim=f"Row {row} of Table 2 is the {METHOD_TITLES[label]} estimator.",
        printed=METHOD_TITLES[label],
        severity="misprint",
    )
    holds_if = (
        "Of the four estimators, it has the least sum of squared gaps from the long run. It "
        f"differs where another's is lower by more than {_CLEARLY_BETTER}."
    )
    check = partial(_check_label, row=row, label=label)
    return judge(evidence, f"table2-row{row}-label", statement, Rule(check, holds_if))


def _judge_cell(evidence: Evidence, cell: PrintedCell) -> Claim:
    statement = Statement(
        question="Numbers",
        where=f"Table 2, row {cell.row}",
        claim=f"{cell.title} is {cell.typeset}.",
        printed=cell.typeset,
        severity="misprint",
    )
    limit = _largest_allowed_gap(evidence.paper.table2)
    holds_if = f"After rounding, it is within {limit:.2f} of the paper's standard errors."
    check = partial(_check_cell, cell=cell)
    return judge(evidence, cell.claim_id, statement, Rule(check, holds_if))


def table2_claims(evidence: Evidence) -> list[Claim]:
    """Judge the label of each row that we read as another estimator, then each distinct cell."""
    table = evidence.paper.table2
    labels = [
        _judge_label(evidence, number, row.label)
        for number, row in enumerate(table.rows, 1)
        if row.label != row.read_as
    ]
    return labels + [_judge_cell(evidence, cell) for cell in _distinct_cells(table).values()]


def comparison(evidence: Evidence, claims: list[Claim]) -> Comparison:
    """Lay out Table 2 with this run and the long run beside each printed number.

    `claims` are those of `table2_claims`. A repeated cell shows the verdict of the cell it repeats.
    """
    table = evidence.paper.table2
    distinct = _distinct_cells(table)
    verdicts = {claim.id: claim.verdict for claim in claims}
    cells_by_line: dict[tuple[str, int], list[ComparisonCell]] = {}
    for cell in _printed_cells(table):
        try:
            this_run = _four_decimals(_in_this_run(evidence, cell).value)
        except NotRunError:
            this_run = "–"
        texts = [cell.typeset, this_run, _four_decimals(_in_long_run(cell).value)]
        verdict = verdicts[distinct[cell.content].claim_id]
        line = cells_by_line.setdefault((cell.parameter, cell.row), [])
        line.append(ComparisonCell(texts, verdict))

    rows = []
    for (parameter, number), cells in cells_by_line.items():
        row = table.rows[number - 1]
        footnote_mark = "*" if row.label != row.read_as else ""
        rows.append(([symbol(parameter), METHOD_TITLES[row.label] + footnote_mark], cells))
    header = ["Method"]
    for n in table.sample_sizes:
        header += [f"Bias, n\xa0=\xa0{n}", f"MSE, n\xa0=\xa0{n}"]
    return Comparison(
        name="Table 2",
        title="Bias and MSE of the Cauchy estimators",
        header=header,
        key=["printed", "this run", "long run"],
        rows=rows,
        note=_comparison_note(table),
    )


def _comparison_note(table: Table2) -> str:
    footnotes = "".join(
        f"* Compared with the {METHOD_TITLES[row.read_as]} estimator. "
        for row in table.rows
        if row.label != row.read_as
    )
    long_replications = _in_long_run(_printed_cells(table)[-1]).replications
    return (
        f"{footnotes}The long run has {long_replications:,} replications, and the paper "
        f"{table.replications:,}. A cell differs when it lies over "
        f"{_largest_allowed_gap(table):.2f} of the paper's standard errors from the long run: the "
        f"5% limit for {len(_distinct_cells(table))} distinct numbers. Where this run is over "
        f"{_MOST_DEPARTURE} of its own standard errors from the long run, it takes the long run's "
        "place."
    )


def _four_decimals(value: float) -> str:
    if not np.isfinite(value):
        return "–"
    rounded = round(value, 4) + 0.0  # adding zero turns −0.0 into 0.0
    return f"{rounded:.4f}".replace("-", "−")
