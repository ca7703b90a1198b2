import re
import tomllib
from dataclasses import replace

import pytest

from madmoments.audit.paper import PAPER_FILE, Paper, read_paper
from madmoments.audit.run import audit
from madmoments.fitting.estimators import methods
from madmoments.moments.statistics import medad
from madmoments.report.findings import FAULTS

DIFFER = """table1-logistic-delta2 table1-exponential-delta2 table1-pareto-delta2
table1-laplace-gamma4 table1-exponential-gamma3 example-uniform-phi4 table2-row2-label
table2-row5-loc-mse-n25 table2-row5-scale-mse-n50 gamma4-positive psi4-positive slice-median
influence-formula influence-mad figure1-gamma4 table2-joint-mse table2-row1-loc-mse-n100"""
IN_PART = """table1-cauchy-delta2 theorem4 theorem4-normal theorem5 theorem8 abstract-stable
medad-robust quantile-robust mle-sensitive mgof-worst figure2-unreliable"""


def words(findings):
    return [answer.word for answer in findings.answers]


def verdicts(findings):
    return {claim.id: claim.verdict for claim in findings.claims}


def headlines(findings):
    return {each.anchor: each for each in findings.headlines}


@pytest.fixture
def compute(project, checkout, monkeypatch):
    monkeypatch.chdir(project.folder)
    return lambda **overrides: project.compute(checkout / "config.yaml", **overrides)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_answers_and_the_faults_do_not_depend_on_the_seed(study, request, seed):
    if seed == 1:
        request.getfixturevalue("simulated_once")
    else:
        study = request.getfixturevalue("compute")(seed=seed)
    findings = audit(study, read_paper())
    assert words(findings) == ["mostly"] * 3
    assert {name: each for name, each in verdicts(findings).items() if each in FAULTS} == (
        dict.fromkeys(DIFFER.split(), "differs") | dict.fromkeys(IN_PART.split(), "holds in part")
    )
    for claim in findings.claims:
        assert bool(claim.severity) == bool(claim.correction) == (claim.verdict in FAULTS)
    corrections = {claim.id: claim.correction for claim in findings.claims}
    assert "2s·ln 2" in corrections["table1-logistic-delta2"]
    assert "αxₘ(2^(1/α) − 1)/(α − 1)" in corrections["table1-pareto-delta2"]
    assert sum(bool(re.fullmatch(r"table2-.*-n\d+", name)) for name in corrections) == 42
    chief = headlines(findings)
    assert chief["Table 2"].verdict == "holds in part"
    assert "−7(b − a)/12" in chief["example-uniform-phi4"].we_find
    assert "but not for the scale at n = 25." in corrections["medad-robust"]
    questions = {claim.id: claim.question for claim in findings.claims}
    assert (questions["gamma4-positive"], questions["psi4-positive"]) == ("Theory", "Remarks")


@pytest.mark.usefixtures("simulated_once")
def test_with_every_printed_number_replaced_the_numbers_do_not_reproduce(study):
    text = PAPER_FILE.read_text("utf-8")
    text = re.sub(r'"-?\d\.\d+"', '"9.999"', text)
    text = re.sub(r'(?m)^(entries.*", ).*\]', r"\g<1>9.999]", text)
    findings = audit(study, Paper.model_validate(tomllib.loads(text)))
    assert words(findings) == ["no", "mostly", "mostly"]
    assert headlines(findings)["Table 2"].verdict == "differs"
    assert {claim.verdict for claim in findings.claims if claim.question == "Numbers"} <= {
        "differs",
        "undecided",  # which estimator a row of 9.999 is
    }


def test_a_broken_fit_turns_the_numbers_and_the_conclusions_to_no(compute, monkeypatch):
    solve = methods._solve

    def inflated(family, method, *rest):
        loc, scale = solve(family, method, *rest)
        return loc, scale * (1.4826 if method.title == "MedAD" else 1)

    monkeypatch.setattr(methods, "_solve", inflated)
    findings = audit(compute(replications=2000), read_paper())
    assert words(findings) == ["no", "mostly", "no"]
    assert findings.headlines[0].verdict == "differs"


def test_a_broken_moment_turns_the_theory_to_no(study, monkeypatch):
    right = medad.slice_median
    monkeypatch.setattr(medad, "slice_median", lambda *arguments: 1.4826 * right(*arguments))
    findings = audit(study, read_paper())
    assert verdicts(findings)["theorem8"] == "differs"
    assert words(findings)[1:] == ["no", "no"]


@pytest.mark.usefixtures("simulated_once")
def test_too_few_replications_leave_simulated_claims_undecided(compute):
    findings = audit(compute(replications=2), read_paper())
    found = verdicts(findings)
    assert found["mle-best"] == found["table2-row1-loc-bias-n25"] == "undecided"
    assert found["table1-logistic-delta2"] == "differs"
    assert headlines(findings)["Table 2"].verdict == "undecided"  # though one row's label differs
    assert words(findings) == ["cannot tell", "mostly", "cannot tell"]


@pytest.mark.usefixtures("simulated_once")
def test_the_audit_needs_no_experiment_with_outliers(study):
    kept = [each for each in study.experiments if each.name != "outliers"]
    findings = audit(replace(study, experiments=kept), read_paper())
    assert "not run" not in verdicts(findings).values()
    assert words(findings) == ["mostly"] * 3


@pytest.mark.usefixtures("simulated_once")
def test_a_claim_whose_scenarios_are_gone_is_not_run(study):
    kept = [each for each in study.experiments if each.name != "t2"]
    findings = audit(replace(study, experiments=kept), read_paper())
    missing = {name for name, each in verdicts(findings).items() if each == "not run"}
    assert missing == {"abstract-stable", "figure2-classical"}
    assert words(findings) == ["mostly", "mostly", "cannot tell"]
