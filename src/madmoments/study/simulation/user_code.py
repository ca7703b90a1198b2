"""Loads a Python file of the user's, and records every module and data file that it reads.

`plugins` runs all of the user's code through this module. An edit to the code or its data may
change so few replications that a spot check misses it, so we record which files it reads. Python's
audit events (see `sys.addaudithook`) show each file as it is opened, whether by import, importlib,
runpy or exec.

A "helper" is a module of the user's that the file loads, as opposed to an installed library. Each
file has its own helpers and its own search path, so two helpers with one name stay apart.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType
from typing import Any

from madmoments.study.design import digest
from madmoments.study.files import PACKAGE
from madmoments.study.store.fingerprint import file_fingerprint, source_fingerprint

# The audit events that we follow, each with the position of the path among its arguments.
_PATH_POSITION = {"open": 0, "import": 1, "ctypes.dlopen": 0}
_SYSTEM_FOLDERS = ("/dev/", "/etc/", "/proc/", "/sys/", "/usr/share/", "/Library/", "/System/")
# The files whose code is running now. Audit events are credited to the last.
_running: list["UserCode"] = []


class UserCode:
    """A file of the user's that has been run as a module. Call its functions inside `running()`.

    Attributes
    ----------
    path
        The file.
    namespace
        The module's global names.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._source = path.read_bytes()
        self._helpers: dict[Path, bytes] = {}  # each helper's content when it was loaded
        self._data: dict[Path, str] = {}  # each data file's fingerprint when it was first read
        self._written: set[Path] = set()  # files that the code itself writes, which are not inputs

        module = ModuleType(f"madmoments_plugin_{digest(str(path))[:8]}")
        module.__file__ = str(path)
        self.namespace = vars(module)
        self._modules = {module.__name__: module}  # these are in sys.modules only while it runs
        # The file's folder comes last, so that a user's random.py, say, hides no other module.
        self._search_path = [*sys.path, str(path.parent)]

        _install_audit_hook()
        invalidate_caches()  # a helper may be newer than Python's listing of its folder
        with self.running():
            exec(compile(self._source, path, "exec"), self.namespace)
        self._helpers_at_load = dict(self._helpers)

    def fingerprint(self, function: str) -> str:
        """Return a hash of one function's code, and of the helpers that loaded with the file."""
        helpers = sorted(map(source_fingerprint, self._helpers_at_load.values()))
        return digest([source_fingerprint(self._source, function), helpers])

    def other_dependencies(self) -> list[tuple[str, str]]:
        """Return (path, fingerprint) for each file read so far that `fingerprint` leaves out.

        These are the helpers that were loaded only during a call, and the data files. A path under
        the file's folder is relative, so that the user can move the folder as a whole.
        """
        late_helpers = {
            path: source_fingerprint(source)
            for path, source in self._helpers.items()
            if path not in self._helpers_at_load
        }
        folder = self.path.parent
        return [
            (str(path.relative_to(folder) if path.is_relative_to(folder) else path), fingerprint)
            for path, fingerprint in (late_helpers | self._input_data()).items()
        ]

    def is_current(self) -> bool:
        """Test that the file, its helpers and its data are as they were read."""
        sources = self._helpers | {self.path: self._source}
        if not all(path.is_file() and path.read_bytes() == text for path, text in sources.items()):
            return False
        return all(file_fingerprint(path) == old for path, old in self._input_data().items())

    @contextmanager
    def running(self) -> Iterator[None]:
        """Put this file's search path and modules in place, and record the files that are read."""
        outer_search_path = sys.path
        sys.path = self._search_path
        sys.modules.update(self._modules)
        module_count = len(sys.modules)
        self._start_time = time.time()
        _running.append(self)
        try:
            yield
        finally:
            _running.pop()
            if len(sys.modules) != module_count:
                self._claim_helper_modules()
            for name in self._modules:
                sys.modules.pop(name, None)
            self._search_path = sys.path  # the user's code may have replaced the list
            sys.path = outer_search_path

    def record_access(self, path: Path, is_compiled: bool, is_written: bool) -> None:
        """Class a file that the running code opens as a helper, as data, or as its own output.

        `is_compiled` marks an extension module or a shared library. Reading the file here raises
        another audit event, so a placeholder is stored first to end the recursion.
        """
        if ".pyc" in path.suffixes and path.parent.name == "__pycache__":
            # Cached bytecode can miss an edit that is made within a second. When Python is denied
            # the cache, it reads the source instead.
            raise PermissionError(path)
        if is_written:
            self._written.add(path)
        elif path in self._helpers or path in self._data or not path.is_file():
            return
        elif is_compiled or path.suffix == ".py":
            self._helpers[path] = b""
            self._helpers[path] = path.read_bytes()
        elif self._start_time < path.stat().st_mtime <= time.time():
            self._written.add(path)  # it changed during this call, so a subprocess wrote it
        elif path not in self._written and self._may_be_data(path):
            self._data[path] = ""
            self._data[path] = file_fingerprint(path)

    def _may_be_data(self, path: Path) -> bool:
        """Rule out the system files, settings and caches that libraries read for themselves."""
        if path.is_relative_to(self.path.parent):
            return True
        is_hidden = any(part.startswith(".") for part in path.parts)
        return not (is_hidden or str(path).startswith(_SYSTEM_FOLDERS))

    def _input_data(self) -> dict[Path, str]:
        """Return the fingerprints of the data files that still exist and the code never wrote."""
        return {
            path: fingerprint
            for path, fingerprint in self._data.items()
            if path not in self._written and path.is_file()
        }

    def _claim_helper_modules(self) -> None:
        """Add newly imported helpers to this file's modules, so that no other file sees them."""
        files = {  # through __dict__, since asking a lazy module for an attribute would load it
            name: getattr(module, "__dict__", {}).get("__file__")
            for name, module in sys.modules.copy().items()
        }
        helpers = [
            name for name, file in files.items() if file and _absolute(file) in self._helpers
        ]
        namespace_packages = [  # folders of helpers that have no __init__.py
            name
            for name, file in files.items()
            if not file and any(helper.startswith(f"{name}.") for helper in helpers)
        ]
        self._modules |= {name: sys.modules[name] for name in helpers + namespace_packages}


def package_fingerprint(module: str) -> str:
    """Hash the Python files of an imported module's package, if they are the user's to edit.

    That is so for a package on PYTHONPATH, or one installed by `pip install -e`. A library gives
    "", so that an upgrade alone does not discard the estimates of its functions.
    """
    package = sys.modules[module.partition(".")[0]]
    paths: list[Path] = []
    for folder in getattr(package, "__path__", ()):
        if _belongs_to_user(Path(folder)):
            paths += Path(folder).rglob("*.py")
    if not hasattr(package, "__path__") and (file := getattr(package, "__file__", None)):
        paths.append(Path(file))
    fingerprints = [file_fingerprint(path) for path in paths if _belongs_to_user(path)]
    return digest(sorted(fingerprints)) if fingerprints else ""


@cache
def _install_audit_hook() -> None:
    """Start to follow audit events. A hook cannot be removed, so the cache installs it once."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if not (_running and event in _PATH_POSITION):
            return
        name = arguments[_PATH_POSITION[event]]
        # The arguments of "open" are the path, the mode and the flags.
        is_written = event == "open" and bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
        if isinstance(name, str | os.PathLike) and _belongs_to_user(path := _absolute(name)):
            _running[-1].record_access(path, is_compiled=event != "open", is_written=is_written)

    sys.addaudithook(hook)


def _absolute(name: str | os.PathLike[str]) -> Path:
    """Return an absolute path without any "..". Symbolic links are not followed."""
    return Path(os.path.normpath(Path(name).absolute()))


def _belongs_to_user(path: Path) -> bool:
    """Test that a file is no part of an installed library, of madmoments or of Python itself."""
    if "site-packages" in path.parts or "dist-packages" in path.parts:
        return False
    standard_library = Path(os.__file__).parent
    return not (path.is_relative_to(PACKAGE) or path.is_relative_to(standard_library))
