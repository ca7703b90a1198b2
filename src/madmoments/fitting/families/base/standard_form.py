"""The formulas of a standardised variable Z, on which every family is built.

A family describes the data X as a transformation of Z, such as X = loc + scale·Z. The optimisers
work on Z alone. Throughout, f is the density of Z, F is its distribution function and Q is its
quantile function. A form is separate from its family so that families can share it: the normal
and the lognormal have the same Z.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.moments.sorted_batch import SortedBatch

Pair = tuple[Floats, Floats]

_RELATIVE_STEP = 1e-4  # of the central differences that give the derivatives of log f


class StandardForm(ABC):
    """The distribution of Z. Its formulas work element by element on arrays."""

    # True if Newton's method alone can be trusted to find a fit, as when log f is twice
    # differentiable and has one peak. Otherwise a fit without a free shape also tries the edges of
    # the support and scans over locations.
    is_smooth: ClassVar[bool] = False

    @abstractmethod
    def log_density(self, z: Floats) -> Floats:
        """Return log f(z), which is −∞ outside the support."""

    @abstractmethod
    def log_tails(self, z: Floats) -> Pair:
        """Return log F(z) and log(1 − F(z)), each accurate far into its own tail."""

    @abstractmethod
    def quantile(self, level: FloatOrFloats) -> Floats:
        """Return Q(level)."""

    @abstractmethod
    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        """Return Q(1 − mass), without the loss of digits that computing 1 − mass would cause."""

    @property
    def support(self) -> tuple[FloatOrFloats, FloatOrFloats]:
        """The least and the greatest possible value of Z."""
        with np.errstate(divide="ignore"):
            return self.quantile(np.float64(0)), self.upper_quantile(np.float64(0))

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        """Return random values of Z. The default applies Q to uniform numbers."""
        return self.quantile(random.random(size))

    def scores(self, z: Floats) -> Pair:
        """Return the first two derivatives of log f, as new arrays that the caller may overwrite.

        The default takes central differences. Its step grows with |z| in the tails, and shrinks
        near an edge of the support so that it never crosses the edge.
        """
        low, high = self.support
        distance_to_edge = np.minimum(z - low, high - z)
        step = _RELATIVE_STEP * np.minimum(np.hypot(1, z), distance_to_edge)
        before = self.log_density(z - step)
        here = self.log_density(z)
        after = self.log_density(z + step)
        return (after - before) / (2 * step), (after - 2 * here + before) / step**2

    def hazards(self, z: Floats, tails: Pair | None = None) -> tuple[Floats, Floats, Floats]:
        """Return f/F, f/(1 − F) and f′/f. A caller that has `log_tails(z)` passes it as `tails`."""
        log_density = self.log_density(z)
        log_cdf, log_sf = tails or self.log_tails(z)
        return np.exp(log_density - log_cdf), np.exp(log_density - log_sf), self.scores(z)[0]

    def starting_range(self, n: int) -> tuple[FloatOrFloats, FloatOrFloats]:
        """Return the range of Z into which an optimiser's start must bring a sample of n values.

        Further out, the objective may be infinite or too steep for Newton's method. The default
        leaves a probability of 0.001/n on each side.
        """
        try:
            return self.quantile(1e-3 / n), self.quantile(1 - 1e-3 / n)
        except (ValueError, RuntimeError):  # scipy's search for a quantile can fail this far out
            return self.quantile(0.01), self.quantile(0.99)

    def exact_mle(self, batch: SortedBatch) -> tuple[Floats, ...] | None:
        """Return the maximum likelihood estimates if they need no search, and otherwise None.

        They are the location and scale that turn Z into the values of `batch`, followed by the
        shape coordinate if the family estimates a shape.
        """
        return None


class ScipyForm(StandardForm):
    """A form that takes from scipy each formula that a subclass does not replace."""

    @property
    @abstractmethod
    def scipy_standard(self) -> FrozenDistribution:
        """scipy's distribution of Z."""

    @property
    def support(self) -> tuple[FloatOrFloats, FloatOrFloats]:
        return self.scipy_standard.support()

    def log_density(self, z: Floats) -> Floats:
        return self.scipy_standard.logpdf(z)

    def log_tails(self, z: Floats) -> Pair:
        # scipy's logcdf and logsf are avoided, since they may search for the median at each call.
        return np.log(self.scipy_standard.cdf(z)), np.log(self.scipy_standard.sf(z))

    def quantile(self, level: FloatOrFloats) -> Floats:
        return self.scipy_standard.ppf(level)

    def upper_quantile(self, mass: FloatOrFloats) -> Floats:
        return self.scipy_standard.isf(mass)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        """Use scipy's sampler, unless the subclass has its own formula for Q.

        scipy's Q may be a search for a root, which is far slower than its sampler.
        """
        if type(self).quantile is ScipyForm.quantile:
            return self.scipy_standard.rvs(size=size, random_state=random)
        return super().draw(random, size)


def symmetric_tails(z: Floats, log_smaller: Floats, log_larger: Floats) -> Pair:
    """Return log F(z) and log(1 − F(z)) of a symmetric Z, from log F(−|z|) and log F(|z|)."""
    return np.where(z < 0, log_smaller, log_larger), np.where(z < 0, log_larger, log_smaller)
