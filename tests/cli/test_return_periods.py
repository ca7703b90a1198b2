import io

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def rain(project):
    days = pd.date_range("1981-01-01", "2020-12-31")
    rng = np.random.default_rng(1)
    amounts = 60 * rng.pareto(8, len(days)) * (rng.random(len(days)) < 0.4)
    table = pd.DataFrame({"date": days, "rain": amounts.round(1)})
    table.to_csv(project.folder / "rain.csv", index=False)
    return table


def fit(command, arguments, **options):
    return command("fit", "rain.csv", "--method", "mle", *arguments.split(), **options)


def estimates(printed, parameter):
    return pd.read_csv(io.StringIO(printed)).query("parameter == @parameter")["estimate"].tolist()


def test_the_100_year_level_is_that_of_evd(command, rain):
    # In R, with evd 2.3-6.1 and x = rain.groupby(rain["date"].dt.year)["rain"].max() from pandas:
    # e <- fgev(x, control = list(reltol = 1e-14))$estimate; qgev(0.99, e[1], e[2], e[3])
    printed, _ = fit(command, "--annual-maxima date --family gev --return-period 100 --format csv")
    assert estimates(printed, "return_level_100") == pytest.approx([137.0029], rel=1e-5)


def test_each_group_leaves_out_and_names_its_own_short_years(command, project, rain):
    rain["site"] = np.where(rain["date"] < "2000-10-01", "old", "new")
    rain.loc[rain["date"].between("1985-01-01", "1985-02-06"), "rain"] = np.nan  # 328 remain
    rain.loc[rain["date"].between("1986-01-01", "1986-02-05"), "rain"] = np.nan  # 329 remain
    rain = rain[~rain["date"].between("2004-10-01", "2006-09-30")]
    rain.to_csv(project.folder / "rain.csv", index=False)
    options = "--annual-maxima date --year-starts oct --by site --family norm --format csv"
    printed, notes = fit(command, options)
    assert "1980/81 (has 273), 1984/85 (has 328)\n" in notes
    assert "2004/05 to 2005/06 (has 0), 2020/21 (has 92)\n" in notes
    maxima = rain.groupby(rain["date"].dt.to_period("Y-SEP").dt.year - 1)["rain"].max()
    maxima = maxima.drop([1980, 1984, 2020])
    means = [maxima.loc[:1999].mean(), maxima.loc[2000:].mean()]
    assert sorted(estimates(printed, "loc")) == pytest.approx(sorted(means))


def test_rows_per_year_makes_the_periods_years(command, rain):
    options = "--family expon --threshold 50.05 --return-period 100 --rows-per-year 365.25"
    printed, notes = fit(command, f"{options} --format csv")
    excesses = rain["rain"][rain["rain"] > 50.05] - 50.05
    level = 50.05 + excesses.mean() * np.log(100 * len(excesses) / 40)
    assert estimates(printed, "return_level_100") == pytest.approx([level])
    assert "count rows" not in notes


def test_periods_in_rows_say_so_and_a_daily_file_gets_a_hint(command, rain):
    printed, notes = fit(command, "--family expon --threshold 50.05 --return-period 1000")
    assert "return_level_1000 is the level exceeded once in 1,000 rows" in printed
    assert "for years, pass --annual-maxima date" in notes


def test_an_undecided_ranking_gives_the_unit(command, rain):
    options = "--annual-maxima date --family gumbel_r --family lognorm --return-period 100"
    printed = " ".join(fit(command, options)[0].split())
    assert "among them, the level exceeded once in 100 years runs from" in printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--annual-maxima date --rows-per-year 365", "already counts years"),
        ("--annual-maxima date --threshold 5", "two ways to choose the extremes"),
        ("--annual-maxima date --year-starts 13", "takes a month"),
        ("--year-starts oct", "belongs to --annual-maxima"),
        ("--rows-per-year nan", "takes a positive number"),
        ("--rows-per-year 0.1 --return-period 5", "is 0.5 rows"),
    ],
)
def test_options_that_do_not_go_together_are_refused(command, arguments, message):
    assert message in fit(command, arguments, status=1)[1]


def year_of(table):
    return table["date"].dt.year


RECORDS = {
    "daily": lambda t: t,
    "four a day": lambda t: pd.concat([t] * 4),
    "four a day for months": lambda t: pd.concat([t[:200]] * 4),
    "weekdays": lambda t: t[t["date"].dt.day_of_week < 5],
    "every other day": lambda t: t[::2],
    "half repeated": lambda t: pd.concat([t, t[year_of(t) <= 2000]]),
    "mostly repeated": lambda t: pd.concat([t, t[year_of(t) <= 2005]]),
    "mostly January": lambda t: t[(t["date"].dt.month == 1) | (year_of(t) > 2010)],
    "blanks": lambda t: t.assign(rain=t["rain"].where(t.index % 3 > 0)),
    "missing years": lambda t: t[~year_of(t).between(1990, 2005)],
    "some part-years": lambda t: t[(t["date"].dt.month == 1) | (year_of(t) % 6 > 0)],
    "short ends": lambda t: t[330:1500],
    "rare events": lambda t: t[t["rain"] > 10][::200],
}
THRESHOLD = "--family expon --threshold 5.05 --return-period 100"


def notes_on(command, project, table, options):
    table.to_csv(project.folder / "rain.csv", index=False)
    return fit(command, f"{options} --format csv")[1]


@pytest.mark.parametrize("columns", ["", "--column rain"])
@pytest.mark.parametrize(
    ("record", "implied"),
    [
        ("four a day", "1461"),
        ("four a day for months", "at least 800"),
        ("weekdays", "261"),
        ("every other day", "183"),
        ("half repeated", "548"),
    ],
)
def test_dates_that_contradict_rows_per_year_get_a_warning(
    command, project, rain, record, implied, columns
):
    options = f"{THRESHOLD} --rows-per-year 365.25 {columns}"
    notes = notes_on(command, project, RECORDS[record](rain), options)
    assert f"column 'date' implies {implied} rows a year" in notes


@pytest.mark.parametrize(
    ("record", "stated"),
    [
        ("daily", 365),
        ("weekdays", 252),
        ("blanks", 365.25),
        ("missing years", 365.25),
        ("some part-years", 365.25),
        ("short ends", 365.25),
        ("rare events", 0.2),
    ],
)
def test_a_correct_rows_per_year_gets_no_warning(command, project, rain, record, stated):
    options = f"{THRESHOLD} --rows-per-year {stated}"
    assert "implies" not in notes_on(command, project, RECORDS[record](rain), options)


def test_each_group_is_checked_by_its_own_dates(command, project, rain):
    sites = [rain.assign(site="a"), rain[9000:].assign(site="b"), rain[::2].assign(site="c")]
    options = f"{THRESHOLD} --rows-per-year 365.25 --by site"
    notes = notes_on(command, project, pd.concat(sites), options)
    assert notes.count("implies") == 1
    assert "rain, c: --rows-per-year is 365.25" in notes


@pytest.mark.parametrize(("record", "implied"), [("daily", 365.25), ("four a day", 1461)])
def test_the_hint_offers_the_figure_of_the_dates(command, project, rain, record, implied):
    notes = notes_on(command, project, RECORDS[record](rain), THRESHOLD)
    assert f"--rows-per-year {implied}," in notes


@pytest.mark.parametrize(
    ("record", "usual", "is_uneven"),
    [
        ("daily", "has 365 values", False),
        ("short ends", "left out 2 year(s)", False),
        ("missing years", "365", False),
        ("some part-years", "365", False),
        ("mostly repeated", "730", True),
        ("mostly January", "has 31 values", True),
    ],
)
def test_years_of_very_different_sizes_get_a_warning(
    command, project, rain, record, usual, is_uneven
):
    notes = notes_on(command, project, RECORDS[record](rain), "--annual-maxima date --family norm")
    assert usual in notes
    assert ("differ widely in size" in notes) == is_uneven
