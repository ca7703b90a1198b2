"""The work of a simulation: keep the estimates that stand, and compute the rest."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from madmoments.errors import InputError
from madmoments.moments.inputs import keep_freed_memory
from madmoments.output.atomic import replace_atomically
from madmoments.pipeline.jobs.workers import Watch, run_parallel
from madmoments.study import files
from madmoments.study.design import Estimators, Experiment, ReplicationResults
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.plugins import files_read_by
from madmoments.study.simulation.streams import blocks
from madmoments.study.store import parquet
from madmoments.study.store.parquet import StoredShard
from madmoments.study.store.records import current_record, helper_files, plugins_of
from madmoments.study.store.reuse import ReusePlan, Segment, plan_reuse
from madmoments.study.store.shards import Shard, overlapping_files, plugins_tag

MAX_EXPORTED_VALUES = 10**8


def simulate(
    experiment: Experiment,
    shards: list[Shard],
    workers: int,
    watch: Watch | None,
    progress: Callable[[int], object] = id,
) -> list[tuple[str, str]]:
    """Puts the shards in place. Returns the helpers that their calls loaded, for the receipt."""
    estimators, layout = experiment.estimators, parquet.layout(experiment)
    watch, helpers = watch if experiment.plugins else None, set()
    by_scenario = {slug: list(own) for slug, own in groupby(shards, lambda s: s.scenario.slug)}
    found, tag = overlapping_files(experiment.name, by_scenario), plugins_tag(experiment)
    tasks = [
        partial(plan_reuse, estimators, layout, own, found[slug], tag)
        for slug, own in by_scenario.items()
    ]
    decisions = list(
        run_parallel(tasks, workers, watch) if any(found.values()) else (t() for t in tasks)
    )
    for line in _explain(decisions):
        print(f"Note: {experiment.name}: {line}", file=sys.stderr)

    def finished() -> Iterator[StoredShard]:
        yield from (each for decision in decisions for each in decision.standing)
        recipes = [each for decision in decisions for each in decision.recipes]
        recipes.sort(key=lambda each: -each[0].scenario.n * (each[0].stop - each[0].start))
        tasks = [partial(_build, estimators, layout, *each) for each in recipes]
        yield from run_parallel(tasks, workers, watch)

    for file in finished():
        progress(file.stop - file.start)
        for method, made in file.records.items():
            plugins = plugins_of(estimators.only([method]), by_scenario[file.slug][0].scenario)
            helpers |= set(helper_files(made, plugins))
    return sorted(helpers)


def _explain(decisions: list[ReusePlan]) -> Iterator[str]:
    if kept := sorted({method for each in decisions for method in each.checked}):
        yield f"stored estimates of {', '.join(kept)} pass a spot check, and are kept."
    scenarios: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for decision in decisions:
        for method, reason in decision.reasons.items():
            scenarios[reason][method] += 1
    for reason, counts in scenarios.items():
        for count in sorted(set(counts.values())):
            methods = ", ".join(sorted(each for each in counts if counts[each] == count))
            yield f"computing {methods} in {count:,} scenario{'s' * (count > 1)}: {reason}."


def _build(
    estimators: Estimators, layout: list[str], shard: Shard, pieces: list[Segment]
) -> StoredShard:
    keep_freed_memory()
    parts: list[ReplicationResults] = []
    records = {
        each: current_record(estimators, shard.scenario, each) for each in estimators.methods
    }
    for start, stop, stored in pieces:
        for method, file in stored.items():
            parts.append(parquet.read(file, estimators.only([method]), start, stop))
            records[method].helpers.extend(file.records[method].helpers if file.records else [])
            records[method].helpers.extend(file.seen.get(method, []))
        rest = estimators.only(set(records) - set(stored))
        if rest.methods:
            parts += [
                apply_estimators(rest, block) for block in blocks(shard.scenario, start, stop)
            ]
        for method in rest.methods:
            plugins = plugins_of(rest.only([method]), shard.scenario)
            records[method].helpers.extend(files_read_by(plugins))
    written = parquet.write(shard, layout, _joined(parts), records)
    for path in _absorbed(shard, pieces):
        path.unlink(missing_ok=True)
    return written


def _joined(parts: list[ReplicationResults]) -> ReplicationResults:
    """Each method's parts come in the order of their replications."""
    columns, joined = (
        defaultdict(list),
        ReplicationResults({}, defaultdict(dict), defaultdict(dict)),
    )
    for part in parts:
        for name, values in part.columns.items():
            columns[name].append(values)
        for method in part.errors:
            joined.errors[method] |= part.errors[method]
            joined.warnings[method] |= part.warnings[method]
    return joined._replace(columns={name: np.concatenate(each) for name, each in columns.items()})


def _absorbed(shard: Shard, pieces: list[Segment]) -> Iterator[Path]:
    """The files whose every estimate is now in the shard."""
    for file in {each.path: each for piece in pieces for each in piece.stored.values()}.values():
        own = [piece for piece in pieces if file.start <= piece.start < file.stop]
        is_copied = all(piece.stored.get(m) is file for piece in own for m in file.methods)
        if is_copied and shard.start <= file.start and file.stop <= shard.stop:
            yield file.path


def export_samples(experiment: Experiment, slug: str) -> None:
    """A CSV with one sample a row, in digits that read back exactly."""
    scenario = experiment.scenario(slug)
    if scenario.n * experiment.replications > MAX_EXPORTED_VALUES:
        raise InputError(
            f"{slug} has over {MAX_EXPORTED_VALUES:,} values to export; "
            "lower the replications, which leaves the first samples as they are"
        )
    with (
        replace_atomically(files.samples_file(experiment.name, slug)) as path,
        path.open("w") as stream,
    ):
        print("replication", *(f"x{i + 1}" for i in range(scenario.n)), sep=",", file=stream)
        for block in blocks(scenario, 0, experiment.replications):
            for i, row in enumerate(block.samples[block.wanted].tolist(), block.first + 1):
                stream.write(",".join(map(repr, [i, *row])) + "\n")
