"""The normal family. Its form also serves the lognormal."""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import Pair, StandardForm
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import STATISTIC_TABLE


class NormalForm(StandardForm):
    """The standard normal. A class that uses this form must add the quantiles."""

    is_smooth = True

    def log_density(self, z: Floats) -> Floats:
        return -(z * z + np.log(2 * np.pi)) / 2

    def scores(self, z: Floats) -> Pair:
        return -z, np.full_like(z, -1)

    def log_tails(self, z: Floats) -> Pair:
        from scipy.special import log_ndtr

        return log_ndtr(z), log_ndtr(-z)

    def exact_mle(self, batch: SortedBatch) -> Pair:
        """Return the mean, and the standard deviation with the divisor n."""
        mean, sd = evaluate_statistics(batch, [STATISTIC_TABLE["mean"], STATISTIC_TABLE["sd"]])
        return mean, sd * np.sqrt(1 - 1 / batch.n)


class Normal(NormalForm, LocationScaleFamily):
    """The mean is `loc` and the standard deviation is `scale`. The quantiles come from scipy."""


FAMILY = Normal
