"""Lists the cells of the paper's Table 2, and gives our own value for each.

A run of the paper's length is as noisy as the paper, so its verdicts would depend on the seed.
Each printed cell is therefore compared with the "long run", a stored simulation of 400 times the
length. The present run must bear the long run out: where the two are far apart, the estimator has
changed since the long run was made, and the present run is used instead.

A cell's z is the printed number less our value, over the standard error of that difference. The
standard error allows for both simulations and for the rounding, as in `madmoments verify`.
"""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from madmoments.audit.estimators import CAUCHY_PARAMETERS
from madmoments.audit.evidence import Evidence
from madmoments.audit.paper import Table2
from madmoments.audit.verdicts import rounding_error
from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.report.labels import symbol
from madmoments.study.summary.csv_file import read_cells
from madmoments.study.verify.comparison import z_of_difference

LONG_RUN = Path(__file__).with_name("long_run")
MEASURE_TITLES = {"bias": "bias", "mse": "MSE"}
LEVEL = 0.05  # of each joint test, and of the tests of single cells as a family
# If this run is more of its own standard errors than this from the long run, the cell is compared
# with this run instead.
MOST_DEPARTURE = 6
# The severity of a simulated number that differs. We know that chance is an unlikely cause, but
# not whether the cause lies in the typing, the code or the number of replications.
BEYOND_CHANCE = "beyond simulation error"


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
    def step(self) -> float:
        """One unit of the last printed digit."""
        return 2 * rounding_error(self.text)

    @property
    def title(self) -> str:
        estimate = f"{METHOD_TITLES[self.method]} {symbol(self.parameter)}"
        return f"The {MEASURE_TITLES[self.measure]} of the {estimate} at n = {self.n}"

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

    def error_at(self, replications: int) -> float:
        """Return the Monte Carlo standard error of such a simulation with this length."""
        return self.sd / replications**0.5

    @property
    def error(self) -> float:
        """The Monte Carlo standard error of `value`."""
        return self.error_at(self.replications)


@cache
def long_run() -> dict[tuple[str, str, int, str], SimulatedMeasure]:
    """Read the stored long run, by (method, parameter, n, measure)."""
    measures = {}
    rows: list[dict[str, Any]] = read_cells(LONG_RUN / "whole.csv")
    for row in rows:
        replications = row["replications"]
        for measure in MEASURE_TITLES:
            sd = row[f"{measure}_mcse"] * replications**0.5
            key = row["method"], row["parameter"], row["n"], measure
            measures[key] = SimulatedMeasure(row[measure], sd, replications)
    return measures


def in_long_run(cell: PrintedCell) -> SimulatedMeasure:
    """Return the long run's value of the quantity that the cell prints."""
    return long_run()[cell.method, cell.parameter, cell.n, cell.measure]


def in_this_run(evidence: Evidence, cell: PrintedCell) -> SimulatedMeasure:
    """Return this run's value with the long run's SD, since a wild SD would excuse any value."""
    stored = evidence.find(evidence.scenario("cauchy", cell.n), cell.method, cell.parameter)
    value, _ = stored.measure(cell.measure)
    return SimulatedMeasure(value, in_long_run(cell).sd, stored.successes)


def printed_cells(table: Table2) -> list[PrintedCell]:
    """Return every cell in the paper's order, line by line."""
    cells = []
    for parameter in CAUCHY_PARAMETERS:
        for number, row in enumerate(table.rows, 1):
            for column, n in enumerate(table.sample_sizes):
                for measure in MEASURE_TITLES:
                    text = row.printed(parameter, measure)[column]
                    cells.append(PrintedCell(number, row.read_as, parameter, n, measure, text))
    return cells


def distinct_cells(table: Table2) -> dict[PrintedCell, PrintedCell]:
    """Return the cells to judge, by content. Of cells that repeat each other, the last is kept."""
    return {cell.content: cell for cell in printed_cells(table)}


def our_value(evidence: Evidence, cell: PrintedCell) -> SimulatedMeasure:
    """Return the long run's value, unless this run departs from it."""
    stored = in_long_run(cell)
    this_run = in_this_run(evidence, cell)
    if abs(this_run.value - stored.value) * this_run.replications**0.5 > MOST_DEPARTURE * stored.sd:
        return this_run
    return stored


def z_of_cell(table: Table2, cell: PrintedCell, ours: SimulatedMeasure) -> float:
    """Return the cell's z, which is negative if the printed number is below our value."""
    difference = float(cell.text) - ours.value
    return z_of_difference(difference, ours.error, ours.error_at(table.replications), cell.step)


def four_decimals(value: float) -> str:
    """Typeset a value to four decimals, or as a dash if it is not finite."""
    if not np.isfinite(value):
        return "–"
    rounded = round(value, 4) + 0.0  # adding zero turns −0.0 into 0.0
    return f"{rounded:.4f}".replace("-", "−")
