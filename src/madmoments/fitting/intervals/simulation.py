"""Seeded samples from a family, on which its intervals and its test are calibrated."""

from collections.abc import Iterator
from typing import TypeVar, cast

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.table import lookup
from madmoments.moments.inputs import VALUES_PER_BATCH
from madmoments.moments.sorted_batch import SortedBatch

Kind = TypeVar("Kind", bound=Family)


def at_origin(family: Kind) -> Kind:
    """With a fixed `loc` moved to 0, where it costs no digits."""
    if "loc" not in family.fixed:
        return family
    return cast(Kind, lookup(family.name, family.fixed | {"loc": 0.0}))


def simulate(family: Family, values: Floats, n: int, replications: int) -> Iterator[SortedBatch]:
    """At least so many samples of n, the same at every call."""
    random, rows = np.random.default_rng(0), min(VALUES_PER_BATCH // n, replications)
    for _ in range(-(-replications // rows)):
        yield SortedBatch.of(family.sample(random, np.repeat(values, rows, axis=1), n))
