from contextlib import chdir
from dataclasses import replace

import numpy as np
import pytest

from madmoments.output.spreadsheet import to_csv
from madmoments.study.summary.compute import compute_summary
from madmoments.study.summary.csv_file import read_cells, read_summary
from madmoments.study.summary.record import SummaryRow

CONFIG = """
replications: 50
experiments:
  e: {distributions: [{name: t, df: [3, 5]}, norm], sample_sizes: 10, statistics: median}
"""


@pytest.fixture(scope="module")
def row(new_project):
    project = new_project().write(CONFIG)
    (experiment,) = project.compute().experiments
    with chdir(project.folder):
        return compute_summary(experiment)[0]


def written_and_read(rows, folder):
    path = folder / "summary.csv"
    path.write_text(to_csv([row.cells() for row in rows]), encoding="utf-8", newline="")
    return [SummaryRow.from_cells(cells) for cells in read_cells(path)]


@pytest.mark.parametrize("text", ["NA", "1", "nan", "true", "", "=1+1", "'x", ' a,"b"\nc', "ψ₃"])
def test_text_stays_text(row, tmp_path, text):
    (read,) = written_and_read([replace(row, method=text, error=text)], tmp_path)
    assert (read.method, read.error) == (text, text)


def test_floats_are_read_back_exactly(row, tmp_path):
    random = np.random.default_rng(0)
    values = random.normal(size=200) * 10.0 ** random.integers(-300, 300, 200)
    values = [*values.tolist(), 5e-324, np.inf, -np.inf]
    rows = written_and_read([replace(row, truth=value) for value in values], tmp_path)
    assert [each.truth for each in rows] == values


def test_a_swept_parameter_may_mix_numbers_and_words(row, tmp_path):
    swept = [{"distribution.how": value} for value in (0.1, "NA", "-x", "2020-01-01")]
    rows = written_and_read([replace(row, swept=each) for each in swept], tmp_path)
    assert [each.swept for each in rows] == swept


def test_the_records_hold_what_pandas_reads(project):
    (experiment,) = project.write(CONFIG).compute().experiments
    with chdir(project.folder):
        rows = read_summary(experiment)
    table = project.summary()
    assert list(rows[0].cells()) == list(table)
    np.testing.assert_allclose([row.measures["mse"] for row in rows], table[["mse", "mse_mcse"]])
    np.testing.assert_equal([row.swept["distribution.df"] for row in rows], [3, 5, np.nan])
    assert (repr(rows[0].n), rows[0].first_failure, rows[0].error) == ("10", None, "")
