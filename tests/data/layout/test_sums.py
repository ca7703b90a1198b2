"""Rows that equal a sum or a mean: when they are summaries, and when data with a warning."""

import numpy as np
import pytest


def lines(values):
    return "".join(f"{value}\n" for value in values)


def test_a_last_value_that_equals_the_sum_is_read_with_a_warning(read):
    values = [3, 1, 4, 5, 9, 22]
    data = read(lines(values))
    assert data.numbers["column 1"].tolist() == values
    assert data.notes[0].endswith("if it is a total, pass --rows 1:5")
    assert read(lines(values), rows="1:6").notes == []


@pytest.mark.parametrize(("digits", "warns"), [(2, False), (3, True), (4, True), (6, True)])
def test_a_mean_is_suspected_if_it_has_more_decimals_than_the_data(read, digits, warns):
    values = np.random.default_rng(1).lognormal(2, 1, 30).round(2)
    data = read(lines(["x", *values, values.mean().round(digits)]))
    assert len(data.numbers) == 31
    assert any("if it is their mean, pass --rows 2:31" in note for note in data.notes) == warns


SALES = [24.7, 32.9, 24.5, 9.2, 34.6, 26.3, 14.6, 28.5, 25.0, 24.0, 20.4, 27.9]


def report(label, firm="Ben"):
    """Return SALES in regions of five, four, two and one rows, each with a subtotal."""
    rows = ["Region,Rep,Sales"]
    blocks = np.split(np.array(SALES), [5, 9, 11])
    for region, block in zip(["East", "West", "North", "South"], blocks, strict=True):
        rows += [f"{region},{firm if at == 1 else 'Ann'},{x}" for at, x in enumerate(block)]
        rows.append(f"{label.format(region)},{block.sum():.1f}")
    return lines(rows)


@pytest.mark.parametrize("label", ["{} Total,", "Total {},", "{},Total"])
@pytest.mark.parametrize("firm", ["Ben", "Total Energies"])
@pytest.mark.parametrize("foot", ["", f"Grand Total,,{sum(SALES):.1f}\n"])
@pytest.mark.parametrize("by", [None, "Region"])
def test_subtotals_that_add_up_are_skipped_and_a_firm_is_not(read, label, firm, foot, by):
    assert read(report(label, firm) + foot, by=by).numbers["Sales"].tolist() == SALES


def test_subtotals_that_rows_includes_are_warned_of(read):
    assert "since --rows includes it" in read(report("{} Total,"), rows="2:17").notes[0]


def test_a_grade_that_mentions_a_mean_is_data_even_where_it_matches_by_chance(read):
    random = np.random.default_rng(0)
    grades = random.choice(["above average", "good", "poor", "fair"], 2000)
    rows = [f"Ann,{grade},{random.integers(1, 9)}" for grade in grades]
    assert len(read(lines(["name,grade,x", *rows, "Ann,good,3"])).numbers) == 2001


@pytest.mark.parametrize(("key", "label"), [("East", "East Total"), ("2019", "2019 Total")])
def test_a_subtotal_in_the_middle_of_a_long_file_is_skipped(read, key, label):
    block = [f"{key},{value}" for value in SALES] * 2500
    content = lines(["k,x", *block, f"{label},{2500 * sum(SALES):.1f}", *block])
    assert read(content, columns=["x"]).numbers["x"].tolist() == SALES * 5000


@pytest.mark.parametrize("statistic", [np.sum, np.mean])
@pytest.mark.parametrize(
    ("first", "label", "is_summary"),
    [("n", "All", True), ("n", "Annual", True), ("20", "2010-2019", True), ("n", "Zoe", False)],
)
def test_a_last_sum_or_mean_is_never_silent(read, first, label, is_summary, statistic):
    rows = [f"{first}{at},{value}" for at, value in enumerate(SALES[:10], 10)]
    data = read(lines(["k,x", *rows, f"{label},{statistic(SALES[:10]):.2f}"]), columns=["x"])
    assert len(data.numbers) == (10 if is_summary else 11)
    assert any("--rows" in note for note in data.notes)


def test_the_advice_restores_all_closing_rows(read):
    rows = [f"n{at},{value}" for at, value in enumerate(SALES)]
    data = read(lines(["k,x", *rows, f"Min,{min(SALES)}", f"Max,{max(SALES)}", "Source: a survey"]))
    assert data.numbers["x"].tolist() == SALES
    assert any(note.endswith("if it is data, pass --rows 2:15") for note in data.notes)
