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
_FLAT = 1e-9  # a ratio that moves less than this between two shapes cannot tell them apart


class MomentSystem(NamedTuple):
    """A system of moments that a method matches."""

    names: tuple[str, ...]  # of orders 1 to 4
    population: Callable[[str, Deviation], Floats]

    @property
    def required_moment(self) -> float:
        """They exist where E|X|^growth does."""
        return find_statistic(self.names[1]).required_moment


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


class RatioTable(NamedTuple):
    """Quintic splines in a family's w: a monotone ratio, 1/spread and centre/spread."""

    w: Floats
    ratio: Floats
    spline: Callable[..., Floats]

    @classmethod
    def of(cls, w: Floats, centre: Floats, spread: Floats, ratio: Floats) -> "RatioTable | None":
        """None unless the ratio is finite and monotone over a stretch of w, and nowhere turns."""
        from scipy.interpolate import make_interp_spline

        columns = np.array([ratio, 1 / spread, centre / spread]).T
        known: Any = np.isfinite(columns).all(axis=1)
        rise = np.diff(np.where(known, ratio, np.nan))
        if (rise > 1e3 * _FLAT).any() == (rise < -1e3 * _FLAT).any():
            return None
        moves = rise * np.sign(np.nansum(rise)) > _FLAT
        runs = np.flatnonzero(np.diff(moves, prepend=False, append=False)).reshape(-1, 2)
        first, last = runs[np.argmax(np.diff(runs))]
        if last - first < 6:
            return None
        spline = make_interp_spline(w[first : last + 1], columns[first : last + 1], k=5)
        # All three pass smoothly through the shape at which a mean is lost, so they reach it.
        ends = [w[first], w[last]]
        for i, past in enumerate((first - 1, last + 1)):
            if 0 <= past < len(w) and not known[past]:
                cell = np.linspace(ends[i], w[past], 10_000)
                ends[i] = cell[spline(cell)[:, 1] > 0][-1]
        nodes = np.linspace(ends[0], ends[1], 8 * len(w))
        nodes = nodes[np.argsort(spline(nodes)[:, 0])]
        return cls(nodes, spline(nodes)[:, 0], spline)

    def solve(self, ratio: Floats) -> tuple[Floats, Floats, Floats]:
        """w, centre and spread. Past either end of the ratio's range, w is ∓inf and they NaN."""
        past = np.copysign(np.inf, self.w[-1] - self.w[0])
        w = np.interp(ratio, self.ratio, self.w, left=-past, right=past)
        inside = np.where(np.isfinite(w), w, np.nan)
        inside -= (self.spline(inside)[:, 0] - ratio) / self.spline(inside, 1)[:, 0]
        inside = inside.clip(self.w.min(), self.w.max())
        _, inverse_spread, relative_centre = self.spline(inside).T
        return (
            np.where(np.isinf(w), w, inside),
            relative_centre / inverse_spread,
            1 / inverse_spread,
        )
