import json
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import madmoments as mm

# Bias, its SD, MSE and its SD, from an independent run of 1,000,000 replications.
LONG_RUN = {
    ("loc", "mle", 25): (0.00001, 0.3018, 0.09111, 0.1459),
    ("loc", "medad", 25): (-0.00014, 0.3347, 0.11202, 0.1863),
    ("loc", "quantile", 25): (-0.00014, 0.3347, 0.11202, 0.1863),
    ("loc", "mgof", 25): (-0.00009, 0.3646, 0.13291, 0.2315),
    ("scale", "mle", 25): (-0.00020, 0.3017, 0.09101, 0.1803),
    ("scale", "medad", 25): (0.03596, 0.3444, 0.11991, 0.2627),
    ("scale", "quantile", 25): (0.02379, 0.3627, 0.13209, 0.3580),
    ("scale", "mgof", 25): (0.06040, 0.3391, 0.11865, 0.3001),
    ("loc", "mle", 50): (0.00046, 0.2064, 0.04260, 0.0638),
    ("loc", "medad", 50): (0.00057, 0.2270, 0.05152, 0.0785),
    ("loc", "quantile", 50): (0.00057, 0.2270, 0.05152, 0.0785),
    ("loc", "mgof", 50): (0.00060, 0.2447, 0.05986, 0.0923),
    ("scale", "mle", 50): (0.00008, 0.2064, 0.04258, 0.0714),
    ("scale", "medad", 50): (0.01816, 0.2303, 0.05335, 0.0955),
    ("scale", "quantile", 50): (0.01334, 0.2349, 0.05535, 0.1029),
    ("scale", "mgof", 50): (0.02848, 0.2196, 0.04902, 0.0918),
    ("loc", "mle", 100): (-0.00005, 0.1435, 0.02060, 0.0300),
    ("loc", "medad", 100): (0.00006, 0.1587, 0.02519, 0.0370),
    ("loc", "quantile", 100): (0.00006, 0.1587, 0.02519, 0.0370),
    ("loc", "mgof", 100): (0.00008, 0.1691, 0.02859, 0.0421),
    ("scale", "mle", 100): (-0.00005, 0.1436, 0.02062, 0.0317),
    ("scale", "medad", 100): (0.00891, 0.1598, 0.02561, 0.0410),
    ("scale", "quantile", 100): (0.00602, 0.1611, 0.02600, 0.0422),
    ("scale", "mgof", 100): (0.01368, 0.1494, 0.02250, 0.0366),
}


@pytest.fixture(scope="module")
def paper(new_project):
    project = new_project()
    project.output, _ = project.run("run", "--cores", "2")
    return project


def written(project):
    paths = [*project.folder.glob("results/**/*.*"), *project.folder.glob("figures/*")]
    return {path: path.stat().st_mtime_ns for path in paths}


def test_table2_agrees_with_the_long_run(paper):
    table = pd.read_csv(paper.folder / "results/table2.csv", index_col=["parameter", "method", "n"])
    assert len(table) == len(LONG_RUN)
    assert (table["replications"] == 10_000).all()
    assert (table["failures"] == 0).all()
    for key, (bias, bias_sd, mse, mse_sd) in LONG_RUN.items():
        assert abs(table.loc[key, "bias"] - bias) < 4 * bias_sd / 100
        assert abs(table.loc[key, "mse"] - mse) < 4 * mse_sd / 100


def test_the_committed_tables_are_current(paper, checkout):
    for name in ("results/table1.md", "results/table2.md"):
        assert (paper.folder / name).read_bytes() == (checkout / name).read_bytes()


def test_the_run_ends_with_table2_the_answers_and_the_outputs(paper):
    for text in ("Table 2.", "MGOF", "Does the paper reproduce?\n", "results/report.html"):
        assert text in paper.output
    page = (paper.folder / "results/report.html").read_text("utf-8")
    for label in ("Numbers", "Theory", "Conclusions"):
        assert f"\n{label}: mostly. Of " in paper.output
        assert f"{label}: mostly." in page
    claims = pd.read_csv(paper.folder / "results/claims.csv")
    assert list(claims)[:7] == ["id", "where", "claim", "printed", "computed", "mcse", "verdict"]
    assert list(claims)[-2:] == ["severity", "correction"]
    assert page.count("<b>Table 2. ") == 1
    assert re.search('<td class="differs"[^>]*><span>0.0489<', page)
    assert page.count('class="claim stands"') == (claims["verdict"] == "holds").sum()
    assert all(f'id="{name}"' in page for name in re.findall('href="#(.*?)"', page))
    assert all(page.count(f'id="{name}"') == 1 for name in claims["id"])
    assert "http" not in page.replace("http-equiv", "").split("base64,")[0]
    assert json.loads((paper.folder / "results/provenance.json").read_bytes())["seed"] == 1


def test_a_second_run_does_nothing_and_nor_does_plain_snakemake(paper, checkout):
    before = written(paper)
    assert "Nothing to be done" in paper.run("run")[0]
    command = [sys.executable, "-m", "snakemake", "-s", checkout / "Snakefile", "--cores", "2"]
    subprocess.run(command, cwd=paper.folder, check=True, capture_output=True)
    assert written(paper) == before


def test_exported_samples_give_the_stored_estimates(paper):
    target = "results/cauchy/samples/cauchy-n25.csv"
    paper.run("run", "--", target)
    samples = pd.read_csv(paper.folder / target, index_col=0)
    stored = paper.estimates("cauchy").query("n == 25")
    np.testing.assert_array_equal(mm.medad_moment(samples, 2, axis=1), stored["medad.scale"])


def test_the_audit_runs_with_every_experiment_removed(project, checkout):
    text = (checkout / "config.yaml").read_text("utf-8")
    project.write(text[: text.index("experiments:")] + text[text.index("tables:") :])
    assert "not run" in project.run("run", "study.yaml")[0]


def test_the_readme_quotes_the_runs_answers(paper, checkout):
    answers = [
        line
        for line in paper.output.splitlines()
        if line.startswith(("Numbers:", "Theory:", "Conclusions:"))
    ]
    assert len(answers) == 3
    assert "\n".join(answers) in (checkout / "README.md").read_text("utf-8")


def test_the_guide_to_regenerating_quotes_the_run_and_names_its_files(paper, checkout):
    guide = (checkout / "docs/regenerate.md").read_text("utf-8")
    passages = "…\n".join(re.findall("```text\n(.*?)```", guide, re.DOTALL)).split("…\n")
    assert [passage for passage in passages if passage not in paper.output] == []
    named = re.findall("`((?:results|figures)/.*?)`", guide)
    assert {(paper.folder / name).exists() for name in named} == {True}
