"""Tries each plug-in on an experiment's first samples, before any estimate is stored."""

from collections.abc import Callable
from functools import partial

import numpy as np

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.study.design import DataGenerator, Estimators, Experiment, Plugin, Scenario, digest
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.streams import Block, block_of, block_rows, draw

_ROWS = 10  # of a sampler that gives one a call
_MOST_SEEDS = 100  # a sampler of rare events may repeat itself for a while
_USE_RNG = "give it a parameter named rng, and take every random number from that"


def trials(experiment: Experiment) -> dict[str, Callable[[], str]]:
    """By a hash of what it tries. A trial refuses a sampler, or returns any doubt that it has."""
    scenarios = sorted(experiment.scenarios, key=lambda each: each.n)
    uses = {  # each setting of a sampler, at its largest n
        digest([source, purpose]): (scenario, purpose, source.sampler)
        for scenario in scenarios
        for source, purpose in ((scenario.source, ""), (scenario.outliers, "far"))
        if isinstance(source, DataGenerator)
        and source.sampler
        and (scenario.replaced or not purpose)
    }
    samplers = [sampler for _, _, sampler in uses.values()]
    found: dict[str, Callable[[], str]] = {
        key: partial(_try_sampler, *use, is_swept=samplers.count(use[2]) > 1)
        for key, use in uses.items()
    }
    for own in experiment.estimators.own:
        alone = experiment.estimators.only([own.name])
        found[digest(own)] = partial(_try_estimator, alone, scenarios[0])
    return found


def _try_sampler(scenario: Scenario, purpose: str, sampler: Plugin, is_swept: bool) -> str:
    rows = block_rows(scenario) if sampler.vectorized else min(_ROWS, block_rows(scenario))

    def drawn(number: int) -> Floats:
        return draw(scenario, purpose, number, rows).samples

    first = drawn(0)
    if np.isnan(first).all():  # the summary counts its failures
        return ""
    varies = any(not _same(first, drawn(number)) for number in range(1, _MOST_SEEDS))
    name = f"the sampler {sampler.function}"
    if not _same(first, drawn(0)):
        raise InputError(
            f"{name} gives different samples for one seed, so replications could repeat; "
            f"{_USE_RNG}, with no generator or state of its own"
        )
    # A single value is a fair choice of outlier, or the end of a sweep such as sd: [0, 1].
    if not varies and not ((purpose or is_swept) and len(np.unique(first)) == 1):
        raise InputError(f"{name} gives one sample for every seed; set no seed in it, {_USE_RNG}")
    return ""


def _try_estimator(alone: Estimators, scenario: Scenario) -> str:
    (own,) = alone.own

    def estimates(block: Block) -> Floats:
        return np.array(
            [*apply_estimators(alone, block._replace(wanted=slice(0, 1))).columns.values()]
        )

    block = block_of(scenario, 0)
    first = estimates(block)
    if not _same(first, estimates(block)):
        return f"{own.name} gives different results for one seed, so no replay matches; {_USE_RNG}"
    if own.plugin.vectorized:
        copies = np.tile(block.samples[0], (len(block.samples), 1))
        if np.any(np.abs(estimates(block._replace(samples=copies)) - first) > 1e-3 * np.abs(first)):
            return f"{own.name}'s result for one row depends on the other rows; check its axes"
    return ""


def _same(first: Floats, second: Floats) -> bool:
    """To rounding, which can vary with the place of an array in memory."""
    return bool(np.isclose(first, second, rtol=1e-12, atol=0, equal_nan=True).all())
