import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import madmoments as mm


def test_the_diagram_draws_each_sample_with_its_intervals_on_given_axes():
    frame = pd.DataFrame(np.random.default_rng(0).lognormal(size=(500, 2)), columns=["_a", "$b"])
    axes = Figure().subplots()
    assert mm.moment_ratio_diagram(frame, ax=axes) is axes
    point, _, (across, up) = axes.containers[1]
    rows = mm.describe(frame["$b"]).loc[["psi3", "psi4"]]
    np.testing.assert_allclose(point.get_xydata()[0].astype(float), rows["estimate"])
    drawn = [across.get_segments()[0][:, 0], up.get_segments()[0][:, 1]]
    np.testing.assert_allclose(drawn, rows[["ci_low", "ci_high"]])
    assert "Cauchy" in [each.get_text() for each in axes.texts]
    assert axes.get_legend().get_texts()[-2].get_text().startswith("_a")
