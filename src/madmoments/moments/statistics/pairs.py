"""Quantiles over pairs of values, which the Hodges–Lehmann estimate, Qn and Sn are made of.

A sample of n values has about n²/2 pairs. They are listed only for short samples. For long ones, a
search narrows them down with memory in proportion to n.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Flags, Floats, Indices

# Takes the earlier and the later values of pairs from a sorted sample. Its result is never NaN, and
# never falls when the later value rises.
PairFunction = Callable[[Floats, Floats], Floats]

_LONGEST_LISTED_SAMPLE = 120  # for longer samples, the search is faster than a list of all pairs
_VALUES_AT_ONCE = 2**18  # arrays of this size stay in the processor's cache
_PROBABILITY_ROUNDING = 1e-12  # two sums of probabilities that are this close count as equal
_BISECTIONS = 64  # these narrow a bracket to less than the rounding error of its ends


def distance(earlier: Floats, later: Floats) -> Floats:
    """Return later − earlier, or 0 if that is negative or the two are the same infinity."""
    difference = later - earlier
    return np.fmax(difference, 0, out=difference)


def select_pair(rows: Floats, function: PairFunction, lags: range, rank: int) -> Floats:
    """Return for each sorted row x the rank-th least value of function(x[i], x[i + lag]).

    The values run over every position i and every lag in `lags`. Ranks are counted from 1.
    """
    n = rows.shape[1]
    if n <= _LONGEST_LISTED_SAMPLE:
        select = _select_from_list
        values_per_row = sum(n - lag for lag in lags)
    else:
        select = _select_by_search
        values_per_row = n
    step = max(1, _VALUES_AT_ONCE // values_per_row)
    result = np.empty(len(rows))
    for start in range(0, len(rows), step):
        result[start : start + step] = select(rows[start : start + step], function, lags, rank)
    return result


def _select_from_list(rows: Floats, function: PairFunction, lags: range, rank: int) -> Floats:
    n = rows.shape[1]
    values = np.concatenate([function(rows[:, : n - lag], rows[:, lag:]) for lag in lags], axis=1)
    values.partition(rank - 1, axis=1)
    return values[:, rank - 1]


def _select_by_search(rows: Floats, function: PairFunction, lags: range, rank: int) -> Floats:
    """Select in the manner of Floyd and Rivest (1975).

    Each round looks at n of the pairs that are still candidates. It takes two of their values that
    probably enclose the answer, and keeps only the candidates on the answer's side of each.
    """
    size, n = rows.shape
    candidates = _Candidates(rows, function, lags, rank)
    margin = int(np.sqrt(n))  # at least two standard errors of a rank among n draws
    samples = np.arange(size)
    result = np.empty(size)
    is_open = np.ones(size, bool)
    while True:
        total = candidates.count()
        drawn = np.sort(candidates.draw(n), axis=1)
        is_listed = is_open & (total <= n)
        result[is_listed] = drawn[is_listed, candidates.rank[is_listed] - 1]
        is_open &= ~is_listed
        if not is_open.any():
            return result

        expected_place = (candidates.rank / total * n).astype(int)
        low = drawn[samples, np.clip(expected_place - margin, 0, n - 1)]
        high = drawn[samples, np.clip(expected_place + margin, 0, n - 1)]
        is_at_most_low = candidates.split(np.greater, low)
        is_below_high = candidates.split(np.greater_equal, high)
        # Tied candidates can never be split, but then the answer is known to equal both values.
        is_tied = is_open & is_at_most_low & ~is_below_high
        result[is_tied] = low[is_tied]
        is_open &= ~is_tied


class _Candidates:
    """The pairs that may still be the answer, which is the `rank`-th least of them in each sample.

    The rows are laid end to end. The value at each position is paired with those at the positions
    from `_first` up to, but not including, `_stop`.
    """

    def __init__(self, rows: Floats, function: PairFunction, lags: range, rank: int) -> None:
        size, n = rows.shape
        self._rows = rows
        self._values = rows.ravel()
        self._function = function
        row_starts = n * np.arange(size)[:, None]
        self._first = row_starts + np.minimum(np.arange(n) + lags.start, n)
        self._stop = row_starts + np.minimum(np.arange(n) + lags.stop, n)
        self.rank = np.full(size, rank)

    def count(self) -> Indices:
        """Return the number of candidates in each sample."""
        return (self._stop - self._first).sum(axis=1)

    def draw(self, number: int) -> Floats:
        """Return the values of evenly spread candidates. If there are too few, inf fills up."""
        total = self.count()[:, None]
        places = (np.arange(number) * np.maximum(total / number, 1)).astype(int)
        exists = places < total
        # Number the candidates of all samples in one run, and find whose partner each place is.
        places = np.where(exists, places, 0) + total.cumsum(axis=0) - total
        ends = (self._stop - self._first).cumsum()
        earlier = np.searchsorted(ends, places, side="right")
        later = self._stop.take(earlier) - (ends[earlier] - places)
        return np.where(exists, self._function(self._values[earlier], self._values[later]), np.inf)

    def split(self, exceeds: Callable[[Floats, Floats], Flags], pivot: Floats) -> Flags:
        """Keep the side of each sample's pivot that holds the answer. Tell if it is the lower."""

        def is_beyond(later: Indices) -> Flags:
            values = self._function(self._rows, self._values.take(later, mode="clip"))
            return exceeds(values, pivot[:, None])

        boundary = first_true(is_beyond, self._first, self._stop)
        count_below = (boundary - self._first).sum(axis=1)
        is_lower = self.rank <= count_below
        self._stop[is_lower] = boundary[is_lower]
        self._first[~is_lower] = boundary[~is_lower]
        self.rank[~is_lower] -= count_below[~is_lower]
        return is_lower


def first_true(condition: Callable[[Indices], Flags], first: Indices, stop: Indices) -> Indices:
    """Bisect many ranges at once, for the first index in each at which a condition holds.

    Within a range, the condition must stay true once it is true. The result is `stop` if it never
    holds. The condition is also asked about indices beyond a range, and those answers are ignored.
    """
    position = first.copy()
    for power in reversed(range(int((stop - first).max(initial=0)).bit_length())):
        step = 2**power
        probe = position + (step - 1)
        position += step * ((probe < stop) & ~condition(probe))
    return position


def atom_at(atoms: tuple[Floats, Floats], level: float) -> float:
    """Return the first atom at which the distribution function reaches a level.

    This serves to bracket a search. A distribution's own `quantile` would record a quantile that is
    not unique, although the statistic does not depend on it.
    """
    values, probabilities = atoms
    return float(values[np.searchsorted(np.cumsum(probabilities), level)])


def mass_between(atoms: tuple[Floats, Floats]) -> Callable[[ArrayLike, ArrayLike], Floats]:
    """Return the function P(low ≤ Z ≤ high) for a discrete Z with these ascending atoms."""
    values, probabilities = atoms
    # Extended precision keeps the sum of a million probabilities within the allowed rounding.
    cumulative = np.append(0, np.cumsum(probabilities, dtype=np.longdouble)).astype(float)

    def mass(low: ArrayLike, high: ArrayLike) -> Floats:
        up_to_high = cumulative[np.searchsorted(values, high, side="right")]
        return up_to_high - cumulative[np.searchsorted(values, low, side="left")]

    return mass


def quantile_range(
    cdf: Callable[[Floats], ArrayLike], level: float, low: ArrayLike, high: ArrayLike
) -> Floats:
    """Return the least and the greatest quantile at a level, for a `cdf` that rises in steps.

    The two differ only if the function is flat at exactly that level. Both must lie between `low`
    and `high`, which may be arrays if `cdf` evaluates many distributions at once.
    """
    ends = []
    for target in (level - _PROBABILITY_ROUNDING, level + _PROBABILITY_ROUNDING):
        below = np.asarray(low, dtype=float)
        above = np.where(np.greater_equal(cdf(below), target), below, high)
        for _ in range(_BISECTIONS):
            middle = below / 2 + above / 2
            is_reached = np.greater_equal(cdf(middle), target)
            above = np.where(is_reached, middle, above)
            below = np.where(is_reached, below, middle)
        ends.append(above)
    return np.array(ends)
