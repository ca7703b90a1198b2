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
