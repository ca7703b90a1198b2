"""Population moments at many shapes at once, and from them the shape that has a given ratio."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.statistics.slices import slices
from madmoments.moments.statistics.table import find_statistic

# Q − M with the given masses beyond it, below (−1) or above (+1); a row for each shape.
Deviation = Callable[[Floats, int], Floats]

# Of s = −log(2·mass). MAD moments of order 4 jump at a mass of ⅓.
_PANELS = np.array([0, 0.15, np.log(1.5), 1, 2, 4, 8, 16, 44 * np.log(2)])
_LAST_MASSES = 2.0 ** np.array([-37, -45])  # 1 − mass is exact


class MomentSystem(NamedTuple):
    """A system of moments that a method matches."""

    names: tuple[str, ...]  # of orders 1 to 4
    population: Callable[[str, Deviation], Floats]

    @property
    def required_moment(self) -> float:
        """They exist where E|X|^growth does."""
        return find_statistic(self.names[1]).required_moment

    @property
    def needs_mean(self) -> bool:
        return self.required_moment >= 1


def weighted_moment(name: str, deviation: Deviation) -> Floats:
    """∫ J(u)(Q(u) − M) du, with the statistic's own J; NaN where it diverges."""
    laws: Any = _Laws(deviation)
    return find_statistic(name).population_value(laws) + 0 * deviation(_LAST_MASSES, 1)[:, 0]


class _Laws(NamedTuple):
    """`Law.expect` for many laws at once: a thousand times faster, given their quantiles."""

    deviation: Deviation

    def expect(self, function: Callable[..., Floats], *_: Any, trim: int = 0) -> Floats:
        """Gauss–Legendre in the log of each tail's mass, and a power law past the last panel."""
        (masses, widths), total = _rule(), np.zeros(1)
        weight = masses * (4 * masses * (1 - masses)) ** trim
        for side, level in ((-1, masses), (1, 1 - masses)):
            terms = function(self.deviation(masses, side), level) * weight
            before, last = terms[:, -2:].T
            rate = np.log(np.abs(before / last)) / np.log(masses[-2] / masses[-1])
            rest = np.where(last == 0, 0, np.where(rate > 1e-9, last / rate, np.nan))
            total = total + (terms[:, :-2] * widths).sum(axis=1) + rest
        return total


@cache
def _rule() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(_PANELS)[:, None] / 2
    masses = np.exp(-(_PANELS[:-1, None] + half * (nodes + 1))).ravel() / 2
    return np.append(masses, _LAST_MASSES), (half * weights).ravel()


def medad_moment(name: str, deviation: Deviation) -> Floats:
    """Φ_r = Σ ±y_a over the slices, or for order 1 the median's own deviation of 0."""
    total = 0 * deviation(np.array([0.5]), 1)[:, 0]
    for piece in slices(find_statistic(name).order):
        if piece.side:
            mass = np.array([min(piece.middle, 1 - piece.middle)])
            total += piece.sign * np.abs(deviation(mass, piece.side)[:, 0])
        else:
            total += piece.sign * _reach(deviation, 1 - 0.5 / piece.parts)
    return total


def _reach(deviation: Deviation, outside: float) -> Floats:
    """The y for which M ± y leaves that mass outside, by bisecting the part that lies below."""
    below, step = np.array([[outside / 2]]), (1 - outside) / 4
    for _ in range(48):
        left, right = -deviation(below, -1), deviation(outside - below, 1)
        below, step = below + np.where(left > right, step, -step), step / 2
    return np.where(below < outside / 2, left, right)[:, 0]  # the flatter side keeps more digits
