"""A value that may be a code is named, ordinary extremes are not, and nothing is dropped."""

import re
from math import nan

import numpy as np
import pytest

import madmoments as mm
from madmoments.data.numbers.suspects import find_suspects
from madmoments.errors import InputError

FLOWS = [248, 620, 174, 1104, 398, 286, 2412, 456]
HEIGHTS = [1.62, 1.8, 1.75, 1.58, 1.91, 1.69, 1.73]
RATINGS = [1, 2, 2, 3, 3, 3, 4, 4, 5, 5]


def text(values):
    return "x\n" + "".join(f"{value}\n" for value in values)


def values_of(table):
    return table.numbers["x"].tolist()


@pytest.mark.parametrize(
    ("code", "count", "rest"),
    [
        (-1, 4, FLOWS),
        (-1, 1, FLOWS),
        (-88, 1, FLOWS),
        (-0.55, 3, HEIGHTS),
        (-0.55, 1, HEIGHTS),
        (-2, 12, [0, 0, 4, 19, 2, 61, 8]),  # the code is most of the column
        (-1, 2, RATINGS),
        (8, 5, [1, 2, 3, 2, 1, 3]),
        (99, 2, RATINGS),
        (55.5, 2, HEIGHTS),
        (-70, 3, [-2.1, 0.4, 3.3, -0.8, 1.9, 2]),
        (0, 3, list(range(300, 320))),
        (99, 6, []),
        (42.5, 6, []),
        (99999, 1, FLOWS),
        (999, 1, list(range(2995, 3006))),
        (1e20, 1, FLOWS),
        (-99, 1, FLOWS),
        (-999, 1, [-21, 4, 33, -8, 19, 2, -180, 7, 11, -3]),
    ],
)
def test_a_suspect_is_read_and_named_with_its_count(read, code, count, rest):
    values = [code] * count + rest
    table = read(text(values))
    assert values_of(table) == values
    (warning,) = table.notes
    assert warning.startswith(f"took {code} ({count} in all) in column 'x' as data")
    assert f"--missing {code} (--keep {code} " in warning

    kept = read(text(values), keep=[str(code)])
    assert (values_of(kept), kept.notes) == (values, [])
    if rest:
        removed = read(text(values), missing=[str(code)])
        np.testing.assert_equal(values_of(removed), [nan] * count + rest)


def test_codes_side_by_side_are_each_named(read):
    notes = read(text([97, 98, 98, 99, 99, 99, *RATINGS])).notes
    assert [note.split(" in column")[0] for note in notes] == [
        "took 99 (3 in all)",
        "took 98 (2 in all)",
    ]


def test_a_few_codes_are_found_in_a_long_column():
    values = np.random.default_rng(0).lognormal(size=300_000).round(2)
    values[[1, 2]], values[[3, 4, 5]] = -0.5, 5000  # none of these is among the sampled values
    assert [suspect.value for suspect in find_suspects(values, kept=[])] == [-0.5, 5000]


@pytest.mark.parametrize("line", ["# a trace is written as -1.0", "Snow in cm (-1: a trace)"])
def test_a_line_above_the_table_that_mentions_the_value_is_quoted(read, line):
    others = "# made on 2020-1-1, at -15 degrees\n"
    notes = read(f"{others}{line}\n\n{text([-1, -1, *FLOWS])}").notes
    (warning,) = [note for note in notes if "--keep" in note]
    assert f"line 2 says {line!r}" in warning
    assert "line 1" not in warning


@pytest.mark.parametrize(
    "values",
    [
        [3, 5, 8, 12, 99, 4],
        *([extreme, *FLOWS] for extreme in (99, 999, 1e9, 12345.6)),
        [9999, 8000, 15000, *FLOWS],
        [999, *range(-250, 251, 50)],
        [0] * 20 + [11.2, 12.5, 9.8, 14.1, 10.3, 13],  # rainfall
        [0] * 8,
        [1] * 9 + [4, 5, 5, 4, 5, 5],
        [1] * 9 + [8, 9, 10, 10, 9, 8],
        [-37, 48, 52, 51, 12, 96, 44, 50],
        [-1, 0, 1] * 6,
        [-3] * 4 + [0, 1, 2, 3] * 3,
        [-0.13, 0.4, 1.7, 2.2, 0.9, 3.1, 1.2],
        [1, 1, 1, 1, 2, 1, 3, 2, 1, 14, 14],
    ],
)
def test_ordinary_extremes_are_read_in_silence(read, values):
    table = read(text(values))
    assert (values_of(table), table.notes) == (values, [])


ORDINARY = {
    "Poisson": lambda rng, n: rng.poisson(3, n),
    "Zipf": lambda rng, n: rng.zipf(2, n),
    "Pareto": lambda rng, n: np.round(10 + 10 * rng.pareto(1.2, n)),
    "ratings": lambda rng, n: 1 + rng.choice(7, n, p=rng.dirichlet([1] * 7)),
    "Cauchy": lambda rng, n: np.round(10 * rng.standard_cauchy(n)),
    "rainfall": lambda rng, n: np.round(rng.gamma(0.7, 8, n) * (rng.random(n) < 0.35), 1),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_chance_seldom_makes_a_suspect(kind):
    rng = np.random.default_rng(1)
    samples = [ORDINARY[kind](rng, n).astype(float) for n in [12, 30, 100, 1000] * 100]
    assert np.mean([bool(find_suspects(sample, kept=[])) for sample in samples]) < 0.025


@pytest.mark.parametrize(
    ("code", "count"),
    [("-999", 1), ("-99.99", 1), ("-32768", 1), ("-999", 3), ("-99", 2), ("9999", 2), ("1e+20", 2)],
)
def test_a_common_code_that_is_not_likely_data_stops_the_reader(read, code, count):
    content = text([code] * count + FLOWS)
    pattern = re.escape(code)
    with pytest.raises(InputError, match=f"line 2.*--missing {pattern};.*--keep {pattern}"):
        read(content)
    np.testing.assert_equal(values_of(read(content, missing=[code])), [nan] * count + FLOWS)
    kept = read(content, keep=[code])
    assert (values_of(kept), kept.notes) == ([float(code)] * count + FLOWS, [])


def test_a_lone_negative_code_that_dwarfs_data_of_both_signs_stops_the_reader(read):
    with pytest.raises(InputError, match="--missing -999;"):
        read(text([-999, -2.1, 0.4, 3.3, -0.8, 1.9, 2]))


def test_a_common_code_is_found_inside_heavy_tails(read):
    values = np.random.default_rng(0).standard_cauchy(5000).round(2)
    assert values.min() < -999
    with pytest.raises(InputError, match=r"-999 \(20 in all\)"):
        read(text([*values, *[-999] * 20]))


def test_advice_spares_a_column_in_which_the_code_is_real(read):
    rows = "".join(f"{value},{value / 1000}\n" for value in FLOWS)
    with pytest.raises(InputError, match="--column y alone with --missing 999"):
        read(f"x,y\n999,999\n999,999\n{rows}")


def test_the_advice_works_in_a_file_with_decimal_commas(read):
    content = text([-9.999, -9.999, *HEIGHTS]).replace(".", ",")
    code = re.search(r"--missing (\S+)", read(content).notes[-1])[1]
    np.testing.assert_equal(values_of(read(content, missing=[code])), [nan, nan, *HEIGHTS])


def test_a_study_passes_the_warning_on_with_its_own_keys(tmp_path):
    path = tmp_path / "flows.csv"
    path.write_text(text([-1, -1, *FLOWS]))
    with pytest.warns(mm.MomentWarning, match=r"-1 \(2 in all\).*add missing: -1 \(keep: -1 "):
        mm.simulate(
            distributions=[{"data": str(path)}],
            sample_sizes=[5],
            statistics=["mean"],
            replications=10,
            cores=1,
        )


@pytest.mark.parametrize("codes", [[97, 98, 99], [98, 99], [97, 98, 98, 99, 99]])
def test_each_of_a_tight_group_of_codes_beside_a_rating_scale_is_named(read, codes):
    notes = read("".join(f"{value}\n" for value in [1, 2, 3, 4, 5, 3] * 5 + codes)).notes
    assert {int(note.split()[1]) for note in notes} == set(codes)


def test_a_number_that_is_both_missing_and_kept_is_missing_with_a_note(read):
    data = read("x\n1\n24.7\n3\n", missing=["24.7"], keep=["24.70"])
    assert data.numbers["x"].dropna().tolist() == [1, 3]
    assert "24.7 is in both --missing and --keep, and --missing wins" in data.notes


def test_a_colon_is_a_missing_value(read):
    assert read("geo\tx\nAT\t1.5 \nBE\t: \nCZ\t2 \n").numbers["x"].dropna().tolist() == [1.5, 2]
