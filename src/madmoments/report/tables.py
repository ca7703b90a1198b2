"""Write a study's tables as CSV, Markdown and LaTeX.

A table shows either the performance of an experiment's methods (`performance_table.py`) or the
population values of some statistics (`population_table.py`). The CSV has ten significant digits.
The other two formats are rounded for reading.
"""

from madmoments.output.atomic import write_text
from madmoments.output.text_table import TextTable
from madmoments.report.performance_table import performance_table
from madmoments.report.population_table import population_csv, population_table
from madmoments.study.design import View
from madmoments.study.files import summary_file, table_file


def write_table(view: View) -> None:
    """Write a table's three files. The CSV of an experiment's table is its whole summary."""
    if view.experiment:
        numbers = summary_file(view.experiment.name).read_text("utf-8")
    else:
        numbers = population_csv(view)
    write_text(table_file(view.name, "csv"), numbers)
    table = text_table(view)
    write_text(table_file(view.name, "md"), table.markdown())
    write_text(table_file(view.name, "tex"), table.latex())


def text_table(view: View) -> TextTable:
    """Lay out a table for reading, from the numbers that are already written."""
    if view.experiment:
        return performance_table(view, view.experiment)
    return population_table(view)
