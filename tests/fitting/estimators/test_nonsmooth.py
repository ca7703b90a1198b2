"""Likelihoods with edges, kinks or many peaks."""

import numpy as np
import pytest
from scipy import stats
from scipy.stats._distr_params import distcont

import madmoments as mm
from madmoments.distributions.table import shape_names
from madmoments.fitting.estimators.nonsmooth import _may_have_many_peaks
from madmoments.fitting.families.table import lookup

AWKWARD = [
    ("dgamma", [3]),
    ("dgamma", [1.1]),
    ("dweibull", [2.07]),
    ("t", [0.5]),
    ("bradford", [0.3]),
    ("pearson3", [-2]),
    ("loguniform", [0.01, 1.25]),
    ("truncpareto", [-2, 5]),
    ("pareto", [2.62]),
    ("norminvgauss", [1.25, 0.5]),
]
# A part of scipy's own list that is quick to fit.
LISTED = [each for each in distcont if "f" <= each[0] < "gaus" or "ma" <= each[0] < "nc"]


@pytest.mark.parametrize(("name", "shapes"), AWKWARD + LISTED)
def test_the_likelihood_is_never_below_that_of_the_truth(name, shapes):
    family = getattr(stats, name)
    given = dict(zip(shape_names(family), shapes, strict=True))
    truth = family(**given, loc=3, scale=2)
    x = truth.rvs((50, 40), random_state=0)
    found = mm.fit(x, name, **given).distribution
    assert np.all(found.logpdf(x).sum(axis=0) >= truth.logpdf(x).sum(axis=0))


def test_a_scale_alone_can_lie_on_an_edge():
    x = stats.pareto(3, scale=2).rvs(30, random_state=0)
    assert mm.fit(x, "pareto", b=3, loc=0).params == pytest.approx({"scale": x.min()}, 1e-9)
    assert mm.fit(x, "uniform", loc=0).params == pytest.approx({"scale": x.max()}, 1e-9)
    assert mm.fit(x, "gamma", a=0.5, loc=0).params == pytest.approx({"scale": 2 * x.mean()})
    assert mm.fit(x, "pareto", "mgof", b=3, loc=0).params["scale"] < x.min()


@pytest.mark.parametrize(
    ("name", "shapes", "is_sharp"),
    [
        ("t", {"df": 0.1}, True),  # its far tails count as flat, and come before the peak
        ("gennorm", {"beta": 0.5}, True),  # log f = −|z|^β has a cusp for every β < 1
        ("gennorm", {"beta": 0.1}, True),  # however widely the quartiles are spread
        ("gennorm", {"beta": 20}, False),
        ("trapezoid", {"c": 0.2, "d": 0.8}, False),
        ("laplace", {}, False),
    ],
)
def test_a_sharp_peak_is_recognised_beside_flat_stretches(name, shapes, is_sharp):
    assert _may_have_many_peaks(lookup(name, shapes), 100) == is_sharp


def test_a_kink_is_found():
    x = stats.laplace.rvs(size=31, random_state=1)
    found = mm.fit(x, "laplace_asymmetric", kappa=1).params
    expected = {"loc": np.median(x), "scale": np.abs(x - np.median(x)).mean()}
    assert found == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("name", ["pareto", "uniform", "expon"])
def test_rounding_never_excludes_a_value(name):
    x = 0.1 + 7 * stats.pareto(2).rvs((10, 500), random_state=2)
    assert np.isfinite(mm.fit(x, name).distribution.logpdf(x)).all()


@pytest.mark.parametrize(
    ("name", "shapes", "reason"),
    [
        ("vonmises", {"kappa": 4}, "angles"),
        ("pearson3", {"skew": 3}, "pole"),
        ("powerlaw", {"a": 0.66}, "pole"),
        ("gamma", {"a": 0.5}, "pole"),
        ("beta", {"a": 2, "b": 0.6, "loc": 0}, "pole"),
    ],
)
def test_a_likelihood_without_a_maximum_is_refused(name, shapes, reason):
    with pytest.raises(mm.InputError, match=reason):
        mm.fit([1, 2, 4, 8], name, **shapes)
