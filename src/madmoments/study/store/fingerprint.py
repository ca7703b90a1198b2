"""Fingerprints of code. Comments, docstrings, paths and the version of Python do not count."""

import ast
import hashlib
import platform
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from madmoments.study.files import PACKAGE

_OUR_SUFFIXES = (".py", ".html", ".css", ".toml")
# With one of these, code can reach a definition without naming it.
_INDIRECT = {"globals", "locals", "vars", "eval", "exec", "modules", "__globals__", "import_module"}


@cache
def source_fingerprint(source: bytes, function: str | None = None) -> str:
    """Of a whole file, or of what one function needs of it, so that others can be added freely."""
    try:
        statements = ast.parse(source).body
    except (SyntaxError, ValueError):  # a compiled module, or one whose import reports the fault
        return _hash(source)
    return _hash(ascii(_plain(_needed(statements, function) if function else statements)).encode())


def file_fingerprint(path: Path) -> str:
    """Of a module by its code, and of any other file by its bytes."""
    if path.suffix == ".py":
        return source_fingerprint(path.read_bytes())
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:32]


def changed_files(recorded: Iterable[Sequence[str]]) -> list[str]:
    """Of pairs of a path and its fingerprint, the paths that no longer have it."""
    return [
        path
        for path, then in recorded
        if not Path(path).is_file() or file_fingerprint(Path(path)) != then
    ]


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("madmoments", "numpy", "scipy")}
    return libraries | {"python": platform.python_version()}


@cache
def software_fingerprint() -> str:
    """Of all our code and what it computes with. A change prompts a check, and discards nothing."""
    paths = sorted(each for each in PACKAGE.rglob("*.*") if each.suffix in _OUR_SUFFIXES)
    ours = [path for path in paths if not path.is_relative_to(PACKAGE / "bundled")]
    return _hash(b"".join(path.read_bytes() for path in ours) + repr(versions()).encode())


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _plain(node: Any) -> Any:
    """A syntax tree without its empty fields, which new versions of Python add."""
    if isinstance(node, list):
        return [_plain(each) for each in node if not _is_docstring(each)]
    if isinstance(node, ast.AST):
        fields = [(name, each) for name, each in ast.iter_fields(node) if each not in (None, [])]
        return type(node).__name__, [(name, _plain(each)) for name, each in fields]
    return node


def _is_docstring(node: Any) -> bool:
    is_bare = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_bare and isinstance(node.value.value, str)


def _needed(statements: list[ast.stmt], function: str) -> list[ast.stmt]:
    """All but the definitions that neither the function nor any other statement leads to."""
    words, kept = {function}, set[ast.stmt]()
    while reached := {
        each
        for each in statements
        if each not in kept and (not (names := _defined(each)) or names & words)
    }:
        kept |= reached
        for node in (node for each in reached for node in ast.walk(each)):
            words |= {each for _, each in ast.iter_fields(node) if isinstance(each, str)}
    return [each for each in statements if each in kept or words & _INDIRECT]


def _defined(statement: ast.stmt) -> set[str]:
    """The names that a statement binds, if that is all that it does to this file."""
    if isinstance(statement, ast.Import | ast.ImportFrom):
        names = {(each.asname or each.name).partition(".")[0] for each in statement.names}
        return set() if "*" in names else names
    if isinstance(statement, ast.FunctionDef) and not statement.decorator_list:
        return set() if _calls(statement.args) else {statement.name}
    if isinstance(statement, ast.Assign) and not _calls(statement):
        names = {each.id if isinstance(each, ast.Name) else "" for each in statement.targets}
        return set() if "" in names else names
    return set()


def _calls(tree: ast.AST) -> bool:
    return any(isinstance(node, ast.Call | ast.NamedExpr) for node in ast.walk(tree))
