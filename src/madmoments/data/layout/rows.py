"""Which rows inside a table are data. One that may or may not be is refused."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from madmoments.data.layout.cell_types import N, W
from madmoments.data.layout.footer import TOTAL, is_summary, summary_pattern
from madmoments.data.layout.tables import Table
from madmoments.data.options import ReadOptions
from madmoments.errors import InputError


def data_rows(
    table: Table, request: ReadOptions, by: int | None, notes: list[str]
) -> NDArray[np.int64]:
    """The table's rows, less repeated headers and subtotals. Column `by` names groups."""
    page, cells, body = table.page, table.cells, table.body
    like_header = None if table.header is None else page.shapes[table.header]
    skipped = [row for row in body if page.shapes[row] == like_header and cells[row] == table.names]
    doubts = [row for row in skipped if page.apart[row]]  # another table's header
    named = [row for row in page.rows_with(summary_pattern()) if row in body]
    summaries = {row for row in named if is_summary(page, table.form, row)}
    if request.rows is not None:
        # The choice settles the table's ends, and not the subtotals between its data.
        data = [row for row in body if row not in summaries] if summaries else []
        skipped += [row for row in summaries if data and data[0] < row < data[-1]]
    else:
        skipped += summaries
        doubts += {*_totals(table, named, by, notes), *_headings(table)} - set(skipped)
        _refuse_doubts(table, doubts if table.doubtful is None else [*doubts, table.doubtful])
    if skipped:
        notes.append(
            f"skipped {len(skipped)} header or summary row(s), first {cells.cite(min(skipped))}"
        )
    return np.delete(np.arange(body.start, body.stop), np.array(skipped, int) - body.start)


def _totals(table: Table, named: list[int], by: int | None, notes: list[str]) -> list[int]:
    """Rows with "Total" among words, where it may also be a name, unless it is that of a group."""
    labels = {row: table.page.label(row) for row in named}
    rows = [
        row
        for row, label in labels.items()
        if re.fullmatch(f"(?i)(?:{TOTAL}|mean|average):?", label)
        and not is_summary(table.page, table.form, row)
        and table.cells[row].index(label) != by
    ]
    totals = [row for row in rows if re.match(f"(?i){TOTAL}", labels[row])]
    if rows and not totals:
        notes.append(f"took {len(rows)} row(s) such as {table.cells.cite(rows[0])} as data")
    return totals


def _headings(table: Table) -> Iterator[int]:
    """Lines of text among the data, under which those may be of another kind."""
    page, form = table.page, table.form
    texts = {shape for shape in set(page.shapes) if W in shape and N not in shape}
    for row in table.body if texts and len(form.used) > 1 else ():
        if page.shapes[row] in texts:
            is_alone = (
                page.apart[row] and row > table.start and sum(map(bool, page.cells[row])) == 1
            )
            if page.is_title(row, form) or (is_alone and " " in page.label(row)):
                yield row


def _refuse_doubts(table: Table, doubts: list[int]) -> None:
    if doubts:
        row, lines = min(doubts), table.cells.lines
        first, last = lines[table.start], lines[table.stop - 1]
        if row > table.start:
            without = f"if the table ends above it, pass --rows {first}:{lines[row - 1]}"
        else:
            without = f"if the table starts below it, pass --rows {first + 1}:{last}"
        raise InputError(
            f"{table.cells.cite(row)} may not be data; {without}; if it is data, "
            f"--rows {first}:{last}; or else delete such rows"
        )
