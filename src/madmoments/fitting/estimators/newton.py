"""Safeguarded Newton steps in location, log scale and shape, for many samples at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.fitting.estimators.objectives import Objective, row_sums

if TYPE_CHECKING:
    from madmoments.fitting.families.base.shape_family import ShapeFamily
    from madmoments.fitting.families.base.standard_form import StandardForm

MAX_STEPS = 200
_TOLERANCE = 1e-6  # of the last step, which is still taken: the error is about its square
_UNGUARDED_STEPS, _UNGUARDED_RADIUS = 10, 0.7
_APPROACH_STEPS = 2
_SHAPE_RADIUS = 0.5


def minimise_smooth(
    family: StandardForm, objective: Objective, data: Floats, has_edge: bool
) -> Floats:
    """Each row's best location and scale, from a start at 0 and 1; NaN without convergence."""
    # Nearly every row converges unguarded, which spares the logarithms of the objective itself.
    result = _unguarded(family, objective, _keep(data, np.ones(len(data), dtype=bool)), has_edge)
    unsolved = np.isnan(result[0])
    if unsolved.any():
        result[:, unsolved] = _guarded_without_shape(family, objective, _keep(data, unsolved))
    return result


def minimise_guarded(family: StandardForm, objective: Objective, data: Floats) -> Floats:
    return _guarded_without_shape(family, objective, _keep(data, np.ones(len(data), dtype=bool)))


def _unguarded(family: StandardForm, objective: Objective, z: Floats, has_edge: bool) -> Floats:
    """Newton's steps, for the rows that they bring straight to a minimum. Overwrites z."""
    result = np.full((2, len(z)), np.nan)
    rows: Any = np.arange(len(z))  # those still iterating
    point, taken = _origin(z), 0
    if not has_edge and objective.moves_location:  # a rough step could cross an edge
        point, taken = _approach(family, objective, z.astype(np.float32)), 1 + _APPROACH_STEPS
        z -= point[0, :, None]
        z *= 1 / point[1, :, None]
    for _ in range(taken, _UNGUARDED_STEPS):
        step, is_convex = _newton_step(family, objective, z)
        solved = is_convex & (np.abs(step).max(axis=0) < _TOLERANCE)
        point = _moved(point, step := _shortened(step))
        if solved.any():
            result[:, rows[solved]] = point[:, solved]
            if solved.all():
                break
            going = np.flatnonzero(~solved)
            rows, point, step, z = rows[going], point[:, going], step[:, going], _keep(z, ~solved)
        _shift(z, step)
    return result


def _approach(family: StandardForm, objective: Objective, z: Any) -> Floats:
    """A point within about 10⁻⁶ of the minimum, from steps in single precision. Overwrites z."""
    point, step = _origin(z), _shortened(_rough_step(family, objective, z))
    for _ in range(_APPROACH_STEPS):
        point = _moved(point, step)
        _shift(z, step)
        step = _shortened(_newton_step(family, objective, z)[0])
    return _moved(point, step)


def _origin(z: Floats) -> Floats:
    return np.array([np.zeros(len(z)), np.ones(len(z))])


def _shortened(step: Floats) -> Floats:
    return step / np.maximum(1, np.abs(step).max(axis=0) / _UNGUARDED_RADIUS)


def _shift(z: Floats, step: Floats) -> None:
    z -= step[0, :, None]
    z *= np.exp(-step[1, :, None])


def _guarded_without_shape(family: StandardForm, objective: Objective, data: Floats) -> Floats:
    def probe(z: Floats, _: Floats) -> tuple[Floats, Floats, Flags]:
        total, *derivatives = objective.total_and_derivatives(family, z)
        return total, *_downhill(*objective.location_scale_terms(z, *derivatives))

    return _guarded(probe, objective, data, _origin(data))[:2]


def minimise_with_shape(
    family: ShapeFamily, objective: Objective, data: Floats, start: Floats, bounds: tuple[Any, Any]
) -> Floats:
    """Rows of location, scale, w within its bounds, and the objective; NaN without convergence."""

    def probe(z: Floats, shape: Floats) -> tuple[Floats, Floats, Flags]:
        """Eliminating a and t leaves a parabola in w, whose least point is kept in bounds."""
        w, low, high = shape
        total, down_a, down_t, aa, at, tt, down_w, aw, tw, ww = family.expand(objective, z, w)
        cross = np.array([aw if objective.moves_location else 0 * tw, tw])
        step, is_convex = _downhill(down_a, down_t, aa, at, tt)
        drift = _downhill(cross[0], tw, aa, at, tt)[0]
        curvature = ww - (cross * drift).sum(axis=0)
        wanted = (down_w - (cross * step).sum(axis=0)) / np.abs(curvature)
        step_w = np.clip(wanted.clip(-_SHAPE_RADIUS, _SHAPE_RADIUS), low - w, high - w)
        is_convex &= (curvature > 0) | ((np.abs(step_w) < 1e-12) & (step_w != wanted))
        return total, np.array([*(step - drift * step_w), step_w, 0 * w, 0 * w]), is_convex

    low, high = (np.broadcast_to(each, len(data)) for each in bounds)
    data = _keep(data, np.ones(len(data), dtype=bool))
    found = _guarded(probe, objective, data, np.array([*start, low, high]))
    w = np.select([found[2] < low + 1e-12, found[2] > high - 1e-12], [low, high], found[2])
    return np.array([found[0], found[1], w, found[-1]])


def _guarded(
    probe: Callable[[Floats, Floats], tuple[Floats, Floats, Flags]],
    objective: Objective,
    data: Floats,
    point: Floats,
) -> Floats:
    """Newton's steps within a trust region, each kept only if it lowers the objective.

    A point is a location, a scale and whatever else `probe` needs. The result adds its value.
    """
    size, n = data.shape
    result, rows = np.full((len(point) + 1, size), np.nan), np.arange(size)
    step, best, radius = np.zeros_like(point), np.full(size, np.inf), np.ones(size)
    for _ in range(MAX_STEPS):
        trial = _moved(point, step)
        total, newton, is_convex = probe((data - trial[0, :, None]) / trial[1, :, None], trial[2:])
        value = total + objective.log_scale_weight * n * np.log(trial[1])

        # Keep a trial that is no worse, up to rounding; otherwise retry a part of its step.
        length, last_length = np.abs(newton).max(axis=0), np.abs(step).max(axis=0)
        better = (value <= best + 1e-13 * (n + np.abs(best))) & np.isfinite(value + length)
        point, best = np.where(better, trial, point), np.where(better, value, best)
        radius = np.where(better, np.maximum(radius, 1.5 * last_length), last_length / 4)
        step = np.where(better, newton * np.minimum(1, radius / length), step / 4)

        solved = better & is_convex & (length < _TOLERANCE)
        going = ~solved & (radius > 1e-12)
        if not going.all():
            result[:, rows[solved]] = np.vstack([_moved(point, newton), best])[:, solved]
            if not going.any():
                break
            rows, best, radius, data = rows[going], best[going], radius[going], _keep(data, going)
            point, step = point[:, going], step[:, going]
    return result


def _moved(point: Floats, step: Floats) -> Floats:
    loc, scale = point[:2]
    return np.array(
        [loc + scale * step[0], scale * np.exp(step[1], dtype=float), *(point[2:] + step[2:])]
    )


def _newton_step(family: StandardForm, objective: Objective, z: Floats) -> tuple[Floats, Flags]:
    return _downhill(*objective.location_scale_terms(z, *objective.derivatives(family, z)))


def _downhill(
    down_a: Floats, down_t: Floats, aa: Floats, at: Floats, tt: Floats
) -> tuple[Floats, Flags]:
    """Newton's step (a, t), made downhill where Σρ is not convex; and whether it is."""
    gap = np.sqrt((aa - tt) ** 2 / 4 + at**2)
    least_eigenvalue = (aa + tt) / 2 - gap
    is_convex = least_eigenvalue > 1e-13 * gap
    shift = np.where(is_convex, 0, 1e-6 * gap - 2 * least_eigenvalue + 1e-100)
    aa, tt = aa + shift, tt + shift
    step = np.array([tt * down_a - at * down_t, aa * down_t - at * down_a]) / (aa * tt - at**2)
    return step, is_convex


def _rough_step(family: StandardForm, objective: Objective, z: Floats) -> Floats:
    """Newton's step with the derivatives of a perfect sample, which makes it a weighted sum."""
    perfect = _perfect_sample(family, objective, z.shape[1])
    expected, reach, weights = (each.astype(z.dtype) for each in perfect)
    residuals = z - expected
    np.minimum(np.maximum(residuals, -reach, out=residuals), reach, out=residuals)
    return np.array([row_sums(residuals, each) for each in weights])


@lru_cache(maxsize=4)
def _perfect_sample(
    family: StandardForm, objective: Objective, n: int
) -> tuple[Floats, Floats, Floats]:
    """Its points, how far from each a real point counts, and their weights in the step."""
    z = family.quantile((np.arange(n) + 0.5) / n)
    (slope,), (bend,) = objective.derivatives(family, z[None])
    effects = np.array([bend, bend * z + slope])
    (aa, at), tt = row_sums(effects), row_sums(effects, z)[1]
    weights = np.array([tt * effects[0] - at * effects[1], aa * effects[1] - at * effects[0]])
    return z, np.hypot(1, z), weights / (aa * tt - at**2)


def _keep(data: Floats, wanted: Flags) -> Floats:
    """A copy of the wanted rows, contiguous along the longer axis for NumPy's inner loop."""
    if data.shape[1] < np.count_nonzero(wanted):
        return (data.T.copy() if wanted.all() else data.T.compress(wanted, axis=1)).T
    return data[wanted]
