"""What the package relies on in scipy's distribution objects, written down as types.

scipy has two generations of distributions, and no public base class for the objects of either. The
older kind is "frozen" from a family, as in ``stats.t(3)``. The newer kind is a random variable, as
in ``stats.Normal(mu=0, sigma=1)``. They differ in the names of some methods.
"""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Floats


class FrozenDistribution(Protocol):
    """A scipy distribution of the older kind with its parameters given, such as ``stats.t(3)``."""

    def pdf(self, x: ArrayLike, /) -> Floats:
        """The density f(x)."""

    def logpdf(self, x: ArrayLike, /) -> Floats:
        """The logarithm of the density."""

    def cdf(self, x: ArrayLike, /) -> Floats:
        """The distribution function F(x)."""

    def sf(self, x: ArrayLike, /) -> Floats:
        """The survival function 1 − F(x)."""

    def ppf(self, level: ArrayLike, /) -> Floats:
        """The quantile function Q(level)."""

    def isf(self, mass: ArrayLike, /) -> Floats:
        """The value that is exceeded with probability `mass`."""

    def median(self) -> Floats:
        """The median."""

    def mean(self) -> Floats:
        """The mean."""

    def support(self) -> tuple[Floats, Floats]:
        """The least and the greatest possible value."""

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: np.random.Generator | int | None = None,
    ) -> Floats:
        """Random draws."""


class RandomVariable(Protocol):
    """A scipy distribution of the newer kind, such as ``stats.Normal(mu=0, sigma=1)``."""

    def logpdf(self, x: ArrayLike, /) -> Floats:
        """The logarithm of the density."""

    def cdf(self, x: ArrayLike, /) -> Floats:
        """The distribution function F(x)."""

    def ccdf(self, x: ArrayLike, /) -> Floats:
        """The survival function 1 − F(x)."""

    def icdf(self, level: ArrayLike, /) -> Floats:
        """The quantile function Q(level)."""

    def median(self) -> Floats:
        """The median."""

    def support(self) -> tuple[Floats, Floats]:
        """The least and the greatest possible value."""


ScipyDistribution = FrozenDistribution | RandomVariable
