"""The formulas of a Box–Cox transformation of a named distribution, as the GEV is of the Gumbel.

An entry that declares these as its `formulas` needs nothing else. Fits recognise the declaration,
and estimate the shape by every method.
"""

from dataclasses import dataclass

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.distributions.entry import Formulas
from madmoments.distributions.table import scipy_family


@dataclass(frozen=True)
class BoxCox(Formulas):
    """X = (exp(ξY) − 1)/ξ, which is Y itself at ξ = 0."""

    base: str
    """The canonical name of the distribution of Y, which has no shape and a smooth density."""
    sign: int = 1
    """ξ is this sign times the entry's one shape."""

    def _xi(self, shapes: tuple[Floats, ...]) -> Floats:
        return self.sign * shapes[0]

    def _x_from_y(self, y: Floats, shapes: tuple[Floats, ...]) -> Floats:
        xi = self._xi(shapes)
        return np.where(xi == 0, y, np.expm1(xi * y) / xi)

    def _y_from_x(self, x: Floats, shapes: tuple[Floats, ...]) -> Floats:
        xi = self._xi(shapes)
        return np.where(xi == 0, x, np.log1p(np.maximum(xi * x, -1)) / xi)

    def support(self, shapes: tuple[Floats, ...]) -> tuple[FloatOrFloats, FloatOrFloats]:
        low, high = scipy_family(self.base).support()
        return self._x_from_y(low, shapes), self._x_from_y(high, shapes)

    def log_density(self, x: Floats, shapes: tuple[Floats, ...]) -> Floats:
        """Add log(dy/dx) = −ξy to the log density of Y."""
        y = self._y_from_x(x, shapes)
        log_density = scipy_family(self.base).logpdf(y) - self._xi(shapes) * y
        return np.where(np.isinf(y), -np.inf, log_density)

    def tail_mass(self, x: Floats, side: int, shapes: tuple[Floats, ...]) -> Floats:
        base = scipy_family(self.base)
        y = self._y_from_x(x, shapes)
        return np.asarray(base.cdf(y) if side < 0 else base.sf(y))

    def tail_quantile(self, mass: Floats, side: int, shapes: tuple[Floats, ...]) -> Floats:
        base = scipy_family(self.base)
        return self._x_from_y(base.ppf(mass) if side < 0 else base.isf(mass), shapes)

    def draw(
        self, random: np.random.Generator, size: tuple[int, ...], shapes: tuple[Floats, ...]
    ) -> Floats:
        return self._x_from_y(scipy_family(self.base).rvs(size=size, random_state=random), shapes)
