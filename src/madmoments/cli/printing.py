"""Prints the results of `describe` and `fit` as tables of text, as CSV or as JSON.

The results go to standard output and notes go to standard error, so that the results can be piped.
"""

import json
import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import click

from madmoments.output.numbers import format_number, format_with_error
from madmoments.output.spreadsheet import to_csv
from madmoments.output.text_table import TextTable, printable

# A line of CSV or an object of JSON, by column name. The columns depend on the command's options.
OutputRow = dict[str, Any]

ESTIMATE_COLUMNS = ("estimate", "se", "ci_low", "ci_high")
_ROUNDING_NOISE = 2e-12  # an error below this fraction of a value adds no digits to the value
_DIGITS_WITHOUT_ERROR = 6
_LARGEST_IN_FULL = 1e10  # from this size on, a row would be too wide without exponents


def estimate_header(confidence: float) -> list[str]:
    """Return the headings of the three cells that `estimate_cells` gives."""
    return ["estimate", "se", f"{confidence * 100:g}% interval"]


def estimate_cells(row: OutputRow) -> list[str]:
    """Format an estimate, its standard error and its interval, to the error's second digit.

    The nearer end of a lopsided interval can be much closer than one standard error. The "error"
    that sets the rounding is therefore the least of the standard error and the two distances from
    the estimate to the ends.
    """
    estimate, se, low, high = (row[column] for column in ESTIMATE_COLUMNS)
    errors = [error for error in (se, estimate - low, high - estimate) if 0 < error < math.inf]

    def rounded(value: float) -> str:
        if not errors:
            return format_number(value, _DIGITS_WITHOUT_ERROR)
        error = max(min(errors), _ROUNDING_NOISE * abs(value))
        return format_with_error(value, error).partition(" (")[0]  # drop the error in brackets

    se_cell = rounded(se) if se > _ROUNDING_NOISE * abs(estimate) else format_number(se, 2)
    interval_cell = "–" if math.isnan(low) else f"{rounded(low)} to {rounded(high)}"
    cells = [rounded(estimate), se_cell, interval_cell]
    return [re.sub(r"\d[\d.]*(e[+−]\d+)?", _with_separators, cell) for cell in cells]


def _with_separators(number: re.Match[str]) -> str:
    """Write a rounded number from 1,000 to 10¹⁰ in full, with commas between its thousands."""
    value = Decimal(number[0].replace("−", "-"))
    return f"{value:,f}" if 1000 <= value < _LARGEST_IN_FULL else number[0]


def group_notes(notes_by_name: Mapping[str, Sequence[str]]) -> list[str]:
    """Give each distinct note once, after the names that it applies to. Empty notes are dropped.

    >>> group_notes({"psi3": ["many ties"], "median": [""], "psi4": ["many ties"]})
    ['psi3, psi4: many ties']
    """
    names_by_note: dict[str, list[str]] = {}
    for name, notes in notes_by_name.items():
        for note in dict.fromkeys(notes):
            names_by_note.setdefault(note, []).append(name)
    return [f"{', '.join(names)}: {note}" for note, names in names_by_note.items() if note]


def print_note(text: str) -> None:
    """Print a note on standard error, without any control characters that came from the data."""
    click.echo(f"Note: {printable(text)}", err=True)


def print_results(output_format: str, rows: list[OutputRow], tables: list[TextTable]) -> None:
    """Print `tables` if the format is "table", or else `rows` as "csv" or "json"."""
    if output_format == "table":
        click.echo("\n".join(table.plain() for table in tables), nl=False)
    elif output_format == "csv":
        click.echo(to_csv(rows), nl=False)
    else:
        objects = [{key: _json_value(value) for key, value in row.items()} for row in rows]
        click.echo(json.dumps(objects, indent=2, allow_nan=False))


def _json_value(value: object) -> object:
    """Replace the numbers that JSON lacks.

    NaN becomes null. An infinity becomes the string "Infinity" or "-Infinity", which the number
    parsers of most languages accept.
    """
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return value
