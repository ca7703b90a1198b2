"""What the optimising estimators minimise: sums Σρ(z) over sorted, standardised data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from madmoments.fitting.family import Family, Pair
from madmoments.moments.sorted import Floats


class Objective(NamedTuple):
    total: Callable[[Family, Floats], Floats]  # Σρ for each row
    derivatives: Callable[[Family, Floats], Pair]  # −ρ′ and −ρ″ at each point
    log_scale_weight: float = 0.0  # for each point: the Jacobian of a density
    is_bounded: bool = False  # no point, however far out, can make it infinite
    moves_location: bool = True


def row_sums(*factors: Floats) -> Floats:
    """Σ of a product along rows, without the temporary and without BLAS."""
    return np.einsum(",".join("ij"[2 - each.ndim :] for each in factors) + "->i", *factors)


def _levels(z: Floats) -> Floats:
    return (np.arange(z.shape[1]) + 0.5) / z.shape[1]


def _minus_log_likelihood(family: Family, z: Floats) -> Floats:
    return -row_sums(family.log_density(z))


def _anderson_darling(family: Family, z: Floats) -> Floats:
    """ρ = −p log F − (1 − p) log(1 − F), so that A² = 2Σρ − n."""
    below, above = family.log_tails(z)
    return -row_sums(below, _levels(z)) - row_sums(above, 1 - _levels(z))


def _anderson_darling_derivatives(family: Family, z: Floats) -> Pair:
    reverse_hazard, hazard, bend = family.hazards(z)
    slope, upper = _levels(z) * reverse_hazard, (1 - _levels(z)) * hazard
    # In place, so that the working set stays in the cache.
    reverse_hazard *= slope
    hazard *= upper
    slope -= upper
    bend *= slope
    bend -= reverse_hazard
    bend -= hazard
    return slope, bend


def _gap(family: Family, z: Floats) -> Floats:
    return _levels(z) - np.exp(family.log_tails(z)[0])


def _cramer_von_mises(family: Family, z: Floats) -> Floats:
    """ρ = (F − p)², so that W² = Σρ + 1/(12n)."""
    return row_sums(_gap(family, z) ** 2)


def _cramer_von_mises_derivatives(family: Family, z: Floats) -> Pair:
    gap, density, score = _gap(family, z), np.exp(family.log_density(z)), family.scores(z)[0]
    return 2 * gap * density, np.where(density > 0, 2 * density * (gap * score - density), 0)


OBJECTIVES = {
    "mle": Objective(_minus_log_likelihood, lambda family, z: family.scores(z), log_scale_weight=1),
    "mgof": Objective(_anderson_darling, _anderson_darling_derivatives),
    "mgof_cvm": Objective(_cramer_von_mises, _cramer_von_mises_derivatives, is_bounded=True),
}
