"""Optima that Newton's steps miss: at an edge of the support, on a kink, or among many peaks.

A point is a row of locations over a row of scales, with NaN where none has been found.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.newton import minimise_guarded
from madmoments.fitting.estimators.objectives import Objective

if TYPE_CHECKING:
    from madmoments.fitting.families.base.standard_form import StandardForm

_ROOM = 1e-10  # between an edge and the value pinned to it, for numerical derivatives
_COLLAPSED_LOG_SCALE = -18


def minimise_anywhere(family: StandardForm, objective: Objective, z: Floats) -> Floats:
    """Each row's best location and scale, for a family that is not known to be smooth."""

    def value(point: Floats) -> Floats:
        return _value(family, objective, z, point)

    def better(point: Floats, rival: Floats) -> Floats:
        return np.where(value(rival) < value(point) - 1e-9, rival, point)

    best, seed = (
        minimise_guarded(family, objective, z),
        np.array([np.zeros(len(z)), np.ones(len(z))]),
    )
    if objective.is_likelihood:
        for pinned in _at_edges(family, objective, z):
            best = better(best, pinned)
        if objective.moves_location and _has_many_peaks(family, z.shape[1]):
            seed[0] = np.median(z, axis=1) - family.quantile(0.5)
            # First over the whole body of the data, then finely where the likelihood is high.
            for reach, count, kept in ((1.5, 64, 3), (3 / z.shape[1] ** 0.5, 128, 5)):
                for start in _peaks(family, objective, z, better(seed, best), reach, count, kept):
                    loc, scale = minimise_guarded(family, objective, _standardised(z, start))
                    best = better(best, np.array([start[0] + start[1] * loc, start[1] * scale]))
                    seed = better(seed, start)
    unsolved = np.isnan(best[0]) | (value(seed) < value(best) - 1e-9)
    for row in np.flatnonzero(unsolved & np.isfinite(z).all(axis=1)):
        best[:, row] = _without_derivatives(family, objective, z[row : row + 1], seed[:, row])
    return best


def _standardised(z: Floats, point: Floats) -> Floats:
    return (z - point[0, :, None]) / point[1, :, None]


def _value(family: StandardForm, objective: Objective, z: Floats, point: Floats) -> Floats:
    total = objective.total(family, _standardised(z, point))
    total = total + objective.log_scale_weight * z.shape[1] * np.log(point[1])
    return np.where(np.isfinite(total), total, np.inf)


def _at_edges(family: StandardForm, objective: Objective, z: Floats) -> Iterator[Floats]:
    """The maxima at which the least value, the greatest or both lie on an edge of the support."""
    pivots = (z[:, 0], z[:, -1]) if objective.moves_location else (0 * z[:, 0],)
    for point in _pinned(family, objective, z):
        here = _value(family, objective, z, point)
        is_best = np.isfinite(here)
        for pivot in pivots:  # no gain from drawing either end inwards
            wider = np.array([point[0] + 1e-6 * (point[0] - pivot), point[1] * (1 + 1e-6)])
            is_best &= here < _value(family, objective, z, wider) + 1e-11
        yield np.where(is_best, point, np.nan)


def _pinned(family: StandardForm, objective: Objective, z: Floats) -> Iterator[Floats]:
    low, high = family.support[0] + _ROOM, family.support[1] - _ROOM
    least, greatest = z[:, 0], z[:, -1]
    # A density that falls this low at an edge keeps the data away from it.
    floor = family.log_density(family.quantile(0.5)) - 15
    for edge, end in ((low, least), (high, greatest)):
        if not (np.isfinite(edge) and family.log_density(edge) > floor):
            continue
        if objective.moves_location:
            scale = _scale_from_edge(family, objective, z - end[:, None], edge)
            yield np.array([end - edge * scale, scale])
        elif abs(edge) > _ROOM:
            yield np.array([0 * end, end / edge])
    if objective.moves_location and np.isfinite(high - low):
        scale = (greatest - least) / (high - low)
        yield np.array([least - low * scale, scale])


def _scale_from_edge(
    family: StandardForm, objective: Objective, distance: Floats, edge: float
) -> Floats:
    about_edge = objective._replace(
        total=lambda _, z: objective.total(family, z + edge),
        derivatives=lambda _, z: objective.derivatives(family, z + edge),
        moves_location=False,
    )
    return minimise_guarded(family, about_edge, distance)[1]


@lru_cache(maxsize=64)
def _has_many_peaks(family: StandardForm, n: int) -> bool:
    """Whether the density has two peaks or a cusp; or, for few values, tails past the Cauchy's."""
    low, first, middle, third, high = family.quantile(np.array([0.01, 0.25, 0.5, 0.75, 0.99]))
    ends = np.arcsinh((np.array([low, high]) - middle) / (third - first))
    z = middle + (third - first) * np.sinh(np.linspace(ends[0], ends[1], 200))
    slope = np.diff(family.log_density(z)) / np.diff(z)
    signs = np.sign(slope[np.abs(slope) * (third - first) > 1e-6])
    if (np.diff(signs) > 0).any():
        return True
    peak = np.count_nonzero(signs > 0)
    beside = slope[max(peak - 4, 0) : peak + 4]
    has_cusp = (
        4 <= peak <= len(slope) - 4 and min(beside[2] - beside[0], beside[7] - beside[5]) > 1e-6
    )
    return bool(has_cusp or (n <= 50 and min(middle - low, high - middle) > 16 * (third - first)))


def _peaks(
    family: StandardForm,
    objective: Objective,
    z: Floats,
    centre: Floats,
    reach: float,
    count: int,
    kept: int,
) -> Iterator[Floats]:
    """The highest peaks along a grid of locations, within `reach` quartile ranges of a centre."""
    loc, scale = centre
    quartile_range = np.diff(family.quantile(np.array([0.25, 0.75])))
    grid = loc + scale * quartile_range * np.linspace(-reach, reach, count)[:, None]
    values = np.array([_value(family, objective, z, np.array([each, scale])) for each in grid])
    beside = np.pad(values, ((1, 1), (0, 0)), constant_values=np.inf)
    values[(values > beside[:-2]) | (values > beside[2:])] = np.inf
    for places in np.argsort(values, axis=0)[:kept]:
        at = places, np.arange(len(z))
        yield np.array([np.where(np.isfinite(values[at]), grid[at], np.nan), scale])


def _without_derivatives(
    family: StandardForm, objective: Objective, row: Floats, start: Floats
) -> tuple[float, float]:
    """Nelder–Mead, in location and log scale."""
    from scipy.optimize import minimize

    def placed(point: Floats) -> Floats:
        return np.array([point[0] * objective.moves_location, np.exp(point[1])])

    def mean_value(point: Floats) -> float:
        return _value(family, objective, row, placed(point)[:, None])[0] / row.size

    point, value = np.array([start[0], np.log(start[1])]), np.inf
    for _ in range(5):  # a simplex can flatten against a ridge, and a fresh one gets further
        simplex = point + np.array([[0, 0], [0.1, 0], [0, 0.1]])
        options = {"initial_simplex": simplex, "xatol": 1e-9, "fatol": 1e-12, "maxfev": 1000}
        found = minimize(mean_value, point, method="Nelder-Mead", options=options)
        if not (np.isfinite(found.fun) and found.x[1] > _COLLAPSED_LOG_SCALE):
            break
        if found.success and found.fun > value - 1e-9:
            return placed(found.x)[0], placed(found.x)[1]
        point, value = found.x, found.fun
    return np.nan, np.nan
