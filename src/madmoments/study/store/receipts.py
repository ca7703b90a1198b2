"""Receipts, by which a later run learns that a finished job's shards are still in place.

A simulation job ends by writing a receipt, which Snakemake sees as the job's only output. The
first line is a JSON list of pairs (path, fingerprint), one for each *helper*: a data file or a
module that the user's functions loaded when they were called. Each further line gives the name,
size and modification time of a shard. Checking a receipt therefore opens no shard.
"""

import json
from collections.abc import Sequence

from madmoments.study.store.fingerprint import changed_files
from madmoments.study.store.shards import Shard


def receipt(shards: list[Shard], helpers: Sequence[Sequence[str]]) -> str:
    """Return the text of a receipt for those of the shards that exist."""
    lines = [json.dumps(helpers)]
    for shard in shards:
        if shard.path.exists():
            status = shard.path.stat()
            lines.append(f"{shard.path.name} {status.st_size} {status.st_mtime_ns}")
    return "\n".join(lines)


def helpers_in(receipt_text: str) -> list[list[str]]:
    """Return the pairs (path, fingerprint) in a receipt, or no pairs if it lacks that line."""
    if not receipt_text.startswith("["):
        return []
    first_line = receipt_text.partition("\n")[0]
    return json.loads(first_line)


def is_current(receipt_text: str, shards: list[Shard]) -> bool:
    """Tell whether a job's shards and helpers are as they were when it wrote its receipt."""
    helpers = helpers_in(receipt_text)
    return receipt_text == receipt(shards, helpers) and not changed_files(helpers)
