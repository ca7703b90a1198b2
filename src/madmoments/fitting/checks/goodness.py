"""How far a fitted distribution lies from its sample, and whether that is too far."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.methods import applicable_methods, estimate_parameters
from madmoments.fitting.estimators.objectives import anderson_darling, cramer_von_mises
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.base.standard_form import Pair
from madmoments.fitting.intervals.simulation import at_origin, simulate
from madmoments.fitting.intervals.uncertainty import has_too_few
from madmoments.moments.sorted_batch import SortedBatch

GOODNESS_MEASURES = ("loglik", "aic", "ks", "ad", "cvm")
_REPLICATIONS = 999
_LARGEST_SIMULATED_N = 200  # A² has all but reached its limiting distribution by then
_SHAPE_STEP = 0.05  # shapes that round alike share a simulation


def data_of(batch: SortedBatch) -> Floats:
    return batch.rows + np.reshape(batch.offset, (-1, 1))


@np.errstate(all="ignore")
def goodness(family: Family, batch: SortedBatch, values: Floats) -> Floats:
    """A row for each of `MEASURES`."""
    x, n = data_of(batch), batch.n
    loglik = family.logpdf(x, values).sum(axis=1)
    below, above = family.logcdf_logsf(x, values)
    gap = np.exp(below) - (np.arange(n) + 0.5) / n
    ks, cvm = np.abs(gap).max(axis=1) + 0.5 / n, cramer_von_mises(below)
    measures = [loglik, 2 * len(values) - 2 * loglik, ks, anderson_darling(below, above), cvm]
    return np.where(np.isnan(values).any(axis=0), np.nan, measures)


class FamilyTest(NamedTuple):
    values: Floats  # the member of the family that was tested
    p_value: Floats


@np.errstate(all="ignore")
def judge_family(family: Family, batch: SortedBatch) -> FamilyTest:
    """The Anderson–Darling test of the whole family, by a seeded parametric bootstrap.

    It takes the likeliest member or, where none is likeliest, the nearest. Each simulated sample
    is refitted the same way, and p = (1 + the count of those as far from their fit)/(1 + all).
    """
    values = np.full((len(family.parameters), batch.size), np.nan)
    p_value = np.full(batch.size, np.nan)
    for method in (each for each in ("mle", "mgof") if each in applicable_methods(family)):
        if not (pending := np.isnan(p_value)).any() or has_too_few(family, batch.n):
            break
        rest = batch.select(pending)
        values[:, pending] = found = estimate_parameters(family, method, rest).values
        distance = _distance(family, rest, found)
        nodes = family.simulation_nodes(found, _SHAPE_STEP)
        for node in np.unique(nodes[~np.isnan(distance)]):
            null = _null(at_origin(family), method, min(batch.n, _LARGEST_SIMULATED_N), node)
            alike = (nodes == node) & ~np.isnan(distance) & (len(null) > _REPLICATIONS / 10)
            # With as many parameters as values, every distance is the same but for rounding.
            nearer = np.searchsorted(null, distance[alike] * (1 - 1e-6))
            p_value[np.flatnonzero(pending)[alike]] = (len(null) + 1 - nearer) / (len(null) + 1)
    return FamilyTest(values, p_value)


@lru_cache(maxsize=1024)
def _null(family: Family, method: str, n: int, node: float) -> Floats:
    truth = family.standard_member(node)
    distances = np.concatenate(
        [
            _distance(family, batch, estimate_parameters(family, method, batch, truth[:, 0]).values)
            for batch in simulate(family, truth, n, _REPLICATIONS)
        ]
    )[:_REPLICATIONS]
    return np.sort(distances[~np.isnan(distances)])


def _distance(family: Family, batch: SortedBatch, values: Floats) -> Floats:
    """A², but with no blame for rounding, or for an edge of the support that a value defines."""
    x = data_of(batch)
    tails = np.array(family.logcdf_logsf(x, values))
    for row in np.flatnonzero(batch.has_ties(2) & ~np.isnan(values[0])):
        tails[:, row] = _unrounded(family, x[row], values[:, [row]])
    for side, end in enumerate((0, -1)):
        gap = family.ppf(float(side), values)[:, 0] - x[:, end]
        at_edge = np.abs(gap) <= 1e-14 * (np.abs(x[:, 0]) + np.abs(x[:, end]))
        tails[side, at_edge, end] = np.log(0.5 / batch.n)
    return np.where(np.isnan(values[0]), np.nan, anderson_darling(*tails))


def rounding(x: Floats) -> tuple[float, Floats]:
    """The least gap between sorted values, and each one's place from 0 to 1 among its ties."""
    distinct, counts = np.unique(x, return_counts=True)
    place = (np.arange(len(x)) - np.searchsorted(x, x) + 0.5) / np.repeat(counts, counts)
    return np.diff(distinct).min(), place


def _unrounded(family: Family, x: Floats, values: Floats) -> Pair:
    """log F and log(1 − F), with tied values spread evenly over their step of rounding."""
    step, place = rounding(x)
    start, stop = (np.array(family.logcdf_logsf(x + h * step, values))[:, 0] for h in (-0.5, 0.5))
    below, above = np.logaddexp(start + np.log1p(-place), stop + np.log(place))
    return below, above
