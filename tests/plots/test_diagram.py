import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import madmoments as mm


def drawn(sample, **options):
    axes = Figure().subplots()
    assert mm.moment_ratio_diagram(sample, ax=axes, **options) is axes
    return axes, [each.get_text().replace("\n", " ") for each in axes.get_legend().get_texts()]


def test_each_sample_has_a_region_that_reaches_past_its_intervals():
    frame = pd.DataFrame(np.random.default_rng(0).lognormal(size=(500, 2)), columns=["_a", "$b"])
    axes, labels = drawn(frame)
    assert labels[-2] == "_a, 95% region"
    assert "Cauchy" in [each.get_text() for each in axes.texts]
    # A 95% ellipse's shadow on an axis is the 98.56% interval.
    rows = mm.describe(frame["$b"], confidence=0.98562).loc[["psi3", "psi4"]]
    outline = axes.patches[1].get_xy()
    np.testing.assert_allclose(outline.min(axis=0), rows["ci_low"], atol=2e-3)
    np.testing.assert_allclose(outline.max(axis=0), rows["ci_high"], atol=2e-3)


def test_the_legend_says_when_a_region_is_doubtful_or_missing():
    series = np.convolve(np.random.default_rng(0).normal(size=900), np.ones(4))
    _, labels = drawn({"series": series, "constant": [1] * 60, "empty": []})
    assert labels[-3:] == ["series, doubtful 95% region", "constant, undefined", "empty, undefined"]
    assert drawn(series, serial=True)[1][-1] == "sample, 95% region"


def test_too_many_samples_are_refused():
    with pytest.raises(mm.InputError, match="up to 12"):
        drawn(dict.fromkeys(range(13), (1, 2, 3)))
