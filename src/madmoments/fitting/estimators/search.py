"""Where the optimising estimators start, and which of their optima they keep."""

from functools import lru_cache
from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.newton import minimise, minimise_with_shape
from madmoments.fitting.estimators.nonsmooth import minimise_anywhere
from madmoments.fitting.estimators.objectives import Objective
from madmoments.fitting.families.base.family import Family, Pair
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.moments.inputs import VALUES_PER_BATCH
from madmoments.moments.sorted_batch import SortedBatch


def match_quartiles(family: Family, batch: SortedBatch) -> Pair:
    """scale = IQR / IQR(Z), and loc = M − scale·M(Z)."""
    low, middle, high = family.quantile(np.array([0.25, 0.5, 0.75]))
    scale = (batch.deviation_at(0.75) - batch.deviation_at(0.25)) / (high - low)
    return batch.median - scale * middle, scale


def optimise(family: Family, objective: Objective, batch: SortedBatch) -> Pair:
    """The best location and scale, from the quantile fit."""
    objective, origin, deviations = _anchor(family, objective, batch)
    middle = family.quantile(0.5) if objective.moves_location else 0.0
    unit = _widen(family, objective, deviations, middle, match_quartiles(family, batch)[1])
    z = deviations / unit[:, None]
    z += middle
    if family.peaks_at_zero and objective.is_likelihood and not objective.moves_location:
        z = np.maximum(z, 1e-30)  # numerical derivatives need room
    loc, scale = (minimise if family.is_smooth else minimise_anywhere)(family, objective, z)
    return origin + unit * (loc - middle), unit * scale


def _anchor(
    family: Family, objective: Objective, batch: SortedBatch
) -> tuple[Objective, Any, Floats]:
    """The data as distances from their median, or from a `loc` that is known and then held."""
    held = objective._replace(moves_location=False)
    if family.holds_location:
        return held, family.fixed["loc"], family.above_loc(batch)
    if objective.is_likelihood and family.peaks_at_zero:
        return held, batch.rows[:, 0] + batch.offset, batch.rows - batch.rows[:, :1]
    return objective, batch.median, batch.deviations


def _widen(family: Family, objective: Objective, x: Floats, middle: Any, unit: Floats) -> Floats:
    """A positive scale, at which x/scale + middle lies where the objective is finite."""
    unit = np.where(unit > 0, unit, (x[:, -1] - x[:, 0]) / x.shape[1])
    if objective.is_bounded:
        return unit
    low, high = (np.ravel(each) - middle for each in family.starting_range(x.shape[1]))
    needed = np.where(low < 0, x[:, 0] / low, 0), np.where(high > 0, x[:, -1] / high, 0)
    unit = np.maximum(unit, np.maximum(*needed))
    return (
        np.where(low > 0, np.minimum(unit, x[:, 0] / low), unit) if family.lower_edge > 0 else unit
    )


def optimise_with_shape(
    family: ShapeFamily, objective: Objective, batch: SortedBatch, start: Floats | None
) -> Floats:
    """The best location, scale and w. Where the objective falls to the end of w's range, ±inf."""
    low, high = family.likelihood_range if objective.is_likelihood else family.w_range

    def search(rows: Any, w: Floats, settle_first: bool) -> Floats:
        found = np.empty((4, len(w)))
        for chart, uses in family.parameterisations(w):
            if uses.any():
                part = batch.select(rows[uses])
                *point, value = _descend(chart, objective, part, w[uses], (low, high), settle_first)
                found[:, uses] = (
                    *family.from_parameters(*chart.to_parameters(*point))[:2],
                    point[2],
                    value,
                )
        found[2, found[2] >= high] = np.inf
        found[2, (found[2] <= low) & (not family.includes_least_w)] = -np.inf
        return found

    w = _likeliest_w(family, batch) if start is None else start
    w = w.clip(low + 0.05 * (not family.includes_least_w), high - 0.05)
    found = search(np.arange(batch.size), w, False)
    doubtful = ~np.isfinite(found).all(axis=0) & (start is None)  # a given start is trusted
    doubtful |= objective.is_likelihood and batch.n <= family.small_sample
    starts, rows = np.array(family.w_starts), np.flatnonzero(doubtful)
    step = max(1, VALUES_PER_BATCH // (batch.n * len(starts)))
    for part in (rows[i : i + step] for i in range(0, len(rows), step)):
        others = search(np.repeat(part, len(starts)), np.tile(starts, len(part)), True)
        tried = np.concatenate([found[:, part, None], others.reshape(4, len(part), -1)], axis=2)
        # A true optimum comes before the end of the range, and that before a failure.
        rank = np.where(np.isinf(tried[2]), 1e300, np.nan_to_num(tried[3], nan=np.inf))
        found[:, part] = tried[:, np.arange(len(part)), rank.argmin(axis=1)]
    return found[:3]


def _descend(
    family: ShapeFamily,
    objective: Objective,
    batch: SortedBatch,
    w: Floats,
    bounds: tuple[float, float],
    settle_first: bool,
) -> tuple[Floats, ...]:
    """loc, scale, w and the objective, from the quantile fit or else the best fit at these w."""
    objective, origin, x = _anchor(family, objective, batch)
    members = family.at(w)
    low, middle, high = members.quantile(np.array([0.25, 0.5, 0.75])).T
    unit = (batch.deviation_at(0.75) - batch.deviation_at(0.25)) / (high - low)
    if not objective.moves_location:
        if family.lower_edge >= 0:
            unit = (batch.median - origin) / middle
        middle = 0 * middle
    unit = _widen(members, objective, x, middle, unit)
    z = x / unit[:, None] + middle[:, None]
    point = np.array([0 * w, 0 * w + 1, w])
    if settle_first:
        settled = minimise_with_shape(family, objective, z, point, (w, w))[:3]
        point = np.where(np.isfinite(settled), settled, point)
    loc, scale, w, value = minimise_with_shape(family, objective, z, point, bounds)
    value += objective.log_scale_weight * batch.n * np.log(unit)
    return origin + unit * (loc - middle), unit * scale, w, value


def _likeliest_w(family: ShapeFamily, batch: SortedBatch) -> Floats:
    """The w at which the gaps between five order statistics have the nearest proportions."""
    ranks, grid, expected = _gap_table(family, batch.n)
    points = batch.rows[:, ranks]
    if family.is_positive:
        points = np.column_stack([np.zeros(batch.size), family.above_loc(batch)[:, ranks]])
    gaps = np.diff(points)
    ties = 0.1 * np.min(gaps, axis=1, keepdims=True, initial=np.inf, where=gaps > 0)
    found = _log_proportions(np.maximum(gaps, ties))
    misfit = (expected**2).sum(axis=1) - 2 * np.einsum("ij,kj->ik", found, expected)
    return grid[misfit.argmin(axis=1)]


@lru_cache(maxsize=16)
def _gap_table(family: ShapeFamily, n: int) -> tuple[Any, Floats, Floats]:
    ranks = np.unique(np.round(np.array([0.03, 0.2, 0.5, 0.8, 0.97]) * (n - 1)).astype(int))
    grid = np.linspace(*family.w_range, 151)
    points = family.at(grid).quantile((ranks + 0.7) / (n + 0.4))
    expected = _log_proportions(np.diff(points, prepend=0)[:, int(not family.is_positive) :])
    usable = np.isfinite(expected).all(axis=1)
    return ranks, grid[usable], expected[usable]


def _log_proportions(gaps: Floats) -> Floats:
    logs = np.log(gaps)
    return logs - logs.mean(axis=1, keepdims=True)
