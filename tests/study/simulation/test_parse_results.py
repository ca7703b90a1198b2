"""A result is read by its labels, or by a rule that does not depend on the block's size."""

import pytest
from numpy.testing import assert_allclose

# Blocks have 655, 256, 3 and 2 rows: as many as a sample has values, or as there are estimands.
CONFIG = """
replications: 4
experiments:
  e:
    distributions: [{name: norm, loc: 10}]
    sample_sizes: [100, 256, 20000, 30000]
    statistics: [mean, sd, median]
    estimators:
      est: {function: "mine.py:est", estimates: [mean, sd, median], vectorized: true}
"""
CODE = """
from collections import namedtuple
import numpy as np, pandas as pd

def est(x):
    mean, sd, median = x.mean(axis=-1), x.std(axis=-1, ddof=1), np.median(x, axis=-1)
    labelled = dict(median=median, extra=mean, mean=mean, sd=sd)
    return """


@pytest.mark.parametrize(
    ("vectorized", "result"),
    [
        (True, "np.array([mean, sd, median])"),
        (True, "np.column_stack([mean, sd, median])"),
        (True, "mean, sd, median"),
        (True, "list(zip(mean, sd, median))"),
        (True, "pd.DataFrame(labelled)"),
        (True, "pd.DataFrame(labelled).T"),
        (True, "pd.DataFrame(np.column_stack([mean, sd, median]))"),
        (True, "pd.DataFrame(labelled).to_records(index=False)"),
        (True, "pd.DataFrame(labelled).to_dict('records')"),
        (True, "[namedtuple('R', 'sd mean median')(*row) for row in zip(sd, mean, median)]"),
        (False, "pd.Series(labelled)"),
        (False, "pd.Series(dict(SD=sd, Median=median, Mean=mean))"),
        (False, "namedtuple('R', labelled)(**labelled)"),
        (False, "namedtuple('R', 'a b c')(mean, sd, median)"),
    ],
)
def test_every_form_is_read_alike_at_every_n(project, vectorized, result):
    project.write(CONFIG).edit("true", str(vectorized)).write(CODE + result, "mine.py").compute()
    table = project.estimates()
    for name in ("mean", "sd", "median"):
        assert_allclose(table[f"est.{name}"], table[name])


@pytest.mark.parametrize(
    ("result", "error"),
    [
        ("pd.DataFrame(dict(sd=sd, mean=mean, middle=median))", "but no median"),
        ("x.mean(axis=0), x.std(axis=0), np.median(x, axis=0)", "returned shape"),
    ],
)
def test_a_wrong_label_or_axis_fails_at_every_n(project, result, error):
    project.write(CONFIG).write(CODE + result, "mine.py").compute()
    assert project.estimates()["est.error"].str.contains(error, na=False).all()


@pytest.mark.parametrize(("key", "parts"), [("standard_errors", "1, 2"), ("limits", "2, 1, 3")])
def test_a_tuple_for_each_row_is_never_read_sideways(project, key, parts):
    project.write(CONFIG).edit("estimates: [mean, sd, median]", f"{key}: true")
    project.write(f"def est(x): return [({parts})] * len(x)", "mine.py").compute()
    assert project.estimates()["est.error"].notna().all()


@pytest.mark.parametrize("labels", ["['a', 'b', 'c']", "['mean', 'sigma', 'median']"])
def test_labels_of_other_names_are_read_in_order_with_a_warning(project, labels):
    project.write(CONFIG).edit("true", "false")
    project.write(CODE + f"pd.Series([mean, sd, median], {labels})", "mine.py").compute()
    table, rows = project.estimates(), project.summary().query("method == 'est'")
    assert_allclose(table["est.sd"], table["sd"])
    assert (rows["warnings"] == rows["replications"]).all()
    assert rows["warning_message"].str.contains("in the order of").all()
