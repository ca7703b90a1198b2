"""Observed information and profile-likelihood intervals, where a shape is estimated.

The ends for a quantity g are its extremes over the region ℓ(θ) ≥ ℓ(θ̂) − χ²/2. Each step goes to
the extreme of a linear g over the region that a quadratic ℓ would have, for all rows at once.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from statistics import NormalDist
from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.intervals.simulation import at_origin
from madmoments.moments.intervals.standard_errors import Interval
from madmoments.moments.sorted_batch import SortedBatch

_STEP = 1e-4  # of the finite differences
_TOLERANCE = 1e-2  # of the last step, in standard errors: an end is off by about its square
_MAX_STEPS = 60
_OVERSHOOT = 2.0  # how far ℓ may fall below the region's edge before a step is halved


class _Likelihood:
    """Of samples in the units of their own fits, at points (w, log scale, loc if it is free)."""

    def __init__(self, family: ShapeFamily, batch: SortedBatch, values: Floats) -> None:
        self.family = at_origin(family)
        self.loc, self.scale, w = family.from_parameters(*values)
        self.z = (batch.rows - np.reshape(self.loc - batch.offset, (-1, 1))) / self.scale[:, None]
        self.limits = np.add(family.shape_coordinate_range, [2 * _STEP, -2 * _STEP])
        self.best = np.zeros(values.T.shape)
        self.best[:, 0] = w

    def parameters(self, points: Floats) -> Floats:
        w, log_scale, *loc = points.T
        return np.array(self.family.to_parameters(loc[0] if loc else 0 * w, np.exp(log_scale), w))

    def at(self, points: Floats, rows: Any) -> Floats:
        return self.family.logpdf(self.z[rows], self.parameters(points)).sum(axis=1)

    def expansion(self, points: Floats, rows: Any) -> tuple[Floats, Floats, Floats]:
        """ℓ, its gradient, and the inverse of −ℓ″ with every eigenvalue made positive."""
        steps = _STEP * np.eye(points.shape[1])
        value = self.at(points, rows)
        up, down = (np.array([self.at(points + h, rows) for h in s * steps]) for s in (1, -1))
        along = up + down - 2 * value
        bend = along.T[:, :, None] * np.eye(len(steps))
        for i, j in combinations(range(len(steps)), 2):
            both = sum(self.at(points + s * (steps[i] + steps[j]), rows) - value for s in (1, -1))
            bend[:, i, j] = bend[:, j, i] = (both - along[i] - along[j]) / 2
        is_smooth: Any = np.isfinite(bend).all(axis=(1, 2))
        sizes, axes = np.linalg.eigh(np.where(is_smooth[:, None, None], bend / _STEP**2, 0))
        inverse = (axes / np.abs(sizes)[:, None]) @ axes.mT
        return np.where(is_smooth, value, np.nan), (up - down).T / (2 * _STEP), inverse


Quantity = Callable[[Floats], Floats]


def intervals(
    family: ShapeFamily,
    batch: SortedBatch,
    values: Floats,
    confidence: float,
    levels: Sequence[float] | None,
) -> list[Interval]:
    """For each parameter, or else each quantile. NaN where ℓ is not smooth enough to follow."""
    likelihood = _Likelihood(family, batch, values)
    start = likelihood.best.copy()
    start[:, 0] = np.clip(start[:, 0], *likelihood.limits)
    expansion = likelihood.expansion(start, slice(None))
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    edge = likelihood.at(likelihood.best, slice(None)) - z**2 / 2
    at_limit = start[:, 0] != likelihood.best[:, 0]  # there the curvature says nothing

    def interval(quantity: Quantity, origin: Any, unit: Any) -> Interval:
        slope = _gradient(quantity, start)
        se = np.sqrt(np.einsum("ri,rij,rj->r", slope, expansion[2], slope))
        low, high = (
            origin + unit * quantity(_extreme(likelihood, start, expansion, edge, quantity, side))
            for side in (-1, 1)
        )
        se = np.where(at_limit, (high - low) / (2 * z), unit * se)
        return Interval(np.where(np.isnan(expansion[0]), np.nan, se), low, high)

    def parameter(i: int) -> Quantity:
        return lambda points: likelihood.parameters(points)[i]

    def quantile(level: float) -> Quantity:
        return lambda points: likelihood.family.ppf(level, likelihood.parameters(points))[:, 0]

    in_data_units = {"loc": (likelihood.loc, likelihood.scale), "scale": (0, likelihood.scale)}
    if levels is not None:
        return [interval(quantile(level), *in_data_units["loc"]) for level in levels]
    return [
        interval(parameter(i), *in_data_units.get(name, (0, 1)))
        for i, name in enumerate(family.parameters)
    ]


def _gradient(quantity: Quantity, points: Floats) -> Floats:
    steps = _STEP * np.eye(points.shape[1])
    return np.array([quantity(points + h) - quantity(points - h) for h in steps]).T / (2 * _STEP)


def _extreme(
    likelihood: _Likelihood,
    start: Floats,
    expansion: tuple[Floats, Floats, Floats],
    edge: Floats,
    quantity: Quantity,
    side: int,
) -> Floats:
    """The point of each row's region at which side × quantity is greatest."""
    result, rows = np.full_like(start, np.nan), np.flatnonzero(~np.isnan(expansion[0]))
    points, (value, gradient, inverse) = start[rows], (each[rows] for each in expansion)
    damping, last = np.ones(len(rows)), np.zeros_like(points)
    for _ in range(_MAX_STEPS):
        slope = side * _gradient(quantity, points)
        room = np.subtract.outer(likelihood.limits, points[:, 0])
        step = _step(value - edge[rows], gradient, inverse, slope, room)
        scaled = step / np.sqrt(np.einsum("rii->ri", inverse))
        solved = np.abs(scaled).max(axis=1) < _TOLERANCE
        result[rows[solved]] = (points + step)[solved]
        # A step that undoes the last one has overshot, since g is not linear.
        damping *= np.where(np.sum(scaled * last, axis=1) < -0.5 * np.sum(last**2, axis=1), 0.5, 1)
        going = ~solved & np.isfinite(step).all(axis=1) & (damping > 1e-3)
        if not going.any():
            break
        rows, points, value, gradient, inverse, damping, step, last = (
            each[going] for each in (rows, points, value, gradient, inverse, damping, step, scaled)
        )
        step *= damping[:, None]
        floor, pending = edge[rows] - _OVERSHOOT, np.arange(len(rows))
        for _ in range(12):
            reached = likelihood.at(points[pending] + step[pending], rows[pending])
            if not len(pending := pending[~(reached > floor[pending])]):
                break
            step[pending] /= 2
        points = points + step
        value, gradient, inverse = likelihood.expansion(points, rows)
        gradient[np.isnan(value)] = np.nan
    for limit, near in zip(
        likelihood.family.shape_coordinate_range, likelihood.limits, strict=True
    ):
        result[np.abs(result[:, 0] - near) < _STEP / 2, 0] = limit
    return result


def _step(height: Floats, gradient: Floats, inverse: Floats, slope: Floats, room: Floats) -> Floats:
    """To the quadratic's top, then along V·∇g down to the edge. The shape stays in its room."""

    def down_to_edge(top: Floats, height: Floats, inverse: Floats) -> Floats:
        direction = np.matvec(inverse, slope)
        variance = np.vecdot(slope, direction)
        length = np.where(variance > 0, np.sqrt(2 * np.maximum(height, 0) / variance), 0)
        return top + length[:, None] * direction

    top = np.matvec(inverse, gradient)
    height = height + np.vecdot(gradient, top) / 2
    free = down_to_edge(top, height, inverse)
    # The same for the section of the quadratic at the shape's limit.
    allowed, column = np.clip(free[:, 0], *room), inverse[:, 0]
    shift, follows = allowed - top[:, 0], column / column[:, :1]
    section = inverse - follows[:, :, None] * column[:, None]
    section[:, 0] = section[:, :, 0] = 0
    held = down_to_edge(
        top + shift[:, None] * follows, height - shift**2 / column[:, 0] / 2, section
    )
    return np.where((allowed == free[:, 0])[:, None], free, held)
