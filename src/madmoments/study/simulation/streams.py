"""Draws the samples of a scenario, for `estimators` to work on.

A sample depends on the study's seed, on its scenario's content and on its replication number, and
on nothing else. To achieve this, a scenario's replications are divided into blocks of a fixed
size, and each block has seeds of its own, made from a hash of the scenario and the block's number.
Any process can therefore draw any block without drawing the earlier ones.

A block has a separate stream of random numbers for each purpose: the clean values, the outliers,
the positions of the outliers, and the user's estimators.
"""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.distributions.table import frozen, is_discrete
from madmoments.study.design import DataGenerator, Scenario, digest
from madmoments.study.simulation.calls import Call
from madmoments.study.simulation.data_columns import values_of
from madmoments.study.simulation.parse_results import as_samples
from madmoments.study.simulation.plugins import call_plugin

if TYPE_CHECKING:
    from madmoments.distributions.protocols import FrozenDistribution

# The purposes of the streams. These strings are hashed into the seeds, so they must never change.
CLEAN = ""
OUTLIERS = "far"
ESTIMATOR = "estimator"
_POSITIONS = "places"

# The sizes of the blocks are part of the definition of the streams too: a change alters samples.
_VALUES_PER_BLOCK = 2**16
_MAX_ROWS_DRAWN_SINGLY = 100  # for a sampler of the user's that draws one sample in each call
_VALUES_PER_BLOCK_OF_OBJECT = 2**12  # scipy may have to solve an equation for each of these draws

# NumPy draws these directly, for jobs that would otherwise spend most of their time on importing
# scipy. Each entry gives a scipy name and the matching method of a NumPy generator.
_NUMPY_SAMPLERS = {"cauchy": "standard_cauchy", "norm": "standard_normal", "t": "standard_t"}
# scipy must apply the scale of these itself. At α = 1, a stable distribution's scale also moves it.
_NOT_LOCATION_SCALE = ("levy_stable",)


class Draws(NamedTuple):
    """Values from one stream, with a row for each replication."""

    samples: Floats
    errors: dict[int, str]  # why a row could not be drawn, by row
    warnings: dict[int, str]  # what the user's sampler warned of, by row


class Block(NamedTuple):
    """The samples of consecutive replications, which are always drawn together."""

    scenario: Scenario
    number: int  # its position among the scenario's blocks, counted from 0
    samples: Floats  # of shape (rows, n), with any outliers in place
    errors: dict[int, str]  # why a row could not be drawn, by row; such a row holds NaN
    warnings: dict[int, str]  # what the user's sampler warned of, by row
    wanted: slice  # the rows that the caller asked for

    @property
    def first(self) -> int:
        """The replication in row 0, counted from 0."""
        return self.number * len(self.samples)

    def seeds(self, purpose: str) -> np.random.SeedSequence:
        """Return the seeds of this block's stream for a purpose, such as `ESTIMATOR`."""
        return _block_seeds(self.scenario, purpose, self.number)


def row_seeds(seeds: np.random.SeedSequence, row: int) -> np.random.SeedSequence:
    """Derive the seeds for one row from its block's, for a function that is called row by row."""
    return np.random.SeedSequence(seeds.entropy, spawn_key=(*seeds.spawn_key, row))


def block_rows(scenario: Scenario) -> int:
    """Return the number of replications in each of a scenario's blocks."""
    values = _VALUES_PER_BLOCK_OF_OBJECT if scenario.source.scipy_object else _VALUES_PER_BLOCK
    rows = max(1, values // scenario.n)
    sampler = scenario.source.sampler
    if sampler and not sampler.vectorized:
        return min(rows, _MAX_ROWS_DRAWN_SINGLY)
    return rows


def blocks(scenario: Scenario, start: int, stop: int) -> Iterator[Block]:
    """Yield the blocks that hold replications start … stop − 1, counted from 0.

    Each block is drawn whole, and its `wanted` marks the rows that fall in that range.
    """
    rows = block_rows(scenario)
    last_block = (stop - 1) // rows
    for number in range(start // rows, last_block + 1):
        first = number * rows
        wanted = slice(max(0, start - first), min(rows, stop - first))
        yield draw_block(scenario, number)._replace(wanted=wanted)


def draw_block(scenario: Scenario, number: int) -> Block:
    """Draw the block with the given number, and put in any outliers. All its rows are wanted."""
    samples, errors, warnings = draw(scenario, CLEAN, number, block_rows(scenario))
    if scenario.replaced:
        outliers = _contaminate(samples, scenario, number)
        errors = outliers.errors | errors
        warnings = outliers.warnings | warnings
    samples[list(errors)] = np.nan
    return Block(scenario, number, samples, errors, warnings, wanted=slice(0, len(samples)))


def first_samples(scenario: Scenario, count: int) -> Iterator[Floats]:
    """Yield the samples of the first `count` replications, as one array for each block."""
    return (block.samples[block.wanted] for block in blocks(scenario, 0, count))


def draw(scenario: Scenario, purpose: str, number: int, rows: int) -> Draws:
    """Draw the first `rows` rows of block `number`, for the purpose `CLEAN` or `OUTLIERS`.

    A row that holds a NaN counts as one that could not be drawn.
    """
    if purpose == OUTLIERS:
        assert isinstance(scenario.outliers, DataGenerator)
        source = scenario.outliers
        # With a probability, any of the n values may be replaced, so each has an outlier ready.
        is_random = scenario.contaminated_by == "probability"
        shape = (rows, scenario.n if is_random else int(scenario.replaced))
    else:
        source = scenario.source
        shape = (rows, scenario.n)
    seeds = _block_seeds(scenario, purpose, number)
    if source.sampler:
        draws = _from_sampler(source, shape, seeds, scenario.slug, number * block_rows(scenario))
    elif source.scipy_object:
        rng = np.random.default_rng(seeds)
        draws = Draws(draw_from_object(source.scipy_object.distribution, shape, rng), {}, {})
    elif source.components:
        draws = Draws(_from_mixture(source, shape, seeds), {}, {})
    elif source.data:
        draws = Draws(np.random.default_rng(seeds).choice(values_of(source.data), shape), {}, {})
    else:
        draws = Draws(from_scipy(source, shape, np.random.default_rng(seeds)), {}, {})
    if source.rounding_step:
        draws = draws._replace(samples=_rounded(draws.samples, source.rounding_step))
    if np.isnan(draws.samples.min()):  # a quick test of whether any value is NaN
        for row in np.flatnonzero(np.isnan(draws.samples).any(axis=1)).tolist():
            draws.errors.setdefault(row, "sampler: the sample holds NaN")
    return draws


def _rounded(samples: Floats, step: float) -> Floats:
    """Round each value to the nearest multiple of the step, and a half to the even multiple."""
    with np.errstate(over="ignore"):
        multiples = np.rint(samples / step)
    # A value for which the division overflows is already as near a multiple as a float can be.
    return np.where(np.isinf(multiples), samples, multiples * step)


def _from_mixture(
    source: DataGenerator, shape: tuple[int, int], seeds: np.random.SeedSequence
) -> Floats:
    """Choose a component for each value, and then draw the value from that component."""
    rng = np.random.default_rng(seeds)
    chosen = rng.choice(len(source.components), size=shape, p=source.weights)
    samples = np.empty(shape)
    for i, component in enumerate(source.components):
        is_chosen = chosen == i
        if count := int(is_chosen.sum()):
            samples[is_chosen] = from_scipy(component, (1, count), rng)[0]
    return samples


def _from_sampler(
    source: DataGenerator,
    shape: tuple[int, int],
    seeds: np.random.SeedSequence,
    slug: str,
    first_replication: int,
) -> Draws:
    """Draw from the user's sampler: in one call if it is vectorised, and otherwise row by row.

    The scenario's `slug` and the replication in row 0 serve only to name a call that crashes.
    """
    sampler = source.sampler
    assert sampler
    rows, n = shape
    rows_per_call = rows if sampler.vectorized else 1
    who = f"the sampler {sampler.function}"
    draws = Draws(np.full(shape, np.nan), {}, {})
    for start in range(0, rows, rows_per_call):
        stop = start + rows_per_call
        values, error, warning = call_plugin(
            sampler,
            shape if sampler.vectorized else n,
            source.parameters,
            seeds if sampler.vectorized else row_seeds(seeds, start),
            lambda result: as_samples(result, rows_per_call, n),
            Call(who, slug, first_replication + start + 1, first_replication + stop),
        )
        if values is not None:
            draws.samples[start:stop] = values
        if error:
            draws.errors.update(dict.fromkeys(range(start, stop), f"sampler: {error}"))
        if warning:
            draws.warnings.update(dict.fromkeys(range(start, stop), f"sampler: {warning}"))
    return draws


def from_scipy(source: DataGenerator, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Draw an array of the given shape from a named distribution, as loc + scale × standard draw.

    The location is added here because scipy would wrap the draws of a circular family, such as
    the von Mises, into an interval where they no longer follow its own distribution function.
    """
    parameters = dict(source.parameters)
    loc = parameters.pop("loc", 0)
    scale = 1 if source.name in _NOT_LOCATION_SCALE else parameters.pop("scale", 1)
    with np.errstate(all="ignore"):
        if source.name in _NUMPY_SAMPLERS:
            samples = getattr(rng, _NUMPY_SAMPLERS[source.name])(**parameters, size=shape)
        else:
            samples = _cached_frozen(source.name, **parameters).rvs(size=shape, random_state=rng)
        samples = np.asarray(samples, dtype=float)  # a discrete distribution gives integers
        return samples if (loc, scale) == (0, 1) else loc + scale * samples


def draw_from_object(distribution: Any, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Draw an array of the given shape from a scipy distribution of either generation."""
    if hasattr(distribution, "rvs"):
        return np.array(distribution.rvs(size=shape, random_state=rng), dtype=float)
    return np.array(distribution.sample(shape, rng=rng), dtype=float)


@cache
def _cached_frozen(name: str, **parameters: float) -> "FrozenDistribution":
    if is_discrete(name):  # NumPy refuses a count, such as the binomial's n, that is a float
        for key, value in parameters.items():
            if float(value).is_integer():
                parameters[key] = int(value)
    return frozen(name, parameters)


def _contaminate(samples: Floats, scenario: Scenario, number: int) -> Draws:
    """Replace some values of each sample by outliers, in place and at random positions.

    Return the outliers that were drawn.
    """
    rows, n = samples.shape
    if isinstance(scenario.outliers, DataGenerator):
        outliers = draw(scenario, OUTLIERS, number, rows)
    else:  # every outlier has the same value
        outliers = Draws(np.array(scenario.outliers), {}, {})
    rng = np.random.default_rng(_block_seeds(scenario, _POSITIONS, number))
    if scenario.contaminated_by == "probability":
        np.copyto(samples, outliers.samples, where=rng.random((rows, n)) < scenario.fraction)
    else:
        permutations = rng.permuted(np.tile(np.arange(n), (rows, 1)), axis=1)
        positions = permutations[:, : int(scenario.replaced)]
        np.put_along_axis(samples, positions, outliers.samples, axis=1)
    return outliers


def _block_seeds(scenario: Scenario, purpose: str, number: int) -> np.random.SeedSequence:
    """Return the seeds of one stream in one block.

    The hash leaves out the contamination on purpose. Scenarios that differ only in that respect
    share their clean values, so that levels of contamination are compared on the same data. It
    leaves out the rounding for the same reason.
    """
    source = scenario.source
    name = source.sampler.function if source.sampler else source.name
    parameters = source.all_parameters
    if source.components:
        components = [[each.name, each.all_parameters] for each in source.components]
        parameters = {"components": components, "weights": source.weights}
    elif source.data:
        parameters = {"values": source.data.values_hash}
    elif source.scipy_object:
        parameters = {"draws": source.scipy_object.draws_hash}
    content = digest([scenario.seed, name, parameters, scenario.n, purpose])
    return np.random.SeedSequence(int(content, 16), spawn_key=(number,))
