"""Find the values of a column that may be codes, although the file does not declare them.

One rule covers any number: an extreme value is a suspect if it repeats and stands apart from the
rest, or if it is the only negative value. Beside a coarse scale, neighbours such as 97, 98 and 99
count as repeats. Suspects are read as data, with a warning.

A few numbers, such as -999, are codes by convention. They are suspects even if they occur once, or
inside a heavy tail, and only they can be so doubtful that the reader stops. No value is ever
dropped on suspicion, because extremes matter in heavy-tailed data.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from madmoments.arrays import Floats

# _NINES are runs of nines, such as 99 and 999.9. _OTHERS are other conventions and the limits of
# integer types. _FILLS are the fill values of scientific formats. Each may have either sign, except
# that positive numbers below 999 are too common as data.
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 11) for part in range(6)]
_OTHERS = [8888, 7777, 88888, 77777, 9998, 999.25, 32767, 32768, 2**31 - 1, 2**31]
_FILLS = [1e20, 1e30, 1e35, 1e36, 1e37, 1e38, 9.96921e36, 9.969209968386869e36, 3.4028235e38]
_SIZES = _NINES + _OTHERS + _FILLS
CONVENTIONAL_CODES = [
    *(-size for size in _SIZES),
    *(size for size in _SIZES if size >= 999),
    *(65535, -888, -777),
]

SAMPLE_SIZE = 10_000  # the most values from which a column's spread and rounding step are judged
CODES_AT_EACH_END = 3  # a survey may use 97, 98 and 99, which stand apart only as a group
POINTS_OF_SCALE = 11  # a coarse scale has at most this many values, as one from 0 to 10 does
FEWEST_VALUES = 5  # fewer values than this do not show what the data are like
CHANCE_OF_TIES = 0.02  # ties that are less likely than this are not put down to rounding

# Amounts, counts and ratings pile up at these values, which may lie well away from a few others.
SCALE_ENDS = (0, 1, 7, 10)
FEWEST_VALUES_OFF_SCALE = 15  # with this many distinct values in the rest, that excuse fails


class Suspect(NamedTuple):
    """A value that may be a code."""

    value: float
    reason: str  # a clause for a message, such as "it is the only negative value"
    is_likely_data: bool = True  # if not, the reader cannot go on without the user's word


@np.errstate(over="ignore", invalid="ignore")  # differences of huge values may overflow
def find_suspects(values: Floats, kept: list[float]) -> list[Suspect]:
    """Return the suspects in a column, other than the values that the user has `kept` as data."""
    is_finite = np.isfinite(values)
    if not is_finite.all():
        values = values[is_finite]
    if not len(values):
        return []
    sample = np.sort(values[:: 1 + len(values) // SAMPLE_SIZE])
    suspects: dict[float, Suspect] = {}
    for suspect in (*_conventional_codes(values), *_extremes(values, sample)):
        if suspect.value not in kept:
            suspects.setdefault(suspect.value, suspect)
    return list(suspects.values())


def _extremes(values: Floats, sample: Floats) -> Iterator[Suspect]:
    """Apply the rule for any number to both ends of a column. `sample` is a sorted part of it."""
    lowest, low_counts = _outermost(values, sample, sign=-1)
    if len(lowest) == 1:
        if len(values) >= FEWEST_VALUES and lowest[0] not in SCALE_ENDS:
            yield Suspect(lowest[0], f"every value is {lowest[0]:.15g}")
        return
    if lowest[0] < 0 <= lowest[1] and _is_out_of_place(lowest[0], low_counts[0], sample):
        yield Suspect(lowest[0], "it is the only negative value")

    for outermost, counts in (lowest, low_counts), _outermost(values, sample, sign=1):
        # The first `size` values are the group that may be codes, and the rest lie further in.
        for size in range(1, len(outermost)):
            value, neighbour = outermost[size - 1], outermost[size]
            rest = sample[sample > value] if neighbour > value else sample[sample < value]
            for member, count in zip(outermost[:size], counts, strict=False):
                if _repeats_apart(member, count, abs(value - neighbour), rest):
                    yield Suspect(member, "it repeats and stands apart from the rest")
            if _is_group_off_scale(outermost[:size], sum(counts[:size]), rest):
                for member in outermost[:size]:
                    yield Suspect(member, "it is in a tight group far from the scale of the rest")


def _outermost(values: Floats, sample: Floats, sign: int) -> tuple[list[float], list[int]]:
    """Return the greatest distinct values (the least, if `sign` is -1) and their counts.

    They are in order from the outside in, and there are at most CODES_AT_EACH_END + 1 of them.
    The sample gives a bound that they all reach, so that only the column's tail is counted.
    """
    wanted = CODES_AT_EACH_END + 1
    sampled = np.unique(sample)[::-sign]
    if len(sampled) >= wanted:
        bound = sampled[wanted - 1]
        values = values[values >= bound if sign > 0 else values <= bound]
    tally = pc.value_counts(values + 0.0)  # adding 0 turns −0.0 into 0.0
    distinct, counts = tally.field("values").to_numpy(), tally.field("counts").to_numpy()
    order = np.argsort(-sign * distinct)[:wanted]
    return distinct[order].tolist(), counts[order].tolist()


def _is_out_of_place(negative: float, count: int, sample: Floats) -> bool:
    """Return whether a column's only negative value is more than the end of an ordinary tail.

    It is if its distance from the rest exceeds three times their range. Otherwise it must repeat,
    or be a whole number written with one digit, as -1 and -88 are, which a measurement that happens
    to fall below zero seldom is. There must then also be more than three distinct positive values,
    unlike in ratings from -3 to 3.
    """
    rest = sample[sample >= 0]
    if len(rest) >= FEWEST_VALUES and rest[0] - negative > 3 * (rest[-1] - rest[0]) > 0:
        return True
    positives = np.unique(rest[rest > 0])
    has_one_digit = len(set(f"{-negative:.15g}")) == 1
    return (count > 1 or has_one_digit) and len(positives) > 3


def _repeats_apart(value: float, count: int, gap: float, rest: Floats) -> bool:
    """Return whether an extreme value, which lies `gap` beyond the `rest`, repeats and is apart.

    Let the step be the least difference between distinct values of the rest. The value is apart if
    the gap exceeds three steps, and the distance between the rest's 10% and 90% quantiles.

    A heavy tail has such gaps, but it seldom has ties beyond them: a value that far out falls on
    any one step with a chance of about step / gap. The chance of all the repeats must be small.
    """
    if count < 2 or len(rest) < FEWEST_VALUES:
        return False
    distinct = np.unique(rest)
    if len(distinct) < (FEWEST_VALUES_OFF_SCALE if value in SCALE_ENDS else 2):
        return False
    step = np.diff(distinct).min()
    low, high = np.quantile(rest, [0.1, 0.9])
    is_apart = np.round(gap / step) > 3 and gap > high - low
    return bool(is_apart and (step / gap) ** (count - 1) < CHANCE_OF_TIES)


def _is_group_off_scale(group: list[float], count: int, rest: Floats) -> bool:
    """Return whether several extreme values, `count` in all, lie together far from a coarse scale.

    The `rest` form a coarse scale if they have few distinct values, which occur three times each
    on average. The group's values must be a step apart, and further from the scale than three
    times its length. As in `_repeats_apart`, it must be unlikely that they fell together by chance.
    """
    scale = np.unique(rest)
    if len(group) < 2 or not 2 <= len(scale) <= min(POINTS_OF_SCALE, len(rest) / 3):
        return False
    step, width = np.diff(scale).min(), abs(group[0] - group[-1])
    gap = abs(scale - group[-1]).min()
    is_tight_and_far = np.round(width / step) < CODES_AT_EACH_END and gap > 3 * np.ptp(scale)
    return bool(is_tight_and_far and (width / gap) ** (count - 1) < CHANCE_OF_TIES)


def _conventional_codes(values: Floats) -> Iterator[Suspect]:
    """Yield those of CONVENTIONAL_CODES that occur in a column and do not look like its data.

    Call the other values the rest, and let d be the distance from a code to their median. The code
    is a suspect if it is negative and none of the rest is, or if both of these conditions hold:

    - It is far away: d exceeds half the code's size, and three times the distance between the
      10% and 90% quantiles of the rest. Quantiles are used because the tails may be heavy.
    - It is isolated: it occurs more often than there are values of the rest within d/4 of it.
      If it lies inside the range of the rest, its count must exceed theirs by at least three.

    A heavy tail can put one value anywhere, so a code that occurs once is likely to be data. The
    exception is a code below -99, if none of the rest is negative or all lie within d/10 of their
    median.
    """
    if values.min() > -99 and values.max() < 999:  # no code lies between, and this test is quick
        return
    # NumPy's isin would sort the values.
    places = np.flatnonzero(pc.is_in(values, pa.array(CONVENTIONAL_CODES, pa.float64())))
    if not len(places):
        return
    codes, counts = np.unique(values[places], return_counts=True)
    rest = np.delete(values, places)
    if not len(rest):
        for code, count in zip(codes.tolist(), counts.tolist(), strict=True):
            yield Suspect(code, "the column holds nothing but common codes", count == 1)
        return
    low, median, high = np.quantile(rest[:: 1 + len(rest) // SAMPLE_SIZE], [0.1, 0.5, 0.9])
    least, greatest = rest.min(), rest.max()
    for code, count in zip(codes.tolist(), counts.tolist(), strict=True):
        distance = abs(code - median)
        if code < 0 <= least:
            reason = "it is a common code, and the data are not negative"
            yield Suspect(code, reason, is_likely_data=count == 1 and code == -99)
        elif distance > max(3 * (high - low), abs(code) / 2):
            neighbours = np.count_nonzero(abs(rest - code) < distance / 4)
            if count > neighbours + (2 if least < code < greatest else 0):
                dwarfs_the_rest = distance > 10 * max(median - least, greatest - median)
                is_likely_data = count == 1 and not (code < -99 and dwarfs_the_rest)
                yield Suspect(code, "it is a common code, and far from the rest", is_likely_data)
