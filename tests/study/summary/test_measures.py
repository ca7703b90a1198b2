import numpy as np
import pytest

from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.rejection import CriticalValues
from madmoments.study.summary.tally import Tally

CONFIG = """
replications: 70000  # more than one chunk
experiments:
  e:
    distributions: [{name: t, df: 5, loc: 3}, cauchy]
    sample_sizes: [9]
    statistics: [median, mean]
    intervals: true
    baseline: mean
"""


def test_measures_equal_their_plain_formulas(project):
    project.write(CONFIG).compute()
    row, table = project.summary().iloc[0], project.estimates().query("distribution != 'cauchy'")
    e, root = table["median"] - 3, np.sqrt(len(table))
    low, high = table["median.ci_low"], table["median.ci_high"]
    covered, sd = np.mean((low <= 3) & (high >= 3)), e.std()
    expected = {
        "truth": 3,
        "bias": e.mean(),
        "bias_mcse": sd / root,
        "sd": sd,
        "mse": np.mean(e**2),
        "mse_mcse": (e**2).std() / root,
        "rmse": np.sqrt(np.mean(e**2)),
        "rmse_mcse": (e**2).std() / root / (2 * np.sqrt(np.mean(e**2))),
        "relative_bias": e.mean() / 3,
        "relative_bias_mcse": sd / root / 3,
        "relative_rmse": np.sqrt(np.mean(e**2)) / 3,
        "mean_abs_error": e.abs().mean(),
        "mean_abs_error_mcse": e.abs().std() / root,
        "median_bias": e.median(),
        "median_abs_error": e.abs().median(),
        "efficiency": np.mean((table["mean"] - 3) ** 2) / np.mean(e**2),
        "n_variance": 9 * sd**2,
        "variance_efficiency": table["mean"].var() / sd**2,
        "replications_needed": np.ceil((e**2).var() / (0.01 * np.mean(e**2)) ** 2),
        "coverage": covered,
        "coverage_mcse": np.sqrt(covered * (1 - covered)) / root,
        "width": np.mean(high - low),
        "se_ratio": np.sqrt(np.mean(table["median.se"] ** 2)) / sd,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-8)
    assert row["sd_mcse"] == pytest.approx(((e - e.mean()) ** 2).std() / (2 * sd * root), rel=1e-4)


def test_without_a_truth_bias_is_empty_and_the_sd_keeps_its_error(project):
    project.write(CONFIG).compute(replications=200)
    row = project.summary().query("distribution == 'cauchy' and method == 'mean'").iloc[0]
    assert row[["truth", "bias", "bias_mcse", "mse", "coverage"]].isna().all()
    assert row[["relative_bias", "relative_rmse", "mean_abs_error"]].isna().all()
    assert row["sd_mcse"] > 0


def test_an_overestimate_of_a_negative_truth_has_a_positive_relative_bias():
    tally = Tally(truth=-4)
    tally.add(np.array([-2.0, -4.0]), None, None)
    assert MEASURES["relative_bias"].of(tally) == pytest.approx((0.25, 0.25))


def test_relative_measures_are_empty_where_the_truth_is_zero(project):
    project.write("""
        experiments:
          e:
            distributions: [norm, {name: t, df: 5}, laplace, logistic, {name: uniform, loc: -0.5}]
            sample_sizes: 10
            statistics: [mean, median, delta3, psi3, gamma3, tau3, tau3_t1, bowley, skewness]
    """).compute(replications=20)
    summary = project.summary()
    assert summary.filter(like="relative_").isna().all(axis=None)
    assert (summary["mean_abs_error"] > 0).all()


@pytest.mark.parametrize(
    ("law", "baseline", "pairs"),
    [
        ("{name: norm, loc: 1}", "median", {"median": "median", "mle.loc": "median"}),
        ("norm", "median", {"median": "median", "mle.loc": "median"}),
        ("norm", "psi3", {"psi3": "psi3", "tau3": "psi3"}),
        (
            "{name: norm, loc: 1}",
            "mle",
            {
                "median": "mle.loc",
                "sd": "mle.scale",
                "mle.loc": "mle.loc",
                "mle.scale": "mle.scale",
            },
        ),
    ],
)
def test_efficiency_needs_the_same_kind_of_estimand_and_the_same_truth(
    project, law, baseline, pairs
):
    project.write(f"""
        experiments:
          e:
            distributions: [{law}]
            sample_sizes: [20]
            statistics: [median, sd, phi2, psi3, tau3]
            fit: {{family: norm, methods: [mle]}}
            baseline: {baseline}
    """).compute(replications=200)
    summary, estimates = project.summary(), project.estimates()
    summary.index = summary.method.where(summary.method != "mle", "mle." + summary.parameter)
    mse = ((estimates[summary.index] - summary.truth) ** 2).mean()
    expected = {column: mse[other] / mse[column] for column, other in pairs.items()}
    assert summary.efficiency.dropna().to_dict() == pytest.approx(expected, rel=1e-8)


def test_monte_carlo_errors_match_the_spread_between_runs():
    random, rows = np.random.default_rng(0), []
    for _ in range(400):
        values, other = random.logistic(size=(2, 1000))
        se = 1.8 + 0.2 * random.random(1000)
        tally, critical = Tally(truth=0.1), CriticalValues([-1, 1], 0.1)
        critical.add(random.logistic(size=1000) * 0.8)
        tally.rejections, tally.null_rejections = critical.rejections(), critical.rejections()
        tally.add(values, values + other, np.array([se, values - 2 * se, values + 2 * se]))
        tally.add_paired_offsets(values, values + other)
        tally.null_rejections.add(other * 0.8)
        rows.append([each.of(tally) for each in MEASURES.values()])
    for name, (values, errors) in zip(MEASURES, np.transpose(rows, (1, 2, 0)), strict=True):
        assert errors.mean() == pytest.approx(values.std(), rel=0.12), name


def test_qn_has_its_published_efficiency_with_a_baseline_for_each_kind(project):
    project.write(
        """
        import numpy as np

        def qn(rows):
            i, j = np.triu_indices(rows.shape[1], 1)
            h = rows.shape[1] // 2 + 1
            return 2.2219 * np.sort(np.abs(rows[:, i] - rows[:, j]))[:, h * (h - 1) // 2 - 1]
        """,
        "mine.py",
    )
    project.write("""
        experiments:
          e:
            distributions: norm
            sample_sizes: 10
            statistics: [mean, median, sd, psi3, tau3]
            estimators: {qn: {function: "mine.py:qn", estimates: sd, vectorized: true}}
            baseline: {location: mean, scale: sd, tau3: tau3}
    """).compute(replications=20_000)
    rows, table = project.summary().set_index("method"), project.estimates()
    assert rows.loc["qn", "variance_efficiency"] == pytest.approx(0.63, abs=0.02)
    assert rows.loc["qn", "efficiency"] == pytest.approx(0.17, abs=0.01)
    assert rows.loc["qn", "n_variance"] == pytest.approx(10 * table.qn.var() / table.qn.mean() ** 2)
    assert rows.loc["median", "variance_efficiency"] == pytest.approx(0.723, abs=0.02)
    assert np.isnan(rows.loc["psi3", "variance_efficiency"])  # its unit is not τ3's
