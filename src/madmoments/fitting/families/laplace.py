"""The Laplace family, whose maximum likelihood estimates are its first two MAD moments."""

import numpy as np

from madmoments.fitting.family import Family, Pair, symmetric_tails
from madmoments.moments.sorted import Floats, Sorted
from madmoments.moments.systems import NAMES


class Laplace(Family):
    is_smooth = True  # its distribution function is, and that is all the optimisers see

    def log_density(self, z: Floats) -> Floats:
        return -np.abs(z) - np.log(2)

    def scores(self, z: Floats) -> Pair:
        return -np.sign(z), np.zeros_like(z)

    def log_tails(self, z: Floats) -> Pair:
        beyond = -np.abs(z) - np.log(2)
        return symmetric_tails(z, beyond, np.log1p(-np.exp(beyond)))

    def exact_mle(self, batch: Sorted) -> Pair:
        return batch.median, NAMES["delta2"].of_sample(batch)


FAMILY = Laplace
