from contextlib import chdir
from dataclasses import replace

import pytest

from madmoments.audit.run import audit, read_paper
from madmoments.fitting import methods

HOLD = """mle-best medad-efficient table2-row1-label table2-row4-label table2-mgof-distance theorem1
theorem2 theorem3 theorem4-delta2 theorem5 theorem6 theorem7 theorem8 influence-medad
influence-variance breakdown-phi4 figure1-third figure1-tau4 figure1-tighter figure1-classical
figure2-medad figure2-classical figure3-tau3 figure3-psi3 table1-normal-gamma4"""
DIFFER = """table1-logistic-delta2 table1-exponential-delta2 table1-pareto-delta2
table1-laplace-gamma4 table1-exponential-gamma3 example-uniform-phi4 gamma4-positive psi4-positive
theorem4-delta3 theorem4-delta4 influence-formula influence-mad figure1-gamma4 figure2-unreliable
table2-row2-label table2-median-exact slice-median consistency-gap"""
IN_PART = "mgof-worst medad-robust theorem4-normal figure3-jumps"


def verdicts(project, study, paper=None):
    with chdir(project.folder):
        findings = audit(study, paper or read_paper())
    return {claim.id: claim.verdict for claim in findings.claims} | {"answer": findings.answer}


@pytest.fixture(scope="module")
def paper_run(new_project, checkout):
    project = new_project()
    return project, project.compute(checkout / "config.yaml")


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5])
def test_clear_cut_verdicts_are_the_same_for_any_seed(project, checkout, seed):
    found = verdicts(project, project.compute(checkout / "config.yaml", seed=seed))
    groups = {"holds": HOLD, "differs": DIFFER, "holds in part": IN_PART}
    expected = {name: verdict for verdict, names in groups.items() for name in names.split()}
    assert {name: found[name] for name in expected} == expected
    assert found["answer"].startswith("Yes")
    assert set(read_paper()["statements"]) <= set(found)


def test_verdicts_follow_the_printed_values(paper_run):
    paper = read_paper()
    paper["values"]["table1-normal"]["entries"]["gamma4"] = "-0.824"
    paper["values"]["table1-laplace"]["entries"]["gamma4"] = "-0.874"
    paper["table2"]["rows"][0]["loc"]["mse"][1] = "0.0521"
    paper["table2"]["rows"][1]["label"] = "quantile"
    paper["breakdown"]["phi4"] = "1/4"
    paper["statements"]["theorem2"]["value"] = 0.9
    before, after = verdicts(*paper_run), verdicts(*paper_run, paper)
    assert {name: after[name] for name in before if before[name] != after[name]} == {
        "table1-normal-gamma4": "differs",
        "table1-laplace-gamma4": "holds",
        "table2-row1-loc-mse-n50": "differs",
        "table2-row2-label": "holds",
        "breakdown-phi4": "differs",
        "theorem2": "differs",
    }


def test_a_broken_estimator_changes_the_answer(project, checkout, monkeypatch):
    solve = methods._solve

    def inflated(family, method, *rest):
        loc, scale = solve(family, method, *rest)
        return loc, scale * (1.4826 if method == "medad" else 1)

    monkeypatch.setattr(methods, "_solve", inflated)
    found = verdicts(project, project.compute(checkout / "config.yaml", replications=2000))
    assert found["table2-row5-scale-bias-n25"] == found["table2-row5-label"] == "differs"
    assert found["medad-efficient"] == "holds in part"
    assert found["answer"].startswith("Not fully")


def test_too_few_replications_leave_simulated_claims_undecided(project, checkout):
    found = verdicts(project, project.compute(checkout / "config.yaml", replications=2))
    assert found["mle-best"] == found["figure1-tighter"] == "undecided"
    assert found["table2-row1-loc-bias-n25"] == "undecided"
    assert found["table1-logistic-delta2"] == "differs"
    assert "cannot tell" in found["answer"]


def test_a_claim_whose_experiment_is_gone_is_not_run(paper_run):
    project, study = paper_run
    kept = [each for each in study.experiments if each.name != "t2"]
    before, after = verdicts(project, study), verdicts(project, replace(study, experiments=kept))
    changed = {name: after[name] for name in before if before[name] != after[name]}
    assert "cannot tell" in changed.pop("answer")
    assert changed == {name: "not run" for name in before if name.startswith("figure2")}
