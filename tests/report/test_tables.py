from contextlib import chdir

import pytest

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
