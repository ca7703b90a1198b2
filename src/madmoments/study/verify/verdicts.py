"""Judge each number of a reference against a run's result. docs/verify.md states the rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from madmoments.study.design.reference import Reference, ReferenceNumber
from madmoments.study.summary.measures import MEASURES
from madmoments.study.verify.comparison import (
    DEFAULT_LEVEL,
    error_of_reference,
    family_wise_limit,
    z_of_difference,
)
from madmoments.study.verify.matching import Row, match_rows

AGREES = "agrees"
IDENTICAL = "identical"
DIFFERS = "differs"
NOT_COMPARED = "not compared"

_LEAST_REPLICATIONS = 100  # with fewer, a Monte Carlo error is itself too uncertain
_SAME_DIGITS = 1e-8  # numbers this close, relative to their size or error, are identical
# On the same samples, an optimiser's tolerance may move a result by this share of its error.
_NUMERICAL_NOISE = 0.01
_DIGITS_EQUAL_BY_CHANCE = 6  # a share or a count has so few digits that two runs can both give it
_SHARES = ("coverage", "rejection", "size")
_MEDIANS = ("median", "median_bias", "median_abs_error")


class Comparison(NamedTuple):
    """A number of the reference beside the run's value."""

    row: Row
    number: ReferenceNumber
    z: float  # NaN if there is none
    verdict: str
    reason: str  # why the number was not compared, or why it differs without a z; otherwise ""

    @property
    def value(self) -> float:
        return _value_and_error(self.row, self.number)[0]

    @property
    def error(self) -> float:
        return _value_and_error(self.row, self.number)[1]


@dataclass(frozen=True)
class Verification:
    """The comparison of a run with a whole reference."""

    reference: Reference
    comparisons: list[Comparison]
    level: float
    limit: float  # a number differs if its |z| is larger than this
    shares_samples: bool
    unmatched_rows: int  # the rows of the run for which the reference has no number

    def count(self, *verdicts: str) -> int:
        return sum(comparison.verdict in verdicts for comparison in self.comparisons)

    @property
    def agrees(self) -> bool:
        """True if some numbers were compared, and none of them differs."""
        return self.count(AGREES, IDENTICAL) > 0 and not self.count(DIFFERS)


def verify(
    rows: Sequence[Row], reference: Reference, seed: int | None, level: float = DEFAULT_LEVEL
) -> Verification:
    """Compare the summary's rows of a run, which had this seed, with a reference."""
    matched = match_rows(rows, reference)
    pairs = list(zip(matched, reference.numbers, strict=True))
    if reference.seed is None or seed is None:
        shares_samples = reference.is_summary and _mostly_identical(pairs)
    else:
        shares_samples = seed == reference.seed

    comparisons = [_compare(row, number, reference, shares_samples) for row, number in pairs]
    tests = sum(not math.isnan(comparison.z) for comparison in comparisons)
    limit = family_wise_limit(max(tests, 1), level)
    for position, comparison in enumerate(comparisons):
        if abs(comparison.z) > limit:
            comparisons[position] = comparison._replace(verdict=DIFFERS)
    unmatched_rows = len(rows) - len({id(row) for row in matched})
    return Verification(reference, comparisons, level, limit, shares_samples, unmatched_rows)


def _value_and_error(row: Row, number: ReferenceNumber) -> tuple[float, float]:
    return row.get(number.measure, math.nan), row.get(f"{number.measure}_mcse", math.nan)


def _is_identical(row: Row, number: ReferenceNumber) -> bool:
    value, error = _value_and_error(row, number)
    tolerance = _SAME_DIGITS * error if math.isfinite(error) else 0.0
    return math.isclose(value, number.value, rel_tol=_SAME_DIGITS, abs_tol=tolerance)


def _mostly_identical(pairs: list[tuple[Row, ReferenceNumber]]) -> bool:
    """Tell from the numbers whether a summary that records no seed was made with the run's."""
    identical = []
    for row, number in pairs:
        has_many_digits = number.value != float(f"{number.value:.{_DIGITS_EQUAL_BY_CHANCE}g}")
        if number.error and has_many_digits and number.replications == row["replications"]:
            identical.append(_is_identical(row, number))
    return 2 * sum(identical) > len(identical)


def _compare(
    row: Row, number: ReferenceNumber, reference: Reference, shares_samples: bool
) -> Comparison:
    """Give a number its z, or else a verdict that needs no z. The caller applies the limit."""

    def without_z(verdict: str, reason: str = "") -> Comparison:
        return Comparison(row, number, math.nan, verdict, reason)

    value, error = _value_and_error(row, number)
    difference = value - number.value
    if row["failures"] == row["replications"]:
        return without_z(DIFFERS, "the method failed in every replication of the run")
    if math.isnan(value):
        return without_z(NOT_COMPARED, _why_missing(row, number.measure))
    if shares_samples and number.replications == row["replications"]:
        if _is_identical(row, number):
            return Comparison(row, number, 0.0, IDENTICAL, "")
        if abs(difference) <= _NUMERICAL_NOISE * error < math.inf:
            return without_z(AGREES)
        return without_z(DIFFERS, "the samples are the same, so the numbers should be equal")
    if reason := _why_error_misleads(row, number, reference):
        return without_z(NOT_COMPARED, reason)

    errors = _errors(row, number, reference)
    if shares_samples:
        # The longer run begins with the shorter one. Their difference has the variance of the
        # shorter less that of the longer, so the error of the shorter is an upper bound.
        errors = (max(errors), 0.0)
    if number.measure in _MEDIANS and not any(errors) and abs(difference) > number.step / 2:
        return without_z(NOT_COMPARED, "tied estimates leave the median no Monte Carlo error")
    if _is_identical(row, number):
        difference = 0.0
    return Comparison(row, number, z_of_difference(difference, *errors, number.step), AGREES, "")


def _why_missing(row: Row, measure: str) -> str:
    if needs := MEASURES[measure].needs:
        return f"the run lacks this measure, which needs `{needs}` and may need a true value"
    if math.isnan(row["truth"]):
        return "the run has no true value for the parameter"
    return "the measure is undefined in the run"


def _why_error_misleads(row: Row, number: ReferenceNumber, reference: Reference) -> str:
    """Return the reason why a z would mean nothing, or "" if there is none."""
    if number.is_unreliable or number.measure in row.get("unreliable", "").split():
        return "the summary marks the measure as unreliable, as when a few replications dominate it"
    shortest = row["replications"] - row["failures"]
    if reference.is_summary and number.replications:
        shortest = min(shortest, number.replications)
    if shortest < _LEAST_REPLICATIONS:
        return f"a Monte Carlo error needs at least {_LEAST_REPLICATIONS} replications"
    if not all(map(math.isfinite, [*_value_and_error(row, number), number.error or 0.0])):
        return "the value or its Monte Carlo error is not finite"
    return ""


def _errors(row: Row, number: ReferenceNumber, reference: Reference) -> tuple[float, float]:
    """Return the Monte Carlo errors of the run's value and of the reference's."""
    value, error = _value_and_error(row, number)
    own_count = row["replications"]
    other_count = number.replications or math.inf
    own_weight = own_count / (own_count + other_count)

    if number.measure in _SHARES:
        # A share of 0 or 1 states an error of zero, so the pooled share sets a least error.
        pooled = own_weight * value + (1 - own_weight) * number.value
        error = max(error, math.sqrt(max(pooled * (1 - pooled), 0) / own_count))
    if number.error is None:
        return error, error_of_reference(error, own_count, other_count)
    if not reference.is_summary or math.isinf(other_count):
        return error, number.error
    # If both runs simulate the same thing, they have one variance for each replication. Pooling
    # it matters when one run is short, since a short run's low MSE comes with too low an error.
    rescaled = error_of_reference(number.error, other_count, own_count)
    error = math.hypot(math.sqrt(own_weight) * error, math.sqrt(1 - own_weight) * rescaled)
    return error, error_of_reference(error, own_count, other_count)
