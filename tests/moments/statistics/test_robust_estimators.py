"""Quantiles, the IQR, trimmed means, Hodges–Lehmann, Huber, Qn and Sn."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.robust.scale import qn_scale

import madmoments as mm
from madmoments.distributions.discrete import empirical
from madmoments.distributions.mixture import mixture
from madmoments.distributions.table import frozen
from madmoments.moments.intervals.standard_errors import statistic_intervals
from madmoments.moments.population.values import does_not_settle, standardise
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.table import find_statistic

QN_FACTOR = 1 / (2**0.5 * stats.norm.ppf(5 / 8))
DARWIN = [-67, -48, 6, 8, 14, 16, 23, 24, 28, 29, 41, 49, 56, 60, 75]
ON_DARWIN = {
    "quantile_0.9": 58.4,
    "iqr": 34,
    "trimmed_mean_0.1": 23.538462,
    "hodges_lehmann": 25,
    "huber": 26.67503,
    "qn": 33.28717,
    "sn": 25.0446,
}


def by_definition(x):
    """The three pairwise statistics, from a list of all the pairs."""
    n = len(x)
    h = n // 2 + 1
    with np.errstate(invalid="ignore"):
        distances = np.where(x[:, None] == x, 0, np.abs(x[:, None] - x))
        averages = (x[:, None] + x)[np.triu_indices(n)] / 2
    averages[np.isnan(averages)] = np.median(x)
    return {
        "hodges_lehmann": np.median(averages),
        "qn": QN_FACTOR * np.sort(distances[np.triu_indices(n, 1)])[h * (h - 1) // 2 - 1],
        "sn": 1.1926 * np.sort(np.sort(distances)[:, h - 1])[(n - 1) // 2],
    }


def test_darwins_data():
    found = {name: mm.statistic(DARWIN, name) for name in ON_DARWIN}
    assert found == pytest.approx(ON_DARWIN, abs=5e-6)


@pytest.mark.parametrize("n", [2, 3, 4, 5, 20, 21, 121, 122, 333])
def test_pairwise_statistics_follow_their_definitions(n):
    rng = np.random.default_rng(n)
    wild = rng.normal(size=(3, n))
    wild[:, : n // 5] = rng.choice([-np.inf, np.inf, 1e300], size=(3, n // 5))
    tied = [rng.poisson(mean, size=(3, n)) for mean in (0, 0.3, 2, 50)]
    rows = np.vstack([rng.standard_cauchy((6, n)), wild, *tied])
    expected = [by_definition(row) for row in rows]
    for name in expected[0]:
        found = mm.statistic(rows, name, axis=1)
        assert_allclose(found, [each[name] for each in expected], rtol=1e-13, atol=1e-15)


@pytest.mark.parametrize(
    ("n", "qn", "sn", "huber"),
    [
        (16, 2, 3, 6.14032728571),
        (17, 2, 3, 5.93097213333),
        (1000, 49, 96, 176.756794398),
        (1001, 49, 96, 176.674599055),
    ],
)
def test_tied_samples_agree_with_robustbase(n, qn, sn, huber):
    """The numbers are from R's huberM, and from its Qn and Sn with constant = 1."""
    if n < 1000:
        x = np.array([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 32, 38][-n:])
    else:
        i = np.arange(1, n + 1)
        x = i * i * 7919 % 1009 // 3 + (i % 17 == 0) * i
    found = [mm.statistic(x, name) for name in ("qn", "sn", "huber")]
    assert_allclose(found, [QN_FACTOR * qn, 1.1926 * sn, huber], rtol=1e-10)


@pytest.mark.parametrize("n", [7, 40, 2001])
def test_samples_agree_with_numpy_scipy_and_statsmodels(n):
    x = np.random.default_rng(n).standard_t(2, (n, 4)).round(2)
    assert_allclose(mm.statistic(x, "quantile_0.03"), np.quantile(x, 0.03, axis=0))
    assert_allclose(mm.statistic(x, "iqr"), stats.iqr(x, axis=0))
    assert_allclose(mm.statistic(x, "trimmed_mean_0.2"), stats.trim_mean(x, 0.2))
    assert_allclose(mm.statistic(x, "qn"), qn_scale(x))


@pytest.mark.parametrize("name", ON_DARWIN)
def test_offsets_units_and_an_infinite_outlier(name):
    x = np.array(DARWIN)
    plain = mm.statistic(x, name)
    is_scale = find_statistic(name).kind == "scale"
    assert mm.statistic(x + 2**60, name) == (plain if is_scale else plain + 2.0**60)
    for unit in (1e-300, 1e300):
        assert mm.statistic(x * unit, name) / unit == pytest.approx(plain)
    assert mm.statistic([*x, np.inf], name) == pytest.approx(mm.statistic([*x, 1e6], name))
    assert mm.statistic([3, 3, 3], name) == (0 if is_scale else 3)


def test_shares_of_the_sample_size_are_exact():
    x = np.append(np.arange(71.0), [np.inf] * 29)
    assert mm.statistic(x, "trimmed_mean_0.29") == 49.5
    assert mm.statistic(np.append(np.arange(8.0), [np.inf] * 93), "quantile_0.07") == 7


@pytest.mark.parametrize("serial", [False, True])
@pytest.mark.parametrize("data", [[], [1], [1, 2], [2, 1, 3], [3] * 60, [-np.inf, np.inf] * 30])
def test_degenerate_samples_get_a_note(data, serial):
    assert mm.describe(data, statistics=ON_DARWIN, serial=serial)["note"].all()


@pytest.mark.parametrize(
    ("dist", "name", "expected"),
    [
        (stats.expon(), "trimmed_mean_0.1", 0.830707),
        (stats.expon(), "hodges_lehmann", 0.839173),
        (stats.expon(), "qn", 0.638408),
        (stats.expon(5, 2), "quantile_0.99", 5 + 2 * np.log(100)),
        (stats.expon(), "iqr", np.log(3)),
        (stats.cauchy(), "qn", QN_FACTOR * 2 * np.tan(np.pi / 8)),
        (stats.cauchy(), "sn", 1.1926 * 2**0.5),
        (stats.uniform(), "sn", 1.1926 / 4),
    ],
)
def test_population_values(dist, name, expected):
    assert mm.population.statistic(dist, name) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("dist", "expected"),
    [
        (mixture([stats.norm(), stats.norm(0, 3)], [0.9, 0.1]), [0, 0, 1.121811]),
        (frozen("gh", {"g": 0.5, "h": 0.1}), [0.116606, 0.114170, 1.030546]),
        (frozen("glo", {"k": -0.2}), [0.121735, 0.126435, 1.657566]),
    ],
)
def test_population_values_beyond_scipys_distributions(dist, expected):
    found = [
        mm.population.statistic(dist, name) for name in ("trimmed_mean_0.1", "hodges_lehmann", "qn")
    ]
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", ON_DARWIN)
@pytest.mark.parametrize(
    "dist", [stats.lognorm(1), stats.beta(0.4, 0.7), stats.poisson(3.2), empirical(DARWIN)]
)
def test_the_population_value_is_that_of_a_fine_grid_of_quantiles(dist, name):
    grid = dist.ppf((np.arange(15_000) + 0.5) / 15_000)
    assert mm.population.statistic(dist, name) == pytest.approx(mm.statistic(grid, name), rel=1e-3)


def test_only_a_quantile_that_a_statistic_needs_unsettles_it():
    five = standardise(empirical([0, 1, 3, 7, 20]))  # the 0.2 and 0.8 quantiles are not unique
    assert does_not_settle(five, find_statistic("quantile_0.2"))
    for name in ("trimmed_mean_0.2", "hodges_lehmann", "qn", "sn"):
        assert not does_not_settle(five, find_statistic(name))
    # Exactly a quarter of the pairs of these four values are at the distance 0.
    with pytest.warns(mm.MomentWarning, match="does not settle"):
        found = mm.population.statistic(empirical([0, 1, 3, 7]), "qn")
    assert found == pytest.approx(QN_FACTOR / 2)


@pytest.mark.parametrize(
    ("name", "n"),
    [
        ("quantile_0.1", 100),
        ("quantile_0.99", 368),
        ("iqr", 100),
        ("trimmed_mean_0.1", 100),
        ("trimmed_mean_0.25", 50),
    ],
)
def test_intervals_cover(name, n):
    batch = SortedBatch.of(np.random.default_rng(0).exponential(size=(3000, n)))
    truth = mm.population.statistic(stats.expon(), name)
    (interval,) = statistic_intervals(batch, [find_statistic(name)], 0.95)
    assert 0.93 < np.mean((interval.low <= truth) & (truth <= interval.high)) < 0.985


def test_a_quantile_of_a_time_series_is_covered(time_series):
    truth = stats.norm.ppf(0.8) / 0.75**0.5
    hits = []
    for row in time_series["ar"][:400]:
        batch = SortedBatch.of(row[None])
        (interval,) = statistic_intervals(batch, [find_statistic("quantile_0.8")], 0.95, row)
        hits.append(interval.low[0] <= truth <= interval.high[0])
    assert 0.92 < np.mean(hits) < 0.985


def test_describe_says_why_there_is_no_interval():
    x = np.random.default_rng(0).normal(size=367)
    table = mm.describe(x, statistics=["quantile_0.99", "qn", "quantile_0.9"])
    assert table["note"].tolist() == [
        "too few values beyond this quantile for an interval",
        "no interval is available",
        "",
    ]
    assert table[["se", "ci_low", "ci_high"]].isna().sum(axis=1).tolist() == [3, 3, 0]


@pytest.mark.parametrize("name", ["quantile_0.9", "iqr", "trimmed_mean_0.1"])
def test_the_influence_function_is_the_effect_of_a_little_contamination(name):
    dist = stats.gumbel_r(2, 3)
    points = [-3, 1.5, 4, 7, 20]
    grid = dist.ppf((np.arange(40_000) + 0.5) / 40_000)
    # Ten points are added, so that the trimmed share stays exactly 0.1.
    moved = np.array([mm.statistic(np.append(grid, [z] * 10), name) for z in points])
    curve = (moved - mm.statistic(grid, name)) * 40_010 / 10
    assert_allclose(curve, mm.population.influence(dist, name)(points), 0.01, 0.01)


def test_a_quantile_is_a_kind_of_its_own():
    assert (
        len({find_statistic(name).kind for name in ("quantile_0.9", "quantile_0.1", "huber")}) == 3
    )


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("p99", "'quantile_0.99'?"),
        ("P99.9", "'quantile_0.999'?"),
        ("q3", "'quantile_0.75'?"),
        ("quantile_95", "'quantile_0.95'?"),
        ("quantile_0", "between 0 and 1"),
        ("trimmed_mean_0.5", "between 0 and 0.5"),
    ],
)
def test_a_near_miss_gets_a_hint(typed, hint):
    with pytest.raises(mm.InputError) as error:
        mm.statistic(DARWIN, typed)
    assert hint in str(error.value)
