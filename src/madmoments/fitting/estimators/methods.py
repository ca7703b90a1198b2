"""The estimators: from sorted rows to a family's parameters, or to the reason for none."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from madmoments.arrays import Flags, Floats
from madmoments.errors import InputError, suggest
from madmoments.fitting.estimators.matching import MomentSystem, medad_moment, weighted_moment
from madmoments.fitting.estimators.objectives import OBJECTIVES, Objective
from madmoments.fitting.estimators.search import match_quartiles
from madmoments.fitting.families.base.family import Family
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import find_statistic


class Method(NamedTuple):
    """It matches moments, or minimises an objective, or else matches the quartiles."""

    title: str
    moments: MomentSystem | None = None
    objective: Objective | None = None

    @property
    def needs_mean(self) -> bool:
        return self.moments is not None and self.moments.required_moment >= 1

    @property
    def iterates(self) -> bool:
        return self.objective is not None


_DEFAULT_METHODS = {
    "mle": Method("MLE", objective=OBJECTIVES["mle"]),
    "medad": Method("MedAD", MomentSystem(("median", "phi2", "phi3", "phi4"), medad_moment)),
    "mad": Method("MAD", MomentSystem(("median", "delta2", "delta3", "delta4"), weighted_moment)),
    "lmoments": Method("L-moments", MomentSystem(("mean", "l2", "l3", "l4"), weighted_moment)),
    "quantile": Method("Quantile"),
    "mgof": Method("MGOF", objective=OBJECTIVES["mgof"]),
    "mgof_cvm": Method("MGOF (CvM)", objective=OBJECTIVES["mgof_cvm"]),
}
METHOD_TITLES = {name: each.title for name, each in _DEFAULT_METHODS.items()}


class Estimates(NamedTuple):
    values: Floats  # a row for each quantity and a column for each sample; NaN on failure
    failures: dict[str, NDArray[np.intp]]  # each reason, and the samples that it applies to


def find_method(name: str) -> Method:
    """A default method, or on request L-moments trimmed by t at each end: `lmoments_t1` …"""
    if name in _DEFAULT_METHODS:
        return _DEFAULT_METHODS[name]
    if not (found := re.fullmatch(r"lmoments_t([1-9]\d*)", str(name))):
        raise InputError(
            f"unknown method {name!r}; {suggest(name, [*METHOD_TITLES, 'lmoments_t1'])}"
        )
    names = tuple(find_statistic(f"l{order}_t{found[1]}").name for order in (1, 2, 3, 4))
    return Method(f"L-moments (trim {found[1]})", MomentSystem(names, weighted_moment))


def method_title(name: str) -> str:
    return find_method(name).title


def check_method(family: Family, name: str) -> None:
    if reason := family.why_not(name, find_method(name).moments):
        usable = ", ".join(applicable_methods(family))
        raise InputError(f"{name} cannot fit {family.name}: {reason}; choose from {usable}")


def applicable_methods(family: Family) -> list[str]:
    return [name for name in METHOD_TITLES if not family.why_not(name, find_method(name).moments)]


def estimate_parameters(
    family: Family, name: str, batch: SortedBatch, start: Floats | None = None
) -> Estimates:
    """Each row's parameters. A `start` near them spares an optimiser its restarts."""
    values, failures = np.full((len(family.parameters), batch.size), np.nan), {}
    chosen, fine = find_method(name), np.ones(batch.size, dtype=bool)
    if batch.n < (least := _least_size(family, chosen)):
        count = {2: "two", 3: "three", 4: "four"}.get(least, least)
        return Estimates(values, {f"a fit needs at least {count} values": np.arange(batch.size)})

    def rule_out(reason: str, applies: Flags) -> None:
        if len(rows := np.flatnonzero(applies & fine)):
            failures[reason], fine[rows] = rows, False

    with np.errstate(all="ignore"):
        for reason, applies in _obstacles(family, name, batch).items():
            rule_out(reason, applies)
        if fine.any():
            usable = batch if fine.all() else batch.select(fine)
            solved = _solve(family, name, usable, start)
            found = np.full((len(solved), batch.size), np.nan)
            found[:, fine] = solved
            rule_out("ties make the scale zero", found[1] == 0)
            for reason, applies in family.shapes_out_of_range(name, chosen.moments, found).items():
                rule_out(reason, applies)
            values[:] = family.to_parameters(*found)
            if name == "mle":
                family.enclose_data(batch, found, values)
            # Only a shape may be infinite.
            failed = ~np.isfinite([*found, values[-1]]).all(axis=0) | ~(found[1] > 0)
            unsolved = "did not converge" if chosen.iterates else "has no finite solution"
            rule_out(f"the fit {unsolved}", failed)
    values[:, ~fine] = np.nan
    return Estimates(values, failures)


def _least_size(family: Family, chosen: Method) -> int:
    if chosen.moments:
        return find_statistic(chosen.moments.names[family.matched_orders[-1] - 1]).minimum_n
    return max(2, len(family.parameters))


def _obstacles(family: Family, name: str, batch: SortedBatch) -> dict[str, Flags]:
    """Each reason for which a sample has no fit, whatever the solver does."""
    least, greatest = batch.rows[:, 0], batch.rows[:, -1]
    found = {"the sample is constant": least == greatest}
    found |= family.samples_outside_support(name, batch)
    if find_method(name).iterates or find_method(name).needs_mean:
        found["the sample holds infinite values"] = np.isinf(least) | np.isinf(greatest)
    if name == "mle":
        tied = "half the values or more coincide, so the likelihood has no maximum"
        found[tied] = family.lacks_mle(batch)
    return found


def _solve(family: Family, name: str, batch: SortedBatch, start: Floats | None) -> Any:
    """Rows of loc, scale and, if the family estimates a shape, w."""
    _, moments, objective = find_method(name)
    if moments:
        orders = family.matched_orders
        found = evaluate_statistics(
            batch, [find_statistic(moments.names[order - 1]) for order in orders]
        )
        return family.match_moments(moments, dict(zip(orders, found, strict=True)))
    batch = family.to_location_scale_axis(batch)
    if objective is None:
        return match_quartiles(family, batch)
    return family.optimum(objective, batch, start)
