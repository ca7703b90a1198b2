"""Starts Snakemake for `madmoments run`, on this machine or with SLURM.

Snakemake runs as a separate process, because its Python API promises no stability.
"""

import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from madmoments.errors import InputError
from madmoments.pipeline.inbox import INBOX_VARIABLE
from madmoments.pipeline.launcher.fork_server import running_fork_server
from madmoments.pipeline.launcher.interrupts import supervise
from madmoments.pipeline.launcher.locations import CONFIG_VARIABLE, HOME, OVERRIDES_VARIABLE
from madmoments.pipeline.launcher.outcome import ProgressBar, raise_cause
from madmoments.pipeline.processes import leader_environment
from madmoments.pipeline.snakefile.lock import clear_stale_lock
from madmoments.study.files import FINAL_MESSAGE, STATE

_SNAKEMAKE = "madmoments.pipeline.launcher.snakemake_process"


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


def launch(
    config: Path,
    out: Path,
    cores: int | None,
    *,
    slurm: bool = False,
    options: Sequence[str] = (),
    overrides: Mapping[str, object] = {},
    log: IO[str] | None = None,
    bar_delay: float = 3,
) -> int:
    """Run the study of a config in the folder `out`, and raise an `InputError` if the run fails.

    `cores` is None for all cores. `options` are the user's own arguments for Snakemake. If they
    include --configfile, that file takes the place of `config`. `overrides` replace top-level keys
    of the config. What the run prints goes to `log`, if that is given. A progress bar appears once
    the simulations have lasted `bar_delay` seconds.

    The result is Snakemake's exit status. It differs from 0 only if Snakemake started no job and
    has printed its own answer to `options`, as it does for --lint.
    """
    if sys.platform == "win32":
        raise InputError(
            "studies need Linux or macOS; on Windows, run this in WSL (`wsl --install`). "
            "`describe` and `fit` work as they are"
        )
    if slurm:
        _check_paths_for_slurm(out)
    is_quiet = not options and not slurm
    if out.resolve() != Path.cwd():
        config = config.resolve()
    environment = os.environ | leader_environment() | {CONFIG_VARIABLE: str(config)}
    if any(option.startswith("--configfile") for option in options):
        del environment[CONFIG_VARIABLE]
    environment[OVERRIDES_VARIABLE] = json.dumps(overrides)
    with ExitStack() as stack:
        stack.enter_context(output_folder(out))
        inbox = Path(stack.enter_context(_new_inbox(out, slurm)))
        environment[INBOX_VARIABLE] = str(inbox)
        stack.callback(clear_stale_lock, out)
        if not slurm:
            # A plain run in a folder with no finished study will need the modules of every stage.
            runs_every_stage = not (options or (out / FINAL_MESSAGE).exists())
            environment |= stack.enter_context(running_fork_server(environment, runs_every_stage))
        # The server's imports take longest, so it was started before anything that can wait.
        command = [sys.executable, "-P", "-m", _SNAKEMAKE]
        if is_quiet:
            command += ["--quiet", "all"]
        command += ["--snakefile", str(HOME / "Snakefile"), *_profile_options(slurm)]
        command += [f"--cores={cores or 'all'}", *options]
        bar = ProgressBar(inbox, bar_delay)
        stack.callback(bar.close)
        status = supervise(command, bar.update, cwd=out, env=environment, stdout=log, stderr=log)
        if status:
            raise_cause(inbox, status, is_quiet)
    return status


@contextmanager
def output_folder(out: Path) -> Iterator[None]:
    """Make the output folder. If it is new and the run is refused before any work, remove it."""
    out = out.resolve()
    new_folders = [folder for folder in (out, *out.parents) if not folder.exists()]
    out.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except InputError:
        if new_folders:
            _remove_if_unused(out, new_folders)
        raise


def _remove_if_unused(out: Path, new_folders: list[Path]) -> None:
    """Remove the new folders, unless `out` holds more than Snakemake makes as it starts."""
    with suppress(OSError):  # `rmdir` refuses a folder that holds anything, such as a run's lock
        if (out / STATE).exists():
            (out / STATE).rmdir()
        if [path.name for path in out.iterdir()] == [".snakemake"]:
            shutil.rmtree(out / ".snakemake")
        for folder in new_folders:
            folder.rmdir()


def _new_inbox(out: Path, slurm: bool) -> "tempfile.TemporaryDirectory[str]":
    """Make the run's inbox. A cluster's nodes share only the output folder, so it goes there."""
    parent = None
    if slurm:
        parent = out.resolve() / STATE
        parent.mkdir(exist_ok=True)
    return tempfile.TemporaryDirectory(prefix="inbox-", dir=parent, ignore_cleanup_errors=True)
