"""The record of a plug-in: an estimator or a sampler that the user wrote in Python."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Plugin:
    """Where a user's function is, how to call it, and how to tell whether it has changed."""

    path: str
    """The Python file that holds the function."""
    function: str
    """The name of the function in that file."""
    vectorized: bool
    """True if one call handles many samples, one in each row of a matrix."""
    code: str
    """A hash of the function's code, and of the user's modules that are loaded with it."""
    dependency_hash: str = ""
    """A hash of the installed libraries and the data that the function uses."""
