"""The normal family."""

import numpy as np

from madmoments.fitting.family import Family, Pair
from madmoments.moments.sorted import Floats, Sorted
from madmoments.moments.statistic import evaluate
from madmoments.moments.systems import NAMES


class Normal(Family):
    is_smooth = True

    def log_density(self, z: Floats) -> Floats:
        return -(z * z + np.log(2 * np.pi)) / 2

    def scores(self, z: Floats) -> Pair:
        return -z, np.full_like(z, -1)

    def log_tails(self, z: Floats) -> Pair:
        from scipy.special import log_ndtr

        return log_ndtr(z), log_ndtr(-z)

    def exact_mle(self, batch: Sorted) -> Pair:
        mean, sd = evaluate(batch, [NAMES["mean"], NAMES["sd"]])
        return mean, sd * np.sqrt(1 - 1 / batch.n)


FAMILY = Normal
