"""Standard errors and profile-likelihood intervals for a fit with an estimated shape.

Let ℓ(θ) be the log-likelihood, θ̂ its maximum, and z the normal quantile for the confidence level.
The likelihood region is the set of θ with ℓ(θ) ≥ ℓ(θ̂) − z²/2. The interval of a quantity g(θ),
which is a parameter or a quantile, runs from its least to its greatest value in that region. Its
standard error is √(∇gᵀ V ∇g), where the covariance V is the inverse of the observed information.

We find each end by iteration, for all the samples at once. A step treats ℓ as quadratic and g as
linear, for which the extreme has a closed form. All derivatives are finite differences.

A point θ is (w, log scale, loc), where w is the family's coordinate for its shape, and a held loc
is left out. An array of points has a row for each sample.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Flags, FloatOrFloats, Floats, Indices
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.intervals.simulation import at_origin
from madmoments.moments.intervals.standard_errors import Interval
from madmoments.moments.sorted_batch import SortedBatch

_DIFFERENCE = 1e-4  # the step of the finite differences
_TOLERANCE = 1e-2  # for the last step, in standard errors; an end is off by about its square
_MOST_STEPS = 60
_MOST_HALVINGS = 12  # of one step
_MOST_OVERSHOOT = 2.0  # how far ℓ may fall below the region's edge before a step is halved
_LEAST_DAMPING = 1e-3  # a search whose steps are damped to this fraction has failed
_ALL_SAMPLES = slice(None)

_Quantity = Callable[[Floats], Floats]  # g, from an array of points to a value for each


class _Quadratic(NamedTuple):
    """The quadratic approximation to ℓ at one point for each sample."""

    value: Floats  # ℓ, or NaN where its second derivatives are not finite
    gradient: Floats
    covariance: Floats  # the inverse of −ℓ″, with every eigenvalue made positive

    def select(self, wanted: Flags | Indices) -> "_Quadratic":
        return _Quadratic(self.value[wanted], self.gradient[wanted], self.covariance[wanted])


class _Likelihood:
    """The log-likelihoods of a batch, with each sample standardised by its own fit.

    Each maximum thus has loc = 0 and scale = 1, and one finite difference suits data in any units.
    """

    def __init__(self, family: ShapeFamily, batch: SortedBatch, estimates: Floats) -> None:
        self.family = at_origin(family)
        self.loc, self.scale, w = family.from_parameters(*estimates)
        centred = batch.rows - np.reshape(self.loc - batch.offset, (-1, 1))
        self.standardised = centred / self.scale[:, None]
        # The search stays this far inside the range of w, to leave room for the differences.
        self.inner_limits = np.add(
            family.shape_coordinate_range, [2 * _DIFFERENCE, -2 * _DIFFERENCE]
        )
        self.maximum = np.zeros(estimates.T.shape)
        self.maximum[:, 0] = w

    def parameters(self, points: Floats) -> Floats:
        """Convert points to scipy's parameters, with a row for each parameter."""
        w, log_scale, *free_loc = points.T
        loc = free_loc[0] if free_loc else 0 * w
        return np.array(self.family.to_parameters(loc, np.exp(log_scale), w))

    def at(self, points: Floats, rows: Indices | slice) -> Floats:
        """Return ℓ for the samples in `rows`, each at its own point."""
        return self.family.logpdf(self.standardised[rows], self.parameters(points)).sum(axis=1)

    def quadratic(self, points: Floats, rows: Indices | slice) -> _Quadratic:
        """Approximate ℓ around the points, by central differences."""
        dimension = points.shape[1]
        offsets = _DIFFERENCE * np.eye(dimension)
        value = self.at(points, rows)
        forward = np.array([self.at(points + offset, rows) for offset in offsets])
        backward = np.array([self.at(points - offset, rows) for offset in offsets])
        gradient = (forward - backward).T / (2 * _DIFFERENCE)

        along_axis = forward + backward - 2 * value
        second_differences = along_axis.T[:, :, None] * np.eye(dimension)
        for i, j in combinations(range(dimension), 2):
            diagonal = offsets[i] + offsets[j]
            rise_forward = self.at(points + diagonal, rows) - value
            rise_backward = self.at(points - diagonal, rows) - value
            mixed = (rise_forward + rise_backward - along_axis[i] - along_axis[j]) / 2
            second_differences[:, i, j] = second_differences[:, j, i] = mixed

        is_smooth = np.all(np.isfinite(second_differences), axis=(1, 2))
        hessian = np.where(is_smooth[:, None, None], second_differences / _DIFFERENCE**2, 0)
        eigenvalues, eigenvectors = np.linalg.eigh(hessian)
        covariance = (eigenvectors / np.abs(eigenvalues)[:, None]) @ eigenvectors.mT
        return _Quadratic(np.where(is_smooth, value, np.nan), gradient, covariance)


def intervals(
    family: ShapeFamily,
    batch: SortedBatch,
    estimates: Floats,
    confidence: float,
    levels: Sequence[float] | None,
) -> list[Interval]:
    """Return an interval for each parameter or, if `levels` are given, for each such quantile.

    `estimates` maximise the likelihood. A result is NaN where ℓ is not smooth enough to follow, as
    when its maximum lies on the edge of the support.
    """
    likelihood = _Likelihood(family, batch, estimates)
    start = likelihood.maximum.copy()
    start[:, 0] = np.clip(start[:, 0], *likelihood.inner_limits)
    is_at_limit = start[:, 0] != likelihood.maximum[:, 0]
    at_start = likelihood.quadratic(start, _ALL_SAMPLES)
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    edge = likelihood.at(likelihood.maximum, _ALL_SAMPLES) - z**2 / 2

    def interval(quantity: _Quantity, origin: FloatOrFloats, unit: FloatOrFloats) -> Interval:
        """Find the interval of origin + unit·quantity, which is in the units of the data."""
        lowest = _extreme_point(likelihood, start, at_start, edge, quantity, side=-1)
        highest = _extreme_point(likelihood, start, at_start, edge, quantity, side=1)
        low = origin + unit * quantity(lowest)
        high = origin + unit * quantity(highest)
        slope = _gradient(quantity, start)
        se = unit * np.sqrt(np.einsum("ri,rij,rj->r", slope, at_start.covariance, slope))
        # On a limit of the shape the curvature says nothing, so we use the interval's width.
        se = np.where(is_at_limit, (high - low) / (2 * z), se)
        return Interval(np.where(np.isnan(at_start.value), np.nan, se), low, high)

    def parameter(index: int) -> _Quantity:
        return lambda points: likelihood.parameters(points)[index]

    def quantile(level: float) -> _Quantity:
        return lambda points: likelihood.family.ppf(level, likelihood.parameters(points))[:, 0]

    if levels is not None:
        return [interval(quantile(level), likelihood.loc, likelihood.scale) for level in levels]
    results = []
    for index, name in enumerate(family.parameters):
        origin = likelihood.loc if name == "loc" else 0
        unit = likelihood.scale if name in ("loc", "scale") else 1
        results.append(interval(parameter(index), origin, unit))
    return results


def _gradient(quantity: _Quantity, points: Floats) -> Floats:
    offsets = _DIFFERENCE * np.eye(points.shape[1])
    differences = [quantity(points + offset) - quantity(points - offset) for offset in offsets]
    return np.array(differences).T / (2 * _DIFFERENCE)


def _extreme_point(
    likelihood: _Likelihood,
    start: Floats,
    at_start: _Quadratic,
    edge: Floats,
    quantity: _Quantity,
    side: int,
) -> Floats:
    """Find the point of each sample's region ℓ ≥ edge at which side × quantity is greatest.

    The point is NaN if the search fails.
    """
    extremes = np.full_like(start, np.nan)
    # These arrays cover only the samples whose search goes on, which `rows` lists.
    rows = np.flatnonzero(~np.isnan(at_start.value))
    points = start[rows]
    quadratic = at_start.select(rows)
    damping = np.ones(len(rows))
    previous_step = np.zeros_like(points)  # in standard errors

    for _ in range(_MOST_STEPS):
        slope = side * _gradient(quantity, points)
        room_for_w = np.subtract.outer(likelihood.inner_limits, points[:, 0])
        step = _step_to_extreme(quadratic, edge[rows], slope, room_for_w)
        standard_errors = np.sqrt(np.einsum("rii->ri", quadratic.covariance))
        scaled_step = step / standard_errors
        is_solved = np.abs(scaled_step).max(axis=1) < _TOLERANCE
        extremes[rows[is_solved]] = (points + step)[is_solved]

        # If a step undoes over half of the previous one, g is too curved for whole steps.
        along_previous = np.sum(scaled_step * previous_step, axis=1)
        turns_back = along_previous < -0.5 * np.sum(previous_step**2, axis=1)
        damping[turns_back] /= 2
        goes_on = ~is_solved & np.isfinite(step).all(axis=1) & (damping > _LEAST_DAMPING)
        if not goes_on.any():
            break
        rows = rows[goes_on]
        points = points[goes_on]
        damping = damping[goes_on]
        previous_step = scaled_step[goes_on]

        step = step[goes_on] * damping[:, None]
        _shorten_steps(likelihood, rows, points, step, floor=edge[rows] - _MOST_OVERSHOOT)
        points = points + step
        quadratic = likelihood.quadratic(points, rows)
        quadratic.gradient[np.isnan(quadratic.value)] = np.nan

    # An end that stopped at an inner limit of w belongs on the limit itself.
    limits = likelihood.family.shape_coordinate_range
    for limit, inner_limit in zip(limits, likelihood.inner_limits, strict=True):
        has_stopped = np.abs(extremes[:, 0] - inner_limit) < _DIFFERENCE / 2
        extremes[has_stopped, 0] = limit
    return extremes


def _shorten_steps(
    likelihood: _Likelihood, rows: Indices, points: Floats, steps: Floats, floor: Floats
) -> None:
    """Halve each step, in place, until ℓ at its end is above the floor."""
    pending = np.arange(len(rows))
    for _ in range(_MOST_HALVINGS):
        reached = likelihood.at(points[pending] + steps[pending], rows[pending])
        pending = pending[~(reached > floor[pending])]  # a NaN counts as too low
        if len(pending) == 0:
            return
        steps[pending] /= 2


def _step_to_extreme(
    quadratic: _Quadratic, edge: Floats, slope: Floats, room_for_w: Floats
) -> Floats:
    """Return the step that maximises a linear g, of gradient `slope`, where the quadratic ≥ edge.

    Let V be the covariance. The quadratic's top lies V∇ℓ away, at some height h above the edge.
    From the top, the extreme lies in the direction V∇g, at the multiple √(2h / ∇gᵀV∇g) of it.
    The two rows of `room_for_w` are the least and the greatest step that w may take.
    """

    def descend_to_edge(top: Floats, height: Floats, covariance: Floats) -> Floats:
        direction = np.matvec(covariance, slope)
        variance = np.vecdot(slope, direction)
        multiple = np.where(variance > 0, np.sqrt(2 * np.maximum(height, 0) / variance), 0)
        return top + multiple[:, None] * direction

    covariance = quadratic.covariance
    top = np.matvec(covariance, quadratic.gradient)
    height = quadratic.value - edge + np.vecdot(quadratic.gradient, top) / 2
    free_step = descend_to_edge(top, height, covariance)

    # Where that step takes w past a limit, we hold w at the limit and solve again. The formulas
    # are those for conditioning a normal distribution on its first coordinate.
    allowed_w_step = np.clip(free_step[:, 0], *room_for_w)
    w_shift = allowed_w_step - top[:, 0]
    covariance_with_w = covariance[:, 0]
    regression_on_w = covariance_with_w / covariance_with_w[:, :1]
    held_top = top + w_shift[:, None] * regression_on_w
    held_height = height - w_shift**2 / covariance_with_w[:, 0] / 2
    held_covariance = covariance - regression_on_w[:, :, None] * covariance_with_w[:, None]
    held_covariance[:, 0] = held_covariance[:, :, 0] = 0
    held_step = descend_to_edge(held_top, held_height, held_covariance)

    is_within_limits = allowed_w_step == free_step[:, 0]
    return np.where(is_within_limits[:, None], free_step, held_step)
