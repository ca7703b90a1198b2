"""Seeded samples from a family, on which its intervals and its test are calibrated."""

from collections.abc import Iterator

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.table import lookup
from madmoments.moments.inputs import VALUES_PER_BATCH
from madmoments.moments.sorted_batch import SortedBatch


def at_origin(family: Family) -> Family:
    """With a fixed `loc` moved to 0, where it costs no digits."""
    return lookup(family.name, family.fixed | {"loc": 0.0}) if "loc" in family.fixed else family


def w_range(family: Family) -> tuple[float, float]:
    """The limits of the coordinate w of an estimated shape."""
    assert isinstance(family, ShapeFamily)
    return family.w_range


def standard_member(family: Family, w: float = 0.0) -> Floats:
    """The parameters at location 0 and scale 1, with any estimated shape at the coordinate w."""
    if family.estimates_shape:
        return np.array(family.to_parameters(np.zeros(1), np.ones(1), np.full(1, w)))
    return np.array([[0.0 if name == "loc" else 1.0] for name in family.parameters])


def simulate(family: Family, values: Floats, n: int, replications: int) -> Iterator[SortedBatch]:
    """At least so many samples of n, the same at every call."""
    random, rows = np.random.default_rng(0), min(VALUES_PER_BATCH // n, replications)
    for _ in range(-(-replications // rows)):
        yield SortedBatch.of(family.sample(random, np.repeat(values, rows, axis=1), n))
