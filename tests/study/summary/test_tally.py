import numpy as np

from madmoments.study.summary.measures import coverage
from madmoments.study.summary.reliability import doubts_about_estimates
from madmoments.study.summary.tally import Tally


def test_an_interval_that_ends_at_the_truth_covers_it():
    low = np.array([0.0, -2.0, 1.0, -3.0])
    high = low + 2
    tally = Tally(truth=0)
    tally.add(low + 1, None, np.array([np.ones(4), low, high]))
    assert coverage(tally) == (0.5, 0.25)


def test_an_mse_made_of_a_few_replications_gets_a_warning():
    random = np.random.default_rng(1)
    for values, is_warned in (
        (random.standard_cauchy(5000), True),
        (random.normal(size=5000), False),
    ):
        tally = Tally(truth=0)
        tally.add(values, None, None)
        reasons = [doubt.reason for doubt in doubts_about_estimates(tally)]
        assert any("of the MSE" in reason for reason in reasons) == is_warned
