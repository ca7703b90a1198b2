"""Runs a file of the user's, and records every module and data file that it really reads.

Each file has its own modules and search path, so two helpers of one name stay apart. Python's
audit events show what is read, whether by import, importlib, runpy or exec.
"""

import ast
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import invalidate_caches
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from madmoments.study.design import digest
from madmoments.study.files import PACKAGE
from madmoments.study.store.fingerprint import file_fingerprint, source_fingerprint

_PATH_ARGUMENT = {"open": 0, "import": 1, "ctypes.dlopen": 0}  # by audit event
_SYSTEM = ("/dev/", "/etc/", "/proc/", "/sys/", "/usr/share/", "/Library/", "/System/")
_running: list["UserCode"] = []


class UserCode:
    def __init__(self, path: Path) -> None:
        self.path, self._source = path, path.read_bytes()
        self._helpers: dict[Path, bytes] = {}  # as they were when loaded
        self._data: dict[Path, str] = {}  # by fingerprint, as they were when first read
        self._scratch: set[Path] = set()  # files that its calls write, which are no input
        module = ModuleType(f"madmoments_plugin_{digest(str(path))[:8]}")
        module.__file__, self.names = str(path), vars(module)
        self._modules = {module.__name__: module}
        self._search = [*sys.path, str(path.parent)]  # last: a user's random.py shadows nothing
        _listen()
        invalidate_caches()
        with self.running():
            exec(compile(self._source, path, "exec"), self.names)
        self._early = dict(self._helpers)
        with self.running():
            self._used = self._inputs().keys() | self._libraries()
        self.dependency_hash = _look(self._used)

    def fingerprint(self, function: str) -> str:
        """Of the function, and of the helpers that loaded with its file."""
        helpers = sorted(map(source_fingerprint, self._early.values()))
        return digest([source_fingerprint(self._source, function), helpers])

    def late_helpers(self) -> list[tuple[str, str]]:
        """The data that it read and the modules that only a call loaded, with their fingerprints.

        A path under the file's folder is relative, so that the two can move together.
        """
        late = {
            k: source_fingerprint(text) for k, text in self._helpers.items() if k not in self._early
        }
        here = self.path.parent
        return [
            (str(path.relative_to(here) if path.is_relative_to(here) else path), fingerprint)
            for path, fingerprint in (late | self._inputs()).items()
        ]

    def is_current(self) -> bool:
        sources = self._helpers | {self.path: self._source}
        return (
            _look(self._used) == self.dependency_hash
            and all(path.is_file() and path.read_bytes() == text for path, text in sources.items())
            and all(file_fingerprint(path) == then for path, then in self._inputs().items())
        )

    @contextmanager
    def running(self) -> Iterator[None]:
        outside, sys.path = sys.path, self._search
        sys.modules.update(self._modules)
        count = len(sys.modules)
        self._since = time.time()
        _running.append(self)
        try:
            yield
        finally:
            _running.pop()
            if len(sys.modules) != count:
                self._claim_modules()
            for name in self._modules:
                sys.modules.pop(name, None)
            self._search, sys.path = sys.path, outside

    def notice(self, path: Path, is_compiled: bool, is_written: bool) -> None:
        if ".pyc" in path.suffixes and path.parent.name == "__pycache__":
            # Cached bytecode can miss an edit made within a second. Python goes on without it.
            raise PermissionError(path)
        if is_written:
            self._scratch.add(path)
        elif path in self._helpers or path in self._data or not path.is_file():
            return
        elif is_compiled or path.suffix == ".py":
            self._helpers[path] = b""  # reading it is an event too
            self._helpers[path] = path.read_bytes()
        elif self._since < path.stat().st_mtime <= time.time():  # by a program that this call ran
            self._scratch.add(path)
        elif path not in self._scratch and self._may_be_data(path):
            self._data[path] = ""
            self._data[path] = file_fingerprint(path)

    def _may_be_data(self, path: Path) -> bool:
        """Libraries read the system's files too, and settings and caches of their own."""
        is_hidden = any(part.startswith(".") for part in path.parts)
        is_foreign = is_hidden or str(path).startswith(_SYSTEM)
        return path.is_relative_to(self.path.parent) or not is_foreign

    def _inputs(self) -> dict[Path, str]:
        return {k: each for k, each in self._data.items() if k not in self._scratch and k.is_file()}

    def _claim_modules(self) -> None:
        files = {
            name: getattr(each, "__dict__", {}).get("__file__")
            for name, each in sys.modules.copy().items()
        }
        mine = [name for name, file in files.items() if file and _absolute(file) in self._helpers]
        folders = [  # packages without an __init__.py
            name
            for name, file in files.items()
            if not file and any(each.startswith(f"{name}.") for each in mine)
        ]
        self._modules |= {name: sys.modules[name] for name in mine + folders}

    def _libraries(self) -> set[Path]:
        paths = set()
        for source in (self._source, *self._early.values()):
            for name in _imported(source) - sys.stdlib_module_names - {"madmoments"}:
                with suppress(ImportError, ValueError):
                    origin = getattr(find_spec(name), "origin", None)
                    paths |= {Path(origin)} if origin and not _is_users(Path(origin)) else set()
        return paths


def _look(paths: set[Path]) -> str:
    """Sizes and times are enough here: a change only prompts a spot check."""
    found = [path.stat() for path in paths if path.is_file()]
    return digest(sorted((each.st_size, each.st_mtime_ns) for each in found))


def _imported(source: bytes) -> set[str]:
    names = []
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names += [each.name for each in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.append(node.module)
    return {name.partition(".")[0] for name in names}


@cache
def _listen() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if _running and event in _PATH_ARGUMENT:
            name = arguments[_PATH_ARGUMENT[event]]
            is_written = event == "open" and bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
            if isinstance(name, str | os.PathLike) and _is_users(path := _absolute(name)):
                _running[-1].notice(path, event != "open", is_written)

    sys.addaudithook(hook)


def _absolute(name: Any) -> Path:
    return Path(os.path.normpath(Path(name).absolute()))


def _is_users(path: Path) -> bool:
    is_installed = {"site-packages", "dist-packages"} & set(path.parts)
    return not (is_installed or any(map(path.is_relative_to, (PACKAGE, Path(os.__file__).parent))))
