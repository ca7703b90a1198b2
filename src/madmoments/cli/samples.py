"""Reads a data file for `describe` and `fit`, and splits it into samples.

Each chosen column is a sample. With `--by`, each group of rows within each column is a sample.
With `--annual-maxima`, a sample holds only the greatest value of each complete year.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from madmoments.cli.printing import print_note
from madmoments.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from madmoments.arrays import Floats, Indices
    from madmoments.cli.overview import Overview
    from madmoments.data.numbers.rows_per_year import RowsPerYear


class Sample(NamedTuple):
    """The numbers of one column, or of one group of rows within a column."""

    key: dict[str, str]  # its name under "column" and, if there are groups, under "group"
    values: "Floats"  # in the order of the file, without the missing values
    missing: int  # how many values were missing or, for annual maxima, how many years left out
    overview: "Overview"  # the least, greatest and commonest of the values
    is_annual: bool = False  # whether the values are annual maxima, in the order of their years
    time_column: tuple[str, int] | None = None  # the file's column of dates, and its span in years
    rows_per_year: "RowsPerYear | None" = None  # by that column, if `find_years` asked for it
    # With several --by, the group's label in each of those columns, under "by_" and its name.
    group_parts: Mapping[str, str] = {}

    @property
    def label(self) -> str:
        """The sample's name in messages and plots, such as "flow, north"."""
        return ", ".join(self.key.values())

    @property
    def heading(self) -> str:
        """The title of the sample's table."""
        if self.is_annual:
            used = f"{len(self.values):,} annual maxima used"
            return f"{self.label}: {used}, {self.missing:,} year(s) left out"
        return f"{self.label}: {len(self.values):,} values used, {self.missing:,} missing"


class _Group(NamedTuple):
    """The rows that share their labels in the columns of --by."""

    key: dict[str, str]  # its share of `Sample.key`
    parts: dict[str, str]  # as `Sample.group_parts`
    rows: "Indices | slice"


def read_samples(file: str, **read_options: Any) -> list[Sample]:
    """Return a file's samples, and print the reader's notes on how it understood the file.

    `read_options` go to `read_table`. The samples come column by column, and the groups of a
    column come in the order of their first rows.
    """
    import numpy as np

    from madmoments.cli.overview import overview_of
    from madmoments.data import read_table
    from madmoments.data.formats.source import MAX_SAMPLES
    from madmoments.data.numbers.rows_per_year import count_rows_per_year

    table = read_table(file, **read_options)
    groups = _split_rows(table.groups)
    sample_count = len(groups) * table.numbers.shape[1]
    if sample_count > MAX_SAMPLES:
        message = f"{sample_count:,} columns and groups are past the limit of {MAX_SAMPLES:,}"
        raise InputError(f"{message}; choose a --column, or a coarser --by")
    for note in table.notes:
        print_note(note)

    samples = []
    for name, column in table.numbers.items():
        for group_key, group_parts, rows in groups:
            values = column.to_numpy()[rows]
            present = values[~np.isnan(values)]
            missing = len(values) - len(present)
            key = {"column": name} | group_key
            overview = overview_of(present)
            sample = Sample(key, present, missing, overview, time_column=table.time_column)
            if table.found_years is not None:
                counted = count_rows_per_year(values, table.found_years[rows])
                sample = sample._replace(rows_per_year=counted)
            if table.years is not None:
                first_month = read_options.get("first_month", 1)
                sample = _annual_sample(key, values, table.years[rows], first_month)
            samples.append(sample._replace(group_parts=group_parts))
    return samples


def _split_rows(labels: "pd.Series | pd.DataFrame | None") -> list[_Group]:
    """Return a group for each label, or combination of labels, in the order of its first row."""
    import pandas as pd

    if labels is None:
        return [_Group({}, {}, slice(None))]
    frame = pd.DataFrame(labels)
    rows_by_labels = frame.groupby(list(frame), sort=False).indices
    groups = []
    for found, rows in sorted(rows_by_labels.items(), key=lambda item: item[1][0]):
        if frame.shape[1] == 1:
            groups.append(_Group({"group": str(found)}, {}, rows))
        else:
            parts = {f"by_{name}": label for name, label in zip(frame, found, strict=True)}
            groups.append(_Group({"group": ", ".join(map(_quoted, found))}, parts, rows))
    return groups


def _quoted(label: str) -> str:
    """Quote a label as CSV does, so that different lists of labels never join to the same text."""
    if "," in label or '"' in label:
        return '"' + label.replace('"', '""') + '"'
    return label


def _annual_sample(
    key: dict[str, str], values: "Floats", years: "Floats", first_month: int
) -> Sample:
    """Return the sample of a series' annual maxima, and print how full its years were."""
    from madmoments.cli.overview import overview_of
    from madmoments.data.numbers.annual_maxima import annual_maxima, describe_years

    maxima = annual_maxima(values, years)
    overview = overview_of(maxima.values)
    sample = Sample(key, maxima.values, len(maxima.incomplete), overview, is_annual=True)
    for note in describe_years(maxima, first_month):
        print_note(f"{sample.label}: {note}")
    return sample
