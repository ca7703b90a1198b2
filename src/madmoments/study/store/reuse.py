"""Decides, method by method, which stored estimates can be reused and which must be computed.

A simulation job calls `plan_reuse` for each scenario before it computes anything. There are two
outcomes for each shard that the job needs:

- A stored file has the same replications and columns, and all its estimates are still valid.
  That file becomes the shard, and is not written again.
- Otherwise the shard must be built. Its replications are cut into segments, and in each segment
  each method is either copied from a stored file or computed.

For example, a file holds the median for replications 1–100, and the config now asks for the median
and the mean in one shard of 150. In the segment 1–100 the median is copied and the mean is
computed. In the segment 101–150 both are computed.
"""

import shutil
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from madmoments.study.design import Estimators, Scenario, digest
from madmoments.study.simulation.plugins import files_read_by
from madmoments.study.simulation.streams import draw_block
from madmoments.study.store import parquet
from madmoments.study.store.fingerprint import changed_files
from madmoments.study.store.parquet import StoredShard
from madmoments.study.store.records import current_record, helper_files, plugins_of
from madmoments.study.store.shards import Shard, ShardName, sample_key
from madmoments.study.store.spot_check import Finding, spot_check
from madmoments.study.store.superseded import set_aside

_CACHED_BLOCKS = 16  # the spot checks of different methods often need the same blocks of samples


class Segment(NamedTuple):
    """Consecutive replications of a shard, within which no stored file begins or ends."""

    start: int  # the segment holds replications start … stop − 1, counted from 0
    stop: int
    sources: dict[str, StoredShard]  # the file to copy each method from; the others are computed


class ShardRecipe(NamedTuple):
    """How to build a shard that no stored file supplies as a whole."""

    shard: Shard
    segments: list[Segment]  # in order; together they cover the shard
    occasion: str  # see `records.current_record`


class ReusePlan(NamedTuple):
    """What is already done for one scenario's shards, what remains, and what to tell the user."""

    complete: list[StoredShard]  # the shards that are in place and need no work
    recipes: list[ShardRecipe]  # one for each of the other shards
    reasons: dict[str, str]  # for each method that is computed despite a stored file, the reason
    spot_checked: set[str]  # the methods whose stored estimates passed a spot check
    unrepeatable: set[str]  # the methods whose estimates are kept although no check can test them


class PluginCheck(NamedTuple):
    """What spot checks show of the plug-ins behind one scenario's finished shards."""

    is_current: bool  # whether all the stored estimates can be kept
    unrepeatable: set[str]  # as in `ReusePlan`


def check_plugins(estimators: Estimators, shards: list[Shard], tag: str) -> PluginCheck:
    """Spot-check each method that uses a plug-in. No shard is moved unless it is damaged.

    The shards belong to one scenario, and must all exist. `tag` is as in `plan_reuse`.
    """
    scenario = shards[0].scenario
    methods = [name for name in estimators.methods if plugins_of(estimators.only([name]), scenario)]
    if not methods:
        return PluginCheck(is_current=True, unrepeatable=set())
    intact = [file for shard in shards if (file := parquet.describe_file(shard.path))]
    checker = _ValidityChecker(estimators, scenario, intact, tag)
    is_stale = any(checker.why_invalid(file, method) for file in intact for method in methods)
    return PluginCheck(len(intact) == len(shards) and not is_stale, checker.unrepeatable)


def unrepeatable_warning(experiment: str, methods: set[str]) -> str:
    """Return the warning that the stored estimates of these methods are kept without a check."""
    names = ", ".join(sorted(methods))
    return (
        f"Warning: {experiment}: no spot check can test {names}, whose results "
        "differ for one seed. The stored estimates are kept, and may be stale; take every random "
        "number from a parameter named rng, or recompute with `-- --forceall`."
    )


def plan_reuse(
    estimators: Estimators, columns: list[str], shards: list[Shard], paths: list[Path], tag: str
) -> ReusePlan:
    """Plan how to obtain some shards of one scenario, given the stored files in `paths`.

    `columns` lists the columns of results that a shard must have, and `tag` is the experiment's
    `plugins_tag`. This function also moves files: a file that can serve as a whole shard goes
    to the shard's path, and any other file at that path is set aside.
    """
    file_at = {path: parquet.describe_file(path) for path in paths}  # None for a damaged file
    intact = [file for file in file_at.values() if file]
    checker = _ValidityChecker(estimators, shards[0].scenario, intact, tag)
    # Each job that computes estimates finds other files than the jobs before it found.
    occasion = digest(sorted((file.path.name, file.path.stat().st_mtime_ns) for file in intact))
    complete = []
    recipes = []
    reasons: dict[str, str] = {}
    for shard in shards:
        candidates = _candidates_for(shard, intact)
        match = next((file for file in candidates if checker.is_whole(file, shard, columns)), None)
        occupant = file_at.get(shard.path)
        if occupant and occupant is not match:
            occupant.path = set_aside(occupant.path, tag)
        if match:
            shard.path.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(match.path, shard.path)
            match.path = shard.path
            complete.append(match)
            continue
        if shard.path in file_at and not occupant:
            reasons.update(dict.fromkeys(estimators.methods, "a file was damaged"))
        segments = list(_segments(shard, candidates, checker, reasons))
        recipes.append(ShardRecipe(shard, segments, occasion))
    return ReusePlan(complete, recipes, reasons, checker.spot_checked, checker.unrepeatable)


def _candidates_for(shard: Shard, files: list[StoredShard]) -> list[StoredShard]:
    """List the files that overlap a shard: any file at its path first, then the newest."""
    overlapping = [file for file in files if file.start < shard.stop and shard.start < file.stop]
    overlapping.sort(key=lambda file: (file.path != shard.path, -file.path.stat().st_mtime))
    return overlapping


def _segments(
    shard: Shard,
    candidates: list[StoredShard],
    checker: "_ValidityChecker",
    reasons: dict[str, str],
) -> Iterator[Segment]:
    """Cut a shard wherever a candidate begins or ends, and choose a source for each method.

    If files cover a segment but none is valid for a method, the reason is added to `reasons`.
    """
    edges = {shard.start, shard.stop}
    for file in candidates:
        edges |= {edge for edge in (file.start, file.stop) if shard.start < edge < shard.stop}
    for start, stop in pairwise(sorted(edges)):
        covering = [file for file in candidates if file.start <= start and stop <= file.stop]
        sources = {}
        for method in checker.methods:
            valid = (file for file in covering if not checker.why_invalid(file, method))
            if source := next(valid, None):
                sources[method] = source
            elif covering:
                reasons.setdefault(method, checker.why_invalid(covering[0], method))
        yield Segment(start, stop, sources)


class _ValidityChecker:
    """Tells whether a method's estimates in a stored file are those that it would give today.

    The file's record often settles the question. When it does not, or the method uses a plug-in,
    a spot check computes a few replications again. Files in which a method has the same origin
    (the same samples and record) share one verdict, so a thousand shards need only one spot check.
    """

    def __init__(
        self, estimators: Estimators, scenario: Scenario, files: list[StoredShard], tag: str
    ) -> None:
        self.methods = estimators.methods
        self.spot_checked: set[str] = set()  # the methods that have passed a spot check so far
        self.unrepeatable: set[str] = set()  # the methods that disagree with themselves
        self._estimators = estimators
        self._scenario = scenario
        self._files = files
        self._tag = tag
        self._current_records = {
            method: current_record(estimators, scenario, method, occasion="")
            for method in self.methods
        }
        self._draw_block = lru_cache(_CACHED_BLOCKS)(partial(draw_block, scenario))
        self._verdicts: dict[tuple[str, str], str] = {}  # by method and origin

    def is_whole(self, file: StoredShard, shard: Shard, columns: list[str]) -> bool:
        """Tell whether a file can serve as the shard without being written again."""
        if (file.start, file.stop, file.columns) != (shard.start, shard.stop, columns):
            return False
        if not file.records:  # a file of version 0.1 is written again, so that it gains records
            return False
        return not any(self.why_invalid(file, method) for method in self.methods)

    def why_invalid(self, file: StoredShard, method: str) -> str:
        """Say why a method's estimates in a file cannot be reused, or return "" if they can."""
        origin = _origin(file, method)
        if (method, origin) not in self._verdicts:
            same_origin = [other for other in self._files if _origin(other, method) == origin]
            self._verdicts[method, origin] = self._examine(same_origin, method)
        return self._verdicts[method, origin]

    def _examine(self, files: list[StoredShard], method: str) -> str:
        """Answer `why_invalid` for files of one origin. The costly spot check comes last."""
        file = files[0]
        name = ShardName.parse(file.path)
        one_method = self._estimators.only([method])
        plugins = plugins_of(one_method, self._scenario)
        stored = file.records.get(method)
        current = self._current_records[method]

        if f"{method}.error" not in file.columns:
            return "it is new"
        if not set(parquet.numeric_columns(one_method)) <= set(file.columns):
            return "more is asked of it"
        if not stored:  # version 0.1 kept no records, so the tag and the spot check must decide
            if plugins and name.tag != self._tag:
                return "your code or its options changed"
        elif name.key != sample_key(self._scenario):
            return "the seed or the sampler changed"
        elif stored.code != current.code:
            return "its code or options changed"
        elif changed := changed_files(helper_files(stored, plugins)):
            return f"{Path(changed[0]).name} changed"
        elif not plugins and stored == current:
            return ""

        has_same_settings = stored is not None and stored.settings == current.settings
        # A plug-in may warn only at its first call in a process, which no check could reproduce.
        compares_warnings = not (plugins and has_same_settings)
        finding = spot_check(one_method, files, self._scenario, self._draw_block, compares_warnings)
        if finding is Finding.SAME:
            self.spot_checked.add(method)
        elif stored and not has_same_settings:
            return "its settings changed"
        elif finding is Finding.UNREPEATABLE:
            self.unrepeatable.add(method)
        elif plugins and stored:
            return (
                "a spot check shows other numbers, so something that a plug-in uses has changed. "
                "If this recurs in every run, take all its random numbers from a parameter rng"
            )
        else:
            return "a spot check shows that today's code and libraries give other numbers"
        for checked_file in files:
            checked_file.spot_check_helpers[method] = files_read_by(plugins)
        return ""


def _origin(file: StoredShard, method: str) -> str:
    """Return a text that is equal for two files if a method's estimates in them were made alike."""
    name = ShardName.parse(file.path)
    if record := file.records.get(method):
        return repr([name.key, record])
    return repr([name.key, [name.tag, file.columns]])
