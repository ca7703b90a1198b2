"""Numerical checks of the theorems and definitions. A check can refute, but it proves nothing."""

from functools import cache, partial
from itertools import pairwise

import numpy as np

from madmoments.audit.results import Results, qq_correlation, simulated
from madmoments.audit.verdicts import Outcome, Statements, verdict
from madmoments.moments.catalogue import frozen
from madmoments.moments.influence import asymptotic_variance
from madmoments.moments.law import Law
from madmoments.moments.sample import mad_moment, medad_moment
from madmoments.moments.sorted import Floats
from madmoments.moments.systems import NAMES
from madmoments.output.numbers import number, with_error
from madmoments.report.labels import symbol
from madmoments.study.design import Source
from madmoments.study.summary.accumulators import Means, Value
from madmoments.study.summary.truth import population_value

STATEMENTS = Statements()
check = STATEMENTS.check

N, REPLICATIONS = 500, 3000
_LIGHT_TO_HEAVY = [Source(name, {}) for name in ("uniform", "norm", "logistic", "laplace")]
_RIGHT_SKEWED = [Source("expon", {}), Source("pareto", {"b": 3.0})]
_U_SHAPED = [Source("arcsine", {}), Source("dweibull", {"c": 20.0})]
_WITH_MEAN = [*_LIGHT_TO_HEAVY, *_RIGHT_SKEWED, *_U_SHAPED, Source("pareto", {"b": 1.1})]
_WITHOUT_MEAN = [Source("cauchy", {}), Source("levy", {})]
_WITHOUT_MEAN += [Source("pareto", {"b": b}) for b in (1.0, 0.1)]
_value = population_value


@check("theorem1", "Checked: Δ₂ is finite for just those distributions whose mean scipy gives.")
def _existence(results: Results) -> Outcome:
    sources = _WITH_MEAN + _WITHOUT_MEAN
    wrong = sum(
        np.isfinite(_value(each, "delta2"))
        != np.isfinite(frozen(each.name, each.parameters).mean())
        for each in sources
    )
    return Outcome(
        verdict([not wrong]), wrong, quantity=f"exceptions in {len(sources)} distributions"
    )


@check("theorem2", "Checked: no ratio of order 3 or 4 passes the bound.")
def _bound(results: Results) -> Outcome:
    largest = max(abs(_value(each, name)) for each in _WITH_MEAN for name in ("gamma3", "gamma4"))
    holds = largest <= results.printed("theorem2")
    return Outcome(
        verdict([holds]), largest, quantity=f"largest |Γ| of {len(_WITH_MEAN)} distributions"
    )


def _equivariance(system: str, results: Results) -> Outcome:
    moment = {"mad": mad_moment, "medad": medad_moment}[system]
    samples, orders = np.random.default_rng(results.seed).exponential(size=(41, 100)), range(1, 7)
    expected = 3.7 * moment(samples, orders, standardize=False)
    expected[0] -= 11
    error = np.abs(moment(3.7 * samples - 11, orders, standardize=False) - expected).max()
    return Outcome(verdict([error < 1e-12]), error, quantity="largest discrepancy")


_EQUIVARIANCE = "Checked: on 100 samples, orders 1–6 of 3.7x − 11 are as stated, to 1e−12."
check("theorem3", _EQUIVARIANCE)(partial(_equivariance, "mad"))
check("theorem7", _EQUIVARIANCE)(partial(_equivariance, "medad"))


@cache
def _deltas(results: Results, name: str) -> Floats:
    return simulated(results.scenario(name, N), REPLICATIONS, "delta2", "delta3", "delta4")


def scaled_variance(estimates: Floats) -> Value:
    sums = Means(2)
    sums.add(estimates, estimates**2)
    return sums.estimate(lambda mean, square: N * (square - mean**2))


@check(
    "theorem4-normal",
    f"Checked: on normal samples of {N}, δ₂ to δ₄ have Q–Q correlations above 0.99; and the "
    "asymptotic variance is finite at t(2), where the moments themselves are.",
)
def _normality(results: Results) -> Outcome:
    least = qq_correlation(_deltas(results, "norm")).min()
    variance = asymptotic_variance(frozen("t", {"df": 2}), "delta2")
    evidence = f"At t(2) the asymptotic variance of δ₂ is {number(variance)}."
    parts = [least > 0.99, np.isfinite(variance)]
    return Outcome(verdict(parts), least, quantity="least Q–Q correlation", evidence=evidence)


def _variance_k(name: str, order: int, results: Results) -> Outcome:
    """K is the variance of the signed |X − M|, as if the median and the slices were known."""
    dist = frozen(name, {})
    law = Law(dist)
    mean = NAMES[f"delta{order}"].of_law(law)
    k = (law.expect(lambda z, _: z**2, 2) - mean**2) * law.unit**2
    true = asymptotic_variance(dist, f"delta{order}")
    seen = with_error(*scaled_variance(_deltas(results, name)[order - 2]))
    evidence = f"K = {number(k)}. Simulation at n = {N} gives {seen}."
    return Outcome(verdict([abs(k / true - 1) < 1e-3]), true, np.nan, "E[IF²]", evidence)


for _name, _order in (("norm", 2), ("norm", 3), ("uniform", 4)):
    check(
        f"theorem4-delta{_order}",
        "Checked: K is within 0.1% of the variance of the statistic of §3.1, which estimates the "
        "median and the slices.",
    )(partial(_variance_k, _name, _order))


def _consistency(name: str, stem: str, results: Results) -> Outcome:
    names = [f"{stem}{order}" for order in (1, 2, 3, 4)]
    truth = np.array([[_value(Source(name, {}), each)] for each in names])
    small, large = (
        np.sqrt(((simulated(results.scenario(name, n), 30, *names) - truth) ** 2).mean(axis=1))
        for n in (100, 40_000)
    )
    fall = (small / large).min()
    return Outcome(verdict([fall > 7]), fall, quantity="least factor by which the RMSE falls")


_CONSISTENCY = (
    "Checked on {} data: from n = 100 to 40,000 the RMSE of orders 1–4 falls at least 7 times. "
    "A rate of √n gives 20."
)
check("theorem5", _CONSISTENCY.format("exponential"))(partial(_consistency, "expon", "delta"))
check("theorem8", _CONSISTENCY.format("Cauchy"))(partial(_consistency, "cauchy", "phi"))


@check(
    "consistency-gap",
    "Checked: with half the mass on (0, 1) and half on (2, 3), the median's SD falls below 0.1.",
)
def _gap(results: Results) -> Outcome:
    samples = 2 * np.random.default_rng(results.seed).random((10_001, 60))
    spread = medad_moment(samples + (samples > 1), 1).std()
    evidence = "The theorems need each quantile that they use to be unique."
    return Outcome(verdict([spread < 0.1]), spread, np.nan, "SD at n = 10,001", evidence)


@check("theorem6", "Checked: Φ₁ to Φ₆ are finite for distributions with no mean.")
def _finite(results: Results) -> Outcome:
    values = [_value(each, f"phi{order}") for each in _WITHOUT_MEAN for order in range(1, 7)]
    wrong = int(np.count_nonzero(~np.isfinite(values)))
    return Outcome(verdict([not wrong]), wrong, quantity=f"exceptions in {len(values)} moments")


@check("slice-median", "Read literally, it gives the Φ₄ of the paper's own recipe, within 5%.")
def _product_with_indicator(results: Results) -> Outcome:
    distances = np.abs(np.linspace(-0.5, 0.5, 3000))
    inside = np.arange(3000) // 1000 == np.arange(3)[:, None]
    literal = np.median(distances * inside, axis=1) @ np.array([-1, 1, -1])
    recipe = _value(Source("uniform", {}), "phi4")
    evidence = f"The recipe, which takes the median within each slice, gives {number(recipe)}."
    quantity = "literal Φ₄ of the standard uniform"
    return Outcome(verdict([abs(literal / recipe - 1) < 0.05]), literal, np.nan, quantity, evidence)


@check("gamma3-sign", "Checked on the exponential, a Pareto, and the left-skewed Gumbel.")
def _sign_of_skew(results: Results) -> Outcome:
    right = [_value(each, "gamma3") for each in _RIGHT_SKEWED]
    left = _value(Source("gumbel_l", {}), "gamma3")
    evidence = f"For the left-skewed Gumbel it is {number(left)}."
    parts = [min(right) > 0, left < 0]
    return Outcome(verdict(parts), min(right), np.nan, "least Γ₃ with right skew", evidence)


@check("gamma4-order", "Γ₄ falls at each step: uniform, normal, logistic, Laplace.")
def _order_of_tails(results: Results) -> Outcome:
    falls = [a - b for a, b in pairwise(_value(each, "gamma4") for each in _LIGHT_TO_HEAVY)]
    return Outcome(verdict(fall > 0 for fall in falls), min(falls), quantity="smallest fall")


def _can_be_positive(name: str, results: Results) -> Outcome:
    largest = max(_value(each, name) for each in _WITH_MEAN)
    quantity = f"largest {symbol(name, population=True)} of {len(_WITH_MEAN)} distributions"
    evidence = "Each point of the middle slice is nearer the median than the outer slice beside it."
    holds = largest >= results.printed(f"{name}-positive")
    return Outcome(verdict([holds]), largest, np.nan, quantity, evidence)


for _name in ("gamma4", "psi4"):
    check(
        f"{_name}-positive",
        "Some distribution reaches it, with U-shaped and two-humped ones tried.",
    )(partial(_can_be_positive, _name))


@check("psi-unbounded", "Checked: Ψ₃ of a Pareto passes 1,000 as its shape falls to 0.1.")
def _unbounded(results: Results) -> Outcome:
    value = _value(Source("pareto", {"b": 0.1}), "psi3")
    return Outcome(verdict([value > 1000]), value, quantity="Ψ₃ at shape 0.1")
