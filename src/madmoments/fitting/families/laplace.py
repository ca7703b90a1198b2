"""The Laplace family, whose maximum likelihood estimates are its first two MAD moments."""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import Pair, symmetric_tails
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.table import STATISTIC_TABLE


class Laplace(LocationScaleFamily):
    """f(z) = exp(−|z|)/2."""

    # The density has a kink at 0, but the likelihood never needs a search over locations. The
    # distances use F, which has no kink.
    is_smooth = True

    def log_density(self, z: Floats) -> Floats:
        return -np.abs(z) - np.log(2)

    def scores(self, z: Floats) -> Pair:
        return -np.sign(z), np.zeros_like(z)

    def log_tails(self, z: Floats) -> Pair:
        log_smaller = -np.abs(z) - np.log(2)
        return symmetric_tails(z, log_smaller, np.log1p(-np.exp(log_smaller)))

    def exact_mle(self, batch: SortedBatch) -> Pair:
        """Return the median, and the mean absolute deviation about it."""
        return batch.median, STATISTIC_TABLE["delta2"].sample_value(batch)


FAMILY = Laplace
