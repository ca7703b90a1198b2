"""Means, covariances and exact quantiles of a stream, in memory that does not grow with it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from madmoments.arrays import Floats

ValueWithError = tuple[float, float]  # a measure and its Monte Carlo standard error


class Means:
    """The means of a few variables observed together, and smooth functions of those means."""

    def __init__(self, variables: int) -> None:
        self.count = 0
        self.means = np.zeros(variables)
        self._products = np.zeros((variables, variables))

    def add(self, *variables: Floats) -> None:
        if not (count := len(variables[0])):
            return
        centred = np.array(variables, dtype=float)
        means = centred.mean(axis=1)
        centred -= means[:, None]
        shift, total = means - self.means, self.count + count
        self._products += np.einsum("ik,jk->ij", centred, centred)
        self._products += np.outer(shift, shift) * (self.count * count / total)
        self.means += shift * (count / total)
        self.count = total

    def estimate(self, function: Callable[..., Any]) -> ValueWithError:
        """function(*means), with its standard error by the delta method."""
        if not self.count:
            return np.nan, np.nan
        # A complex step gives the gradient to full precision.
        steps = 1e-30 * np.where(np.isfinite(self.means) & (self.means != 0), np.abs(self.means), 1)
        gradient = np.imag([function(*(self.means + 1j * row)) for row in np.diag(steps)]) / steps
        used = gradient != 0  # an overflow in a variable that plays no part must not spread
        variance = gradient[used] @ self._products[np.ix_(used, used)] @ gradient[used]
        pairs = np.float64(self.count) * (self.count - 1)
        return float(function(*self.means)), float(np.sqrt(np.maximum(variance, 0) / pairs))


class Quantile:
    """Keeps only the values that can still become a given quantile of an independent stream."""

    _REACH = 4  # times √count ranks on each side: eight standard deviations or more

    def __init__(self, level: float = 0.5) -> None:
        self.level, self.count = level, 0
        self._below, self._low, self._high = 0, -np.inf, np.inf
        self._values, self._counts = np.empty(0), np.empty(0, dtype=int)
        self._new: list[Floats] = []

    def add(self, values: Floats) -> None:
        self.count += len(values)
        is_below = values < self._low
        self._below += int(np.count_nonzero(is_below))
        self._new.append(values[~is_below & (values <= self._high)])
        if sum(map(len, self._new)) > len(self._values):
            self._narrow()

    def estimate(self) -> ValueWithError:
        """The standard error comes from the order statistics that bound a 95% interval."""
        if not self.count:
            return np.nan, np.nan
        middle = (self.count - 1) * self.level
        margin = 1.96 * (self.level * (1 - self.level)) ** 0.5 * self.count**0.5
        ranks = np.floor([middle - margin, middle]), np.ceil([middle, middle + margin])
        low, left, right, high = self.at(np.concatenate(ranks))
        return left / 2 + right / 2, (high - low) / 3.92 if self.count > 1 else np.nan

    def at(self, ranks: Floats) -> Floats:
        """The order statistics of ranks (from 0) near the quantile's."""
        self._narrow()
        return self._at(ranks)

    def _at(self, ranks: Floats) -> Floats:
        ends = self._below + np.cumsum(np.r_[0, self._counts])
        places = np.searchsorted(ends, np.clip(ranks, 0, self.count - 1), side="right")
        return np.r_[np.nan, self._values, np.nan][places]

    def _narrow(self) -> None:
        fresh, counts = np.unique(np.concatenate([[], *self._new]), return_counts=True)
        if len(self._values):
            fresh, places = np.unique(np.r_[self._values, fresh], return_inverse=True)
            counts = np.bincount(places, np.r_[self._counts, counts]).astype(int)
        self._values, self._counts, self._new = fresh, counts, []
        if self.count > 1000:
            reach = self._REACH * self.count**0.5
            low, high = self._at(self.count * self.level + np.array([-reach, reach]))
            self._low, self._high = np.fmax(self._low, low), np.fmin(self._high, high)
            self._below += int(counts[fresh < self._low].sum())
            kept = (fresh >= self._low) & (fresh <= self._high)
            self._values, self._counts = fresh[kept], counts[kept]
