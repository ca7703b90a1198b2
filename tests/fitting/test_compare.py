import numpy as np
import pytest
from scipy import stats

import madmoments as mm


def test_compare_ranks_by_scipys_likelihoods(losses):
    table = mm.compare(losses, ["gamma", "weibull", "lognormal", "lognorm"])
    assert table.index[0] == "lognorm"
    assert len(table) == 3
    assert table["aic"].is_monotonic_increasing
    for name, row in table.iterrows():
        family = getattr(stats, name)
        aic = 4 + 2 * family.nnlf(family.fit(losses, floc=0), losses)
        assert row["aic"] == pytest.approx(aic, abs=1e-3)
        assert ("rejected" in row["note"]) == (name != "lognorm")


def test_compare_picks_families_that_suit_the_support_and_puts_failures_last(losses):
    assert set(mm.compare(losses[:60] ** 2).index) >= {"lognorm", "gamma", "fisk", "lomax"}
    assert mm.compare(np.log(losses[:30]))["aic"].notna()[["norm", "t", "genextreme"]].all()
    failed = mm.compare(np.log(losses), ["lognorm", "norm"]).iloc[-1]
    assert (failed.name, "needs positive values" in failed["note"]) == ("lognorm", True)
