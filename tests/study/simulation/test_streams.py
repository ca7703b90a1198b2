import numpy as np
import pandas as pd
import pytest
from scipy import stats

from madmoments.study.design import DataGenerator, Scenario
from madmoments.study.simulation.streams import first_samples

CONFIG = """
replications: 3000
experiments:
  e:
    distributions: [cauchy, {name: gamma, a: 2}]
    contamination: {fraction: 0.1, distribution: {name: norm, loc: 9}}
    sample_sizes: [25, 50]
    statistics: [psi3, tau4]
    fit: {family: cauchy, methods: [mle, mgof]}
"""


def same(first, second):
    pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.fixture(scope="module")
def plain(new_project):
    project = new_project().write(CONFIG)
    project.compute()
    return project


@pytest.mark.parametrize(("workers", "shard_size"), [(1, 777), (2, 1000), (4, 450)])
def test_workers_and_shards_change_nothing(project, plain, workers, shard_size):
    project.write(f"{CONFIG}shard_size: {shard_size}").compute(workers=workers)
    same(project.estimates(), plain.estimates())
    same(project.summary(), plain.summary())


def test_order_and_other_experiments_change_nothing(project, plain):
    project.write(CONFIG).edit("25, 50", "50, 25").edit("psi3, tau4", "tau4, psi3")
    project.edit("cauchy, {name: gamma, a: 2}", "{a: 2.0, name: gamma}, cauchy")
    project.edit("  e:", "  d: {distributions: norm, sample_sizes: 9, statistics: sd}\n  e:")
    project.compute()
    same(project.estimates(), plain.estimates())


def test_a_longer_run_begins_with_the_shorter_and_reuses_it(project):
    project.write(CONFIG).edit("25, 50", "25").compute(replications=10_000)
    short, shards = project.estimates(), project.shards()
    project.compute(replications=20_000)
    same(project.estimates().query("replication <= 10000").reset_index(drop=True), short)
    assert shards.items() < project.shards().items()


def test_the_seed_matters(project, plain):
    project.write(CONFIG).compute(seed=2)
    assert not np.isclose(project.estimates()["tau4"], plain.estimates()["tau4"], 1e-9, 0).any()


@pytest.mark.parametrize(
    ("name", "parameters"),
    [("cauchy", {"loc": 2, "scale": 3}), ("t", {"df": 2.5}), ("norm", {}), ("gamma", {"a": 2})],
)
def test_samples_have_their_distribution(name, parameters):
    samples = np.concatenate(
        list(first_samples(Scenario(1, DataGenerator(name, parameters), 40), 5000))
    )
    assert stats.kstest(samples.ravel(), getattr(stats, name)(**parameters).cdf).pvalue > 1e-3
    assert len(np.unique(samples)) == samples.size


def test_a_family_whose_scale_shifts_it_is_drawn_as_scipy_defines_it(project):
    project.write("""
        replications: 400
        experiments:
          e:
            distributions: {name: levy_stable, alpha: 1, beta: 0.5, scale: 10}
            sample_sizes: 101
            statistics: median
    """).compute()
    row, law = project.summary().iloc[0], stats.levy_stable(1, 0.5, scale=10)
    assert law.cdf(row["median"]) == pytest.approx(0.5, abs=0.01)
    assert law.cdf(row["truth"]) == pytest.approx(0.5)


def test_contamination_replaces_an_exact_count():
    (samples,) = first_samples(Scenario(1, DataGenerator("norm", {}), 50, 0.2, 99.0), 100)
    assert ((samples == 99).sum(axis=1) == 10).all()
