import numpy as np
import pytest
from scipy import stats

import madmoments as mm


@pytest.mark.parametrize(
    ("family", "spelt", "plain"),
    [
        ("weibull", {"floc": 0}, {}),
        ("weibull", {"loc": 0}, {}),
        ("norm", {"floc": 1}, {"loc": 1}),
        ("t", {"fdf": 3}, {"df": 3}),
        ("t", {"f0": 3}, {"df": 3}),
        ("gamma", {"fix_a": 3, "floc": 0}, {"a": 3, "loc": 0}),
    ],
)
def test_scipys_ways_to_fix_a_parameter(losses, family, spelt, plain):
    assert mm.fit(losses, family, **spelt).params == mm.fit(losses, family, **plain).params


@pytest.mark.parametrize(
    ("family", "arguments", "hint"),
    [
        ("gev", {"threshold": 1}, "no lower end"),
        ("gpd", {"threshold": np.nan}, "finite number"),
        ("gpd", {"threshold": 1, "loc": 0}, "leave loc out"),
        ("weibull", {"floc": 0, "loc": 0}, "twice"),
        ("weibull", {"fscale": 1}, "cannot be fixed"),
    ],
)
def test_impossible_arguments_are_refused(losses, family, arguments, hint):
    with pytest.raises(mm.InputError, match=hint):
        mm.fit(losses, family, **arguments)


def test_changing_the_data_later_changes_no_answer(losses):
    expected, result = mm.fit(losses.copy(), "gamma"), mm.fit(losses, "gamma")
    losses[:] = 1
    assert (result.se, result.note) == (expected.se, expected.note)


@pytest.mark.parametrize(("family", "c"), [("genextreme", -0.2), ("genpareto", 0.2)])
def test_xi_is_held_with_each_familys_sign(family, c):
    x = getattr(stats, family)(c).rvs(50, random_state=1)
    assert mm.fit(x, family, xi=0.2).params == mm.fit(x, family, c=c).params
    with pytest.raises(mm.InputError, match="twice"):
        mm.fit(x, family, xi=0.2, c=c)
