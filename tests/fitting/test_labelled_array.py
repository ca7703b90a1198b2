import pickle

import numpy as np
import pandas as pd
import pytest

import madmoments as mm


def test_a_dataframes_names_index_arrays_that_are_still_arrays(losses):
    frame = pd.DataFrame({"north": losses, "south": 2 * losses})
    result = pickle.loads(pickle.dumps(mm.fit(frame, "lognorm")))
    scale = result.params["scale"]
    assert result.columns == mm.fit(frame.T, "lognorm", axis=1).columns == ["north", "south"]
    assert scale["south"] == scale[1] == pytest.approx(2 * scale["north"])
    assert result.quantile(0.5)["south"] == pytest.approx(scale[1])
    assert type(scale[::-1]) is type(2 * scale) is np.ndarray
    assert "south, n=400: s=" in repr(result)
    with pytest.raises(KeyError):
        scale["east"]


def test_the_last_axis_keeps_its_labels_for_a_list_of_levels():
    values = np.random.default_rng(0).normal([10, 20, 30], 1, (50, 3))
    result = mm.fit(pd.DataFrame(values, columns=[1, 2, 3]), "norm")
    medians, _ = quantiles = result.quantile([0.5, 0.9])
    first_mean = pytest.approx(values[:, 0].mean())  # the fitted normal's median
    assert quantiles[0][1] == first_mean
    assert quantiles[0, 1] == first_mean
    assert quantiles[:, 1][0] == first_mean
    assert quantiles[..., 1][0] == first_mean
    assert quantiles[:1][0][1] == first_mean
    assert medians[1] == first_mean
    with pytest.raises(KeyError, match="no samples are named 0"):
        quantiles[0, 0]
