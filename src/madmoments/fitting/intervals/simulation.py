"""Seeded simulations from a family, which calibrate its intervals and its test.

The estimators follow a shift or a change of units in the data. The distribution of their
standardised errors, and that of a distance from the fit, thus depends on at most one number: the
shape of the true distribution. We simulate only at the nodes of a grid of shapes, and cache the
results, so that fits with similar shapes share them. `pivots`, `inverted_bootstrap` and the
Anderson–Darling test each choose a grid and a statistic, and leave the rest to this module.
"""

import math
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import TypeVar, cast

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.table import lookup
from madmoments.moments.inputs import VALUES_PER_BATCH
from madmoments.moments.sorted_batch import SortedBatch

_SEED = 0
_MOST_CACHED_NODES = 1024  # for each kind of simulation

_Family = TypeVar("_Family", bound=Family)
_Result = TypeVar("_Result")


def at_origin(family: _Family) -> _Family:
    """Return the family with any held `loc` moved to 0, where adding it loses no precision."""
    if "loc" not in family.fixed:
        return family
    return cast(_Family, lookup(family.name, family.fixed | {"loc": 0.0}))


def replicate(
    statistic: Callable[[SortedBatch], Floats],
    family: Family,
    truth: Floats,
    n: int,
    replications: int,
) -> Floats:
    """Compute a statistic on simulated samples of size n, with the same draws at every call.

    `truth` is a column of parameters. The last axis of the statistic, and of the result, runs over
    the samples. They are drawn in whole batches, so there may be more than `replications` of them.
    """
    random = np.random.default_rng(_SEED)
    batch_size = min(VALUES_PER_BATCH // n, replications)
    results = []
    for _ in range(math.ceil(replications / batch_size)):
        draws = family.sample(random, np.repeat(truth, batch_size, axis=1), n)
        results.append(statistic(SortedBatch.of(draws)))
    return np.concatenate(results, axis=-1)


def cached_at_nodes(
    simulation: Callable[[_Family, str, int, float], _Result],
) -> Callable[[_Family, str, int, float], _Result]:
    """Decorate ``simulation(family, method, n, node)``, so that it runs once for each node.

    The simulation receives the family at the origin. Fits that differ only in a held `loc`, as
    with different thresholds, therefore share one result, which no caller may change.
    """
    cached = lru_cache(maxsize=_MOST_CACHED_NODES)(simulation)

    @wraps(simulation)
    def at_node(family: _Family, method: str, n: int, node: float) -> _Result:
        return cached(at_origin(family), method, n, node)

    return at_node
