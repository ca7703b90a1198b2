"""The terms of which influence functions are made, for samples and populations alike."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from madmoments.arrays import Floats
from madmoments.moments.statistics.slices import Slice


class InfluenceInputs(Protocol):
    """What the terms need to know of a distribution, exactly or by estimate."""

    def value(self, statistic: Any, /) -> Any:
        """The statistic's value."""

    def density(self, level: Any) -> Any:
        """f(Q(level))."""

    def band(self, piece: Slice) -> tuple[Any, Any]:
        """F(M − y) and F(M + y), for the median y of a slice across M."""


class Step(NamedTuple):
    """height·(level − 1{F(z) ≤ level}). A quantile's influence has the height 1/f(Q(level))."""

    level: Any
    height: Any

    def __call__(self, level: Floats) -> Floats:
        return self.height * (self.level - (level <= self.level))


class Ramp(NamedTuple):
    """height·(L(z) − E L(X)). The influence of ∫J(u)Q(u)du has L(z) = ∫^z J(F(t))dt."""

    primitive: Callable[[Any, Floats], Floats]  # L, of a Law and z
    slopes: Callable[[int], Any] | None = None  # J in the gaps between n values, for intervals
    edges: Sequence[float] = ()  # the levels at which J jumps
    height: Any = 1.0


Term = Step | Ramp


def quantile_step(distribution: InfluenceInputs, level: float, factor: Any = 1.0) -> Step:
    """The influence of factor·Q(level)."""
    return Step(level, factor / distribution.density(level))
