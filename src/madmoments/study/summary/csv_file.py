"""Write an experiment's summary to `summary.csv`, and read it back.

The report, the audit and `load_study` all read the summary through this module, so they see the
same rounded numbers as a user who opens the file.
"""

import math
from pathlib import Path

import pyarrow as pa
from pyarrow import csv

from madmoments.output.atomic import write_text
from madmoments.output.spreadsheet import original_text, to_csv
from madmoments.study.design import Experiment
from madmoments.study.files import summary_file
from madmoments.study.results import current_results
from madmoments.study.summary.compute import compute_summary
from madmoments.study.summary.record import (
    COUNT_COLUMNS,
    TEXT_COLUMNS,
    Cell,
    SummaryRow,
    is_swept_column,
)

# The significant digits that are stored. The digits beyond these differ between processors.
STORED_DIGITS = 10


def summarise(experiment: Experiment) -> None:
    """Compute an experiment's summary from its stored estimates, and write it."""
    write_text(summary_file(experiment.name), summary_text(experiment))


def summary_text(experiment: Experiment) -> str:
    """Compute an experiment's summary, and return it as CSV."""
    return to_csv([row.cells() for row in compute_summary(experiment)], STORED_DIGITS)


def read_summary(experiment: Experiment) -> list[SummaryRow]:
    """Return the stored rows of an experiment, in the order of `experiment.cases`."""
    lines = parse_cells(current_results().summary_csv(experiment))
    return [SummaryRow.from_cells(line) for line in lines]


def read_cells(path: Path) -> list[dict[str, Cell]]:
    """Return the lines of a summary file, as `parse_cells` does."""
    return parse_cells(path.read_bytes())


def parse_cells(content: bytes) -> list[dict[str, Cell]]:
    """Return each line of a summary as its cells by column name, with NaN for no number.

    Every column is given its type, because a guess would turn a method named "1" into a number
    and the message "NA" into a missing value. Arrow parses the file, and not pandas, which each
    job that draws a figure would otherwise have to import.
    """
    # The bytes are copied into Arrow's own memory, because one of its threads would abort the
    # process if it still held a Python object when the process ends.
    stream = pa.BufferOutputStream()
    stream.write(content)
    buffer = stream.getvalue()
    reading = csv.ReadOptions(use_threads=False)
    parsing = csv.ParseOptions(newlines_in_values=True)  # an error message can have several lines
    names = csv.read_csv(pa.BufferReader(buffer), reading, parsing).column_names
    types = csv.ConvertOptions(column_types={name: _column_type(name) for name in names})
    lines = csv.read_csv(pa.BufferReader(buffer), reading, parsing, types).to_pylist()
    for line in lines:
        for name, cell in line.items():
            line[name] = _restore(name, cell)
    return lines


def _column_type(name: str) -> pa.DataType:
    if name in TEXT_COLUMNS or is_swept_column(name):
        return pa.string()
    return pa.int64() if name in COUNT_COLUMNS else pa.float64()


def _restore(name: str, cell: Cell) -> Cell:
    """Undo what `to_csv` did to a cell: it leaves NaN empty, and guards text with a quote."""
    if cell is None:
        return math.nan
    if not isinstance(cell, str):
        return cell
    if not is_swept_column(name):
        return original_text(cell)
    # The parameter of a user's sampler may be a number in one row and a word in the next.
    try:
        return float(cell)
    except ValueError:
        return original_text(cell) or math.nan
