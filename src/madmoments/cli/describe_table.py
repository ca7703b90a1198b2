"""Lays out one sample's statistics for `madmoments describe`, for a reader who is new to them."""

import math
import textwrap
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from madmoments.cli.option_words import in_command_words
from madmoments.cli.printing import OutputRow, estimate_cells, estimate_header, group_notes
from madmoments.cli.samples import Sample
from madmoments.moments.describe import NO_INTERVAL, WHOLE_SAMPLE_NOTES
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic, evaluate_statistics
from madmoments.moments.statistics.table import find_statistic
from madmoments.output.numbers import format_significant
from madmoments.output.text_table import TextTable

_WIDTH = 100
_NORMAL_QUANTILES = 48_000
_ABBREVIATIONS = {
    "MedAD": "MedAD is the median absolute deviation",
    "MAD": "MAD is the mean absolute deviation",
}


class Cautions(NamedTuple):
    """The notes of a sample's rows, sorted by what they concern."""

    of_sample: list[str]
    by_statistic: dict[str, list[str]]


def sort_cautions(rows: list[OutputRow]) -> Cautions:
    """Separate the notes on the whole sample from those on single statistics.

    The note that a statistic never has an interval is left out, since its empty cells say so.
    """
    of_sample = [in_command_words(note) for note in WHOLE_SAMPLE_NOTES]
    found: set[str] = set()
    by_statistic = {}
    for row in rows:
        # An undefined statistic has a single reason, which may itself hold a semicolon.
        notes = row["note"].split("; ") if math.isfinite(row["estimate"]) else [row["note"]]
        found.update(notes)
        left_out = ("", NO_INTERVAL, *of_sample)
        by_statistic[row["statistic"]] = [note for note in notes if note not in left_out]
    return Cautions([note for note in of_sample if note in found], by_statistic)


def text_table(sample: Sample, rows: list[OutputRow], confidence: float) -> TextTable:
    """Lay out the rows, with an asterisk on each that has a note of its own below the table."""
    cautions = sort_cautions(rows)
    statistics = [find_statistic(row["statistic"]) for row in rows]
    normal_values = {each.name: _normal_value(each) for each in statistics if each.is_ratio}

    header = ["system", "statistic", "measures", *estimate_header(confidence), "normal", ""]
    body = []
    for statistic, row in zip(statistics, rows, strict=True):
        labels = [statistic.system, statistic.name, statistic.meaning]
        star = "*" if cautions.by_statistic[statistic.name] else ""
        body.append([*labels, *estimate_cells(row), normal_values.get(statistic.name, ""), star])

    notes = [f"* {note}" for note in group_notes(cautions.by_statistic)]
    if normal_values and _width([header, *body]) <= _WIDTH:
        notes.append('"normal" is the value for a normal distribution.')
    else:
        for cells in (header, *body):
            del cells[-2]
        if normal_values:  # long numbers have left no room for their column
            listed = ", ".join(f"{name}={value}" for name, value in normal_values.items())
            notes.append(f"A normal distribution has {listed}.")
    notes += _legend(statistics)
    details = [*sample.overview.lines, *(f"Caution: {note}." for note in cautions.of_sample)]
    return TextTable(sample.heading, header, body, 3, _wrapped(notes), _wrapped(details))


def _legend(statistics: list[Statistic]) -> list[str]:
    """Name the measures of tail weight whose sign may surprise, and spell out MedAD and MAD."""
    lines = []
    tail_weights = [each for each in statistics if each.is_ratio and each.order == 4]
    if falling := [each.name for each in tail_weights if each.direction < 0]:
        lines.append(f"Heavier tails make {' and '.join(falling)} lower, not higher.")
    systems = {each.system for each in statistics}
    if spelled := [words for system, words in _ABBREVIATIONS.items() if system in systems]:
        lines.append(f"{' and '.join(spelled)}, about the median.")
    return lines


def _width(rows: list[list[str]]) -> int:
    """Return the width of a table in the terminal, where two spaces separate its columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return sum(widths) + 2 * (len(widths) - 1)


def _wrapped(paragraphs: list[str]) -> list[str]:
    return [
        line
        for paragraph in paragraphs
        for line in textwrap.wrap(paragraph, _WIDTH, break_on_hyphens=False)
    ]


@cache
def _normal_value(statistic: Statistic) -> str:
    """Write a ratio's value for the normal distribution, to three digits or three decimals.

    We take the ratio of many evenly spaced quantiles. The exact population value would need
    scipy.stats, whose import takes longer than all the rest of the command.
    """
    value = round(float(evaluate_statistics(_normal_quantiles(), [statistic])[0, 0]), 3)
    if 0 < abs(value) < 1:
        return f"{value:.3f}".replace("-", "−")
    return format_significant(value, 3)


@cache
def _normal_quantiles() -> SortedBatch:
    levels = (np.arange(_NORMAL_QUANTILES) + 0.5) / _NORMAL_QUANTILES
    return SortedBatch(np.array([list(map(NormalDist().inv_cdf, levels.tolist()))]))
