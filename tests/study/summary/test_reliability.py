"""Each test runs a study whose numbers would mislead, and checks that the summary says so."""

import pytest

FUNCTIONS = """
    import numpy as np

    def mean(x): return x.mean()
    def spread(x): return np.ptp(x)
    def three(x): return 0.1, x.mean(), x.std()
    def fragile(x): return x.mean() if abs(x.mean()) < 0.15 else np.nan
    def in_order(x): return x.mean(), x.mean() - 1, x.mean() + 1
    def low_first(x): return x.mean() - 1, x.mean(), x.mean() + 1
    def wild(x): return x.mean(), x[0] ** -2
    def draw(rng, size, iqr): return rng.uniform(0, 2 * iqr, size)
"""


@pytest.fixture
def summary_of(project):
    def run(keys, replications=200):
        project.write(FUNCTIONS, "mine.py")
        project.write(f"experiments: {{e: {{sample_sizes: 20, {keys}}}}}")
        project.compute(replications=replications)
        rows = project.summary().astype({"warning": "string", "unreliable": "string"})
        return rows.fillna({"warning": "", "unreliable": ""}).set_index("method")

    return run


def test_limits_in_the_wrong_order_and_wild_standard_errors_are_marked(summary_of):
    rows = summary_of("""distributions: norm, estimators: {
        a: {function: "mine.py:in_order", limits: true, estimates: mean},
        b: {function: "mine.py:low_first", limits: true, estimates: mean},
        c: {function: "mine.py:wild", standard_errors: true, estimates: mean}}""")
    assert rows.warning["a"] == ""
    assert rows.warning["b"].startswith("200 of 200 estimates lie outside their own interval")
    assert list(rows.unreliable) == ["", "coverage width", "width se_ratio"]


def test_a_dominated_variance_is_marked_without_a_truth_and_in_its_rivals_efficiency(summary_of):
    rows = summary_of("""distributions: cauchy, statistics: median, baseline: own,
        estimators: {own: {function: "mine.py:mean", estimates: mean}}""")
    assert "of the variance" in rows.warning["own"]
    assert rows.unreliable["own"] == "mean sd n_variance variance_efficiency"
    assert (rows.warning["median"], rows.unreliable["median"]) == ("", "variance_efficiency")


def test_an_infinite_variance_is_marked_even_if_no_replication_stands_out(summary_of):
    rows = summary_of("distributions: {name: t, df: [2, 5]}, statistics: [mean, median]", 20)
    assert list(rows.unreliable) == ["mse rmse sd n_variance", "", "", ""]


@pytest.mark.parametrize(("baseline", "other"), [("mean", "own"), ("own", "mean")])
def test_an_efficiency_from_part_of_the_replications_is_marked(summary_of, baseline, other):
    rows = summary_of(f"""distributions: norm, statistics: mean, baseline: {baseline},
        estimators: {{own: {{function: "mine.py:fragile", estimates: mean}}}}""")
    assert f"only the {200 - rows.failures['own']} of 200" in rows.warning[other]
    assert rows.unreliable[other] == "efficiency variance_efficiency"
    assert rows.unreliable[baseline] == ""
    assert rows.efficiency_mcse[other] == 0  # the two agree wherever both succeed


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        ("distributions: [{name: genextreme, c: -0.2}, {name: weibull_min, c: 2}]", 6),
        ("distributions: {name: weibull_min, c: 2}, fit: {family: gev, methods: [lmoments]}", 3),
        ("distributions: [{name: weibull_min, c: 2}, norm]", 2),
        ("distributions: {name: weibull_min, c: [1, 2]}", 0),
    ],
)
def test_a_truth_that_may_be_another_familys_gets_a_warning(summary_of, keys, warned):
    own = '{function: "mine.py:three", estimates: [c, loc, scale]}'
    rows = summary_of(f"{keys}, estimators: {{own: {own}}}", 5)
    assert rows.warning.str.contains("the truth is taken from").sum() == warned


def test_a_function_that_is_only_named_like_a_robust_statistic_has_no_truth(summary_of):
    rows = summary_of("""distributions: norm, estimators: {
        qn: "mine.py:spread", huber: "mine.py:mean", median: "mine.py:mean",
        sn: {function: "mine.py:spread", estimates: sn}}""")
    assert list(rows.truth.notna()) == [False, False, True, True]
    assert list(rows.n_variance_form) == ["absolute", "absolute", "absolute", "relative"]


def test_a_samplers_argument_named_iqr_is_the_truth(summary_of):
    rows = summary_of("""distributions: {sampler: "mine.py:draw", iqr: 3},
        estimators: {own: {function: "mine.py:spread", estimates: iqr}}""")
    assert rows.truth["own"] == 3


def test_an_error_that_is_only_rounding_is_zero(project):
    project.write("""
        experiments:
          e: {distributions: {name: poisson, mu: 3.2}, sample_sizes: 200, statistics: qn}
    """).compute(replications=20)
    assert project.estimates()["qn"].nunique() == 1
    assert (project.summary()[["bias", "mse", "median_bias", "sd"]] == 0).all(axis=None)
