"""Running means and exact quantiles of values that arrive in chunks.

A study can have more replications than fit in memory. These classes let the summary read
each estimate once, and still give every measure with its Monte Carlo standard error.
"""

from collections.abc import Callable

import numpy as np

from madmoments.arrays import Floats

ValueWithError = tuple[float, float]  # a measure and its Monte Carlo standard error

Z_95 = 1.96  # a 95% normal interval reaches this many standard errors to each side

_COMPLEX_STEP = 1e-30  # relative to the mean at which a derivative is taken
_CANCELLED = 8 * np.finfo(float).eps  # a sum below this share of its terms' sizes counts as zero


class Means:
    """The running means and covariances of a few variables that are observed together."""

    def __init__(self, variables: int) -> None:
        self.count = 0
        self.means = np.zeros(variables)
        # Entry (i, j) is the sum over all observations of (xᵢ − meanᵢ)(xⱼ − meanⱼ).
        self._products = np.zeros((variables, variables))

    def add(self, *variables: Floats) -> None:
        """Take in a chunk of observations, given as one array for each variable.

        The chunk is centred on its own means, which keeps the sums accurate. If n₁ observations
        came before, n₂ are new, and d is the difference between the two groups' means, then the
        pooled sum of products is the two groups' sums plus d dᵀ·n₁n₂/(n₁ + n₂).
        """
        count = len(variables[0])
        if not count:
            return
        centred = np.array(variables, dtype=float)
        means = centred.mean(axis=1)
        centred -= means[:, None]
        shift = means - self.means
        total = self.count + count
        self._products += np.einsum("ik,jk->ij", centred, centred)
        self._products += np.outer(shift, shift) * (self.count * count / total)
        self.means += shift * (count / total)
        self.count = total

    def estimate(self, function: Callable[..., float]) -> ValueWithError:
        """Return `function(*means)` and its standard error by the delta method.

        The error is √(gᵀSg/B), where g is the function's gradient, S the variables' sample
        covariance matrix and B the number of observations. The gradient is found by a complex
        step, f′(x) ≈ Im f(x + ih)/h, which subtracts nothing and so loses no digits. The function
        must therefore accept complex numbers: it may use arithmetic and `np.sqrt`, but not `abs`.
        """
        if not self.count:
            return np.nan, np.nan
        is_finite_nonzero = np.isfinite(self.means) & (self.means != 0)
        steps = _COMPLEX_STEP * np.where(is_finite_nonzero, np.abs(self.means), 1)
        # Each row of the diagonal matrix steps one mean, and leaves the others as they are.
        stepped = [function(*(self.means + 1j * step)) for step in np.diag(steps)]
        gradient = np.imag(stepped) / steps
        # Variables with a zero gradient are left out: their sums may overflow, and 0 × ∞ is NaN.
        used = gradient != 0
        products = self._products[np.ix_(used, used)]
        sum_of_squares = gradient[used] @ products @ gradient[used]
        # If the terms cancel, as in the ratio of two equal MSEs, then only their rounding is left.
        sizes = np.abs(gradient[used])
        if sum_of_squares < _CANCELLED * (sizes @ np.abs(products) @ sizes):
            sum_of_squares = 0.0
        divisor = np.float64(self.count) * (self.count - 1)
        error = np.sqrt(np.maximum(sum_of_squares, 0) / divisor)
        return float(function(*self.means)), float(error)


class LargestTerms:
    """The few largest terms of a sum of values that are not negative, and their share of it."""

    _FEW = 5

    def __init__(self) -> None:
        self._largest = np.zeros(self._FEW)
        self._total = 0.0

    def add(self, terms: Floats) -> None:
        """Take in a chunk of terms."""
        self._total += float(terms.sum())
        candidates = np.concatenate([self._largest, terms[terms > self._largest.min()]])
        self._largest = np.partition(candidates, -self._FEW)[-self._FEW :]

    @property
    def share(self) -> float:
        """The largest terms' share of the sum. It is NaN if the sum is zero or not finite."""
        return float(self._largest.sum()) / self._total if self._total else np.nan

    def describe(self, total: str) -> str:
        """Say what the share is, given the words for the sum."""
        return f"{self._FEW} replications make up {self.share:.0%} of {total}"


class Quantile:
    """The order statistics near one quantile of independent, identically distributed values.

    Let B be the number of values so far. The true quantile's rank among them has a standard
    deviation of at most √B/2. A window of 4√B ranks, or eight standard deviations, to each side of
    the sample quantile is therefore all but sure to hold the later sample quantiles too, and only
    that window is kept. Values below the window are counted, and those above it are dropped.

    Whatever is read from the window is exact, and a rank that was not kept gives NaN. Ranks count
    from 0. A rank below 0 is read as 0, and a rank above B − 1 as B − 1.
    """

    _HALF_WINDOW = 4  # in ranks, times √B
    _KEEP_ALL_UP_TO = 1000  # the window is not narrowed until more values than this have come

    def __init__(self, level: float = 0.5) -> None:
        self.level = level
        self.count = 0
        self._low = -np.inf  # the smallest value that the window admits
        self._high = np.inf  # the largest
        self._count_below = 0
        # The window holds each distinct value once, in order, so that ties take no memory.
        self._values = np.empty(0)
        self._counts = np.empty(0, dtype=int)
        self._unmerged: list[Floats] = []  # chunks that are in the window but not yet sorted

    def add(self, values: Floats) -> None:
        """Take in a chunk of values, none of which may be NaN."""
        self.count += len(values)
        is_below = values < self._low
        self._count_below += int(np.count_nonzero(is_below))
        self._unmerged.append(values[~is_below & (values <= self._high)])
        # A merge sorts the whole window, so it waits until the new values outnumber the window's.
        if sum(map(len, self._unmerged)) > len(self._values):
            self._merge_and_narrow()

    def estimate(self) -> ValueWithError:
        """Return the quantile and its standard error.

        The quantile at level p is the mean of the two order statistics around rank (B − 1)p. The
        order statistics 1.96·√(Bp(1 − p)) ranks to either side bound a 95% interval, whatever the
        distribution. The standard error is that interval's width divided by 2 × 1.96. If B is so
        small that those ranks do not exist, the interval stops at the smallest or largest value.
        """
        if not self.count:
            return np.nan, np.nan
        middle = (self.count - 1) * self.level
        margin = Z_95 * (self.level * (1 - self.level)) ** 0.5 * self.count**0.5
        lower_ranks = np.floor([middle - margin, middle])
        upper_ranks = np.ceil([middle, middle + margin])
        # `low` and `high` are the interval's ends, and `left` and `right` flank the quantile.
        low, left, right, high = self.order_statistics(np.concatenate([lower_ranks, upper_ranks]))
        error = (high - low) / (2 * Z_95) if self.count > 1 else np.nan
        return left / 2 + right / 2, error  # halved first, because the sum could overflow

    def order_statistics(self, ranks: Floats) -> Floats:
        """Return the values of the given ranks, which count from 0 and lie near the quantile's."""
        self._merge_and_narrow()
        return self._look_up(ranks)

    def _look_up(self, ranks: Floats) -> Floats:
        """Return the values of the given ranks, with NaN for a rank that the window lacks."""
        # The first rank of each distinct value, and then the first rank above the window.
        starts = self._count_below + np.cumsum(np.r_[0, self._counts])
        # Place 0 is below the window, place k is its k-th distinct value, and the last is above it.
        places = np.searchsorted(starts, np.clip(ranks, 0, self.count - 1), side="right")
        return np.r_[np.nan, self._values, np.nan][places]

    def _merge_and_narrow(self) -> None:
        """Sort the new chunks into the window, and shrink the window to 4√B ranks on each side."""
        new_values = np.concatenate([[], *self._unmerged])  # the [] allows for having no chunks
        values, counts = np.unique(new_values, return_counts=True)
        if len(self._values):
            values, places = np.unique(np.r_[self._values, values], return_inverse=True)
            # A value that is both old and new gets the sum of its two counts.
            counts = np.bincount(places, np.r_[self._counts, counts]).astype(int)
        self._values = values
        self._counts = counts
        self._unmerged = []
        if self.count <= self._KEEP_ALL_UP_TO:
            return

        half_window = self._HALF_WINDOW * self.count**0.5
        low, high = self._look_up(self.count * self.level + np.array([-half_window, half_window]))
        # An end that falls outside the present window is NaN, which fmax and fmin ignore.
        self._low = np.fmax(self._low, low)
        self._high = np.fmin(self._high, high)
        self._count_below += int(counts[values < self._low].sum())
        kept = (values >= self._low) & (values <= self._high)
        self._values = values[kept]
        self._counts = counts[kept]
