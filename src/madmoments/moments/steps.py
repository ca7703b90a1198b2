"""The part of an influence function that comes from quantiles, for samples and populations.

The p-quantile has influence (p − 1{F(z) ≤ p}) / f(Q(p)). A MedAD moment's influence is a sum
of such steps, and a MAD moment's has one, at the median.
"""

from typing import Any, NamedTuple, Protocol

from madmoments.moments.slices import Piece, mad_weights, slices
from madmoments.moments.sorted import Floats
from madmoments.moments.statistics import System


class Density(Protocol):
    """What the steps need to know of a distribution, exactly or by estimate."""

    def at(self, level: Any) -> Any:
        """f(Q(level))."""

    def band(self, piece: Piece) -> tuple[Any, Any]:
        """F(M − y) and F(M + y), for the median y of a slice across M."""


class Step(NamedTuple):
    level: Any
    height: Any

    def __call__(self, level: Floats) -> Floats:
        return self.height * (self.level - (level <= self.level))


def steps(density: Density, system: System, order: int) -> list[Step]:
    if system not in ("mad", "medad"):
        return []
    found = []
    median_share: Any = 0.0
    if order == 1:
        median_share = 1.0
    elif system == "mad":
        median_share = -sum(piece.sign * (piece.high - piece.low) for piece in mad_weights(order))
        if abs(median_share) < 1e-12:  # even orders: the density at the median plays no part
            return []
    else:
        for piece in slices(order):
            if piece.side:
                found.append(Step(piece.middle, piece.sign * piece.side / density.at(piece.middle)))
                median_share -= piece.sign * piece.side
            else:
                low, high = density.band(piece)
                left, right = density.at(low), density.at(high)
                height = piece.sign / (left + right)
                found += [Step(high, height), Step(low, -height)]
                median_share -= height * (right - left)
    return [*found, Step(0.5, median_share / density.at(0.5))]
