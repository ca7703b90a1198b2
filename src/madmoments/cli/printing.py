"""Prints estimates as a table, CSV or JSON."""

import json
import math
from typing import Any

import click

from madmoments.output.numbers import format_number, format_with_error
from madmoments.output.sheet import TextTable, printable
from madmoments.output.spreadsheet import to_csv

Record = dict[str, Any]

ESTIMATE = ("estimate", "se", "ci_low", "ci_high")


def cells(row: Record) -> list[str]:
    """The estimate, its standard error and its interval, rounded to the error's second digit."""
    estimate, se, low, high = (row[key] for key in ESTIMATE)
    # The nearer end of a lopsided interval can be much closer than one standard error.
    errors = [each for each in (se, estimate - low, high - estimate) if 0 < each < math.inf]

    def rounded(value: float) -> str:
        if not errors:
            return format_number(value, 6)
        return format_with_error(value, max(min(errors), 2e-12 * abs(value))).partition(" (")[0]

    interval = "–" if math.isnan(low) else f"{rounded(low)} to {rounded(high)}"
    return [
        rounded(estimate),
        rounded(se) if se > 2e-12 * abs(estimate) else format_number(se, 2),
        interval,
    ]


def reasons(notes: dict[str, str]) -> list[str]:
    """Each reason once, after the names that it applies to."""
    return [
        f"{', '.join(name for name, note in notes.items() if note == reason)}: {reason}"
        for reason in dict.fromkeys(notes.values())
        if reason
    ]


def remark(text: str) -> None:
    click.echo(f"Note: {printable(text)}", err=True)


def print_results(form: str, records: list[Record], sheets: list[TextTable]) -> None:
    if form == "table":
        click.echo("\n".join(sheet.plain() for sheet in sheets), nl=False)
    elif form == "csv":
        click.echo(to_csv(records), nl=False)
    else:
        plain = [{key: _for_json(value) for key, value in each.items()} for each in records]
        click.echo(json.dumps(plain, indent=2, allow_nan=False))


def _for_json(value: Any) -> Any:
    """JSON has no NaN or infinity. The strings are those that number parsers accept."""
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else json.dumps(value)
    return value
