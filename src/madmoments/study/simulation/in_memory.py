"""Computes all the estimates of experiments in memory, for `simulate`.

The work is cut into small tasks. They begin in this process, which times them. Workers take over
only if the remaining tasks would last longer than it takes to start the workers.
"""

import random
import time
import warnings
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from madmoments.errors import InputError
from madmoments.moments.inputs import keep_freed_memory
from madmoments.study.design import Estimators, Experiment, ReplicationResults, Scenario
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.parallel import Watch, run_parallel
from madmoments.study.simulation.streams import block_rows, blocks
from madmoments.study.simulation.workers import START_METHOD
from madmoments.study.store.parquet import numeric_columns

# Workers are started if more than this much work remains. A spawned one must import scipy anew.
_SECONDS_WORTH_WORKERS = {"fork": 0.5, "spawn": 6.0}[START_METHOD]
_SECONDS_TIMED = 0.1  # the remaining time is not judged from less work than this
_SECONDS_BEFORE_BAR = 2.0
_TASKS_BY_ROW = 16  # the least number of tasks in a scenario, for functions of one sample
_BYTES_PER_NUMBER = 8
_COPIES_IN_MEMORY = 3  # the estimates, and the table and the DataFrame that are made from them


class _Task(NamedTuple):
    """Some of an experiment's methods, in replications start … stop − 1 of one scenario."""

    experiment: str
    scenario: Scenario
    estimators: Estimators
    start: int
    stop: int

    @property
    def size(self) -> int:
        """The number of times that a method is applied to a sample."""
        return (self.stop - self.start) * len(self.estimators.methods)


def check_memory(experiments: list[Experiment]) -> None:
    """Refuse experiments whose estimates would not fit in the memory that is free."""
    import psutil

    numbers = 0
    for experiment in experiments:
        columns = len(numeric_columns(experiment.estimators))
        numbers += columns * len(experiment.scenarios) * experiment.replications
    needed = numbers * _BYTES_PER_NUMBER * _COPIES_IN_MEMORY
    free = psutil.virtual_memory().available
    if needed > free:
        raise InputError(
            f"the estimates need about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB "
            "are free; lower the replications, or use run_study, which keeps them on disk"
        )


def compute_estimates(
    experiments: list[Experiment], cores: int
) -> dict[tuple[str, str], ReplicationResults]:
    """Return every replication's results, by the experiment's name and the scenario's slug."""
    keep_freed_memory()
    estimates = {}
    tasks: list[_Task] = []
    for experiment in experiments:
        for scenario in experiment.scenarios:
            estimates[experiment.name, scenario.slug] = _empty_results(experiment)
            tasks += _tasks_of(experiment, scenario)
    # Taking the scenarios in turns makes the first tasks a fair guide to the time of the rest.
    tasks.sort(key=lambda task: task.start)

    watch = None
    if any(experiment.plugins for experiment in experiments):
        watch = Watch(None, experiments[-1].name, time_limit=None, notes_folder=None)
    total = sum(task.size for task in tasks)
    done = 0
    began = time.monotonic()
    bar = None
    with ExitStack() as stack:
        for index, part in stack.enter_context(closing(_run_tasks(tasks, cores, watch))):
            task = tasks[index]
            _insert(part, task, estimates[task.experiment, task.scenario.slug])
            done += task.size
            if bar is not None:
                bar.update(task.size)
            elif time.monotonic() - began > _SECONDS_BEFORE_BAR and done < total:
                bar = stack.enter_context(_progress_bar(done, total))
    return estimates


@contextmanager
def keeping_random_state() -> Iterator[None]:
    """Restore the global random generators, which are seeded before each call of a plug-in."""
    numpy_state = np.random.get_state()  # noqa: NPY002
    python_state = random.getstate()
    try:
        yield
    finally:
        np.random.set_state(numpy_state)  # noqa: NPY002
        random.setstate(python_state)


def _empty_results(experiment: Experiment) -> ReplicationResults:
    names = numeric_columns(experiment.estimators)
    columns = {name: np.full(experiment.replications, np.nan) for name in names}
    return ReplicationResults(columns, errors=defaultdict(dict), warnings=defaultdict(dict))


def _insert(part: ReplicationResults, task: _Task, whole: ReplicationResults) -> None:
    """Copy a task's results into those of its scenario."""
    for name, values in part.columns.items():
        whole.columns[name][task.start : task.stop] = values
    for method in part.errors:
        whole.errors[method] |= part.errors[method]
        whole.warnings[method] |= part.warnings[method]


def _tasks_of(experiment: Experiment, scenario: Scenario) -> Iterator[_Task]:
    """Cut a scenario into tasks, none of which reaches across two blocks of samples.

    Vectorised methods take a block at a time. A function of one sample may be slow, so it gets
    shorter tasks, and even a run of one block is shared among the workers. Each task draws its
    block anew, so the blocks of the user's own distributions, which may be slow too, stay whole.
    """
    estimators = experiment.estimators
    total = experiment.replications
    by_row = [each.name for each in estimators.user_estimators if not each.plugin.vectorized]
    if scenario.source.sampler or scenario.source.scipy_object:
        by_row = []
    by_block = [method for method in estimators.methods if method not in by_row]
    rows = block_rows(scenario)
    for methods, step in [(by_block, rows), (by_row, max(1, total // _TASKS_BY_ROW))]:
        if not methods:
            continue
        chosen = estimators.only(methods)
        for block_start in range(0, total, rows):
            block_stop = min(block_start + rows, total)
            for start in range(block_start, block_stop, step):
                yield _Task(experiment.name, scenario, chosen, start, min(start + step, block_stop))


def _run_tasks(
    tasks: list[_Task], cores: int, watch: Watch | None
) -> Generator[tuple[int, ReplicationResults], None, None]:
    """Yield each task's position in the list and its results, in any order."""
    calls = [partial(_compute, index, task) for index, task in enumerate(tasks)]
    began = time.monotonic()
    for finished, call in enumerate(calls, start=1):
        yield call()
        seconds = time.monotonic() - began
        remaining = len(calls) - finished
        is_long = seconds > _SECONDS_TIMED and (
            seconds / finished * remaining > _SECONDS_WORTH_WORKERS
        )
        if is_long and min(cores, remaining) > 1:
            yield from run_parallel(calls[finished:], cores, watch)
            return


def _compute(index: int, task: _Task) -> tuple[int, ReplicationResults]:
    (block,) = blocks(task.scenario, task.start, task.stop)
    return index, apply_estimators(task.estimators, block)


def _progress_bar(done: int, total: int) -> Any:
    with warnings.catch_warnings(action="ignore"):  # tqdm warns if a notebook lacks widgets
        from tqdm.auto import tqdm

    return tqdm(total=total, initial=done, unit=" estimates", unit_scale=True, leave=False)
