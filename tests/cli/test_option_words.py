"""Each message comes from the library itself, so rewording it there cannot go unnoticed."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ("--family beta", "give all but one of a, b with --shape NAME=VALUE"),
        ("--family gpd --threshold 5 --shape loc=1", "leave out --shape loc"),
        ("--family lognorm --method mle", "use --threshold 0 to fit"),
        ("--family expon --method mle --threshold 5 --quantile 0.01", "or lower --threshold"),
    ],
)
def test_errors_name_the_commands_options(command, project, options, advice):
    project.write("x\n" + "\n".join(map(str, range(30))), "data.csv")
    assert advice in command("fit", "data.csv", *options.split(), status=1)[1]


def test_notes_name_the_commands_options_and_leave_a_columns_name_alone(command, project):
    values = np.random.default_rng(0).exponential(3, 2000).round()
    np.savetxt(project.folder / "data.csv", values, "%d", header="serial=True", comments="")
    options = "--family expon --method mle --threshold 2"
    out, _ = command("fit", "data.csv", *options.split())
    assert out.startswith("serial=True: ")
    assert "use --threshold 2.5" in out
