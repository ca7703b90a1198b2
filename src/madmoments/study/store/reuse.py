"""Decides, method by method, which stored estimates stand and which must be computed."""

import shutil
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from madmoments.study.design import Estimators, Scenario
from madmoments.study.simulation.plugins import files_read_by
from madmoments.study.simulation.streams import block_of
from madmoments.study.store import parquet
from madmoments.study.store.fingerprint import changed_files
from madmoments.study.store.parquet import StoredShard
from madmoments.study.store.records import current_record, helper_files, plugins_of
from madmoments.study.store.shards import Name, Shard, set_aside
from madmoments.study.store.spot_check import agrees


class Segment(NamedTuple):
    start: int
    stop: int
    stored: dict[str, StoredShard]  # by method; the others are to be computed


class ReusePlan(NamedTuple):
    standing: list[StoredShard]  # shards that are in place
    recipes: list[tuple[Shard, list[Segment]]]  # for the others
    reasons: dict[str, str]  # by method: why it is computed where there were estimates before
    checked: set[str]  # methods that passed a spot check


def plan_reuse(
    estimators: Estimators, layout: list[str], shards: list[Shard], paths: list[Path], tag: str
) -> ReusePlan:
    """For shards of one scenario, given the files that may help. It moves those that it decides on.

    The layout lists a shard's columns, and the tag is the experiment's `plugins_tag`.
    """
    decision = ReusePlan([], [], {}, set())
    found = {path: parquet.survey(path) for path in paths}
    files = [each for each in found.values() if each]
    judge = _Judge(estimators, shards[0].scenario, files, tag, decision.checked)
    for shard in shards:
        near = [each for each in files if each.start < shard.stop and shard.start < each.stop]
        near.sort(key=lambda each: (each.path != shard.path, -each.path.stat().st_mtime))
        whole = next(judge.whole(near, shard, layout), None)
        if (placed := found.get(shard.path)) and placed is not whole:
            placed.path = set_aside(placed.path, tag)
        if whole:
            shard.path.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(whole.path, shard.path)
            whole.path = shard.path
            decision.standing.append(whole)
            continue
        if shard.path in found and not placed:
            decision.reasons.update(dict.fromkeys(estimators.methods, "a file was damaged"))
        decision.recipes.append((shard, list(judge.pieces(near, shard, decision.reasons))))
    return decision


class _Judge:
    def __init__(
        self,
        estimators: Estimators,
        scenario: Scenario,
        files: list[StoredShard],
        tag: str,
        checked: set[str],
    ) -> None:
        self._estimators, self._scenario, self._tag = estimators, scenario, tag
        self._files, self._checked = files, checked
        self._today = {
            each: current_record(estimators, scenario, each) for each in estimators.methods
        }
        self._block = lru_cache(16)(partial(block_of, scenario))
        self._verdicts: dict[tuple[str, str], str] = {}

    def whole(
        self, files: list[StoredShard], shard: Shard, layout: list[str]
    ) -> Iterator[StoredShard]:
        """The files that are the shard as they are."""
        for each in files:
            fits = (each.start, each.stop, each.columns) == (shard.start, shard.stop, layout)
            if fits and each.records and not any(self._objection(each, m) for m in self._today):
                yield each

    def pieces(
        self, files: list[StoredShard], shard: Shard, reasons: dict[str, str]
    ) -> Iterator[Segment]:
        edges = {shard.start, shard.stop, *(edge for f in files for edge in (f.start, f.stop))}
        for start, stop in pairwise(sorted(e for e in edges if shard.start <= e <= shard.stop)):
            covering = [each for each in files if each.start <= start and stop <= each.stop]
            stored = {}
            for method in self._today:
                usable = (each for each in covering if not self._objection(each, method))
                if chosen := next(usable, None):
                    stored[method] = chosen
                elif covering:
                    reasons.setdefault(method, self._objection(covering[0], method))
            yield Segment(start, stop, stored)

    def _objection(self, file: StoredShard, method: str) -> str:
        """Why the file's estimates cannot stand, if they cannot. Files made alike go together."""
        key = method, _origin(file, method)
        if key not in self._verdicts:
            alike = [each for each in self._files if _origin(each, method) == key[1]]
            self._verdicts[key] = self._examine(alike, method)
        return self._verdicts[key]

    def _examine(self, files: list[StoredShard], method: str) -> str:
        file, alone, today = files[0], self._estimators.only([method]), self._today[method]
        name, plugins = Name.of(file.path), plugins_of(alone, self._scenario)
        then = file.records.get(method)
        if f"{method}.error" not in file.columns:
            return "it is new"
        if not set(parquet.numeric_columns(alone)) <= set(file.columns):
            return "more is asked of it"
        if not then:  # version 0.1 kept no records, so all rests on the spot check
            if plugins and name.tag != self._tag:
                return "your code or its options changed"
        elif name.key != Name.key_of(self._scenario):
            return "the seed or the sampler changed"
        elif then.code != today.code:
            return "its code or options changed"
        elif changed := changed_files(helper_files(then, plugins)):
            return f"{Path(changed[0]).name} changed"
        elif (then.settings, then.software) == (today.settings, today.software):
            return ""
        if agrees(alone, files, self._scenario, self._block):
            self._checked.add(method)
            for each in files:
                each.seen[method] = files_read_by(plugins)
            return ""
        if then and then.settings != today.settings:
            return "its settings changed"
        return "a spot check shows that today's code and libraries give other numbers"


def _origin(file: StoredShard, method: str) -> str:
    name, then = Name.of(file.path), file.records.get(method)
    return repr([name.key, then or [name.tag, file.columns]])
