"""Checks the hand-worked numbers and the rules of docs/idea.md, as printed, against the library."""

import math
import re
import runpy
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.image import imread
from scipy import stats

import madmoments as mm

SAMPLES = {
    "Seven numbers by hand": [1, 2, 4, 8, 16, 32, 64],
    "A sample of even size": [1, 2, 4, 8, 16, 32],
}
NAMES = {"δ": "delta", "γ": "gamma", "φ": "phi", "ψ": "psi"}
DISTRIBUTIONS = {
    "uniform": stats.uniform(),
    "normal": stats.norm(),
    "Student's t, 3 degrees of freedom": stats.t(3),
    "Student's t, 2 degrees of freedom": stats.t(2),
    "Cauchy": stats.cauchy(),
    "Laplace": stats.laplace(),
    "exponential": stats.expon(),
}
HALF_A_DIGIT = 5e-4  # the page rounds to three decimals


@pytest.fixture
def sections(checkout):
    """The text under each main heading of the page, with minus signs that Python reads."""
    page = (checkout / "docs/idea.md").read_text("utf-8").replace("\N{MINUS SIGN}", "-")
    return dict(section.split("\n", 1) for section in page.split("\n## "))


def tables(text, first_heading):
    """Return the rows of cells of each table whose first column has this heading."""
    bodies = re.findall(rf"^\| {first_heading} \|.*\n.*\n((?:\|.*\n)+)", text, re.MULTILINE)
    assert bodies
    return [[line[2:-2].split(" | ") for line in body.splitlines()] for body in bodies]


def numbers(text):
    return [int(word) for word in text.split()]


@pytest.mark.parametrize(("heading", "sample"), SAMPLES.items())
def test_every_step_of_the_arithmetic_gives_the_librarys_value(sections, heading, sample):
    equations = re.findall(r"^([δγφψ])(\d) = ([-+/()=. \d]+)$", sections[heading], re.MULTILINE)
    assert len(equations) == len(re.findall(r"^\w\d = ", sections[heading], re.MULTILINE)) > 0
    for letter, order, steps in equations:
        expected = mm.statistic(sample, NAMES[letter] + order)
        for step in steps.split(" = "):
            assert eval(step) == pytest.approx(expected, abs=HALF_A_DIGIT), (letter, order)


@pytest.mark.parametrize(("heading", "sample"), SAMPLES.items())
def test_the_tables_of_slices_follow_the_recipe_and_add_up_to_the_moments(
    sections, heading, sample
):
    text = sections[heading]
    values, median, distances = re.search(r"values (.*)\ndistances from (\d+)(.*)", text).groups()
    assert numbers(values) == sample
    assert int(median) == mm.statistic(sample, "median")
    assert numbers(distances) == [abs(value - int(median)) for value in sample]

    for rows in tables(text, "Slice"):
        count = len(rows)
        slices = np.repeat(sample, count).reshape(count, -1)
        delta = phi = 0
        for row, entries in zip(rows, slices, strict=True):
            _, sign, printed_entries, printed_distances, mean, middle = row
            distances = np.abs(entries - int(median))
            assert numbers(printed_entries) == entries.tolist()
            assert numbers(printed_distances) == distances.tolist()
            assert float(Fraction(mean)) == pytest.approx(distances.mean())
            assert float(middle) == np.median(distances)
            delta += float(Fraction(sign + mean)) / count
            phi += float(sign + middle)
        assert delta == pytest.approx(mm.statistic(sample, f"delta{count + 1}"))
        assert phi == mm.statistic(sample, f"phi{count + 1}")


@pytest.mark.parametrize("n", range(4, 12))
def test_the_shortcut_and_the_relatives_hold_for_each_remainder_of_n_by_four(n):
    x = np.sort(np.random.default_rng(n).lognormal(size=n))
    median = np.median(x)
    k = math.ceil(n / 4)
    lower, upper = x[k - 1], x[-k]
    if n % 4 == 0:
        lower, upper = (lower + x[k]) / 2, (upper + x[-k - 1]) / 2
    quartiles = np.quantile(x, [0.25, 0.75], method="averaged_inverted_cdf")
    assert [lower, upper] == pytest.approx(quartiles)

    shortcut = (lower + upper - 2 * median) / stats.median_abs_deviation(x)
    assert mm.statistic(x, "psi3") == pytest.approx(shortcut)
    groeneveld_meeden = (x.mean() - median) / np.abs(x - median).mean()
    assert mm.statistic(x, "gamma3") == pytest.approx(groeneveld_meeden)


def test_the_ratios_of_the_distributions_are_the_librarys(sections):
    text = sections["What each ratio measures"]
    (rows,) = tables(text, "Distribution")
    printed = {name: cells for name, *cells in rows}
    for name, distribution in DISTRIBUTIONS.items():
        for ratio, cell in zip(["gamma3", "psi3", "gamma4", "psi4"], printed[name], strict=True):
            expected = math.nan if cell == "none" else float(cell)
            value = mm.population.statistic(distribution, ratio)
            assert value == pytest.approx(expected, abs=HALF_A_DIGIT, nan_ok=True), (name, ratio)
    (ranges,) = tables(text, "Ratio")
    assert [row[3] for row in ranges] == printed["normal"]


def test_the_script_draws_a_picture_of_the_committed_size(checkout, tmp_path):
    script = runpy.run_path(str(checkout / "scripts/draw_slices.py"))
    script["draw"](tmp_path / "slices.png")
    drawn = imread(tmp_path / "slices.png")
    assert drawn.shape == imread(script["PICTURE"]).shape
    assert drawn.std() > 0
