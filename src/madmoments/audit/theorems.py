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
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import DataGenerator
from madmoments.study.simulation.streams import first_samples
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
_VARIANCE_TOLERANCE = 0.15  # relative to the asymptotic variance
_LARGE_SAMPLE = 1000  # the size at which MedAD moments should be near their normal limit
_LEAST_FALL_OF_RMSE = 4  # for a sample 100 times as large


@rule(
    "theorem1",
    "The claim holds if the mean absolute deviation Δ₂ is finite for exactly those of our example "
    "distributions that have a finite mean.",
)
def _mad_moments_exist_with_the_mean(evidence: Evidence) -> Outcome:
    sources = _WITH_MEAN + _WITHOUT_MEAN
    exceptions = 0
    for source in sources:
        has_moment = np.isfinite(evidence.population(source, "delta2"))
        has_mean = np.isfinite(frozen(source.name, source.parameters).mean())
        if has_moment != has_mean:
            exceptions += 1
    description = (
        f"The theorem fails for {exceptions} of the {len(sources)} distributions that we tried."
    )
    return Outcome({"all": exceptions == 0}, description, exceptions, quantity="exceptions")


@rule(
    "theorem2",
    "The claim holds if no example distribution has a MAD ratio Γ₃ or Γ₄ beyond the bound.",
)
def _mad_ratios_are_bounded(evidence: Evidence) -> Outcome:
    sizes = []
    for source in _WITH_MEAN:
        sizes += [abs(evidence.population(source, name)) for name in ("gamma3", "gamma4")]
    largest = max(sizes)
    cases = {"all": largest <= evidence.printed_bound("theorem2")}
    description = (
        f"Among {len(_WITH_MEAN)} distributions, the largest absolute value of Γ₃ or Γ₄ is "
        f"{format_number(largest, 3)}."
    )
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
    description = (
        "After a shift and a rescaling of the data, the moments differ from what the theorem gives "
        f"by at most {format_number(error, 1)}."
    )
    return Outcome({"all": error < 1e-12}, description, error, quantity="largest discrepancy")


_EQUIVARIANCE = (
    "The claim holds if, for each of 100 samples x, the first six moments of 3.7x − 11 are what "
    "the theorem gives, to within 10⁻¹²."
)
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
    "The claim holds if n times the simulated variance at n = 200 is within 15% of K, both for the "
    "statistic that the theorem defines and for the estimator of §3.1. We try the sample MAD "
    "moments δ₂ and δ₃ on normal data, and δ₄ on uniform data.",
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
        cases[f"the estimator {symbol(name)} of §3.1"] = _variance_is_near(variance, k)
        words.append(
            f"{format_number(variance[0], 2)} for {symbol(name)} (where K = {format_number(k, 2)})"
        )
    cases["the theorem's own statistic"] = all_of(own_statistic_decisions)
    description = (
        f"For the estimator of §3.1, n times the simulated variance is {join_with_and(words)}."
    )
    quantity = "n·Var of §3.1's δ₃ at the normal"
    return Outcome(cases, description, *estimator_variances["delta3"], quantity=quantity)


@rule(
    "theorem4-normal",
    f"The claim holds if the MAD ratios γ₃ and γ₄ of normal samples of {SAMPLE_SIZE} have normal "
    "Q–Q correlations above 0.99, and if the asymptotic variance of γ₃ is finite at the t(1.5) "
    "distribution, which has a mean but no variance.",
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
        f"On normal data, γ₃ and γ₄ have normal Q–Q correlations of {least_correlation:.4f} or "
        f"more. At the t(1.5) distribution, γ₃ has the asymptotic "
        f"variance {format_number(variance)}."
    )
    return Outcome(cases, description, least_correlation, quantity="least Q–Q correlation")


@rule(
    "medad-normal",
    f"The claim holds if, in normal and Cauchy samples of {_LARGE_SAMPLE:,}, the MedAD moments φ₂, "
    "φ₃ and φ₄ have normal Q–Q correlations above 0.99, and n times their variance is within 15% "
    "of the mean square of the true influence function.",
)
def _medad_moments_are_asymptotically_normal(evidence: Evidence) -> Outcome:
    """Check the limit of §5.3 with the true influence function. `influence` checks the printed one.

    That section divides by densities, so we try only distributions whose density is positive.
    """
    names = ["phi2", "phi3", "phi4"]
    non_normalities = []
    variance_ratios = []
    variance_decisions = []
    for distribution in ("norm", "cauchy"):
        blocks = first_samples(evidence.scenario(distribution, _LARGE_SAMPLE), 2 * REPLICATIONS)
        all_estimates = np.hstack([evidence.statistics(block, names) for block in blocks])
        for name, estimates in zip(names, all_estimates, strict=True):
            non_normalities.append(non_normality(estimates))
            simulated = _n_times_variance(_LARGE_SAMPLE, estimates)
            limit = float(asymptotic_variance(frozen(distribution, {}), name))
            variance_ratios.append(simulated[0] / limit)
            variance_decisions.append(_variance_is_near(simulated, limit))
    cases = {
        "the normal shape": all_of(exceeds(np.log(0.01), each) for each in non_normalities),
        "the variance": all_of(variance_decisions),
    }
    least_correlation = 1 - np.exp(max(non_normalities)[0])
    description = (
        f"On normal and Cauchy data, φ₂, φ₃ and φ₄ have normal Q–Q correlations of "
        f"{least_correlation:.4f} or more. Their variances are {min(variance_ratios):.2f} to "
        f"{max(variance_ratios):.2f} times what the true influence function gives."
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
        "When the sample grows 100 times, the root mean squared error falls by a factor of "
        f"{min(falls)[0]:.1f} or more. For a distribution with a gap at its median, the factor is "
        f"{fall_with_gap[0]:.1f}."
    )
    return Outcome(cases, description, *min(falls), quantity="least factor by which the RMSE falls")


_CONSISTENCY = (
    "The claim holds if the root mean squared error falls by a factor above 4 from n = 51 to "
    "n = 5,101, where the usual √n rate gives 10. We try the first four moments of the {} "
    "distribution, and the third moment of the uniform distribution on (−2, −1) and (1, 2), which "
    "has a gap at its median."
)
rule("theorem5", _CONSISTENCY.format("exponential"))(
    partial(_is_consistent, distribution="expon", system="delta")
)
rule("theorem8", _CONSISTENCY.format("Cauchy"))(
    partial(_is_consistent, distribution="cauchy", system="phi")
)


@rule(
    "theorem6",
    "The claim holds if the MedAD moments Φ₁ to Φ₆ are finite for distributions with no mean, and "
    "for discrete distributions. We share an atom between neighbouring slices, so that each of the "
    "b slices has the probability 1/b that the proof assumes.",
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
        f"We computed {is_finite.size} MedAD moments of discrete distributions and of "
        f"distributions with no mean, and {is_finite.sum()} of them are finite."
    )
    return Outcome(cases, description, np.sum(~is_finite), quantity="exceptions")


@rule(
    "slice-median",
    "The claim holds if the definition, read literally, gives the uniform distribution the same Φ₄ "
    "as the steps for computing it in §4 do, to within 5%.",
)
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
    description = (
        f"For the standard uniform distribution, the definition gives Φ₄ = {format_number(literal)}"
        f", and the steps in §4 give {format_number(recipe)}."
    )
    return Outcome(cases, description, literal, quantity="literal Φ₄ of the standard uniform")


def _can_be_zero_or_positive(evidence: Evidence, statement_id: str, names: list[str]) -> Outcome:
    """Look for a distribution whose ratio of order 4 reaches zero, as the paper allows for."""
    largest = {}
    for name in names:
        values = [evidence.population(source, name) for source in _WITH_MEAN]
        largest[symbol(name, population=True)] = max(values)
    bound = evidence.printed_bound(statement_id)
    cases = {ratio: value >= bound for ratio, value in largest.items()}
    listed = join_with_and(
        f"the largest {ratio} is {format_number(value, 3)}" for ratio, value in largest.items()
    )
    description = f"Among {len(_WITH_MEAN)} distributions, {listed}."
    quantity = f"largest {' or '.join(largest)}"
    return Outcome(cases, description, max(largest.values()), quantity=quantity)


_REACHES_ZERO = (
    "The explanation applies if some distribution has such a value. Our examples include a "
    "U-shaped distribution and one with two narrow humps, whose tails are the lightest."
)
rule("gamma4-positive", _REACHES_ZERO)(
    partial(_can_be_zero_or_positive, statement_id="gamma4-positive", names=["gamma4", "psi4"])
)
rule("psi4-positive", _REACHES_ZERO)(
    partial(_can_be_zero_or_positive, statement_id="psi4-positive", names=["psi4"])
)


@rule(
    "psi-unbounded",
    "The claim holds if the Pareto distribution with shape 0.1 has a MedAD ratio Ψ₃ over 1,000.",
)
def _medad_ratios_are_unbounded(evidence: Evidence) -> Outcome:
    psi3 = evidence.population(DataGenerator("pareto", {"b": 0.1}), "psi3")
    description = f"The Pareto distribution with shape 0.1 has Ψ₃ = {format_number(psi3)}."
    return Outcome({"Ψ₃": psi3 > 1000}, description, psi3, quantity="Ψ₃ at shape 0.1")
