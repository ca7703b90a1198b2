import json

import numpy as np
import pytest

from madmoments.cli.overview import overview_of


@pytest.mark.parametrize("words", [["describe"], ["fit", "--family", "norm", "--method", "mle"]])
def test_every_format_shows_what_was_read(command, project, words):
    values = [-999.25, 1234567, *[0] * 4, *range(11, 25)]
    project.write("x\n" + "\n".join(map(str, values)), "data.csv")
    arguments = [*words, "data.csv", "--keep", "-999.25", "--format"]
    line = "least -999.25, greatest 1234567, commonest 0 (4 times)"
    assert command(*arguments, "table")[0].splitlines()[1] == line
    out, err = command(*arguments, "csv")
    assert line in err
    assert "least" not in out.splitlines()[0]
    row = json.loads(command(*arguments, "json")[0])[0]
    expected = {"least": -999.25, "greatest": 1234567, "commonest": 0, "commonest_count": 4}
    assert list(row.items())[-4:] == list(expected.items())


@pytest.mark.parametrize(("count", "expected"), [(10_000, 10_000), (9_999, None)])
def test_a_value_is_common_from_a_tenth_of_a_long_sample(count, expected):
    values = np.random.default_rng(0).normal(size=100_000)
    values[1::10][:count] = 7.5
    assert overview_of(values).commonest_count == expected


def test_short_and_empty_samples_have_no_commonest_value():
    assert overview_of(np.array([1e-30, 2, 2, np.inf])).lines == ["least 1e-30, greatest inf"]
    assert overview_of(np.array([])).lines == []
