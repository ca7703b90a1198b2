"""Tries each of the user's samplers and estimators before a run stores any estimate.

The trials look for mistakes that would give wrong results without any error: a function that does
not follow its seed, or a vectorised estimator that mixes up its samples. A faulty sampler stops
the run, because its replications would not be independent. A doubtful estimator gets a warning.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.study.design import DataGenerator, Estimators, Experiment, Plugin, Scenario
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.streams import CLEAN, OUTLIERS, Block, block_rows, draw, draw_block
from madmoments.study.store.records import identity

_TRIAL_ROWS = 10  # samples for each seed, from a sampler that draws one sample in each call
_MAX_SEEDS = 100  # a sampler of rare events may give the same samples for many seeds
_ROW_DEPENDENCE_TOLERANCE = 1e-3  # relative; an optimiser may stop differently in another batch
_USE_RNG = "give it a parameter named rng, and take every random number from that"


class _SamplerUse(NamedTuple):
    scenario: Scenario
    purpose: str  # CLEAN or OUTLIERS
    sampler: Plugin


def trials(experiment: Experiment) -> dict[str, Callable[[], str]]:
    """Return an experiment's trials as functions, without running them.

    Each key is a hash of what the trial tries, so the caller can skip one that it has run before.
    A trial raises `InputError` to refuse a sampler. Otherwise it returns a warning, or "".
    """
    scenarios = sorted(experiment.scenarios, key=lambda scenario: scenario.n)
    found: dict[str, Callable[[], str]] = {}

    uses = _sampler_uses(scenarios)
    samplers = [use.sampler for use in uses.values()]
    for key, use in uses.items():
        found[key] = partial(_try_sampler, use, is_swept=samplers.count(use.sampler) > 1)

    for estimator in experiment.estimators.user_estimators:
        alone = experiment.estimators.only([estimator.name])
        found[identity(estimator)] = partial(_try_estimator, alone, scenarios[0])
    return found


def _sampler_uses(scenarios: list[Scenario]) -> dict[str, _SamplerUse]:
    """Find each setting of each sampler's parameters, keyed by a hash.

    The scenarios ascend in n and a later one replaces an earlier, so each use has its largest n.
    """
    uses = {}
    for scenario in scenarios:
        sources = {CLEAN: scenario.source}
        if scenario.replaced and isinstance(scenario.outliers, DataGenerator):
            sources[OUTLIERS] = scenario.outliers
        for purpose, source in sources.items():
            if source.sampler:
                uses[identity([source, purpose])] = _SamplerUse(scenario, purpose, source.sampler)
    return uses


def _try_sampler(use: _SamplerUse, is_swept: bool) -> str:
    """Refuse a sampler unless one seed repeats its samples and another seed changes them.

    `is_swept` says that the experiment uses the sampler with several settings.
    """
    scenario, purpose, sampler = use
    rows = block_rows(scenario) if sampler.vectorized else min(_TRIAL_ROWS, block_rows(scenario))

    def samples_of_block(number: int) -> Floats:
        return draw(scenario, purpose, number, rows).samples

    first = samples_of_block(0)
    if np.isnan(first).all():  # every call failed, and the summary will count those failures
        return ""
    varies = any(not _same(first, samples_of_block(number)) for number in range(1, _MAX_SEEDS))
    name = f"the sampler {sampler.function}"
    if not _same(first, samples_of_block(0)):
        raise InputError(
            f"{name} gives different samples for one seed, so replications could repeat; "
            f"{_USE_RNG}, with no generator or state of its own"
        )
    # A single value is a fair choice of outlier, or the end of a sweep such as sd: [0, 1].
    is_fair_constant = (purpose == OUTLIERS or is_swept) and len(np.unique(first)) == 1
    if not varies and not is_fair_constant:
        raise InputError(f"{name} gives one sample for every seed; set no seed in it, {_USE_RNG}")
    return ""


def _try_estimator(alone: Estimators, scenario: Scenario) -> str:
    """Return a warning if the one estimator in `alone` misbehaves on the first sample, or else "".

    Its result must be the same twice. If it is vectorised, its result must also stay the same
    when all the other samples of the block are replaced by copies of the first.
    """
    (estimator,) = alone.user_estimators
    name = estimator.name

    def first_row_estimates(block: Block) -> Floats:
        results = apply_estimators(alone, block._replace(wanted=slice(0, 1)))
        return np.array(list(results.columns.values()))

    block = draw_block(scenario, 0)
    first = first_row_estimates(block)
    if not _same(first, first_row_estimates(block)):
        return f"{name} gives different results for one seed, so no replay matches; {_USE_RNG}"
    if estimator.plugin.vectorized:
        copies = np.tile(block.samples[0], (len(block.samples), 1))
        among_copies = first_row_estimates(block._replace(samples=copies))
        with np.errstate(invalid="ignore"):  # a confidence limit may be infinite
            change = np.abs(among_copies - first)
        if np.any(change > _ROW_DEPENDENCE_TOLERANCE * np.abs(first)):
            return f"{name}'s result for one row depends on the other rows; check its axes"
    return ""


def _same(first: Floats, second: Floats) -> bool:
    """Test for equality up to rounding, which can vary with the place of an array in memory."""
    return bool(np.isclose(first, second, rtol=1e-12, atol=0, equal_nan=True).all())
