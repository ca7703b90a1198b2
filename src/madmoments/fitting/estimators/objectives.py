"""What the optimising estimators minimise, and the derivatives that Newton's method needs.

Each objective is a sum Σρ(z) over a sorted sample that has been standardised, z = (x − loc)/scale.
With f and F the density and distribution function of Z, and p = (i − ½)/n for the i-th of n values:

    method      ρ                                  the usual statistic
    mle         −log f                             −log likelihood = Σρ + n·log scale
    mgof        −p·log F − (1 − p)·log(1 − F)      Anderson–Darling A² = 2Σρ − n
    mgof_cvm    (F − p)²                           Cramér–von Mises W² = Σρ + 1/(12n)

Arrays have a row for each sample. Here and in the optimisers, the *slope* at a value is −ρ′(z) and
the *bend* is −ρ″(z). For the likelihood, these are the first two derivatives of log f.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from madmoments.arrays import Floats

if TYPE_CHECKING:
    from madmoments.fitting.families.base.standard_form import Pair, StandardForm


class Expansion(NamedTuple):
    """An objective to second order in a step (a, t, w), with an element for each sample.

    The step moves the location by a scales and the log of the scale by t, so that z becomes
    (z − a)·exp(−t). It adds w to the shape coordinate. Each `down_` field is minus a first
    derivative, and each field of two letters is the second derivative in those two variables.
    """

    total: Floats  # Σρ before the step
    down_a: Floats
    down_t: Floats
    aa: Floats
    at: Floats
    tt: Floats
    down_w: Floats
    aw: Floats
    tw: Floats
    ww: Floats


class Objective(NamedTuple):
    """A function to minimise: Σρ(z) + log_scale_weight·n·log scale.

    `total` and `derivatives` take a standard form and z. Those of a distance also accept the form's
    `log_tails(z)`, to save computing it twice.
    """

    total: Callable[..., Floats]  # gives Σρ for each row
    derivatives: Callable[..., Pair]  # gives the slope and the bend at each value
    log_scale_weight: float = 0.0  # 1 for a likelihood, since the density of X is f(z)/scale
    is_bounded: bool = False  # true if no value, however far out, can make Σρ infinite
    moves_location: bool = True  # false if the location is known and must stay where it is

    @property
    def is_likelihood(self) -> bool:
        return self.log_scale_weight > 0

    def total_and_derivatives(self, form: StandardForm, z: Floats) -> tuple[Floats, Floats, Floats]:
        """Return Σρ for each row, and the slope and the bend at each value."""
        if self.is_likelihood:
            return self.total(form, z), *self.derivatives(form, z)
        tails = form.log_tails(z)
        return self.total(form, z, tails), *self.derivatives(form, z, tails)

    def location_scale_terms(
        self, z: Floats, slope: Floats, bend: Floats
    ) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """Return the terms down_a, down_t, aa, at and tt of an `Expansion`. This overwrites `bend`.

        By the chain rule they are Σρ′, Σzρ′ − log_scale_weight·n, Σρ″, Σ(ρ′ + zρ″) and
        Σ(zρ′ + z²ρ″). If the location is held, the terms in a are set to give a step of zero in a.
        """
        down_a = -row_sums(slope)
        first_by_z = -row_sums(slope, z)
        aa = -row_sums(bend)
        bend *= z
        at = down_a - row_sums(bend)
        tt = first_by_z - row_sums(bend, z)
        down_t = first_by_z - self.log_scale_weight * z.shape[1]
        if self.moves_location:
            return down_a, down_t, aa, at, tt
        return 0 * tt, down_t, np.abs(tt), 0 * tt, tt


def row_sums(*factors: Floats) -> Floats:
    """Sum the product of the factors along each row. A 1-D factor applies to every row.

    einsum needs no temporary array for the product, and does not call BLAS.
    """
    subscripts = ["ij" if factor.ndim == 2 else "j" for factor in factors]
    return np.einsum(",".join(subscripts) + "->i", *factors)


def anderson_darling(log_cdf: Floats, log_sf: Floats) -> Floats:
    """Return A² for each row, from log F and log(1 − F) at the sorted values."""
    return 2 * _anderson_darling_sum(log_cdf, log_sf) - log_cdf.shape[1]


def cramer_von_mises(log_cdf: Floats) -> Floats:
    """Return W² for each row, from log F at the sorted values."""
    return _cramer_von_mises_sum(log_cdf) + 1 / (12 * log_cdf.shape[1])


def _plotting_positions(rows: Floats) -> Floats:
    """Return p = (i − ½)/n for each column, in the same precision as `rows`."""
    n = rows.shape[1]
    return (np.arange(n, dtype=rows.dtype) + 0.5) / n


def _likelihood_total(form: StandardForm, z: Floats) -> Floats:
    return -row_sums(form.log_density(z))


def _likelihood_derivatives(form: StandardForm, z: Floats) -> Pair:
    return form.scores(z)


def _anderson_darling_sum(log_cdf: Floats, log_sf: Floats) -> Floats:
    p = _plotting_positions(log_cdf)
    return -row_sums(log_cdf, p) - row_sums(log_sf, 1 - p)


def _anderson_darling_total(form: StandardForm, z: Floats, tails: Pair | None = None) -> Floats:
    return _anderson_darling_sum(*(tails or form.log_tails(z)))


def _anderson_darling_derivatives(form: StandardForm, z: Floats, tails: Pair | None = None) -> Pair:
    """With r = f/F and h = f/(1 − F), the slope is p·r − (1 − p)·h.

    The bend is slope·f′/f − p·r² − (1 − p)·h². Working in place keeps the arrays in the cache.
    """
    reverse_hazard, hazard, score = form.hazards(z, tails)
    p = _plotting_positions(z)
    slope = p * reverse_hazard
    upper_term = (1 - p) * hazard
    reverse_hazard *= slope  # now p·r²
    hazard *= upper_term  # now (1 − p)·h²
    slope -= upper_term
    bend = score
    bend *= slope
    bend -= reverse_hazard
    bend -= hazard
    return slope, bend


def _cdf_shortfall(log_cdf: Floats) -> Floats:
    """Return p − F at each value."""
    return _plotting_positions(log_cdf) - np.exp(log_cdf)


def _cramer_von_mises_sum(log_cdf: Floats) -> Floats:
    return row_sums(_cdf_shortfall(log_cdf) ** 2)


def _cramer_von_mises_total(form: StandardForm, z: Floats, tails: Pair | None = None) -> Floats:
    log_cdf, _ = tails or form.log_tails(z)
    return _cramer_von_mises_sum(log_cdf)


def _cramer_von_mises_derivatives(form: StandardForm, z: Floats, tails: Pair | None = None) -> Pair:
    """The slope is 2(p − F)·f, and the bend is 2f·((p − F)·f′/f − f), or 0 outside the support."""
    log_cdf, _ = tails or form.log_tails(z)
    shortfall = _plotting_positions(z) - np.exp(log_cdf)
    density = np.exp(form.log_density(z))
    score, _ = form.scores(z)
    bend = np.where(density > 0, 2 * density * (shortfall * score - density), 0)
    return 2 * shortfall * density, bend


OBJECTIVES = {
    "mle": Objective(_likelihood_total, _likelihood_derivatives, log_scale_weight=1),
    "mgof": Objective(_anderson_darling_total, _anderson_darling_derivatives),
    "mgof_cvm": Objective(_cramer_von_mises_total, _cramer_von_mises_derivatives, is_bounded=True),
}
