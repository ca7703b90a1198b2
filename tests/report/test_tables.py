from contextlib import chdir

import pytest

from madmoments.report.performance_table import performance_table
from madmoments.report.tables import text_table, write_table


@pytest.mark.parametrize(
    ("median", "printed"),
    [
        (-0.001234, "−0.001234"),
        (0.001234, "0.001234"),
        (-0.5, "−0.5000"),
        (-250_000, "−250000"),
        (250_000, "250000"),
    ],
)
def test_a_population_value_keeps_its_sign_at_any_size(project, median, printed):
    study = project.write(f"""
        tables:
          t: {{kind: population, distributions: {{name: norm, loc: {median}}}, statistics: median}}
    """).compute()
    with chdir(project.folder):
        write_table(study.tables[0])
        ((_, cell),) = text_table(study.tables[0]).rows
    assert cell == printed
    assert f" {printed} |" in (project.folder / "results/t.md").read_text("utf-8")


def test_only_the_cells_that_rest_on_an_unsteady_mse_are_marked(project):
    project.write("def first(x): return x[0] ** 3", "mine.py")
    study = project.write("""
        replications: 200
        experiments:
          e:
            distributions: cauchy
            sample_sizes: 51
            statistics: median
            estimators: {wild: {function: "mine.py:first", estimates: median}}
        tables:
          t: {measures: [median_bias, mse]}
    """).compute()
    with chdir(project.folder):
        table = text_table(study.tables[0])
    marked = [[cell.startswith("†") for cell in row[table.labels : -1]] for row in table.rows]
    assert marked == [[False, False], [False, True]]
    assert table.notes[-1].startswith("†")


def table_of(project, experiment, table="{}"):
    study = project.write(f"""
        replications: 100
        experiments: {{e: {{{experiment}}}}}
        tables: {{t: {table}}}
    """).compute()
    with chdir(project.folder):
        return text_table(study.tables[0])


def test_a_table_takes_digits_labels_and_parameters(project):
    table = table_of(
        project,
        "distributions: {name: norm, loc: 5}, sample_sizes: 9, statistics: [mean, median, sd]",
        "{measures: mean, digits: 6, labels: {mean: Average}, parameters: [mean, median]}",
    )
    assert [row[0] for row in table.rows] == ["Average", "median"]
    assert table.rows[0][1].startswith(f"{project.summary()['mean'][0]:.5f} (0.0")


def test_a_population_table_takes_digits_and_labels(project):
    study = project.write("""
        tables:
          t: {kind: population, distributions: norm, statistics: phi2, digits: 2, labels: {phi2: S}}
    """).compute()
    with chdir(project.folder):
        write_table(study.tables[0])
        table = text_table(study.tables[0])
    assert (table.header, table.rows) == (["Distribution", "S"], [["normal", "0.67"]])


def test_a_table_names_what_its_rows_share(project):
    table = table_of(
        project,
        "distributions: {name: t, df: 3}, sample_sizes: 20, statistics: [median, phi2], "
        "contamination: {count: 2, value: 50}",
    )
    assert table.notes[0].startswith("In every row: distribution t(df=3); outliers ")
    assert table.notes[0].endswith("; replaced 2 points; n = 20.")


@pytest.mark.parametrize("sizes", ["9", "[9, 11]"])
def test_a_parameter_without_a_truth_changes_only_its_own_cells(project, sizes):
    def cells_of_median(statistics):
        experiment = f"distributions: cauchy, sample_sizes: {sizes}, statistics: {statistics}"
        rows = table_of(project, experiment).rows
        return [cell for row in rows if "median" in row for cell in row if cell]

    assert cells_of_median("[median, mean]") == cells_of_median("median")


def test_every_measure_that_a_few_replications_dominate_is_marked(project):
    project.write("def cube(x): return x[0] ** 3", "mine.py")
    table = table_of(
        project,
        'distributions: cauchy, sample_sizes: 51, estimators: {wild: "mine.py:cube"}',
        "{measures: [median, mean, sd, n_variance]}",
    )
    (row,) = table.rows
    assert [cell.startswith("†") for cell in row[1:-1]] == [False, True, True, True]


def test_an_efficiency_that_leaves_out_failures_is_marked(project):
    project.write("def shy(x): return x.mean() if x[0] > 0 else float('nan')", "mine.py")
    table = table_of(
        project,
        "distributions: norm, sample_sizes: 9, statistics: mean, baseline: mean, "
        'estimators: {shy: {function: "mine.py:shy", estimates: mean}}',
        "{measures: efficiency}",
    )
    marked = [row[table.labels - 1] for row in table.rows if row[table.labels].startswith("†")]
    assert marked == ["shy"]
    assert any("both methods succeeded" in note for note in table.notes)


def test_a_relative_variance_is_told_from_an_absolute_one(project):
    table = table_of(
        project,
        "distributions: norm, sample_sizes: 9, statistics: [mean, sd]",
        "{measures: n_variance}",
    )
    assert [row[1].startswith("‡") for row in table.rows] == [False, True]
    assert "squared mean" in table.notes[-1]
    assert r"\ddag{}" in table.latex()


def test_a_fraction_that_rounds_is_shown_as_counts(project):
    study = project.write("""
        replications: 5
        experiments:
          e:
            distributions: norm
            contamination: {fraction: [0.05, 0.1], value: 100}
            sample_sizes: [10, 30, 100]
            statistics: mean
    """).compute()
    with chdir(project.folder):
        notes = performance_table(study.tables[0], study.experiments[0]).notes
    assert "The points replaced are a whole number: 5% is 1 of 10, 2 of 30 and 5 of 100." in notes
