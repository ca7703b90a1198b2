"""The one error and the one warning that the package raises, and helpers for their messages."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_NAMES_SHOWN = 16


class InputError(ValueError):
    """Raised for input that the user can correct.

    The message is one line, which names the cause and the fix. The commands print it without a
    traceback.
    """


class MomentWarning(RuntimeWarning):
    """Warns that a result is NaN, or less accurate than usual, and says why."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return a hint with which to end an error about an unknown word.

    >>> suggest("medain", ["mean", "median"])
    "did you mean 'median'?"
    >>> suggest("x", ["mean", "median"])
    'choose from mean, median'
    """
    names = list(choices)
    if close := get_close_matches(str(word).lower(), names, n=1):
        return f"did you mean {close[0]!r}?"
    return f"choose from {list_some(names)}"


def list_some(names: Iterable[str], most: int = _MOST_NAMES_SHOWN) -> str:
    """List the first `most` names for a message, and count the rest.

    >>> list_some(["a", "b", "c", "d"], most=2)
    'a, b and 2 more'
    """
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
