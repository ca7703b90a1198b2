"""Where the quantile slices of each order lie, for samples and populations alike."""

from typing import NamedTuple

import numpy as np

from madmoments.moments.sorted import Floats
from madmoments.moments.statistics import System


class Piece(NamedTuple):
    """The levels from start/parts to stop/parts; integers keep sample ranks exact."""

    start: int
    stop: int
    parts: int
    sign: int

    @property
    def low(self) -> float:
        return self.start / self.parts

    @property
    def high(self) -> float:
        return self.stop / self.parts

    @property
    def middle(self) -> float:
        return (self.start + self.stop) / (2 * self.parts)

    @property
    def side(self) -> int:
        """−1 below the median, +1 above it, 0 across it."""
        return (2 * self.start >= self.parts) - (2 * self.stop <= self.parts)


def slices(order: int) -> list[Piece]:
    """The order − 1 slices, each with the sign that its absolute deviations carry."""
    b = order - 1
    return [Piece(a, a + 1, b, 1 if b == 1 else (-1) ** (a + 1)) for a in range(b)]


def mad_weights(order: int) -> list[Piece]:
    """The step function J for which Δ = ∫ J(u) (Q(u) − M) du."""
    pieces = []
    for piece in slices(order):
        start, stop, b, sign = piece
        if piece.side:
            pieces.append(Piece(start, stop, b, sign * piece.side))
        else:
            pieces += [Piece(2 * start, b, 2 * b, -sign), Piece(b, 2 * stop, 2 * b, sign)]
    return pieces


def weight(system: System, order: int, level: Floats) -> Floats:
    """The J of a MAD moment or an L-moment, both of which are ∫ J(u) (Q(u) − M) du."""
    if system != "mad":
        from scipy.special import eval_sh_legendre

        return eval_sh_legendre(order - 1, level)
    signs = np.array([piece.sign for piece in mad_weights(order)], dtype=float)
    return signs[np.searchsorted(edges(system, order), level)]


def edges(system: System, order: int) -> list[float]:
    """The levels at which `weight` may jump."""
    return [piece.low for piece in mad_weights(order)[1:]] if system == "mad" else []
