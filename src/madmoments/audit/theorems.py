"""Numerical checks of the theorems and definitions. A check can refute, but it proves nothing."""

from functools import partial
from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.evidence import Evidence, samples
from madmoments.audit.ratios import REPLICATIONS, N
from madmoments.audit.scale_free_measures import non_normality
from madmoments.audit.verdicts import Outcome, Truth, all_of, exceeds, rule
from madmoments.distributions.table import frozen
from madmoments.moments.population.influence import asymptotic_variance
from madmoments.output.numbers import format_number
from madmoments.report.labels import symbol
from madmoments.study.design import DataGenerator
from madmoments.study.summary.accumulators import Means, ValueWithError

_WITH_MEAN = [
    DataGenerator(name, {}) for name in ("uniform", "norm", "laplace", "expon", "arcsine")
]
_WITH_MEAN += [DataGenerator("dweibull", {"c": 20.0}), DataGenerator("pareto", {"b": 1.1})]
_WITHOUT_MEAN = [DataGenerator("cauchy", {}), DataGenerator("levy", {})]
_WITHOUT_MEAN += [DataGenerator("pareto", {"b": b}) for b in (1.0, 0.1)]
# Each row is a discrete distribution: a point, a fair coin, a rare event, and three atoms.
_DISCRETE = np.array([[0] * 12, [0, 1] * 6, [0] * 11 + [1], [0, 1, 1, 5] * 3], dtype=float)


@rule("theorem1", "Δ₂ is finite for just those distributions whose mean scipy gives.")
def _existence(results: Evidence) -> Outcome:
    sources = _WITH_MEAN + _WITHOUT_MEAN
    wrong = sum(
        np.isfinite(results.population(each, "delta2"))
        != np.isfinite(frozen(each.name, each.parameters).mean())
        for each in sources
    )
    evidence = f"{wrong} exceptions in {len(sources)} distributions."
    return Outcome({"all": not wrong}, evidence, wrong, np.nan, "exceptions")


@rule("theorem2", "No ratio of order 3 or 4 passes the bound.")
def _bound(results: Evidence) -> Outcome:
    largest = max(abs(results.population(s, k)) for s in _WITH_MEAN for k in ("gamma3", "gamma4"))
    evidence = f"The largest of {len(_WITH_MEAN)} distributions is {format_number(largest, 3)}."
    cases = {"all": largest <= results.printed("theorem2")}
    return Outcome(cases, evidence, largest, np.nan, "largest |Γ|")


def _equivariance(stem: str, results: Evidence) -> Outcome:
    x, names = samples(results.scenario("expon", 41), 100), [f"{stem}{r}" for r in range(1, 7)]
    expected = 3.7 * results.statistics(x, names)
    expected[0] -= 11
    error = np.abs(results.statistics(3.7 * x - 11, names) - expected).max()
    evidence = f"The largest discrepancy is {format_number(error, 1)}."
    return Outcome({"all": error < 1e-12}, evidence, error, np.nan, "largest discrepancy")


_EQUIVARIANCE = "On 100 samples, orders 1–6 of 3.7x − 11 are as stated, to 10⁻¹²."
rule("theorem3", _EQUIVARIANCE)(partial(_equivariance, "delta"))
rule("theorem7", _EQUIVARIANCE)(partial(_equivariance, "phi"))


def _terms(name: str, order: int, x: Floats) -> Floats:
    """Σ (−1)^(a+1) h_a(x): Theorem 4's statistic is its mean, and K its variance."""
    dist = frozen(name, {})
    signs = (-1) ** (1 + np.searchsorted(dist.ppf(np.arange(1, order - 1) / (order - 1)), x))
    return signs * np.abs(x - dist.median())


def _scaled_variance(n: int, estimates: Floats) -> ValueWithError:
    sums = Means(2)
    sums.add(estimates, estimates**2)
    return sums.estimate(lambda mean, square: n * (square - mean**2))


def _is_near(found: ValueWithError, expected: float) -> Truth:
    return exceeds(0.15, (abs(found[0] / expected - 1), found[1] / expected))


@rule(
    "theorem4",
    "For normal δ₂ and δ₃ and uniform δ₄, n·Var at n = 200 is within 15% of K: for the statistic "
    "that the theorem defines, and for the estimator of §3.1.",
)
def _variance_k(results: Evidence) -> Outcome:
    as_defined, cases, words = [], {}, []
    for name, order in (("norm", 2), ("uniform", 4), ("norm", 3)):
        statistic, x = f"delta{order}", samples(results.scenario(name, 200), 2 * REPLICATIONS)
        k = _terms(name, order, frozen(name, {}).ppf((np.arange(60_000) + 0.5) / 60_000)).var()
        defined = _scaled_variance(200, _terms(name, order, x).mean(axis=1))
        estimated = _scaled_variance(200, results.statistics(x, [statistic])[0])
        as_defined.append(_is_near(defined, k))
        cases[f"§3.1's {symbol(statistic)}"] = _is_near(estimated, k)
        words.append(
            f"{symbol(statistic)} {format_number(estimated[0], 2)} (K = {format_number(k, 2)})"
        )
    cases["the theorem's own statistic"] = all_of(as_defined)
    evidence = f"The estimator's simulated n·Var: {', '.join(sorted(words))}."
    return Outcome(cases, evidence, *estimated, "n·Var of §3.1's δ₃ at the normal")


@rule(
    "theorem4-normal",
    f"On normal samples of {N}, γ₃ and γ₄ have Q–Q correlations above 0.99; and at t(1.5), which "
    "has a mean, the asymptotic variance of γ₃ is finite.",
)
def _normality(results: Evidence) -> Outcome:
    ratios = results.ratios(results.scenario("norm", N), REPLICATIONS)
    logs = [non_normality(ratios[name]) for name in ("gamma3", "gamma4")]
    variance = asymptotic_variance(frozen("t", {"df": 1.5}), "gamma3")
    cases = {"the normal": all_of(exceeds(np.log(0.01), each) for each in logs)}
    least = 1 - np.exp(max(logs)[0])
    evidence = f"The least correlation is {least:.4f}. The variance at t(1.5) is {format_number(variance)}."
    cases["t(1.5)"] = np.isfinite(variance)
    return Outcome(cases, evidence, least, np.nan, "least Q–Q correlation")


def _fall_of_rmse(small: Floats, large: Floats) -> ValueWithError:
    sums = Means(2)
    sums.add(small**2, large**2)
    return sums.estimate(lambda top, bottom: (top / bottom) ** 0.5)


def _consistency(name: str, stem: str, results: Evidence) -> Outcome:
    names = [f"{stem}{order}" for order in (1, 2, 3, 4)]
    truth = np.array([[results.population(DataGenerator(name, {}), each)] for each in names])
    errors, errors_with_gap = [], []
    for n in (51, 5101):
        errors.append(results.statistics(samples(results.scenario(name, n), 200), names) - truth)
        x = samples(results.scenario("uniform", n), 200) * 2 - 1
        errors_with_gap.append(results.statistics(x + np.sign(x), names[2:3])[0])
    falls, with_gap = list(map(_fall_of_rmse, *errors)), _fall_of_rmse(*errors_with_gap)
    cases = {"a density without gaps": all_of(exceeds(each, 4) for each in falls)}
    cases["a gap at the median"] = exceeds(with_gap, 4)
    evidence = (
        f"The RMSE falls {min(falls)[0]:.1f} times or more; with the gap, {with_gap[0]:.1f} times."
    )
    return Outcome(cases, evidence, *min(falls), "least factor by which the RMSE falls")


_CONSISTENCY = (
    "From n = 51 to 5,101 the RMSE falls over 4 times (√n gives 10): for orders 1–4 of the {}, and "
    "for order 3 of the uniform on (−2, −1) and (1, 2)."
)
rule("theorem5", _CONSISTENCY.format("exponential"))(partial(_consistency, "expon", "delta"))
rule("theorem8", _CONSISTENCY.format("Cauchy"))(partial(_consistency, "cauchy", "phi"))


@rule(
    "theorem6",
    "Φ₁ to Φ₆ are finite for distributions with no mean, and for discrete ones. An atom is shared "
    "between slices, so that each has the mass 1/b that the proof assumes.",
)
def _finite(results: Evidence) -> Outcome:
    names = [f"phi{order}" for order in range(1, 7)]
    values: dict[str, Any] = {
        "heavy tails": [results.population(each, name) for each in _WITHOUT_MEAN for name in names],
        "atoms": results.statistics(_DISCRETE, names).ravel(),
    }
    is_finite = np.isfinite(np.concatenate(list(values.values())))
    cases = {name: np.isfinite(each).all() for name, each in values.items()}
    evidence = f"{is_finite.sum()} of the {is_finite.size} moments tried are finite, for "
    evidence += "distributions with no mean and for discrete ones."
    return Outcome(cases, evidence, np.sum(~is_finite), np.nan, "exceptions")


@rule("slice-median", "Read literally, it gives the uniform the recipe's Φ₄, within 5%.")
def _product_with_indicator(results: Evidence) -> Outcome:
    distances = np.abs(np.linspace(-0.5, 0.5, 3000))
    inside = np.arange(3000) // 1000 == np.arange(3)[:, None]
    literal = np.median(distances * inside, axis=1) @ np.array([-1, 1, -1])
    recipe = results.population(DataGenerator("uniform", {}), "phi4")
    evidence = f"It gives {format_number(literal)}, and the recipe {format_number(recipe)}."
    cases = {"Φ₄": abs(literal - recipe) <= 0.05 * abs(recipe)}
    return Outcome(cases, evidence, literal, np.nan, "literal Φ₄ of the standard uniform")


def _can_be_positive(name: str, results: Evidence) -> Outcome:
    largest = max(results.population(each, name) for each in _WITH_MEAN)
    evidence = f"The largest of {len(_WITH_MEAN)} distributions is {format_number(largest, 3)}."
    cases = {name: largest >= results.printed(f"{name}-positive")}
    return Outcome(cases, evidence, largest, np.nan, f"largest {symbol(name, population=True)}")


for _name in ("gamma4", "psi4"):
    rule(f"{_name}-positive", "Some distribution reaches it; U-shaped and two-humped are tried.")(
        partial(_can_be_positive, _name)
    )


@rule("psi-unbounded", "Ψ₃ of a Pareto passes 1,000 as its shape falls to 0.1.")
def _unbounded(results: Evidence) -> Outcome:
    value = results.population(DataGenerator("pareto", {"b": 0.1}), "psi3")
    evidence = f"It reaches {format_number(value)}."
    return Outcome({"Ψ₃": value > 1000}, evidence, value, np.nan, "Ψ₃ at shape 0.1")
