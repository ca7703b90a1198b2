"""The table of fitting methods, and the function that applies one to a batch of samples.

`mm.fit`, studies and the simulations behind intervals all estimate through `estimate_parameters`.
It gives each sample either its parameters or a reason why it has none.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Flags, Floats, Indices
from madmoments.errors import InputError, suggest
from madmoments.fitting.estimators.matching import MomentSystem, medad_moment, weighted_moment
from madmoments.fitting.estimators.objectives import OBJECTIVES, Objective
from madmoments.fitting.estimators.search import match_quartiles
from madmoments.fitting.families.base.family import Family
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import find_statistic


class Method(NamedTuple):
    """A way to fit a family. A method with neither moments nor an objective matches quartiles."""

    title: str  # its name in tables and legends
    moments: MomentSystem | None = None  # the moments that it matches, if any
    objective: Objective | None = None  # the function that it minimises, if any

    @property
    def needs_mean(self) -> bool:
        """Whether the moments that the method matches exist only if the mean does."""
        return self.moments is not None and self.moments.needs_mean

    @property
    def iterates(self) -> bool:
        """Whether the method minimises an objective."""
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
METHOD_TITLES = {name: method.title for name, method in _DEFAULT_METHODS.items()}


class Estimates(NamedTuple):
    """The fits of a batch of samples."""

    values: Floats  # a row for each parameter and a column for each sample; NaN for a failure
    failures: dict[str, Indices]  # each reason for failure, and the samples to which it applies


def find_method(name: str) -> Method:
    """Return a default method, or for `lmoments_tK` the L-moments trimmed by K at each end."""
    if name in _DEFAULT_METHODS:
        return _DEFAULT_METHODS[name]
    trimmed = re.fullmatch(r"lmoments_t([1-9]\d*)", str(name))
    if not trimmed:
        hint = suggest(name, [*METHOD_TITLES, "lmoments_t1"])
        raise InputError(f"unknown method {name!r}; {hint}")
    trim = trimmed[1]
    names = tuple(find_statistic(f"l{order}_t{trim}").name for order in (1, 2, 3, 4))
    return Method(f"L-moments (trim {trim})", MomentSystem(names, weighted_moment))


def method_title(name: str) -> str:
    return find_method(name).title


def check_method(family: Family, name: str) -> None:
    """Raise an `InputError` if the method can never fit this family."""
    if reason := family.why_not(name, find_method(name).moments):
        usable = ", ".join(applicable_methods(family))
        raise InputError(f"{name} cannot fit {family.name}: {reason}; choose from {usable}")


def applicable_methods(family: Family) -> list[str]:
    """Return the names of the default methods that can fit this family."""
    return [name for name in METHOD_TITLES if not family.why_not(name, find_method(name).moments)]


def estimate_parameters(
    family: Family, name: str, batch: SortedBatch, start: Floats | None = None
) -> Estimates:
    """Fit the family to each sample of the batch, by the method with this name.

    A simulation may pass the true parameters as `start`, one number for each. An optimiser then
    begins at that shape, and does not repeat a search that fails.
    """
    method = find_method(name)
    values = np.full((len(family.parameters), batch.size), np.nan)
    least_n = _least_n(family, method)
    if batch.n < least_n:
        count = {2: "two", 3: "three", 4: "four"}.get(least_n, least_n)
        return Estimates(values, {f"a fit needs at least {count} values": np.arange(batch.size)})

    failures: dict[str, Indices] = {}
    has_fit = np.ones(batch.size, dtype=bool)

    def rule_out(reasons: Mapping[str, Flags]) -> None:
        """Record failures. Each sample keeps only the first reason that applies to it."""
        for reason, applies in reasons.items():
            samples = np.flatnonzero(applies & has_fit)
            if len(samples):
                failures[reason] = samples
                has_fit[samples] = False

    with np.errstate(all="ignore"):
        rule_out(_unfit_samples(family, name, batch))
        if not has_fit.any():
            return Estimates(values, failures)
        solved = _solve(family, method, batch if has_fit.all() else batch.select(has_fit), start)
        coordinates = np.full((len(solved), batch.size), np.nan)
        coordinates[:, has_fit] = solved
        rule_out({"ties make the scale zero": coordinates[1] == 0})
        rule_out(family.shapes_out_of_range(name, method.moments, coordinates))

        values[:] = family.to_parameters(*coordinates)
        if name == "mle":
            family.enclose_data(batch, coordinates, values)
        # Of scipy's parameters, the scale comes last. A shape may be infinite, as df is for a t.
        is_finite = np.isfinite([*coordinates, values[-1]]).all(axis=0)
        trouble = "did not converge" if method.iterates else "has no finite solution"
        rule_out({f"the fit {trouble}": ~is_finite | ~(coordinates[1] > 0)})
    values[:, ~has_fit] = np.nan
    return Estimates(values, failures)


def _least_n(family: Family, method: Method) -> int:
    """Return the least sample size at which the method is defined."""
    if method.moments:
        highest_order = family.matched_orders[-1]
        return find_statistic(method.moments.names[highest_order - 1]).minimum_n
    return max(2, len(family.parameters))


def _unfit_samples(family: Family, name: str, batch: SortedBatch) -> dict[str, Flags]:
    """Flag the samples that have no fit whatever the solver does. Each key is the reason."""
    method = find_method(name)
    least, greatest = batch.rows[:, 0], batch.rows[:, -1]
    reasons = {"the sample is constant": least == greatest}
    reasons |= family.samples_outside_support(name, batch)
    if method.iterates or method.needs_mean:
        reasons["the sample holds infinite values"] = np.isinf(least) | np.isinf(greatest)
    if name == "mle":
        tied = "half the values or more coincide, so the likelihood has no maximum"
        reasons[tied] = family.lacks_mle(batch)
    return reasons


def _solve(
    family: Family, method: Method, batch: SortedBatch, start: Floats | None
) -> tuple[Floats, ...]:
    """Return the coordinates: the location, the scale and any estimated shape's coordinate."""
    if method.moments:
        orders = family.matched_orders
        statistics = [find_statistic(method.moments.names[order - 1]) for order in orders]
        observed = dict(zip(orders, evaluate_statistics(batch, statistics), strict=True))
        return family.match_moments(method.moments, observed)
    batch = family.to_location_scale_axis(batch)
    if method.objective is None:
        return match_quartiles(family, batch)
    return family.optimum(method.objective, batch, start)
