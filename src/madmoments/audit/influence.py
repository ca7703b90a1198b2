"""Checks of §5.3 and Figure 3, at the standard normal distribution."""

from functools import partial

import numpy as np
from scipy.stats import norm

from madmoments.audit.results import Results, simulated
from madmoments.audit.theorems import REPLICATIONS, N, scaled_variance
from madmoments.audit.verdicts import Outcome, Statements, verdict
from madmoments.moments.influence import asymptotic_variance, influence
from madmoments.moments.robustness import sensitivity_curve
from madmoments.moments.slices import slices
from madmoments.moments.sorted import Floats
from madmoments.output.numbers import number
from madmoments.report.labels import symbol
from madmoments.study.simulation.streams import first_samples

STATEMENTS = Statements()
check = STATEMENTS.check


@check("influence-median", "It is within 0.1% of the change that a point mass of 1e−6 makes.")
def _median(results: Results) -> Outcome:
    mass = 1e-6
    derivative = norm.ppf(0.5 / (1 - mass)) / mass  # for a point above the median
    formula = 0.5 / norm.pdf(0)
    evidence = f"The formula gives {number(formula)}."
    holds = abs(derivative / formula - 1) < 1e-3
    return Outcome(verdict([holds]), derivative, np.nan, "numerical derivative", evidence)


@check("influence-formula", "At the normal and order 4, its mean is within 0.001 of zero.")
def _printed_formula(results: Results) -> Outcome:
    levels = (np.arange(60_000) + 0.5) / 60_000
    z, mean = norm.ppf(levels), 0.0
    # The formula's other term is a multiple of the median's influence, whose mean is zero.
    for piece in slices(4):
        inside = (piece.low < levels) & (levels <= piece.high)
        theta = np.median(np.abs(z[inside]))
        density = norm.pdf(theta) * (1 if piece.side else 2)
        mean += piece.sign * np.mean(0.5 - (np.abs(z) * inside <= theta)) / density
    holds = abs(mean - results.printed("influence-formula")) < 1e-3
    evidence = "Its indicator also counts every point outside the slice."
    return Outcome(verdict([holds]), mean, np.nan, "its mean", evidence)


@check("influence-variance", f"Checked: n·Var(φ₄) at n = {N} is within 15% of it, at the normal.")
def _variance(results: Results) -> Outcome:
    seen, error = scaled_variance(simulated(results.scenario("norm", N), REPLICATIONS, "phi4")[0])
    theory = asymptotic_variance(norm(), "phi4")
    evidence = f"The corrected influence function gives {number(theory)}."
    return Outcome(verdict([abs(seen / theory - 1) < 0.15]), seen, error, "n·Var(φ₄)", evidence)


def _bounded(stem: str, results: Results) -> Outcome:
    sample = next(first_samples(results.scenario("norm", N), 1))[0]
    names = [f"{stem}{order}" for order in (2, 3, 4)]
    near, far = np.abs([sensitivity_curve(sample, name, [1e3, 1e9]) for name in names]).T
    quantity = f"largest influence on {symbol(names[0])} to {symbol(names[-1])} of a point at 1e9"
    evidence = f"At 1e3 it is {number(near.max())}."
    return Outcome(verdict(far <= 1.01 * near), far.max(), np.nan, quantity, evidence)


_BOUNDED = "On orders 2–4 of a normal sample, a point added at 1e9 has no more effect than at 1e3."
check("influence-medad", _BOUNDED)(partial(_bounded, "phi"))
check("influence-mad", _BOUNDED)(partial(_bounded, "delta"))


@check("figure3-tau3", "From z = 10 to 1,000 the influence function grows more than 50 times.")
def _tau3(results: Results) -> Outcome:
    near, far = influence(norm(), "tau3")([10, 1000])
    return Outcome(verdict([far / near > 50]), far / near, quantity="factor of growth")


def _jumps_of_psi3() -> Floats:
    z = np.linspace(-50, 50, 100_000)
    return ((z[1:] + z[:-1]) / 2)[np.abs(np.diff(influence(norm(), "psi3")(z))) > 1e-9]


@check("figure3-psi3", "On 100,000 points from −50 to 50 it changes value, but at most 10 times.")
def _steps(results: Results) -> Outcome:
    count = len(_jumps_of_psi3())
    return Outcome(verdict([0 < count <= 10]), count, quantity="jumps")


@check("figure3-jumps", "Every jump is at the median, the only boundary between two slices.")
def _places(results: Results) -> Outcome:
    levels = norm.cdf(_jumps_of_psi3())
    at_boundary = np.abs(levels - 0.5) < 1e-3
    evidence = f"It jumps at the quantiles {', '.join(number(level, 2) for level in levels)}."
    return Outcome(verdict(at_boundary), np.sum(~at_boundary), np.nan, "jumps elsewhere", evidence)
