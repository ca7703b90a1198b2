"""Where the optimising estimators start, and which of their optima they keep.

A family's `minimise` calls this module. It standardises each sample by a rough fit, so that the
optimisers always start at location 0 and scale 1 whatever the data's units, and converts their
answer back. With an estimated shape it also guesses that shape, and restarts doubtful searches.
The shape is sought through its *shape coordinate*, a transformation that each family chooses.
"""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats, Indices
from madmoments.fitting.estimators.newton import minimise_with_shape
from madmoments.fitting.estimators.objectives import Objective
from madmoments.moments.inputs import VALUES_PER_BATCH
from madmoments.moments.sorted_batch import SortedBatch

if TYPE_CHECKING:
    from madmoments.fitting.families.base.fixed_shape import FixedShapeFamily
    from madmoments.fitting.families.base.shape_family import ShapeFamily
    from madmoments.fitting.families.base.standard_form import Pair, StandardForm

_GUESS_LEVELS = np.array([0.03, 0.2, 0.5, 0.8, 0.97])  # of the order statistics that guess a shape
_GUESS_GRID_SIZE = 151  # the number of shapes among which the guess chooses
_WORSE_THAN_ANY_OPTIMUM = 1e300
_LONG_SAMPLE = 50_000  # the likelihood of a longer sample is first searched on a thinned copy
_THINNED_N = 10_000


class AnchoredData(NamedTuple):
    """Sorted samples as distances from an origin, so that a large offset costs no digits."""

    objective: Objective  # it holds the location still if the origin is the known location
    origin: FloatOrFloats  # that known location, or else each sample's median
    distances: Floats  # x − origin, with a row for each sample


def match_quartiles(form: StandardForm, batch: SortedBatch) -> Pair:
    """Return the location and scale that give the sample's median and interquartile range."""
    lower, median, upper = form.quantile(np.array([0.25, 0.5, 0.75]))
    scale = (batch.deviation_at(0.75) - batch.deviation_at(0.25)) / (upper - lower)
    return batch.median - scale * median, scale


def optimise_location_and_scale(
    family: FixedShapeFamily, objective: Objective, batch: SortedBatch
) -> Pair:
    """Return the best location and scale, searching from the fit that matches the quartiles."""
    data = family.anchor(objective, batch)
    z_origin = family.quantile(0.5) if data.objective.moves_location else 0.0
    _, quartile_scale = match_quartiles(family, batch)
    unit = family.feasible_scale(data, z_origin, quartile_scale)
    z = data.distances / unit[:, None]
    z += z_origin
    loc, scale = family.minimise_standardised(data.objective, z)
    return data.origin + unit * (loc - z_origin), unit * scale


def optimise_with_shape(
    family: ShapeFamily, objective: Objective, batch: SortedBatch, shape_start: Floats | None
) -> Floats:
    """Return rows of the best location, scale and shape coordinate, with a column for each sample.

    The shape coordinate is −∞ or +∞ if the objective falls all the way to that end of its range.
    A search that fails or ends so is repeated from each of the family's starts, unless the caller
    gave `shape_start`, which is trusted. The family may also ask for all starts in any case.
    """
    start = _guess_shape(family, batch) if shape_start is None else shape_start
    start = family.start_within_bounds(objective, start)
    best = _search(family, objective, batch, np.arange(batch.size), start, hold_shape_first=False)

    if family.needs_every_start(objective, batch.n):
        _restart(family, objective, batch, np.arange(batch.size), best)
    elif shape_start is None:
        _restart(family, objective, batch, np.flatnonzero(~np.isfinite(best).all(axis=0)), best)
    return best[:3]


def _restart(
    family: ShapeFamily, objective: Objective, batch: SortedBatch, samples: Indices, best: Floats
) -> None:
    """Search these samples from each of the family's starts, and update `best` in place."""
    starts = np.array(family.shape_coordinate_starts)
    samples_at_once = max(1, VALUES_PER_BATCH // (batch.n * len(starts)))
    for first in range(0, len(samples), samples_at_once):
        part = samples[first : first + samples_at_once]
        repeated = np.repeat(part, len(starts))
        found = _search(
            family, objective, batch, repeated, np.tile(starts, len(part)), hold_shape_first=True
        )
        # The axes are the four results, the samples and the attempts.
        tried = np.concatenate([best[:, part, None], found.reshape(4, len(part), -1)], axis=2)
        _, _, shape_coordinate, value = tried
        # A true optimum is preferred to an end of the range, and an end of the range to a failure.
        badness = np.where(
            np.isinf(shape_coordinate), _WORSE_THAN_ANY_OPTIMUM, np.nan_to_num(value, nan=np.inf)
        )
        best[:, part] = tried[:, np.arange(len(part)), badness.argmin(axis=1)]


def _search(
    family: ShapeFamily,
    objective: Objective,
    batch: SortedBatch,
    samples: Indices,
    start: Floats,
    hold_shape_first: bool,
) -> Floats:
    """Search each listed sample from its starting shape, in the parameterisation that suits it.

    The result has rows of location, scale, shape coordinate and the objective's value.
    """
    found = np.empty((4, len(start)))
    for version, is_used in family.parameterisations(start):
        if not is_used.any():
            continue
        part = batch.select(samples[is_used])
        loc, scale, shape_coordinate, value = _descend(
            version, objective, part, start[is_used], hold_shape_first
        )
        parameters = version.to_parameters(loc, scale, shape_coordinate)
        loc, scale, _ = family.from_parameters(*parameters)
        found[:, is_used] = loc, scale, family.mark_out_of_range(objective, shape_coordinate), value
    return found


def _descend(
    family: ShapeFamily,
    objective: Objective,
    batch: SortedBatch,
    start: Floats,
    hold_shape_first: bool,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Run Newton's method, and return the location, scale, shape coordinate and objective.

    With `hold_shape_first`, the location and scale are first optimised at the starting shape.
    Otherwise a poor location or scale could push the shape away before its own region is tried.
    A long sample takes its first steps on a thinned copy, and only the last few on all its values.
    """
    data = family.anchor(objective, batch)
    members = family.members_at(start)
    z_origin, rough_scale = members.starting_fit(data, batch)
    unit = members.feasible_scale(data, z_origin, rough_scale)
    z = data.distances / unit[:, None] + z_origin[:, None]

    point = np.array([0 * start, 0 * start + 1, start])
    bounds = family.search_bounds(objective)
    is_long = objective.is_likelihood and batch.n > _LONG_SAMPLE
    rough_z = _thinned(z) if is_long else z
    if hold_shape_first:
        settled = minimise_with_shape(family, data.objective, rough_z, point, (start, start))[:3]
        point = np.where(np.isfinite(settled), settled, point)
    if is_long:
        nearby = minimise_with_shape(family, data.objective, rough_z, point, bounds)[:3]
        point = np.where(np.isfinite(nearby), nearby, point)
    loc, scale, shape_coordinate, value = minimise_with_shape(
        family, data.objective, z, point, bounds
    )
    # Likelihoods from different starts are comparable only in the data's own units.
    value += objective.log_scale_weight * batch.n * np.log(unit)
    return data.origin + unit * (loc - z_origin), unit * scale, shape_coordinate, value


def _thinned(z: Floats) -> Floats:
    """Return evenly spaced order statistics of each row, including the least and the greatest.

    The support of a fit to these values therefore holds the whole sample.
    """
    ranks = np.linspace(0, z.shape[1] - 1, _THINNED_N).round().astype(int)
    return z[:, ranks]


def _guess_shape(family: ShapeFamily, batch: SortedBatch) -> Floats:
    """Guess each sample's shape coordinate from the gaps between five order statistics.

    The proportions of the gaps depend on neither location nor scale. The guess is the shape on a
    grid whose log proportions are nearest to the sample's, in the sense of least squares.
    """
    ranks, grid, expected = _expected_gaps(family, batch.n)
    gaps = family.sample_gaps(batch, ranks)
    # A gap of zero, from ties, has no logarithm. It counts as a tenth of the least positive gap.
    least_gap = 0.1 * np.min(gaps, axis=1, keepdims=True, initial=np.inf, where=gaps > 0)
    observed = _log_proportions(np.maximum(gaps, least_gap))
    # This is |expected − observed|² without the term |observed|², which all shapes share.
    misfit = (expected**2).sum(axis=1) - 2 * np.einsum("ij,kj->ik", observed, expected)
    return grid[misfit.argmin(axis=1)]


@lru_cache(maxsize=16)
def _expected_gaps(family: ShapeFamily, n: int) -> tuple[Indices, Floats, Floats]:
    """Return the ranks to use, a grid of shape coordinates, and the log proportions at each."""
    ranks = np.unique(np.round(_GUESS_LEVELS * (n - 1)).astype(int))
    median_levels = (ranks + 0.7) / (n + 0.4)  # Benard's approximation, for ranks counted from 0
    grid = np.linspace(*family.shape_coordinate_range, _GUESS_GRID_SIZE)
    points = family.members_at(grid).quantile(median_levels)
    expected = _log_proportions(family.gaps_between(points))
    is_usable = np.isfinite(expected).all(axis=1)
    return ranks, grid[is_usable], expected[is_usable]


def _log_proportions(gaps: Floats) -> Floats:
    """Return the log of each gap relative to the geometric mean of its row."""
    logs = np.log(gaps)
    return logs - logs.mean(axis=1, keepdims=True)
