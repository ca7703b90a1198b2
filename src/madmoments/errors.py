"""The error and the warning that every layer raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user can mend. The message is one line naming the cause and the fix."""


class MomentWarning(RuntimeWarning):
    """A result is NaN, or less accurate than usual, for the reason given."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """A hint to end an error with: the nearest choice, or else the choices."""
    names = list(choices)
    if close := get_close_matches(str(word).lower(), names, n=1):
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(names[:16])}{', …' if len(names) > 16 else ''}"
