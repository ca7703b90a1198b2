"""The table of population values: a row for each distribution, and a column for each statistic.

Nothing is simulated for it. The values are computed once, for the table's CSV file, and the
readable forms are made from that file.
"""

import csv

from madmoments.output.numbers import format_significant
from madmoments.output.spreadsheet import original_text, to_csv
from madmoments.output.text_table import TextTable
from madmoments.report.labels import symbol, with_ordinary_name
from madmoments.study.design import View
from madmoments.study.files import table_file
from madmoments.study.summary.csv_file import STORED_DIGITS
from madmoments.study.summary.truth import population_value


def population_csv(view: View) -> str:
    """Compute the values, and return the text of the CSV file."""
    rows = []
    for source in view.sources:
        values = {name: population_value(source, name) for name in view.statistics}
        rows.append({"distribution": source.label, **values})
    return to_csv(rows, STORED_DIGITS)


def population_table(view: View) -> TextTable:
    """Lay out the table for reading, from its CSV file."""
    with table_file(view.name, "csv").open(encoding="utf-8", newline="") as stream:
        _header, *lines = csv.reader(stream)
    rows = []
    for label, *cells in lines:
        values = [_format_value(float(cell or "nan"), view.digits) for cell in cells]
        rows.append([with_ordinary_name(original_text(label)), *values])
    titles = [view.labels.get(name, symbol(name, population=True)) for name in view.statistics]
    header = ["Distribution", *titles]
    note = "Parameters are scipy's: location 0 and scale 1 unless given. A dash: undefined."
    return TextTable(view.title or view.name, header, rows, 1, [note])


def _format_value(value: float, digits: int | None) -> str:
    """Give `digits` significant digits, or else four decimals where those suit the value's size."""
    if digits:
        return format_significant(value, digits)
    if value == 0 or 0.01 < abs(value) < 1e5:
        return f"{value:.4f}".replace("-", "−")
    return format_significant(value)
