"""Starts Snakemake as a process, since its Python API promises no stability."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from madmoments.errors import InputError
from madmoments.pipeline.launcher.fork_server import warm_process
from madmoments.pipeline.launcher.interrupts import supervise
from madmoments.pipeline.launcher.locations import CONFIG_VARIABLE, HOME
from madmoments.pipeline.processes import leading
from madmoments.pipeline.snakefile.lock import release_after
from madmoments.study.files import FINAL_MESSAGE

# As `-m snakemake`, with little garbage collection in its imports, which are most of a rerun.
_SNAKEMAKE = (
    "import gc, runpy; gc.set_threshold(1_000_000); "
    "runpy.run_module('snakemake', run_name='__main__', alter_sys=True)"
)


def _check_paths_for_slurm(out: Path) -> None:
    """The executor plugin hands folders to a shell in double quotes, and Python's path in none."""
    for folder in (out.resolve(), HOME):
        if set(str(folder)) & set("$`\\\"'"):
            raise InputError(f"SLURM jobs cannot use {folder}; avoid quotes, $ and \\ in the path")
    if not re.fullmatch(r"[\w@%+=:,./~-]+", sys.executable):
        raise InputError(
            f"SLURM jobs cannot start {sys.executable}; install under a path without spaces"
        )


def _profile(slurm: bool) -> list[str]:
    if slurm:
        return ["--workflow-profile", str(HOME / "workflow/profiles/slurm")]
    import yaml

    # As options, because Snakemake announces a profile even when told to be quiet.
    settings = yaml.safe_load((HOME / "profiles/default/config.yaml").read_bytes())
    options = [f"--{key}={value}".removesuffix("=True") for key, value in settings.items()]
    return ["--workflow-profile=none", *options]  # or else one in the user's folder would count


def launch(config: Path, out: Path, cores: int | None, slurm: bool, options: Sequence[str]) -> int:
    """Run the workflow in `out`, and return its exit status."""
    if sys.platform == "win32":
        raise InputError(
            "studies need Linux or macOS; on Windows, run this in WSL (`wsl --install`). "
            "`describe` and `fit` work as they are"
        )
    if slurm:
        _check_paths_for_slurm(out)
    command = [sys.executable, "-P", "-c", _SNAKEMAKE]
    command += ["--quiet", "all"] * (not options and not slurm)
    command += ["--snakefile", str(HOME / "Snakefile"), *_profile(slurm)]
    command += [f"--cores={cores or 'all'}", *options]
    if out.resolve() != Path.cwd():
        config = config.resolve()
        out.mkdir(parents=True, exist_ok=True)
    environment = os.environ | leading() | {CONFIG_VARIABLE: str(config)}
    if any(each.startswith("--configfile") for each in options):
        del environment[CONFIG_VARIABLE]
    try:
        if slurm:
            return supervise(command, out, environment)
        runs_every_stage = not (options or (out / FINAL_MESSAGE).exists())
        with warm_process(environment, is_eager=runs_every_stage) as address:
            return supervise(command, out, environment | address)
    finally:
        release_after(out)
