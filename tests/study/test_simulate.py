"""`simulate` gives the pipeline's numbers from Python's own objects, and keeps nothing stale."""

import os
import time
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import madmoments as mm
from madmoments.study.summary.csv_file import read_cells

# So few replications leave a measure in doubt now and then.
pytestmark = pytest.mark.filterwarnings("ignore:.*replications make up:madmoments.MomentWarning")


def simulate(**keys):
    defaults = {"distributions": "norm", "sample_sizes": 10, "replications": 50, "cores": 1}
    return mm.simulate(**defaults | keys)


def assert_same_as_pipeline(result, project):
    project.compute()
    stored = pd.DataFrame(read_cells(project.folder / "results/e/summary.csv"))
    pd.testing.assert_frame_equal(result.summary, stored, check_exact=True)
    pd.testing.assert_frame_equal(result.estimates(), project.estimates(), check_exact=True)


def test_objects_give_the_numbers_of_the_config_that_names_them(project):
    def jitter(x, rng):
        return x.mean() + rng.normal()

    project.write("def jitter(x, rng):\n    return x.mean() + rng.normal()\n", "mine.py")
    project.write("""
        seed: 7
        replications: 150
        experiments:
          e:
            distributions:
              - {name: t, df: 3}
              - {name: norm, loc: 1, scale: 2}
              - {name: poisson, mu: 3}
              - {mixture: [norm, {name: norm, loc: 0, scale: 3}], weights: [0.75, 0.25]}
            sample_sizes: [10, 500]
            contamination: {count: 1, distribution: cauchy}
            statistics: [median, sd]
            estimators: {jitter: {function: "mine.py:jitter", estimates: mean}}
    """)
    mixture = stats.Mixture([stats.Normal(), stats.Normal(mu=0, sigma=3)], weights=[0.75, 0.25])
    result = simulate(
        distributions=(stats.t(3), stats.Normal(mu=1, sigma=2), stats.poisson(mu=3), mixture),
        sample_sizes=np.array([10, 500]),
        contamination={"count": range(1, 2), "distribution": stats.cauchy},
        statistics=["median", "sd"],
        estimators={"jitter": {"function": jitter, "estimates": "mean"}},
        replications=150,
        seed=np.int64(7),
    )
    assert_same_as_pipeline(result, project)


def test_a_test_with_a_null_gives_the_pipelines_numbers(project):
    project.write("""
        replications: 400
        experiments:
          e:
            distributions: {name: t, df: 3}
            sample_sizes: 30
            statistics: tau4
            test: {null_distribution: norm, alternative: greater}
    """)
    result = simulate(
        distributions=stats.t(3),
        sample_sizes=30,
        statistics="tau4",
        test={"null_distribution": stats.norm(), "alternative": "greater"},
        replications=400,
    )
    assert_same_as_pipeline(result, project)
    assert "rejection" in repr(result)


class Power(stats.rv_continuous):
    """F(x) = x^c on the unit interval, whose median is 2^(−1/c)."""

    def _cdf(self, x, c):
        return x**c

    def _pdf(self, x, c):
        return c * x ** (c - 1)

    def _ppf(self, level, c):
        return level ** (1 / c)


@pytest.mark.parametrize(
    ("distribution", "median"),
    [
        (Power(a=0, b=1)(2), 0.5**0.5),
        (Power(a=0, b=1, name="t")(3, loc=1), 1 + 0.5 ** (1 / 3)),  # not scipy's t
        (stats.exp(stats.Normal(mu=1, sigma=1)), np.e),
        (stats.Mixture([2 * stats.Normal() + 3, stats.Uniform(a=2, b=4)]), 3),
        (stats.Binomial(n=10, p=0.5), 5),
        (stats.rv_discrete(values=([1, 2, 7], [0.2, 0.6, 0.2])), 2),
        (stats.rv_histogram(([1, 3], [0, 1, 2]), density=False), 4 / 3),
    ],
)
def test_a_distribution_without_a_name_is_drawn_from_and_gives_the_truth(distribution, median):
    result = simulate(
        distributions=distribution, sample_sizes=201, statistics=["median", "quantile_0.5"]
    )
    assert result.summary["truth"].to_numpy() == pytest.approx(median)
    assert result.summary["mean"].to_numpy() == pytest.approx(median, rel=0.05)


def test_a_redefined_class_gets_its_own_truth():
    def truth_with_top(top):
        class Mine(stats.rv_discrete):
            def _pmf(self, k):
                return np.where(k == 0, 0.9999, np.where(k == top, 0.0001, 0))

        result = simulate(distributions=Mine(a=0, b=9), statistics="mean", replications=2)
        return result.summary["truth"].item()

    # The two differ so rarely that their first draws are the same.
    assert [truth_with_top(1), truth_with_top(9)] == pytest.approx([0.0001, 0.0009])


def test_lambdas_closures_partials_and_samplers():
    def shifted_by(shift):
        return lambda x: x.max() + shift

    estimates = simulate(
        distributions=lambda rng, size: rng.random(size),
        estimators={
            "top": np.max,
            "one": shifted_by(1),
            "two": shifted_by(2),
            "last": partial(np.quantile, q=1),
        },
    ).estimates()
    assert estimates["top"].between(0.3, 1).all()
    for name, shift in {"one": 1, "two": 2, "last": 0}.items():
        assert estimates[name].equals(estimates["top"] + shift)


def test_changed_files_are_read_again_and_none_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = (
        "import os\nSHIFT = float(os.environ['SHIFT'])\ndef top(x):\n    return x.max() + SHIFT\n"
    )
    (tmp_path / "mine.py").write_text(code)
    for top in (3, 8):
        monkeypatch.setenv("SHIFT", str(top))
        (tmp_path / "data.csv").write_text(f"x\n1\n2\n{top}\n")
        result = simulate(
            distributions={"data": "data.csv"},
            sample_sizes=100,
            statistics="mean",
            estimators={"top": "mine.py:top"},
        )
        assert result.summary["truth"][0] == pytest.approx((3 + top) / 3)
        assert result.summary["mean"][1] == 2 * top
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "mine.py"]


def test_the_callers_random_numbers_are_not_disturbed():
    np.random.seed(5)  # noqa: NPY002
    simulate(estimators={"top": np.max})
    assert np.random.random() == np.random.RandomState(5).random()  # noqa: NPY002


def test_a_failure_comes_with_its_first_traceback():
    def fragile(x):
        return 1 / int(x[0] > 0)

    with pytest.warns(mm.MomentWarning) as caught:
        result = simulate(estimators={"fragile": fragile, "first": lambda x: x[0]})
    count, traceback = (str(each.message) for each in caught)
    failures = (result.estimates()["first"] <= 0).sum()
    assert count.startswith(f"fragile failed in {failures} of 50 replications")
    assert "madmoments replay" not in count
    assert "return 1 / int(x[0] > 0)" in traceback
    assert "failures" in repr(result)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"statistcs": "mean"}, "^statistcs: unknown key; did you mean 'statistics'"),
        ({"distributions": ["norm", stats.t(-1)]}, r"^distributions\[1\]: t cannot have df=-1"),
        ({"distributions": stats.t}, "needs its shape parameter df"),
        ({"distributions": stats.t([2, 3])}, "parameters are arrays"),
        ({"distributions": stats.Normal}, "is a class"),
        ({"distributions": stats.multivariate_normal([0, 0])}, "one variable"),
        ({"estimators": [np.max]}, "^estimators: give a dict"),
        ({"cores": 0}, "cores must be"),
        ({"seed": -1}, "^seed: "),
        ({"replications": 10**9, "sample_sizes": range(5, 1005)}, "GB of memory.*run_study"),
    ],
)
def test_faulty_arguments_are_refused(keys, message):
    with pytest.raises(mm.InputError, match=message):
        simulate(statistics="mean", **keys)


def test_the_display_has_no_empty_columns_and_escapes_labels():
    result = simulate(distributions={"name": stats.t(3), "label": "<b>"}, statistics="median")
    header = "distribution n method truth mean bias bias_mcse sd rmse"
    assert repr(result).splitlines()[0].split() == header.split()
    assert "&lt;b&gt;" in result._repr_html_()


def test_the_plot_shows_the_summary():
    result = simulate(sample_sizes=[10, 40], statistics="median")
    figure = result.plot(measures="rmse", size=(4, 3))
    drawn = [list(line.get_ydata()) for line in figure.axes[0].lines]
    assert list(result.summary["rmse"]) in drawn
    assert result.plot(kind="sampling").axes
    with pytest.raises(mm.InputError, match=r"^measures\[0\]: unknown measure"):
        result.plot(measures="rmes")


def test_short_work_stays_here_and_long_work_goes_to_workers():
    def slow_process_id(x):
        time.sleep(0.01)
        return os.getpid(), x[0]

    here = simulate(estimators={"pid": lambda x: os.getpid()}, cores=2, replications=2)
    assert set(here.estimates()["pid"]) == {os.getpid()}
    both = {"function": slow_process_id, "estimates": ["loc", "scale"]}
    shared = simulate(estimators={"f": both}, cores=2, replications=80).estimates()
    assert set(shared["f.loc"]) - {os.getpid()}
    alone = simulate(estimators={"first": lambda x: x[0]}, replications=80).estimates()
    assert shared["f.scale"].equals(alone["first"])


@pytest.mark.parametrize("call", ["simulate(**keys)", "run_study({'experiments': {'e': keys}})"])
def test_a_script_that_is_its_own_plugin_is_told_what_to_do(tmp_path, monkeypatch, call):
    monkeypatch.chdir(tmp_path)
    keys = {"distributions": "norm", "sample_sizes": 5, "estimators": {"f": "script.py:f"}}
    script = f"import madmoments as mm\ndef f(x):\n    return x[0]\nkeys = {keys}\nmm.{call}\n"
    (tmp_path / "script.py").write_text(script)
    with pytest.raises(mm.InputError, match=r'^[^\n]*script.py[^\n]*__name__ == "__main__"[^\n]*$'):
        simulate(**keys)
