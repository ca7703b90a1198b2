"""Student's t with given degrees of freedom: the family most often fitted to returns."""

import math

import numpy as np

from madmoments.fitting.family import Family, Pair, symmetric_tails
from madmoments.moments.sorted import Floats


class StudentT(Family):
    shape_names = ("df",)
    takes_given_shapes = True

    def log_density(self, z: Floats) -> Floats:
        df = self.shapes["df"]
        log_ratio = -(df + 1) / 2 * np.log1p(z * z / df) if math.isfinite(df) else -z * z / 2
        return self.standard.logpdf(0) + log_ratio

    def scores(self, z: Floats) -> Pair:
        df = self.shapes["df"]
        excess = z * z / df
        weight = (1 + 1 / df) / (1 + excess)
        return -z * weight, weight * (1 - 2 / (1 + excess))

    def log_tails(self, z: Floats) -> Pair:
        from scipy.special import stdtr

        beyond = stdtr(self.shapes["df"], -np.abs(z))
        return symmetric_tails(z, np.log(beyond), np.log1p(-beyond))


FAMILY = StudentT
