"""Loads and calls the user's own functions, and turns what goes wrong into a message."""

import hashlib
import inspect
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from madmoments.errors import InputError, suggest
from madmoments.study.design import Plugin
from madmoments.study.store.fingerprint import fingerprint

T = TypeVar("T")

replaying = ContextVar("replaying", default=False)  # then tracebacks and warnings are shown


def find(reference: str, folder: Path, vectorized: bool, options: Mapping[str, Any]) -> Plugin:
    """The function that file.py:function names, once it has loaded and fits its options."""
    file, _, name = reference.rpartition(":")
    if not (file.endswith(".py") and name.isidentifier()):
        raise InputError(f"expected file.py:function, not {reference!r}")
    path = (folder / Path(file).expanduser()).resolve()
    if not path.is_file():
        raise InputError(f"there is no file {file!r}; its path counts from the config's folder")
    plugin = Plugin(str(path), name, vectorized, fingerprint(path.parent, path))
    function, _ = _load(plugin)
    arguments, keywords = _arguments(plugin, None, lambda: None)
    try:
        inspect.signature(function).bind(*arguments, **keywords, **options)
    except TypeError as error:
        raise InputError(f"{name} cannot be called with these options: {error}") from None
    except ValueError:  # some compiled functions have no signature
        pass
    return plugin


def attempt(
    plugin: Plugin,
    argument: Any,
    options: Mapping[str, Any],
    seeds: np.random.SeedSequence,
    convert: Callable[[Any], T],
) -> T | str:
    """The converted result of a call, or the message of its failure."""
    function, _ = _load(plugin)
    arguments, keywords = _arguments(plugin, argument, lambda: np.random.default_rng(seeds))
    np.random.seed(seeds.generate_state(4))  # noqa: NPY002 (for code that uses the global state)
    try:
        with warnings.catch_warnings(action="default" if replaying.get() else "ignore"):
            return convert(function(*arguments, **keywords, **options))
    except (Exception, SystemExit) as error:
        if replaying.get():
            traceback.print_exception(error.with_traceback(error.__traceback__.tb_next))  # type: ignore[union-attr]
        return _one_line(error)


def as_floats(result: Any, shape: tuple[int, ...]) -> Any:
    if result is None or np.iscomplexobj(result):
        raise InputError(f"the function returned {result!r:.40} instead of real numbers")
    values = np.ma.filled(result, np.nan) if np.ma.isMaskedArray(result) else result
    values = np.asarray(values, dtype=float)
    if [k for k in values.shape if k != 1] != [k for k in shape if k != 1]:
        raise InputError(f"the function returned shape {values.shape} instead of {shape}")
    return values.reshape(shape)


def _one_line(error: BaseException) -> str:
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return " ".join(f"{kind}{error}".split())[:300].encode(errors="replace").decode()


def _arguments(
    plugin: Plugin, argument: Any, random: Callable[[], Any]
) -> tuple[list[Any], dict[str, Any]]:
    """A parameter named rng gets a generator, wherever it stands."""
    _, names = _load(plugin)
    if "rng" not in names:
        return [argument], {}
    return ([random(), argument], {}) if names[0] == "rng" else ([argument], {"rng": random()})


@cache
def _load(plugin: Plugin) -> tuple[Callable[..., Any], list[str]]:
    names = vars(_module(Path(plugin.path), plugin.code))
    if not callable(function := names.get(plugin.function)):
        hint = suggest(plugin.function, [key for key, value in names.items() if callable(value)])
        raise InputError(f"{Path(plugin.path).name} has no function {plugin.function!r}; {hint}")
    try:
        return function, list(inspect.signature(function).parameters)
    except ValueError:
        return function, []


@cache
def _module(path: Path, code: str) -> ModuleType:
    name = f"madmoments_plugin_{hashlib.sha256(f'{path}{code}'.encode()).hexdigest()[:8]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # last, so that a user's statistics.py shadows nothing
    # Cached bytecode can miss an edit made within the same second.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{path.name} does not load ({_one_line(error)}); mend it") from None
    finally:
        sys.dont_write_bytecode = before
    return module
