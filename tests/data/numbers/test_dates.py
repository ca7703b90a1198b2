import numpy as np
import pandas as pd
import pytest

from madmoments.data.read import read_table
from madmoments.errors import InputError

DAYS = pd.date_range("1998-01-01", "2002-12-31", freq="37D")
SERIES = pd.DataFrame({"date": DAYS, "rain": np.sin(np.arange(len(DAYS))).round(2)})
WATER_YEARS = (DAYS.year - (DAYS.month < 10)).tolist()


def years(tmp_path, dates, first_month=1, heading="date"):
    path = tmp_path / "rain.csv"
    pd.DataFrame({heading: dates, "rain": SERIES["rain"][: len(dates)]}).to_csv(path, index=False)
    return read_table(path, dates=heading, first_month=first_month).years.tolist()


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%y", "%Y-%m"),
        *("%a, %B %d, %Y", "%Y-%m-%dT23:00:00-05:00", "%m/%d/%Y 12:00 AM", "%Y年%m月%d日"),
    ],
)
def test_dates_are_read_in_the_usual_spellings(tmp_path, spelling):
    assert years(tmp_path, DAYS.strftime(spelling), first_month=10) == WATER_YEARS


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
def test_date_cells_are_read(tmp_path, suffix):
    path = tmp_path / f"rain.{suffix}"
    (SERIES.to_excel if suffix == "xlsx" else SERIES.to_parquet)(path, index=False)
    assert read_table(path, dates="date", first_month=10).years.tolist() == WATER_YEARS


def test_an_ambiguous_day_and_month_is_refused_only_if_it_decides_the_year(tmp_path):
    dates = ["03/04/2001", "02/11/2001", "05/06/2002"]
    assert years(tmp_path, dates) == [2001, 2001, 2002]
    with pytest.raises(InputError, match=r"line 3.*'02/11/2001' has an ambiguous order"):
        years(tmp_path, dates, first_month=10)


def test_small_numbers_are_years_only_under_such_a_heading(tmp_path):
    assert years(tmp_path, [1, 1, 2], heading="Year") == [1, 1, 2]
    with pytest.raises(InputError, match="'1' is not a year or a date"):
        years(tmp_path, [1, 2, 3], heading="day_of_year")


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (["2001", "2002", "2003"], "has no month"),
        (["2001-01-05", "2001-13-05", "2002-01-05"], "is not a year or a date"),
        (["2001-01-05", "", "2002-01-05"], "line 3 has a value but no year or date"),
    ],
)
def test_a_row_without_a_clear_year_is_refused(tmp_path, dates, message):
    with pytest.raises(InputError, match=message):
        years(tmp_path, dates, first_month=10)
