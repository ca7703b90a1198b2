from contextlib import chdir

import pytest

from madmoments.report.figures import performance
from madmoments.report.figures.axis import facet_labels
from madmoments.report.performance_table import performance_table
from madmoments.report.protocol import protocol
from madmoments.study.summary.csv_file import read_summary

CONFIG = """
replications: 20
experiments:
  counts:
    distributions: norm
    sample_sizes: [10, 40]
    contamination: {count: [1, 3], value: 9}
    statistics: median
  chances:
    distributions: norm
    sample_sizes: 10
    contamination: {probability: [0.01, 0.1], value: 9}
    statistics: median
"""


@pytest.fixture(scope="module")
def computed(new_project):
    project = new_project().write(CONFIG)
    return project, project.compute()


@pytest.fixture
def study(computed):
    project, study = computed
    with chdir(project.folder):
        yield study


def test_the_summary_has_the_number_replaced_and_no_warning_of_rounding(study):
    counts, chances = map(read_summary, study.experiments)
    assert sorted(row.replaced for row in counts) == [1, 1, 3, 3]
    assert [row.replaced for row in chances] == [0.1, 1]
    assert not any(row.warning for row in counts + chances)


def test_the_protocol_tells_a_count_from_a_probability(study):
    counts, chances = (
        protocol(study, each, read_summary(each))["Data"] for each in study.experiments
    )
    assert counts.endswith("the number of points replaced from point(9) is 1 and 3.")
    assert chances.endswith("independently, with a probability of 1% and 10%.")


def test_tables_give_the_amount_as_the_config_did(study):
    counts, chances = (performance_table(view, view.experiment) for view in study.tables)
    assert counts.header[0] == "Replaced"
    assert {line[0] for line in counts.rows} == {"1 point", "3 points"}
    assert [line[0] for line in chances.rows] == ["1% on average", "10% on average"]


def test_one_count_makes_one_line_across_the_sample_sizes(study):
    counts, _ = study.experiments
    assert set(facet_labels(counts, "n")) == {"1 outlier", "3 outliers"}
    assert set(facet_labels(counts, "fraction")) == {"n = 10", "n = 40"}


def test_the_axis_names_the_amount(study):
    figures = [performance.draw(view, view.experiment) for view in study.figures]
    titles = [figure.axes[-1].get_xlabel() for figure in figures]
    assert titles == ["sample size n", "probability of an outlier"]


def test_mixtures_data_and_labels_are_told_apart_and_explained(project):
    project.write("Loss\n1\n2\n4\n8\n", "losses.csv")
    study = project.write("""
        experiments:
          e:
            distributions:
              - {mixture: [norm, {name: norm, scale: 3}], weights: [0.9, 0.1], label: Tukey}
              - {mixture: [norm, laplace], weights: [0.5, 0.5]}
              - {data: losses.csv, column: Loss}
            sample_sizes: [5, 9]
            statistics: median
    """).compute(replications=20)
    (experiment,) = study.experiments
    with chdir(project.folder):
        rows = read_summary(experiment)
        text = protocol(study, experiment, rows)["Data"]
    names = {"Tukey", "0.5 norm + 0.5 laplace", "Loss in losses.csv"}
    assert set(facet_labels(experiment, "n")) == names
    assert "Tukey stands for 0.9 norm + 0.1 norm(scale=3)." in text
    assert "drawn with replacement" in text
    # Any value from 2 to 4 is a median of the data, so only that truth is in doubt.
    assert {row.distribution for row in rows if row.warning} == {"Loss in losses.csv"}
