"""Runs a study from Python, as `madmoments.run_study`.

The work is done by `madmoments run` in another process, so the caller's working folder, signal
handlers and modules stay as they are. This module shows the progress, and turns the command's
messages into Python's exceptions and warnings.
"""

from __future__ import annotations

import os
import re
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from madmoments.errors import InputError, MomentWarning
from madmoments.output.atomic import write_if_changed
from madmoments.pipeline.launcher.locations import find_config
from madmoments.pipeline.snakefile.plan import read_study
from madmoments.study.files import STATE, spec_file
from madmoments.study.folder import StudyResults, load_study
from madmoments.study.store.shards import Shard, all_shards

# Under these keys of a config, a string like "file.py:function" is only text, and names no file.
_FREE_TEXT_KEYS = ("title", "aims", "options")
_POLL_SECONDS = 0.5  # how often the progress bar is updated


class _QuotingDumper(yaml.SafeDumper):  # type: ignore[misc]
    """Writes YAML with every string in quotes, so that "1e4" is not read back as a number."""


_QuotingDumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, '"')
)


def run_study(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = ".",
    cores: int | None = None,
) -> StudyResults:
    """Run a simulation study in the folder `out`, computing only what is missing or out of date.

    Parameters
    ----------
    config : str, path or dict
        A YAML file, the name of a shipped study, or a dict with the keys of such a file, which
        docs/studies.md lists. In a dict, the path in "file.py:function" is relative to the
        current folder.
    out : str or path, default "."
        The folder for the estimates, tables, figures and report.
    cores : int, optional
        How many cores to use. The default is all of them. The results do not depend on it.

    Returns
    -------
    StudyResults
        The finished study. Its `summary` is a DataFrame of the measures that docs/outputs.md
        describes, and its `estimates(name)` gives an experiment's estimates in each replication.

    Raises
    ------
    InputError
        If the config is faulty, or the run cannot finish.

    Warns
    -----
    MomentWarning
        For each warning of the run, such as that an estimator failed in some replications.

    Examples
    --------
    The mean of five standard normal values has a mean squared error of 1/5.

    >>> import tempfile
    >>> experiment = {"distributions": "norm", "sample_sizes": 5, "statistics": "mean"}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     study = run_study({"experiments": {"e": experiment}}, out=folder)
    ...     print(study.summary["mse"].round(1).tolist(), len(study.estimates("e")))
    [0.2] 10000
    """
    out = Path(out)
    if isinstance(config, Mapping):
        path = out / STATE / "config.yaml"
        write_if_changed(
            path, yaml.dump(_to_yaml_types(config), Dumper=_QuotingDumper, sort_keys=False)
        )
    else:
        path = find_config(os.fspath(config))
    command = [sys.executable, "-P", "-m", "madmoments", "run", f"--configfile={path}"]
    command.append(f"--out={out}")
    if cores is not None:
        command.append(f"--cores={cores}")
    status, lines = _run_with_progress(command, out)
    if status:
        message = _reason_for_failure(status, lines)
        if isinstance(config, Mapping):  # the caller wrote no file, so we drop its name and line
            message = re.sub(r"^.*config\.yaml(:\d+)?: ", "", message)
        raise InputError(message)
    for line in lines:
        if line.startswith("Warning: "):
            warnings.warn(line.removeprefix("Warning: "), MomentWarning, stacklevel=2)
        elif line.startswith("Note: "):
            print(line, file=sys.stderr)
    return load_study(out)


def _reason_for_failure(status: int, lines: list[str]) -> str:
    """Return the command's first error message, or failing that all that it printed."""
    for line in lines:
        if line.startswith("Error: "):
            return line.removeprefix("Error: ")
    return "\n".join(lines) or f"the run ended with status {status}"


def _run_with_progress(command: list[str], out: Path) -> tuple[int, list[str]]:
    """Run the command behind a progress bar, and return its exit status and its printed lines."""
    with warnings.catch_warnings(action="ignore"):  # tqdm warns if a notebook lacks widgets
        from tqdm.auto import tqdm

    quiet = os.environ | {"TQDM_DISABLE": "1"}
    with (
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log,
        subprocess.Popen(command, stdout=log, stderr=log, env=quiet) as process,
        tqdm(unit=" samples", unit_scale=True, delay=1) as bar,
    ):
        try:
            while process.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
                with suppress(FileNotFoundError):  # there is no spec until the run has planned
                    planned_at = (out / spec_file("report", "all")).stat().st_mtime_ns
                    shards = _planned_shards(out, planned_at)
                    finished = [shard for shard in shards if (out / shard.path).exists()]
                    bar.total = _count_replications(shards)
                    bar.update(_count_replications(finished) - bar.n)
        except KeyboardInterrupt:
            # A terminal sends Ctrl-C to the command too, but a notebook may interrupt only us.
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            raise
        log.seek(0)
        return process.returncode, log.read().splitlines()


@lru_cache(maxsize=1)
def _planned_shards(out: Path, _planned_at: int) -> list[Shard]:
    """List the shards of the study planned in a folder. The time serves only to renew the cache."""
    try:
        experiments = read_study(out).experiments
    except ValueError:  # the folder still holds the plan of an earlier version
        return []
    return [shard for experiment in experiments for shard in all_shards(experiment)]


def _count_replications(shards: list[Shard]) -> int:
    return sum(shard.stop - shard.start for shard in shards)


def _to_yaml_types(value: object, is_free_text: bool = False) -> object:
    """Convert a config to dicts, lists, strings and numbers, with absolute paths to plug-ins."""
    if isinstance(value, Mapping):
        return {
            str(key): _to_yaml_types(entry, is_free_text or key in _FREE_TEXT_KEYS)
            for key, entry in value.items()
        }
    if isinstance(value, str):
        is_reference = not is_free_text and re.fullmatch(r".+\.py:\w+", value)
        return str(Path(value).expanduser().absolute() if is_reference else value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return _to_yaml_types(value.tolist(), is_free_text)
    if isinstance(value, Iterable):
        return [_to_yaml_types(entry, is_free_text) for entry in value]
    if value is None or isinstance(value, int | float):
        return value
    raise InputError(
        f"a config cannot hold {value!r:.40}; put a function in a file, and give "
        "'file.py:function', or a distribution as {'name': 't', 'df': 3}"
    )
