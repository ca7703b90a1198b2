"""List the atoms of a discrete scipy distribution: its possible values and their probabilities.

A light tail is listed until the rest of it can change no moment up to the fourth. A tail that falls
like a power cannot be cut off anywhere, so its far part is kept as a `PowerTail` and integrated.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats
from scipy.special import roots_laguerre, roots_sh_legendre

from madmoments.arrays import Floats
from madmoments.errors import InputError

_MOST_ATOMS = 2**23  # the most values that are listed on one side of the median
_SHORT_SUPPORT = 2**16  # a support with fewer values than this is listed whole
_NEGLIGIBLE = 1e-14  # a share of the fourth moment that a light tail may lose
_MASS_ACCURACY = 1e-7  # scipy's probabilities must sum to 1 as nearly as this
_FAR_MASS = 1e-3  # a power tail is listed until no more than this probability is left
_PROBES = 2.0 ** np.array([40, 45, 50])  # the values at which a power tail's index is read
_SAME_INDEX = 1e-4  # two readings of an index that are this close show a power law
_LAST_LOG_VALUE = 150  # the quadrature ends at exp(150), whose fourth power is still a float


class PowerTail(NamedTuple):
    """The values k > `last_listed` of a right tail, where P(X > k) falls like k^−exponent.

    So far out, the sum of a smooth function over the whole numbers equals its integral from
    `last_listed` + ½, with a relative error of the order of 1/`last_listed`².
    """

    logpmf: Callable[[Floats], Floats]
    exponent: float  # the tail's index
    last_listed: float

    def density(self, log_value: Floats) -> Floats:
        """Return the density of ln k. A power law carries it between and beyond scipy's values."""
        whole = np.round(np.exp(np.minimum(log_value, np.log(_PROBES[-1]))))
        log_whole = np.log(whole)
        return np.exp(self.logpmf(whole) + log_whole - self.exponent * (log_value - log_whole))

    def mass_beyond(self, log_value: Floats) -> Floats:
        """Return the probability beyond each ln k, by Gauss–Laguerre quadrature."""
        nodes, weights = roots_laguerre(60)
        density = self.density(log_value[:, None] + nodes / self.exponent)
        return (density * weights * np.exp(nodes)).sum(axis=1) / self.exponent

    def quadrature(self) -> tuple[Floats, Floats]:
        """Return nodes in ln k and their weights. The last node is the end, with the weight 0."""
        start = np.log(self.last_listed + 0.5)
        knots = start + (_LAST_LOG_VALUE - start) * np.linspace(0, 1, 80) ** 2
        nodes, weights = roots_sh_legendre(8)
        widths = np.diff(knots)[:, None]
        log_values = knots[:-1, None] + widths * nodes
        return np.append(log_values, knots[-1]), np.append(widths * weights, 0)

    def mass(self) -> float:
        """Return the probability of the whole far tail."""
        return float(self.mass_beyond(np.log([self.last_listed + 0.5]))[0])


class AtomList(NamedTuple):
    """The distribution of `loc` + K, where K takes the rising `values` or lies in `far_tail`.

    The `weights` are the values' probabilities. Without a far tail they may also be counts.
    """

    values: Floats
    weights: Floats
    loc: float = 0.0
    far_tail: PowerTail | None = None


def is_scipy_discrete(dist: Any) -> bool:
    """Tell whether this is a discrete scipy distribution, of either generation."""
    if isinstance(getattr(dist, "dist", dist), stats.rv_discrete):
        return True
    # scipy's newer classes have no public base class. The discrete ones put mass on their median.
    if hasattr(dist, "icdf") and hasattr(dist, "pmf"):
        try:
            return bool(np.any(dist.pmf(dist.median()) > 0))
        except RecursionError:  # scipy's fault for exp(X) and its kin, all of which are continuous
            return False
    return False


def list_atoms(dist: Any) -> AtomList:
    """Return the atoms of a discrete scipy distribution, or refuse one that has too many."""
    dist, loc = _without_loc(dist)
    low, high = dist.support()
    if np.ndim(low) or np.ndim(loc) or np.ndim(dist.pmf(0)):
        raise InputError("the distribution has array parameters; pass one at a time")
    if np.isnan(low) or not np.isfinite(loc):
        raise InputError("the distribution's parameters are outside their range; see scipy's")

    family = getattr(dist, "dist", dist)
    far_tail = None
    with np.errstate(all="ignore"):
        if hasattr(family, "xk"):  # it was made by rv_discrete(values=(xk, pk))
            values = np.asarray(family.xk, dtype=float)
            weights = np.asarray(family.pk, dtype=float)
        elif high - low < _SHORT_SUPPORT:
            values = np.arange(low, high + 1.0)
            weights = dist.pmf(values)
        elif far_tail := _power_tail(dist, low):
            values = np.arange(low, far_tail.last_listed + 1.0)
            weights = dist.pmf(values)
        else:
            values, weights = _list_from_median(dist, low, high)

    total = weights.sum() + (far_tail.mass() if far_tail else 0)
    if not abs(total - 1) < _MASS_ACCURACY:
        raise InputError(
            f"scipy's probabilities for this distribution sum to {total:.9g}, so its values "
            "cannot be exact; use less extreme parameters or a continuous distribution"
        )
    is_possible = weights > 0
    return AtomList(values[is_possible], weights[is_possible], float(loc), far_tail)


def _without_loc(dist: Any) -> tuple[Any, float]:
    """Split a distribution into (its form on the whole numbers, loc)."""
    if isinstance(dist, stats.rv_discrete):  # a family that is not frozen
        if dist.shapes and not hasattr(dist, "xk"):
            raise InputError(f"give {dist.name} its parameters: stats.{dist.name}({dist.shapes})")
        return dist, 0.0
    if not hasattr(dist, "dist"):
        return dist, 0.0
    family = dist.dist
    shapes = [] if hasattr(family, "xk") else (family.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc"], dist.args, strict=False)) | dist.kwds
    loc = given.pop("loc", 0.0)
    return family(**given), loc


def _power_tail(dist: Any, low: float) -> PowerTail | None:
    """Return the far part of a right tail that falls like a power, or None for any other tail."""
    if not np.isfinite(low):
        return None
    indices = -np.diff(dist.logpmf(_PROBES)) / np.diff(np.log(_PROBES)) - 1
    if not (abs(indices[1] - indices[0]) < _SAME_INDEX and indices[1] > 0):
        return None
    count = _SHORT_SUPPORT
    while count <= _MOST_ATOMS:
        tail = PowerTail(dist.logpmf, float(indices[1]), last_listed=float(low + count))
        if tail.mass() <= _FAR_MASS:
            return tail
        count *= 2
    raise _too_wide()


def _list_from_median(dist: Any, low: float, high: float) -> tuple[Floats, Floats]:
    """Return the values and probabilities of a light-tailed distribution with a long support."""
    median = float(np.floor(dist.median()))
    if not abs(median) < _PROBES[-1]:  # not far beyond this, floats skip whole numbers
        raise _too_wide()
    below = _probabilities_outwards(dist, median, side=-1, room=median - low)
    above = _probabilities_outwards(dist, median, side=1, room=high - median)
    values = median + np.arange(-len(below), len(above) + 1)
    return values.astype(float), np.concatenate([below[::-1], [dist.pmf(median)], above])


def _probabilities_outwards(dist: Any, median: float, side: int, room: float) -> Floats:
    """Return the probabilities at the distances 1, 2, … from the median, while they matter."""
    blocks = [np.empty(0)]
    listed = 0
    fourth_moment = 0.0
    while listed < room:
        if listed > _MOST_ATOMS:
            raise _too_wide()
        distances = np.arange(listed + 1.0, min(listed + 64 + listed // 8, room) + 1)
        blocks.append(dist.pmf(median + side * distances))
        listed += len(distances)
        contribution = (blocks[-1] * np.square(distances * distances)).sum()
        fourth_moment += contribution
        if not contribution > _NEGLIGIBLE * fourth_moment:
            break
    return np.concatenate(blocks)


def _too_wide() -> InputError:
    return InputError(
        f"the distribution spreads over more than {_MOST_ATOMS:,} values, too many to sum "
        "exactly; use less extreme parameters or a continuous distribution"
    )
