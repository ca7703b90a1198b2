import numpy as np
import pytest
from scipy import stats

from madmoments.study.summary.rejection import CriticalValues, Rejections

MEAN = """
replications: 4000
experiments:
  e:
    distributions: {name: norm, loc: [0, 0.5]}
    contamination: {fraction: [0, 0.0625], value: 4}
    sample_sizes: [16]
    statistics: [mean]
    test: {null_distribution: norm, alternative: ALTERNATIVE, level: 0.1}
"""


@pytest.mark.parametrize(
    ("alternative", "below", "above"),
    [("greater", 0, 0.1), ("less", 0.1, 0), ("two-sided", 0.05, 0.05)],
)
def test_size_and_power_are_the_z_tests_with_clean_critical_values(
    project, alternative, below, above
):
    project.write(MEAN).edit("ALTERNATIVE", alternative).compute()

    def exact(loc, outliers):
        mean = stats.norm((loc * (16 - outliers) + 4 * outliers) / 16, (16 - outliers) ** 0.5 / 16)
        return mean.cdf(stats.norm.ppf(below) / 4) + mean.sf(stats.norm.isf(above) / 4)

    for _, row in project.summary().iterrows():
        loc, outliers = row["distribution.loc"], 16 * row["fraction"]
        assert abs(row["rejection"] - exact(loc, outliers)) < 3.5 * row["rejection_mcse"] + 1e-3
        assert abs(row["size"] - exact(0, outliers)) < 3.5 * row["size_mcse"]
    assert not np.isin(project.estimates("e.null")["mean"], project.estimates()["mean"]).any()


def test_greater_means_heavier_tails_whichever_way_the_statistic_moves(project):
    project.write("""
        replications: 5000
        experiments:
          e:
            distributions: [{name: t, df: 3}, cauchy]
            sample_sizes: 100
            statistics: [psi4, gamma4, tau4, tau4_t1, tau4_t2, moors]
            test: {null_distribution: [norm, {name: t, df: 2}], alternative: greater}
    """).compute()
    summary = project.summary()
    # From an independent simulation, to ±0.01.
    power = [0.16, 0.43, 0.93, 0.61, 0.33, 0.23, 0.33, 0.89, 0.80, 0.93, 0.80, 0.50]
    assert (abs(summary["rejection"] - power) < 0.01 + 3 * summary["rejection_mcse"]).all()
    assert (abs(summary["size"] - 0.05) < 3.5 * summary["size_mcse"]).all()


def test_a_streamed_critical_value_is_the_exact_order_statistic():
    null, critical = np.random.default_rng(0).normal(size=99_999), CriticalValues([1], 0.01)
    for chunk in np.array_split(null, 9):
        critical.add(chunk)
    counter = critical.rejections()
    counter.add(null)
    assert counter.estimate()[0] == 999 / 99_999  # those beyond the 1,000th largest


def test_too_few_replications_give_no_power_and_say_so(project):
    project.write(MEAN).edit("ALTERNATIVE", "less").compute(replications=20)
    assert project.summary()["rejection"].isna().all()
    assert project.summary()["warning"].str.contains("add replications").all()


def test_the_power_against_skew_agrees_with_an_independent_run(project):
    project.write("""
        replications: 5000
        experiments:
          e:
            distributions: [{name: lognorm, s: 0.3}, {name: gamma, a: 4}]
            sample_sizes: 100
            statistics: [psi3, gamma3, tau3, tau3_t1, tau3_t2, bowley, octile, medcouple]
            test: {null_distribution: norm, alternative: greater}
    """).compute()
    summary = project.summary()
    power = [0.20, 0.63, 0.93, 0.72, 0.52, 0.18, 0.48, 0.33]
    power += [0.24, 0.73, 0.98, 0.82, 0.62, 0.22, 0.58, 0.40]
    assert (abs(summary["rejection"] - power) < 0.01 + 3 * summary["rejection_mcse"]).all()


def test_rounding_does_not_split_ties(project):
    project.write("def tenths(rng, size, p): return rng.binomial(2, p, size) / 10", "mine.py")
    project.write("""
        replications: 20000
        experiments:
          e:
            distributions: {sampler: mine.py:tenths, p: 0.6, vectorized: true}
            sample_sizes: [8, 10]
            statistics: mean
            test:
              null_distribution: {sampler: mine.py:tenths, p: 0.4, vectorized: true}
              alternative: greater
    """).compute()
    trials = np.array([16, 20])
    exact = stats.binom(trials, 0.6).sf(stats.binom(trials, 0.4).isf(0.05))
    assert project.summary()["rejection"].tolist() == pytest.approx(exact, abs=0.012)


def test_contamination_that_rounds_to_no_point_is_noted(project):
    project.write(MEAN).edit("ALTERNATIVE", "less").edit("0.0625", "0.01").compute(replications=99)
    assert project.summary()["warning"].notna().tolist() == [False, True] * 2


def test_a_p_value_that_equals_the_level_rejects():
    counter = Rejections.of_p_values(0.05)
    counter.add(np.array([0.01, 0.05, 0.0501, 0.9, np.nan]))
    assert counter.estimate() == (0.5, 0.25)
