import numpy as np
import pytest

import madmoments as mm

CODE = """
def first(x, label):
    assert label == "1e4"
    return x[0] if x[0] < 1 else 1 / 0
"""


def test_a_dict_runs_with_a_progress_bar_and_loads_again(project, monkeypatch, capsys):
    monkeypatch.chdir(project.write(CODE, "mine.py").folder)
    own = {"function": "mine.py:first", "estimates": "mean", "options": {"label": "1e4"}}
    experiment = {"distributions": "norm", "sample_sizes": np.array([3, 4]), "statistics": ("sd",)}
    config = {"title": "<b>", "replications": 50}
    config["experiments"] = {"e": experiment | {"estimators": {"first": own}}}
    with pytest.warns(mm.MomentWarning, match="first failed in .*ZeroDivisionError"):
        study = mm.run_study(config, out="out", cores=2)
    assert "100/100" in capsys.readouterr().err

    again, estimates = mm.load_study("out"), study.estimates("e")
    assert again.summary.equals(study.summary)
    assert study.summary.columns[0] == "experiment"
    assert study.summary["mean"][0] == pytest.approx(estimates.query("n == 3")["sd"].mean())
    assert str(estimates["first"].isna().sum()) in repr(study).splitlines()[-1]
    assert "<b>&lt;b&gt;</b>" in study._repr_html_()
    with pytest.raises(mm.InputError, match="did you mean 'e'"):
        study.estimates("ee")

    # The figures are read from the study's folder, which is not the current one.
    panel = again.plot(measures="rmse", parameters="sd").axes[0]
    assert list(study.summary.query("method == 'sd'")["rmse"]) in [
        list(line.get_ydata()) for line in panel.lines
    ]
    assert again.plot().axes
    assert again.plot("e", kind="sampling").axes
    with pytest.raises(mm.InputError, match="did you mean 'e'"):
        again.plot("ee")


def test_faults_are_raised_with_their_cause(project):
    with pytest.raises(mm.InputError, match=r"^seeds: unknown key; did you mean 'seed'"):
        mm.run_study({"seeds": 2}, project.folder)
    with pytest.raises(mm.InputError, match=r"use mm\.simulate"):
        mm.run_study({"experiments": {"e": {"estimators": {"f": np.mean}}}}, project.folder)
    with pytest.raises(mm.InputError, match="no finished study"):
        mm.load_study(project.folder)


def test_a_dict_may_hold_an_infinity_and_a_relative_path(project, monkeypatch):
    monkeypatch.chdir(project.write("method,measure,value\nmean,mse,0.2\n", "printed.csv").folder)
    experiment = {
        "distributions": {"name": "truncnorm", "a": 0, "b": np.inf},
        "sample_sizes": 5,
        "statistics": "mean",
        "published": "printed.csv",
    }
    study = mm.run_study({"replications": 50, "experiments": {"e": experiment}}, "out", cores=1)
    assert "compared with printed.csv" in (study.folder / "results/report.html").read_text("utf-8")
    assert study.plot().axes
