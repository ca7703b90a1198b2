"""A name or a parameter that works in one place works in all."""

from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import madmoments as mm
from madmoments.distributions.table import canonical_parameters
from madmoments.study.config.unroll import read_config
from madmoments.study.simulation.streams import first_samples

# An alias with its parameters as users write them, and then the same in scipy's words.
SPELLINGS = [
    ("gev", {"xi": 0.2}, "genextreme", {"c": -0.2}),
    ("GEV", {"xi": 0}, "genextreme", {"c": 0}),
    ("gpd", {"xi": 0.2, "floc": 0}, "genpareto", {"c": 0.2, "loc": 0}),
    ("loglogistic", {"f0": 3}, "fisk", {"c": 3}),
    ("student", {"fix_df": 3}, "t", {"df": 3}),
    ("Gaussian", {}, "norm", {}),
]


def experiment_of(project, name, parameters):
    keys = "".join(f", {key}: {value}" for key, value in parameters.items())
    project.write(f"""
        experiments:
          e:
            distributions: {{name: {name}{keys}}}
            sample_sizes: 20
            fit: {{family: {name}{keys}, methods: medad}}
    """)
    with chdir(project.folder):
        return read_config(Path("study.yaml")).experiments[0]


@pytest.mark.parametrize(("alias", "written", "name", "parameters"), SPELLINGS)
def test_an_alias_changes_neither_a_scenario_nor_a_fit(project, alias, written, name, parameters):
    by_alias = experiment_of(project, alias, written)
    by_name = experiment_of(project, name, parameters)
    assert by_alias.estimators == by_name.estimators
    assert by_alias.scenarios[0].slug == by_name.scenarios[0].slug
    samples = next(first_samples(by_alias.scenarios[0], 5))
    assert_array_equal(samples, next(first_samples(by_name.scenarios[0], 5)))

    fitted = mm.fit(samples[0], alias, "medad", **written)
    assert fitted.params == mm.fit(samples[0], name, "medad", **parameters).params


def test_a_positive_xi_is_a_heavy_tail_in_a_study(project):
    project.write("def shape(sample): return 0.25", "mine.py")
    project.write("""
        replications: 20
        experiments:
          e:
            distributions: {name: gev, xi: [0.2, 0.4]}
            sample_sizes: 30
            fit: {family: gev, xi: 0.2, methods: medad, quantiles: 0.99}
            estimators: {mine: {function: "mine.py:shape", estimates: xi}}
        figures:
          e: {against: xi}
    """).compute()
    summary = project.summary().set_index("parameter")
    xi = np.array([0.2, 0.4])
    assert_allclose(summary.loc["quantile_0.99", "truth"], ((-np.log(0.99)) ** -xi - 1) / xi)
    assert_allclose(summary.loc["scale", "truth"], [1, np.nan])
    assert_allclose(summary.loc["xi", ["truth", "distribution.xi"]].T, [xi, xi])


@pytest.mark.parametrize(
    ("given", "message"),
    [({"xi": 1, "c": 1}, "xi and c fix a parameter twice"), ({"xii": 1}, "did you mean 'xi'")],
)
def test_a_parameter_given_twice_or_misspelt_is_refused(given, message):
    with pytest.raises(mm.InputError, match=message):
        canonical_parameters("gev", given)


def test_no_alias_hides_a_name_of_scipys():
    for name, family in vars(stats).items():
        if isinstance(family, stats.rv_continuous):
            names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
            given = {key: position for position, key in enumerate(names)}
            assert canonical_parameters(name, given) == given
