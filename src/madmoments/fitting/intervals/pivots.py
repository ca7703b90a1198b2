"""Intervals for a location and a scale, from the simulated distribution of their pivots.

Let μ and σ be the true location and scale, and μ̂ and σ̂ their estimates. The pivots (μ̂ − μ)/σ̂ and
log(σ̂/σ) have the same distribution whatever μ and σ are. If a pivot's central interval is (a, b),
the confidence intervals are

    μ̂ − b·σ̂ ≤ μ ≤ μ̂ − a·σ̂        and        σ̂·exp(−b) ≤ σ ≤ σ̂·exp(−a).

One seeded simulation for each sample size thus gives intervals that are exact but for its noise.

In a family such as the lognormal, μ and σ belong to log x. The methods that match moments of x
itself then have errors whose distribution depends on σ. For those methods we simulate on a grid
of log σ and interpolate at the estimate, so that their intervals are approximate.
"""

from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.methods import estimate_parameters, find_method
from madmoments.fitting.families.base.fixed_shape import FixedShapeFamily
from madmoments.fitting.intervals.simulation import cached_at_nodes, replicate
from madmoments.moments.intervals.standard_errors import Interval
from madmoments.moments.sorted_batch import SortedBatch

_REPLICATIONS = 4000
_LARGEST_SIMULATED_N = 500  # for a longer sample, the errors at this size are shrunk
_NODES_PER_UNIT = 3  # of log σ, where the errors depend on σ

# Errors shrink as n^−rate. The rate is measured between two sample sizes with this ratio, and is
# rounded to ½ or 1 if it comes within the tolerance.
_SIZE_RATIO = 4
_RATE_TOLERANCE = 0.1


class _PivotSummary(NamedTuple):
    """What the intervals need from the simulation at one node, or from an interpolation."""

    loc_sd: Floats  # the standard deviation of μ̂/σ
    scale_sd: Floats  # the standard deviation of σ̂/σ
    loc_low: Floats  # the central interval of (μ̂ − μ)/σ̂
    loc_high: Floats
    scale_low: Floats  # the central interval of log(σ̂/σ)
    scale_high: Floats


def parameter_intervals(
    family: FixedShapeFamily, method: str, n: int, estimates: Floats, confidence: float
) -> list[Interval]:
    """Return an interval for each parameter. `estimates` has a column for each sample of size n."""
    loc, scale = family.from_parameters(*estimates)
    position = _grid_position(family, method, scale)
    indices = np.unique([np.floor(position), np.ceil(position)])
    summaries = np.array([_summarise(family, method, n, index, confidence) for index in indices])
    pivots = _PivotSummary(*(np.interp(position, indices, field) for field in summaries.T))

    low_ends = family.to_parameters(
        loc - scale * pivots.loc_high, scale * np.exp(-pivots.scale_high)
    )
    high_ends = family.to_parameters(
        loc - scale * pivots.loc_low, scale * np.exp(-pivots.scale_low)
    )
    standard_errors = family.standard_errors_from_pivots(estimates, pivots.loc_sd, pivots.scale_sd)
    # The ends change places for a shape that is 1/σ.
    lows = np.minimum(low_ends, high_ends)
    highs = np.maximum(low_ends, high_ends)
    return list(map(Interval, standard_errors, lows, highs))


def plausible_parameters(
    family: FixedShapeFamily, method: str, n: int, estimates: Floats
) -> Floats:
    """For each simulated error, find the parameters that it would turn into one sample's estimates.

    The result has a row for each parameter and a column for each replication. A function of the
    parameters, such as a quantile, takes its interval from its values on those columns.
    """
    loc, scale = family.from_parameters(*estimates[:, None])
    nearest_index = np.rint(_grid_position(family, method, scale))[0]
    loc_error, log_scale_ratio = _errors(family, method, n, nearest_index / _NODES_PER_UNIT)
    true_scale = scale * np.exp(-log_scale_ratio)
    true_loc = loc - true_scale * loc_error
    return np.array(family.to_parameters(true_loc, true_scale))


def _grid_position(family: FixedShapeFamily, method: str, scale: Floats) -> Floats:
    """Place each estimate of σ on an axis where the nodes lie at the whole numbers."""
    if family.has_pivotal_errors(find_method(method).moments):
        return np.zeros_like(scale)  # one node serves every σ
    return np.log(scale) * _NODES_PER_UNIT


def _summarise(
    family: FixedShapeFamily, method: str, n: int, index: float, confidence: float
) -> Floats:
    """Return the fields of `_PivotSummary`, in order, at the node with this index."""
    loc_error, log_scale_ratio = _errors(family, method, n, index / _NODES_PER_UNIT)
    scale_ratio = np.exp(log_scale_ratio)
    levels = [(1 - confidence) / 2, (1 + confidence) / 2]
    loc_ends, scale_ends = np.quantile([loc_error / scale_ratio, log_scale_ratio], levels, axis=1).T
    return np.array([loc_error.std(), scale_ratio.std(), *loc_ends, *scale_ends])


@cached_at_nodes
def _errors(family: FixedShapeFamily, method: str, n: int, log_scale: float) -> Floats:
    """Simulate a row of (μ̂ − μ)/σ and a row of log(σ̂/σ), at μ = 0 and the given log σ.

    Samples with no fit are left out. If most have none, the result is a single column of NaN.
    """
    if n > _LARGEST_SIMULATED_N:
        return _extrapolated_errors(family, method, n, log_scale)

    def estimate(batch: SortedBatch) -> Floats:
        return estimate_parameters(family, method, batch).values

    true_scale = np.exp([log_scale])
    truth = np.array(family.to_parameters(np.zeros(1), true_scale))
    estimates = replicate(estimate, family, truth, n, _REPLICATIONS)
    loc_and_scale = np.array(np.broadcast_arrays(*family.from_parameters(*estimates)))
    loc_error, scale_ratio = loc_and_scale / true_scale
    has_fit = np.isfinite(scale_ratio)
    if np.count_nonzero(has_fit) < _REPLICATIONS / 2:
        return np.full((2, 1), np.nan)
    return np.array([loc_error, np.log(scale_ratio)])[:, has_fit]


def _extrapolated_errors(family: FixedShapeFamily, method: str, n: int, log_scale: float) -> Floats:
    """Shrink the errors at the largest simulated size m to size n, by the factor (m/n)^rate.

    The rate is ½ in regular problems, 1 for an estimate of the edge of a support, and less than ½
    for moments of a heavy tail. We measure it, for μ̂ and for σ̂, from the widths of their errors.
    """

    def width(errors: Floats) -> Floats:
        """The distance from the first to the last decile of each row."""
        return np.ptp(np.quantile(errors, [0.1, 0.9], axis=1), axis=0)

    shorter = _errors(family, method, _LARGEST_SIMULATED_N // _SIZE_RATIO, log_scale)
    longest = _errors(family, method, _LARGEST_SIMULATED_N, log_scale)
    measured_rate = np.log(width(shorter) / width(longest)) / np.log(_SIZE_RATIO)
    is_regular = np.abs(measured_rate - 0.5) < _RATE_TOLERANCE
    is_at_edge = measured_rate > 1 - _RATE_TOLERANCE
    is_held = width(longest) == 0  # a held location has no error
    rate = np.select([is_regular, is_at_edge, is_held], [0.5, 1, 0], default=measured_rate)
    return longest * (_LARGEST_SIMULATED_N / n) ** rate[:, None]
