"""Standard errors and intervals of fits, from the simulated distribution of their pivots.

Under the family, (μ̂ − μ)/σ̂ and σ̂/σ are distributed alike whatever μ and σ are, so one seeded
simulation for each sample size gives intervals that are exact up to its own error.
"""

from functools import lru_cache

import numpy as np

from madmoments.fitting.family import Family
from madmoments.fitting.log_family import LogFamily
from madmoments.fitting.methods import estimate, is_pivotal
from madmoments.moments.inputs import CACHE_VALUES
from madmoments.moments.intervals import Interval
from madmoments.moments.sorted import Floats, Sorted

MAX_CONFIDENCE = 0.995  # further out, too few replications fix the quantiles
_LARGEST_SIMULATED_N = 500  # past it, the pivots shrink at their rate of convergence
_REPLICATIONS = 4000
_NODES_PER_E = 3  # where pivots depend on the shape: simulations for each factor of e in it


def intervals(
    family: Family, method: str, n: int, values: Floats, confidence: float
) -> list[Interval]:
    """An interval for each of the two parameters, whose estimates are the rows of `values`."""
    with np.errstate(all="ignore"):
        loc, scale = family.from_parameters(*values)
        position = np.where(np.isfinite(scale), 0.0, np.nan)
        if not is_pivotal(family, method):
            position = np.log(scale) * _NODES_PER_E
        known = position[np.isfinite(position)]
        nodes = np.unique(np.concatenate([np.floor(known), np.ceil(known)]))
        if not len(nodes):
            return [Interval(*np.full((3, len(scale)), np.nan))] * 2
        table = np.array([_summary(family, method, n, node, confidence) for node in nodes])
        loc_sd, scale_sd, loc_low, loc_high, scale_low, scale_high = (
            np.interp(position, nodes, column) for column in table.T
        )
        one = family.to_parameters(loc - scale * loc_high, scale * np.exp(-scale_high))
        other = family.to_parameters(loc - scale * loc_low, scale * np.exp(-scale_low))
        errors = scale * loc_sd, scale * scale_sd
        if isinstance(family, LogFamily):  # the delta method, for 1/σ and exp μ
            errors = values[0] * scale_sd, values[1] * scale * loc_sd
    return [
        Interval(se, np.minimum(a, b), np.maximum(a, b))
        for se, a, b in zip(errors, one, other, strict=True)
    ]


def _summary(family: Family, method: str, n: int, node: float, confidence: float) -> Floats:
    """The SDs of μ̂/σ and σ̂/σ, then the interval's quantiles of (μ̂ − μ)/σ̂ and log σ̂/σ."""
    errors = _errors(family, method, min(n, _LARGEST_SIMULATED_N), node)
    if errors.shape[1] < _REPLICATIONS / 2:
        return np.full(6, np.nan)
    if n > _LARGEST_SIMULATED_N:
        # The rate is ½ in regular problems and 1 at the edge of a support; measure which.
        smaller = _errors(family, method, _LARGEST_SIMULATED_N // 4, node)
        widths = [np.ptp(np.quantile(x, [0.1, 0.9], axis=1), axis=0) for x in (smaller, errors)]
        rate = np.log(widths[0] / widths[1]) / np.log(4)
        rate = np.select([np.abs(rate - 0.5) < 0.1, rate > 0.9], [0.5, 1], rate)
        errors = errors * (_LARGEST_SIMULATED_N / n) ** rate[:, None]
    loc, log_scale = errors
    scale, levels = np.exp(log_scale), [(1 - confidence) / 2, (1 + confidence) / 2]
    quantiles = np.quantile([loc / scale, log_scale], levels, axis=1)
    return np.array([loc.std(), scale.std(), *quantiles.T.ravel()])


@lru_cache(maxsize=256)
def _errors(family: Family, method: str, n: int, node: float) -> Floats:
    """(μ̂ − μ)/σ and log σ̂/σ in samples from the family."""
    spread, random = np.exp(node / _NODES_PER_E), np.random.default_rng(0)
    rows, found = min(CACHE_VALUES // n, _REPLICATIONS), []
    for _ in range(-(-_REPLICATIONS // rows)):
        z = family.draw(random, (rows, n))
        samples = np.exp(spread * z) if isinstance(family, LogFamily) else z
        found.append(family.from_parameters(*estimate(family, method, Sorted.of(samples)).values))
    loc, scale = np.concatenate(found, axis=1) / spread
    return np.array([loc, np.log(scale)])[:, np.isfinite(scale)]
