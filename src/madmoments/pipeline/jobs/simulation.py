"""Does the work of a simulation job: reuses the valid stored estimates, and computes the rest.

A job is given some of an experiment's shards, the files that hold its estimates. The store plans
what can be reused (see `study.store.reuse`), and workers then build the shards that are missing.
Samples are never stored, so `export_samples` draws them again for a user who wants them.
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain, groupby
from pathlib import Path

import numpy as np

from madmoments.errors import InputError
from madmoments.moments.inputs import keep_freed_memory
from madmoments.output.atomic import replace_atomically
from madmoments.study import files
from madmoments.study.design import Estimators, Experiment, ReplicationResults
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.parallel import Watch, run_parallel
from madmoments.study.simulation.plugins import files_read_by
from madmoments.study.simulation.streams import blocks
from madmoments.study.store import parquet
from madmoments.study.store.parquet import StoredShard
from madmoments.study.store.records import current_record, helper_files, plugins_of
from madmoments.study.store.reuse import ReusePlan, ShardRecipe, plan_reuse, unrepeatable_warning
from madmoments.study.store.shards import Shard
from madmoments.study.store.superseded import overlapping_files, plugins_tag

MAX_EXPORTED_VALUES = 10**8


def simulate(
    experiment: Experiment,
    shards: list[Shard],
    workers: int,
    watch: Watch | None,
    progress: Callable[[int], object] = lambda replications: None,
) -> list[tuple[str, str]]:
    """Put the given shards in place, with up to `workers` processes.

    The shards of one scenario must be adjacent in the list. `watch` serves to report a call of the
    user's code that crashes or hangs. `progress` is called with the number of replications in each
    shard that is finished.

    The result, which goes into the job's index, gives the path and the fingerprint of each data
    file or module that the user's code loaded when it was called.
    """
    if not experiment.plugins:
        watch = None
    estimators = experiment.estimators
    columns = parquet.result_columns(experiment)
    plans = _plan_scenarios(experiment, columns, shards, workers, watch)
    for note in _notes(plans):
        print(f"Note: {experiment.name}: {note}", file=sys.stderr)
    if unrepeatable := {method for plan in plans for method in plan.unrepeatable}:
        print(unrepeatable_warning(experiment.name, unrepeatable), file=sys.stderr)

    complete: list[StoredShard] = []
    recipes: list[ShardRecipe] = []
    for plan in plans:
        complete += plan.complete
        recipes += plan.recipes
    recipes.sort(key=_values_to_draw, reverse=True)  # so that no long task is left for the end
    tasks = [partial(_build_shard, estimators, columns, recipe) for recipe in recipes]

    scenarios = {scenario.slug: scenario for scenario in experiment.scenarios}
    helpers: set[tuple[str, str]] = set()
    with closing(run_parallel(tasks, workers, watch)) as built:
        for file in chain(complete, built):
            progress(file.stop - file.start)
            for method, record in file.records.items():
                plugins = plugins_of(estimators.only([method]), scenarios[file.slug])
                helpers.update(helper_files(record, plugins))
    return sorted(helpers)


def _plan_scenarios(
    experiment: Experiment,
    columns: list[str],
    shards: list[Shard],
    workers: int,
    watch: Watch | None,
) -> list[ReusePlan]:
    """Plan the reuse of stored estimates for each scenario that occurs among the shards."""
    by_scenario = {
        slug: list(group) for slug, group in groupby(shards, lambda shard: shard.scenario.slug)
    }
    stored = overlapping_files(experiment.name, by_scenario)
    tag = plugins_tag(experiment)
    tasks = [
        partial(plan_reuse, experiment.estimators, columns, wanted, stored[slug], tag)
        for slug, wanted in by_scenario.items()
    ]
    if not any(stored.values()):  # with no file to check, the plans are not worth a worker
        return [task() for task in tasks]
    return list(run_parallel(tasks, workers, watch))


def _values_to_draw(recipe: ShardRecipe) -> int:
    shard = recipe.shard
    return shard.scenario.n * (shard.stop - shard.start)


def _notes(plans: list[ReusePlan]) -> Iterator[str]:
    """Say which methods passed a spot check, and why others are computed despite stored files."""
    spot_checked: set[str] = set()
    scenario_counts: dict[str, Counter[str]] = defaultdict(Counter)  # by reason, then by method
    for plan in plans:
        spot_checked |= plan.spot_checked
        for method, reason in plan.reasons.items():
            scenario_counts[reason][method] += 1
    if spot_checked:
        methods = ", ".join(sorted(spot_checked))
        yield f"stored estimates of {methods} pass a spot check, and are kept."
    for reason, counts in scenario_counts.items():
        for count in sorted(set(counts.values())):
            methods = ", ".join(sorted(method for method in counts if counts[method] == count))
            noun = "scenario" if count == 1 else "scenarios"
            yield f"computing {methods} in {count:,} {noun}: {reason}."


def _build_shard(estimators: Estimators, columns: list[str], recipe: ShardRecipe) -> StoredShard:
    """Copy or compute each segment of a shard, write it, and delete the files that it replaces."""
    keep_freed_memory()
    scenario = recipe.shard.scenario
    records = {
        method: current_record(estimators, scenario, method, recipe.occasion)
        for method in estimators.methods
    }
    parts: list[ReplicationResults] = []
    for start, stop, sources in recipe.segments:
        for method, file in sources.items():
            parts.append(parquet.read(file, estimators.only([method]), start, stop))
            # Copied estimates still depend on the files that their computation loaded.
            if file.records:
                records[method].helpers.extend(file.records[method].helpers)
            records[method].helpers.extend(file.spot_check_helpers.get(method, []))
        missing = estimators.only(set(records) - set(sources))
        if missing.methods:
            parts += [apply_estimators(missing, block) for block in blocks(scenario, start, stop)]
        for method in missing.methods:
            plugins = plugins_of(missing.only([method]), scenario)
            records[method].helpers.extend(files_read_by(plugins))
    written = parquet.write(recipe.shard, columns, _concatenate(parts), records)
    for path in _fully_copied_files(recipe):
        path.unlink(missing_ok=True)
    return written


def _concatenate(parts: list[ReplicationResults]) -> ReplicationResults:
    """Join partial results. Each method's parts must come in the order of their replications."""
    arrays = defaultdict(list)
    errors: dict[str, dict[int, str]] = defaultdict(dict)
    warnings: dict[str, dict[int, str]] = defaultdict(dict)
    for part in parts:
        for name, values in part.columns.items():
            arrays[name].append(values)
        for method in part.errors:
            errors[method] |= part.errors[method]
            warnings[method] |= part.warnings[method]
    columns = {name: np.concatenate(pieces) for name, pieces in arrays.items()}
    return ReplicationResults(columns, errors, warnings)


def _fully_copied_files(recipe: ShardRecipe) -> Iterator[Path]:
    """Yield the stored files whose every estimate the recipe copies, which are safe to delete."""
    shard, segments, _ = recipe
    used: dict[Path, StoredShard] = {}
    for segment in segments:
        used |= {file.path: file for file in segment.sources.values()}
    for file in used.values():
        if file.start < shard.start or shard.stop < file.stop:
            continue
        covered = [segment for segment in segments if file.start <= segment.start < file.stop]
        if all(
            segment.sources.get(method) is file for segment in covered for method in file.methods
        ):
            yield file.path


def export_samples(experiment: Experiment, slug: str) -> None:
    """Write a scenario's samples as CSV, one sample a row, in digits that read back exactly."""
    scenario = experiment.scenario(slug)
    if scenario.n * experiment.replications > MAX_EXPORTED_VALUES:
        raise InputError(
            f"{slug} has over {MAX_EXPORTED_VALUES:,} values to export; "
            "lower the replications, which leaves the first samples as they are"
        )
    task = partial(_write_samples, experiment, slug)
    # A sampler of the user's runs in a worker, so that its crash is named and its programs end.
    watch = Watch(None, experiment.name, time_limit=None) if experiment.plugins else None
    list(run_parallel([task], 1, watch))


def _write_samples(experiment: Experiment, slug: str) -> None:
    scenario = experiment.scenario(slug)
    with (
        replace_atomically(files.samples_file(experiment.name, slug)) as path,
        path.open("w") as stream,
    ):
        print("replication", *(f"x{i + 1}" for i in range(scenario.n)), sep=",", file=stream)
        for block in blocks(scenario, 0, experiment.replications):
            samples = block.samples[block.wanted].tolist()
            for replication, sample in enumerate(samples, block.first + 1):
                stream.write(",".join(map(repr, [replication, *sample])) + "\n")
