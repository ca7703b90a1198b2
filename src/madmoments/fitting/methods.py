"""The estimators: from sorted rows to a family's two parameters, or to the reason for none."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from madmoments.errors import InputError, suggest
from madmoments.fitting.family import Family, Pair
from madmoments.fitting.newton import minimise
from madmoments.fitting.objectives import OBJECTIVES
from madmoments.moments.sorted import Flags, Floats, Sorted
from madmoments.moments.statistic import evaluate
from madmoments.moments.systems import NAMES

METHODS = {
    "mle": "MLE",
    "medad": "MedAD",
    "mad": "MAD",
    "lmoments": "L-moments",
    "quantile": "Quantile",
    "mgof": "MGOF",
    "mgof_cvm": "MGOF (CvM)",
}
# The statistics of centre and spread that a method of moments equates to the family's.
MATCHED = {"medad": ("median", "phi2"), "mad": ("median", "delta2"), "lmoments": ("mean", "l2")}


class Estimates(NamedTuple):
    values: Floats  # a row for each quantity and a column for each sample; NaN on failure
    failures: dict[str, NDArray[np.intp]]  # each reason, and the samples that it applies to


def method_title(method: str) -> str:
    return METHODS[method]


def check_method(family: Family, method: str) -> None:
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; {suggest(method, METHODS)}")
    if reason := family.why_not(method):
        usable = ", ".join(applicable(family))
        raise InputError(f"{method} cannot fit {family.name}: {reason}; choose from {usable}")


def applicable(family: Family) -> list[str]:
    return [method for method in METHODS if not family.why_not(method)]


def estimate(family: Family, method: str, batch: Sorted, start: Floats | None = None) -> Estimates:
    values, failures = np.full((len(family.parameters), batch.size), np.nan), {}
    if batch.n < 2:
        return Estimates(values, {"a fit needs at least two values": np.arange(batch.size)})
    fine = np.ones(batch.size, dtype=bool)

    def rule_out(reason: str, applies: Flags) -> None:
        if len(rows := np.flatnonzero(applies & fine)):
            failures[reason], fine[rows] = rows, False

    with np.errstate(all="ignore"):
        least, greatest = batch.rows[:, 0], batch.rows[:, -1]
        rule_out("the sample is constant", least == greatest)
        outside = f"{family.name} needs positive values, and the sample has one of 0 or less"
        rule_out(outside, family.excludes(batch))
        if method not in ("medad", "quantile"):
            rule_out("the sample holds infinite values", np.isinf(least) | np.isinf(greatest))
        if method == "mle":
            tied = "half the values or more coincide, so the likelihood has no maximum"
            rule_out(tied, family.lacks_mle(batch))
        if fine.any():
            loc, scale = _solve(family, method, batch if fine.all() else batch.select(fine))
            values[:, fine] = family.to_parameters(loc, scale)
            rule_out("ties make the scale zero", family.from_parameters(*values)[1] == 0)
        unsolved = "did not converge" if method in OBJECTIVES else "has no finite solution"
        rule_out(f"the fit {unsolved}", ~np.isfinite(values).all(axis=0))
    values[:, ~fine] = np.nan
    return Estimates(values, failures)


def is_pivotal(family: Family, method: str) -> bool:
    """Whether the standardised errors are distributed alike at all parameter values."""
    return family.is_location_scale and (family.has_linear_axis or method not in MATCHED)


def _solve(family: Family, method: str, batch: Sorted) -> Pair:
    if method in MATCHED:
        names = MATCHED[method]
        return family.match(names, *evaluate(batch, [NAMES[name] for name in names]))
    batch = family.linear(batch)
    if method == "quantile":
        return _match_quartiles(family, batch)
    if method == "mle" and (exact := family.exact_mle(batch)):
        return exact
    return _optimise(family, method, batch)


def _match_quartiles(family: Family, batch: Sorted) -> Pair:
    low, middle, high = family.quantile(np.array([0.25, 0.5, 0.75]))
    scale = (batch.deviation_at(0.75) - batch.deviation_at(0.25)) / (high - low)
    return batch.median - scale * middle, scale


def _optimise(family: Family, method: str, batch: Sorted) -> Pair:
    objective, middle, deviations = OBJECTIVES[method], family.quantile(0.5), batch.deviations
    unit = _match_quartiles(family, batch)[1]
    unit = np.where(unit > 0, unit, (deviations[:, -1] - deviations[:, 0]) / batch.n)
    if not objective.is_bounded:
        low, high = np.array(family.starting_range(batch.n)) - middle
        unit = np.maximum(unit, np.maximum(deviations[:, 0] / low, deviations[:, -1] / high))
    if method == "mle" and family.peaks_at_zero:
        excess = np.maximum((deviations - deviations[:, :1]) / unit[:, None], 1e-30)
        loc, scale = minimise(family, objective._replace(moves_location=False), excess)
        return batch.rows[:, 0] + batch.offset + unit * np.minimum(loc, 0), unit * scale
    loc, scale = minimise(family, objective, deviations / unit[:, None] + middle)
    return batch.median + unit * (loc - middle), unit * scale
