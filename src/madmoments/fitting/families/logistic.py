"""The logistic family. Its form also serves the log-logistic, `fisk`."""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import Pair, StandardForm


class LogisticForm(StandardForm):
    """F(z) = 1/(1 + exp(−z)). A class that uses this form must add the quantiles."""

    is_smooth = True

    def log_density(self, z: Floats) -> Floats:
        """Use f = F·(1 − F)."""
        log_cdf, log_sf = self.log_tails(z)
        return log_cdf + log_sf

    def scores(self, z: Floats) -> Pair:
        return -np.tanh(z / 2), -2 * np.exp(self.log_density(z))

    def log_tails(self, z: Floats) -> Pair:
        log_denominator = np.log1p(np.exp(-np.abs(z)))  # with −|z|, exp cannot overflow
        return np.minimum(z, 0) - log_denominator, np.minimum(-z, 0) - log_denominator


class Logistic(LogisticForm, LocationScaleFamily):
    """X = loc + scale·Z for a standard logistic Z. The quantiles come from scipy."""


FAMILY = Logistic
