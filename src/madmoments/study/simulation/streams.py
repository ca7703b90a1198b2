"""A sample is a function of the seed, its scenario and its replication number, and nothing else."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from madmoments.moments.catalogue import frozen
from madmoments.moments.sorted import Floats
from madmoments.study.design import Scenario, Source, digest
from madmoments.study.simulation.plugins import as_floats, attempt

_BLOCK_VALUES = 2**16  # part of the definition of the streams: a change alters every sample
_PLUGIN_BLOCK_ROWS = 100
# Straight from NumPy, for jobs that would otherwise spend most of their time importing scipy.
_DIRECT = {"cauchy": "standard_cauchy", "norm": "standard_normal", "t": "standard_t"}


class Block(NamedTuple):
    """Consecutive replications, drawn together from one generator."""

    scenario: Scenario
    number: int
    samples: Floats
    errors: dict[int, str]  # of the rows that could not be drawn, which hold NaN
    wanted: slice

    @property
    def first(self) -> int:
        """The replication in row 0, counted from 0."""
        return self.number * len(self.samples)

    def seeds(self, purpose: str, *key: int) -> np.random.SeedSequence:
        return _seeds(self.scenario, purpose, self.number, *key)


def block_rows(scenario: Scenario) -> int:
    rows, sampler = max(1, _BLOCK_VALUES // scenario.n), scenario.source.sampler
    return min(rows, _PLUGIN_BLOCK_ROWS) if sampler and not sampler.vectorized else rows


def blocks(scenario: Scenario, start: int, stop: int) -> Iterator[Block]:
    """The whole blocks that hold replications start … stop − 1, counted from 0."""
    rows = block_rows(scenario)
    for number in range(start // rows, -(-stop // rows)):
        # The clean draws ignore the contamination, so that its levels are compared on like data.
        samples, errors = draw(scenario.source, (rows, scenario.n), _seeds(scenario, "", number))
        if scenario.replaced:
            errors = _contaminate(samples, scenario, number) | errors
        samples[list(errors)] = np.nan
        wanted = slice(max(0, start - number * rows), min(rows, stop - number * rows))
        yield Block(scenario, number, samples, errors, wanted)


def first_samples(scenario: Scenario, count: int) -> Iterator[Floats]:
    return (block.samples[block.wanted] for block in blocks(scenario, 0, count))


def draw(
    source: Source, shape: tuple[int, int], seeds: np.random.SeedSequence
) -> tuple[Floats, dict[int, str]]:
    errors: dict[int, str] = {}
    if not source.sampler:
        samples = _from_scipy(source, shape, np.random.default_rng(seeds))
    else:
        samples = np.full(shape, np.nan)
        calls: list[tuple[range, Any, np.random.SeedSequence]] = [(range(shape[0]), shape, seeds)]
        if not source.sampler.vectorized:
            each = enumerate(seeds.spawn(shape[0]))
            calls = [(range(row, row + 1), shape[1], own) for row, own in each]
        for rows, size, own in calls:
            target = samples[rows.start : rows.stop]
            result = attempt(
                source.sampler, size, source.parameters, own, partial(as_floats, shape=target.shape)
            )
            if isinstance(result, str):
                errors |= dict.fromkeys(rows, f"sampler: {result}")
            else:
                target[:] = result
    spoilt = np.flatnonzero(np.isnan(samples.min(axis=1) if np.isnan(samples.min()) else []))
    return samples, dict.fromkeys(spoilt.tolist(), "sampler: the sample holds NaN") | errors


def _from_scipy(source: Source, shape: tuple[int, int], random: np.random.Generator) -> Floats:
    shapes = dict(source.parameters)
    loc, scale = shapes.pop("loc", 0), shapes.pop("scale", 1)
    with np.errstate(all="ignore"):
        if source.name in _DIRECT:
            samples = getattr(random, _DIRECT[source.name])(**shapes, size=shape)
        else:
            samples = _standard(source.name, **shapes).rvs(size=shape, random_state=random)
        return samples if (loc, scale) == (0, 1) else loc + scale * samples


@cache
def _standard(name: str, **shapes: float) -> Any:
    return frozen(name, shapes)


def _contaminate(samples: Floats, scenario: Scenario, number: int) -> dict[int, str]:
    rows, n = samples.shape
    random = np.random.default_rng(_seeds(scenario, "places", number))
    places = random.permuted(np.tile(np.arange(n), (rows, 1)), axis=1)[:, : scenario.replaced]
    values: Any = scenario.outliers
    errors: dict[int, str] = {}
    if isinstance(values, Source):
        values, errors = draw(values, (rows, scenario.replaced), _seeds(scenario, "far", number))
    np.put_along_axis(samples, places, values, axis=1)
    return errors


def _seeds(scenario: Scenario, purpose: str, *key: int) -> np.random.SeedSequence:
    source = scenario.source
    name = source.sampler.function if source.sampler else source.name
    content = digest([scenario.seed, name, source.all_parameters, scenario.n, purpose])
    return np.random.SeedSequence(int(content, 16), spawn_key=key)
