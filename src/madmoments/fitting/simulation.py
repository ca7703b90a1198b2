"""Seeded samples from a family, on which its intervals and its test are calibrated."""

from collections.abc import Iterator

import numpy as np

from madmoments.fitting.families import lookup
from madmoments.fitting.family import Family
from madmoments.fitting.shape_family import ShapeFamily
from madmoments.moments.inputs import CACHE_VALUES
from madmoments.moments.sorted import Floats, Sorted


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


def simulate(family: Family, values: Floats, n: int, replications: int) -> Iterator[Sorted]:
    """At least so many samples of n, the same at every call."""
    random, rows = np.random.default_rng(0), min(CACHE_VALUES // n, replications)
    for _ in range(-(-replications // rows)):
        yield Sorted.of(family.sample(random, np.repeat(values, rows, axis=1), n))
