import json

import jsonschema
import pytest
import yaml

from madmoments.errors import InputError
from madmoments.study.config.unroll import read_config

CONFIG = """\
replications: 100
experiments:
  e:
    distributions: [{name: t, df: 3}]
    sample_sizes: [20]
    statistics: [psi3]
"""


@pytest.mark.parametrize(
    ("old", "new", "place", "hint"),
    [
        ("sample_sizes", "sample_size", ":5: experiments.e.sample_size", "'sample_sizes'"),
        ("replications", "replicatons", ":1: replicatons", "did you mean 'replications'"),
        ("name: t, df: 3", "name: cauhcy", ":4: experiments.e.distributions[0].name", "'cauchy'"),
        ("psi3", "psi3, gama4", ":6: experiments.e.statistics[1]", "did you mean 'gamma4'"),
        ("df: 3", "dof: 3", ":4: experiments.e.distributions[0]", "did you mean 'df'"),
        ("df: 3", "df: -3", ":4: experiments.e.distributions[0]", "cannot have df=-3"),
        ("df: 3", "df: 3, scale: 0", ":4:", "cannot have"),
        ("name: t, df: 3", "name: poisson, mu: -3", ":4:", "cannot have"),
        ("[psi3]", "[psi3]\n    sample_sizes: [5]", ":7:", "already on line 5"),
        ("  e:", "  ../e:", ":3:", "names a file"),
        ("  e:", "  /tmp/e:", ":3:", "names a file"),
        ("[psi3]", "[psi3]\nfigures: {'../f': {}}", ":7:", "names a file"),
        ("[20]", "[1e9]", ":5:", "past the limit"),
        ("100", "1e12", ":1:", "past the limit"),
        ("100", "1e9\nshard_size: 10", ":2:", "past the limit"),
        ("replications: 100", "title:", ":1: title", "has no value"),
        ("sizes: ", "sizes:\xa0", ":6:", "no-break"),
        ("100", "2.5", ":1:", "whole number"),
        ("100", "true", ":1:", "expected a number"),
        ("[psi3]", "[psi3]\n    contamination: {fraction: 20, value: 9}", ":7:", "20% as 0.2"),
        ("[psi3]", "[psi3]\n    fit: {family: cauchy, methods: [mel]}", ":7:", "'mle'"),
        ("[psi3]", "[psi3]\n    baseline: psi4", ":7:", "did you mean 'psi3'"),
        ("[psi3]", "[psi3]\n    baseline: {scale: psi3}", ":7:", "nothing of this kind"),
        ("[psi3]", "[psi3]\n    test: {level: 0.1}", ":7:", "need a null"),
        ("[psi3]", "[psi3]\n    test: {null_distribution: norm, level: 5}", ":7:", "5% as 0.05"),
        ("[psi3]", "[psi3]\n    test: {null_distribution: [norm, expon]}", ":7:", "one for each"),
        ("[psi3]", "[psi3]\ntables: {t: {measures: rejection}}", ":7:", "needs a `test`"),
        ("[psi3]", "[psi3]\nfigures: {f: {kind: map, highlight: psi4}}", ":7:", "'psi3'"),
        ("[psi3]", "[psi3]\n    estimators: {a: 'gone.py:f'}", ":7:", "no file 'gone.py'"),
        ("[psi3]", "[psi3]\nfigures: {f: {kind: zip}}", ":7:", "intervals: true"),
        ("[psi3]", "[psi3]\ntables: {t: {experiment: f}}", ":7:", "one of the experiments"),
        ("[psi3]", "!!python/object/apply:os.system [x]", ":6:", "not supported"),
        ("    statistics", "\tstatistics", ":6:", "spaces"),
    ],
)
def test_a_fault_is_refused_in_one_line_with_its_place(project, old, new, place, hint):
    with pytest.raises(InputError) as caught:
        project.write(CONFIG).edit(old, new).compute()
    assert f"study.yaml{place}" in str(caught.value)
    assert hint in str(caught.value)
    assert "\n" not in str(caught.value)
    assert not (project.folder / "results").exists()


@pytest.mark.parametrize("count", ["1e4", "10_000", "1.0e+4", "'10000'"])
def test_counts_can_be_written_in_several_ways(project, count):
    project.write(CONFIG).edit("100", count)
    assert read_config(project.folder / "study.yaml").experiments[0].replications == 10_000


@pytest.mark.parametrize("text", ["2026.10", "007", "1e4", "True"])
def test_titles_and_names_keep_their_spelling(project, text):
    figures = f"figures: {{f: {{title: {text}, experiment: {text}}}}}"
    project.write(f"title: {text}\n{CONFIG}{figures}").edit("  e:", f"  {text}:")
    study = read_config(project.folder / "study.yaml")
    assert study.title == study.figures[0].title == study.figures[0].experiment.name == text


@pytest.mark.parametrize("nothing", ["", "~", "null"])
def test_an_optional_name_can_be_null(project, nothing):
    project.write(f"{CONFIG}    baseline: {nothing}\nfigures:\n  f:\n    experiment: {nothing}")
    study = read_config(project.folder / "study.yaml")
    assert study.experiments[0].baseline is None
    assert study.figures[0].experiment.name == "e"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_and_crlf_are_fine(project, encoding):
    path = project.write(CONFIG).folder / "study.yaml"
    expected = read_config(path)
    path.write_bytes(CONFIG.replace("\n", "\r\n").encode(encoding))
    assert read_config(path) == expected


def test_lists_are_swept(project):
    project.write(CONFIG).edit("df: 3", "df: [2, 3], scale: [1, 5]").edit("[20]", "[20, 30]")
    summary = project.compute() and project.summary()
    assert len(summary[["distribution.df", "distribution.scale", "n"]].drop_duplicates()) == 8


def test_the_schema_accepts_our_configs_and_not_a_misspelt_one(command, checkout):
    validator = jsonschema.Draft202012Validator(json.loads(command("schema")[0]))
    for path in [checkout / "config.yaml", *checkout.glob("workflow/studies/*.yaml")]:
        validator.validate(yaml.safe_load(path.read_bytes()))
    assert not validator.is_valid(yaml.safe_load(CONFIG.replace("statistics", "statistic")))


def test_the_schema_tells_a_samplers_label_from_its_parameters(project):
    project.write("def draw(rng, size, title): return rng.random(size) + title", "mine.py")
    project.write(CONFIG).edit("name: t, df: 3", "name: 1.10, sampler: mine.py:draw, title: 1.10")
    (scenario,) = read_config(project.folder / "study.yaml").experiments[0].scenarios
    assert (scenario.source.name, scenario.source.parameters) == ("1.10", {"title": 1.1})
