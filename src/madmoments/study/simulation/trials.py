"""Tries each of the user's samplers and estimators before a run stores any estimate.

The trials look for mistakes that would give wrong results without any error: a function that does
not follow its seed, a vectorised estimator that mixes up its samples, a sampler that draws several
groups, or a test that returns its decision. A certain fault stops the run, and a doubt gives a
warning.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.study.design import P_VALUE, DataGenerator, Estimators, Experiment, Plugin, Scenario
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.parse_results import DECISION_FOR_P_VALUE, NOT_ONE_VECTOR
from madmoments.study.simulation.streams import (
    CLEAN,
    OUTLIERS,
    Block,
    block_rows,
    blocks,
    draw,
    draw_block,
)
from madmoments.study.store.records import identity

_TRIAL_ROWS = 10  # samples for each seed, from a sampler that draws one sample in each call
_MAX_SEEDS = 100  # a sampler of rare events may give the same samples for many seeds
_ROW_DEPENDENCE_TOLERANCE = 1e-3  # relative; an optimiser may stop differently in another batch
_TEST_SAMPLES = 200  # on this many, a decision at the 5% level almost surely takes both values
_RETURN_P_VALUE = "return the p-value itself, and set the level under `test`"
_USE_RNG = "give it a parameter named rng, and take every random number from that"


class _SamplerUse(NamedTuple):
    scenario: Scenario
    purpose: str  # CLEAN or OUTLIERS
    sampler: Plugin


def trials(experiment: Experiment) -> dict[str, Callable[[], str]]:
    """Return an experiment's trials as functions, without running them.

    Each key is a hash of what the trial tries, so the caller can skip one that it has run before.
    A trial raises `InputError` to refuse a function. Otherwise it returns a warning, or "".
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
        if estimator.estimates == [P_VALUE]:
            found[identity([estimator, scenarios])] = partial(_try_test, alone, scenarios)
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

    name = f"the sampler {sampler.function}"
    first, errors, _ = draw(scenario, purpose, 0, rows)
    if np.isnan(first).all():  # every call failed
        for error in errors.values():
            if error.endswith(NOT_ONE_VECTOR):
                raise InputError(
                    f"{name} is refused: {error.removeprefix('sampler: ')}. For two groups, "
                    "return them end to end, and split the vector in the estimator"
                )
        return ""  # the summary will count the failures
    varies = any(not _same(first, samples_of_block(number)) for number in range(1, _MAX_SEEDS))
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


def _try_test(alone: Estimators, scenarios: list[Scenario]) -> str:
    """Refuse the one test in `alone` if it returns decisions, as booleans or as 0 and 1.

    A p-value can be exactly 0 or 1 too, so we look for a value in between. A true test usually
    gives one at its first call.
    """
    (name,) = alone.methods
    seen = set()
    for block in _blocks_for_a_test(scenarios, alone.user_estimators[0].plugin.vectorized):
        results = apply_estimators(alone, block)
        if DECISION_FOR_P_VALUE in results.errors[name].values():
            raise InputError(f"{name} returns True or False, not a p-value; {_RETURN_P_VALUE}")
        p_values = results.columns[name]
        if np.any((p_values > 0) & (p_values < 1)):
            return ""
        seen.update(p_values[np.isfinite(p_values)].tolist())
    if seen == {0, 1}:
        raise InputError(f"{name} returns only 0 and 1, as a decision does; {_RETURN_P_VALUE}")
    if seen:
        value = seen.pop()
        return f"{name} gave {value:g} in every trial; if that is a decision, {_RETURN_P_VALUE}"
    return ""


def _blocks_for_a_test(scenarios: list[Scenario], is_vectorized: bool) -> Iterator[Block]:
    """Yield samples from each scenario, and then standard normal samples.

    The normal samples serve a test whose power is so high in every scenario that its p-values
    are all 0. A function that takes one sample in each call gets blocks with one wanted row.
    """
    rows_per_scenario = max(1, _TEST_SAMPLES // len(scenarios))
    row_counts = [(scenario, rows_per_scenario) for scenario in scenarios]
    normal = replace(scenarios[0], source=DataGenerator("norm", {}))
    row_counts.append((normal, _TEST_SAMPLES))
    for scenario, count in row_counts:
        for block in blocks(scenario, 0, count):
            if is_vectorized:
                yield block
            else:
                for row in range(block.wanted.stop):
                    yield block._replace(wanted=slice(row, row + 1))


def _same(first: Floats, second: Floats) -> bool:
    """Test for equality up to rounding, which can vary with the place of an array in memory."""
    return bool(np.isclose(first, second, rtol=1e-12, atol=0, equal_nan=True).all())
