"""Reads the column of a data file that a study resamples.

A design records only where the column is and a hash of its values. Each process that needs the
values reads them once, and checks them against that hash.
"""

import hashlib
import re
from typing import Any, NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.study.design import DataColumn

_HASH_DIGITS = 32
_values_by_hash: dict[str, Floats] = {}


class ColumnReading(NamedTuple):
    """What was read from a file."""

    record: DataColumn
    notes: list[str]  # whatever was left out or guessed


def read_column(path: str, read_options: dict[str, Any]) -> ColumnReading:
    """Read a column as `madmoments describe` does, with the keywords of `read_table`."""
    from madmoments.data import read_table  # this imports pandas, which is slow

    try:
        table = read_table(path, **read_options)
    except InputError as error:
        raise InputError(_with_keys_for_flags(str(error))) from None
    names = list(table.numbers)
    if len(names) > 1:
        raise InputError(f"{path} has several columns; add `column:` with one of {names!r:.200}")
    (name,) = names
    notes = [_with_keys_for_flags(note) for note in table.notes]

    cells = table.numbers[name].to_numpy()
    is_missing = np.isnan(cells)
    if is_missing.any():
        notes.append(f"left out the missing values of {name!r}, {is_missing.sum():,} in all")
    # Sorting makes the order of the rows irrelevant, and adding 0 turns −0.0 into 0.0.
    values = np.sort(cells[~is_missing]) + 0.0
    if np.isinf(values).any():
        raise InputError(f"{path}: column {name!r} has an infinite value; remove it")
    if values[0] == values[-1]:
        raise InputError(f"{path}: column {name!r} has only one value; choose another column")

    values_hash = hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()[:_HASH_DIGITS]
    _values_by_hash[values_hash] = values
    return ColumnReading(DataColumn(path, name, read_options, values_hash), notes)


def values_of(data: DataColumn) -> Floats:
    """Return the column's values in ascending order. Refuse a file that has since changed."""
    if data.values_hash not in _values_by_hash:
        read_column(data.path, data.read_options)
    if data.values_hash not in _values_by_hash:
        raise InputError(f"{data.path} changed during the run; run the same command again")
    return _values_by_hash[data.values_hash]


def _with_keys_for_flags(message: str) -> str:
    """Turn the reader's advice for the command line, such as --rows 2:9, into a config's keys."""
    message = message.replace("--no-header", "header: false").replace("--header", "header: true")
    message = re.sub(r"--decimal ([.,])", r'decimal: "\1"', message)
    message = message.replace("there is no --", "there is no ")
    flags = "column|decimal|delimiter|encoding|sheet|table|rows|missing|keep"
    message = re.sub(rf"(?<![^\s(])--({flags})\b", r"\1:", message)
    return re.sub(rf"\bpass (?=({flags}|header):)", "add ", message)
