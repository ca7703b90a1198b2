"""What an entry in the table of distributions can say. A new distribution starts from here.

A module of this package that sets `ENTRY` is part of the table. Reading the table imports all such
modules, so they import scipy only inside their functions.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Flags, FloatOrFloats, Floats


class Spelling(NamedTuple):
    """What a parameter's name means: scipy's `parameter` is `sign` times the value given."""

    parameter: str
    sign: int = 1


class Formulas(ABC):
    """The formulas of a continuous distribution that scipy lacks, at location 0 and scale 1.

    The methods work element by element. `shapes` has an array for each of the entry's shapes.
    """

    ranges = "its shapes must be finite"
    """The rule that `is_valid` applies, in words for an error message."""

    def is_valid(self, shapes: tuple[Floats, ...]) -> Flags:
        """Tell whether the shapes, which are known to be finite, lie within their ranges."""
        return np.array(True)

    def support(self, shapes: tuple[Floats, ...]) -> tuple[FloatOrFloats, FloatOrFloats]:
        """Return the least and the greatest possible value."""
        return -np.inf, np.inf

    @abstractmethod
    def log_density(self, x: Floats, shapes: tuple[Floats, ...]) -> Floats:
        """Return log f(x)."""

    @abstractmethod
    def tail_mass(self, x: Floats, side: int, shapes: tuple[Floats, ...]) -> Floats:
        """Return P(X ≤ x) if `side` is −1, and P(X > x) if it is +1."""

    @abstractmethod
    def tail_quantile(self, mass: Floats, side: int, shapes: tuple[Floats, ...]) -> Floats:
        """Return the x whose `tail_mass` on this side is `mass`."""

    def draw(
        self, random: np.random.Generator, size: tuple[int, ...], shapes: tuple[Floats, ...]
    ) -> Floats:
        """Return random values. The default takes the quantiles of uniform numbers."""
        return self.tail_quantile(random.random(size), -1, shapes)


class FarTails(ABC):
    """Exact formulas for a distribution whose far tails cannot be read off its density.

    That is so if the density is inaccurate there, or nears a power law only slowly. The side is
    −1 for the left tail and +1 for the right. Only an unbounded side is asked about.
    """

    @abstractmethod
    def index(self, side: int, shapes: tuple[float, ...]) -> float:
        """Return the order α from which the tail's moments diverge, or inf if none does."""

    @abstractmethod
    def log_distance(self, log_mass: Floats, side: int, shapes: tuple[float, ...]) -> Floats:
        """Return log|x| for the x beyond which the tail has the probability exp(log_mass)."""


@dataclass(frozen=True)
class Entry:
    """What the table says about one distribution."""

    name: str
    """The canonical name, which is that in scipy.stats if scipy has the distribution."""
    aliases: tuple[str, ...] = ()
    """Other names that users may write."""
    parameter_aliases: Mapping[str, Spelling] = field(default_factory=dict)
    """The names that the literature gives its parameters, where they differ from scipy's."""
    shapes: tuple[str, ...] | None = None
    """The names of its shape parameters. If this is None, scipy is imported and asked."""
    formulas: Formulas | None = None
    """Its formulas, if scipy lacks the distribution. The entry must then list its `shapes`."""
    far_tails: FarTails | None = None
    """Its far tails, if they cannot be measured from its density."""
