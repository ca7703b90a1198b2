"""Runs a study from Python. The command does the work, so the caller's process stays as it is."""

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

_OWN_WORDS = ("title", "aims", "options")  # where "file.py:function" is only text


class _Quoting(yaml.SafeDumper):  # type: ignore[misc]
    """Quotes all text, so that none is read back as a number."""


_Quoting.add_representer(
    str, lambda to, text: to.represent_scalar("tag:yaml.org,2002:str", text, '"')
)


def run_study(
    config: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] = ".",
    cores: int | None = None,
) -> StudyResults:
    """Run a simulation study in the folder `out`, computing only what is missing or out of date.

    `config` is a YAML file, a shipped study's name, or a dict with the same keys, whose plug-in
    files count from the current folder. docs/studies.md has the keys, and docs/outputs.md the
    measures. Failed replications and other doubts come as warnings.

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
        write_if_changed(path, yaml.dump(_plain(config), Dumper=_Quoting, sort_keys=False))
    else:
        path = find_config(os.fspath(config))
    command = [sys.executable, "-P", "-m", "madmoments", "run", f"--configfile={path}"]
    command += [f"--out={out}", *[f"--cores={cores}"] * (cores is not None)]
    status, lines = _with_progress(command, out)
    if status:
        errors = [line.removeprefix("Error: ") for line in lines if line.startswith("Error: ")]
        message = next(iter(errors), "\n".join(lines) or f"the run ended with status {status}")
        if isinstance(config, Mapping):  # the file and its lines are not the caller's
            message = re.sub(r"^.*config\.yaml(:\d+)?: ", "", message)
        raise InputError(message)
    for line in lines:
        if line.startswith("Warning: "):
            warnings.warn(line.removeprefix("Warning: "), MomentWarning, stacklevel=2)
        elif line.startswith("Note: "):
            print(line, file=sys.stderr)
    return load_study(out)


def _with_progress(command: list[str], out: Path) -> tuple[int, list[str]]:
    """The command's exit status, and all that it printed."""
    with warnings.catch_warnings(action="ignore"):  # that a notebook lacks widgets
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
                    process.wait(0.5)
                with suppress(FileNotFoundError):  # until the run has planned
                    shards = _shards(out, (out / spec_file("report", "all")).stat().st_mtime_ns)
                    bar.total = sum(each.stop - each.start for each in shards)
                    done = sum(s.stop - s.start for s in shards if (out / s.path).exists())
                    bar.update(done - bar.n)
        except KeyboardInterrupt:
            with suppress(subprocess.TimeoutExpired):  # a terminal has told the command already
                process.wait(1)
            process.send_signal(signal.SIGINT)
            raise
        log.seek(0)
        return process.returncode, log.read().splitlines()


@lru_cache(maxsize=1)
def _shards(out: Path, _planned_at: int) -> list[Shard]:
    with suppress(ValueError):  # an earlier version's plan
        return [shard for each in read_study(out).experiments for shard in all_shards(each)]
    return []


def _plain(value: Any, is_text: bool = False) -> Any:
    """In YAML's own types, with the paths of plug-ins made absolute."""
    if isinstance(value, Mapping):
        return {str(k): _plain(each, is_text or k in _OWN_WORDS) for k, each in value.items()}
    if isinstance(value, str):
        is_reference = not is_text and re.fullmatch(r".+\.py:\w+", value)
        return str(Path(value).expanduser().absolute() if is_reference else value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return _plain(value.tolist(), is_text)
    if isinstance(value, Iterable):
        return [_plain(each, is_text) for each in value]
    if value is None or isinstance(value, int | float):
        return value
    raise InputError(
        f"a config cannot hold {value!r:.40}; put a function in a file, and give "
        "'file.py:function', or a distribution as {'name': 't', 'df': 3}"
    )
