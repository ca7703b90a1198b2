"""Checks what the paper's text says about its four estimators of the Cauchy's parameters.

The estimators are maximum likelihood ("mle"), the median with the median absolute deviation
("medad"), the median with half the interquartile range ("quantile"), and the least
Anderson–Darling distance ("mgof", for maximum goodness of fit). Every check compares mean squared
errors (MSEs) from this run's experiments, which have no outliers. The claims about outliers are
checked in `outliers`, and the printed numbers in `table2`.
"""

from functools import partial

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.evidence import Evidence
from madmoments.audit.verdicts import Decision, Outcome, all_of, exceeds, rule
from madmoments.report.labels import symbol
from madmoments.study.summary.accumulators import Means, ValueWithError

CAUCHY_METHODS = ("mle", "medad", "quantile", "mgof")
CAUCHY_PARAMETERS = ("loc", "scale")
ESTIMATOR_NAMES = {  # as a sentence names them
    "mle": "the MLE",
    "medad": "the MedAD estimator",
    "quantile": "the quantile estimator",
    "mgof": "the MGOF estimator",
}

_MODEST_EFFICIENCY = 0.6  # we call a loss "modest" if the efficiency stays above this


def paired_mse_ratio(top_errors: Floats, bottom_errors: Floats) -> ValueWithError:
    """Return the ratio of two MSEs, over the replications in which both estimates exist.

    Errors of the same replication come from the same draws, and the standard error allows for
    their correlation.
    """
    count = min(len(top_errors), len(bottom_errors))
    squared_errors = np.array([top_errors[:count], bottom_errors[:count]]) ** 2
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
        ratios.append(paired_mse_ratio(top.estimates - top.truth, bottom.estimates - bottom.truth))
    return ratios


def _range_in_words(ratios: list[ValueWithError], number_format: str = ".2f") -> str:
    """Return words such as "1.05 to 1.40"."""
    least, _ = min(ratios)
    greatest, _ = max(ratios)
    return f"{least:{number_format}} to {greatest:{number_format}}"


@rule(
    "mle-best",
    "The claim holds if each other estimator has a larger mean squared error than the MLE, for "
    "both parameters and every sample size of Table 2.",
)
def _mle_is_best(evidence: Evidence) -> Outcome:
    ratios = []
    for rival in ("medad", "quantile", "mgof"):
        for parameter in CAUCHY_PARAMETERS:
            ratios += _clean_mse_ratios(evidence, rival, "mle", parameter)
    cases = {"all": all_of(exceeds(ratio, 1) for ratio in ratios)}
    description = (
        f"The other three estimators have {_range_in_words(ratios)} times the mean squared error "
        "of the MLE."
    )
    return Outcome(cases, description, *min(ratios), quantity="least MSE over the MLE's")


def _loses_modest_efficiency(evidence: Evidence, method: str) -> Outcome:
    """Check a method's efficiency on clean data, which is the MLE's MSE over the method's."""
    efficiencies = []
    for parameter in CAUCHY_PARAMETERS:
        efficiencies += _clean_mse_ratios(evidence, "mle", method, parameter)
    cases = {"all": all_of(exceeds(each, _MODEST_EFFICIENCY) for each in efficiencies)}
    sizes = evidence.paper.table2.sample_sizes
    description = (
        f"Without outliers, {ESTIMATOR_NAMES[method]} keeps {_range_in_words(efficiencies, '.0%')} "
        f"of the MLE's efficiency, for samples of {min(sizes)} to {max(sizes)}."
    )
    return Outcome(cases, description, *min(efficiencies), quantity="least efficiency")


_EFFICIENT = (
    f"The claim holds if the MLE's mean squared error is over {_MODEST_EFFICIENCY:.0%} of this "
    "estimator's, for both parameters and every sample size of Table 2."
)
rule("medad-efficient", _EFFICIENT)(partial(_loses_modest_efficiency, method="medad"))
rule("quantile-efficient", _EFFICIENT)(partial(_loses_modest_efficiency, method="quantile"))


@rule(
    "mgof-worst",
    "The claim holds if the MGOF estimator has a larger mean squared error than each of the other "
    "three, for both parameters and every sample size of Table 2.",
)
def _mgof_is_worst(evidence: Evidence) -> Outcome:
    cases: dict[str, Decision] = {}
    ranges = []
    least_ratios = []
    for parameter in CAUCHY_PARAMETERS:
        ratios = []
        for rival in ("mle", "medad", "quantile"):
            ratios += _clean_mse_ratios(evidence, "mgof", rival, parameter)
        cases[f"the {symbol(parameter)}"] = all_of(exceeds(ratio, 1) for ratio in ratios)
        ranges.append(f"{_range_in_words(ratios)} for the {symbol(parameter)}")
        least_ratios.append(min(ratios))
    description = (
        "The MGOF estimator's mean squared error, divided by that of another estimator, is "
        f"{', and '.join(ranges)}."
    )
    quantity = "least MSE of MGOF over another estimator's"
    return Outcome(cases, description, *min(least_ratios), quantity=quantity)
