"""The slash distribution: a standard normal variable divided by an independent uniform one.

Its centre resembles the normal's, but its tails are as heavy as the Cauchy's, so it has no mean.
Below, φ and Φ are the normal density and distribution function.
"""

import numpy as np

from madmoments.arrays import Floats
from madmoments.distributions.entry import Entry, Formulas

_NORMAL_PEAK = 1 / np.sqrt(2 * np.pi)  # φ(0)
_NEWTON_STEPS = 8  # enough for every digit, at any level


class Slash(Formulas):
    """f(x) = (φ(0) − φ(x))/x², and P(X > x) = Φ(−x) + x·f(x)."""

    ranges = "it has no shape"

    def log_density(self, x: Floats, shapes: tuple[Floats, ...]) -> Floats:
        from scipy.special import exprel

        # The first form has no 0/0 at the centre, and the second survives the overflow of x².
        near = np.log(exprel(-x * x / 2) / 2)
        far = np.log(-np.expm1(-x * x / 2)) - 2 * np.log(np.abs(x))
        return np.asarray(np.log(_NORMAL_PEAK) + np.where(np.abs(x) < 1, near, far))

    def tail_mass(self, x: Floats, side: int, shapes: tuple[Floats, ...]) -> Floats:
        from scipy.special import ndtr

        x_times_density = np.where(x == 0, 0, -_NORMAL_PEAK * np.expm1(-x * x / 2) / x)
        return np.asarray(ndtr(-side * x) + side * x_times_density)

    def tail_quantile(self, mass: Floats, side: int, shapes: tuple[Floats, ...]) -> Floats:
        """Apply Newton's method to 1/P(X > x), which is convex and soon nears x/φ(0)."""
        smaller_mass = np.minimum(mass, 1 - mass)
        x = _NORMAL_PEAK / smaller_mass
        for _ in range(_NEWTON_STEPS):
            beyond = self.tail_mass(x, 1, shapes)
            mass_over_density = np.exp(np.log(beyond) - self.log_density(x, shapes))
            x = x - (1 - beyond / smaller_mass) * mass_over_density
        return np.where(mass == 0.5, 0.0, side * np.sign(0.5 - mass) * x)

    def draw(
        self, random: np.random.Generator, size: tuple[int, ...], shapes: tuple[Floats, ...]
    ) -> Floats:
        # NumPy's uniform numbers include 0 and exclude 1, so the divisor is never 0.
        return random.standard_normal(size) / (1 - random.random(size))


ENTRY = Entry("slash", shapes=(), formulas=Slash())
