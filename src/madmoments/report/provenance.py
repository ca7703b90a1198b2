"""Record what made a study's results: the config, the code and the machine.

The record ends the report and is stored as `provenance.json`, where `load_study` finds the config,
and the checksums by which it knows that the results are complete.
"""

import json
import platform
import subprocess
from functools import cache
from importlib.metadata import distribution, version
from pathlib import Path
from typing import TypedDict

from madmoments.output.checksums import checksum, checksum_of_names
from madmoments.study.design import Study
from madmoments.study.design.text import as_strict_json
from madmoments.study.files import PACKAGE, summary_file
from madmoments.study.store.shards import all_shards

_LIBRARIES = (
    "madmoments",
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "matplotlib",
    "joblib",
    "snakemake",
)


class Provenance(TypedDict):
    """The content of `provenance.json`."""

    format: int  # the version of this layout
    seed: int
    commit: str | None  # of madmoments, if it is known
    platform: str
    versions: dict[str, str]  # of Python and the libraries
    config: dict[str, object]
    # For each experiment, the checksums of its "summary" and of its "shard_names".
    checksums: dict[str, dict[str, str]]


def provenance(study: Study) -> Provenance:
    """Return the record for a study that is run now, on this machine."""
    checksums = {}
    for experiment in study.experiments:
        checksums[experiment.name] = {
            "summary": checksum(summary_file(experiment.name)),
            "shard_names": checksum_of_names(shard.path for shard in all_shards(experiment)),
        }
    return Provenance(
        format=1,
        seed=study.seed,
        commit=_commit(),
        platform=platform.platform(),
        versions={"python": platform.python_version(), **library_versions()},
        config=as_strict_json(study.config),
        checksums=checksums,
    )


@cache
def library_versions() -> dict[str, str]:
    """Return the installed version of each library that the results depend on."""
    return {library: version(library) for library in _LIBRARIES}


def _commit() -> str | None:
    """Return the commit of madmoments itself, from its checkout or as pip recorded it."""
    checkout = PACKAGE.parents[1]
    if not (checkout / ".git").exists():
        origin = json.loads(distribution("madmoments").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")
    try:
        edits = _git(checkout, "status", "--porcelain", "--", "src", "workflow", "Snakefile")
        commit = _git(checkout, "rev-parse", "HEAD").strip()
    except (OSError, subprocess.CalledProcessError):
        return None
    return f"{commit} with uncommitted changes" if edits else commit


def _git(checkout: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", *arguments]
    return subprocess.check_output(command, cwd=checkout, text=True, stderr=subprocess.DEVNULL)
