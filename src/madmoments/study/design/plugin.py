"""The record of a plug-in: a Python function that serves as an estimator or a sampler."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Plugin:
    """Where a function is, how to call it, and how to tell whether its code has changed.

    A function is in a file of the user's (`path`), in an installed module (`module`), or in this
    process's memory (`function_object`). Exactly one of these three fields is set.
    """

    path: str
    """The Python file that holds the function."""
    function: str
    """The name of the function."""
    vectorized: bool
    """True if one call handles many samples, one in each row of a matrix."""
    code: str
    """A hash of the user's code behind the function. It is empty for a library's function."""
    module: str = ""
    """The installed module that holds the function, such as scipy.stats."""
    function_object: Callable[..., Any] | None = field(default=None, hash=False)
    """The function itself, which only a simulation in memory can be given."""

    @property
    def origin(self) -> str:
        """The name of the function's file or module, as a reader is told it."""
        return self.module or Path(self.path).name
