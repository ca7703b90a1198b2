"""The logistic family."""

import numpy as np

from madmoments.fitting.family import Family, Pair
from madmoments.moments.sorted import Floats


class Logistic(Family):
    is_smooth = True

    def log_density(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        log_density = np.add(*self.log_tails(z))
        return log_density, -np.tanh(z / 2), -2 * np.exp(log_density)

    def log_tails(self, z: Floats) -> Pair:
        shared = np.log1p(np.exp(-np.abs(z)))
        return np.minimum(z, 0) - shared, np.minimum(-z, 0) - shared


FAMILY = Logistic
