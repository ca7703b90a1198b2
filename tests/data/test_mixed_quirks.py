"""A known table, saved with a random mix of quirks, comes back or is refused."""

import io
import re
from random import Random

import numpy as np
import openpyxl
import pytest

from madmoments.errors import InputError

KEYS = {
    "month": lambda at: str(200101 + at),
    "date": lambda at: f"{2001 + at // 28}-03-{1 + at % 28:02}",
    "name": lambda at: ["Al", "Bo", "Cy", "Di", "Ed", "Flo", "Gus"][at % 7] + "x" * (at // 7 % 9),
}
TITLES = ["Made-up gauge", "Station 7 at 52.1 N, 4.3 E", "<PRE>", "# 3 of 4", "Updated: 2024-01-05"]
FOOTERS = ["Copyright 2024 Nobody", "</PRE>", "Source: a survey, revised", "Number of events: 12"]
STATISTICS = ["Total", "Mean", "Average returns", "Std. dev.", "Maximum"]


class Download:
    """Rows of cells, of which the column `flow` holds `values`. A float is a number to spell."""

    def __init__(self, seed, size=None):
        self.random = random = Random(seed)
        self.delimiter = random.choice([",", ",", ";", "\t", " ", "|", "sheet"][: 6 if size else 7])
        self.mark = random.choice(".," if self.delimiter in ";\t" else ".")
        self.key = random.choice([*KEYS, None])
        self.names = [self.key] * bool(self.key) + random.choice(
            [["flow"], ["flow", "level"], ["level", "flow"]]
        )
        self.code = random.choice([None, None, "NA", -999.0, -99.99])
        self.rows, self.values = [], []
        self.add_top()
        self.add_data(size or random.randint(5, 30))
        self.add_bottom()

    def maybe(self, chance=0.3):
        return self.random.random() < chance

    def number(self):
        return round(self.random.paretovariate(1) * 10, 2)

    def row(self, label):
        return [label if name == self.key else self.number() for name in self.names]

    def add_top(self):
        if self.maybe():
            self.rows += [[title] for title in self.random.sample(TITLES, 2)]
        if self.maybe(0.2):
            self.rows += [["Latitude", 52.25], ["Height", 12.0], []]
        if isinstance(self.code, float) and self.maybe(0.7):
            self.rows.append([f"{self.random.choice(['# ', ''])}Missing data are {self.code:g}"])
        self.rows += [[]] * self.maybe() + [self.names]
        if self.maybe(0.2):
            self.rows.append(["(id)" if name == self.key else "(mm)" for name in self.names])

    def add_data(self, size):
        flags, blanks = self.maybe(0.2) and len(self.names) > 1, self.maybe()
        for at in range(size):
            row, place = self.row(self.key and KEYS[self.key](at)), self.names.index("flow")
            self.values.append(row[place])
            if self.code and self.maybe(0.15):
                row[place], self.values[-1] = self.code, np.nan
            self.rows.append(row + ["Provisional"] * (flags and self.maybe(5 / size)))
            if blanks and self.maybe(2 / size):
                self.rows.append([])
            if self.key in ("month", "date") and self.maybe(0.2 / size):
                self.rows.append(self.random.choice([self.row("Subtotal"), ["# checked"]]))

    def add_bottom(self):
        if self.key and self.maybe():
            self.rows += [[]] * self.maybe(0.5)
            self.rows += [self.row(label) for label in self.random.sample(STATISTICS, 2)]
        if self.maybe():
            self.rows += [[]] + [["Yearly figures"]] * self.maybe(0.5)
            self.rows.append(self.names if self.maybe(0.6) else ["year", "high", "low"])
            width = len(self.rows[-1])
            size = self.random.randint(2, 40)
            self.rows += [[str(2001 + at), 1.5, 2.5][-width:] for at in range(size)]
        if self.maybe():
            self.rows += [[]] * self.maybe(0.5) + [[self.random.choice(FOOTERS)]]

    def spell(self, cell):
        if isinstance(cell, str):
            return cell
        has_suffix = cell > 0 and self.maybe(0.05)
        return (f"{cell / 1000:.5f}K" if has_suffix else f"{cell:.2f}").replace(".", self.mark)

    def save(self):
        if self.delimiter == "sheet":
            book, stream = openpyxl.Workbook(), io.BytesIO()
            book.active.append(["Count", 12])
            sheet = book.create_sheet()
            for row in self.rows:
                sheet.append(row)
            book.save(stream)
            return stream.getvalue()
        width = len(self.names) * (self.delimiter != " " and self.maybe())  # as Excel pads rows
        rows = (row + [""] * (width - len(row)) for row in self.rows)
        end = self.random.choice(["\n", "\n", "\r\n"])
        return "".join(self.delimiter.join(map(self.spell, row)) + end for row in rows)


def outcome(read, content, **options):
    try:
        return read(content, columns=["flow"], **options).numbers["flow"].tolist()
    except InputError as error:
        return str(error)


def test_the_table_comes_back_or_is_refused(read):
    count, refusals = 300, 0
    for seed in range(count):
        file = Download(seed)
        content = file.save()
        found = outcome(read, content)
        if isinstance(found, str) and (advice := re.search(r"--missing (-[\d.]+)", found)):
            found = outcome(read, content, missing=[advice[1]])
        if isinstance(found, str):
            refusals += 1
        else:
            np.testing.assert_equal(found, file.values, f"seed {seed}")
    assert refusals < count / 10


def test_gaps_in_other_columns_never_end_a_table(read):
    cells = {"number": ["1.5", "20"], "word": ["Al", "late arrival"], "date": ["2001-03-05"]}
    refusals = 0
    for seed in range(200):
        random = Random(seed)
        kinds = random.choices(list(cells), k=random.randint(1, 3))
        place, lines, values = random.randint(0, len(kinds)), [], []
        for at in range(random.randint(5, 14)):
            row = [random.choice([*cells[kind], "", "NA"]) for kind in kinds]
            flow = random.choice([at * at + 0.5, at * at + 0.5, ""]) if at else 7.25
            values += [flow] * bool(flow)
            lines += [[*row[:place], str(flow), *row[place:]]] + [[]] * (random.random() < 0.1)
        names = [*kinds[:place], "flow", *kinds[place:]]
        found = outcome(read, "\n".join(map(",".join, [names, *lines])))
        if isinstance(found, str):
            refusals += 1
        else:
            assert [value for value in found if not np.isnan(value)] == values, seed
    assert refusals < 20


@pytest.mark.parametrize("seed", range(40))
def test_the_short_way_through_a_long_file_changes_nothing(read, monkeypatch, seed):
    content = Download(seed, size=300).save()
    expected = outcome(read, content)
    monkeypatch.setattr("madmoments.data.formats.fast_path.BYTES_AT_EACH_END", 1000)
    np.testing.assert_equal(outcome(read, content), expected)
