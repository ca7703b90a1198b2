"""The index of the shards that one simulation job has put in place.

A simulation job ends by writing an index, which Snakemake sees as the job's only output. It is a
JSON file with two keys. "estimates" gives the path, size and modification time of each shard, so a
later run can notice a loss without opening any shard. "helpers" gives the path and the fingerprint
of each data file or module that the user's functions loaded when they were called.
"""

import json
from collections.abc import Sequence
from pathlib import Path

from madmoments.study.store.fingerprint import changed_files
from madmoments.study.store.shards import Shard


def index_text(shards: list[Shard], helpers: Sequence[Sequence[str]]) -> str:
    """Return the text of an index of these shards, which must all exist."""
    estimates = [_describe(shard.path) for shard in shards]
    return json.dumps({"estimates": estimates, "helpers": helpers}, indent=2) + "\n"


def changed_helpers(index: Path) -> list[str]:
    """List the files that the user's functions loaded, and that have changed since."""
    return changed_files(json.loads(index.read_bytes())["helpers"])


def is_accurate(index: Path) -> bool:
    """Tell whether the shards and the helpers in an index are as they were when it was written."""
    for entry in json.loads(index.read_bytes())["estimates"]:
        shard = Path(entry["file"])
        if not shard.exists() or _describe(shard) != entry:
            return False
    return not changed_helpers(index)


def _describe(shard: Path) -> dict[str, str | int]:
    status = shard.stat()
    return {"file": str(shard), "bytes": status.st_size, "modified_ns": status.st_mtime_ns}
