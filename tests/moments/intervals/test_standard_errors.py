"""Coverage, on distributions that the critical values were not simulated from."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy import stats

import madmoments as mm
from madmoments.moments.intervals import diagnostics
from madmoments.moments.intervals.calibration import COEFFICIENTS
from madmoments.moments.intervals.standard_errors import joint_region, statistic_intervals
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.table import STATISTIC_TABLE

DISTRIBUTIONS = [stats.norm(), stats.laplace(), stats.gamma(2), stats.lognorm(0.5), stats.t(5)]


def draw(dist, n, size=10_000):
    return SortedBatch.of(dist.rvs((size, n), random_state=np.random.default_rng(n)))


def covers(batch, dist, name, confidence=0.95):
    (found,) = statistic_intervals(batch, [STATISTIC_TABLE[name]], confidence)
    truth = mm.population.statistic(dist, name)
    return (found.low <= truth) & (truth <= found.high)


@pytest.mark.parametrize("dist", DISTRIBUTIONS, ids=lambda dist: dist.dist.name)
def test_coverage_in_samples_of_fifty(dist):
    batch = draw(dist, 50)
    for name in ("median", "phi2", "psi3", "psi4", "delta2", "gamma3", "gamma4", "bowley", "moors"):
        assert 0.93 <= covers(batch, dist, name).mean() <= 0.97, name
    unnoted = diagnostics.tail_shape(batch) == 0
    for name in ("l2", "tau3", "tau4", "l2_t1", "tau3_t1", "tau4_t2"):
        assert covers(batch, dist, name)[unnoted].mean() >= 0.9, name


@pytest.mark.parametrize(("confidence", "slack"), [(0.5, 0.03), (0.8, 0.03), (0.99, 0.007)])
def test_other_levels(confidence, slack):
    batch = draw(stats.logistic(), 60)
    for name in ("phi2", "psi3", "psi4", "gamma4"):
        found = covers(batch, stats.logistic(), name, confidence).mean()
        assert found == pytest.approx(confidence, abs=slack), name


@pytest.mark.parametrize("n", [9, 20, 50, 1000])
def test_intervals_grow_with_the_confidence_around_the_estimate(n):
    batch, wanted = draw(stats.gamma(2), n, 1), [STATISTIC_TABLE[name] for name in COEFFICIENTS]
    levels = [1e-9, *np.linspace(0.05, 0.95, 19), *(1 - np.geomspace(0.04, 1e-12, 20))]
    _, low, high = np.array([statistic_intervals(batch, wanted, level) for level in levels])[
        ..., 0
    ].T
    assert (np.diff(low) <= 0).all()
    assert (np.diff(high) >= 0).all()
    np.testing.assert_allclose(low[:, 0], high[:, 0], atol=1e-6)


def test_mirrored_data_get_the_mirrored_interval():
    batch, wanted = draw(stats.expon(), 62, 5), [STATISTIC_TABLE["tau3"], STATISTIC_TABLE["mean"]]
    found, mirrored = (
        statistic_intervals(SortedBatch.of(k * batch.rows), wanted, 0.9) for k in (1, -1)
    )
    np.testing.assert_allclose([each.low for each in found], [-each.high for each in mirrored])


@pytest.mark.parametrize(
    ("process", "name", "least", "naive"),
    [("ar", "median", 0.92, 0.85), ("garch", "delta2", 0.86, 0.7)],
)
def test_serial_intervals_cover_where_plain_ones_do_not(time_series, process, name, least, naive):
    rows, wanted = time_series[process], [STATISTIC_TABLE[name]]
    truth = 0 if name == "median" else np.abs(rows).mean()
    serial = np.hstack(
        [statistic_intervals(SortedBatch.of(row[None]), wanted, 0.95, row)[0] for row in rows]
    )
    plain = np.array(statistic_intervals(SortedBatch.of(rows), wanted, 0.95)[0])
    coverage = [np.mean((low <= truth) & (truth <= high)) for _, low, high in (serial, plain)]
    assert coverage[0] >= least
    assert coverage[1] < naive


def test_ties_are_not_taken_for_a_trend():
    series = np.random.default_rng(0).normal(size=20_000).round(2)
    batch, wanted = SortedBatch.of(series[None]), [STATISTIC_TABLE["psi3"], STATISTIC_TABLE["l2"]]
    errors = [
        [each.se for each in statistic_intervals(batch, wanted, 0.95, s)] for s in (None, series)
    ]
    np.testing.assert_allclose(*errors, rtol=0.15)


@pytest.mark.parametrize(
    ("dist", "n"), [(stats.norm(), 50), (stats.expon(), 100), (stats.cauchy(), 500)]
)
def test_the_joint_region_covers_the_pair(dist, n):
    outlines = joint_region(
        draw(dist, n, 3000), [STATISTIC_TABLE["psi3"], STATISTIC_TABLE["psi4"]], 0.95
    )
    truth = mm.population.medad_moment(dist, [3, 4])
    inside = [Path(each).contains_point(truth) for each in outlines.transpose(1, 2, 0)]
    assert 0.92 <= np.mean(inside) <= 0.98
