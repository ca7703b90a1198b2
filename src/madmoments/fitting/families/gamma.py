"""The gamma family with `loc` at 0. Z has mean 1, which makes its scale orthogonal to w = log a."""

from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
)
from madmoments.fitting.families.pearson3 import log_gamma_density, log_gamma_tails
from madmoments.moments.sorted_batch import SortedBatch


class Gamma(ShapeFamily):
    shape_names = ("a",)
    fixed_by_default = {"loc": 0.0}
    is_smooth = True
    lower_edge = 0.0
    shape_coordinate_range = (-5.0, 16.0)
    shape_coordinate_starts = (-2.0, 0.0, 3.0)

    def shape_from_coordinate(self, w: Any) -> Any:
        return np.exp(w)

    def to_parameters(self, loc: Any, scale: Any, *w: Any) -> tuple[Floats, ...]:
        return np.exp(w[0]), scale * np.exp(-w[0])

    def from_parameters(self, *values: Any) -> tuple[Floats, ...]:
        a, scale = values
        return super().from_parameters(np.log(a), scale * a)

    def log_density(self, z: Floats) -> Floats:
        return (
            log_gamma_density(np.exp(self.shape_coordinate), z - 1, np.log(z))
            + self.shape_coordinate / 2
        )

    def scores(self, z: Floats) -> Pair:
        a = np.exp(self.shape_coordinate)
        return (a - 1) / z - a, (1 - a) / z**2

    def log_tails(self, z: Floats) -> Pair:
        a = np.exp(self.shape_coordinate)
        return log_gamma_tails(a, a * np.maximum(z, 0))

    def quantile(self, level: Any) -> Any:
        from scipy.special import gammaincinv

        return gammaincinv(np.exp(self.shape_coordinate), level) * np.exp(-self.shape_coordinate)

    def upper_quantile(self, mass: Any) -> Any:
        from scipy.special import gammainccinv

        return gammainccinv(np.exp(self.shape_coordinate), mass) * np.exp(-self.shape_coordinate)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        return random.gamma(np.exp(self.shape_coordinate), np.exp(-self.shape_coordinate), size)

    def exact_mle(self, batch: SortedBatch) -> tuple[Floats, ...]:
        """The mean, and the root of log a − ψ(a) = log mean − mean log, from Minka's start."""
        from scipy.special import digamma, zeta

        x = self.excess_over_loc(batch)
        mean = x.mean(axis=1)
        ratio = x / mean[:, None]
        gap = (ratio - 1 - np.log(ratio)).mean(axis=1)
        a = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        for _ in range(4):
            step = (np.log(a) - digamma(a) - gap) / (a * zeta(2, a) - 1)
            a *= np.where(a < 1e4, np.exp(step), 1)  # past that, the start is the more accurate
        w = np.log(a)
        return 0 * mean, mean, np.where(w > self.shape_coordinate_range[1], np.inf, w)


FAMILY = Gamma
