import numpy as np
import pytest

import madmoments as mm


@pytest.mark.parametrize("slices", ["balanced", "literal"])
def test_the_curve_is_that_of_the_experiments_slices(slices):
    sample = np.array([0.0, 1, 3, 4, 8, 9, 15])
    result = mm.simulate(
        distributions=lambda rng, size: sample + rng.normal(scale=1e-9, size=size),
        sample_sizes=len(sample),
        statistics="delta4",
        slices=slices,
        replications=5,
        cores=1,
    )
    (axes,) = result.plot(kind="influence", samples=2).axes
    (line,) = (line for line in axes.lines if line.get_label() == "one sample")
    point, effect = line.get_xydata()[-1]
    before = mm.mad_moment(sample, 4, standardize=False, slices=slices)
    after = mm.mad_moment([*sample, point], 4, standardize=False, slices=slices)
    assert effect == pytest.approx(8 * (after - before), abs=1e-6)
