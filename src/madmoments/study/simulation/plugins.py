"""Finds and calls the user's own functions, and turns what goes wrong into a message."""

import inspect
import pickle
import random
import traceback
import warnings
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.errors import InputError, suggest
from madmoments.study.design import Plugin
from madmoments.study.simulation.calls import Call, note
from madmoments.study.simulation.user_code import UserCode

replaying = ContextVar("replaying", default=False)  # then tracebacks and warnings are shown

# Python hides these by default, and they say nothing of the sample.
_UNCOUNTED = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)
_loaded: dict[Path, UserCode] = {}


class Attempt(NamedTuple):
    values: Floats | None  # None if the call failed
    error: str
    warning: str  # the first, if it gave any


def find(reference: str, folder: Path, vectorized: bool, options: Mapping[str, Any]) -> Plugin:
    """The function that file.py:function names, once it has loaded and fits its options."""
    plugin = _locate(reference, folder, vectorized)
    _, function, parameters = _load(plugin)
    arguments, keywords = _arguments(parameters, None, lambda: None)
    try:
        inspect.signature(function).bind(*arguments, **keywords, **options)
    except TypeError as error:
        raise InputError(
            f"{plugin.function} cannot be called with these options: {error}"
        ) from None
    except ValueError:  # some compiled functions have no signature
        pass
    return plugin


def true_value(reference: str, folder: Path, parameters: Mapping[str, Any]) -> float:
    """What file.py:function returns, given those of the parameters that it names."""
    code, function, names = _load(_locate(reference, folder, False))
    try:
        takes_all = inspect.getfullargspec(function).varkw
        with code.running():
            return float(
                function(**{k: v for k, v in parameters.items() if takes_all or k in names})
            )
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{reference} gave no number ({_one_line(error)}); it may take {', '.join(parameters)}"
        ) from None


def _locate(reference: str, folder: Path, vectorized: bool) -> Plugin:
    file, _, name = reference.rpartition(":")
    if not (file.endswith(".py") and name.isidentifier()):
        raise InputError(f"expected file.py:function, not {reference!r}")
    path = (folder / Path(file).expanduser()).resolve()
    if not path.is_file():
        raise InputError(f"there is no file {file!r}; its path counts from the config's folder")
    if path in _loaded and not _loaded[path].is_current():
        del _loaded[path]
        _load.cache_clear()
    code = _code(path)
    return Plugin(str(path), name, vectorized, code.fingerprint(name), code.dependency_hash)


def attempt(
    plugin: Plugin,
    argument: Any,
    options: Mapping[str, Any],
    seeds: np.random.SeedSequence,
    read: Callable[[Any], Floats],
    call: Call,
) -> Attempt:
    """One call, with every generator that it may use seeded, and its result as `read` takes it."""
    code, function, parameters = _load(plugin)
    arguments, keywords = _arguments(parameters, argument, lambda: np.random.default_rng(seeds))
    _seed_globals(seeds)
    options = pickle.loads(pickle.dumps(options))  # a quick copy, as the function may alter a list
    values, failure = None, None
    note(call)
    with warnings.catch_warnings(record=not replaying.get(), action="always") as caught:
        try:
            with code.running():
                values = read(function(*arguments, **keywords, **options))
        except (Exception, SystemExit) as error:
            failure = error
    note(None)
    if failure and replaying.get():
        traceback.print_exception(failure.with_traceback(failure.__traceback__.tb_next))  # type: ignore[union-attr]
    counted = (each.message for each in caught or [] if not issubclass(each.category, _UNCOUNTED))
    return Attempt(values, _one_line(failure), _one_line(next(counted, None)))


def files_read_by(plugins: list[Plugin]) -> list[tuple[int, str, str]]:
    """For a record: the data, and the modules beyond `code`, that each has read in this process."""
    found = (_load(plugin)[0].late_helpers() for plugin in plugins)
    return [(i, name, fingerprint) for i, each in enumerate(found) for name, fingerprint in each]


def _seed_globals(seeds: np.random.SeedSequence) -> None:
    state = seeds.generate_state(8)
    np.random.seed(state[:4])  # noqa: NPY002
    random.seed(int.from_bytes(state[4:].astype("<u4").tobytes()))


def _one_line(problem: BaseException | str | None) -> str:
    if problem is None:
        return ""
    kind = "" if isinstance(problem, InputError) else f"{type(problem).__name__}: "
    return " ".join(f"{kind}{problem}".split())[:300].encode(errors="replace").decode()


def _arguments(
    parameters: list[str], argument: Any, generator: Callable[[], Any]
) -> tuple[list[Any], dict[str, Any]]:
    """A parameter named rng gets a generator, wherever it stands."""
    if "rng" not in parameters:
        return [argument], {}
    if parameters[0] == "rng":
        return [generator(), argument], {}
    return [argument], {"rng": generator()}


@cache
def _load(plugin: Plugin) -> tuple[UserCode, Callable[..., Any], list[str]]:
    code = _code(Path(plugin.path))
    if code.fingerprint(plugin.function) != plugin.code:
        raise InputError(
            f"{code.path.name}, or a module that it loads, changed during the run; "
            "run the same command again"
        )
    if not callable(function := code.names.get(plugin.function)):
        functions = [name for name, value in code.names.items() if callable(value)]
        hint = suggest(plugin.function, functions)
        raise InputError(f"{code.path.name} has no function {plugin.function!r}; {hint}")
    try:
        return code, function, list(inspect.signature(function).parameters)
    except ValueError:
        return code, function, []


def _code(path: Path) -> UserCode:
    if path not in _loaded:
        _seed_globals(np.random.SeedSequence(0))  # what it draws on loading is alike in every job
        try:
            _loaded[path] = UserCode(path)
        except (Exception, SystemExit) as error:
            raise InputError(f"{path.name} does not load ({_one_line(error)}); mend it") from None
    return _loaded[path]
