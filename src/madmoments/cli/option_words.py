"""Puts the library's advice into the words of the command line.

The library's messages name Python's arguments, such as `serial=True`. `describe` and `fit` pass its
notes, and its errors about their options, through `in_command_words`. Messages that hold a column's
name or a group's label do not pass through it, so that the user's own text is never changed.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from madmoments.errors import InputError

# Each pattern in a message of the library, and what the command says instead.
_COMMAND_WORDS = {
    r"\bserial=True\b": "--serial",
    r"; give (a value|all but one of .*)$": r"\g<0> with --shape NAME=VALUE",
    r"; leave loc out$": "; leave out --shape loc",
    r"\b(?:set a threshold of|use the threshold) (?=[-\d])": "use --threshold ",
    r"\blower the threshold$": "lower --threshold",
}


def in_command_words(message: str) -> str:
    """Return a message of the library as the command should print it.

    >>> in_command_words("neighbouring values are dependent, so use serial=True")
    'neighbouring values are dependent, so use --serial'
    """
    for pattern, words in _COMMAND_WORDS.items():
        message = re.sub(pattern, words, message)
    return message


@contextmanager
def errors_in_command_words() -> Iterator[None]:
    """Reword any InputError that the library raises inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(in_command_words(str(error))) from None
