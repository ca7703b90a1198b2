"""One row of an experiment's summary, and the columns that it fills in `summary.csv`.

A summary has a row for each scenario, method and parameter. `compute.py` makes the rows, and
`csv_file.py` stores them and reads them back for the report and the audit.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from madmoments.study.summary.accumulators import ValueWithError
from madmoments.study.summary.measures import MEASURES

Cell = str | int | float | None

# Users' scripts may rely on the order of the columns. So the measures stand in three groups: the
# first in the middle of the file, the second after the column `warning`, and the rest at the end.
_FIRST_MEASURES = slice(0, 12)
_SECOND_MEASURES = slice(12, 16)
_LAST_MEASURES = slice(16, None)


@dataclass(frozen=True, kw_only=True)
class SummaryRow:
    """How well one method estimated one parameter in one scenario.

    Each field is the column of the same name, except `measures` and `swept`, which hold several
    columns each. Replications are counted from 1.
    """

    scenario: str  # the scenario's name in files and commands, such as "t-df3-n500"
    distribution: str  # the label of the clean distribution, such as "t(df=3)"
    n: int  # the sample size
    contamination: str  # the label of the outliers' distribution, or "none"
    fraction: float  # the share of each sample that outliers replace
    # The number of points replaced in each sample, or its expectation if that number is random.
    # It is NaN in a summary that was stored without this column.
    replaced: float = math.nan
    swept: dict[str, Cell]  # the parameters that vary, such as "distribution.df"; NaN if absent

    method: str
    parameter: str
    truth: float  # NaN if the parameter has no true value
    measures: dict[str, ValueWithError]  # every entry of MEASURES; NaN where it is undefined
    warning: str  # why the row should not be trusted, or ""
    unreliable: str = ""  # the names of the measures that would mislead, with spaces between them
    # "relative" if `n_variance` is divided by the squared mean, as for a scale; else "absolute".
    n_variance_form: str = ""

    replications: int
    replications_needed: int | None  # to bring the MSE's Monte Carlo error to 1% of the MSE
    intervals: int  # the number of replications that gave an interval
    missing_intervals: int  # the number that gave an estimate but not the interval due with it

    failures: int  # the number of replications that gave no finite estimate
    first_failure: int | None
    error: str  # the reason for the first failure, or ""

    warnings: int  # the number of replications in which the user's function warned
    first_warning: int | None
    warning_message: str  # the text of the first of those warnings, or ""

    def value(self, measure: str) -> float:
        return self.measures[measure][0]

    def mcse(self, measure: str) -> float:
        """Return the Monte Carlo standard error of a measure."""
        return self.measures[measure][1]

    def is_unreliable(self, measure: str) -> bool:
        """Tell whether a table or a figure should mark this measure as one that would mislead."""
        return measure in self.unreliable.split()

    def cells(self) -> dict[str, Cell]:
        """Return the row as the file holds it: a cell for each column, in the file's order."""
        measures = list(self.measures)
        return {
            "distribution": self.distribution,
            "n": self.n,
            "method": self.method,
            "parameter": self.parameter,
            "truth": self.truth,
            "replications": self.replications,
            "failures": self.failures,
            **self._measure_cells(measures[_FIRST_MEASURES]),
            "intervals": self.intervals,
            "contamination": self.contamination,
            "fraction": self.fraction,
            **self.swept,
            "scenario": self.scenario,
            "first_failure": self.first_failure,
            "error": self.error,
            "warning": self.warning,
            **self._measure_cells(measures[_SECOND_MEASURES]),
            "warnings": self.warnings,
            "first_warning": self.first_warning,
            "warning_message": self.warning_message,
            "missing_intervals": self.missing_intervals,
            "replications_needed": self.replications_needed,
            "replaced": self.replaced,
            **self._measure_cells(measures[_LAST_MEASURES]),
            "unreliable": self.unreliable,
            "n_variance_form": self.n_variance_form,
        }

    def _measure_cells(self, names: list[str]) -> dict[str, Cell]:
        cells: dict[str, Cell] = {}
        for name in names:
            cells[name] = self.value(name)
            cells[f"{name}_mcse"] = self.mcse(name)
        return cells

    @classmethod
    def from_cells(cls, cells: Mapping[str, Any]) -> Self:
        """Build a row from a line of the file, in which an empty cell of numbers is NaN."""
        plain = {field.name: cells[field.name] for field in fields(cls) if field.name in cells}
        for name in COUNT_COLUMNS:
            if math.isnan(plain[name]):
                plain[name] = None
        measures = {}
        for name in MEASURES:
            measures[name] = (cells.get(name, math.nan), cells.get(f"{name}_mcse", math.nan))
        swept = {name: cell for name, cell in cells.items() if is_swept_column(name)}
        return cls(measures=measures, swept=swept, **plain)


TEXT_COLUMNS = [field.name for field in fields(SummaryRow) if field.type is str]
COUNT_COLUMNS = [field.name for field in fields(SummaryRow) if field.type in (int, int | None)]


def is_swept_column(name: str) -> bool:
    """Tell a swept parameter, such as "distribution.df", by the dot that no other column has."""
    return "." in name
