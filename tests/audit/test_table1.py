from madmoments.audit.evidence import Evidence
from madmoments.audit.paper import Formula, read_paper
from madmoments.audit.table1 import population_claims


def test_verdicts_and_corrections_follow_the_printed_values(study):
    paper = read_paper()
    before = {claim.id: claim for claim in population_claims(Evidence(study, paper))}
    values = paper.values
    values["table1-normal"].entries |= {"gamma4": "-0.824", "gamma3": Formula("1", 1)}
    values["table1-laplace"].entries["gamma4"] = "-0.874"
    values["table1-logistic"].entries["delta2"] = values["table1-logistic"].right["delta2"]
    values["table1-pareto"].right["delta2"] = Formula("a wrong correction", 1)
    after = {claim.id: claim for claim in population_claims(Evidence(study, paper))}
    changed = [each for name, each in after.items() if each.correction != before[name].correction]
    assert {each.id: (each.verdict, each.correction) for each in changed} == {
        "table1-normal-gamma4": (
            "differs",
            "The normal distribution's Γ₄ is −0.8228, not −0.824.",
        ),  # 1 − 2·exp(−z²/2) at Φ(z) = ⅔
        "table1-symmetry": (
            "holds in part",
            "The normal distribution's Γ₃ is 0, not 1.",
        ),
        "table1-laplace-gamma4": ("holds", ""),
        "table1-logistic-delta2": ("holds", ""),
        "table1-pareto-delta2": (
            "differs",
            "The Pareto distribution's Δ₂ is 0.7798, not αxₘ/(α − 1) − xₘ·2^(1/α).",
        ),
    }
