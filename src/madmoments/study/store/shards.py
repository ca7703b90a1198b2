"""Cuts an experiment's replications into shards, and names their files.

A shard is one file with consecutive replications of one scenario. It is the unit of work that a
worker computes, and so the most that a worker loses when a run is interrupted. The cut changes no
estimate, since a sample depends only on the seed, its scenario and its replication number.
"""

import math
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from madmoments.study.design import Experiment, Scenario
from madmoments.study.files import estimates_folder
from madmoments.study.store.records import identity

MAX_SHARDS = 200_000  # a config that needs more files than this is refused
_VALUES_PER_SHARD = 3e7  # drawing and processing this many values takes about a second
_MAX_REPLICATIONS = 100_000  # in one shard
_MAX_REPLICATIONS_BY_ROW = 1000  # in one shard, if a user's function is called for each sample
# By default a shard ends here, so that a longer run finds the shards of a customary run complete.
_CUSTOMARY_REPLICATIONS = 10_000
_KEY_DIGITS = 12
_FILE_NAME = re.compile(
    r"(?P<slug>.*)-(?P<key>\w{12})-(?P<first>\d{10})-(?P<last>\d+)(?:\.(?P<tag>\w+)-\w+)?\.parquet"
)


class Shard(NamedTuple):
    """A file that an experiment needs, whether or not it exists yet."""

    scenario: Scenario
    start: int  # the shard holds replications start … stop − 1, counted from 0
    stop: int
    path: Path


class ShardName(NamedTuple):
    """The parts of a file name SLUG-KEY-FIRST-LAST.parquet.

    FIRST and LAST count replications from 1. A file that has been set aside is named
    SLUG-KEY-FIRST-LAST.TAG-RANDOM.parquet.
    """

    slug: str  # the scenario's readable name, such as t-df3-n500
    key: str  # see `sample_key`
    start: int  # FIRST − 1
    stop: int  # LAST
    tag: str  # see `superseded.plugins_tag`; empty unless the file has been set aside

    @staticmethod
    def parse(path: Path) -> "ShardName":
        """Split a file's name. A name of another form gives no scenario and no replications."""
        parts = _FILE_NAME.fullmatch(path.name)
        if not parts:
            return ShardName(slug="", key="", start=0, stop=0, tag="")
        return ShardName(
            slug=parts["slug"],
            key=parts["key"],
            start=int(parts["first"]) - 1,
            stop=int(parts["last"]),
            tag=parts["tag"] or "",
        )


def sample_key(scenario: Scenario) -> str:
    """Hash what decides a scenario's samples, including the seed and any sampler's code."""
    return identity(scenario)[:_KEY_DIGITS]


def shard_size(experiment: Experiment, scenario: Scenario) -> int:
    """Return the most replications that a shard holds.

    Unless the config sets the size, it is a power of ten that gives up to about a second's work.
    """
    if experiment.shard_size:
        return experiment.shard_size
    plugins = [estimator.plugin for estimator in experiment.estimators.user_estimators]
    if scenario.source.sampler:
        plugins.append(scenario.source.sampler)
    is_by_row = any(not plugin.vectorized for plugin in plugins)
    limit = _MAX_REPLICATIONS_BY_ROW if is_by_row else _MAX_REPLICATIONS
    return min(limit, 10 ** int(math.log10(_VALUES_PER_SHARD / scenario.n)))


def shards_of(experiment: Experiment, scenario: Scenario) -> list[Shard]:
    """List one scenario's shards, in the order of their replications."""
    total = experiment.replications
    edges = {*range(0, total, shard_size(experiment, scenario)), total}
    if not experiment.shard_size:
        edges.add(min(_CUSTOMARY_REPLICATIONS, total))
    folder = estimates_folder(experiment.name)
    stem = f"{scenario.slug}-{sample_key(scenario)}"
    return [
        Shard(scenario, start, stop, folder / f"{stem}-{start + 1:010}-{stop}.parquet")
        for start, stop in pairwise(sorted(edges))
    ]


def all_shards(experiment: Experiment) -> list[Shard]:
    """List an experiment's shards, scenario by scenario."""
    shards = []
    for scenario in experiment.scenarios:
        shards += shards_of(experiment, scenario)
    return shards


def what_decides_estimates(experiment: Experiment) -> Experiment:
    """Return the experiment in a standard order, without the parts that change no estimate.

    Simulation jobs are given this form. Reordering a config, or editing a title, a baseline,
    a test or the true values of a distribution, therefore does not start them again.
    """
    scenarios = [
        replace(scenario, source=replace(scenario.source, truth={}))
        for scenario in experiment.scenarios
    ]
    scenarios.sort(key=lambda scenario: (-scenario.n, scenario.slug))  # the slowest come first
    fits = experiment.estimators.fits
    user_estimators = [replace(each, kind="") for each in experiment.estimators.user_estimators]
    estimators = replace(
        experiment.estimators,
        statistics=sorted(experiment.estimators.statistics),
        fits=replace(fits, methods=sorted(fits.methods)) if fits else None,
        user_estimators=sorted(user_estimators, key=lambda estimator: estimator.name),
    )
    return replace(
        experiment, title="", baseline=None, test=None, scenarios=scenarios, estimators=estimators
    )
