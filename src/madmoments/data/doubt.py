"""The one rule for a part of a file that can be read in two ways.

If one reading is clearly the likelier, the reader uses it and warns, naming the other reading and
the option that selects it. The reader stops only when neither reading is the likelier. Each step
of the reader weighs its own evidence, and then calls `assume` or raises `undecided`.
"""

from typing import NamedTuple

from madmoments.errors import InputError


class Reading(NamedTuple):
    """One way to read a part of a file."""

    meaning: str  # what the part then is, such as "data" or "a total"
    option: str  # the option of the command that selects this reading, such as "--rows 2:12"

    def __str__(self) -> str:
        return f"if it is {self.meaning}, pass {self.option}"


def assume(subject: str, meaning: str, other: Reading, notes: list[str]) -> None:
    """Add a warning to `notes` that `subject` was read as `meaning`, and not as `other`.

    Examples
    --------
    >>> notes = []
    >>> assume("line 1", "the header", Reading("data", "--no-header"), notes)
    >>> notes
    ['took line 1 as the header; if it is data, pass --no-header']
    """
    notes.append(f"took {subject} as {meaning}; {other}")


def undecided(doubt: str, first: Reading, second: Reading) -> InputError:
    """Return the error for two readings of which neither is clearly the likelier.

    Examples
    --------
    >>> names, data = Reading("names", "--header"), Reading("data", "--no-header")
    >>> print(undecided("line 1 may be names or data", names, data))
    line 1 may be names or data; if it is names, pass --header; if it is data, pass --no-header
    """
    return InputError(f"{doubt}; {first}; {second}")
