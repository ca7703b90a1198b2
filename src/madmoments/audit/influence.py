"""Checks the paper's claims on breakdown points, influence functions and its Figure 3.

Every check is made at the standard normal distribution. The sample MedAD (median absolute
deviation) moments are φ ("phi"), with ratios ψ ("psi"); the sample MAD (mean absolute deviation)
moments are δ ("delta"); and τ₃ is the L-skewness. A moment of order r cuts the distribution into
r − 1 "slices" of equal mass.
"""

from fractions import Fraction
from functools import partial

import numpy as np
from scipy.stats import norm

from madmoments.audit.evidence import Evidence, draw_samples
from madmoments.audit.verdicts import Decision, Outcome, rule
from madmoments.moments.population.influence import influence
from madmoments.moments.robustness import breakdown_point
from madmoments.moments.statistics.slices import slices
from madmoments.output.numbers import format_number
from madmoments.report.labels import join_with_and, symbol

_SAMPLE_SIZE = 240  # each printed breakdown point, from 1/2 to 1/8, is a whole number of points
_GRID_POINTS = 60_000  # evenly spaced quantiles, which stand for the population


@rule(
    "breakdown",
    f"The claim holds if the number of points that must be replaced in a sample of {_SAMPLE_SIZE}, "
    "to carry each of φ₁ to φ₅ beyond all bounds, is within one point of the printed share.",
)
def _breakdown_points_are_as_printed(evidence: Evidence) -> Outcome:
    sample = draw_samples(evidence.scenario("norm", _SAMPLE_SIZE), 1)[0]
    points_to_break = {}
    cases: dict[str, Decision] = {}
    for statistic, printed_share in evidence.paper.breakdown.items():
        points = round(breakdown_point(sample, statistic) * _SAMPLE_SIZE)
        points_to_break[symbol(statistic)] = points
        cases[symbol(statistic)] = abs(points - Fraction(printed_share) * _SAMPLE_SIZE) <= 1
    listed = join_with_and(f"{points} for {name}" for name, points in points_to_break.items())
    least = min(points_to_break.values()) / _SAMPLE_SIZE
    description = f"Of {_SAMPLE_SIZE} points, the number needed for a breakdown is {listed}."
    return Outcome(cases, description, least, quantity="least breakdown point")


@rule(
    "influence-formula",
    "Every influence function has a mean of zero. The claim holds if the printed formula for Φ₄ "
    "has a mean within 0.001 of zero at the normal distribution.",
)
def _printed_influence_has_mean_zero(evidence: Evidence) -> Outcome:
    """Check the formula of §5.3 for a property that every influence function has: a mean of 0.

    The median is 0 here. Let I be a slice's indicator, θ the median of |z| within the slice, and
    g the density of the slice's |z| at θ. The slice adds ±(½ − 1{|z|·I ≤ θ})/g to the formula.
    The formula's other term is a multiple of the median's influence, whose mean is zero.
    """
    levels = (np.arange(_GRID_POINTS) + 0.5) / _GRID_POINTS
    z = norm.ppf(levels)
    mean = 0.0
    for piece in slices(4):
        is_inside = (piece.low < levels) & (levels <= piece.high)
        theta = np.median(np.abs(z[is_inside]))
        # The middle slice lies on both sides of the median, so it holds both θ and −θ.
        density = norm.pdf(theta) * (1 if piece.side else 2)
        mean += piece.sign * np.mean(0.5 - (np.abs(z) * is_inside <= theta)) / density
    description = (
        f"At the normal distribution, the printed formula for Φ₄ has the "
        f"mean {format_number(mean, 3)}."
    )
    return Outcome({"order 4": abs(mean) < 1e-3}, description, mean, quantity="mean of the formula")


def _influence_is_bounded(evidence: Evidence, system: str) -> Outcome:
    """Check that moving an outlier further out adds under 1% to its influence on any moment.

    The influence of a point on a statistic of n values is n + 1 times the change that adding the
    point makes. `system` is "phi" or "delta".
    """
    names = [f"{system}{order}" for order in (2, 3, 4)]
    sample = draw_samples(evidence.scenario("norm", _SAMPLE_SIZE), 1)
    # Two copies of the sample: a point at 10³ is added to the first, and at 10⁹ to the second.
    with_outlier = np.column_stack([sample.repeat(2, axis=0), [1e3, 1e9]])
    changes = evidence.statistics(with_outlier, names) - evidence.statistics(sample, names)
    near, far = (_SAMPLE_SIZE + 1) * np.abs(changes).T
    cases = dict(zip(map(symbol, names), far <= 1.01 * near, strict=True))
    description = (
        "On the moments of orders 2 to 4 of a normal sample, a point added at 10³ has an influence "
        f"of up to {format_number(near.max(), 3)}, and a point at 10⁹ of up to {far.max():.3g}."
    )
    return Outcome(cases, description, far.max(), quantity="largest influence of a point at 1e9")


_BOUNDED = (
    "The claim holds if a point added to a normal sample at 10⁹ moves the moments of orders 2 to 4 "
    "at most 1% further than a point added at 10³."
)
rule("influence-medad", _BOUNDED)(partial(_influence_is_bounded, system="phi"))
rule("influence-mad", _BOUNDED)(partial(_influence_is_bounded, system="delta"))


@rule(
    "figure3-tau3",
    "The claim holds if, at the normal distribution, a point at 1,000 has over 50 times the "
    "influence on τ₃ of a point at 10.",
)
def _influence_on_tau3_is_unbounded(evidence: Evidence) -> Outcome:
    near, far = influence(norm(), "tau3")([10, 1000])
    growth = far / near
    description = (
        f"A point at 1,000 has {format_number(growth, 3)} times the influence on τ₃ "
        "of a point at 10."
    )
    return Outcome({"τ₃": growth > 50}, description, growth, quantity="factor of growth")


@rule(
    "figure3-jumps",
    "The claim holds if, at the normal distribution, the influence function of ψ₃ is flat over 95% "
    "of the probability or more, and jumps at the median, which divides its two slices.",
)
def _influence_on_psi3_is_a_step_function(evidence: Evidence) -> Outcome:
    """Find the jumps on a grid of quantile levels. The paper does not rule out further jumps."""
    spacing = 0.002
    # The small offset keeps the levels off the simple fractions at which the jumps lie.
    levels = np.arange(1, 1000, 2) / 1000 + 1e-4
    values = influence(norm(), "psi3")(norm.ppf(levels))
    is_jump = np.abs(np.diff(values)) > 1e-9
    jump_levels = (levels[1:] + levels[:-1])[is_jump] / 2
    is_at_median = np.abs(jump_levels - 0.5) < spacing
    is_flat = is_jump.mean() <= 0.05
    cases = {"steps": is_flat and is_at_median.any()}
    listed = join_with_and(f"{level:.2f}" for level in jump_levels) or "none"
    description = (
        f"The influence function of ψ₃ changes only at these quantile levels: {listed}. The paper "
        "mentions only the boundary between the slices, which is at 0.50."
    )
    return Outcome(cases, description, int(np.sum(~is_at_median)), quantity="jumps elsewhere")
