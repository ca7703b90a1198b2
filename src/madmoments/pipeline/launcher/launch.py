"""Starts Snakemake for `madmoments run`, on this machine or with SLURM.

Snakemake runs as a separate process, because its Python API promises no stability.
"""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from madmoments.errors import InputError
from madmoments.pipeline.launcher.fork_server import running_fork_server
from madmoments.pipeline.launcher.interrupts import supervise
from madmoments.pipeline.launcher.locations import CONFIG_VARIABLE, HOME
from madmoments.pipeline.processes import leader_environment
from madmoments.pipeline.snakefile.lock import clear_stale_lock
from madmoments.study.files import FINAL_MESSAGE

# This program does what `python -m snakemake` does, but seldom collects garbage. That speeds up
# Snakemake's imports, which take most of the time of a run that has nothing to do.
_SNAKEMAKE = (
    "import gc, runpy; gc.set_threshold(1_000_000); "
    "runpy.run_module('snakemake', run_name='__main__', alter_sys=True)"
)


def _check_paths_for_slurm(out: Path) -> None:
    """Refuse paths that a shell would misread when a SLURM job starts.

    Snakemake's SLURM plugin puts folders in double quotes, and leaves Python's path unquoted.
    """
    for folder in (out.resolve(), HOME):
        if set(str(folder)) & set("$`\\\"'"):
            raise InputError(f"SLURM jobs cannot use {folder}; avoid quotes, $ and \\ in the path")
    if not re.fullmatch(r"[\w@%+=:,./~-]+", sys.executable):
        raise InputError(
            f"SLURM jobs cannot start {sys.executable}; install under a path without spaces"
        )


def _profile_options(slurm: bool) -> list[str]:
    """Return the options that give Snakemake our settings for a cluster or for a local run."""
    if slurm:
        return ["--workflow-profile", str(HOME / "workflow/profiles/slurm")]
    import yaml

    # The local profile is passed as separate options, because Snakemake announces a profile even
    # when it is told to be quiet. With "none", it ignores any profile in the user's folder.
    settings = yaml.safe_load((HOME / "profiles/default/config.yaml").read_bytes())
    options = [f"--{key}={value}".removesuffix("=True") for key, value in settings.items()]
    return ["--workflow-profile=none", *options]


def launch(config: Path, out: Path, cores: int | None, slurm: bool, options: Sequence[str]) -> int:
    """Run the study of a config in the folder `out`, and return Snakemake's exit status.

    `cores` is None for all cores. `options` are the user's own arguments for Snakemake. If they
    include --configfile, that file takes the place of `config`.
    """
    if sys.platform == "win32":
        raise InputError(
            "studies need Linux or macOS; on Windows, run this in WSL (`wsl --install`). "
            "`describe` and `fit` work as they are"
        )
    if slurm:
        _check_paths_for_slurm(out)
    command = [sys.executable, "-P", "-c", _SNAKEMAKE]
    if not options and not slurm:
        command += ["--quiet", "all"]
    command += ["--snakefile", str(HOME / "Snakefile"), *_profile_options(slurm)]
    command += [f"--cores={cores or 'all'}", *options]
    if out.resolve() != Path.cwd():
        config = config.resolve()
        out.mkdir(parents=True, exist_ok=True)
    environment = os.environ | leader_environment() | {CONFIG_VARIABLE: str(config)}
    if any(option.startswith("--configfile") for option in options):
        del environment[CONFIG_VARIABLE]
    try:
        if slurm:
            return supervise(command, out, environment)
        # A plain run in a folder with no finished study will need the modules of every stage.
        runs_every_stage = not (options or (out / FINAL_MESSAGE).exists())
        with running_fork_server(environment, is_eager=runs_every_stage) as server_variable:
            return supervise(command, out, environment | server_variable)
    finally:
        clear_stale_lock(out)
