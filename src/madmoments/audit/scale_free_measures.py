"""Measures of a sampling distribution that are free of its scale, with bootstrap errors.

Ratios of different systems have different ranges, so their SDs and RMSEs cannot be compared.
"""

from collections.abc import Callable
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from madmoments.arrays import Floats
from madmoments.study.summary.accumulators import ValueWithError

_RESAMPLES = 40
_score = NormalDist().inv_cdf


def signal(before: Floats, after: Floats) -> ValueWithError:
    """|median(after) − median(before)| / SD(before): how well a statistic tells the two apart."""
    return _bootstrap(lambda a, b: abs(_at(b, 0.5) - _at(a, 0.5)) / a.std(axis=1), before, after)


def non_normality(estimates: Floats) -> ValueWithError:
    """log(1 − r) for the normal Q–Q correlation r, on which scale its error is steady.

    It covers the central 99%, since one wild replication can swing the whole plot's correlation.
    """
    levels = np.arange(1, 200) / 200
    scores = [_score(level) for level in levels]
    return _bootstrap(lambda a: np.log1p(-np.corrcoef(scores, _at(a, levels))[0, 1:]), estimates)


def tail_stretch(estimates: Floats) -> ValueWithError:
    """The range of the middle 99.8%, over that of a normal with the same quartiles."""
    normal = _score(0.999) / _score(0.75)
    return _bootstrap(lambda a: _range(a, 0.001) / _range(a, 0.25) / normal, estimates)


def shrinkage(small: Floats, large: Floats) -> ValueWithError:
    """The interquartile range of the estimates from large samples, over that from small ones."""
    return _bootstrap(lambda a, b: _range(b, 0.25) / _range(a, 0.25), small, large)


def _at(rows: Floats, levels: Floats | float) -> Floats:
    return rows[:, (np.asarray(levels) * rows.shape[1]).astype(int)]


def _range(rows: Floats, tail: float) -> Floats:
    return _at(rows, 1 - tail) - _at(rows, tail)


def _bootstrap(measure: Callable[..., Floats], *series: Floats) -> ValueWithError:
    """`measure` gets a matrix of sorted rows for each series: the series, then its resamples."""
    finite = [np.sort(each[np.isfinite(each)]) for each in series]
    if min(map(len, finite)) < 3:
        return np.nan, np.nan
    found = measure(*(each[_resampled_ranks(len(each), i)] for i, each in enumerate(finite)))
    return found[0], found[1:].std(ddof=1)


@lru_cache(maxsize=8)
def _resampled_ranks(count: int, seed: int) -> NDArray[np.intp]:
    drawn = np.random.default_rng(seed).integers(count, size=(_RESAMPLES, count))
    return np.vstack([np.arange(count), np.sort(drawn, axis=1)])
