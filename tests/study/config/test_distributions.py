"""Mixtures, data, rounding, marginals, labels and the three kinds of contamination."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from pydantic import TypeAdapter
from scipy import stats

import madmoments as mm
from madmoments.errors import InputError, MomentWarning
from madmoments.study.config.unroll import read_config
from madmoments.study.design import Experiment
from madmoments.study.simulation import data_columns
from madmoments.study.simulation.streams import draw_block
from madmoments.study.summary.truth import truth, truth_warning

TUKEY = "mixture: [norm, {name: norm, scale: 3}], weights: [0.9, 0.1]"
SAMPLERS = """
def plain(rng, size):
    return rng.normal(size=size)

def takes(rng, size, label, round, data, column, weights, mixture, marginal):
    assert (label, data, column, weights, mixture, marginal) == (1, "a", 7, [1, 2], None, True)
    return rng.normal(size=size) + round

def takes_all(rng, size, **options):
    return rng.normal(size=size) + options["round"]
"""


@pytest.fixture
def write(project, maize):
    """Give a function that writes a config of one experiment, and returns its path."""
    project.write("Height\n" + "\n".join(map(str, maize)), "maize.csv").write(SAMPLERS, "mine.py")

    def write(distributions, more="", statistics="median"):
        project.write(
            f"replications: 200\nexperiments:\n  e:\n    distributions: [{distributions}]\n"
            f"    sample_sizes: [20]\n    statistics: [{statistics}]\n    {more}\n"
        )
        return project.folder / "study.yaml"

    return write


@pytest.fixture
def read(write):
    return lambda *arguments, **keys: read_config(write(*arguments, **keys)).experiments[-1]


def samples(experiment):
    return [draw_block(scenario, 0).samples for scenario in experiment.scenarios]


def truths(experiment):
    return [truth(each.source, experiment.estimators, what) for each, what in experiment.cases]


def test_a_count_is_fixed_and_a_probability_is_binomial(read):
    outliers = "[{count: 3, value: 99}, {probability: 0.12, distribution: {name: norm, loc: 99}}]"
    experiment = read("norm", f"contamination: {outliers}")
    fixed, random = [(each > 50).sum(axis=1) for each in samples(experiment)]
    assert set(fixed) == {3}
    assert (random.mean(), random.var()) == pytest.approx(stats.binom(20, 0.12).stats(), rel=0.08)
    assert [scenario.replaced for scenario in experiment.scenarios] == [3, 2.4]


def test_a_mixture_has_its_own_samples_and_truths(read):
    experiment = read(f"{{{TUKEY}}}", statistics="phi2, delta2")
    assert truths(experiment) == pytest.approx([0.729351, 0.957461], abs=1e-6)
    (drawn,) = samples(experiment)
    test = stats.kstest(
        drawn.ravel(), lambda x: 0.9 * stats.norm.cdf(x) + 0.1 * stats.norm.cdf(x / 3)
    )
    assert test.pvalue > 0.001


def test_discrete_distributions_and_data_have_truths(read, maize):
    experiment = read("{name: poisson, mu: 3.2}, {data: maize.csv}", statistics="median, delta2")
    assert truths(experiment) == pytest.approx([3, 1.383734, 24, 25.733333], abs=1e-6)
    counts, resampled = samples(experiment)
    assert counts.mean() == pytest.approx(3.2, abs=0.03)
    assert set(resampled.ravel()) == set(maize)


def test_a_median_that_is_not_unique_gets_a_midpoint_and_a_warning(read):
    experiment = read("{name: binom, n: 1, p: [0.5, 0.6]}", statistics="quantile_0.5")
    assert truths(experiment) == [0.5, 1]
    assert samples(experiment)[1].mean() == pytest.approx(0.6, abs=0.01)
    fair, biased = [
        truth_warning(scenario.source, experiment.estimators, quantity)
        for scenario, quantity in experiment.cases
    ]
    assert "does not settle" in fair
    assert not biased


@pytest.mark.parametrize("source", ["name: norm", "sampler: 'mine.py:plain', marginal: norm"])
def test_rounding_keeps_the_underlying_samples_and_the_truth(read, source):
    experiment = read(f"{{{source}}}, {{{source}, round: [0.5, 2]}}", statistics="phi2")
    exact, halves, evens = samples(experiment)
    assert np.array_equal(halves, np.round(exact * 2) / 2)
    assert np.array_equal(evens, np.round(exact / 2) * 2)
    assert truths(experiment) == pytest.approx([stats.norm.ppf(0.75)] * 3)


def test_a_sampler_receives_the_keys_that_its_function_takes(read):
    keys = "label: 1, data: a, column: 7, weights: [[1, 2]], mixture: null, marginal: true"
    experiment = read(
        f"{{sampler: 'mine.py:takes', round: 9, {keys}}}, "
        "{sampler: 'mine.py:takes_all', round: 9}"
    )
    for drawn in samples(experiment):
        assert drawn.mean() == pytest.approx(9, abs=0.1)


def test_labels_and_moves_simulate_nothing_but_new_values_do(project, write):
    more = "contamination: {count: 1, distribution: {name: cauchy, label: Wild}}"
    write("{data: maize.csv, label: Old}, {name: t, df: [3, 5], scale: 2}", more)
    project.compute()
    before = project.shards()

    (project.folder / "maize.csv").rename(project.folder / "moved.csv")
    more = more.replace("Wild", "Far")
    write("{data: moved.csv, label: 1.10}, {name: t, df: [3, 5], scale: 2, label: T}", more)
    project.compute()
    assert project.shards() == before
    assert list(project.summary()["distribution"]) == ["1.10", "T(df=3)", "T(df=5)"]
    assert set(project.summary()["contamination"]) == {"Far"}

    project.edit("\n24\n", "\n25\n", "moved.csv").compute()
    assert len(project.shards().keys() - before.keys()) == 1
    assert project.summary()["truth"][0] == 25


def test_a_job_reads_the_data_again_and_notices_a_change(project, read, monkeypatch):
    experiment = read(f"{{data: maize.csv}}, {{{TUKEY}}}")
    expected = samples(experiment)
    in_job = TypeAdapter(Experiment).validate_python(json.loads(json.dumps(asdict(experiment))))
    monkeypatch.setattr(data_columns, "_values_by_hash", {})
    assert np.array_equal(samples(in_job), expected)

    monkeypatch.setattr(data_columns, "_values_by_hash", {})
    project.edit("\n24\n", "\n25\n", "maize.csv")
    with pytest.raises(InputError, match="changed during the run"):
        samples(in_job)


def test_the_readers_advice_names_keys_that_work(project, write):
    project.edit("\n24\n", "\n-9999\n", "maize.csv")
    with pytest.raises(InputError, match=r"distributions\[0\]\.data: .* add missing: -9999"):
        read_config(write("{data: maize.csv}"))
    (warning,) = read_config(write("{data: maize.csv, missing: -9999}")).warnings
    assert ":4: experiments.e.distributions[0].data: left out the missing values" in warning


def test_a_dict_finds_its_data_from_the_current_folder(project, write, monkeypatch):
    project.edit("\n24\n", "\nNA\n", "maize.csv")
    monkeypatch.chdir(project.folder)
    data = {"data": "maize.csv"}
    experiment = {
        "distributions": [data, {"mixture": ["norm", "laplace"], "weights": [0.5, 0.5]}],
        "contamination": {"probability": 0.1, "distribution": data},
        "sample_sizes": [10],
        "statistics": ["mean"],
        "test": {"null_distribution": data | {"round": 5, "label": "Null"}},
    }
    config = {
        "replications": 300,
        "experiments": {"e": experiment},
        "tables": {"values": {"kind": "population", "distributions": [data]}},
        "figures": {"curves": {"kind": "influence", "samples": 5}},
    }
    with pytest.warns(MomentWarning) as caught:
        study = mm.run_study(config, out="out", cores=1)
    assert str(caught[0].message).startswith("experiments.e.distributions[0].data: left out")
    assert list(study.summary["truth"]) == pytest.approx([290 / 14, 0])


@pytest.mark.parametrize(
    ("distribution", "more", "message"),
    [
        ("{mixture: [norm, cauchy], weights: [0.9, 0.2]}", "", r"\.weights: .* sum to 1.1"),
        ("{mixture: [norm, cauchy], weights: [1]}", "", r"\.weights: give one weight for each"),
        ("{mixture: [norm, cauchy]}", "", r"\.weights: this key is required"),
        ("{mixture: [norm, nrom], weights: [0.5, 0.5]}", "", r"mixture\[1\]\.name: .*'norm'"),
        ("{mixture: [norm, {name: t, df: [1, 2]}], weights: [0.5, 0.5]}", "", "not swept"),
        ("{mixture: [norm, {name: poisson, mu: 1}], weights: [0.5, 0.5]}", "", "continuous"),
        (f"{{{TUKEY}, scale: 2}}", "", r"\.scale: unknown key"),
        (f"{{{TUKEY}, name: Tukey}}", "", "use label"),
        ("{name: gh, g: 0, h: -1}", "", "cannot have"),
        ("{data: maize.csv, column: Hieght}", "", r"\.data: .*Height"),
        ("{name: poisson_binom, p: [0.1, 0.2]}", "", "list"),
        ("{data: absent.csv}", "", r"\.data: .*absent.csv"),
        ("{name: norm, round: 0}", "", r"\.round: give a positive step"),
        ("{name: norm, marginal: norm}", "", r"\.marginal: this key belongs with `sampler`"),
        ("{name: norm, label: [a, b]}", "", r"\.label: give one piece of text"),
        ("{name: norm, label: A}, {name: cauchy, label: A}", "", "its own label"),
        ("{name: norm, label: A}, {name: norm, label: B}", "", "stored as one"),
        ("norm", "contamination: {count: 21, value: 9}", r"\.count: 21 outliers do not fit"),
        ("norm", "contamination: {probability: 5, value: 9}", r"\.probability: .* 0 and 1"),
        ("norm", "contamination: {count: 1, fraction: 0.1, value: 9}", "exactly one of"),
    ],
)
def test_a_fault_gets_its_place_and_its_fix(read, distribution, more, message):
    with pytest.raises(InputError, match=rf"study.yaml:\d: experiments\.e\..*{message}"):
        read(distribution, more)
