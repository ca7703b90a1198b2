"""A sample is a function of the seed, its scenario and its replication number, and nothing else."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.distributions.table import frozen
from madmoments.study.design import DataGenerator, Scenario, digest
from madmoments.study.simulation.calls import Call
from madmoments.study.simulation.parse_results import as_floats
from madmoments.study.simulation.plugins import attempt

_BLOCK_VALUES = 2**16  # part of the definition of the streams: a change alters every sample
_PLUGIN_BLOCK_ROWS = 100
# Straight from NumPy, for jobs that would otherwise spend most of their time importing scipy.
_DIRECT = {"cauchy": "standard_cauchy", "norm": "standard_normal", "t": "standard_t"}
_SCALE_SHIFTS = ("levy_stable",)  # at α = 1, it is no location–scale family


class Drawn(NamedTuple):
    samples: Floats
    errors: dict[int, str]  # by row
    warnings: dict[int, str]


class Block(NamedTuple):
    """Consecutive replications, drawn together from one generator."""

    scenario: Scenario
    number: int
    samples: Floats
    errors: dict[int, str]  # of the rows that could not be drawn, which hold NaN
    warnings: dict[int, str]
    wanted: slice

    @property
    def first(self) -> int:
        """The replication in row 0, counted from 0."""
        return self.number * len(self.samples)

    def seeds(self, purpose: str) -> np.random.SeedSequence:
        return _seeds(self.scenario, purpose, self.number)


def child(seeds: np.random.SeedSequence, row: int) -> np.random.SeedSequence:
    """The seeds for one row of a block."""
    return np.random.SeedSequence(seeds.entropy, spawn_key=(*seeds.spawn_key, row))


def block_rows(scenario: Scenario) -> int:
    rows, sampler = max(1, _BLOCK_VALUES // scenario.n), scenario.source.sampler
    return min(rows, _PLUGIN_BLOCK_ROWS) if sampler and not sampler.vectorized else rows


def blocks(scenario: Scenario, start: int, stop: int) -> Iterator[Block]:
    """The whole blocks that hold replications start … stop − 1, counted from 0."""
    rows = block_rows(scenario)
    for number in range(start // rows, -(-stop // rows)):
        wanted = slice(max(0, start - number * rows), min(rows, stop - number * rows))
        yield block_of(scenario, number)._replace(wanted=wanted)


def block_of(scenario: Scenario, number: int) -> Block:
    # The clean draws ignore the contamination, so that its levels are compared on like data.
    samples, errors, warnings = draw(scenario, "", number, block_rows(scenario))
    if scenario.replaced:
        far = _contaminate(samples, scenario, number)
        errors, warnings = far.errors | errors, far.warnings | warnings
    samples[list(errors)] = np.nan
    return Block(scenario, number, samples, errors, warnings, slice(0, len(samples)))


def first_samples(scenario: Scenario, count: int) -> Iterator[Floats]:
    return (block.samples[block.wanted] for block in blocks(scenario, 0, count))


def draw(scenario: Scenario, purpose: str, number: int, rows: int) -> Drawn:
    """The first rows of a block: its clean samples, or for the purpose "far" its outliers."""
    source: Any = scenario.outliers if purpose else scenario.source
    shape = rows, scenario.replaced if purpose else scenario.n
    seeds = _seeds(scenario, purpose, number)
    if source.sampler:
        drawn = _from_sampler(source, shape, seeds, scenario.slug, number * block_rows(scenario))
    else:
        drawn = Drawn(from_scipy(source, shape, np.random.default_rng(seeds)), {}, {})
    if np.isnan(drawn.samples.min()):
        for row in np.flatnonzero(np.isnan(drawn.samples).any(axis=1)).tolist():
            drawn.errors.setdefault(row, "sampler: the sample holds NaN")
    return drawn


def _from_sampler(
    source: DataGenerator,
    shape: tuple[int, int],
    seeds: np.random.SeedSequence,
    slug: str,
    first: int,
) -> Drawn:
    assert source.sampler
    drawn = Drawn(np.full(shape, np.nan), {}, {})
    who = f"the sampler {source.sampler.function}"
    step = shape[0] if source.sampler.vectorized else 1
    for row in range(0, shape[0], step):
        values, error, warning = attempt(
            source.sampler,
            shape if source.sampler.vectorized else shape[1],
            source.parameters,
            seeds if source.sampler.vectorized else child(seeds, row),
            lambda result: as_floats(result, (step, shape[1])),
            Call(who, slug, first + row + 1, first + row + step),
        )
        if values is not None:
            drawn.samples[row : row + step] = values
        for found, message in ((drawn.errors, error), (drawn.warnings, warning)):
            if message:
                found |= dict.fromkeys(range(row, row + step), f"sampler: {message}")
    return drawn


def from_scipy(
    source: DataGenerator, shape: tuple[int, int], random: np.random.Generator
) -> Floats:
    shapes = dict(source.parameters)
    loc = shapes.pop("loc", 0)
    scale = 1 if source.name in _SCALE_SHIFTS else shapes.pop("scale", 1)
    with np.errstate(all="ignore"):
        if source.name in _DIRECT:
            samples = getattr(random, _DIRECT[source.name])(**shapes, size=shape)
        else:  # given a location, scipy would wrap circular families away from their own cdf
            samples = _frozen(source.name, **shapes).rvs(size=shape, random_state=random)
        return samples if (loc, scale) == (0, 1) else loc + scale * samples


@cache
def _frozen(name: str, **parameters: float) -> Any:
    return frozen(name, parameters)


def _contaminate(samples: Floats, scenario: Scenario, number: int) -> Drawn:
    rows, n = samples.shape
    random = np.random.default_rng(_seeds(scenario, "places", number))
    places = random.permuted(np.tile(np.arange(n), (rows, 1)), axis=1)[:, : scenario.replaced]
    if isinstance(scenario.outliers, DataGenerator):
        far = draw(scenario, "far", number, rows)
    else:
        far = Drawn(np.array(scenario.outliers), {}, {})
    np.put_along_axis(samples, places, far.samples, axis=1)
    return far


def _seeds(scenario: Scenario, purpose: str, *key: int) -> np.random.SeedSequence:
    source = scenario.source
    name = source.sampler.function if source.sampler else source.name
    content = digest([scenario.seed, name, source.all_parameters, scenario.n, purpose])
    return np.random.SeedSequence(int(content, 16), spawn_key=key)
