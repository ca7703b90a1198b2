"""Put a verification into rows, a table and sentences, for the command and for the report."""

import math
from collections import Counter

from madmoments.output.numbers import format_number, format_with_error
from madmoments.output.text_table import TextTable
from madmoments.study.verify.verdicts import (
    AGREES,
    DIFFERS,
    IDENTICAL,
    NOT_COMPARED,
    Comparison,
    Verification,
)

_LABELS = ("experiment", "scenario", "distribution", "n", "method", "parameter")
_TABLE_LABELS = ("scenario", "method", "parameter")
_MOST_DIGITS = 10


def output_rows(verification: Verification) -> list[dict[str, object]]:
    """Return a row of CSV, or an object of JSON, for each number."""
    rows = []
    for comparison in verification.comparisons:
        labels = {name: comparison.row[name] for name in _LABELS}
        numbers = {
            "measure": comparison.number.measure,
            "value": comparison.value,
            "mcse": comparison.error,
            "reference": comparison.number.value,
            "z": comparison.z,
            "verdict": comparison.verdict,
            "reason": comparison.reason,
        }
        rows.append(labels | numbers)
    return rows


def comparison_table(verification: Verification, title: str = "") -> TextTable:
    """Return a table with a row for each number. Its last note is the conclusion."""
    rows = []
    for comparison in verification.comparisons:
        rows.append(
            [
                *(comparison.row[name] for name in _TABLE_LABELS),
                comparison.number.measure,
                format_with_error(comparison.value, comparison.error),
                _reference_cell(comparison),
                "–" if math.isnan(comparison.z) else f"{comparison.z:z.2f}".replace("-", "−"),
                comparison.verdict,
            ]
        )
    labels = [*_TABLE_LABELS, "measure"]
    header = [*labels, "value (MC error)", "reference", "z", "verdict"]
    return TextTable(
        title, header, rows, len(labels), [*notes(verification), conclusion(verification)]
    )


def _reference_cell(comparison: Comparison) -> str:
    number = comparison.number
    if not number.step:
        return format_with_error(number.value, number.error or math.nan)
    decimals = max(0, -round(math.log10(number.step)))
    if decimals > _MOST_DIGITS:
        return format_number(number.value, _MOST_DIGITS)
    return f"{number.value:.{decimals}f}".replace("-", "−")


def notes(verification: Verification) -> list[str]:
    """Say what was assumed, what was left out and why, and by which rule a number differs."""
    reference = verification.reference
    comparisons = verification.comparisons
    sentences = list(reference.notes)
    if verification.unmatched_rows:
        count = verification.unmatched_rows
        sentences.append(f"Rows of the run for which the reference has no number: {count}.")
    reasons = Counter((each.verdict, each.reason) for each in comparisons if each.reason)
    for (verdict, reason), count in reasons.items():
        sentences.append(f'Marked "{verdict}", because {reason}: {_numbers(count)}.')
    unstated = sum(each.replications is None and each.error is None for each in reference.numbers)
    if unstated:
        sentences.append(
            f"The reference gives no `replications` for {_numbers(unstated)}, which therefore "
            "counted as exact. That is too strict for a simulated number."
        )

    has_other_length = any(
        each.number.replications != each.row["replications"] for each in comparisons
    )
    if verification.shares_samples:
        sentences.append(
            "The runs share a seed, and so their samples. This checks the computation, and is no "
            "independent replication; for that, run again with another --seed."
        )
    elif reference.is_summary and reference.seed is None and has_other_length:
        sentences.append(
            "A summary records no seed, so the runs counted as independent. If they share a seed, "
            "they share samples and the comparison is too lenient; name the run's folder instead."
        )
    if has_other_length or not verification.shares_samples:
        sentences.append(
            "z is the difference over its standard error, which allows for Monte Carlo error and "
            f"rounding. A number differs if |z| > {verification.limit:.2f}, which keeps the chance "
            f"of any false alarm to about {verification.level * 100:g}% or less."
        )
    return sentences


def conclusion(verification: Verification) -> str:
    """Return the one sentence that sums the comparison up."""
    compared = verification.count(AGREES, IDENTICAL, DIFFERS)
    differing = verification.count(DIFFERS)
    left_out = verification.count(NOT_COMPARED)
    if not compared:
        return "No number could be compared, so the run is not verified."

    subject = _numbers(compared) + (" compared" if left_out else "")
    everything = f"The {subject}" if compared == 1 else f"All {subject}"
    if differing:
        verb = "differs" if differing == 1 else "differ"
        sentence = f"{differing:,} of {subject} {verb} by more than chance allows"
    elif verification.count(IDENTICAL) == compared:
        sentence = f"{everything} {'is' if compared == 1 else 'are'} identical"
    else:
        sentence = f"{everything} {'agrees' if compared == 1 else 'agree'} within Monte Carlo error"
    if left_out:
        sentence += f"; {left_out:,} more could not be compared"
    return f"{sentence}."


def _numbers(count: int) -> str:
    return "1 number" if count == 1 else f"{count:,} numbers"
