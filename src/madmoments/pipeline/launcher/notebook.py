"""Runs a study from Python, as `madmoments.run_study`.

The work is done in other processes, as for `madmoments run`, so the caller's working folder and
modules stay as they are. The run's warnings become Python's warnings.
"""

from __future__ import annotations

import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral
from pathlib import Path
from typing import Any

import yaml

from madmoments.errors import InputError, MomentWarning
from madmoments.output.atomic import write_if_changed
from madmoments.pipeline.failure import explain
from madmoments.pipeline.launcher.launch import launch
from madmoments.pipeline.launcher.locations import find_config
from madmoments.study.files import FINAL_MESSAGE, STATE
from madmoments.study.folder import StudyResults, load_study
from madmoments.study.simulation.plugins import refuse_while_loading

# Under these keys of a config, a string like "file.py:function" is only text, and names no file.
_FREE_TEXT_KEYS = ("title", "aims", "options")
# Under these keys stands a distribution, whose `data` is a path unless it is a sampler's argument.
_DISTRIBUTION_KEYS = ("distributions", "distribution", "null_distribution", "marginal")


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
        docs/studies.md lists. In a dict, the path of a plug-in, of `data` or of `published` is
        relative to the current folder.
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
    refuse_while_loading()
    if cores is not None and not (isinstance(cores, Integral) and cores >= 1):
        raise InputError(f"cores must be a whole number of at least 1, not {cores!r}")
    out = Path(out)
    try:
        path = _config_file(config, out)
        lines = _run_and_read_output(path, out, cores)
    except (InputError, OSError) as error:
        raise InputError(_for_caller(explain(error), config)) from None
    for line in lines:
        if line.startswith("Warning: "):
            message = _for_caller(line.removeprefix("Warning: "), config)
            warnings.warn(message, MomentWarning, stacklevel=2)
        elif line.startswith("Note: "):
            print(line, file=sys.stderr)
    return load_study(out)


def _for_caller(message: str, config: object) -> str:
    """Drop the file's name and line from a message if the caller gave a dict, and wrote no file."""
    if isinstance(config, Mapping):
        return re.sub(r"^.*config\.yaml(:\d+)?: ", "", message)
    return message


def _config_file(config: str | os.PathLike[str] | Mapping[str, Any], out: Path) -> Path:
    """Return the path of a config. A dict is first written to a file in the output folder."""
    if not isinstance(config, Mapping):
        return find_config(os.fspath(config))
    path = out / STATE / "config.yaml"
    text = yaml.dump(_to_yaml_types(config), Dumper=_QuotingDumper, sort_keys=False)
    write_if_changed(path, text)
    return path


def _run_and_read_output(config: Path, out: Path, cores: int | None) -> list[str]:
    """Run a study, and return the lines that the command would have printed."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        try:
            launch(config, out, cores, log=log, bar_delay=0)
        except InputError:
            log.seek(0)
            sys.stderr.write(log.read())  # a crash of Python itself leaves its traceback only here
            raise
        log.seek(0)
        return log.read().splitlines() + (out / FINAL_MESSAGE).read_text("utf-8").splitlines()


def _to_yaml_types(value: object, is_free_text: bool = False, parent_key: object = None) -> object:
    """Convert a config to dicts, lists, strings and numbers, with absolute paths to files."""
    if isinstance(value, Mapping):
        is_distribution = parent_key in _DISTRIBUTION_KEYS and "sampler" not in value
        if is_distribution:
            value = _with_absolute_path(value, "data")
        elif "sample_sizes" in value and not is_free_text:  # only an experiment has this key
            value = _with_absolute_path(value, "published")
        return {
            str(key): _to_yaml_types(entry, is_free_text or key in _FREE_TEXT_KEYS, key)
            for key, entry in value.items()
        }
    if isinstance(value, str):
        is_reference = not is_free_text and re.fullmatch(r".+\.py:\w+", value)
        return str(Path(value).expanduser().absolute() if is_reference else value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return _to_yaml_types(value.tolist(), is_free_text)
    if isinstance(value, Iterable):
        return [_to_yaml_types(entry, is_free_text, parent_key) for entry in value]
    if value is None or isinstance(value, int | float):
        return value
    raise InputError(
        f"a config cannot hold {value!r:.40}; use mm.simulate, which takes functions and scipy's "
        "objects, or give 'file.py:function', or a distribution as {'name': 't', 'df': 3}"
    )


def _with_absolute_path(section: Mapping[str, object], key: str) -> Mapping[str, object]:
    """Return the section with the path under `key`, if it has one, made absolute."""
    path = section.get(key)
    if not isinstance(path, str | os.PathLike):
        return section
    return {**section, key: str(Path(path).expanduser().absolute())}
