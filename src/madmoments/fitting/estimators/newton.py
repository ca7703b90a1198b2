"""Newton's method for a location, a scale and perhaps a shape, on many samples at once.

The data arrive standardised by a rough fit, with a row for each sample. A *point* has a row of
locations, a row of scales and perhaps more rows, with a column for each sample. A *step* (a, t)
adds a·scale to the location and t to the log of the scale, so the scale always stays positive.

There are two searches. The guarded one checks that each step lowers the objective. The unguarded
one never computes the objective, whose logarithms are most of the cost, and is enough for nearly
every sample of a smooth family. Both drop a sample once it converges, and give NaN if it does not.

`objectives` defines the term ρ, its slope and bend, and the derivatives down_a, aa and so on.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Flags, FloatOrFloats, Floats
from madmoments.fitting.estimators.objectives import Expansion, Objective, row_sums

if TYPE_CHECKING:
    from madmoments.fitting.families.base.shape_family import ShapeFamily
    from madmoments.fitting.families.base.standard_form import StandardForm

MAX_STEPS = 200  # of the guarded search
# A step shorter than this ends a search. It is still taken, so the error is about its square.
_TOLERANCE = 1e-6
_MAX_UNGUARDED_STEPS = 10
_LONGEST_UNGUARDED_STEP = 0.7
_SINGLE_PRECISION_STEPS = 2  # Newton's steps after the rough one, before double precision begins
_LONGEST_SHAPE_STEP = 0.5
_NEGLIGIBLE = 1e-12  # a step, or a distance from a bound, that counts as zero
_RELATIVE_ROUNDING = 1e-13
_VALUES_PER_BLOCK = 16_000  # few enough for the temporary arrays to stay in the processor's cache

# A probe takes z and the point's rows after the scale. It returns Σρ, Newton's step and whether
# the objective is convex there.
_Probe = Callable[[Floats, Floats], tuple[Floats, Floats, Flags]]


def minimise_smooth(
    form: StandardForm, objective: Objective, data: Floats, has_edge: bool
) -> Floats:
    """Return the best locations and scales, using the guarded search only where it is needed.

    `has_edge` says that the support of Z ends somewhere, so that a rough step could leave it.
    """
    may_start_roughly = objective.moves_location and not has_edge
    result = _unguarded(form, objective, _copy_rows(data), may_start_roughly)
    is_unsolved = np.isnan(result[0])
    if is_unsolved.any():
        result[:, is_unsolved] = minimise_guarded(form, objective, data[is_unsolved])
    return result


def minimise_guarded(form: StandardForm, objective: Objective, data: Floats) -> Floats:
    """Return the locations and scales of a local minimum, searching from 0 and 1."""

    def probe(z: Floats, _: Floats) -> tuple[Floats, Floats, Flags]:
        total, slope, bend = objective.total_and_derivatives(form, z)
        return total, *_downhill_step(*objective.location_scale_terms(z, slope, bend))

    return _guarded(probe, objective, _copy_rows(data), _starting_point(data))[:2]


def minimise_with_shape(
    family: ShapeFamily,
    objective: Objective,
    data: Floats,
    start: Floats,
    bounds: tuple[FloatOrFloats, FloatOrFloats],
) -> Floats:
    """Return rows of location, scale, shape coordinate and the objective's value at a minimum.

    `start` has the first three of those rows. The shape coordinate w stays within `bounds`.
    """

    def probe(z: Floats, shape_and_bounds: Floats) -> tuple[Floats, Floats, Flags]:
        # For a given step in w, the best step in (a, t) is step − drift·step_w. Substituting this
        # in the quadratic expansion leaves a parabola in step_w, which is easy to keep in bounds.
        w, low, high = shape_and_bounds
        expansion = _expand_in_blocks(family, objective, z, w)
        total, down_a, down_t, aa, at, tt, down_w, aw, tw, ww = expansion
        cross = np.array([aw if objective.moves_location else 0 * tw, tw])
        step, is_convex = _downhill_step(down_a, down_t, aa, at, tt)
        drift, _ = _downhill_step(cross[0], tw, aa, at, tt)
        curvature = ww - (cross * drift).sum(axis=0)
        wanted = (down_w - (cross * step).sum(axis=0)) / np.abs(curvature)
        step_w = np.clip(wanted.clip(-_LONGEST_SHAPE_STEP, _LONGEST_SHAPE_STEP), low - w, high - w)
        is_held_by_bound = (np.abs(step_w) < _NEGLIGIBLE) & (step_w != wanted)
        is_convex &= (curvature > 0) | is_held_by_bound
        return total, np.array([*(step - drift * step_w), step_w, 0 * w, 0 * w]), is_convex

    # The bounds travel as two more rows of the point, which no step moves. They then stay with
    # their samples when the search drops those that have converged.
    low, high = (np.broadcast_to(bound, len(data)) for bound in bounds)
    point = np.array([*start, low, high])
    loc, scale, w, _, _, value = _guarded(probe, objective, _copy_rows(data), point)
    w = np.select([w < low + _NEGLIGIBLE, w > high - _NEGLIGIBLE], [low, high], w)
    return np.array([loc, scale, w, value])


def _expand_in_blocks(family: ShapeFamily, objective: Objective, z: Floats, w: Floats) -> Expansion:
    """Expand the objective. For long samples, add up a likelihood's expansion block by block.

    Blocks are faster, and only the block nearest to an edge of the support needs finer differences.
    A distance cannot be split in this way, since its terms depend on the ranks of the values.
    """
    n = z.shape[1]
    if n <= _VALUES_PER_BLOCK or not objective.is_likelihood:
        return family.expand(objective, z, w)
    blocks = np.array_split(z, math.ceil(n / _VALUES_PER_BLOCK), axis=1)
    return Expansion(*np.sum([family.expand(objective, block, w) for block in blocks], axis=0))


def _unguarded(
    form: StandardForm, objective: Objective, z: Floats, may_start_roughly: bool
) -> Floats:
    """Take Newton's steps without checking the objective. This overwrites z."""
    result = np.full((2, len(z)), np.nan)
    samples = np.arange(len(z))  # those that have not yet converged
    point = _starting_point(z)
    steps_left = _MAX_UNGUARDED_STEPS
    if may_start_roughly:
        point = _approach(form, objective, z)
        steps_left -= 1 + _SINGLE_PRECISION_STEPS
        z -= point[0, :, None]
        z *= 1 / point[1, :, None]
    for _ in range(steps_left):
        step, is_convex = _newton_step(form, objective, z)
        is_solved = is_convex & (np.abs(step).max(axis=0) < _TOLERANCE)
        step = _shortened(step)
        point = _moved(point, step)
        if is_solved.any():
            result[:, samples[is_solved]] = point[:, is_solved]
            if is_solved.all():
                break
            remaining = np.flatnonzero(~is_solved)
            samples = samples[remaining]
            point = point[:, remaining]
            step = step[:, remaining]
            z = _copy_rows(z, ~is_solved)
        _restandardise(z, step)
    return result


def _approach(form: StandardForm, objective: Objective, data: Floats) -> Floats:
    """Return a point near the minimum, from a few steps in single precision, which is faster."""
    z: Floats = data.astype(np.float32)
    point = _starting_point(z)
    step = _shortened(_rough_step(form, objective, z))
    for _ in range(_SINGLE_PRECISION_STEPS):
        point = _moved(point, step)
        _restandardise(z, step)
        step = _shortened(_newton_step(form, objective, z)[0])
    return _moved(point, step)


def _guarded(probe: _Probe, objective: Objective, data: Floats, point: Floats) -> Floats:
    """Take Newton's steps within a trust region, keeping only those that lower the objective.

    The result has the rows of the final point, and then a row of the objective's values.
    """
    size, n = data.shape
    result = np.full((len(point) + 1, size), np.nan)
    samples = np.arange(size)  # those that are still being searched
    step = np.zeros_like(point)
    best_value = np.full(size, np.inf)
    radius = np.ones(size)  # of the trust region: the longest step that may be tried
    for _ in range(MAX_STEPS):
        trial = _moved(point, step)
        z = (data - trial[0, :, None]) / trial[1, :, None]
        total, newton_step, is_convex = probe(z, trial[2:])
        value = total + objective.log_scale_weight * n * np.log(trial[1])

        # A trial that is no worse, up to rounding, is kept. If not, its step is quartered.
        newton_length = np.abs(newton_step).max(axis=0)
        last_length = np.abs(step).max(axis=0)
        rounding = _RELATIVE_ROUNDING * (n + np.abs(best_value))
        is_kept = (value <= best_value + rounding) & np.isfinite(value + newton_length)
        point = np.where(is_kept, trial, point)
        best_value = np.where(is_kept, value, best_value)
        radius = np.where(is_kept, np.maximum(radius, 1.5 * last_length), last_length / 4)
        step = np.where(is_kept, newton_step * np.minimum(1, radius / newton_length), step / 4)

        is_solved = is_kept & is_convex & (newton_length < _TOLERANCE)
        continues = ~is_solved & (radius > _NEGLIGIBLE)
        if continues.all():
            continue
        final = np.vstack([_moved(point, newton_step), best_value])
        result[:, samples[is_solved]] = final[:, is_solved]
        if not continues.any():
            break
        samples = samples[continues]
        best_value = best_value[continues]
        radius = radius[continues]
        point = point[:, continues]
        step = step[:, continues]
        data = _copy_rows(data, continues)
    return result


def _newton_step(form: StandardForm, objective: Objective, z: Floats) -> tuple[Floats, Flags]:
    slope, bend = objective.derivatives(form, z)
    return _downhill_step(*objective.location_scale_terms(z, slope, bend))


def _downhill_step(
    down_a: Floats, down_t: Floats, aa: Floats, at: Floats, tt: Floats
) -> tuple[Floats, Flags]:
    """Solve H·(a, t) = (down_a, down_t) for the Hessian H = [[aa, at], [at, tt]].

    Where H is not positive definite, that step could lead uphill. The diagonal is then raised until
    the least eigenvalue has changed its sign. The flags say where H needed no such change.
    """
    half_gap = np.sqrt((aa - tt) ** 2 / 4 + at**2)  # half the distance between the eigenvalues
    least_eigenvalue = (aa + tt) / 2 - half_gap
    is_convex = least_eigenvalue > _RELATIVE_ROUNDING * half_gap
    # The two small terms keep H invertible when the least eigenvalue, or all of H, is zero.
    shift = np.where(is_convex, 0, 1e-6 * half_gap - 2 * least_eigenvalue + 1e-100)
    aa = aa + shift
    tt = tt + shift
    step = np.array([tt * down_a - at * down_t, aa * down_t - at * down_a]) / (aa * tt - at**2)
    return step, is_convex


def _rough_step(form: StandardForm, objective: Objective, z: Floats) -> Floats:
    """Approximate Newton's step by linearising about a perfect sample, the quantiles of Z.

    The step is then a weighted sum of the residuals from those quantiles, and needs none of the
    form's functions. Each residual is capped, so that an outlier cannot dominate the sum.
    """
    perfect = _perfect_sample(form, objective, z.shape[1])
    quantiles, cap, weights = (array.astype(z.dtype) for array in perfect)
    residuals = z - quantiles
    np.maximum(residuals, -cap, out=residuals)
    np.minimum(residuals, cap, out=residuals)
    return np.array([row_sums(residuals, weight) for weight in weights])


@lru_cache(maxsize=4)
def _perfect_sample(
    form: StandardForm, objective: Objective, n: int
) -> tuple[Floats, Floats, Floats]:
    """Return n quantiles of Z, the cap on each residual, and the residuals' weights in a and t."""
    z = form.quantile((np.arange(n) + 0.5) / n)
    (slope,), (bend,) = objective.derivatives(form, z[None])
    # These are the effects of moving each value on the two derivatives of the objective.
    effects = np.array([bend, bend * z + slope])
    aa, at = row_sums(effects)
    _, tt = row_sums(effects, z)
    weights = np.array([tt * effects[0] - at * effects[1], aa * effects[1] - at * effects[0]])
    return z, np.hypot(1, z), weights / (aa * tt - at**2)


def _starting_point(z: Floats) -> Floats:
    return np.array([np.zeros(len(z)), np.ones(len(z))])


def _shortened(step: Floats) -> Floats:
    return step / np.maximum(1, np.abs(step).max(axis=0) / _LONGEST_UNGUARDED_STEP)


def _moved(point: Floats, step: Floats) -> Floats:
    """Return the point after the step. Rows after the location and the scale simply add."""
    loc, scale = point[:2]
    return np.array(
        [loc + scale * step[0], scale * np.exp(step[1], dtype=float), *(point[2:] + step[2:])]
    )


def _restandardise(z: Floats, step: Floats) -> None:
    """Change z, in place, to what it is after the step."""
    z -= step[0, :, None]
    z *= np.exp(-step[1, :, None])


def _copy_rows(data: Floats, wanted: Flags | None = None) -> Floats:
    """Copy the wanted rows, or all of them, so that the longer axis is contiguous in memory.

    NumPy's inner loop runs along the contiguous axis, and a short inner loop is slow.
    """
    if wanted is None:
        wanted = np.ones(len(data), dtype=bool)
    if data.shape[1] >= np.count_nonzero(wanted):
        return data[wanted]
    columns = data.T.copy() if wanted.all() else data.T.compress(wanted, axis=1)
    return columns.T
