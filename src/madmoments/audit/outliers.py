"""Checks what the paper says about its estimators of the Cauchy's parameters under outliers.

The paper simulates no outliers, so the design is ours, and the checks simulate it in memory. A
fifth of each sample is replaced by a tight cluster of outliers. Which estimator has the lower mean
squared error (MSE) depends on where the cluster lies, so each is judged at its own worst place.

A short pilot finds the worst places. Only those places are then simulated at length, and only for
as long as a comparison stays undecided. All places and estimators share their clean values, so
the standard error of a ratio of two MSEs is that of paired observations.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.estimators import CAUCHY_PARAMETERS, ESTIMATOR_NAMES, paired_mse_ratio
from madmoments.audit.evidence import Evidence, draw_samples
from madmoments.audit.verdicts import Decision, Outcome, all_of, exceeds, rule
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import DataGenerator, Scenario
from madmoments.study.summary.accumulators import ValueWithError

_FRACTION = 0.2  # of each sample, which the outliers replace
_PLACES = (0, 1, 2, 3, 5, 10, 50)  # each is the centre of a cluster of outliers
_CLUSTER_SD = 0.1
_PILOT_REPLICATIONS = 2000
# A comparison stops at the first of these numbers of replications that decides it.
_STAGES = (_PILOT_REPLICATIONS, 64_000, 256_000)
_SUBSTANTIAL_FACTOR = 2  # an MSE is substantially larger if it is over this many times another
_SIZE_FOR_ONE_OUTLIER = 50

DESIGN = (
    "The paper simulates no outliers, so that design is ours. We replace "
    f"{_FRACTION:.0%} of a standard Cauchy sample by normal values with a standard deviation of "
    f"{_CLUSTER_SD}, centred in turn at {join_with_and(map(str, _PLACES))}. A pilot of "
    f"{_PILOT_REPLICATIONS:,} replications finds the place where each estimator has its largest "
    "mean squared error. Two estimators are then compared at their own worst places, on the same "
    f"clean values, after {join_with_and(f'{count:,}' for count in _STAGES)} replications. We stop "
    "as soon as the comparison is decided."
)


def _contaminated(evidence: Evidence, n: int, place: float) -> Scenario:
    cluster = DataGenerator("norm", {"loc": float(place), "scale": _CLUSTER_SD})
    return replace(evidence.scenario("cauchy", n), fraction=_FRACTION, outliers=cluster)


def _pilot_mses(evidence: Evidence, n: int, method: str, parameter: str) -> dict[int, float]:
    """Return a method's MSE for each place of the outliers."""
    mses = {}
    for place in _PLACES:
        errors = evidence.fit_errors(_contaminated(evidence, n, place), method, _PILOT_REPLICATIONS)
        mses[place] = float(np.nanmean(errors[parameter] ** 2))
    return mses


def _worst_errors(evidence: Evidence, n: int, method: str, parameter: str, count: int) -> Floats:
    """Return a method's errors in `count` replications, with the outliers at its worst place."""
    mses = _pilot_mses(evidence, n, method, parameter)
    # An estimator that is made of quantiles ties at all the far places. We take the furthest.
    worst_place = max(_PLACES, key=lambda place: (mses[place], place))
    return evidence.fit_errors(_contaminated(evidence, n, worst_place), method, count)[parameter]


def _worst_case_ratio(
    evidence: Evidence, n: int, parameter: str, fragile: str, robust: str, factor: float
) -> ValueWithError:
    """Return the `fragile` method's worst MSE over the `robust` method's.

    The simulation grows until the ratio is clearly above or below `factor`, or the stages end.
    """
    for count in _STAGES:
        ratio = paired_mse_ratio(
            _worst_errors(evidence, n, fragile, parameter, count),
            _worst_errors(evidence, n, robust, parameter, count),
        )
        if exceeds(ratio, factor) is not None:
            break
    return ratio


def _typical_ratio(evidence: Evidence, n: int, parameter: str, fragile: str, robust: str) -> float:
    """Return the ratio of two methods' typical MSEs. Each is the median over the places."""
    top = np.median(list(_pilot_mses(evidence, n, fragile, parameter).values()))
    bottom = np.median(list(_pilot_mses(evidence, n, robust, parameter).values()))
    return float(top / bottom)


def _cases_of(parameter: str, decisions: dict[int, Decision]) -> dict[str, Decision]:
    """Name a parameter's cases. Sample sizes that share a decision are named together."""
    cases: dict[str, Decision] = {}
    for decision in dict.fromkeys(decisions.values()):
        sizes = [str(n) for n in decisions if decisions[n] == decision]
        at = f"n = {join_with_and(sizes)}"
        if len(sizes) == len(decisions):  # a false case follows the words "but not for"
            at = "any sample size" if decision is False else "every sample size"
        cases[f"the {symbol(parameter)} at {at}"] = decision
    return cases


def _is_more_robust(evidence: Evidence, robust: str, fragile: str, factor: float) -> Outcome:
    """Check that the `fragile` method's worst MSE is over `factor` times the `robust` method's."""
    sizes = evidence.paper.table2.sample_sizes
    cases: dict[str, Decision] = {}
    all_ratios: list[ValueWithError] = []
    worst_in_words = []
    typical_in_words = []
    for parameter in CAUCHY_PARAMETERS:
        ratios = {
            n: _worst_case_ratio(evidence, n, parameter, fragile, robust, factor) for n in sizes
        }
        all_ratios += ratios.values()
        cases |= _cases_of(parameter, {n: exceeds(ratios[n], factor) for n in sizes})
        listed = join_with_and(f"{value:.2f} at n = {n}" for n, (value, _) in ratios.items())
        worst_in_words.append(f"For the {symbol(parameter)}, the ratio is {listed}.")
        typical = [_typical_ratio(evidence, n, parameter, fragile, robust) for n in sizes]
        typical_in_words.append(
            f"{min(typical):.1f} to {max(typical):.1f} for the {symbol(parameter)}"
        )
    description = (
        f"We put {_FRACTION:.0%} outliers where they harm each estimator most, and divide the mean "
        f"squared error of {ESTIMATOR_NAMES[fragile]} by that of {ESTIMATOR_NAMES[robust]}. "
        f"{' '.join(worst_in_words)} With the outliers at a typical place, the ratio is "
        f"{' and '.join(typical_in_words)}."
    )
    quantity = f"least worst-case MSE of {ESTIMATOR_NAMES[fragile]} over {ESTIMATOR_NAMES[robust]}"
    return Outcome(cases, description, *min(all_ratios), quantity=quantity)


def _register_comparison(statement_id: str, robust: str, fragile: str, factor: float) -> None:
    comparison = "above" if factor == 1 else f"over {factor} times"
    holds_if = (
        f"The claim holds if, with {_FRACTION:.0%} outliers, the worst mean squared error of "
        f"{ESTIMATOR_NAMES[fragile]} is {comparison} that of {ESTIMATOR_NAMES[robust]}, for both "
        "parameters and every sample size of Table 2. The worst error is the largest over "
        f"{len(_PLACES)} places of the outliers, and the typical error is the median over them."
    )
    check = partial(_is_more_robust, robust=robust, fragile=fragile, factor=factor)
    rule(statement_id, holds_if)(check)


_register_comparison("medad-robust", robust="medad", fragile="mle", factor=1)
_register_comparison("quantile-robust", robust="quantile", fragile="mle", factor=1)
_register_comparison("mgof-degrades", robust="medad", fragile="mgof", factor=_SUBSTANTIAL_FACTOR)


def _growth_with_outliers(evidence: Evidence, method: str) -> list[ValueWithError]:
    """Return a method's worst MSE over its MSE on clean data, for each n and parameter."""
    growths = []
    for n in evidence.paper.table2.sample_sizes:
        clean = evidence.fit_errors(evidence.scenario("cauchy", n), method, _PILOT_REPLICATIONS)
        for parameter in CAUCHY_PARAMETERS:
            worst = _worst_errors(evidence, n, method, parameter, _PILOT_REPLICATIONS)
            growths.append(paired_mse_ratio(worst, clean[parameter]))
    return growths


@rule(
    "mle-sensitive",
    f"The claim holds for many outliers if {_FRACTION:.0%} of them, at the worst place, multiply "
    f"the MLE's mean squared error by over {_SUBSTANTIAL_FACTOR}, for both parameters and every "
    "sample size of Table 2. It holds for a single outlier if a point added at 10⁹ moves the MLE "
    "over 1% further than a point added at 10³.",
)
def _mle_is_sensitive(evidence: Evidence) -> Outcome:
    growths = _growth_with_outliers(evidence, "mle")
    medad_growths = _growth_with_outliers(evidence, "medad")

    sample = draw_samples(evidence.scenario("cauchy", _SIZE_FOR_ONE_OUTLIER), 1)
    # Two copies of the sample: a point at 10³ is added to the first, and at 10⁹ to the second.
    with_outlier = np.column_stack([sample.repeat(2, axis=0), [1e3, 1e9]])
    changes = evidence.cauchy_fits(with_outlier, "mle") - evidence.cauchy_fits(sample, "mle")
    near, far = np.abs(changes).max(axis=0)

    cases = {
        "many outliers": all_of(exceeds(each, _SUBSTANTIAL_FACTOR) for each in growths),
        "a single outlier": far > 1.01 * near,
    }
    description = (
        f"At their worst place, {_FRACTION:.0%} outliers multiply the MLE's mean squared error by "
        f"{min(growths)[0]:.0f} to {max(growths)[0]:.0f}, and the MedAD estimator's by "
        f"{min(medad_growths)[0]:.0f} to {max(medad_growths)[0]:.0f}. One point added to a sample "
        f"of {_SIZE_FOR_ONE_OUTLIER} moves the MLE by {near:.2g} if it lies at 10³, and by "
        f"{far:.2g} if it lies at 10⁹."
    )
    return Outcome(cases, description, *min(growths), quantity="least growth of the MLE's MSE")
