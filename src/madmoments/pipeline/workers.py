"""Computes the shards that are missing, in parallel, and exports samples."""

import os
import signal
from collections.abc import Iterator

import numpy as np

from madmoments.errors import InputError
from madmoments.moments.inputs import keep_freed_memory
from madmoments.output.atomic import replacing
from madmoments.pipeline.processes import exit_with
from madmoments.study.design import Estimators, Experiment
from madmoments.study.files import samples_file
from madmoments.study.simulation.estimators import apply
from madmoments.study.simulation.streams import blocks
from madmoments.study.store import parquet
from madmoments.study.store.shards import Shard

MAX_EXPORTED_VALUES = 10**8


def simulate(estimators: Estimators, shards: list[Shard], workers: int) -> Iterator[int]:
    """Yields the number of replications in each shard, as it is found finished or computed."""
    missing = []
    for shard in shards:
        if parquet.is_intact(shard):
            yield shard.stop - shard.start
        else:
            missing.append(shard)
    workers = min(workers, len(missing))
    if workers <= 1:
        yield from (_compute(estimators, shard) for shard in missing)
        return
    from joblib import Parallel, delayed, parallel_config
    from joblib.externals.loky import BrokenProcessPool

    tasks = (delayed(_compute)(estimators, shard) for shard in missing)
    try:
        # Workers inherit the job's thread count, and would use its square.
        with parallel_config(
            "loky", inner_max_num_threads=1, initializer=_start_worker, initargs=(os.getpid(),)
        ):
            pool = Parallel(workers, batch_size=1, return_as="generator_unordered")
            yield from pool(tasks)
    except BrokenProcessPool:
        raise InputError(
            "a worker died, perhaps for lack of memory; the same command carries on from here"
        ) from None


def _start_worker(job: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the job stops its workers
    exit_with(job)


def _compute(estimators: Estimators, shard: Shard) -> int:
    keep_freed_memory()
    parts = [apply(estimators, block) for block in blocks(shard.scenario, shard.start, shard.stop)]
    columns = {
        name: np.concatenate([part.columns[name] for part in parts]) for name in parts[0].columns
    }
    errors = {
        method: {row: text for part in parts for row, text in part.errors[method].items()}
        for method in estimators.methods
    }
    parquet.write(shard, columns, errors)
    return shard.stop - shard.start


def export_samples(experiment: Experiment, slug: str) -> None:
    """A CSV with one sample a row, in digits that read back exactly."""
    scenario = experiment.scenario(slug)
    if scenario.n * experiment.replications > MAX_EXPORTED_VALUES:
        raise InputError(
            f"{slug} has over {MAX_EXPORTED_VALUES:,} values to export; "
            "lower the replications, which leaves the first samples as they are"
        )
    with replacing(samples_file(experiment.name, slug)) as path, path.open("w") as stream:
        print("replication", *(f"x{i + 1}" for i in range(scenario.n)), sep=",", file=stream)
        for block in blocks(scenario, 0, experiment.replications):
            for i, row in enumerate(block.samples[block.wanted].tolist(), block.first + 1):
                stream.write(",".join(map(repr, [i, *row])) + "\n")
