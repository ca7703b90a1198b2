import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

from madmoments.audit.answers import answer
from madmoments.audit.evidence import Evidence
from madmoments.audit.paper import read_paper
from madmoments.audit.table2 import table2_claims
from madmoments.audit.table2_cells import LONG_RUN, distinct_cells, in_long_run, long_run
from madmoments.audit.table2_joint import chance_sums, correlations, joint_claims


def verdicts(study, paper):
    return {claim.id: claim.verdict for claim in table2_claims(Evidence(study, paper))}


def test_todays_estimators_still_give_the_start_of_the_long_run(project):
    config = yaml.safe_load((LONG_RUN / "study.yaml").read_text("utf-8"))
    count = config["experiments"].pop("whole")["replications"]
    assert {each.replications for each in long_run().values()} == {count}
    project.write(yaml.safe_dump(config)).compute()
    today, stored = project.summary("start"), pd.read_csv(LONG_RUN / "start.csv")
    np.testing.assert_allclose(today[["bias", "mse"]], stored[["bias", "mse"]], atol=1e-6)


def test_the_long_run_has_the_exact_mse_of_the_median():
    exact = stats.beta(13, 13).expect(lambda u: np.tan(np.pi * (u - 0.5)) ** 2)
    found = long_run()["medad", "loc", 25, "mse"]
    assert found.value == pytest.approx(exact, abs=3 * found.sd / found.replications**0.5)


def test_a_cell_follows_its_printed_value(study):
    before, paper = verdicts(study, read_paper()), read_paper()
    rows = paper.table2.rows
    rows[0].loc["mse"][1:] = ["0.0521", "0.0206"]
    rows[4].scale["mse"][1] = "0.0533"
    rows[1].loc["bias"][0] = "0.104"  # a repeat no longer
    after = verdicts(study, paper)
    assert dict(after.items() - before.items()) == {
        "table2-row1-loc-mse-n50": "differs",
        "table2-row1-loc-mse-n100": "holds",
        "table2-row5-scale-mse-n50": "holds",
        "table2-row2-loc-bias-n25": "differs",
        "table2-joint-bias": "differs",
    }


def test_a_cell_on_the_limit_is_undecided(study):
    paper = read_paper()
    paper.table2.rows[0].loc["mse"][2] = "0.01967"
    assert verdicts(study, paper)["table2-row1-loc-mse-n100"] == "undecided"


def test_the_second_rows_label_is_right_for_the_fifth_rows_numbers(study):
    paper = read_paper()
    paper.table2.rows[1].scale = paper.table2.rows[4].scale
    assert verdicts(study, paper)["table2-row2-label"] == "holds"


def test_one_estimator_that_is_wrong_throughout_is_enough_for_no(study):
    paper = read_paper()
    paper.table2.rows[3].scale["bias"] = ["0.022", "0.011", "0.005"]
    assert answer("Numbers", table2_claims(Evidence(study, paper))).word == "no"


def cells_of(measure):
    cells = distinct_cells(read_paper().table2).values()
    return [cell for cell in cells if cell.measure == measure]


def test_the_biases_hold_together_and_the_mses_do_not(study):
    bias, mse = joint_claims(Evidence(study, read_paper()))
    # A separate simulation of 1,000,000 replications gave sums of 25 and 91.
    assert (bias.id, bias.verdict) == ("table2-joint-bias", "holds")
    assert bias.computed == pytest.approx(25, abs=2)
    assert (mse.id, mse.verdict) == ("table2-joint-mse", "differs")
    assert mse.computed == pytest.approx(91, abs=4)
    assert "17 of them are too low" in mse.correction


@pytest.mark.parametrize(("errors_too_low", "together"), [(0, "holds"), (2, "differs")])
def test_cells_that_each_hold_can_differ_together(study, errors_too_low, together):
    paper = read_paper()
    for row in paper.table2.rows:
        for parameter in ("loc", "scale"):
            for column, n in enumerate(paper.table2.sample_sizes):
                ours = long_run()[row.read_as, parameter, n, "mse"]
                printed = ours.value - errors_too_low * ours.error_at(10_000)
                row.printed(parameter, "mse")[column] = f"{printed:.4f}"
    found = verdicts(study, paper)
    assert {verdict for name, verdict in found.items() if "-mse-n" in name} == {"holds"}
    assert found["table2-joint-mse"] == together


def test_the_chance_sums_have_the_moments_of_a_correlated_chi_squared():
    cells = cells_of("mse")
    sums = chance_sums(read_paper().table2, {cell: in_long_run(cell) for cell in cells})
    assert sums.mean() == pytest.approx(len(cells), rel=0.01)
    assert sums.var() == pytest.approx(2 * np.sum(correlations(cells) ** 2), rel=0.05)
    assert np.quantile(sums, 0.95) == pytest.approx(41, abs=2)  # it is 33 for independent cells


def test_the_median_and_the_mle_are_correlated_as_the_root_of_their_efficiency():
    cells = [cell for cell in cells_of("bias") if cell.n == 100 and cell.parameter == "loc"]
    pair = [cell for cell in cells if cell.method in ("mle", "medad")]
    assert correlations(pair)[0, 1] == pytest.approx(np.sqrt(8) / np.pi, abs=0.015)


def test_only_the_label_is_called_a_misprint(study):
    claims = table2_claims(Evidence(study, read_paper()))
    assert [claim.id for claim in claims if claim.severity == "misprint"] == ["table2-row2-label"]
