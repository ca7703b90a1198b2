"""An installed function serves as an estimator, and `kind` says what an estimator measures."""

import numpy as np
import pytest

from madmoments.errors import InputError

CONFIG = """
replications: 20
experiments:
  e:
    distributions: norm
    sample_sizes: 5
    statistics: [median, sd]
    estimators: {f: %s}
"""


def test_trimming_all_but_the_middle_value_gives_the_median(project):
    entry = "{function: 'scipy.stats:trim_mean', options: {proportiontocut: 0.4}}"
    (experiment,) = project.write(CONFIG % entry).compute().experiments
    np.testing.assert_allclose(project.estimates()["f"], project.estimates()["median"])
    assert experiment.plugins[0].code == ""  # so no upgrade can change it


def test_a_kind_changes_no_estimate(project):
    project.write(CONFIG % "{function: 'numpy:ptp'}").compute()
    shards = project.shards()
    (experiment,) = project.edit("ptp'", "ptp', kind: scale").compute().experiments
    assert [each.kind for each in experiment.estimators.quantities] == ["loc", "scale", "scale"]
    assert project.shards() == shards


def test_an_edit_to_an_importable_package_counts(project, monkeypatch, capsys):
    project.write(CONFIG % "editable:f").write("", "lib/editable/__init__.py")
    monkeypatch.syspath_prepend(project.folder / "lib")
    for limit in (100, 2000):  # no sample reaches either, so no spot check would see the edit
        project.write(f"def f(x): return min(x[0], {limit})", "lib/editable/__init__.py").compute()
    assert "its code or options changed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("'numpy:meen'", "numpy has no function 'meen'; did you mean 'mean'"),
        ("'absent:f'", "absent cannot be imported .* file.py:f"),
        ("'numpy:dot:x'", "expected file.py:function or module:function"),
        ("'statistics:covariance'", "it gets one sample"),
        ("{function: 'numpy:ptp', estimates: median, kind: scale}", "not count as a scale"),
    ],
)
def test_mistakes_are_named(project, entry, message):
    with pytest.raises(InputError, match=message):
        project.write(CONFIG % entry).compute()
