"""Checks of breakdown, influence and Figure 3, at the standard normal distribution."""

from fractions import Fraction
from functools import partial

import numpy as np
from scipy.stats import norm

from madmoments.audit.evidence import Evidence, samples
from madmoments.audit.verdicts import Outcome, rule
from madmoments.moments.population.influence import influence
from madmoments.moments.robustness import breakdown_point
from madmoments.moments.statistics.slices import slices
from madmoments.output.numbers import format_number
from madmoments.report.labels import join_with_and, symbol

_N = 240


@rule("breakdown", f"Replacing points among {_N} breaks φ₁ to φ₅ within one point of that share.")
def _breakdown(results: Evidence) -> Outcome:
    sample, printed = samples(results.scenario("norm", _N), 1)[0], results.paper["breakdown"]
    counts = {name: round(breakdown_point(sample, name) * _N) for name in printed}
    cases = {symbol(k): abs(count - Fraction(printed[k]) * _N) <= 1 for k, count in counts.items()}
    evidence = (
        f"They break at {join_with_and(f'{symbol(k)} {count}' for k, count in counts.items())}"
    )
    least = min(counts.values()) / _N
    return Outcome(cases, f"{evidence} points.", least, np.nan, "least breakdown point")


@rule("influence-formula", "At the normal and order 4, its mean is within 0.001 of zero.")
def _printed_formula(results: Evidence) -> Outcome:
    levels = (np.arange(60_000) + 0.5) / 60_000
    z, mean = norm.ppf(levels), 0.0
    # The formula's other term is a multiple of the median's influence, whose mean is zero.
    for piece in slices(4):
        inside = (piece.low < levels) & (levels <= piece.high)
        theta = np.median(np.abs(z[inside]))
        density = norm.pdf(theta) * (1 if piece.side else 2)
        mean += piece.sign * np.mean(0.5 - (np.abs(z) * inside <= theta)) / density
    evidence = f"Its mean is {format_number(mean, 3)}."
    return Outcome({"order 4": abs(mean) < 1e-3}, evidence, mean, np.nan, "its mean")


def _bounded(stem: str, results: Evidence) -> Outcome:
    sample = samples(results.scenario("norm", _N), 1)
    names = [f"{stem}{order}" for order in (2, 3, 4)]
    after = results.statistics(np.c_[sample.repeat(2, axis=0), [1e3, 1e9]], names)
    near, far = (_N + 1) * np.abs(after - results.statistics(sample, names)).T
    cases = dict(zip(map(symbol, names), far <= 1.01 * near, strict=True))
    evidence = f"A point at 10³ has an influence of up to {format_number(near.max(), 3)}, "
    evidence += f"and one at 10⁹ of {far.max():.3g}."
    return Outcome(cases, evidence, far.max(), np.nan, "largest influence of a point at 1e9")


_BOUNDED = "On orders 2–4 of a normal sample, a point added at 10⁹ has no more effect than at 10³."
rule("influence-medad", _BOUNDED)(partial(_bounded, "phi"))
rule("influence-mad", _BOUNDED)(partial(_bounded, "delta"))


@rule("figure3-tau3", "From z = 10 to 1,000 the influence function grows more than 50 times.")
def _tau3(results: Evidence) -> Outcome:
    near, far = influence(norm(), "tau3")([10, 1000])
    evidence = f"It grows {format_number(far / near, 3)} times."
    return Outcome({"τ₃": far / near > 50}, evidence, far / near, np.nan, "factor of growth")


@rule("figure3-jumps", "The influence function changes only at the median, between the two slices.")
def _jumps(results: Evidence) -> Outcome:
    levels = np.arange(1, 1000, 2) / 1000 + 1e-4
    changes = np.abs(np.diff(influence(norm(), "psi3")(norm.ppf(levels)))) > 1e-9
    places = (levels[1:] + levels[:-1])[changes] / 2
    is_boundary = np.abs(places - 0.5) < 2e-3
    words = [f"{place:.2f}" for place in places]
    evidence = f"It changes at the quantiles {join_with_and(words)}."
    cases = dict(zip(words, is_boundary, strict=True))
    return Outcome(cases, evidence, np.sum(~is_boundary), np.nan, "jumps elsewhere")
