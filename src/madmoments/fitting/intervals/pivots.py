"""Intervals for a location and a scale, from the simulated distribution of their pivots.

Under the family, (μ̂ − μ)/σ̂ and σ̂/σ are distributed alike whatever μ and σ are, so one seeded
simulation for each sample size gives intervals that are exact up to its own error.
"""

from functools import lru_cache

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.methods import estimate_parameters, find_method
from madmoments.fitting.families.base.fixed_shape import FixedShapeFamily
from madmoments.fitting.intervals.simulation import at_origin, simulate
from madmoments.moments.intervals.standard_errors import Interval

_LARGEST_SIMULATED_N = 500  # past it, the pivots shrink at their rate of convergence
_REPLICATIONS = 4000
_NODES_PER_E = 3  # where pivots depend on the shape: simulations for each factor of e in it


def parameter_intervals(
    family: FixedShapeFamily, method: str, n: int, values: Floats, confidence: float
) -> list[Interval]:
    """For each parameter, whose estimates are a row of `values`."""
    loc, scale = family.from_parameters(*values)
    position = _position(family, method, scale)
    nodes = np.unique([np.floor(position), np.ceil(position)])
    table = np.array([_summary(family, method, n, node, confidence) for node in nodes])
    loc_sd, scale_sd, loc_low, loc_high, scale_low, scale_high = (
        np.interp(position, nodes, column) for column in table.T
    )
    one = family.to_parameters(loc - scale * loc_high, scale * np.exp(-scale_high))
    other = family.to_parameters(loc - scale * loc_low, scale * np.exp(-scale_low))
    errors = family.standard_errors_from_pivots(values, loc_sd, scale_sd)
    return list(map(Interval, errors, np.minimum(one, other), np.maximum(one, other)))


def plausible_parameters(
    family: FixedShapeFamily, method: str, n: int, estimates: Floats
) -> Floats:
    """For each simulated error, the parameters that it would have turned into these estimates."""
    loc, scale = family.from_parameters(*estimates[:, None])
    node = np.rint(_position(family, method, scale))[0]
    loc_error, scale_error = _errors(family, method, n, node)
    scale = scale * np.exp(-scale_error)
    return np.array(family.to_parameters(loc - scale * loc_error, scale))


def _position(family: FixedShapeFamily, method: str, scale: Floats) -> Floats:
    if family.has_pivotal_errors(find_method(method).moments):
        return np.zeros_like(scale)
    return np.log(scale) * _NODES_PER_E


def _summary(
    family: FixedShapeFamily, method: str, n: int, node: float, confidence: float
) -> Floats:
    """The SDs of μ̂/σ and σ̂/σ, then the interval's quantiles of (μ̂ − μ)/σ̂ and log σ̂/σ."""
    loc, log_scale = _errors(family, method, n, node)
    scale, levels = np.exp(log_scale), [(1 - confidence) / 2, (1 + confidence) / 2]
    quantiles = np.quantile([loc / scale, log_scale], levels, axis=1)
    return np.array([loc.std(), scale.std(), *quantiles.T.ravel()])


@lru_cache(maxsize=256)
def _errors(family: FixedShapeFamily, method: str, n: int, node: float) -> Floats:
    """(μ̂ − μ)/σ and log σ̂/σ in samples from the family; NaN if most of them have no fit."""
    if n > _LARGEST_SIMULATED_N:
        # The rate is ½ in regular problems and 1 at the edge of a support; measure which.
        smaller, errors = (_errors(family, method, _LARGEST_SIMULATED_N // k, node) for k in (4, 1))
        widths = [np.ptp(np.quantile(x, [0.1, 0.9], axis=1), axis=0) for x in (smaller, errors)]
        rate = np.log(widths[0] / widths[1]) / np.log(4)
        rate = np.select([np.abs(rate - 0.5) < 0.1, rate > 0.9, widths[1] == 0], [0.5, 1, 0], rate)
        return errors * (_LARGEST_SIMULATED_N / n) ** rate[:, None]
    family, spread = at_origin(family), np.exp([node / _NODES_PER_E])
    batches = simulate(
        family, np.array(family.to_parameters(np.zeros(1), spread)), n, _REPLICATIONS
    )
    values = np.hstack([estimate_parameters(family, method, batch).values for batch in batches])
    loc, scale = np.array(np.broadcast_arrays(*family.from_parameters(*values))) / spread
    errors = np.array([loc, np.log(scale)])[:, np.isfinite(scale)]
    return errors if errors.shape[1] >= _REPLICATIONS / 2 else np.full((2, 1), np.nan)
