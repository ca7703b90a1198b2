"""The far tails of scipy's Tukey lambda distribution, Q(u) = (u^λ − (1 − u)^λ)/λ.

scipy finds F by a search that resolves probabilities only to about 10⁻¹⁴, and derives the density
from F. Beyond that, its density is constant, and would make every moment seem infinite.
"""

import numpy as np

from madmoments.arrays import Floats
from madmoments.distributions.entry import Entry, FarTails


class TukeyLambdaTails(FarTails):
    """The distribution is symmetric, and it is unbounded for λ ≤ 0."""

    def index(self, side: int, shapes: tuple[float, ...]) -> float:
        (lam,) = shapes
        return -1 / lam if lam < 0 else np.inf

    def log_distance(self, log_mass: Floats, side: int, shapes: tuple[float, ...]) -> Floats:
        """Use |Q(u)| = u^λ·y·(exp(λy) − 1)/(λy), where y = log((1 − u)/u)."""
        from scipy.special import exprel

        (lam,) = shapes
        log_odds = np.log1p(-np.exp(log_mass)) - log_mass
        return np.asarray(lam * log_mass + np.log(log_odds * exprel(lam * log_odds)))


ENTRY = Entry("tukeylambda", far_tails=TukeyLambdaTails())
