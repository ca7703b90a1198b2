"""Read JSON Lines, or a JSON array of records or of numbers.

A *record* is an object such as {"path": "/a", "ms": 13}, and becomes one row. Its keys name the
columns, so the file becomes a `Grid` with no search for its layout. The key `ms` of an object
under the key `time` names the column `time.ms`. A key that a record lacks is a missing value.

A document that wraps one array of records, or holds columns as pandas writes them, is first
rewritten as a plain array of records.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from madmoments.data.formats.cells import cell_text, trim
from madmoments.data.formats.source import SAMPLE_BYTES, check_size, check_width
from madmoments.data.layout.grid import SAMPLED_CELLS, Grid, is_numeric
from madmoments.data.options import ReadOptions, unique_names
from madmoments.errors import InputError

WHITESPACE = re.compile(r"\s*")
OTHER_JSON = (
    "this JSON is not a table; give one record a line (JSON Lines), "
    "or one array of records or of numbers, or export it as CSV "
    '(from pandas, use to_json(orient="records") or to_csv)'
)


class _NotRowsError(InputError):
    """The outermost items of the JSON are not the rows of a table."""


def is_json(content: bytes) -> bool:
    """Return whether the text is JSON, or begins and ends as damaged records do.

    A text table may begin with "[Data]" or "[1] 3 5", or even with a line of JSON that describes
    it, so the start alone does not decide.
    """
    if re.match(rb'\s*(\[\s*)?\{\s*"', content):
        last_line = content[-SAMPLE_BYTES:].rstrip().rpartition(b"\n")[2]
        return re.search(rb'[{}\]]|":', last_line) is not None
    if re.match(rb"\s*[\[{]", content):
        with suppress(ValueError, RecursionError):
            json.loads(content)
            return True
    return False


def read_json(content: bytes, options: ReadOptions) -> Grid:
    """Return the columns and rows that the options ask for.

    Rows are known by their lines, unless several share a line. They are then counted from 1.
    """
    if options.table not in (None, 1):
        raise InputError("a JSON file is one table; leave out --table")
    notes: list[str] = []
    try:
        try:
            starts, values_by_key = _collect(content.decode())
        except _NotRowsError:
            if (records := _records_within(content, notes)) is None:
                raise
            starts, values_by_key = _collect(json.dumps(records))
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, character {error.colno} is not valid JSON; mend it"
        ) from error
    except InputError:
        raise
    except (RecursionError, ValueError) as error:  # too deep, or an integer of thousands of digits
        raise InputError(OTHER_JSON) from error

    has_lines = bool(np.all(np.diff(starts) > 0))
    lines = np.array(starts) if has_lines else np.arange(1, len(starts) + 1)
    first, stop = np.searchsorted(lines, [options.lines.start, options.lines.stop])
    columns = {
        name: _column((values + [None] * (len(lines) - len(values)))[first:stop], options)
        for name, values in zip(unique_names(values_by_key), values_by_key.values(), strict=True)
    }
    check_width(sum(map(is_numeric, columns.values())), options)
    return Grid(
        {name: columns[name] for name in options.needed_columns(list(columns))},
        {name: column[:SAMPLED_CELLS] for name, column in columns.items()},
        lines[first:stop],
        delimiter="," if has_lines else None,
        notes=notes,
    )


def _records_within(content: bytes, notes: list[str]) -> list[Any] | None:
    """Return the records of a JSON document's one table and note its place, or return None."""
    try:
        document = json.loads(content)
    except json.JSONDecodeError:  # several documents, as in JSON Lines
        return None
    arrays = list(_arrays_of_records(document))
    if len(arrays) == 1:
        key, records = arrays[0]
        place = f"under {key!r}" if key else "in the inner array"
        notes.append(f"read the {len(records)} records {place}, and skipped the rest of the JSON")
        return records
    if _has_pandas_columns(document):
        notes.append("read each key of the JSON as a column, as pandas writes a table")
        index = next(iter(document.values()))
        return [{name: column[row] for name, column in document.items()} for row in index]
    return None


def _arrays_of_records(item: Any, key: str = "") -> Iterator[tuple[str, list[Any]]]:
    """Yield each outermost array of two or more records, with the keys that lead to it."""
    for inner_key, value in _flatten(item, key):
        if not isinstance(value, list):
            continue
        if len(value) > 1 and all(isinstance(each, dict) for each in value):
            yield inner_key, value
        else:
            for each in value:
                yield from _arrays_of_records(each, inner_key)


def _has_pandas_columns(document: Any) -> bool:
    """Return whether names lead to the same row numbers, as in {"x": {"0": 1.5, "1": 2.5}}."""
    if not isinstance(document, dict) or all(map(str.isdecimal, document)):
        return False
    first, *others = columns = document.values()
    if not all(isinstance(column, dict) for column in columns):
        return False
    return all(map(str.isdecimal, first)) and all(each.keys() == first.keys() for each in others)


def _collect(text: str) -> tuple[list[int], dict[str, list[Any]]]:
    """Return the line on which each row starts, and each key's values up to its last row."""
    starts: list[int] = []
    values_by_key: dict[str, list[Any]] = defaultdict(list)
    is_array = text.lstrip().startswith("[")
    has_records = None
    for line, item in _items(text, is_array):
        if has_records is None and item is not None:
            has_records = isinstance(item, dict)
        if isinstance(item, list) or (item is not None and isinstance(item, dict) != has_records):
            raise _NotRowsError(f"line {line}: {OTHER_JSON}")
        for key, value in () if item is None else _flatten(item):
            values = values_by_key[key]
            if len(values) > len(starts):
                raise InputError(f"line {line}: two keys both name the column {key!r}; rename one")
            values += [None] * (len(starts) - len(values))
            values.append(value)
        starts.append(line)
        check_size(8 * len(starts) * len(values_by_key))  # the size as 8-byte floats
    # A lone object is a document, whose numbers are more likely details than data.
    if not values_by_key or (not is_array and len(starts) == 1):
        raise _NotRowsError(OTHER_JSON)
    return starts, values_by_key


def _items(text: str, is_array: bool) -> Iterator[tuple[int, Any]]:
    """Yield each element of an array, or else each value of JSON Lines, with its first line."""

    def skip_whitespace(start: int) -> int:
        spaces = WHITESPACE.match(text, start)
        return spaces.end() if spaces else start

    decoder = json.JSONDecoder()
    position = skip_whitespace(text.index("[") + 1 if is_array else 0)
    line, counted_to = 1, 0
    while not text.startswith("]", position) if is_array else position < len(text):
        line += text.count("\n", counted_to, position)
        counted_to = position
        item, end = decoder.raw_decode(text, position)
        yield line, item
        position = skip_whitespace(end)
        if text.startswith(",", position):
            position = skip_whitespace(position + 1)
    if is_array and (rest := skip_whitespace(position + 1)) < len(text):
        raise json.JSONDecodeError("text follows the array", text, rest)


def _flatten(item: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value within an item, with the keys that lead to it joined by points."""
    if isinstance(item, dict):
        for inner_key, value in item.items():
            yield from _flatten(value, f"{key}.{inner_key}" if key else inner_key)
    else:
        yield key, item


def _column(values: list[Any], options: ReadOptions) -> pa.Array:
    """Return the values as numbers if all are numbers or null, and otherwise as text."""
    types = set(map(type, values)) - {type(None)}
    if types and types <= {int, float}:
        with suppress(OverflowError, pa.ArrowInvalid):  # an integer too large for Arrow
            return pa.array(values)
    mark = options.decimal or "."
    texts = ("" if value is None else cell_text(value, mark) for value in values)
    # JSON can spell half of a surrogate pair, which UTF-8 cannot hold.
    return trim(pa.array([text.encode(errors="replace") for text in texts], pa.large_string()))
