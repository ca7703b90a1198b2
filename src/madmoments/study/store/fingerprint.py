"""Hashes of code and data, by which a later run learns that something has changed.

There are two kinds, because a change has two possible consequences.

- `source_fingerprint` and `file_fingerprint` hash the user's files. A change here means that
  estimates are computed again, so Python code is hashed by its syntax tree: comments, docstrings,
  layout and the file's path do not count. A new version of Python does not count either, provided
  that its syntax tree differs only by fields that are empty.
- `software_fingerprint` hashes madmoments itself, byte for byte, with the versions of Python,
  NumPy and SciPy. Even a comment counts. A change here only prompts a spot check of the stored
  estimates, and the rebuilding of summaries, tables and figures.

Shards store these hashes. Any change in how the first kind is computed would therefore discard
the estimates of users' functions.
"""

import ast
import hashlib
import platform
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path

from madmoments.study.files import PACKAGE

_HASH_DIGITS = 32  # hexadecimal digits that are kept of a SHA-256 hash
_PACKAGE_SUFFIXES = (".py", ".html", ".css", ".toml", ".csv", ".yaml")
# Code that uses one of these names can reach a definition without naming it.
_INDIRECT_ACCESS = {
    "globals",
    "locals",
    "vars",
    "eval",
    "exec",
    "modules",
    "__globals__",
    "import_module",
}


@cache
def source_fingerprint(source: bytes, function: str | None = None) -> str:
    """Hash the syntax tree of a Python module.

    If `function` is given, definitions that this function cannot reach are left out. The user can
    then add a second estimator to a file without losing the estimates of the first.
    """
    try:
        statements = ast.parse(source).body
    except (SyntaxError, ValueError):  # a compiled module, or a fault that its import will report
        return _hash(source)
    if function:
        statements = _statements_needed_by(function, statements)
    return _hash(ascii(_simplify_tree(statements)).encode())


def file_fingerprint(path: Path) -> str:
    """Hash a Python module by its syntax tree, and any other file by its bytes."""
    if path.suffix == ".py":
        return source_fingerprint(path.read_bytes())
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:_HASH_DIGITS]


def changed_files(recorded: Iterable[Sequence[str]]) -> list[str]:
    """Given pairs (path, earlier fingerprint), return the paths that changed or disappeared."""
    return [
        path
        for path, earlier in recorded
        if not Path(path).is_file() or file_fingerprint(Path(path)) != earlier
    ]


@cache
def versions() -> dict[str, str]:
    """Return the versions of madmoments, NumPy, SciPy and Python."""
    libraries = {name: version(name) for name in ("madmoments", "numpy", "scipy")}
    return libraries | {"python": platform.python_version()}


@cache
def software_fingerprint() -> str:
    """Hash the bytes of the package's own files, together with `versions()`.

    The workflow and the configs that a wheel carries in `bundled/` are left out.
    """
    paths = sorted(path for path in PACKAGE.rglob("*.*") if path.suffix in _PACKAGE_SUFFIXES)
    paths = [path for path in paths if not path.is_relative_to(PACKAGE / "bundled")]
    return _hash(b"".join(path.read_bytes() for path in paths) + repr(versions()).encode())


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_HASH_DIGITS]


def _simplify_tree(node: object) -> object:
    """Turn a syntax tree into nested lists and tuples, without docstrings or empty fields.

    Empty fields are dropped because new versions of Python add them to the nodes of old code.
    """
    if isinstance(node, list):
        return [_simplify_tree(child) for child in node if not _is_docstring(child)]
    if isinstance(node, ast.AST):
        fields = [(name, value) for name, value in ast.iter_fields(node) if value not in (None, [])]
        return type(node).__name__, [(name, _simplify_tree(value)) for name, value in fields]
    return node


def _is_docstring(node: object) -> bool:
    """Tell whether a node is a statement that consists of a string alone."""
    return (
        isinstance(node, ast.Expr)
        and isinstance(node.value, ast.Constant)
        and isinstance(node.value.value, str)
    )


def _statements_needed_by(function: str, statements: list[ast.stmt]) -> list[ast.stmt]:
    """Return, in their order, the top-level statements on which a function may depend.

    We keep the function, and every statement that may have side effects. We then keep each
    definition that a kept statement mentions, and repeat until nothing is added. The rule errs
    towards keeping, since a statement kept in vain costs time but never a wrong number.
    """
    mentioned = {function}
    kept: set[ast.stmt] = set()
    while True:
        reached = []
        for statement in set(statements) - kept:
            names = _names_defined_by(statement)
            may_have_side_effects = not names
            if may_have_side_effects or names & mentioned:
                reached.append(statement)
        if not reached:
            break
        for statement in reached:
            kept.add(statement)
            mentioned |= _words_in(statement)
    if mentioned & _INDIRECT_ACCESS:
        return statements
    return [statement for statement in statements if statement in kept]


def _words_in(statement: ast.stmt) -> set[str]:
    """Return every name, attribute and string constant in a statement."""
    words: set[str] = set()
    for node in ast.walk(statement):
        words |= {value for _, value in ast.iter_fields(node) if isinstance(value, str)}
    return words


def _names_defined_by(statement: ast.stmt) -> set[str]:
    """Return the names that a statement binds, or no names if it may do more than bind them.

    An import counts as binding only. The imported module is fingerprinted separately.
    """
    if isinstance(statement, ast.Import | ast.ImportFrom):
        names = {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
        return set() if "*" in names else names
    if isinstance(statement, ast.FunctionDef) and not statement.decorator_list:
        return set() if _may_have_side_effects(statement.args) else {statement.name}
    if isinstance(statement, ast.Assign) and not _may_have_side_effects(statement):
        plain_names = [target.id for target in statement.targets if isinstance(target, ast.Name)]
        if len(plain_names) == len(statement.targets):
            return set(plain_names)
    return set()


def _may_have_side_effects(tree: ast.AST) -> bool:
    """Tell whether a piece of code contains a call or a `:=`."""
    return any(isinstance(node, ast.Call | ast.NamedExpr) for node in ast.walk(tree))
