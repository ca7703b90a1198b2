"""Plug-ins that are tests or give intervals, swept options, and truths that are computed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import madmoments as mm
from madmoments.study.design import DataGenerator, Scenario
from madmoments.study.simulation.streams import first_samples

CODE = """
from collections import namedtuple

import numpy as np
from scipy import stats

def student(rows):
    return stats.ttest_1samp(rows, 0, axis=1)

def statistic(rows):
    return student(rows).statistic

def limits(rows):
    return rows.mean(axis=1), *student(rows).confidence_interval()

def labelled(rows):
    return namedtuple("Result", "ci_high ci_low estimate")(*limits(rows)[::-1])

def swapped(rows):
    estimate, low, high = limits(rows)
    return estimate, high, low

def one_sided(rows):
    return *limits(rows)[:2], np.full(len(rows), np.inf)

def quantile(rows, p, weights):
    return sum(weights) * np.quantile(rows, p, axis=1)

def lognormal(rng, size, sigma):
    return rng.lognormal(0, sigma, size)

def mean_of_lognormal(sigma):
    return np.exp(sigma**2 / 2)
"""


def study(project, keys, distributions="{name: norm, loc: [0, 0.5]}"):
    project.write(CODE, "mine.py").write(
        f"experiments: {{e: {{distributions: {distributions}, sample_sizes: 10, {keys}}}}}"
    )
    project.compute(replications=3000)
    return project.summary()


def estimators(names, keys):
    listed = [f"{name}: {{function: 'mine.py:{name}', vectorized: true, {keys}}}" for name in names]
    return f"estimators: {{{', '.join(listed)}}}"


def test_a_p_value_needs_no_null_and_gives_students_power(project):
    summary = study(project, estimators(["student", "statistic"], "p_value: true"))
    limit, law = stats.t.isf(0.025, 9), stats.nct(9, 0.5 * 10**0.5)
    rows = summary.query("method == 'student'")
    power = [0.05, law.sf(limit) + law.cdf(-limit)]
    assert (abs(rows["rejection"] - power) < 3.5 * rows["rejection_mcse"]).all()
    assert summary.query("method == 'statistic'")["error"].str.contains("outside 0 to 1").all()


def test_a_plug_ins_own_limits(project):
    names = ["limits", "labelled", "swapped", "one_sided"]
    summary = study(project, estimators(names, "limits: true, estimates: mean"), "norm")
    rows, table = summary.set_index("method"), project.estimates()
    assert rows.loc["limits", "coverage"] == pytest.approx(0.95, abs=0.014)
    assert rows.loc["one_sided", "coverage"] == pytest.approx(0.975, abs=0.01)
    assert table["labelled.ci_low"].equals(table["limits.ci_low"])
    assert rows["failures"].tolist() == [0, 0, 3000, 0]


def test_only_named_options_are_swept_and_a_quantile_is_a_truth(project):
    keys = "options: {p: [0.5, 0.9], weights: [0.5, 0.5]}, sweep: p, estimates: 'quantile_{p}'"
    summary = study(project, estimators(["quantile"], keys) + ", statistics: median", "expon")
    assert summary["method"].tolist() == ["median", "quantile(p=0.5)", "quantile(p=0.9)"]
    assert_allclose(summary["truth"], np.log([2, 2, 10]))
    assert_allclose(project.estimates()["quantile(p=0.5)"], project.estimates()["median"])


def test_a_truth_can_be_a_function_of_the_swept_parameters(project):
    law = "{sampler: mine.py:lognormal, sigma: [0.5, 1], truth: {mean: mine.py:mean_of_lognormal}}"
    summary = study(project, "statistics: mean", law)
    assert_allclose(summary["truth"], stats.lognorm([0.5, 1]).mean())
    with pytest.raises(mm.InputError, match=r"truth.mean: mine.py:limits gave no number"):
        study(project, "statistics: mean", law.replace("mean_of_lognormal", "limits"))


def test_a_fit_estimates_its_shape_and_quantiles_also_of_another_family(project):
    keys = "fit: {family: gev, methods: [lmoments], quantiles: [0.9, 0.99]}"
    summary = study(project, keys, "[{name: genextreme, c: -0.2}, expon]")
    quantiles = stats.genextreme(-0.2).ppf([0.9, 0.99])
    assert_allclose(summary["truth"], [-0.2, 0, 1, *quantiles, *[np.nan] * 3, *np.log([10, 100])])
    table = project.estimates()
    fitted = stats.genextreme(*(table[f"lmoments.{name}"] for name in ("c", "loc", "scale")))
    assert_allclose(table["lmoments.quantile_0.99"], fitted.ppf(0.99))


@pytest.mark.parametrize(
    ("keys", "hint"),
    [
        (estimators(["limits"], "limits: true, p_value: true"), "choose one of"),
        (estimators(["limits"], "sweep: p"), "not one of the options"),
        (estimators(["limits"], "estimates: quantile_99"), "did you mean 'quantile_0.9'"),
        (estimators(["student"], "p_value: true") + ", statistics: mean", "need a null"),
        (estimators(["student"], "p_value: true") + ", test: {alternative: less}", "its own"),
        ("fit: {family: norm, quantiles: 99}", "write 99% as 0.99"),
        ("fit: {family: norm, quantile: [0.9]}", "did you mean 'quantiles'"),
    ],
)
def test_faults_are_refused(project, keys, hint):
    with pytest.raises(mm.InputError, match=hint):
        study(project, keys)


def test_a_studys_intervals_are_those_of_fit(project):
    project.write("""
        experiments:
          e:
            distributions: {name: genpareto, c: 0.2}
            sample_sizes: 400
            fit: {family: gpd, loc: 0, methods: mle, quantiles: 0.99}
            intervals: true
    """).compute(replications=1)
    sample = next(first_samples(Scenario(1, DataGenerator("genpareto", {"c": 0.2}), 400), 1))[0]
    result, row = mm.fit(sample, "genpareto", loc=0), project.estimates().iloc[0]
    for name, limits in [
        ("c", result.interval()["c"]),
        ("quantile_0.99", result.quantile_interval(0.99)),
    ]:
        assert [row[f"mle.{name}.ci_low"], row[f"mle.{name}.ci_high"]] == pytest.approx(limits)
    assert project.summary()["truth"][:2].tolist() == [0.2, 1]
