"""A program written against version 0.1: every function, argument, flag and config key it had."""

import io
import json
from contextlib import chdir

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import madmoments as mm
from madmoments.report.figures import write_figure
from madmoments.report.tables import write_table

POWERS = [1, 2, 4, 8, 16, 32, 64]
MEASURES = "bias mse rmse mean sd median median_bias median_abs_error efficiency coverage width"
MEASURES = [*MEASURES.split(), "se_ratio"]
METHODS = ["mle", "medad", "mad", "lmoments", "quantile", "mgof", "mgof_cvm"]
CODE = """
import numpy as np

def draw(rng, size, shift):
    return rng.normal(shift, 1, size)

def mean(rows, weights):
    return sum(weights) * rows.mean(axis=1), rows.std(axis=1, ddof=1) / rows.shape[1] ** 0.5

def ends(sample, rng):
    return {"loc": sample.min(), "scale": np.ptp(sample) + 0 * rng.random()}
"""
CONFIG = f"""
version: 1
title: Every key
aims: To keep working.
seed: 7
replications: 1e2
audit: false
shard_size: 50
shards_per_job: 10
experiments:
  e:
    title: Own code
    distributions:
      - {{name: my, sampler: "mine.py:draw", vectorized: true, shift: [3], truth: {{mean: shift}}}}
    contamination:
      - {{fraction: [0, 0.1], value: 9}}
      - {{fraction: 0.1, distribution: {{name: t, df: 3}}}}
    sample_sizes: 20
    replications: 60
    statistics: [mean]
    estimators:
      own:
        function: mine.py:mean
        estimates: mean
        vectorized: true
        standard_errors: true
        options: {{weights: [0.25, 0.75]}}
    intervals: 0.9
    baseline: mean
  fits:
    distributions: {{name: t, df: 5, loc: 1, scale: 2}}
    sample_sizes: [20]
    statistics: phi3
    slices: literal
    fit: {{family: t, df: 5, methods: [medad]}}
    estimators: {{ends: {{function: "mine.py:ends", estimates: [loc, scale]}}}}
tables:
  all: {{kind: performance, title: All, experiment: e, measures: {MEASURES}}}
  values: {{kind: population, distributions: [normal], statistics: [delta2]}}
figures:
  a: {{kind: performance, title: A, experiment: e, measures: mse, against: fraction}}
  b: {{kind: sampling, experiment: fits, statistics: phi3}}
  c: {{kind: influence, experiment: fits, statistics: phi3, samples: 2}}
  d: {{kind: zip, experiment: e, statistics: mean}}
  f: {{kind: breakdown, experiment: e, statistics: mean}}
"""


@pytest.mark.parametrize(("name", "fourth"), [("mad_moment", -89 / 7), ("medad_moment", -26)])
def test_sample_moments(name, fourth):
    options = {"axis": 1, "standardize": False, "nan_policy": "omit", "keepdims": True}
    found = getattr(mm, name)(sample=[[*POWERS, np.nan]], order=4, slices="balanced", **options)
    assert_allclose(found, [[fourth]])
    assert np.isfinite(getattr(mm, name)(POWERS, slices="literal")).all()
    assert np.isfinite(getattr(mm, name)(np.arange(200) ** 2, 150))
    with pytest.warns(mm.MomentWarning):
        getattr(mm, name)([1, 1, 1, 1])
    with pytest.raises(mm.InputError) as caught:
        getattr(mm, name)([np.nan], nan_policy="raise")
    assert isinstance(caught.value, ValueError)


def test_population_values():
    dist, population = stats.expon(), mm.population
    assert population.mad_moment(dist=dist, order=2, standardize=True) == pytest.approx(np.log(2))
    assert population.medad_moment(dist=dist, order=3, standardize=False) == pytest.approx(
        np.log(4 / 3)
    )
    expected = {"mean": 1, "sd": 1, "skewness": 2, "kurtosis": 9, "l1": 1, "l3": 1 / 6}
    expected |= {"tau4": 1 / 6, "delta1": np.log(2), "phi1": np.log(2), "tau100": 2 / 9900}
    for name, value in expected.items():
        assert population.statistic(dist=dist, name=name) == pytest.approx(value)
    assert population.influence(dist=dist, statistic="median")(9) == pytest.approx(1)
    assert population.asymptotic_variance(dist=dist, statistic="mean") == pytest.approx(1)


def test_describing_a_sample(maize):
    table = mm.describe(sample=maize, confidence=0.9, nan_policy="raise")
    assert list(table)[:7] == ["estimate", "se", "ci_low", "ci_high", "system", "n", "note"]
    names = "median phi2 psi3 psi4 delta2 gamma3 gamma4 l2 tau3 tau4 mean sd skewness kurtosis"
    assert list(table.index) == names.split()
    assert list(table["system"].unique()) == ["MedAD", "MAD", "L-moment", "classical"]
    assert mm.describe(pd.DataFrame({"a": maize})).loc[("a", "phi2"), "estimate"] == 17
    assert mm.sensitivity_curve(sample=[1, 2, 3], statistic=np.mean, points=6) == 4
    assert mm.breakdown_point(sample=np.arange(20) ** 2, statistic="phi3") == 0.25
    axes = Figure().subplots()
    assert mm.moment_ratio_diagram(sample={"a": maize}, ax=axes, confidence=0.9) is axes


def test_a_fits_result(maize):
    result = mm.fit(sample=[maize], family="cauchy", method="mle", axis=1, nan_policy="omit")
    assert (result.family, result.method, result.n[0]) == ("cauchy", "mle", 15)
    assert (result.converged[0], result.message[0]) == (True, "")
    assert result.distribution.median() == pytest.approx([24.970541804])
    low, high = result.interval(confidence=0.9)["scale"]
    assert low < result.params["scale"] < result.params["scale"] + result.se["scale"] < high
    goodness = result.goodness_of_fit(sample=[maize], axis=1, nan_policy="omit")
    assert list(goodness)[:5] == ["loglik", "aic", "ks", "ad", "cvm"]


@pytest.mark.parametrize(
    ("family", "shapes", "estimated"),
    [
        ("pareto", {}, ["b", "scale"]),
        ("weibull", {}, ["c", "scale"]),
        ("pareto", {"b": 3}, ["loc", "scale"]),
        ("weibull_min", {"c": 2}, ["loc", "scale"]),
        ("student", {"df": 3}, ["loc", "scale"]),
        ("gamma", {"a": 3}, ["loc", "scale"]),
        ("lognormal", {"s": 0.5}, ["loc", "scale"]),
        ("genpareto", {"c": 0.2}, ["loc", "scale"]),
        ("gumbel", {}, ["loc", "scale"]),
    ],
)
def test_what_a_fit_estimates(family, shapes, estimated):
    x = 1 + np.random.default_rng(0).gamma(3, size=40)
    for method in METHODS:
        result = mm.fit(x, family, method, **shapes)
        assert (list(result.params), result.converged) == (estimated, True), method


def test_the_file_commands(command, project):
    rows = "".join(f"a|{value},5\n" for value in POWERS)
    (project.folder / "x.txt").write_text(f"site|é\n{rows}a|gone\n", "cp1252")
    options = ["x.txt", "--column", "é", "--by", "site", "--confidence", "0.9", "--decimal", ","]
    options += ["--delimiter", "|", "--encoding", "cp1252", "--missing", "gone", "--header"]
    out, _ = command("describe", *options, "--format", "csv", "--plot")
    assert out.startswith("column,group,statistic,n,estimate,se,ci_low,ci_high")
    assert "é,a,median,7,8.5," in out

    options += ["--family", "t", "--shape", "df=3", "--method", "medad", "--method", "quantile"]
    out, _ = command("fit", *options, "--format", "csv", "--plot", "f.svg")
    header = "column,group,family,method,parameter,n,missing,estimate,se,ci_low,ci_high,"
    assert out.startswith(header + "loglik,aic,ks,ad,cvm,converged,note")
    assert pd.read_csv(io.StringIO(out))["estimate"][[0, 2]].tolist() == [8.5, 8.5]
    assert {"diagram.png", "f.svg"} < {path.name for path in project.folder.iterdir()}

    pd.Series(POWERS).to_excel("x.xlsx", sheet_name="s", header=False, index=False)
    options = ["x.xlsx", "--sheet", "s", "--no-header", "--column", "1"]
    first = json.loads(command("describe", *options, "--format", "json")[0])[0]
    assert first.items() >= {"estimate": 8, "system": "MedAD", "missing": 0}.items()
    assert "MGOF (CvM)" in command("fit", *options, "--family", "norm", "--format", "table")[0]
    assert mm.__version__ in command("--version")[0]
    assert "experiments" in json.loads(command("schema")[0])["properties"]


def test_every_config_key(project):
    study = project.write(CONFIG).write(CODE, "mine.py").compute()
    with chdir(project.folder):
        for view in study.tables:
            write_table(view)
        for view in study.figures:
            write_figure(view)
    assert {path.stem for path in project.folder.glob("figures/*.png")} == set("abcdf")
    assert "0.7979" in (project.folder / "results/values.md").read_text("utf-8")

    columns = ["distribution", "n", "method", "parameter", "truth", "replications", "failures"]
    columns += [name + suffix for name in MEASURES for suffix in ("", "_mcse")]
    columns += ["intervals", "contamination", "fraction", "scenario", "first_failure", "error"]
    assert list(project.summary("fits"))[: len(columns) + 1] == [*columns, "warning"]
    assert project.summary("fits")["truth"].tolist() == [0, 1, 2, 1, 2]
    assert_allclose(project.summary()[["truth", "efficiency"]], [[3, 1]] * 6)
    assert {"own", "own.se", "own.ci_low", "own.ci_high", "own.error"} < set(project.estimates())


def test_the_study_commands(project):
    project.write("experiments: {e: {distributions: norm, sample_sizes: 3, statistics: median}}")
    options = ["--configfile", "study.yaml", "--out", ".", "--cores", "1"]
    project.run("run", *options, "--", "samples", "--config", "replications=4")
    samples = pd.read_csv(project.folder / "results/e/samples/norm-n3.csv", index_col=0)
    out, _ = project.run("replay", "study.yaml", "e", "norm-n3", "4")
    assert float(out.split("median: ")[1].split()[0]) == pytest.approx(samples.loc[4].median())
    assert "--slurm" in project.run("run", "-h")[0]
