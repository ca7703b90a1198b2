"""Sets aside the shards that a study no longer needs, and finds them again.

An experiment's `estimates` folder must hold exactly its shards, because users read that folder as
one table. Other shards are moved to `.madmoments/superseded/EXPERIMENT` instead of being deleted.
If the user undoes an edit of the config, `reuse` takes the estimates back from there.
"""

import secrets
import shutil
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from madmoments.output.atomic import UNFINISHED_PATTERN
from madmoments.study.design import Experiment
from madmoments.study.files import SUPERSEDED, estimates_folder
from madmoments.study.store.records import identity
from madmoments.study.store.shards import Shard, ShardName, all_shards, what_decides_estimates

_TAG_DIGITS = 8


def plugins_tag(experiment: Experiment) -> str:
    """Hash the user's code and options in an experiment, for the names of files set aside.

    The shards of version 0.1 do not record which code produced them. They are set aside with this
    tag when a later version first meets them, and are trusted only while the tag stays the same.
    """
    essentials = what_decides_estimates(experiment)
    return identity([essentials.estimators.user_estimators, essentials.plugins])[:_TAG_DIGITS]


def stored_files(experiment: str) -> list[Path]:
    """List the shards of the experiment of this name: those in place, then those set aside."""
    paths = []
    for folder in (estimates_folder(experiment), SUPERSEDED / experiment):
        paths += sorted(folder.glob("*.parquet"))
    return paths


def overlapping_files(experiment: str, shards: Mapping[str, list[Shard]]) -> dict[str, list[Path]]:
    """Find the stored files that share a replication with any of the wanted shards.

    Both `shards` and the result are keyed by a scenario's slug. The result gives an empty list
    for a scenario that has no such file.
    """
    paths = defaultdict(list)
    for path in stored_files(experiment):
        name = ShardName.parse(path)
        wanted = shards.get(name.slug, [])
        if any(name.start < shard.stop and shard.start < name.stop for shard in wanted):
            paths[name.slug].append(path)
    return paths


def set_aside(path: Path, tag: str, suffix: str = ".parquet") -> Path:
    """Move a shard to its experiment's superseded folder, and return its new path.

    The name gains the tag, and a random part so that no file is overwritten. A file that is given
    another suffix than ".parquet" is never read again.
    """
    is_already_aside = path.is_relative_to(SUPERSEDED)
    experiment = path.parent.name if is_already_aside else path.parents[1].name
    target = SUPERSEDED / experiment / f"{path.stem}.{tag}-{secrets.token_hex(4)}{suffix}"
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(path, target)
    return target


def set_aside_unwanted(experiment: Experiment) -> None:
    """Delete half-written files, and set aside the shards that the experiment does not name."""
    folder = estimates_folder(experiment.name)
    for path in folder.glob(UNFINISHED_PATTERN):
        path.unlink(missing_ok=True)
    wanted = {shard.path for shard in all_shards(experiment)}
    tag = plugins_tag(experiment)
    for path in set(folder.glob("*.parquet")) - wanted:
        set_aside(path, tag)
