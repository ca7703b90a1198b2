"""A scipy distribution in standardised form, with expectations that know when they diverge.

Every population value and influence function is computed from this one interface, for both of
scipy's kinds of distribution. scipy's own `expect` can return a finite number for a moment that
does not exist. So we measure how fast each tail decays, and decide from that whether an expectation
is finite.

F is the distribution function, and a "level" is a probability u = F(z). A "side" is −1 for the left
tail and +1 for the right. A tail has the "index" α if its probability beyond z falls like |z|^−α.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import stats
from scipy.optimize import brentq
from scipy.special import roots_laguerre

from madmoments.arrays import Floats
from madmoments.distributions.atoms import is_scipy_discrete
from madmoments.distributions.entry import FarTails
from madmoments.distributions.protocols import ScipyDistribution
from madmoments.distributions.quadrature import integrate
from madmoments.distributions.table import find_entry, shape_names
from madmoments.errors import InputError

Integrand = Callable[[Floats, Floats], Floats]  # a function of values z and their levels F(z)
Values = TypeVar("Values", float, Floats)

# A tail begins at the first of these probabilities whose quantiles scipy can find. Farther out,
# quantiles are unreliable and we integrate the density instead.
_TAIL_MASSES = (1e-6, 1e-4, 1e-3)
_LEAST_LEVEL = 1e-17  # nearer to a bounded end, some of scipy's quantiles are wild
# To measure a tail's index, we read its density at distances of 10 to these powers.
_DECADES = np.array([0.5, 1, 1.5, 2, 3, 4, 6, 8, *np.geomspace(11, 270, 18).round()])
TAIL_INDEX_ACCURACY = 1e-7
_INDEX_SETTLED = 1e-11  # two successive estimates of an index that are this close agree
_HEAVY_INDEX = 4  # a tail with a lower index counts as heavy
_FAR_TAIL_MASS = 1e-4  # beyond this in a heavy tail, scipy's F may be mostly rounding error
# A density whose logarithm lies between these two is so near underflow that it loses digits.
_LOG_TINY = -700
_LOG_UNDERFLOW = -750
# With exact tails, we integrate over −log(mass) between these distances from the tail's start.
_LOG_MASS_KNOTS = np.append(0, 2.0 ** np.arange(32))
_LOG_LARGEST_POWER = 280  # an integrand is evaluated only while |z|^degree is below exp of this
_LEAST_RELIABLE_MASS = 1e-9  # the density of a distribution with exact tails is trusted this far
CANCELLATION = 1e-10  # a sum this small beside its terms is 0 by symmetry


class Tail(NamedTuple):
    """How one unbounded tail decays."""

    exponent: float  # the tail's index α; it is huge or inf for a tail lighter than any power
    known_to: float  # beyond this |z|, the density is taken to follow the power law


class StandardisedDistribution:
    """The distribution of Z = (X − median) / unit, where the unit is half the interquartile range.

    Working in Z makes every tolerance relative, and a large `loc` then costs no digits.

    Attributes
    ----------
    median, unit
        The location and scale that convert back, by X = median + unit·Z.
    support
        The least and the greatest possible value of Z.
    atoms
        None, since the distribution is continuous. `discrete.py` has the subclass with atoms.
    """

    atoms: tuple[Floats, Floats] | None = None

    def __init__(self, dist: ScipyDistribution) -> None:
        self._dist, loc, scale = self._split(dist)
        self._icdf = getattr(self._dist, "icdf", None) or self._dist.ppf
        if np.ndim(self._icdf(0.5)) or np.ndim(loc) or np.ndim(scale):
            raise InputError("the distribution has array parameters; pass one at a time")
        # `_centre` and `_spread` are the median and unit of `_dist`, which has no loc or scale.
        lower_quartile, self._centre, upper_quartile = self._icdf(np.array([0.25, 0.5, 0.75]))
        self._spread = (upper_quartile - lower_quartile) / 2
        self.median = float(loc + scale * self._centre)
        self.unit = float(scale * self._spread)
        if self._spread == 0:
            raise InputError("the distribution is too sharp a spike: its quartiles are one float")
        if not (0 < self.unit < np.inf and np.isfinite(self.median)):
            raise InputError("the distribution's parameters are outside their range; see scipy's")
        self.support = (np.array(self._dist.support(), dtype=float) - self._centre) / self._spread

    @staticmethod
    def _split(dist: Any) -> tuple[Any, float, float]:
        """Return the distribution's standard form, its loc and its scale."""
        return _without_loc_and_scale(dist)

    def quantile(self, level: Values) -> Values:
        """Return the quantile of Z at each level."""
        return (_quietly(self._icdf, level) - self._centre) / self._spread

    def cdf(self, z: Values) -> Values:
        """Return F(z)."""
        return _quietly(self._dist.cdf, self._centre + self._spread * z)

    def logpdf(self, z: Values) -> Values:
        """Return the logarithm of the density of Z."""
        return _quietly(self._dist.logpdf, self._centre + self._spread * z) + np.log(self._spread)

    def fast_cdf(self, z: Floats) -> Floats:
        """Return F(z) to 16 decimal places, though not to 16 significant digits if it is tiny.

        To give a tiny F all its digits, scipy may integrate slowly. Below the median we therefore
        ask it for 1 − F. Where scipy fails, far in a tail, the result is 0 or 1.
        """
        survival = getattr(self._dist, "ccdf", None) or self._dist.sf
        is_low = z < 0
        level = np.empty_like(z)
        level[is_low] = 1 - _quietly(survival, self._centre + self._spread * z[is_low])
        level[~is_low] = self.cdf(z[~is_low])
        return np.where(np.isnan(level), ~is_low, level)

    def trimming_factor(self, z: Floats, level: Floats) -> Floats:
        """Return 4u(1 − u) at the levels u = F(z), by which trimmed L-moments damp the tails."""
        mass_beyond = self.mass_beyond(z, level)
        return 4 * mass_beyond * (1 - mass_beyond)

    def mass_beyond(self, z: Floats, level: Floats) -> Floats:
        """Return the smaller of F(z) and 1 − F(z), given the levels F(z).

        Far in a heavy tail the given level may be mostly rounding error. There we find the
        probability beyond z from the density, by Gauss–Laguerre quadrature in ln|z|.
        """
        mass_beyond = np.minimum(level, 1 - level)
        nodes, weights = roots_laguerre(20)
        for side, (index, _) in self.tails.items():
            is_far = (side * z > 1) & (mass_beyond < _FAR_TAIL_MASS)
            if index < _HEAVY_INDEX and is_far.any():
                log_distance = np.log(side * z[is_far, None]) + nodes / index
                density = self._density_of_log_distance(side, log_distance)
                mass_beyond[is_far] = (density * weights * np.exp(nodes)).sum(axis=1) / index
        return mass_beyond

    def half_width_of_mass(self, mass: float) -> float:
        """Return the y for which P(|Z| ≤ y) equals `mass`."""
        # The central interval with equal tails holds that mass, so its farther end bounds y.
        upper_bound = 1.01 * np.abs(self.quantile(0.5 + np.array([-mass, mass]) / 2)).max()
        return brentq(
            lambda y: self.cdf(y) - self.cdf(-y) - mass, 0, upper_bound, xtol=1e-300, rtol=1e-15
        )

    @cached_property
    def tails(self) -> dict[int, Tail]:
        """The decay of the tail on each unbounded side."""
        tails = {}
        for side, end in zip((-1, 1), self.support, strict=True):
            if np.isinf(end) and not self._ends_in_pole(side):
                tails[side] = self._measure_tail(side)
        return tails

    @property
    def tail_index(self) -> float:
        """The index of the heavier tail."""
        return min(self.index_of_tail(-1), self.index_of_tail(1))

    def index_of_tail(self, side: int) -> float:
        """Return the index of one tail, which is inf on a bounded side."""
        return self.tails[side].exponent if side in self.tails else np.inf

    def has_moment(self, degree: float) -> bool:
        """Tell whether E|Z|^degree is finite."""
        return self.tail_index > degree + TAIL_INDEX_ACCURACY

    def _ends_in_pole(self, side: int) -> bool:
        """Tell whether the far quantiles pile up at one point, although the support is unbounded.

        Some families, such as pearson3, claim the whole line but can end at a pole of the density.
        """
        far, farther = self.quantile(0.5 + side * (0.5 - self._tail_mass * np.array([10, 1])))
        return bool(abs(farther - far) < 1e-9 * abs(far))

    @cached_property
    def _tail_mass(self) -> float:
        """The probability in each tail, beyond the body of the distribution."""
        for mass in _TAIL_MASSES:
            with suppress(ValueError, RuntimeError):  # scipy's search for a quantile can fail
                if np.isfinite(self.quantile(np.array([mass, 1 - mass]))).all():
                    return mass
        raise InputError("scipy cannot find this distribution's outer quantiles; try MedAD moments")

    @property
    def _far_tails(self) -> FarTails | None:
        """The exact formulas for the far tails, if the table of distributions has any."""
        family = getattr(self._dist, "dist", None)
        return find_entry(family.name).far_tails if family else None

    @property
    def _shapes(self) -> tuple[float, ...]:
        """The shapes of a frozen distribution, in scipy's order."""
        return tuple(float(self._dist.kwds[name]) for name in shape_names(self._dist.dist))

    def _tail_scale(self, side: int) -> float:
        """Return the unit of distance in a tail: a hundredth of its 0.1% point, but at least 1.

        It exceeds 1 where the interquartile range is tiny beside the tail, as it is for a spike.
        """
        return float(np.clip(side * self.quantile(0.5 + side * 0.499) / 100, 1, 1e250))

    def _measure_tail(self, side: int) -> Tail:
        """Read a tail's index α off its density, whose slope on log–log axes tends to −(α + 1).

        scipy's moments cannot tell us, because for many families they come from quadrature.
        """
        if self._far_tails:
            known_to = abs(self.quantile(0.5 + side * (0.5 - _LEAST_RELIABLE_MASS)))
            return Tail(self._far_tails.index(side, self._shapes), known_to)
        scale = self._tail_scale(side)
        distance = scale * 10.0 ** _DECADES[_DECADES + np.log10(scale) < 300]  # none overflows
        log_density = self.logpdf(side * distance) - np.log(self._spread)  # as scipy computed it
        is_imprecise = (log_density < _LOG_TINY) & (log_density > _LOG_UNDERFLOW)
        is_reliable = np.logical_and.accumulate(np.isfinite(log_density)) & ~is_imprecise
        distance, log_density = distance[is_reliable], log_density[is_reliable]
        estimates = -np.diff(log_density) / np.diff(np.log(distance)) - 1
        if not len(estimates):  # the density vanishes almost at once
            return Tail(np.inf, known_to=1e3 * scale)
        if estimates[-1] < -0.5:
            raise InputError("the density does not decay; for vonmises, use vonmises_line")
        settled = np.flatnonzero(np.abs(np.diff(estimates)) < _INDEX_SETTLED)
        if len(settled):
            first = settled[0]
            return Tail(float(estimates[first + 1]), known_to=float(distance[first + 2]))
        if log_density[-1] > _LOG_TINY and distance[-1] < 1e4 * scale:
            # A density that underflows this near to the centre has a light tail.
            return Tail(np.inf, known_to=float(10 * scale * (distance[-1] / scale) ** 2))
        return Tail(float(estimates[-1]), known_to=float(distance[-1]))

    def expect(
        self, function: Integrand, degree: float, jumps: Iterable[float] = (), trim: int = 0
    ) -> float:
        """Return E[function(Z, U)·(4U(1 − U))^trim] for U = F(Z), or ±inf or NaN if it diverges.

        The function must grow like |z|^degree in the tails, and be smooth between the levels in
        `jumps`. The body of the distribution and each unbounded tail are integrated separately.
        """

        def trimmed(z: Floats, level: Floats) -> Floats:
            return function(z, level) * (4 * level * (1 - level)) ** trim

        with np.errstate(all="ignore"):
            tails = [self._integrate_tail(function, degree, trim, side) for side in self.tails]
            if not np.isfinite(sum(tails)):
                return sum(tails)
            body = self._integrate_body(trimmed, self._body_levels(jumps))
        total = float(sum(tails) + body.sum())
        cancels = abs(total) < CANCELLATION * np.abs([*tails, *body]).sum()
        return 0.0 if cancels else total

    def _body_levels(self, jumps: Iterable[float]) -> Floats:
        """Return the levels that cut the body into pieces, from one tail or end to the other."""
        first = self._tail_mass if -1 in self.tails else 0.0
        last = 1 - self._tail_mass if 1 in self.tails else 1.0
        return np.unique(np.clip([first, 1e-3, 0.5, 1 - 1e-3, last, *jumps], first, last))

    def _integrate_body(self, function: Integrand, levels: Floats) -> Floats:
        """Return the part of E[function(Z, U)] between each pair of neighbouring levels."""
        # A family gives a formula for its quantiles by overriding `_ppf`, scipy's hook for that.
        family = type(getattr(self._dist, "dist", self._dist))
        has_fast_quantiles = getattr(family, "_ppf", None) is not stats.rv_continuous._ppf
        if has_fast_quantiles:
            # In an integral over levels, a pole in the density does no harm.
            return integrate(
                lambda u: function(self.quantile(np.maximum(u, _LEAST_LEVEL)), u), levels
            )
        # Each quantile would cost a root search, so integrate over values with the density.
        return integrate(
            lambda z: function(z, self.cdf(z)) * np.exp(self.logpdf(z)), self.quantile(levels)
        )

    def _density_of_log_distance(self, side: int, t: Floats) -> Floats:
        """Return the density of t = ln|z| in a tail, continued as a power law where not known."""
        index, known_to = self.tails[side]
        known_t = np.minimum(t, np.log(known_to))
        with np.errstate(all="ignore"):
            decay = np.where(t > known_t, index * (known_t - t), 0)
            return np.nan_to_num(np.exp(self.logpdf(side * np.exp(known_t)) + known_t + decay))

    def _integrate_tail(
        self, function: Integrand, degree: float, trim: int, side: int, cuts: Collection[float] = ()
    ) -> float:
        """Return one tail's part of `expect`, as an integral over t = ln|z|.

        Far out, the integrand falls like exp(−rate·t), where rate = α(trim + 1) − degree. So the
        integral diverges unless the rate is positive, and its remainder beyond the last knot is the
        integrand there over the rate. The function may change abruptly at the values in `cuts`.
        """
        index, known_to = self.tails[side]
        rate = index * (trim + 1) - degree
        if rate <= TAIL_INDEX_ACCURACY * (trim + 1):
            # The function's sign far out gives the sign of the infinity.
            far_value = function(np.array([side * 1e30]), np.array([float(side > 0)]))
            return float(far_value[0] * np.inf)

        if self._far_tails:
            return self._integrate_exact_tail(self._far_tails, function, degree, trim, side)

        first_level = self._tail_mass if side < 0 else 1 - self._tail_mass
        start = np.log(abs(self.quantile(first_level)))
        # Floats end near exp(709), and neither z nor |z|^degree may overflow.
        stop = min(600 / max(degree, 1) + np.log(self._tail_scale(side)), 700)
        # We can stop where the density becomes a power law, except with trimming in a heavy tail.
        # The trimming factor comes near to a power of z only long after the density does, and
        # so may a function that has cuts.
        if not ((trim or len(cuts)) and index < _HEAVY_INDEX):
            stop = min(np.log(known_to), stop)
        stop = max(start, stop)

        def integrand(t: Floats) -> Floats:
            z = side * np.exp(t)
            level = self.fast_cdf(z)
            weight = self._density_of_log_distance(side, t)
            if trim:
                weight *= self.trimming_factor(z, level) ** trim
            return np.where(weight > 0, function(z, level) * weight, 0)

        knots = np.unique(np.minimum(start + np.array([0, 0.25, 1, 4, 16, 64, 600]), stop))
        log_cuts = [np.log(side * cut) for cut in cuts if side * cut > 0]
        knots = np.union1d(knots, np.clip(log_cuts, start, stop))
        remainder = integrand(np.array([stop]))[0] / rate
        return float(integrate(integrand, knots).sum() + remainder)

    def _integrate_exact_tail(
        self, far_tails: FarTails, function: Integrand, degree: float, trim: int, side: int
    ) -> float:
        """Return one tail's part of `expect`, as an integral over s = −log(mass beyond z).

        Where z is too large for floats, the function is continued as a multiple of |z|^degree.
        """
        shapes = self._shapes

        def integrand(s: Floats) -> Floats:
            log_distance = far_tails.log_distance(-s, side, shapes)
            capped = np.minimum(log_distance, _LOG_LARGEST_POWER / max(abs(degree), 1))
            z = (side * np.exp(capped) - self._centre) / self._spread
            mass = np.exp(-s)
            log_weight = degree * (log_distance - capped) - s + trim * (np.log(4 - 4 * mass) - s)
            value = function(z, mass if side < 0 else 1 - mass)
            return np.sign(value) * np.exp(np.log(np.abs(value)) + log_weight)

        return float(integrate(integrand, _LOG_MASS_KNOTS - np.log(self._tail_mass)).sum())


def _quietly(method: Callable[[Any], Any], argument: float | Floats) -> Any:
    """Call a method of a scipy distribution, without its complaints about overflow.

    Far in a tail, scipy may warn on the way to a correct 0 or 1, and we hide the warning. It may
    also raise an OverflowError, and each value that causes one then gives NaN.
    """
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            return method(argument)
        except OverflowError:
            if np.ndim(argument) == 0:
                return np.nan
            return np.array([_quietly(method, each) for each in np.asarray(argument)])


def _without_loc_and_scale(dist: Any) -> tuple[Any, float, float]:
    """Check a user's distribution, and split it into (its standard form, loc, scale).

    Only a frozen distribution has a loc and scale to take out. Any other comes back with 0 and 1.
    """
    if isinstance(dist, stats.rv_continuous):  # a family that is not frozen, such as stats.norm
        if dist.shapes:
            raise InputError(f"give {dist.name} its parameters: stats.{dist.name}({dist.shapes})")
        return dist, 0.0, 1.0
    family = getattr(dist, "dist", None)
    if isinstance(family, stats.rv_continuous):
        names = [*shape_names(family), "loc", "scale"]
        given = dict(zip(names, dist.args, strict=False)) | dist.kwds
        loc = given.pop("loc", 0.0)
        scale = given.pop("scale", 1.0)
        if getattr(family, "parameterization", None) == "S1" and np.all(given["alpha"] == 1):
            # In this form of levy_stable, a change of scale also shifts the distribution.
            loc = loc + 2 * given["beta"] * scale * np.log(scale) / np.pi
        return family(**given), loc, scale
    if hasattr(dist, "icdf") and not is_scipy_discrete(dist):
        return dist, 0.0, 1.0
    raise InputError(f"expected a continuous scipy distribution such as stats.t(3), not {dist!r}")
