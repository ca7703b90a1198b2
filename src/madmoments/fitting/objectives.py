"""What the optimising estimators minimise: sums Σρ(z) over sorted, standardised data."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from madmoments.fitting.family import Family
from madmoments.moments.sorted import Floats

Terms = tuple[Floats, Floats, Floats]  # Σρ for each row, then ρ′ and ρ″ at each point


class Objective(NamedTuple):
    terms: Callable[[Family, Floats], Terms]
    log_scale_weight: float = 0.0  # for each point: the Jacobian of a density
    is_bounded: bool = False  # no point, however far out, can make it infinite
    moves_location: bool = True


def row_sums(*factors: Floats) -> Floats:
    """Σ of a product along rows, without the temporary and without BLAS."""
    return np.einsum(",".join("ij"[2 - each.ndim :] for each in factors) + "->i", *factors)


def _levels(z: Floats) -> Floats:
    return (np.arange(z.shape[1]) + 0.5) / z.shape[1]


def _minus_log_likelihood(family: Family, z: Floats) -> Terms:
    log_density, score, curvature = family.log_density(z)
    return -row_sums(log_density), np.negative(score, out=score), -curvature


def _anderson_darling(family: Family, z: Floats) -> Terms:
    """ρ = −p log F − (1 − p) log(1 − F), so that A² = 2Σρ − n."""
    p = _levels(z)
    log_below, log_above, reverse_hazard, hazard, score = family.hazards(z)
    down, up = p * reverse_hazard, (1 - p) * hazard
    slope = up - down
    down *= reverse_hazard
    up *= hazard
    score *= slope
    score += up
    score += down
    return -row_sums(log_below, p) - row_sums(log_above, 1 - p), slope, score


def _cramer_von_mises(family: Family, z: Floats) -> Terms:
    """ρ = (F − p)², so that W² = Σρ + 1/(12n)."""
    log_density, score, _ = family.log_density(z)
    gap, density = np.exp(family.log_tails(z)[0]) - _levels(z), np.exp(log_density)
    bend = np.where(density > 0, 2 * density * (density + gap * score), 0)
    return row_sums(gap, gap), 2 * gap * density, bend


OBJECTIVES = {
    "mle": Objective(_minus_log_likelihood, log_scale_weight=1.0),
    "mgof": Objective(_anderson_darling),
    "mgof_cvm": Objective(_cramer_von_mises, is_bounded=True),
}
