"""Starts Snakemake as a process, since its Python API promises no stability."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from madmoments.errors import InputError
from madmoments.pipeline.interrupts import supervise
from madmoments.pipeline.locations import CONFIG_VARIABLE, HOME
from madmoments.pipeline.processes import lead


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
    settings = yaml.safe_load((HOME / "workflow/profiles/default/config.yaml").read_bytes())
    return [f"--{key}={value}".removesuffix("=True") for key, value in settings.items()]


def launch(config: Path, out: Path, cores: int | None, slurm: bool, options: Sequence[str]) -> int:
    """Run the workflow in `out`, and return its exit status."""
    if slurm:
        _check_paths_for_slurm(out)
    command = [sys.executable, "-P", "-m", "snakemake"]
    command += ["--quiet", "all"] * (not options and not slurm)
    command += ["--snakefile", str(HOME / "Snakefile"), *_profile(slurm)]
    command += ["--cores", str(cores or "all"), *options]
    if out.resolve() != Path.cwd():
        config = config.resolve()
        out.mkdir(parents=True, exist_ok=True)
    lead()
    return supervise(command, out, os.environ | {CONFIG_VARIABLE: str(config)})
