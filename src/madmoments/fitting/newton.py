"""Safeguarded Newton steps in location and log scale, for a whole batch of samples at once."""

from functools import lru_cache
from typing import Any

import numpy as np

from madmoments.fitting.family import Family, Pair
from madmoments.fitting.objectives import Objective, row_sums
from madmoments.moments.sorted import Flags, Floats

MAX_STEPS = 200
_TOLERANCE = 1e-6  # of the last step, which is still taken: the error is about its square
_UNGUARDED_STEPS, _UNGUARDED_RADIUS = 10, 0.7
_COLLAPSED_LOG_SCALE = -18


def minimise(family: Family, objective: Objective, data: Floats) -> Pair:
    """Each row's best location and scale, from a start at 0 and 1; NaN without convergence."""
    result = np.full((2, len(data)), np.nan)
    # Nearly every row converges unguarded, which spares the logarithms of the objective itself.
    for search in [_unguarded] * family.is_smooth + [_guarded]:
        unsolved = np.isnan(result[0])
        if unsolved.any():
            result[:, unsolved] = search(family, objective, _keep(data, unsolved))
    if not family.is_smooth:
        for row in np.flatnonzero(np.isnan(result[0]) & np.isfinite(data).all(axis=1)):
            result[:, row] = _without_derivatives(family, objective, data[row : row + 1])
    return result[0], result[1]


def _unguarded(family: Family, objective: Objective, z: Floats) -> Floats:
    """Newton's steps, for the rows that they bring straight to a minimum. Overwrites z."""
    result = np.full((2, len(z)), np.nan)
    rows: Any = np.arange(len(z))  # those still iterating
    loc, scale = np.zeros(len(z)), np.ones(len(z))
    is_unbounded = np.isinf(family.quantile(np.float64(0)))  # or a rough step could cross an edge
    for count in range(_UNGUARDED_STEPS):
        take_step = _rough_step if count == 0 and is_unbounded else _newton_step
        step, is_convex = take_step(family, objective, z)
        length = np.abs(step).max(axis=0)
        step /= np.maximum(1, length / _UNGUARDED_RADIUS)
        growth = np.exp(step[1])
        loc, scale = loc + scale * step[0], scale * growth
        solved = is_convex & (length < _TOLERANCE)
        if solved.any():
            result[:, rows[solved]] = loc[solved], scale[solved]
            if solved.all():
                break
            rows, loc, scale, growth = (each[~solved] for each in (rows, loc, scale, growth))
            step, z = step[:, ~solved], _keep(z, ~solved)
        z -= step[0, :, None]
        z *= 1 / growth[:, None]
    return result


def _guarded(family: Family, objective: Objective, data: Floats) -> Floats:
    """Newton's steps within a trust region, each kept only if it lowers the objective."""
    size, n = data.shape
    result, rows = np.full((2, size), np.nan), np.arange(size)
    loc, scale, best = np.zeros(size), np.ones(size), np.full(size, np.inf)
    step, radius = np.zeros((2, size)), np.ones(size)
    for _ in range(MAX_STEPS):
        trial_loc, trial_scale = loc + scale * step[0], scale * np.exp(step[1])
        z = (data - trial_loc[:, None]) / trial_scale[:, None]
        value = objective.total(family, z) + objective.log_scale_weight * n * np.log(trial_scale)
        newton, is_convex = _newton_step(family, objective, z)

        # Keep a trial that is no worse, up to rounding; otherwise retry a part of its step.
        length, last_length = np.abs(newton).max(axis=0), np.abs(step).max(axis=0)
        better = (value <= best + 1e-13 * (n + np.abs(best))) & np.isfinite(value + length)
        loc, scale = np.where(better, trial_loc, loc), np.where(better, trial_scale, scale)
        best = np.where(better, value, best)
        radius = np.where(better, np.maximum(radius, 1.5 * last_length), last_length / 4)
        step = np.where(better, newton * np.minimum(1, radius / length), step / 4)

        solved = better & is_convex & (length < _TOLERANCE)
        going = ~solved & (radius > 1e-12)
        if not going.all():
            final = loc + scale * newton[0], scale * np.exp(newton[1])
            result[:, rows[solved]] = np.compress(solved, final, axis=1)
            if not going.any():
                break
            rows, loc, scale, best, radius = (x[going] for x in (rows, loc, scale, best, radius))
            step, data = step[:, going], _keep(data, going)
    return result


def _newton_step(family: Family, objective: Objective, z: Floats) -> tuple[Floats, Flags]:
    """The step (a, t) that takes z to (z − a)·exp(−t); downhill even where Σρ is not convex."""
    slope, bend = objective.derivatives(family, z)
    slope_0, slope_1, aa = -row_sums(slope), -row_sums(slope, z), -row_sums(bend)
    bend *= z
    at, tt = slope_0 - row_sums(bend), slope_1 - row_sums(bend, z)
    down_a, down_t = slope_0, slope_1 - objective.log_scale_weight * z.shape[1]
    if not objective.moves_location:
        down_a, at, aa = 0 * tt, 0 * tt, np.abs(tt)

    gap = np.sqrt((aa - tt) ** 2 / 4 + at**2)
    least_eigenvalue = (aa + tt) / 2 - gap
    is_convex = least_eigenvalue > 1e-13 * gap
    shift = np.where(is_convex, 0, 1e-6 * gap - 2 * least_eigenvalue + 1e-100)
    aa, tt = aa + shift, tt + shift
    step = np.array([tt * down_a - at * down_t, aa * down_t - at * down_a]) / (aa * tt - at**2)
    return step, is_convex


def _rough_step(family: Family, objective: Objective, z: Floats) -> tuple[Floats, Flags]:
    """Newton's step with the derivatives of a perfect sample, which makes it a weighted sum."""
    expected, reach, weights = _perfect_sample(family, objective, z.shape[1])
    residuals = z - expected
    np.minimum(np.maximum(residuals, -reach, out=residuals), reach, out=residuals)
    return np.array([row_sums(residuals, each) for each in weights]), np.zeros(len(z), dtype=bool)


@lru_cache(maxsize=4)
def _perfect_sample(family: Family, objective: Objective, n: int) -> tuple[Floats, Floats, Floats]:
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


def _without_derivatives(family: Family, objective: Objective, row: Floats) -> tuple[float, float]:
    """Nelder–Mead, for a minimum on a kink or at the edge of the support."""
    from scipy.optimize import minimize

    def mean_value(point: Floats) -> float:
        total = objective.total(family, (row - point[0]) * np.exp(-point[1]))[0]
        value = total / row.size + objective.log_scale_weight * point[1]
        return value if np.isfinite(value) else np.inf

    point, value = np.zeros(2), np.inf
    for _ in range(5):  # a simplex can flatten against an edge, and a fresh one gets further
        simplex = point + np.array([[0, 0], [0.1, 0], [0, 0.1]])
        options = {"initial_simplex": simplex, "xatol": 1e-9, "fatol": 1e-12, "maxfev": 1000}
        found = minimize(mean_value, point, method="Nelder-Mead", options=options)
        if not (np.isfinite(found.fun) and found.x[1] > _COLLAPSED_LOG_SCALE):
            break
        if found.success and found.fun > value - 1e-9:
            return found.x[0], np.exp(found.x[1])
        point, value = found.x, found.fun
    return np.nan, np.nan
