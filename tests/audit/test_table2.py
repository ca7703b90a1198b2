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
    }
    assert before["table2-row1-loc-mse-n100"] == "undecided"


def test_the_second_rows_label_is_right_for_the_fifth_rows_numbers(study):
    paper = read_paper()
    paper.table2.rows[1].scale = paper.table2.rows[4].scale
    assert verdicts(study, paper)["table2-row2-label"] == "holds"


def test_one_estimator_that_is_wrong_throughout_is_enough_for_no(study):
    paper = read_paper()
    paper.table2.rows[3].scale["bias"] = ["0.022", "0.011", "0.005"]
    assert answer("Numbers", table2_claims(Evidence(study, paper))).word == "no"
