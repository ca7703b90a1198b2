import io

import numpy as np
import pandas as pd
from scipy import stats

import madmoments as mm
from madmoments.fitting.compare import default_families

# Twenty Gumbel values, to which the Pareto happens to fit a little better than the Gumbel.
MAXIMA = stats.gumbel_r(100, 25).rvs(20, random_state=59)


def peer_quantiles(level):
    pareto = stats.pareto(*stats.pareto.fit(MAXIMA, floc=0))
    gumbel = stats.gumbel_r(*stats.gumbel_r.fit(MAXIMA))
    return f"from {gumbel.ppf(level):.0f} (gumbel_r) to {pareto.ppf(level):.0f} (pareto)"


def test_the_first_row_says_when_the_families_cannot_be_told_apart():
    first, second = mm.compare(MAXIMA, ["gumbel_r", "pareto"])["note"]
    assert first.startswith("the data cannot tell pareto and gumbel_r apart")
    assert peer_quantiles(0.99) in first
    assert "cannot tell" not in second


def test_a_clear_winner_has_no_note_even_beside_its_alias():
    losses = np.random.default_rng(1).lognormal(size=200)
    assert mm.compare(losses, ["lognorm", "lognormal", "norm"])["note"].iloc[0] == ""


def test_a_wider_family_with_the_same_fit_is_a_rival_only_in_a_short_sample():
    for size, is_rival in [(30, True), (1000, False)]:
        x = stats.expon.ppf((np.arange(size) + 0.5) / size)
        table = mm.compare(
            np.random.default_rng(0).permutation(x), ["expon", "weibull"], threshold=0
        )
        assert table["delta_aic"].max() <= 2
        assert ("cannot tell" in table["note"].iloc[0]) == is_rival


def test_one_low_value_removes_no_candidate():
    assert default_families(np.append(MAXIMA, 0.1), None) == default_families(MAXIMA, None)


def test_the_command_names_no_winner_and_prints_only_the_leaders(command, project):
    project.write("\n".join(map(str, MAXIMA)), "data.csv")
    families = ["--family", "pareto", "--family", "gumbel_r", "--family", "uniform"]
    arguments = ["fit", "data.csv", *families, "--return-period", "50"]
    printed = command(*arguments)[0]
    assert "fits best" not in printed
    assert peer_quantiles(0.98) in " ".join(printed.split())
    estimated = {line.split()[0] for line in printed.splitlines() if " MLE " in line}
    assert estimated == {"pareto", "gumbel_r"}

    table = pd.read_csv(io.StringIO(command(*arguments, "--format", "csv")[0]))
    assert set(table["family"]) == {"pareto", "gumbel_r", "uniform"}
    assert peer_quantiles(0.98) in table["note"][0]
