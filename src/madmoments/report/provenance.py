"""What made a study's results: its config, the code and the machine."""

import json
import platform
import subprocess
from contextlib import suppress
from importlib.metadata import distribution, version
from typing import Any

from madmoments.study.design import Study
from madmoments.study.files import PACKAGE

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


def provenance(study: Study) -> dict[str, Any]:
    return {
        "format": 1,
        "seed": study.seed,
        "commit": _commit(),
        "platform": platform.platform(),
        "versions": {"python": platform.python_version()} | {k: version(k) for k in _LIBRARIES},
        "config": _as_strict_json(study.config),
    }


def _as_strict_json(value: Any) -> Any:
    """JSON has no infinity, so it is spelt as in YAML."""
    words = {"Infinity": ".inf", "-Infinity": "-.inf", "NaN": ".nan"}
    return json.loads(json.dumps(value), parse_constant=words.get)


def _commit() -> str | None:
    """Of madmoments itself: from its checkout, or as pip recorded it."""
    checkout = PACKAGE.parents[1]
    if not (checkout / ".git").exists():
        origin = json.loads(distribution("madmoments").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.check_output(command, cwd=checkout, text=True, stderr=subprocess.DEVNULL)

    with suppress(OSError, subprocess.CalledProcessError):
        edits = git("status", "--porcelain", "--", "src", "workflow", "Snakefile")
        return git("rev-parse", "HEAD").strip() + " with uncommitted changes" * bool(edits)
    return None
