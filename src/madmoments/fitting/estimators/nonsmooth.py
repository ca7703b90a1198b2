"""Optima that Newton's method misses: at an edge of the support, on a kink, or among many peaks.

Little is known of the density of a family that uses scipy's formulas. So for a family that is
not marked as smooth, several searches are tried and the best result is kept. The data z arrive
sorted and standardised by a rough fit, with a row for each sample. `form` is the distribution of
the standardised variable Z, and f is its density.

A *point* is an array with a column for each sample, locations in row 0 and scales in row 1. The
rough fit is thus the point (0, 1). A column is NaN if a search found nothing for that sample.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.fitting.estimators.newton import minimise_guarded
from madmoments.fitting.estimators.objectives import Objective

if TYPE_CHECKING:
    from madmoments.fitting.families.base.standard_form import StandardForm

_REAL_GAIN = 1e-9  # a smaller fall in the objective is taken for rounding
_EDGE_GAP = 1e-10  # between an edge and the value pinned to it, to allow numerical derivatives
_NEGLIGIBLE_LOG_DENSITY = 15  # an edge is not tried if log f there is this far below log f(median)
_TRIAL_WIDENING = 1e-6  # relative; it tests whether the likelihood peaks at an edge
_COLLAPSED_LOG_SCALE = -18  # below it, the fit has shrunk onto one value and is no optimum
_SIMPLEX_RESTARTS = 5


class _Scan(NamedTuple):
    """A search for peaks of the likelihood along an even grid of locations."""

    half_width: float  # of the grid, in interquartile ranges of the fitted distribution
    grid_size: int
    peaks_kept: int


def minimise_anywhere(form: StandardForm, objective: Objective, z: Floats) -> Floats:
    """Return the best point that any of the searches finds.

    Newton's method comes first. A likelihood is also tried at the edges of the support, and from
    many starts if it may have many peaks. Nelder–Mead takes the samples that remain unsolved.
    A sample is unsolved if no search converged, or if a mere starting point beats every optimum
    found, which shows that a better one was missed.
    """

    def is_better(rival: Floats, point: Floats) -> Flags:
        return _value(form, objective, z, rival) < _value(form, objective, z, point) - _REAL_GAIN

    def better_of(point: Floats, rival: Floats) -> Floats:
        return np.where(is_better(rival, point), rival, point)

    best_optimum = minimise_guarded(form, objective, z)
    best_start = np.array([np.zeros(len(z)), np.ones(len(z))])
    n = z.shape[1]
    if objective.is_likelihood:
        for point in _optima_at_edges(form, objective, z):
            best_optimum = better_of(best_optimum, point)
    if objective.is_likelihood and objective.moves_location and _may_have_many_peaks(form, n):
        best_start[0] = np.median(z, axis=1) - form.quantile(0.5)
        coarse = _Scan(half_width=1.5, grid_size=64, peaks_kept=3)  # over the body of the data
        fine = _Scan(half_width=3 / n**0.5, grid_size=128, peaks_kept=5)  # a few standard errors
        for scan in (coarse, fine):
            for start in _peaks(form, objective, z, better_of(best_start, best_optimum), scan):
                loc, scale = minimise_guarded(form, objective, _standardised(z, start))
                optimum = np.array([start[0] + start[1] * loc, start[1] * scale])
                best_optimum = better_of(best_optimum, optimum)
                best_start = better_of(best_start, start)

    is_unsolved = np.isnan(best_optimum[0]) | is_better(best_start, best_optimum)
    for row in np.flatnonzero(is_unsolved & np.isfinite(z).all(axis=1)):
        best_optimum[:, row] = _nelder_mead(form, objective, z[row : row + 1], best_start[:, row])
    return best_optimum


def _standardised(z: Floats, point: Floats) -> Floats:
    return (z - point[0, :, None]) / point[1, :, None]


def _value(form: StandardForm, objective: Objective, z: Floats, point: Floats) -> Floats:
    """Return the objective at a point, with +∞ wherever it is not finite.

    A negative log likelihood includes the Jacobian term n·log(scale). A distance does not.
    """
    total = objective.total(form, _standardised(z, point))
    total = total + objective.log_scale_weight * z.shape[1] * np.log(point[1])
    return np.where(np.isfinite(total), total, np.inf)


def _optima_at_edges(form: StandardForm, objective: Objective, z: Floats) -> Iterator[Floats]:
    """Yield the maxima of the likelihood at which an extreme value lies on an edge of the support.

    A pinned fit counts only if it gains nothing from being stretched a little, about either
    extreme value or, if the location is held, about that location.
    """
    fixed_points = (z[:, 0], z[:, -1]) if objective.moves_location else (np.zeros(len(z)),)
    for point in _pinned_fits(form, objective, z):
        loc, scale = point
        value = _value(form, objective, z, point)
        is_optimum = np.isfinite(value)
        for fixed_point in fixed_points:
            wider_loc = loc + _TRIAL_WIDENING * (loc - fixed_point)
            wider = np.array([wider_loc, scale * (1 + _TRIAL_WIDENING)])
            is_optimum &= value < _value(form, objective, z, wider) + 1e-11  # allow for rounding
        yield np.where(is_optimum, point, np.nan)


def _pinned_fits(form: StandardForm, objective: Objective, z: Floats) -> Iterator[Floats]:
    """Yield the best fits that put the least value, the greatest or both on an edge."""
    low = np.asarray(form.support[0] + _EDGE_GAP)
    high = np.asarray(form.support[1] - _EDGE_GAP)
    least, greatest = z[:, 0], z[:, -1]
    log_density_cutoff = form.log_density(form.quantile(0.5)) - _NEGLIGIBLE_LOG_DENSITY
    for edge, extreme in ((low, least), (high, greatest)):
        if not (np.isfinite(edge) and form.log_density(edge) > log_density_cutoff):
            continue
        if objective.moves_location:
            scale = _best_scale_about_edge(form, objective, z - extreme[:, None], edge)
            yield np.array([extreme - edge * scale, scale])
        elif np.abs(edge) > _EDGE_GAP:  # with the location held, no scale can move an edge at 0
            yield np.array([0 * extreme, extreme / edge])
    if objective.moves_location and np.isfinite(high - low):
        scale = (greatest - least) / (high - low)
        yield np.array([least - low * scale, scale])


def _best_scale_about_edge(
    form: StandardForm, objective: Objective, distances: Floats, edge: Floats
) -> Floats:
    """Return the best scale when one extreme value of each sample is held on `edge`.

    `distances` are the data minus that value, so the model is Z = edge + distance/scale.
    """
    about_edge = objective._replace(
        total=lambda _form, scaled: objective.total(form, scaled + edge),
        derivatives=lambda _form, scaled: objective.derivatives(form, scaled + edge),
        moves_location=False,
    )
    return minimise_guarded(form, about_edge, distances)[1]


@lru_cache(maxsize=64)
def _may_have_many_peaks(form: StandardForm, n: int) -> bool:
    """Say whether the likelihood of n values is apt to have several peaks in the location.

    That is so if the density has two peaks or a cusp, or if the sample is small and both tails are
    heavier than the Cauchy's. The slope of log f is examined between the 1% and 99% quantiles, on a
    grid that is finest near the median.
    """
    low, lower, median, upper, high = form.quantile(np.array([0.01, 0.25, 0.5, 0.75, 0.99]))
    iqr = upper - lower
    first, last = np.arcsinh((np.array([low, high]) - median) / iqr)
    z = median + iqr * np.sinh(np.linspace(first, last, 200))
    log_density = form.log_density(z)
    slope = np.diff(log_density) / np.diff(z)
    signs = np.sign(slope[np.abs(slope) * iqr > 1e-6])  # flat stretches are left out
    if (np.diff(signs) > 0).any():  # the density falls and then rises again
        return True

    # At a cusp, log f is convex on both sides of the peak: its slope rises on each side. The
    # two slopes next to the peak are skipped, since either of their intervals may contain it.
    peak = np.argmax(log_density)
    if 4 <= peak <= len(slope) - 4:
        rise_before = slope[peak - 2] - slope[peak - 4]
        rise_after = slope[peak + 3] - slope[peak + 1]
        if min(rise_before, rise_after) * iqr > 1e-6:
            return True

    # The Cauchy's 1% and 99% quantiles lie 15.9 interquartile ranges from its median.
    return bool(n <= 50 and min(median - low, high - median) > 16 * iqr)


def _peaks(
    form: StandardForm, objective: Objective, z: Floats, centre: Floats, scan: _Scan
) -> Iterator[Floats]:
    """Yield the highest peaks of the likelihood on a grid of locations about the point `centre`.

    The scale stays that of `centre`. A peak of the likelihood is a local minimum of the objective.
    """
    loc, scale = centre
    iqr = np.diff(form.quantile(np.array([0.25, 0.75])))
    offsets = np.linspace(-scan.half_width, scan.half_width, scan.grid_size)
    grid = loc + scale * iqr * offsets[:, None]
    values = np.array([_value(form, objective, z, np.array([trial, scale])) for trial in grid])
    padded = np.pad(values, ((1, 1), (0, 0)), constant_values=np.inf)
    has_better_neighbour = (values > padded[:-2]) | (values > padded[2:])
    values[has_better_neighbour] = np.inf
    samples = np.arange(len(z))
    for indices in np.argsort(values, axis=0)[: scan.peaks_kept]:
        is_peak = np.isfinite(values[indices, samples])
        yield np.array([np.where(is_peak, grid[indices, samples], np.nan), scale])


def _nelder_mead(form: StandardForm, objective: Objective, sample: Floats, start: Floats) -> Floats:
    """Return one sample's location and scale from a search without derivatives, or two NaNs.

    A simplex can flatten against a ridge and stop early. So the search is repeated with a fresh
    simplex until that gains nothing.
    """
    from scipy.optimize import minimize

    def to_point(vertex: Floats) -> Floats:
        loc, log_scale = vertex
        return np.array([loc if objective.moves_location else 0.0, np.exp(log_scale)])

    def mean_value(vertex: Floats) -> float:
        return _value(form, objective, sample, to_point(vertex)[:, None])[0] / sample.size

    vertex = np.array([start[0], np.log(start[1])])
    value = np.inf
    for _ in range(_SIMPLEX_RESTARTS):
        simplex = vertex + np.array([[0, 0], [0.1, 0], [0, 0.1]])
        options = {"initial_simplex": simplex, "xatol": 1e-9, "fatol": 1e-12, "maxfev": 1000}
        found = minimize(mean_value, vertex, method="Nelder-Mead", options=options)
        if not (np.isfinite(found.fun) and found.x[1] > _COLLAPSED_LOG_SCALE):
            break
        if found.success and found.fun > value - _REAL_GAIN:
            return to_point(found.x)
        vertex, value = found.x, found.fun
    return np.full(2, np.nan)
