"""Checks the paper's theorems and definitions on examples, which can refute but cannot prove.

The MAD (mean absolute deviation) moments of a population are Δ ("delta"), with ratios Γ ("gamma").
Its MedAD (median absolute deviation) moments are Φ ("phi"), with ratios Ψ ("psi"). Small letters
stand for the sample versions. A moment of order r cuts the distribution into b = r − 1 slices of
equal mass. `paper.toml` states each theorem.
"""

from functools import partial

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.evidence import Evidence, draw_samples
from madmoments.audit.ratios import REPLICATIONS, SAMPLE_SIZE
from madmoments.audit.scale_free_measures import non_normality
from madmoments.audit.verdicts import Decision, Outcome, all_of, exceeds, rule
from madmoments.distributions.table import frozen
from madmoments.moments.population.influence import asymptotic_variance
from madmoments.output.numbers import format_number
from madmoments.report.labels import symbol
from madmoments.study.design import DataGenerator
from madmoments.study.summary.accumulators import Means, ValueWithError

_WITH_MEAN = [
    DataGenerator("uniform", {}),
    DataGenerator("norm", {}),
    DataGenerator("laplace", {}),
    DataGenerator("expon", {}),
    DataGenerator("arcsine", {}),  # U-shaped
    DataGenerator("dweibull", {"c": 20.0}),  # two narrow humps
    DataGenerator("pareto", {"b": 1.1}),  # its mean only just exists
]
_WITHOUT_MEAN = [
    DataGenerator("cauchy", {}),
    DataGenerator("levy", {}),
    DataGenerator("pareto", {"b": 1.0}),
    DataGenerator("pareto", {"b": 0.1}),
]
# Each row is a discrete distribution: a point, a fair coin, a rare event, and three atoms.
_DISCRETE = np.array([[0] * 12, [0, 1] * 6, [0] * 11 + [1], [0, 1, 1, 5] * 3], dtype=float)

_GRID_POINTS = 60_000  # evenly spaced quantiles, which stand for the population
_VARIANCE_TOLERANCE = 0.15  # relative to Theorem 4's variance
_LEAST_FALL_OF_RMSE = 4  # for a sample 100 times as large


@rule("theorem1", "Δ₂ is finite for just those distributions whose mean scipy gives.")
def _mad_moments_exist_with_the_mean(evidence: Evidence) -> Outcome:
    sources = _WITH_MEAN + _WITHOUT_MEAN
    exceptions = 0
    for source in sources:
        has_moment = np.isfinite(evidence.population(source, "delta2"))
        has_mean = np.isfinite(frozen(source.name, source.parameters).mean())
        if has_moment != has_mean:
            exceptions += 1
    description = f"{exceptions} exceptions in {len(sources)} distributions."
    return Outcome({"all": exceptions == 0}, description, exceptions, quantity="exceptions")


@rule("theorem2", "No ratio of order 3 or 4 passes the bound.")
def _mad_ratios_are_bounded(evidence: Evidence) -> Outcome:
    sizes = []
    for source in _WITH_MEAN:
        sizes += [abs(evidence.population(source, name)) for name in ("gamma3", "gamma4")]
    largest = max(sizes)
    cases = {"all": largest <= evidence.printed_bound("theorem2")}
    description = f"The largest of {len(_WITH_MEAN)} distributions is {format_number(largest, 3)}."
    return Outcome(cases, description, largest, quantity="largest |Γ|")


def _is_equivariant(evidence: Evidence, system: str) -> Outcome:
    """Check that every moment follows a rescaling, and that only the first follows a shift.

    `system` is "delta" or "phi".
    """
    factor = 3.7
    shift = -11
    names = [f"{system}{order}" for order in range(1, 7)]
    samples = draw_samples(evidence.scenario("expon", 41), 100)
    expected = factor * evidence.statistics(samples, names)
    expected[0] += shift
    error = np.abs(evidence.statistics(factor * samples + shift, names) - expected).max()
    description = f"The largest discrepancy is {format_number(error, 1)}."
    return Outcome({"all": error < 1e-12}, description, error, quantity="largest discrepancy")


_EQUIVARIANCE = "On 100 samples, orders 1–6 of 3.7x − 11 are as stated, to 10⁻¹²."
rule("theorem3", _EQUIVARIANCE)(partial(_is_equivariant, system="delta"))
rule("theorem7", _EQUIVARIANCE)(partial(_is_equivariant, system="phi"))


def _signed_deviations(distribution: str, order: int, x: Floats) -> Floats:
    """Return (−1)^(a+1)·|x − M|, where a = 0, 1, … is the slice that holds x.

    The median M and the edges of the slices are the population's. Theorem 4's statistic is the
    sample mean of these terms, and its K is their variance.
    """
    population = frozen(distribution, {})
    slice_count = order - 1
    edges = population.ppf(np.arange(1, slice_count) / slice_count)
    signs = (-1) ** (1 + np.searchsorted(edges, x))
    deviations: Floats = np.abs(x - population.median())
    return deviations * signs


def _n_times_variance(n: int, estimates: Floats) -> ValueWithError:
    moments = Means(2)
    moments.add(estimates, estimates**2)
    return moments.estimate(lambda mean, mean_square: n * (mean_square - mean**2))


def _variance_is_near(simulated: ValueWithError, expected: float) -> Decision:
    variance, error = simulated
    relative_difference = abs(variance / expected - 1)
    return exceeds(_VARIANCE_TOLERANCE, (relative_difference, error / expected))


@rule(
    "theorem4",
    "For normal δ₂ and δ₃ and uniform δ₄, n·Var at n = 200 is within 15% of K: for the statistic "
    "that the theorem defines, and for the estimator of §3.1.",
)
def _asymptotic_variance_is_k(evidence: Evidence) -> Outcome:
    """Compare the theorem's variance K with the simulated variance of two statistics.

    The theorem's own statistic knows the population's median and slices. The estimator of §3.1,
    which is the one in use, takes them from the sample, and that can change its variance.
    """
    n = 200
    levels = (np.arange(_GRID_POINTS) + 0.5) / _GRID_POINTS
    cases: dict[str, Decision] = {}
    own_statistic_decisions = []
    estimator_variances = {}
    words = []
    for distribution, order in (("norm", 2), ("uniform", 4), ("norm", 3)):
        name = f"delta{order}"
        k = _signed_deviations(distribution, order, frozen(distribution, {}).ppf(levels)).var()
        samples = draw_samples(evidence.scenario(distribution, n), 2 * REPLICATIONS)

        own_statistic = _signed_deviations(distribution, order, samples).mean(axis=1)
        own_statistic_decisions.append(_variance_is_near(_n_times_variance(n, own_statistic), k))

        variance = _n_times_variance(n, evidence.statistics(samples, [name])[0])
        estimator_variances[name] = variance
        cases[f"§3.1's {symbol(name)}"] = _variance_is_near(variance, k)
        words.append(f"{symbol(name)} {format_number(variance[0], 2)} (K = {format_number(k, 2)})")
    cases["the theorem's own statistic"] = all_of(own_statistic_decisions)
    description = f"The estimator's simulated n·Var: {', '.join(sorted(words))}."
    quantity = "n·Var of §3.1's δ₃ at the normal"
    return Outcome(cases, description, *estimator_variances["delta3"], quantity=quantity)


@rule(
    "theorem4-normal",
    f"On normal samples of {SAMPLE_SIZE}, γ₃ and γ₄ have Q–Q correlations above 0.99; and at "
    "t(1.5), which has a mean, the asymptotic variance of γ₃ is finite.",
)
def _mad_ratios_are_asymptotically_normal(evidence: Evidence) -> Outcome:
    estimates = evidence.ratios(evidence.scenario("norm", SAMPLE_SIZE), REPLICATIONS)
    # Each is log(1 − r) for a Q–Q correlation r, so r > 0.99 where it is below log(0.01).
    non_normalities = [non_normality(estimates[name]) for name in ("gamma3", "gamma4")]
    variance = asymptotic_variance(frozen("t", {"df": 1.5}), "gamma3")
    cases = {
        "the normal": all_of(exceeds(np.log(0.01), each) for each in non_normalities),
        "t(1.5)": np.isfinite(variance),
    }
    least_correlation = 1 - np.exp(max(non_normalities)[0])
    description = (
        f"The least correlation is {least_correlation:.4f}. "
        f"The variance at t(1.5) is {format_number(variance)}."
    )
    return Outcome(cases, description, least_correlation, quantity="least Q–Q correlation")


def _fall_of_rmse(small_sample_errors: Floats, large_sample_errors: Floats) -> ValueWithError:
    """Return the RMSE in small samples over the RMSE in large ones."""
    mses = Means(2)
    mses.add(small_sample_errors**2, large_sample_errors**2)
    return mses.estimate(lambda small, large: (small / large) ** 0.5)


def _is_consistent(evidence: Evidence, distribution: str, system: str) -> Outcome:
    """Check that the errors of a system's moments shrink as n grows. `system` is "delta" or "phi".

    The theorems cover every continuous distribution, so we also try one with a gap at the median.
    There the sample median jumps from side to side of the gap, however large the sample is.
    """
    names = [f"{system}{order}" for order in (1, 2, 3, 4)]
    source = DataGenerator(distribution, {})
    truths = np.array([[evidence.population(source, name)] for name in names])
    replications = 200
    errors = []  # for each n, a matrix with a row for each moment
    errors_with_gap = []
    for n in (51, 5101):
        samples = draw_samples(evidence.scenario(distribution, n), replications)
        errors.append(evidence.statistics(samples, names) - truths)
        uniform = draw_samples(evidence.scenario("uniform", n), replications) * 2 - 1
        with_gap = uniform + np.sign(uniform)  # uniform on (−2, −1) and (1, 2)
        # By symmetry the true third moment is 0, so each estimate is its own error.
        errors_with_gap.append(evidence.statistics(with_gap, [f"{system}3"])[0])

    falls = [_fall_of_rmse(small, large) for small, large in zip(*errors, strict=True)]
    fall_with_gap = _fall_of_rmse(*errors_with_gap)
    cases = {
        "a density without gaps": all_of(exceeds(fall, _LEAST_FALL_OF_RMSE) for fall in falls),
        "a gap at the median": exceeds(fall_with_gap, _LEAST_FALL_OF_RMSE),
    }
    description = (
        f"The RMSE falls {min(falls)[0]:.1f} times or more; "
        f"with the gap, {fall_with_gap[0]:.1f} times."
    )
    return Outcome(cases, description, *min(falls), quantity="least factor by which the RMSE falls")


_CONSISTENCY = (
    "From n = 51 to 5,101 the RMSE falls over 4 times (√n gives 10): for orders 1–4 of the {}, and "
    "for order 3 of the uniform on (−2, −1) and (1, 2)."
)
rule("theorem5", _CONSISTENCY.format("exponential"))(
    partial(_is_consistent, distribution="expon", system="delta")
)
rule("theorem8", _CONSISTENCY.format("Cauchy"))(
    partial(_is_consistent, distribution="cauchy", system="phi")
)


@rule(
    "theorem6",
    "Φ₁ to Φ₆ are finite for distributions with no mean, and for discrete ones. An atom is shared "
    "between slices, so that each has the mass 1/b that the proof assumes.",
)
def _medad_moments_always_exist(evidence: Evidence) -> Outcome:
    names = [f"phi{order}" for order in range(1, 7)]
    of_heavy_tails = []
    for source in _WITHOUT_MEAN:
        of_heavy_tails += [evidence.population(source, name) for name in names]
    of_atoms = evidence.statistics(_DISCRETE, names).ravel()
    cases = {"heavy tails": np.isfinite(of_heavy_tails).all(), "atoms": np.isfinite(of_atoms).all()}
    is_finite = np.isfinite([*of_heavy_tails, *of_atoms])
    description = (
        f"{is_finite.sum()} of the {is_finite.size} moments tried are finite, for "
        "distributions with no mean and for discrete ones."
    )
    return Outcome(cases, description, np.sum(~is_finite), quantity="exceptions")


@rule("slice-median", "Read literally, it gives the uniform the recipe's Φ₄, within 5%.")
def _literal_definition_matches_the_recipe(evidence: Evidence) -> Outcome:
    """Compare the paper's two accounts of what a slice contributes to a MedAD moment.

    Its definition takes the median of |X − M| times the slice's indicator, over the whole
    distribution. Its recipe in §4, which this package follows, takes the median within the slice.
    """
    points_per_slice = 1000
    slice_signs = np.array([-1, 1, -1])
    distances = np.abs(np.linspace(-0.5, 0.5, 3 * points_per_slice))
    indicators = np.eye(3).repeat(points_per_slice, axis=1)  # a row for each slice
    literal = np.median(distances * indicators, axis=1) @ slice_signs
    recipe = evidence.population(DataGenerator("uniform", {}), "phi4")
    cases = {"Φ₄": abs(literal - recipe) <= 0.05 * abs(recipe)}
    description = f"It gives {format_number(literal)}, and the recipe {format_number(recipe)}."
    return Outcome(cases, description, literal, quantity="literal Φ₄ of the standard uniform")


def _can_be_zero_or_positive(evidence: Evidence, name: str) -> Outcome:
    """Look for a distribution whose ratio of order 4 reaches zero, as the paper supposes it can."""
    largest = max(evidence.population(source, name) for source in _WITH_MEAN)
    cases = {name: largest >= evidence.printed_bound(f"{name}-positive")}
    description = f"The largest of {len(_WITH_MEAN)} distributions is {format_number(largest, 3)}."
    return Outcome(cases, description, largest, quantity=f"largest {symbol(name, population=True)}")


_REACHES_ZERO = "Some distribution reaches it; U-shaped and two-humped are tried."
rule("gamma4-positive", _REACHES_ZERO)(partial(_can_be_zero_or_positive, name="gamma4"))
rule("psi4-positive", _REACHES_ZERO)(partial(_can_be_zero_or_positive, name="psi4"))


@rule("psi-unbounded", "Ψ₃ of a Pareto passes 1,000 as its shape falls to 0.1.")
def _medad_ratios_are_unbounded(evidence: Evidence) -> Outcome:
    psi3 = evidence.population(DataGenerator("pareto", {"b": 0.1}), "psi3")
    description = f"It reaches {format_number(psi3)}."
    return Outcome({"Ψ₃": psi3 > 1000}, description, psi3, quantity="Ψ₃ at shape 0.1")
