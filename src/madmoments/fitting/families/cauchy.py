"""The Cauchy family, in NumPy alone: its simulations need not wait for scipy to load."""

from typing import Any

import numpy as np

from madmoments.fitting.family import Family, Pair
from madmoments.moments.sorted import Flags, Floats, Sorted


class Cauchy(Family):
    is_smooth = True
    has_edge = False

    def quantile(self, level: Any) -> Any:
        # A tangent, written so that the quartiles are exactly ±1.
        return np.sin(np.pi * (level - 0.5)) / np.sin(np.pi * np.minimum(level, 1 - level))

    def population_value(self, name: str) -> float:
        known = {"median": 0.0, "phi2": 1.0, "delta2": np.inf, "l2": np.inf}
        return known[name] if name in known else super().population_value(name)

    def log_density(self, z: Floats) -> Floats:
        return -np.log(np.pi * (1 + z * z))

    def scores(self, z: Floats) -> Pair:
        weight = -2 / (1 + z * z)
        return z * weight, weight * (-1 - weight)

    def log_tails(self, z: Floats) -> Pair:
        below, above = _angles(z)
        return np.log(below / np.pi), np.log(above / np.pi)

    def hazards(self, z: Floats, tails: Pair | None = None) -> tuple[Floats, Floats, Floats]:
        below, above = _angles(z)
        weight = 1 / (1 + z * z)
        return weight / below, weight / above, -2 * z * weight

    def starting_range(self, n: int) -> tuple[float, float]:
        return -np.inf, np.inf

    def lacks_mle(self, batch: Sorted) -> Flags:
        """Half the values or more coincide (Copas 1975)."""
        if self.holds_location:
            return 2 * (self.above_loc(batch) == 0).sum(axis=1) >= batch.n
        return batch.has_ties((batch.n + 1) // 2)


def _angles(z: Floats) -> Pair:
    """πF and π(1 − F) from one arctangent. They keep their digits where ½ + arctan z/π does not."""
    nearer = np.arctan(-1 / z)  # the first for a negative z, and minus the second otherwise
    turn = np.pi * np.signbit(nearer)
    return turn + nearer, (np.pi - turn) - nearer


FAMILY = Cauchy
