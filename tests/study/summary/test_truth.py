import numpy as np
import pytest
from scipy import stats

import madmoments as mm


@pytest.mark.parametrize("slices", ["balanced", "literal"])
def test_a_discrete_truth_is_the_limit_under_the_experiments_own_slices(project, slices):
    project.write(f"""
        replications: 2
        experiments:
          e:
            distributions: {{name: poisson, mu: 3.2}}
            sample_sizes: 20
            statistics: delta4
            slices: {slices}
    """).compute()
    exact_shares = stats.poisson(3.2).ppf((np.arange(30_000) + 0.5) / 30_000)
    limit = mm.mad_moment(exact_shares, 4, standardize=False, slices=slices)
    assert project.summary()["truth"][0] == pytest.approx(limit, abs=1e-3)


@pytest.mark.parametrize(("weights", "warns"), [([0.5, 0.5], True), ([0.6, 0.4], False)])
def test_a_median_in_a_mixtures_gap_does_not_settle(project, weights, warns):
    project.write(f"""
        replications: 50
        experiments:
          e:
            distributions: {{mixture: [uniform, {{name: uniform, loc: 3}}], weights: {weights}}}
            sample_sizes: 21
            statistics: [median, mean]
    """).compute()
    warnings = project.summary()["warning"].map(str)
    assert ["does not settle" in each for each in warnings] == [warns, False]
