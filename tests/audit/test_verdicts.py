"""Each rule, given other evidence, gives a verdict other than its real one."""

from dataclasses import replace

import numpy as np
import pytest

from madmoments.audit import influence, theorems
from madmoments.audit.evidence import Evidence, draw_samples
from madmoments.audit.paper import read_paper
from madmoments.audit.verdicts import RULES, exceeds, judge_statement, verdict
from madmoments.moments.statistics.slices import slices


def swapped(*pairs):
    """Each name of a pair gets the other's results."""
    other = dict(pairs) | {b: a for a, b in pairs}

    def alter(evidence, patch):
        find, statistics, ratios = evidence.find, evidence.statistics, evidence.ratios
        evidence.find = lambda scenario, name, *rest: find(scenario, other.get(name, name), *rest)
        evidence.ratios = lambda *a, **k: {other.get(n, n): v for n, v in ratios(*a, **k).items()}
        errors = evidence.fit_errors
        evidence.fit_errors = lambda scenario, name, n: errors(scenario, other.get(name, name), n)
        if "phi2" in other:
            evidence.statistics = lambda x, names: statistics(x, [other.get(n, n) for n in names])

    return alter


def mapped(method, change):
    def alter(evidence, patch):
        real = getattr(evidence, method)
        setattr(evidence, method, lambda *a, **k: change(real(*a, **k)))

    return alter


def replaced(module, name, value):
    return lambda evidence, patch: patch.setattr(module, name, value)


def one_estimator(evidence, patch):
    errors = evidence.fit_errors
    evidence.fit_errors = lambda scenario, _, count: errors(scenario, "mle", count)


def no_outliers(evidence, patch):
    errors = evidence.fit_errors
    evidence.fit_errors = lambda scenario, *rest: errors(
        evidence.scenario("cauchy", scenario.n), *rest
    )


def tripled_errors(evidence, patch):
    find = evidence.find

    def worse(scenario, method, parameter):
        series = replace(find(scenario, method, parameter))
        if method != "mle":
            series.estimates = 3 * series.estimates - 2 * series.truth
        return series

    evidence.find = worse


def tripled(scenario, count):
    return 3 * draw_samples(scenario, count)


def blind(evidence, patch):
    ratios = evidence.ratios
    evidence.ratios = lambda scenario, count, stretch=1: ratios(
        evidence.scenario("norm", 500), count
    )


def no_rivals(found):
    return {
        name: each if "psi" in name else np.linspace(0, 1e3, 2000) for name, each in found.items()
    }


def step_at_zero(dist, name):
    return np.sign


def smooth(dist, name):
    return np.tanh


MAD_FOR_MEDAD = swapped(("psi3", "gamma3"), ("psi4", "gamma4"))
MEDAD_FOR_MAD = swapped(*((f"phi{order}", f"delta{order}") for order in (2, 3, 4)))
CLASSICAL = swapped(("skewness", "psi3"), ("kurtosis", "psi4"))
BIASED = mapped("statistics", lambda values: values + 0.5)
# For each rule: its real verdict, the other evidence, and the verdict from that.
CASES = {
    "theorem1": ("holds", mapped("population", np.tanh), "differs"),
    "theorem2": ("holds", mapped("population", lambda value: 2 * value), "differs"),
    "theorem3": ("holds", BIASED, "differs"),
    "theorem4": ("holds in part", replaced(theorems, "draw_samples", tripled), "differs"),
    "theorem4-normal": (
        "holds in part",
        replaced(theorems, "asymptotic_variance", lambda *_: 1),
        "holds",
    ),
    "theorem5": ("holds in part", BIASED, "differs"),
    "theorem6": ("holds", mapped("population", lambda value: np.inf), "holds in part"),
    "theorem7": ("holds", BIASED, "differs"),
    "theorem8": ("holds in part", BIASED, "differs"),
    "breakdown": ("holds", replaced(influence, "breakdown_point", lambda *_: 0), "differs"),
    "slice-median": ("differs", mapped("population", lambda value: 0), "holds"),
    "influence-formula": ("differs", replaced(influence, "slices", lambda _: slices(2)), "holds"),
    "gamma4-positive": ("differs", mapped("population", abs), "holds"),
    "psi4-positive": ("differs", mapped("population", abs), "holds"),
    "psi-unbounded": ("holds", mapped("population", np.tanh), "differs"),
    "influence-medad": ("holds", MEDAD_FOR_MAD, "differs"),
    "influence-mad": ("differs", MEDAD_FOR_MAD, "holds"),
    "abstract-shape": ("holds", blind, "differs"),
    "abstract-efficient": ("holds", mapped("ratios", no_rivals), "differs"),
    "abstract-stable": ("holds in part", MAD_FOR_MEDAD, "differs"),
    "abstract-contamination": ("holds", mapped("ratios", no_rivals), "differs"),
    "mle-best": ("holds", swapped(("mle", "medad")), "differs"),
    "medad-efficient": ("holds", tripled_errors, "differs"),
    "quantile-efficient": ("holds", tripled_errors, "differs"),
    "medad-robust": ("holds in part", no_outliers, "differs"),
    "mle-sensitive": ("holds in part", no_outliers, "differs"),
    "medad-normal": ("holds", mapped("statistics", lambda values: 2 * values), "holds in part"),
    "quantile-robust": ("holds in part", no_outliers, "differs"),
    "mgof-degrades": ("holds", one_estimator, "differs"),
    "mgof-worst": ("holds in part", swapped(("mle", "mgof")), "differs"),
    "figure1-third": ("holds", CLASSICAL, "holds in part"),
    "figure1-gamma4": ("differs", MAD_FOR_MEDAD, "holds"),
    "figure1-tau4": ("holds", swapped(("psi4", "tau4")), "differs"),
    "figure1-tighter": ("holds", MAD_FOR_MEDAD, "holds in part"),
    "figure1-classical": ("holds", CLASSICAL, "differs"),
    "figure2-classical": ("holds", CLASSICAL, "differs"),
    "figure2-unreliable": ("holds in part", mapped("ratios", no_rivals), "holds"),
    "figure3-tau3": ("holds", replaced(influence, "influence", step_at_zero), "differs"),
    "figure3-jumps": ("holds", replaced(influence, "influence", smooth), "differs"),
}


def test_every_statement_has_a_rule_and_a_case_here():
    assert set(read_paper().statements) == set(RULES) == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_a_rule_follows_its_evidence(name, study, simulated_once, monkeypatch):
    real, alter, other = CASES[name]
    evidence = Evidence(study, read_paper())
    assert judge_statement(evidence, name).verdict == real != other
    alter(evidence, monkeypatch)
    assert judge_statement(evidence, name).verdict == other


def test_a_value_within_noise_of_its_threshold_is_undecided():
    assert [exceeds((value, 0.1), 1) for value in (0.69, 0.71, 1.29, 1.31)] == [
        False,
        None,
        None,
        True,
    ]
    assert exceeds((np.nan, np.nan), 1) is None
    assert verdict([True, None]) == verdict([False, None]) == "undecided"
    assert verdict([True, None, False]) == "holds in part"


def test_the_errors_of_two_simulated_values_add_in_quadrature():
    # Errors of 3 and 4 give the difference an error of 5, so 15 is the limit. The larger error
    # alone would put the limit at 12, and the sum of the two at 21.
    assert exceeds((14.9, 3), (0, 4)) is None
    assert exceeds((15.1, 3), (0, 4)) is True
    assert exceeds((0, 3), (15.1, 4)) is False
