import io
import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import madmoments as mm


@pytest.fixture
def data(project):
    frame = pd.DataFrame({"$x^$": np.random.default_rng(0).weibull(2, 50), "site": ["a", "b"] * 25})
    frame.to_csv(project.folder / "data.csv", index=False)
    return frame["$x^$"]


def fit(command, arguments, **options):
    return command("fit", "data.csv", *arguments.split(), **options)


def as_table(command, arguments):
    return pd.read_csv(io.StringIO(fit(command, f"{arguments} --format csv")[0]))


def test_fit_gives_the_librarys_answer(command, project, data):
    options = "--family gev --method mle --quantile 0.9 --return-period 100 --confidence 0.8"
    out, _ = fit(command, f"{options} --format json --plot f.svg")
    rows = {row["parameter"]: row for row in json.loads(out)}
    assert list(rows) == ["c", "loc", "scale", "xi", "quantile_0.9", "return_level_100"]
    expected = mm.fit(data, "gev")
    c, se, (low, high) = expected.params["c"], expected.se["c"], expected.interval(0.8)["c"]
    numbers = {
        name: [row[key] for key in ("estimate", "ci_low", "ci_high")] for name, row in rows.items()
    }
    assert numbers["c"] == pytest.approx([c, low, high])
    assert numbers["xi"] == pytest.approx([-c, -high, -low])
    assert [rows["c"]["se"], rows["xi"]["se"]] == pytest.approx([se, se])
    level = [expected.quantile(0.99), *expected.quantile_interval(0.99, 0.8)]
    assert numbers["return_level_100"] == pytest.approx(level)
    assert "80% band, MLE" in (project.folder / "f.svg").read_text("utf-8")


def test_a_threshold_and_groups(command, data):
    table = as_table(command, "--family expon --method mle --threshold 0.5 --by site --quantile .9")
    assert list(table)[-4:] == ["converged", "note", "p_value", "threshold"]
    above = data[::2][data[::2] > 0.5]
    scale, level = table.query("group == 'a'")["estimate"]
    assert scale == pytest.approx(above.mean() - 0.5)
    assert level == pytest.approx(0.5 + scale * np.log(len(above) / 25 / 0.1))
    assert table["n"][0] == len(above)


def test_several_families_are_all_ranked(command, data):
    families = "--family expon --family weibull --family t --shape df=3"
    table = as_table(command, f"{families} --plot f.png")
    assert table["family"].unique().tolist() == ["weibull_min", "t", "expon"]
    assert set(table["method"]) == {"mle"}
    assert "df" not in set(table["parameter"])
    assert imread("f.png").std() > 0
    out, _ = fit(command, f"{families} --method medad")
    assert "the data cannot tell weibull_min" in out
    assert "t: df is held at 3" in out
    assert "MedAD" in out


def test_it_says_when_even_the_best_is_rejected(command, project):
    x = np.random.default_rng(0).lognormal(np.tile([0, 6], 25), 0.3)
    project.write("\n".join(map(str, x)), "data.csv")
    assert "but even it is rejected" in fit(command, "--family lognorm --family norm")[0]
    tied = fit(command, "--family lognorm --family weibull")[0]
    assert "Even the first of them is rejected" in tied


def test_a_method_without_a_fit_gives_its_reason_beside_the_others(command, project):
    project.write("x\n1\n1\n1\n2\n5\n9\n", "data.csv")
    assert "MLE: half the values" in fit(command, "--family cauchy")[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--family pareto", "needs positive values"),
        ("--family beta", "one shape"),
        ("--shape df=3", "name it with --family"),
        ("--family norm --family t --shape dof=3", "no parameter 'dof'"),
        ("--family t --shape df", "NAME=VALUE"),
        ("--method mel", "did you mean 'mle'"),
        ("--family norm --quantile nan", "take a number"),
        ("--family expon --threshold 2 --return-period 1.5", "return period above 2"),
        ("--threshold 100", "with 0 above the threshold"),
    ],
)
def test_bad_input_gets_one_line(command, project, arguments, cause):
    project.write("x\n-1.5\n1\n2\n3\n5\n9\n", "data.csv")
    out, err = fit(command, arguments, status=1)
    assert not out
    assert err.count("\n") == 1
    assert cause in err


def test_slow_methods_wait_to_be_named(command, project):
    (project.folder / "few.csv").write_text("x\n3\n5\n6\n7\n8\n9.5\n11\n15\n", "utf-8")
    options = "fit few.csv --family pearson3 --format json"
    for extra, expected in ("", {"mle", "medad", "mad", "lmoments"}), ("--method mgof", {"mgof"}):
        out, _ = command(*f"{options} {extra}".split())
        assert {row["method"] for row in json.loads(out)} == expected
