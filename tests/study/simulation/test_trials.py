import pytest

from madmoments.errors import InputError

CONFIG = """
replications: 30
experiments:
  e:
    distributions: [{sampler: "mine.py:draw", vectorized: false}]
    sample_sizes: [5]
    statistics: [mean]
"""
IMPORTS = "import random, numpy as np\nOWN = np.random.default_rng(42)\n"


@pytest.mark.parametrize("vectorized", ["false", "true"])
@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ("return OWN.normal(size=size)", "different samples for one seed"),
        ("return np.random.default_rng().normal(size=size)", "different samples for one seed"),
        ("np.random.seed(1); return np.random.normal(size=size)", "one sample for every seed"),
    ],
)
def test_a_sampler_must_follow_its_seed(project, body, fault, vectorized):
    project.write(CONFIG).edit("false", vectorized)
    with pytest.raises(InputError, match=f"sampler draw gives {fault}.*parameter named rng"):
        project.write(f"{IMPORTS}def draw(size): {body}", "mine.py").compute()
    assert not project.shards()


def test_so_must_a_sampler_of_outliers_though_it_may_be_constant(project):
    project.write(CONFIG).edit('[{sampler: "mine.py:draw", vectorized: false}]', "norm")
    project.edit(
        "[mean]",
        '[mean]\n    contamination: {fraction: 0.4, distribution: {sampler: "mine.py:draw"}}',
    )
    project.write("def draw(size): return [1e6] * size", "mine.py").compute()
    assert project.summary()["mean"][0] == pytest.approx(4e5, abs=1)
    with pytest.raises(InputError, match="different samples"):
        project.write(f"{IMPORTS}def draw(size): return OWN.normal(size=size)", "mine.py").compute()


@pytest.mark.parametrize(
    "values", ["[random.gauss() for _ in range(size)]", "np.random.random(size) < 0.002"]
)
def test_global_generators_and_rare_events_pass(project, new_project, values):
    other = new_project()
    for each in (project, other):
        each.write(CONFIG).write(
            f"{IMPORTS}K = random.random()\ndef draw(size): return np.add({values}, K)", "mine.py"
        ).compute()
    assert project.estimates().equals(other.estimates())


@pytest.mark.parametrize(
    ("result", "doubt"),
    [
        ("x[:, 0] + OWN.normal()", "different results for one seed"),
        ("np.median(abs(x - np.median(x)), axis=1)", "depends on the other rows"),
        ("x[:, 0] + np.random.normal(size=len(x))", None),
    ],
)
def test_doubts_about_an_estimator_are_voiced(project, capsys, result, doubt):
    project.write(CONFIG).edit('[{sampler: "mine.py:draw", vectorized: false}]', "norm")
    project.edit("statistics: [mean]", 'estimators: {f: {function: "mine.py:f", vectorized: true}}')
    project.write(f"{IMPORTS}def f(x): return {result}", "mine.py").compute()
    err = capsys.readouterr().err
    assert doubt in err if doubt else not err


@pytest.mark.parametrize(
    "groups", ["rng.normal(size=(size, 2))", "rng.random(size), rng.random(3)", "{'a': [1] * size}"]
)
def test_a_sample_of_several_groups_is_refused(project, groups):
    project.write(CONFIG).write(f"def draw(rng, size): return {groups}", "mine.py")
    with pytest.raises(InputError, match="a sample is one vector"):
        project.compute()
    assert not project.shards()


def with_test(project, result, loc):
    project.write(CONFIG).edit(
        'sampler: "mine.py:draw", vectorized: false', f"name: norm, loc: {loc}"
    )
    project.edit("statistics: [mean]", 'estimators: {f: {function: "mine.py:f", p_value: true}}')
    code = f"import math\ndef f(x):\n    p = math.erfc(abs(x[0]) / 2**0.5)\n    return {result}"
    return project.write(code, "mine.py")


@pytest.mark.parametrize(
    ("result", "loc"),
    [("p < 0.05", 0), ("{'pvalue': False}", 0), ("int(p < 0.05)", 0), ("float(p < 0.05)", 99)],
)
def test_a_decision_is_no_p_value(project, result, loc):
    with pytest.raises(InputError, match="return the p-value itself"):
        with_test(project, result, loc).compute()


@pytest.mark.parametrize(("result", "loc"), [("p", 99), ("min(1, 5 * p)", 0)])
def test_a_p_value_may_be_exactly_0_or_1(project, capsys, result, loc):
    with_test(project, result, loc).compute()
    assert project.estimates()["f"].isin([0, 1]).any()
    assert not capsys.readouterr().err
