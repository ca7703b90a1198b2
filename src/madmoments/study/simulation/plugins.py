"""Finds and calls plug-ins: the functions that a config names as estimators or samplers.

A config names a function as file.py:function or as installed.module:function. A config that comes
from Python may hold the function itself.

`find_plugin` checks a function while the config is read, and describes it by a `Plugin` record
that can be sent to other processes. `call_plugin` makes one seeded call during the simulation, and
turns an exception or a warning into a one-line message. Each process loads a file once.

The process that reads a config file runs none of the user's code (see `loading_in_a_worker`).
"""

import inspect
import pickle
import random
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import cache, partial, reduce
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from madmoments.arrays import Floats
from madmoments.errors import InputError, suggest
from madmoments.study.design import Plugin
from madmoments.study.simulation.calls import Call, record_call
from madmoments.study.simulation.user_code import UserCode, package_fingerprint
from madmoments.study.simulation.workers import Worker, WorkerDiedError, running_workers

T = TypeVar("T")
Reference = str | Callable[..., Any]  # the name of a function, or the function itself

# `madmoments replay` sets this, so that a plug-in's tracebacks and warnings are shown in full.
replaying = ContextVar("replaying", default=False)

# Python hides these warnings by default, and they say nothing about the sample.
_IGNORED_WARNINGS = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)
_MAX_MESSAGE_LENGTH = 300
_loaded_files: dict[Path, UserCode] = {}
_latest_object: list["_LoadedFunction"] = []  # the function object that was called last, if any
# Inside `loading_in_a_worker`, this variable holds a function that returns the worker.
_get_worker: ContextVar[Callable[[], Worker] | None] = ContextVar("get_worker", default=None)


class CallResult(NamedTuple):
    """The outcome of one call of a plug-in."""

    values: Floats | None  # None if the call failed
    error: str  # why the call failed, or ""
    warning: str  # the first warning that the call gave, or ""


class _LoadedFunction(NamedTuple):
    code: UserCode | None  # the file of the user's that defines the function, if there is one
    function: Callable[..., Any]
    parameter_names: list[str]  # empty if the function has no signature

    def running(self) -> AbstractContextManager[None]:
        """Return the context in which the function must be called."""
        return self.code.running() if self.code else nullcontext()


@contextmanager
def loading_in_a_worker() -> Iterator[None]:
    """Make `find_plugin` and `true_value` run the user's code in a worker, within this block.

    A file that ends its process as it loads can then be named, and any program that it starts ends
    with the block. The worker starts only when it is first needed.
    """
    with ExitStack() as stack:

        @cache
        def get_worker() -> Worker:
            (worker,) = stack.enter_context(running_workers(1))
            return worker

        stack.callback(_get_worker.reset, _get_worker.set(get_worker))
        yield


def refuse_while_loading() -> None:
    """Raise an error if a plug-in's file is starting a study as it loads.

    A script that names itself as a plug-in would otherwise start runs within runs, without end.
    """
    if any(frame.f_code is _load_file.__code__ for frame, _ in traceback.walk_stack(None)):
        raise InputError(
            "it starts a study whenever it is loaded; "
            'put that call under `if __name__ == "__main__":`'
        )


def forget_loaded_files() -> None:
    """Make this process load the user's files anew, with whatever data they read as they load."""
    _loaded_files.clear()
    _load_named_function.cache_clear()


def _run_user_code(function: Callable[[], T], who: str, when: str) -> T:
    """Call the function, in the worker if there is one. `who` and `when` describe a crash."""
    get_worker = _get_worker.get()
    if get_worker is None:
        return function()
    try:
        return get_worker().call(function)
    except WorkerDiedError as cause:
        raise InputError(f"{who} ended its process ({cause}) {when}; mend it") from None


def find_plugin(
    reference: Reference, folder: Path, vectorized: bool, options: Mapping[str, object]
) -> Plugin:
    """Load the function that `reference` names, and check that it accepts `options` as keywords.

    In a `reference` of the form file.py:function, a relative path counts from `folder`.
    """
    plugin = _locate(reference, folder, vectorized)
    _run_check(plugin, partial(_check_options, plugin, options))
    return plugin


def _run_check(plugin: Plugin, check: Callable[[], T]) -> T:
    """Run a check of a function's signature, in a worker if the function has to be loaded."""
    if plugin.function_object is not None:
        return check()
    return _run_user_code(check, f"{plugin.origin}:{plugin.function}", "while it was checked")


def _check_options(plugin: Plugin, options: Mapping[str, object]) -> None:
    """Raise an error unless the function exists and accepts `options` as keywords."""
    _, function, parameter_names = _load_function(plugin)
    arguments, keywords = _arguments(parameter_names, None, lambda: None)  # placeholders
    try:
        inspect.signature(function).bind(*arguments, **keywords, **options)
    except TypeError as error:
        message = f"{plugin.function} cannot be called with these options: {error}"
        if "missing" in str(error):
            message += "; it gets one sample, or one size, and the config must give the rest"
        raise InputError(message) from None
    except ValueError:  # some compiled functions have no signature
        pass


def accepted_keywords(reference: Reference, folder: Path, names: list[str]) -> list[str]:
    """Return those of `names` that a function takes as keywords, by name or through **kwargs.

    `reference` and `folder` are as in `find_plugin`.
    """
    plugin = _locate(reference, folder, vectorized=False)
    return _run_check(plugin, partial(_accepted_keywords, plugin, names))


def _accepted_keywords(plugin: Plugin, names: list[str]) -> list[str]:
    _, function, parameter_names = _load_function(plugin)
    arguments, keywords = _arguments(parameter_names, None, lambda: None)  # placeholders
    try:
        signature = inspect.signature(function)
    except ValueError:  # some compiled functions have no signature, and may take anything
        return names
    accepted = []
    for name in names:
        with suppress(TypeError):
            signature.bind_partial(*arguments, **keywords, **{name: None})
            accepted.append(name)
    return accepted


def true_value(reference: str, folder: Path, parameters: Mapping[str, object]) -> float:
    """Call the user's function that gives the true value of an estimand.

    The function receives those of the distribution's `parameters` that its signature names, or
    all of them if it takes **kwargs. `reference` and `folder` are as in `find_plugin`.
    """
    plugin = _locate(reference, folder, vectorized=False)
    call = partial(_call_for_true_value, plugin, reference, parameters)
    return _run_user_code(call, reference, "while it computed a true value")


def _call_for_true_value(plugin: Plugin, reference: str, parameters: Mapping[str, object]) -> float:
    loaded = _load_function(plugin)
    _, function, names = loaded
    try:
        takes_all = inspect.getfullargspec(function).varkw is not None
        keywords = {name: value for name, value in parameters.items() if takes_all or name in names}
        with loaded.running():
            return float(function(**keywords))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{reference} gave no number ({_one_line(error)}); it may take {', '.join(parameters)}"
        ) from None


def call_plugin(
    plugin: Plugin,
    argument: object,
    options: Mapping[str, object],
    seeds: np.random.SeedSequence,
    parse: Callable[[object], Floats],
    call: Call,
) -> CallResult:
    """Call a plug-in once, and catch its exceptions and warnings.

    `argument` is the data for an estimator, or the size for a sampler, and `options` are passed as
    keywords. `seeds` determines the `rng` argument and the global generators. `parse` turns the
    result into an array, and its errors count as the function's. `call` describes the call for the
    message that follows a crash or a hang.
    """
    loaded = _load_function(plugin)
    _, function, parameter_names = loaded
    arguments, keywords = _arguments(
        parameter_names, argument, lambda: np.random.default_rng(seeds)
    )
    _seed_global_generators(seeds)
    options = pickle.loads(pickle.dumps(options))  # a quick deep copy: the function may alter it
    values = None
    failure = None
    record_call(call)
    with warnings.catch_warnings(record=not replaying.get(), action="always") as caught:
        try:
            with loaded.running():
                values = parse(function(*arguments, **keywords, **options))
        except (Exception, SystemExit) as error:
            failure = error
    record_call(None)
    if failure and replaying.get():
        assert failure.__traceback__ is not None
        below_this_frame = failure.__traceback__.tb_next
        traceback.print_exception(failure.with_traceback(below_this_frame))
    relevant = (
        each.message for each in caught or [] if not issubclass(each.category, _IGNORED_WARNINGS)
    )
    return CallResult(values, error=_one_line(failure), warning=_one_line(next(relevant, None)))


def files_read_by(plugins: list[Plugin]) -> list[tuple[int, str, str]]:
    """List the files that the plug-ins have read in this process, and `Plugin.code` leaves out.

    These are data files, and modules that were imported only during a call. Each entry is (index
    in `plugins`, path, fingerprint). The list is stored with the estimates, so that a later change
    to one of the files is noticed.
    """
    files = []
    for index, plugin in enumerate(plugins):
        if code := _load_function(plugin).code:
            files += [(index, path, fingerprint) for path, fingerprint in code.other_dependencies()]
    return files


def _locate(reference: Reference, folder: Path, vectorized: bool) -> Plugin:
    """Return the record for a function. A file of the user's is loaded again if it has changed."""
    if callable(reference):
        # Two lambdas have one name, so the record tells them apart by their identity in memory.
        code = f"object {id(reference)}"
        return Plugin("", _name_of(reference), vectorized, code, function_object=reference)
    file, _, name = reference.rpartition(":")
    if not file.endswith(".py") and _is_dotted_name(file) and _is_dotted_name(name):
        describe = partial(_describe_installed, file, name, vectorized)
        return _run_user_code(describe, file, "while it loaded")
    if not (file.endswith(".py") and name.isidentifier()):
        raise InputError(f"expected file.py:function or module:function, not {reference!r}")
    path = (folder / Path(file).expanduser()).resolve()
    if not path.is_file():
        raise InputError(f"there is no file {file!r}; its path counts from the config's folder")
    # This process may hold an old version of the file, which later workers would inherit.
    _forget_if_changed(path)
    return _run_user_code(partial(_describe, path, name, vectorized), path.name, "while it loaded")


def _is_dotted_name(text: str) -> bool:
    return all(part.isidentifier() for part in text.split("."))


def _name_of(function: Callable[..., Any]) -> str:
    """Return the name of a function object. A sampler's name enters the seeds of its samples."""
    while isinstance(function, partial):
        function = function.func
    name: str = getattr(function, "__name__", type(function).__name__)
    return name.strip("<>")  # Python calls a lambda <lambda>


def _forget_if_changed(path: Path) -> None:
    if path in _loaded_files and not _loaded_files[path].is_current():
        del _loaded_files[path]
        _load_named_function.cache_clear()


def _describe(path: Path, name: str, vectorized: bool) -> Plugin:
    """Load the file, and return the record for its function `name`."""
    code = _load_file(path)
    return Plugin(str(path), name, vectorized, code.fingerprint(name))


def _describe_installed(module: str, name: str, vectorized: bool) -> Plugin:
    """Import the module, and return the record for its function `name`."""
    _import_function(module, name)
    return Plugin("", name, vectorized, package_fingerprint(module), module=module)


def _import_function(module: str, name: str) -> Callable[..., Any]:
    """Return an installed function. Its `name` may have dots, as in gumbel_r.fit."""
    try:
        imported = import_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{module} cannot be imported ({_one_line(error)}); install it, "
            f"or name a file of your own as file.py:{name}"
        ) from None
    try:
        function: object = reduce(getattr, name.split("."), imported)
    except AttributeError:
        function = None
    if not callable(function):
        public_names = [each for each in dir(imported) if not each.startswith("_")]
        raise InputError(f"{module} has no function {name!r}; {suggest(name, public_names)}")
    return function


def _load_function(plugin: Plugin) -> _LoadedFunction:
    """Return a plug-in's function, ready to be called."""
    function = plugin.function_object
    if function is None:
        return _load_named_function(plugin)
    # Reading a signature takes longer than many estimators do, so the latest one is remembered.
    if not (_latest_object and _latest_object[0].function is function):
        _latest_object[:] = [_LoadedFunction(None, function, _parameter_names(function))]
    return _latest_object[0]


@cache
def _load_named_function(plugin: Plugin) -> _LoadedFunction:
    """Load a plug-in's function, and refuse it if its code is not what the record describes."""
    if plugin.module:
        installed = _import_function(plugin.module, plugin.function)
        if package_fingerprint(plugin.module) != plugin.code:
            raise InputError(f"{plugin.module} changed during the run; run the same command again")
        return _LoadedFunction(None, installed, _parameter_names(installed))
    code = _load_file(Path(plugin.path))
    if code.fingerprint(plugin.function) != plugin.code:
        raise InputError(
            f"{code.path.name}, or a module that it loads, changed during the run; "
            "run the same command again"
        )
    function = code.namespace.get(plugin.function)
    if not callable(function):
        functions = [name for name, value in code.namespace.items() if callable(value)]
        hint = suggest(plugin.function, functions)
        raise InputError(f"{code.path.name} has no function {plugin.function!r}; {hint}")
    return _LoadedFunction(code, function, _parameter_names(function))


def _parameter_names(function: Callable[..., Any]) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except ValueError:  # some compiled functions have no signature
        return []


def _load_file(path: Path) -> UserCode:
    """Run the user's file, unless this process has already done so."""
    if path not in _loaded_files:
        # Any random numbers that the file draws as it loads must be the same in every job.
        _seed_global_generators(np.random.SeedSequence(0))
        record_call(Call(path.name))
        try:
            _loaded_files[path] = UserCode(path)
        except (Exception, SystemExit) as error:
            raise InputError(f"{path.name} does not load ({_one_line(error)}); mend it") from None
        finally:
            record_call(None)
    return _loaded_files[path]


def _arguments(
    parameter_names: list[str],
    argument: object,
    make_generator: Callable[[], np.random.Generator | None],
) -> tuple[list[object], dict[str, object]]:
    """Return the positional and the keyword arguments of a call, apart from the user's options.

    A parameter named rng gets a generator, wherever it stands. The generator is made only then,
    because making one takes longer than many estimators do.
    """
    if "rng" not in parameter_names:
        return [argument], {}
    if parameter_names[0] == "rng":
        return [make_generator(), argument], {}
    return [argument], {"rng": make_generator()}


def _seed_global_generators(seeds: np.random.SeedSequence) -> None:
    """Seed NumPy's and Python's global generators, so that code that uses them is reproducible.

    Each gets 128 bits of its own. The byte order is fixed, so every machine gets the same seed.
    """
    words = seeds.generate_state(8)  # of 32 bits each
    np.random.seed(words[:4])  # noqa: NPY002
    random.seed(int.from_bytes(words[4:].astype("<u4").tobytes()))


def _one_line(problem: BaseException | str | None) -> str:
    """Describe an exception or a warning in one short line that can be stored as UTF-8."""
    if problem is None:
        return ""
    prefix = "" if isinstance(problem, InputError) else f"{type(problem).__name__}: "
    line = " ".join(f"{prefix}{problem}".split())
    return line[:_MAX_MESSAGE_LENGTH].encode(errors="replace").decode()
