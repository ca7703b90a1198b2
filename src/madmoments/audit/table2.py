"""Checks the paper's Table 2: the simulated bias and MSE of four estimators of the Cauchy.

This module judges the rows' labels and the single cells, and lays the table out for the report.
`table2_cells` defines the long run and a cell's z, and `table2_joint` tests the cells together.
"""

from functools import partial

from madmoments.audit.estimators import CAUCHY_METHODS
from madmoments.audit.evidence import Evidence, NotRunError
from madmoments.audit.paper import Statement, Table2
from madmoments.audit.table2_cells import (
    BEYOND_CHANCE,
    LEVEL,
    MOST_DEPARTURE,
    PrintedCell,
    distinct_cells,
    four_decimals,
    in_long_run,
    in_this_run,
    our_value,
    printed_cells,
    z_of_cell,
)
from madmoments.audit.table2_joint import joint_claims
from madmoments.audit.verdicts import Decision, Outcome, Rule, exceeds, judge
from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.report.findings import Claim, Comparison, ComparisonCell
from madmoments.report.labels import symbol
from madmoments.study.verify.comparison import family_wise_limit

# A sum of z² (a χ²) that is lower by this much is clearly the better fit: the difference is a
# likelihood ratio of e² ≈ 7.
_CLEARLY_BETTER = 4


def _largest_allowed_z(table: Table2) -> float:
    """Return the |z| that chance alone exceeds, in any cell, in at most 5% of tables."""
    return family_wise_limit(len(distinct_cells(table)), LEVEL)


def _check_cell(evidence: Evidence, cell: PrintedCell) -> Outcome:
    """Check that a cell's |z| is within the limit."""
    table = evidence.paper.table2
    ours = our_value(evidence, cell)
    distance = abs(z_of_cell(table, cell, ours))
    # Another simulation of ours would move z by about this much, so a z near the limit stays open.
    error_of_z = (table.replications / (table.replications + ours.replications)) ** 0.5
    value = four_decimals(ours.value)
    source = "The long run"
    if ours != in_long_run(cell):
        source = "This run departs from the long run, and"
    return Outcome(
        cases={cell.claim_id: exceeds(_largest_allowed_z(table), (distance, error_of_z))},
        description=f"{source} gives {value}, which is {distance:.1f} standard errors from the "
        "printed number.",
        computed=ours.value,
        mcse=ours.error,
        correction=f"{cell.title} is {value} in {ours.replications:,} replications. The printed "
        f"{cell.typeset} is {distance:.1f} standard errors away, which is more than chance "
        "explains; the cause is not known.",
    )


def _check_label(evidence: Evidence, row: int, label: str) -> Outcome:
    """Check that a row's numbers fit the estimator on its label better than they fit any other.

    An estimator's misfit is the sum of z² over the row's cells, against that estimator's long run.
    """
    table = evidence.paper.table2
    cells = [cell for cell in printed_cells(table) if cell.row == row]
    misfit = {}
    for method in CAUCHY_METHODS:
        misfit[method] = 0.0
        for cell in cells:
            ours = in_long_run(cell._replace(method=method))
            misfit[method] += z_of_cell(table, cell, ours) ** 2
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
        description=f"The squared distances of row {row}'s {len(cells)} numbers from the long run, "
        f"in standard errors, sum to {misfit[label]:.0f} if the row is the {METHOD_TITLES[label]} "
        f"estimator, and to {misfit[rival]:.0f} if it is the {METHOD_TITLES[rival]} estimator. "
        f"Chance alone gives about {len(cells)}.",
        computed=misfit[label],
        quantity="sum of the row's squared distances from the long run, in standard errors",
        correction=f"Row {row} of Table 2 is labelled {METHOD_TITLES[label]}, but its numbers are "
        f"those of the {METHOD_TITLES[rival]} estimator.",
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
        "Of the four estimators, the one on the label has the least sum of squared distances from "
        "the row's numbers, in standard errors. The label is wrong if another estimator's sum is "
        f"lower by more than {_CLEARLY_BETTER}."
    )
    check = partial(_check_label, row=row, label=label)
    return judge(evidence, f"table2-row{row}-label", statement, Rule(check, holds_if))


def _judge_cell(evidence: Evidence, cell: PrintedCell) -> Claim:
    statement = Statement(
        question="Numbers",
        where=f"Table 2, row {cell.row}",
        claim=f"{cell.title} is {cell.typeset}.",
        printed=cell.typeset,
        severity=BEYOND_CHANCE,
    )
    limit = _largest_allowed_z(evidence.paper.table2)
    holds_if = f"The printed number is within {limit:.2f} standard errors of our value."
    check = partial(_check_cell, cell=cell)
    return judge(evidence, cell.claim_id, statement, Rule(check, holds_if))


def table2_claims(evidence: Evidence) -> list[Claim]:
    """Judge the doubtful labels, then the biases and the MSEs as wholes, then each cell."""
    table = evidence.paper.table2
    labels = [
        _judge_label(evidence, number, row.label)
        for number, row in enumerate(table.rows, 1)
        if row.label != row.read_as
    ]
    cells = [_judge_cell(evidence, cell) for cell in distinct_cells(table).values()]
    return [*labels, *joint_claims(evidence), *cells]


def comparison(evidence: Evidence, claims: list[Claim]) -> Comparison:
    """Lay out Table 2 with this run and the long run beside each printed number.

    `claims` are those of `table2_claims`. A repeated cell shows the verdict of the cell it repeats.
    """
    table = evidence.paper.table2
    distinct = distinct_cells(table)
    verdicts = {claim.id: claim.verdict for claim in claims}
    cells_by_line: dict[tuple[str, int], list[ComparisonCell]] = {}
    for cell in printed_cells(table):
        try:
            this_run = four_decimals(in_this_run(evidence, cell).value)
        except NotRunError:
            this_run = "–"
        texts = [cell.typeset, this_run, four_decimals(in_long_run(cell).value)]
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
    long_replications = in_long_run(printed_cells(table)[-1]).replications
    return (
        f"{footnotes}The long run has {long_replications:,} replications, and the paper "
        f"{table.replications:,}. A cell differs when it lies over "
        f"{_largest_allowed_z(table):.2f} standard errors from the long run: the "
        f"5% limit for {len(distinct_cells(table))} distinct numbers. Where this run is over "
        f"{MOST_DEPARTURE} of its own standard errors from the long run, it takes the long run's "
        "place."
    )
