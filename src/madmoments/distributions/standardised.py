"""One face for scipy's two kinds of distribution, with expectations that know when they diverge."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats
from scipy.optimize import brentq
from scipy.special import roots_laguerre

from madmoments.arrays import Floats
from madmoments.distributions.quadrature import integrate
from madmoments.distributions.table import shape_names
from madmoments.errors import InputError

Integrand = Callable[[Floats, Floats], Floats]  # of a value z and its level u = F(z)

_TAIL_MASSES = (1e-6, 1e-4, 1e-3)  # past these, quantiles are unreliable and the density takes over
_LEAST_LEVEL = 1e-17  # nearer to a bounded end, some of scipy's quantiles are wild
_DECADES = np.array([0.5, 1, 1.5, 2, 3, 4, 6, 8, *np.geomspace(11, 270, 18).round()])
_INDEX_ACCURACY = 1e-7
_HEAVY_INDEX = 4


class StandardisedDistribution:
    """The distribution of Z = (X − median) / unit, where the unit is half the quartile range.

    Working in Z makes every tolerance relative, and a large `loc` costs no digits.
    """

    def __init__(self, dist: Any) -> None:
        self._dist, loc, scale = _without_loc_and_scale(dist)
        self._icdf = getattr(self._dist, "icdf", None) or self._dist.ppf
        if np.ndim(self._icdf(0.5)) or np.ndim(loc) or np.ndim(scale):
            raise InputError("the distribution has array parameters; pass one at a time")
        low, self._centre, high = self._icdf(np.array([0.25, 0.5, 0.75]))
        self._spread = (high - low) / 2
        self.median = float(loc + scale * self._centre)
        self.unit = float(scale * self._spread)
        if self._spread == 0:
            raise InputError("the distribution is too sharp a spike: its quartiles are one float")
        if not (0 < self.unit < np.inf and np.isfinite(self.median)):
            raise InputError("the distribution's parameters are outside their range; see scipy's")
        self.support = (np.array(self._dist.support(), dtype=float) - self._centre) / self._spread

    def quantile(self, level: Any) -> Any:
        return (_quietly(self._icdf, level) - self._centre) / self._spread

    def cdf(self, z: Any) -> Any:
        return _quietly(self._dist.cdf, self._centre + self._spread * z)

    def level(self, z: Floats) -> Floats:
        """F(z) to 16 decimal places. To give a tiny F as many digits, scipy may integrate."""
        level, is_low = np.empty_like(z), z < 0
        sf = getattr(self._dist, "ccdf", None) or self._dist.sf
        level[is_low] = 1 - _quietly(sf, self._centre + self._spread * z[is_low])
        level[~is_low] = self.cdf(z[~is_low])
        return np.where(np.isnan(level), ~is_low, level)

    def trimming(self, z: Floats, level: Floats) -> Floats:
        """4F(1 − F). Far in a heavy tail, where scipy's F may be noise, the density gives it."""
        mass = np.minimum(level, 1 - level)
        nodes, weights = roots_laguerre(20)
        for side, (index, _) in self.tails.items():
            if index < _HEAVY_INDEX and (far := (side * z > 1) & (mass < 1e-4)).any():
                beyond = self._log_scale_density(side, np.log(side * z[far, None]) + nodes / index)
                mass[far] = (beyond * weights * np.exp(nodes)).sum(axis=1) / index
        return 4 * mass * (1 - mass)

    def logpdf(self, z: Any) -> Any:
        return _quietly(self._dist.logpdf, self._centre + self._spread * z) + np.log(self._spread)

    def reach(self, mass: float) -> float:
        """The y for which median ± y holds the given mass."""
        far = 1.01 * np.abs(self.quantile(0.5 + np.array([-mass, mass]) / 2)).max()
        return brentq(lambda y: self.cdf(y) - self.cdf(-y) - mass, 0, far, xtol=1e-300, rtol=1e-15)

    @cached_property
    def tails(self) -> dict[int, tuple[float, float]]:
        """For each unbounded side (−1, +1): the α of its decay |z|^−α, and how far it is known."""
        unbounded = [side for side in (-1, 1) if np.isinf(self.support[int(side > 0)])]
        return {side: self._decay(side) for side in unbounded if not self._ends_in_pole(side)}

    def _ends_in_pole(self, side: int) -> bool:
        """Some families, such as pearson3, claim the whole line but can end at a pole."""
        far, farther = self.quantile(0.5 + side * (0.5 - self._tail_mass * np.array([10, 1])))
        return bool(abs(farther - far) < 1e-9 * abs(far))

    @cached_property
    def _tail_mass(self) -> float:
        for mass in _TAIL_MASSES:
            with suppress(ValueError, RuntimeError):  # a root search that fails
                if np.isfinite(self.quantile(np.array([mass, 1 - mass]))).all():
                    return mass
        raise InputError("scipy cannot find this distribution's outer quantiles; try MedAD moments")

    @property
    def tail_index(self) -> float:
        return min(self.index_of_tail(-1), self.index_of_tail(1))

    def index_of_tail(self, side: int) -> float:
        return self.tails[side][0] if side in self.tails else np.inf

    def has_moment(self, degree: float) -> bool:
        return self.tail_index > degree + _INDEX_ACCURACY

    def _tail_start(self, side: int) -> float:
        """1, unless a spike makes the quartile range tiny beside the rest of the distribution."""
        return float(np.clip(side * self.quantile(0.5 + side * 0.499) / 100, 1, 1e250))

    def _decay(self, side: int) -> tuple[float, float]:
        # Read off the density, since scipy's own moments come from quadrature for many families.
        start = self._tail_start(side)
        distance = start * 10.0 ** _DECADES[_DECADES + np.log10(start) < 300]
        log_density = self.logpdf(side * distance) - np.log(self._spread)
        subnormal = (log_density < -700) & (log_density > -750)
        known = np.logical_and.accumulate(np.isfinite(log_density)) & ~subnormal
        distance, log_density = distance[known], log_density[known]
        indices = -np.diff(log_density) / np.diff(np.log(distance)) - 1
        if len(indices) and indices[-1] < -0.5:
            raise InputError("the density does not decay; for vonmises, use vonmises_line")
        settled = np.flatnonzero(np.abs(np.diff(indices)) < 1e-11)
        if len(settled):
            return float(indices[settled[0] + 1]), float(distance[settled[0] + 2])
        if len(indices) and log_density[-1] > -700 and distance[-1] < 1e4 * start:
            # It underflows this near: a light tail.
            return np.inf, float(10 * start * (distance[-1] / start) ** 2)
        return (float(indices[-1]), float(distance[-1])) if len(indices) else (np.inf, 1e3 * start)

    def expect(
        self, function: Integrand, degree: float, jumps: Iterable[float] = (), trim: int = 0
    ) -> float:
        """E[function(Z, U)·(4U(1 − U))^trim] for U = F(Z), or ±inf or NaN where that diverges.

        The function grows like |z|^degree and is smooth between the levels in `jumps`.
        """
        with np.errstate(all="ignore"):
            tails = [self._expect_tail(function, degree, trim, side) for side in self.tails]
            if not np.isfinite(sum(tails)):
                return sum(tails)
            first = self._tail_mass if -1 in self.tails else 0.0
            last = 1 - self._tail_mass if 1 in self.tails else 1.0
            levels = np.unique(np.clip([first, 1e-3, 0.5, 1 - 1e-3, last, *jumps], first, last))
            body = self._expect_body(
                lambda z, u: function(z, u) * (4 * u * (1 - u)) ** trim, levels
            )
        total = float(sum(tails) + body.sum())
        cancels = abs(total) < 1e-10 * np.abs([*tails, *body]).sum()  # by symmetry
        return 0.0 if cancels else total

    def _expect_body(self, function: Integrand, levels: Floats) -> Floats:
        family = type(getattr(self._dist, "dist", self._dist))
        if getattr(family, "_ppf", None) is not stats.rv_continuous._ppf:
            # Over levels, a pole in the density does no harm.
            return integrate(
                lambda u: function(self.quantile(np.maximum(u, _LEAST_LEVEL)), u), levels
            )
        # This family has no quantile formula, and each quantile would cost a root search.
        return integrate(
            lambda z: function(z, self.cdf(z)) * np.exp(self.logpdf(z)), self.quantile(levels)
        )

    def _log_scale_density(self, side: int, t: Floats) -> Floats:
        """The density of t = ln|z| in a tail, continued as a power beyond where it is known."""
        index, known_to = self.tails[side]
        near = np.minimum(t, np.log(known_to))
        with np.errstate(all="ignore"):
            decay = np.where(t > near, index * (near - t), 0)
            return np.nan_to_num(np.exp(self.logpdf(side * np.exp(near)) + near + decay))

    def _expect_tail(self, function: Integrand, degree: float, trim: int, side: int) -> float:
        index, known_to = self.tails[side]
        start = np.log(abs(self.quantile(self._tail_mass if side < 0 else 1 - self._tail_mass)))
        farthest = min(600 / max(degree, 1) + np.log(self._tail_start(side)), 700)
        # Trimming's factor comes near to a power of z only long after the density does.
        reach = farthest if trim and index < _HEAVY_INDEX else min(np.log(known_to), farthest)
        stop = max(start, reach)

        def at_log_distance(t: Floats) -> Floats:
            z, weight = side * np.exp(t), self._log_scale_density(side, t)
            level = self.level(z)
            weight *= self.trimming(z, level) ** trim if trim else 1
            return np.where(weight > 0, function(z, level) * weight, 0)

        decline = index * (trim + 1) - degree
        if decline <= _INDEX_ACCURACY * (trim + 1):
            far = function(np.array([side * 1e30]), np.array([float(side > 0)]))
            return float(far[0] * np.inf)
        knots = np.unique(np.minimum(start + np.array([0, 0.25, 1, 4, 16, 64, 600]), stop))
        power_law_rest = at_log_distance(np.array([stop]))[0] / decline
        return float(integrate(at_log_distance, knots).sum() + power_law_rest)


def _quietly(method: Callable[[Any], Any], argument: Any) -> Any:
    """Far in a tail, scipy warns of overflows on the way to a correct 0 or 1, or raises: NaN."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            return method(argument)
        except OverflowError:
            if np.ndim(argument) == 0:
                return np.nan
            return np.array([_quietly(method, each) for each in argument])


def _without_loc_and_scale(dist: Any) -> tuple[Any, Any, Any]:
    if isinstance(dist, stats.rv_continuous):
        if dist.shapes:
            raise InputError(f"give {dist.name} its parameters: stats.{dist.name}({dist.shapes})")
        return dist, 0.0, 1.0
    if isinstance(family := getattr(dist, "dist", None), stats.rv_continuous):
        names = [*shape_names(family), "loc", "scale"]
        given = dict(zip(names, dist.args, strict=False)) | dist.kwds
        loc, scale = given.pop("loc", 0.0), given.pop("scale", 1.0)
        if getattr(family, "parameterization", None) == "S1" and np.all(given["alpha"] == 1):
            loc = loc + 2 * given["beta"] * scale * np.log(scale) / np.pi  # levy_stable's drift
        return family(**given), loc, scale
    # The newer classes have no public base class, and their discrete ones put mass on the median.
    if hasattr(dist, "icdf") and not (hasattr(dist, "pmf") and np.any(dist.pmf(dist.median()) > 0)):
        return dist, 0.0, 1.0
    raise InputError(f"expected a continuous scipy distribution such as stats.t(3), not {dist!r}")
