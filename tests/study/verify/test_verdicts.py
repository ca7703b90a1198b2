import io
import math

import pandas as pd
import pytest

import madmoments as mm
from madmoments.errors import InputError
from madmoments.study.config.unroll import read_config
from madmoments.study.verify.reference import read_reference
from madmoments.study.verify.verdicts import verify
from madmoments.study.verify.wording import conclusion, notes

HEADER = "distribution,n,method,measure,value,replications\n"
ROW = {
    "scenario": "norm-n10",
    "distribution": "norm",
    "n": 10,
    "fraction": 0,
    "contamination": "none",
    "method": "mean",
    "parameter": "mean",
    "truth": 0.0,
    "replications": 1000,
    "failures": 0,
    "mse": 0.1,
    "mse_mcse": 0.004,
}


@pytest.fixture
def reference(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "printed.csv").write_text(text, encoding)
        return read_reference(tmp_path / "printed.csv")

    return read


def small_study(seed):
    keys = {"distributions": "norm", "sample_sizes": 10, "statistics": ["mean", "median", "sd"]}
    return mm.simulate(**keys, replications=500, seed=seed, cores=1).summary


def test_false_alarms_are_rare(reference):
    alarms = 0
    for seed in range(100):
        other = reference(small_study(100 + seed).to_csv(index=False))
        result = verify(small_study(seed).to_dict("records"), other, seed)
        assert result.count("agrees", "differs") == 6
        alarms += not result.agrees
    assert alarms <= 4


def test_a_changed_mse_of_table_2_is_caught(reference, checkout):
    fit = {"family": "cauchy", "methods": ["mle", "medad", "quantile", "mgof"]}
    run = mm.simulate(distributions="cauchy", sample_sizes=[25, 50, 100], fit=fit, seed=2, cores=1)
    rows = run.summary.to_dict("records")
    table = pd.read_csv(checkout / "results/table2.csv")
    result = verify(rows, reference(table.to_csv(index=False)), 2)
    assert conclusion(result) == "All 48 numbers agree within Monte Carlo error."
    table.loc[0, "mse"] *= 1.15
    result = verify(rows, reference(table.to_csv(index=False)), 2)
    assert [each.verdict for each in result.comparisons].index("differs") == 1
    assert result.count("differs") == 1


@pytest.mark.parametrize(("replications", "ratio"), [("500", 2), ("inf", 0), ("", 0)])
def test_z_allows_for_both_errors_and_the_printed_digits(reference, replications, ratio):
    result = verify([ROW], reference(f"{HEADER}Normal,10,mean,mse,0.110,{replications}\n"), 1)
    variance = 0.004**2 * (1 + ratio) + 0.001**2 / 12
    assert result.comparisons[0].z == pytest.approx(-0.01 / math.sqrt(variance))
    assert ("counted as exact" in " ".join(notes(result))) == (not replications)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_spreadsheets_file_is_read(reference, encoding):
    text = HEADER.title().replace(",", ";") + "norm;10;mean;bias;−0,0120;10.000\r\n;;;;;\r\n"
    (number,) = reference(text, encoding).numbers
    assert (number.value, number.step, number.replications) == (-0.012, 1e-4, 10_000)


def test_a_row_must_match_one_result(reference):
    with pytest.raises(InputError, match=r"line 2 .* no result, because none has the n '11'"):
        verify([ROW], reference(f"{HEADER}norm,11,mean,mse,0.1,100\n"), 1)
    with pytest.raises(InputError, match=r"line 2 .* matches 2 results.*`n`"):
        verify([ROW, ROW | {"n": 20}], reference("method,mse\nmean,0.1\n"), 1)


@pytest.mark.parametrize(
    "change", [{"unreliable": "mse"}, {"mse": math.nan, "truth": math.nan}, {"replications": 20}]
)
def test_what_cannot_be_compared_does_not_agree(reference, change):
    result = verify([ROW | change], reference("method,mse\nmean,0.1\n"), 1)
    assert not result.agrees
    assert conclusion(result).startswith("No number could be compared")


def test_runs_with_one_seed_must_be_equal(reference):
    summary = small_study(1)
    rows = summary.to_dict("records")
    result = verify(rows, reference(summary.to_csv(index=False)), 1)
    assert conclusion(result) == "All 6 numbers are identical."
    summary.loc[0, "mse"] += summary.loc[0, "mse_mcse"] / 2
    assert verify(rows, reference(summary.to_csv(index=False)), 1).count("differs") == 1


def test_the_report_and_the_command_follow_the_published_file(command, tmp_path):
    config = tmp_path / "study.yaml"
    config.write_text(
        "replications: 1000\nexperiments:\n"
        "  a: {distributions: norm, sample_sizes: 10, statistics: mean, published: printed.csv}\n"
    )
    printed = tmp_path / "printed.csv"
    out = tmp_path / "out"
    for mse, verdict, status in [("0.100", "agrees", 0), ("0.200", "differs", 3)]:
        printed.write_text(f"{HEADER}normal,10,mean,mse,{mse},inf\n")
        mm.run_study(config, out=out, cores=1)
        assert f">{verdict}</td>" in (out / "results/report.html").read_text("utf-8")
        text, _ = command("verify", out, printed, "--format", "csv", status=status)
        assert pd.read_csv(io.StringIO(text))["verdict"].tolist() == [verdict]
    assert command("verify", out, out)[0].endswith("All 2 numbers are identical.\n")
    printed.write_text(f"{HEADER}cauchy,10,mean,mse,0.1,inf\n")
    with pytest.raises(InputError, match=r"published.*line 2"):
        read_config(config)


@pytest.mark.parametrize("written", ['"10,000"', "10.000", "10 000", "10000", "1e4"])
def test_a_sample_size_may_have_its_thousands_separated(reference, written):
    rows = [ROW, ROW | {"n": 10_000}]
    result = verify(rows, reference(f"{HEADER}norm,{written},mean,mse,0.1,inf\n"), 1)
    assert result.comparisons[0].row["n"] == 10_000
