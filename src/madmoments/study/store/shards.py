"""How an experiment's replications are cut into files, each named by all that decides it."""

import json
import math
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from madmoments.output.atomic import UNFINISHED
from madmoments.study.design import Experiment, Scenario, Source, canonical, digest
from madmoments.study.files import STATE, estimates_folder

MAX_SHARDS = 200_000
_FIRST_SHARD = 10_000  # a customary run ends here, so a longer one finds it finished


class Shard(NamedTuple):
    scenario: Scenario
    start: int  # replications start … stop − 1, counted from 0
    stop: int
    path: Path


def shard_size(experiment: Experiment, scenario: Scenario) -> int:
    """By default, about a second's work."""
    if experiment.shard_size:
        return experiment.shard_size
    plugins = [own.plugin for own in experiment.estimators.own] + [scenario.source.sampler]
    most = 1000 if any(each and not each.vectorized for each in plugins) else 100_000
    return min(most, 10 ** int(math.log10(3e7 / scenario.n)))


def shards_of(experiment: Experiment, scenario: Scenario) -> list[Shard]:
    total = experiment.replications
    edges = {*range(0, total, shard_size(experiment, scenario)), total}
    if not experiment.shard_size:
        edges.add(min(_FIRST_SHARD, total))
    bare = what_decides_estimates(replace(experiment, scenarios=[scenario]))
    # A study's folder can move, since a plug-in counts by its code and not by its path.
    content = _without_paths([bare.scenarios, bare.estimators, bare.code])
    stem, folder = f"{scenario.slug}-{digest(content)[:12]}", estimates_folder(experiment.name)
    return [
        Shard(scenario, start, stop, folder / f"{stem}-{start + 1:010}-{stop}.parquet")
        for start, stop in pairwise(sorted(edges))
    ]


def all_shards(experiment: Experiment) -> list[Shard]:
    return [each for scenario in experiment.scenarios for each in shards_of(experiment, scenario)]


def receipt(shards: list[Shard]) -> str:
    """What the files look like from outside. Any loss or truncation changes it."""
    found = [(shard.path.name, shard.path.stat()) for shard in shards if shard.path.exists()]
    return "".join(f"{name} {each.st_size} {each.st_mtime_ns}\n" for name, each in found)


def what_decides_estimates(experiment: Experiment) -> Experiment:
    """The experiment without its order, or anything else that changes no estimate."""

    def bare(source: Source) -> Source:
        return replace(source, truth={})

    scenarios = [replace(each, source=bare(each.source)) for each in experiment.scenarios]
    given, fits = experiment.estimators, experiment.estimators.fits
    estimators = replace(
        given,
        statistics=sorted(given.statistics),
        fits=fits and replace(fits, methods=sorted(fits.methods)),
        own=sorted(given.own, key=lambda own: own.name),
    )
    scenarios.sort(key=lambda scenario: (-scenario.n, scenario.slug))  # long ones first
    return replace(
        experiment, title="", baseline=None, test=None, scenarios=scenarios, estimators=estimators
    )


def _without_paths(value: object) -> object:
    def drop(fields: dict[str, object]) -> dict[str, object]:
        return fields | {"path": ""} if fields.keys() >= {"path", "function", "code"} else fields

    return json.loads(canonical(value), object_hook=drop)


def set_aside_unwanted(experiment: Experiment) -> None:
    """Set aside the shards that the config no longer asks for, and fetch back those it does."""
    folder, attic = estimates_folder(experiment.name), STATE / "superseded" / experiment.name
    wanted = {shard.path.name for shard in all_shards(experiment)}
    for path in folder.glob(UNFINISHED):
        path.unlink(missing_ok=True)
    moves = [(path, attic) for path in folder.glob("*.parquet") if path.name not in wanted]
    moves += [(path, folder) for path in attic.glob("*.parquet") if path.name in wanted]
    for path, target in moves:
        target.mkdir(parents=True, exist_ok=True)
        shutil.move(path, target / path.name)
