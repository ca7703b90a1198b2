"""Checks what the paper's text says about its four estimators of the Cauchy's parameters.

The estimators are maximum likelihood ("mle"), the median with the median absolute deviation
("medad"), the median with half the interquartile range ("quantile"), and the least
Anderson–Darling distance ("mgof", for maximum goodness of fit). Every check compares mean squared
errors (MSEs) from this run's experiments. The printed numbers are checked in `table2`.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from madmoments.audit.evidence import Evidence, StoredEstimates
from madmoments.audit.verdicts import Decision, Outcome, all_of, exceeds, rule
from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import DataGenerator
from madmoments.study.summary.accumulators import Means, ValueWithError

CAUCHY_METHODS = ("mle", "medad", "quantile", "mgof")
CAUCHY_PARAMETERS = ("loc", "scale")

_MODEST_EFFICIENCY = 0.6  # we call a loss "modest" if the efficiency stays above this
_OUTLIER_PLACES = (0, 1, 2, 3, 5, 10, 50)  # each is the centre of a tight cluster of outliers


def _paired_mse_ratio(numerator: StoredEstimates, denominator: StoredEstimates) -> ValueWithError:
    """Return the ratio of two methods' MSEs, over the replications in which both succeeded.

    Both methods saw the same samples, so the standard error allows for their correlation.
    """
    count = min(len(numerator.estimates), len(denominator.estimates))
    squared_errors = np.array(
        [(each.estimates[:count] - each.truth) ** 2 for each in (numerator, denominator)]
    )
    both_succeeded = np.isfinite(squared_errors).all(axis=0)
    mses = Means(2)
    mses.add(*squared_errors[:, both_succeeded])
    return mses.estimate(lambda top, bottom: top / bottom)


def _clean_mse_ratios(
    evidence: Evidence, numerator: str, denominator: str, parameter: str
) -> list[ValueWithError]:
    """Return the ratio of two methods' MSEs without outliers, for each sample size of Table 2."""
    ratios = []
    for n in evidence.paper.table2.sample_sizes:
        scenario = evidence.scenario("cauchy", n)
        top = evidence.find(scenario, numerator, parameter)
        bottom = evidence.find(scenario, denominator, parameter)
        ratios.append(_paired_mse_ratio(top, bottom))
    return ratios


def _range_in_words(ratios: list[ValueWithError], number_format: str = ".2f") -> str:
    """Return words such as "1.05 to 1.40"."""
    least, _ = min(ratios)
    greatest, _ = max(ratios)
    return f"{least:{number_format}} to {greatest:{number_format}}"


@rule("mle-best", "For each n and parameter, every other MSE is above the MLE's.")
def _mle_is_best(evidence: Evidence) -> Outcome:
    ratios = []
    for rival in ("medad", "quantile", "mgof"):
        for parameter in CAUCHY_PARAMETERS:
            ratios += _clean_mse_ratios(evidence, rival, "mle", parameter)
    cases = {"all": all_of(exceeds(ratio, 1) for ratio in ratios)}
    description = f"The others' MSEs are {_range_in_words(ratios)} times the MLE's."
    return Outcome(cases, description, *min(ratios), quantity="least MSE over the MLE's")


def _loses_modest_efficiency(evidence: Evidence, method: str) -> Outcome:
    """Check a method's efficiency on clean data, which is the MLE's MSE over the method's."""
    efficiencies = []
    for parameter in CAUCHY_PARAMETERS:
        efficiencies += _clean_mse_ratios(evidence, "mle", method, parameter)
    cases = {"all": all_of(exceeds(each, _MODEST_EFFICIENCY) for each in efficiencies)}
    sizes = evidence.paper.table2.sample_sizes
    description = (
        f"It keeps {_range_in_words(efficiencies, '.0%')} of the MLE's efficiency, "
        f"for n = {min(sizes)} to {max(sizes)}."
    )
    return Outcome(cases, description, *min(efficiencies), quantity="least efficiency")


_EFFICIENT = f"For each n and parameter, its efficiency is above {_MODEST_EFFICIENCY:.0%}."
rule("medad-efficient", _EFFICIENT)(partial(_loses_modest_efficiency, method="medad"))
rule("quantile-efficient", _EFFICIENT)(partial(_loses_modest_efficiency, method="quantile"))


@rule("mgof-worst", "For each n and parameter, its MSE is above each of the others.")
def _mgof_is_worst(evidence: Evidence) -> Outcome:
    cases: dict[str, Decision] = {}
    ranges = []
    least_ratios = []
    for parameter in CAUCHY_PARAMETERS:
        ratios = []
        for rival in ("mle", "medad", "quantile"):
            ratios += _clean_mse_ratios(evidence, "mgof", rival, parameter)
        cases[symbol(parameter)] = all_of(exceeds(ratio, 1) for ratio in ratios)
        ranges.append(f"{symbol(parameter)} {_range_in_words(ratios)}")
        least_ratios.append(min(ratios))
    description = f"Its MSE over another's: {'; '.join(ranges)}."
    return Outcome(cases, description, *min(least_ratios), quantity="least such ratio")


def _worst_and_typical_mse(
    evidence: Evidence, method: str, parameter: str
) -> tuple[ValueWithError, ValueWithError]:
    """Return the largest and the median of a method's MSEs, over the places of the outliers."""
    clean = evidence.scenario("cauchy", 50)
    mses = []
    for place in _OUTLIER_PLACES:
        cluster = DataGenerator("norm", {"loc": float(place), "scale": 0.1})
        contaminated = replace(clean, fraction=0.2, outliers=cluster)
        mses.append(evidence.find(contaminated, method, parameter).measure("mse"))
    mses.sort()
    return mses[-1], mses[len(mses) // 2]


def _independent_ratio(numerator: ValueWithError, denominator: ValueWithError) -> ValueWithError:
    """Return r = a/b with the delta method's standard error, √(s_a² + r²·s_b²)/b."""
    top, top_error = numerator
    bottom, bottom_error = denominator
    ratio = np.float64(top) / bottom
    return ratio, np.hypot(top_error, ratio * bottom_error) / bottom


def _who_has_the_lower_mse(
    mses: dict[tuple[str, str], ValueWithError], first: str, second: str
) -> str:
    """Say which of two methods leads for each parameter. `mses` is by (method, parameter)."""
    parameters_by_leader: dict[str, list[str]] = {}
    for parameter in CAUCHY_PARAMETERS:
        first_mse = mses[first, parameter]
        second_mse = mses[second, parameter]
        first_leads = exceeds(second_mse, first_mse)
        if first_leads is None:
            leader = "neither clearly"
        else:
            leader = METHOD_TITLES[first if first_leads else second]
        lower, higher = sorted([first_mse[0], second_mse[0]])
        words = f"{symbol(parameter)} ({lower:.2f} against {higher:.2f})"
        parameters_by_leader.setdefault(leader, []).append(words)
    return ", and ".join(
        f"{leader} has the lower MSE for {join_with_and(parameters)}"
        for leader, parameters in parameters_by_leader.items()
    )


def _is_more_robust(evidence: Evidence, robust: str, fragile: str, factor: float) -> Outcome:
    """Check that the `fragile` method's worst MSE is over `factor` times the `robust` method's.

    Which method leads depends on where the outliers lie, so each is judged at its own worst place.
    """
    worst: dict[tuple[str, str], ValueWithError] = {}
    typical: dict[tuple[str, str], ValueWithError] = {}
    for method in (robust, fragile):
        for parameter in CAUCHY_PARAMETERS:
            key = method, parameter
            worst[key], typical[key] = _worst_and_typical_mse(evidence, method, parameter)
    ratios = {
        symbol(parameter): _independent_ratio(worst[fragile, parameter], worst[robust, parameter])
        for parameter in CAUCHY_PARAMETERS
    }
    cases = {name: exceeds(ratio, factor) for name, ratio in ratios.items()}
    description = (
        f"In the worst case with 20% outliers, {_who_has_the_lower_mse(worst, robust, fragile)}. "
        f"In the typical case, {_who_has_the_lower_mse(typical, robust, fragile)}."
    )
    quantity = f"least worst-case MSE of {METHOD_TITLES[fragile]} over {METHOD_TITLES[robust]}"
    return Outcome(cases, description, *min(ratios.values()), quantity=quantity)


def _worst_mse_is(condition: str) -> str:
    """Return the words of a rule about the worst MSE under contamination."""
    places = join_with_and(map(str, _OUTLIER_PLACES))
    return (
        f"With 10 of 50 points replaced near each of {places} in turn, its worst MSE is "
        f"{condition}, for each parameter. The typical case is the median of the seven MSEs."
    )


rule("medad-robust", _worst_mse_is("below the MLE's worst"))(
    partial(_is_more_robust, robust="medad", fragile="mle", factor=1)
)
rule("quantile-robust", _worst_mse_is("below the MLE's worst"))(
    partial(_is_more_robust, robust="quantile", fragile="mle", factor=1)
)
rule("mgof-degrades", _worst_mse_is("over twice MedAD's worst"))(
    partial(_is_more_robust, robust="medad", fragile="mgof", factor=2)
)
