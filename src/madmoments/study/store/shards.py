"""How an experiment's replications are cut into files, and where those go when not wanted."""

import json
import math
import re
import secrets
import shutil
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from madmoments.output.atomic import UNFINISHED_SUFFIX
from madmoments.study.design import DataGenerator, Experiment, Scenario
from madmoments.study.files import SUPERSEDED, estimates_folder
from madmoments.study.store.fingerprint import changed_files
from madmoments.study.store.records import identity

MAX_SHARDS = 200_000
_FIRST_SHARD = 10_000  # a customary run ends here, so a longer one finds it finished


class Shard(NamedTuple):
    scenario: Scenario
    start: int  # replications start … stop − 1, counted from 0
    stop: int
    path: Path


class Name(NamedTuple):
    """A file is named SLUG-KEY-FIRST-LAST.parquet. Set aside, it gains .TAG-RANDOM."""

    slug: str
    key: str  # a hash of all that decides the samples
    start: int
    stop: int
    tag: str

    @staticmethod
    def of(path: Path) -> "Name":
        parts = re.fullmatch(r"(.*)-(\w{12})-(\d{10})-(\d+)(?:\.(\w+)-\w+)?\.parquet", path.name)
        if not parts:
            return Name("", "", 0, 0, "")
        return Name(parts[1], parts[2], int(parts[3]) - 1, int(parts[4]), parts[5] or "")

    @staticmethod
    def key_of(scenario: Scenario) -> str:
        return identity(scenario)[:12]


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
    stem, folder = f"{scenario.slug}-{Name.key_of(scenario)}", estimates_folder(experiment.name)
    return [
        Shard(scenario, start, stop, folder / f"{stem}-{start + 1:010}-{stop}.parquet")
        for start, stop in pairwise(sorted(edges))
    ]


def all_shards(experiment: Experiment) -> list[Shard]:
    return [each for scenario in experiment.scenarios for each in shards_of(experiment, scenario)]


def receipt(shards: list[Shard], helpers: Sequence[Sequence[str]]) -> str:
    """What the files look like from outside, and the modules that only their calls loaded."""
    found = [(shard.path.name, shard.path.stat()) for shard in shards if shard.path.exists()]
    lines = [f"{name} {each.st_size} {each.st_mtime_ns}" for name, each in found]
    return "\n".join([json.dumps(helpers), *lines])


def helpers_in(receipt_text: str) -> list[list[str]]:
    return json.loads(receipt_text.partition("\n")[0]) if receipt_text.startswith("[") else []


def is_current(receipt_text: str, shards: list[Shard]) -> bool:
    helpers = helpers_in(receipt_text)
    return receipt_text == receipt(shards, helpers) and not changed_files(helpers)


def what_decides_estimates(experiment: Experiment) -> Experiment:
    """The experiment without its order, or anything else that changes no estimate."""

    def bare(source: DataGenerator) -> DataGenerator:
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


def plugins_tag(experiment: Experiment) -> str:
    """Version 0.1's shards name no code. Their tag ties them to the code that first found them."""
    bare = what_decides_estimates(experiment)
    return identity([bare.estimators.own, bare.plugins])[:8]


def stored_files(experiment: str) -> list[Path]:
    folders = estimates_folder(experiment), SUPERSEDED / experiment
    return [path for folder in folders for path in sorted(folder.glob("*.parquet"))]


def overlapping_files(experiment: str, shards: Mapping[str, list[Shard]]) -> dict[str, list[Path]]:
    """By scenario, the stored files that overlap its shards."""
    found = defaultdict(list)
    for path in stored_files(experiment):
        name = Name.of(path)
        if any(name.start < s.stop and s.start < name.stop for s in shards.get(name.slug, [])):
            found[name.slug].append(path)
    return found


def set_aside(path: Path, tag: str, suffix: str = ".parquet") -> Path:
    """Moves a file out of its experiment's estimates, to where a later run can draw on it."""
    experiment = path.parent.name if path.is_relative_to(SUPERSEDED) else path.parents[1].name
    target = SUPERSEDED / experiment / f"{path.stem}.{tag}-{secrets.token_hex(4)}{suffix}"
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(path, target)
    return target


def set_aside_unwanted(experiment: Experiment) -> None:
    folder, tag = estimates_folder(experiment.name), plugins_tag(experiment)
    for path in folder.glob(UNFINISHED_SUFFIX):
        path.unlink(missing_ok=True)
    for path in set(folder.glob("*.parquet")) - {shard.path for shard in all_shards(experiment)}:
        set_aside(path, tag)
