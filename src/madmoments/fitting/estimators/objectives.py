"""What the optimising estimators minimise: sums Σρ(z) over sorted, standardised data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.family import Family, Pair


class Expansion(NamedTuple):
    """Σρ to second order in a step (a, t, w) that takes z to (z − a)·exp(−t) and adds to w."""

    total: Floats
    down_a: Floats  # minus the first derivatives
    down_t: Floats
    aa: Floats  # the second derivatives
    at: Floats
    tt: Floats
    down_w: Floats
    aw: Floats
    tw: Floats
    ww: Floats


class Objective(NamedTuple):
    total: Callable[..., Floats]  # Σρ for each row
    derivatives: Callable[..., Pair]  # −ρ′ and −ρ″ at each point
    log_scale_weight: float = 0.0  # for each point: the Jacobian of a density
    is_bounded: bool = False  # no point, however far out, can make it infinite
    moves_location: bool = True

    @property
    def is_likelihood(self) -> bool:
        return self.log_scale_weight > 0

    def whole(self, family: Family, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The total and the derivatives, which for a distance share the costly tails."""
        tails = () if self.is_likelihood else (family.log_tails(z),)
        return self.total(family, z, *tails), *self.derivatives(family, z, *tails)

    def quadratic(
        self, z: Floats, slope: Floats, bend: Floats
    ) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """The terms of an `Expansion` in a and t. Overwrites `bend`."""
        slope_0, slope_1, aa = -row_sums(slope), -row_sums(slope, z), -row_sums(bend)
        bend *= z
        at, tt = slope_0 - row_sums(bend), slope_1 - row_sums(bend, z)
        down_t = slope_1 - self.log_scale_weight * z.shape[1]
        if self.moves_location:
            return slope_0, down_t, aa, at, tt
        return 0 * tt, down_t, np.abs(tt), 0 * tt, tt


def row_sums(*factors: Floats) -> Floats:
    """Σ of a product along rows, without the temporary and without BLAS."""
    return np.einsum(",".join("ij"[2 - each.ndim :] for each in factors) + "->i", *factors)


def _levels(z: Floats) -> Floats:
    return (np.arange(z.shape[1], dtype=z.dtype) + 0.5) / z.shape[1]


def _minus_log_likelihood(family: Family, z: Floats) -> Floats:
    return -row_sums(family.log_density(z))


def _anderson_darling(family: Family, z: Floats, tails: Pair | None = None) -> Floats:
    """ρ = −p log F − (1 − p) log(1 − F), so that A² = 2Σρ − n."""
    below, above = tails or family.log_tails(z)
    return -row_sums(below, _levels(z)) - row_sums(above, 1 - _levels(z))


def _anderson_darling_derivatives(family: Family, z: Floats, tails: Pair | None = None) -> Pair:
    reverse_hazard, hazard, bend = family.hazards(z, tails)
    slope, upper = _levels(z) * reverse_hazard, (1 - _levels(z)) * hazard
    # In place, so that the working set stays in the cache.
    reverse_hazard *= slope
    hazard *= upper
    slope -= upper
    bend *= slope
    bend -= reverse_hazard
    bend -= hazard
    return slope, bend


def _gap(family: Family, z: Floats, tails: Pair | None) -> Floats:
    return _levels(z) - np.exp((tails or family.log_tails(z))[0])


def _cramer_von_mises(family: Family, z: Floats, tails: Pair | None = None) -> Floats:
    """ρ = (F − p)², so that W² = Σρ + 1/(12n)."""
    return row_sums(_gap(family, z, tails) ** 2)


def _cramer_von_mises_derivatives(family: Family, z: Floats, tails: Pair | None = None) -> Pair:
    gap, density, score = _gap(family, z, tails), np.exp(family.log_density(z)), family.scores(z)[0]
    return 2 * gap * density, np.where(density > 0, 2 * density * (gap * score - density), 0)


OBJECTIVES = {
    "mle": Objective(_minus_log_likelihood, lambda family, z: family.scores(z), log_scale_weight=1),
    "mgof": Objective(_anderson_darling, _anderson_darling_derivatives),
    "mgof_cvm": Objective(_cramer_von_mises, _cramer_von_mises_derivatives, is_bounded=True),
}
