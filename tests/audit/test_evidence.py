from dataclasses import replace

import numpy as np
import pytest

from madmoments.audit.evidence import Evidence
from madmoments.audit.paper import read_paper
from madmoments.audit.verdicts import judge_statement
from madmoments.study.design import DataGenerator


def test_of_two_experiments_that_compute_the_same_thing_the_longer_is_used(project, monkeypatch):
    config = """
    experiments:
      long: {distributions: [norm], sample_sizes: [10], statistics: [psi3], replications: 50}
      short: {distributions: [norm], sample_sizes: [10], statistics: [psi3], replications: 20}
    """
    study = project.write(config).compute()
    monkeypatch.chdir(project.folder)
    evidence = Evidence(study, read_paper())
    assert len(evidence.find(evidence.scenario("norm", 10), "psi3").estimates) == 50


@pytest.mark.parametrize(("successes", "verdict"), [(1000, "holds"), (999, "undecided")])
def test_failed_replications_do_not_count_towards_a_decision(study, successes, verdict):
    evidence = Evidence(study, read_paper())
    stored = evidence.find(evidence.scenario("cauchy", 25), "mle", "loc")
    stored.row = replace(stored.row, failures=stored.row.replications - successes)
    assert judge_statement(evidence, "mle-best").verdict == verdict


def test_the_audits_own_fits_are_those_of_an_experiment(study):
    evidence = Evidence(study, read_paper())
    cluster = DataGenerator("norm", {"loc": 3.0, "scale": 0.1})
    scenario = replace(evidence.scenario("cauchy", 50), fraction=0.2, outliers=cluster)
    errors = evidence.fit_errors(scenario, "mle", 2000)
    for parameter in ("loc", "scale"):
        stored = evidence.find(scenario, "mle", parameter)
        np.testing.assert_allclose(
            errors[parameter], stored.estimates[:2000] - stored.truth, atol=1e-9
        )
