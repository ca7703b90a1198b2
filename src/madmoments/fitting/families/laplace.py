"""The Laplace family, whose maximum likelihood estimates are its first two MAD moments."""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
    symmetric_tails,
)
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.table import STATISTIC_TABLE


class Laplace(LocationScaleFamily):
    is_smooth = True  # its distribution function is, and that is all the optimisers see

    def log_density(self, z: Floats) -> Floats:
        return -np.abs(z) - np.log(2)

    def scores(self, z: Floats) -> Pair:
        return -np.sign(z), np.zeros_like(z)

    def log_tails(self, z: Floats) -> Pair:
        beyond = -np.abs(z) - np.log(2)
        return symmetric_tails(z, beyond, np.log1p(-np.exp(beyond)))

    def exact_mle(self, batch: SortedBatch) -> Pair:
        return batch.median, STATISTIC_TABLE["delta2"].sample_value(batch)


FAMILY = Laplace
