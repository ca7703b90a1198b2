"""Table 2 cell by cell, and which estimator each of its printed rows is."""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.stats import beta

from madmoments.audit.estimators import FOUR, PARAMETERS
from madmoments.audit.results import NotRunError, Results
from madmoments.audit.verdicts import SIGMAS, Outcome, judge, rounding, verdict
from madmoments.fitting.families import lookup
from madmoments.fitting.methods import METHODS, estimate
from madmoments.moments.quadrature import integrate
from madmoments.moments.sorted import Sorted
from madmoments.output.numbers import number, with_error
from madmoments.output.sheet import Sheet
from madmoments.report.findings import Claim, Verdict
from madmoments.report.labels import symbol
from madmoments.study.simulation.streams import first_samples

_MEASURES = {"bias": "bias", "mse": "MSE"}
_CLEARLY_BETTER = 4  # in χ²: a likelihood ratio of e² ≈ 7


class Cell(NamedTuple):
    row: int  # from 1, as printed
    parameter: str
    measure: str
    n: int
    printed: str
    read_as: str


def cells(results: Results) -> list[Cell]:
    table = results.paper["table2"]
    return [
        Cell(i, parameter, measure, n, printed, row["read_as"])
        for parameter, measure in product(PARAMETERS, _MEASURES)
        for i, row in enumerate(table["rows"], 1)
        for n, printed in zip(table["sample_sizes"], row[parameter][measure], strict=True)
    ]


def _gap(printed: str, value: float, error: float) -> float:
    """The print less our value in standard errors, once rounding has explained what it can."""
    difference = float(printed) - value
    return np.sign(difference) * max(abs(difference) - rounding(printed), 0) / np.float64(error)


def _compare(results: Results, cell: Cell, method: str) -> tuple[float, float, float]:
    """Our value, its standard error, and the gap. The paper's run had noise of its own."""
    series = results.find(results.scenario("cauchy", cell.n), method, cell.parameter)
    value, error = series.measure(cell.measure)
    both = error * np.sqrt(1 + series.row["replications"] / results.paper["table2"]["replications"])
    return value, error, _gap(cell.printed, value, both)


def _check_cell(cell: Cell, results: Results) -> Outcome:
    value, error, gap = _compare(results, cell, cell.read_as)
    agrees = bool(abs(gap) <= SIGMAS) if np.isfinite(value + error) else None
    return Outcome(verdict([agrees]), value, error, evidence=f"{_signed(gap)} standard errors")


def cell_claims(results: Results) -> list[Claim]:
    return [
        judge(
            results,
            partial(_check_cell, cell),
            f"They are within {SIGMAS} standard errors of their difference, after rounding.",
            id=f"table2-row{cell.row}-{cell.parameter}-{cell.measure}-n{cell.n}",
            where=f"Table 2, row {cell.row}",
            claim=f"The {_MEASURES[cell.measure]} of the {METHODS[cell.read_as]} "
            f"{symbol(cell.parameter)} at n = {cell.n} is as printed.",
            printed=cell.printed.replace("-", "−"),
        )
        for cell in cells(results)
    ]


def _misfit(results: Results, row: int) -> dict[str, float]:
    """For each estimator, the sum of the squared gaps over a printed row's cells."""
    own = [cell for cell in cells(results) if cell.row == row]
    return {m: sum(_compare(results, cell, m)[2] ** 2 for cell in own) for m in FOUR}


def _check_label(row: int, label: str, results: Results) -> Outcome:
    misfit = _misfit(results, row)
    rival = min((method for method in FOUR if method != label), key=misfit.__getitem__)
    excess = misfit[label] - misfit[rival]
    found: Verdict = (
        "holds" if excess < 0 else "differs" if excess > _CLEARLY_BETTER else "undecided"
    )
    evidence = (
        f"{METHODS[label]} gives {misfit[label]:.1f}, and {METHODS[rival]} {misfit[rival]:.1f}."
    )
    numbers = [[row[p] for p in PARAMETERS] for row in results.paper["table2"]["rows"]]
    for other, printed in enumerate(numbers, 1):
        if other != row and printed == numbers[row - 1]:
            evidence += f" In print, it equals row {other} to the last digit."
    return Outcome(found, misfit[label], np.nan, "sum of squared gaps", evidence)


def _check_exact_median(cell: Cell, results: Results) -> Outcome:
    """The median of an odd n is the Cauchy quantile of a beta variable."""
    k, quantile = (cell.n + 1) // 2, lookup("cauchy", {}).quantile

    def moment(power: int) -> float:
        knots = np.array([1e-9, 0.5, 1 - 1e-9])
        return integrate(lambda u: quantile(u) ** power * beta.pdf(u, k, k), knots).sum()

    second, fourth = moment(2), moment(4)
    error = np.sqrt((fourth - second**2) / results.paper["table2"]["replications"])
    gap = _gap(cell.printed, second, error)
    evidence = f"The print is {_signed(gap)} of its own standard errors from it."
    return Outcome(verdict([abs(gap) <= SIGMAS]), second, np.nan, "exact MSE", evidence)


def _check_distance(cell: Cell, results: Results) -> Outcome:
    count = results.paper["table2"]["replications"]
    batches = map(Sorted.of, first_samples(results.scenario("cauchy", cell.n), count))
    scales = np.hstack([estimate(lookup("cauchy", {}), "mgof_cvm", b).values[1] for b in batches])
    other = scales.mean() - 1, scales.std() / np.sqrt(count)
    other_gap = _gap(cell.printed, other[0], other[1] * np.sqrt(2))
    value, error, gap = _compare(results, cell, "mgof")
    evidence = f"Cramér–von Mises gives {with_error(*other)}, a gap of {_signed(other_gap)}."
    found = verdict([abs(gap) < abs(other_gap)])
    return Outcome(found, value, error, f"scale bias at n = {cell.n}", evidence)


def row_claims(results: Results) -> list[Claim]:
    claims = [
        judge(
            results,
            partial(_check_label, i, row["label"]),
            "Of the four estimators it fits the row's cells best. It differs where another's sum "
            f"of squared gaps is lower by more than {_CLEARLY_BETTER}.",
            id=f"table2-row{i}-label",
            where=f"Table 2, row {i}",
            claim=f"Row {i} of Table 2 is the {METHODS[row['label']]} estimator.",
            printed=METHODS[row["label"]],
            weight="notable" * (row["label"] != row["read_as"]),
        )
        for i, row in enumerate(results.paper["table2"]["rows"], 1)
    ]
    smallest = {(c.parameter, c.measure, c.read_as): c for c in reversed(cells(results))}
    median, distance = smallest["loc", "mse", "medad"], smallest["scale", "bias", "mgof"]
    exact = judge(
        results,
        partial(_check_exact_median, median),
        f"The print is within {SIGMAS} of its standard errors of the value by quadrature.",
        id="table2-median-exact",
        where="Table 2, location",
        claim=f"The printed MSE of the median at n = {median.n} agrees with its exact value.",
        printed=median.printed,
    )
    which = judge(
        results,
        partial(_check_distance, distance),
        "The printed scale bias is nearer to that distance's than to Cramér–von Mises'.",
        id="table2-mgof-distance",
        where=f"Table 2, row {distance.row}",
        claim="The MGOF row minimises the Anderson–Darling distance (our reading).",
        printed=distance.printed,
    )
    return [*claims, which, exact]


def sheets(results: Results) -> list[Sheet]:
    with suppress(NotRunError), np.errstate(all="ignore"):
        return [_beside_the_print(results), _rows_identified(results)]
    return []


def _beside_the_print(results: Results) -> Sheet:
    table = results.paper["table2"]
    rows: dict[tuple[int, str, str], list[str]] = {}
    for cell in cells(results):
        label = METHODS[table["rows"][cell.row - 1]["label"]]
        if METHODS[cell.read_as] != label:
            label = f"“{label}”, as {METHODS[cell.read_as]}"
        start = [f"{symbol(cell.parameter)} {_MEASURES[cell.measure]}", f"{cell.row} {label}"]
        value, error, gap = _compare(results, cell, cell.read_as)
        rows.setdefault(cell[:3], start).extend(
            [cell.printed.replace("-", "−"), with_error(value, error), _signed(gap)]
        )
    columns = [
        text for n in table["sample_sizes"] for text in (f"Print, n\xa0=\xa0{n}", "Ours", "Gap")
    ]
    note = (
        "A gap is the print less our value, in standard errors of that difference. Both runs' "
        "Monte Carlo errors count, and what rounding can explain is taken off first."
    )
    header = ["Measure", "Printed row", *columns]
    return Sheet("Table 2 beside the print", header, list(rows.values()), 2, [note])


def _rows_identified(results: Results) -> Sheet:
    rows = []
    for i, row in enumerate(results.paper["table2"]["rows"], 1):
        misfit = _misfit(results, i)
        best = METHODS[min(misfit, key=misfit.__getitem__)]
        rows.append([f"{i} {METHODS[row['label']]}", best, *(f"{misfit[m]:.1f}" for m in FOUR)])
    header = ["Printed row", "Best match", *(METHODS[method] for method in FOUR)]
    note = (
        "Sums of the squared gaps over each row's 12 cells. Noise alone gives about 12 on average."
    )
    return Sheet("Which estimator each printed row is", header, rows, 2, [note])


def _signed(gap: float) -> str:
    return f"{round(gap, 1) + 0.0:+.1f}".replace("-", "−") if np.isfinite(gap) else number(gap)
