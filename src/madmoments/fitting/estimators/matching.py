"""Population moments for many shapes at once, for the estimators that match moments.

`madmoments.moments.population` handles one distribution at a time, with adaptive integration.
Matching needs the moments at hundreds of shapes, so this module applies fixed rules to arrays of
quantiles instead. Q is a quantile function and M = Q(½) is the median. Every moment here is that of
Q − M, so the caller adds M to a moment of order 1.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from madmoments.arrays import Floats, Indices
from madmoments.moments.statistics.slices import slices
from madmoments.moments.statistics.table import find_statistic

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

# The caller describes its distributions by a function deviation(mass, side). For side −1 it gives
# Q(mass) − M, and for side +1 it gives Q(1 − mass) − M. The result has a row for each shape.
Deviation = Callable[[Floats, int], Floats]

# Each half of a distribution is integrated in s = −log(2·mass), panel by panel. One panel ends at a
# mass of ⅓, where the weight of the MAD moment of order 4 jumps. The last ends at a mass of 2⁻⁴⁵.
_PANEL_EDGES = np.array([0, 0.15, np.log(1.5), 1, 2, 4, 8, 16, 44 * np.log(2)])
_NODES_PER_PANEL = 12
# These two masses measure the power law of the tail. As powers of 2, they make 1 − mass exact.
_TAIL_MASSES = 2.0 ** np.array([-37, -45])
_LEAST_DECAY = 1e-9  # a tail whose exponent of decay is smaller than this counts as divergent
_MASS_TOLERANCE = 1e-15


class MomentSystem(NamedTuple):
    """A system of moments that a method matches, such as the L-moments."""

    names: tuple[str, ...]  # of the statistics of orders 1 to 4
    population: Callable[[str, Deviation], Floats]  # gives the named moment at each shape

    @property
    def required_moment(self) -> float:
        """The power p for which E|X|^p must be finite. It is 0 if these moments always exist."""
        return find_statistic(self.names[1]).required_moment

    @property
    def needs_mean(self) -> bool:
        return self.required_moment >= 1


def weighted_moment(name: str, deviation: Deviation) -> Floats:
    """Return ∫ J(u)(Q(u) − M) du, where J is the named statistic's weight; NaN if it diverges."""
    distributions = cast("StandardisedDistribution", _ManyDistributions(deviation))
    # The median's value is a plain 0. Adding these zeros gives every result an element per shape.
    zeros = 0 * deviation(_TAIL_MASSES, 1)[:, 0]
    return find_statistic(name).population_value(distributions) + zeros


class _ManyDistributions(NamedTuple):
    """A stand-in for `StandardisedDistribution`, with the one method that these statistics call.

    Each statistic thus supplies its own weight, and its definition is not repeated here.
    """

    deviation: Deviation

    def expect(
        self,
        function: Callable[[Floats, Floats], Floats],
        degree: float,
        jumps: Iterable[float] = (),
        trim: int = 0,
    ) -> Floats:
        """Return ∫ function(Q(u) − M, u)·(4u(1 − u))^trim du, for each shape.

        The panels use Gauss–Legendre quadrature. Beyond them, the integrand in s is taken to be
        proportional to mass^decay, so the remaining integral is its last value divided by decay.
        The fixed panels make `degree` and `jumps` unnecessary.
        """
        masses, quadrature_weights = _quadrature_rule()
        weight = masses * (4 * masses * (1 - masses)) ** trim  # the first factor is |du/ds|
        total = np.zeros(1)
        for side, levels in ((-1, masses), (1, 1 - masses)):
            integrand = function(self.deviation(masses, side), levels) * weight
            next_to_last, last = integrand[:, -2:].T
            decay = np.log(np.abs(next_to_last / last)) / np.log(masses[-2] / masses[-1])
            remainder = np.where(last == 0, 0, np.where(decay > _LEAST_DECAY, last / decay, np.nan))
            total = total + (integrand[:, :-2] * quadrature_weights).sum(axis=1) + remainder
        return total


@cache
def _quadrature_rule() -> tuple[Floats, Floats]:
    """Return the masses at the nodes, followed by `_TAIL_MASSES`, and the nodes' weights."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES_PER_PANEL)
    half_widths = np.diff(_PANEL_EDGES)[:, None] / 2
    s = _PANEL_EDGES[:-1, None] + half_widths * (nodes + 1)
    masses = np.exp(-s).ravel() / 2
    return np.append(masses, _TAIL_MASSES), (half_widths * weights).ravel()


def medad_moment(name: str, deviation: Deviation) -> Floats:
    """Return the named MedAD (median absolute deviation) moment for each shape.

    The moment of order r cuts the distribution into r − 1 slices of equal probability. It is the
    sum, with alternating signs, of the median of |X − M| within each slice. Order 1 gives 0.
    """
    total = 0 * deviation(np.array([0.5]), 1)[:, 0]
    for piece in slices(find_statistic(name).order):
        if piece.side:  # |X − M| is monotone in this slice, so its median is at the slice's middle
            mass = np.array([min(piece.middle, 1 - piece.middle)])
            total += piece.sign * np.abs(deviation(mass, piece.side)[:, 0])
        else:  # the slice straddles M, and half of its probability lies within the distance sought
            total += piece.sign * _half_width_of_mass(deviation, 0.5 / piece.parts, len(total))
    return total


def _half_width_of_mass(deviation: Deviation, inside: float, shape_count: int) -> Floats:
    """Return for each shape the distance y for which M ± y holds the probability `inside`.

    The unknown is the probability below M − y. At the root, the two ends are equally far from M.
    """
    from scipy.optimize.elementwise import find_root

    outside = 1 - inside
    least, greatest = outside - 0.5, 0.5

    def distances(below: Floats) -> tuple[Floats, Floats]:
        column = below[:, None]
        return -deviation(column, -1)[:, 0], deviation(outside - column, 1)[:, 0]

    def imbalance(below: Floats, rows: Indices) -> Floats:
        # find_root passes only the rows that are still unsolved, but `deviation` needs them all.
        every_below = np.full(shape_count, outside / 2)
        every_below[rows] = below
        left, right = distances(every_below)
        # The angle has the sign of left − right, and stays finite when a distance is infinite.
        return (np.arctan2(left, right) - np.pi / 4)[rows]

    root = find_root(
        imbalance,
        (least, greatest),
        args=(np.arange(shape_count),),
        tolerances={"xatol": _MASS_TOLERANCE},
    )
    left, right = distances(root.x)
    # The side that holds more of `inside` has the higher density, so an error in the root moves its
    # end less.
    return np.where(root.x < outside / 2, left, right)
