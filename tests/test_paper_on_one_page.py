import ast
import runpy
import sys
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest

from madmoments.pipeline.jobs.simulation import export_samples

STUDY = """
    replications: 3
    experiments:
      e:
        distributions: [cauchy]
        sample_sizes: [25, 50]
        statistics: [gamma3, gamma4, psi3, psi4, tau3, tau4]
        fit: {family: cauchy, methods: [mle, medad, quantile, mgof]}
"""


@pytest.fixture
def script(checkout):
    return checkout / "scripts/paper_on_one_page.py"


@pytest.fixture
def exported(project):
    (experiment,) = project.write(STUDY).compute().experiments
    with chdir(project.folder):
        for scenario in experiment.scenarios:
            export_samples(experiment, scenario.slug)
    return sorted(project.folder.glob("results/e/samples/*.csv"))


@pytest.fixture
def run(script, monkeypatch):
    def run_on(paths):
        monkeypatch.setattr(sys, "argv", [str(script), *map(str, paths)])
        runpy.run_path(str(script), run_name="__main__")

    return run_on


def test_all_fourteen_estimates_agree_at_an_odd_and_an_even_size(run, exported, capsys):
    run(exported)
    assert capsys.readouterr().out.count("  agrees\n") == 2 * 14


def test_each_altered_or_missing_estimate_is_named(run, exported, project, capsys):
    (shard,) = project.folder.glob("results/e/estimates/cauchy-n25-*.parquet")
    estimates = pd.read_parquet(shard)
    estimates.loc[1, ["psi4", "mgof.scale"]] += 1e-5
    estimates.loc[2, "mle.loc"] = np.nan
    estimates.to_parquet(shard)
    with pytest.raises(SystemExit, match="Some stored estimates differ"):
        run(exported)
    lines = capsys.readouterr().out.splitlines()
    named = {line.split()[0] for line in lines if line.endswith("DIFFERS")}
    assert named == {"psi4", "mgof.scale", "mle.loc"}


def test_a_missing_file_is_an_error(run, tmp_path):
    with pytest.raises(SystemExit, match="is not an exported file of samples"):
        run([tmp_path / "samples/none.csv"])


def test_the_script_does_not_import_madmoments(script):
    imported = set()
    for node in ast.walk(ast.parse(script.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            imported.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            imported.add(node.module)
    assert imported == {"sys", "pathlib", "numpy", "pandas", "scipy"}
