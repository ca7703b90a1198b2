"""Decide which rows inside the chosen table are data.

Repeated headers and clear subtotals are skipped, with a note. A row that may or may not be data
stops the reading, because either guess could give wrong numbers. The module `grid` cuts the
remaining rows into columns. Signatures and column types are defined in `cell_types`.
"""

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from madmoments.data.layout.cell_types import NUMBER, WORD
from madmoments.data.layout.footer import TOTAL, is_summary, summary_pattern
from madmoments.data.layout.tables import Table
from madmoments.data.options import ReadOptions
from madmoments.errors import InputError


def data_rows(
    table: Table, options: ReadOptions, group_positions: list[int], notes: list[str]
) -> NDArray[np.int64]:
    """Return the indices of the table's rows, without repeated headers and subtotals.

    `group_positions` are the positions of the columns that --by names.
    """
    page, body = table.page, table.body
    repeated_headers = _repeated_headers(table)
    named = [row for row in page.rows_with(summary_pattern()) if row in body]
    summaries = {row for row in named if is_summary(page, table.column_types, row)}
    if options.rows is None:
        skipped = [*repeated_headers, *summaries]
        # Under a blank line, the same header may begin another table.
        doubts = [row for row in repeated_headers if page.follows_blank[row]]
        doubts += {*_totals(table, named, group_positions, notes), *_headings(table)} - set(skipped)
        if table.doubtful_row is not None:
            doubts.append(table.doubtful_row)
        _refuse_doubts(table, doubts)
    else:
        # The user has settled the table's ends, so only summaries between its data are skipped.
        data = [row for row in body if row not in summaries] if summaries else []
        subtotals = [row for row in summaries if data and data[0] < row < data[-1]]
        skipped = [*repeated_headers, *subtotals]
    if skipped:
        first = table.cells.cite(min(skipped))
        notes.append(f"skipped {len(skipped)} header or summary row(s), first {first}")
    return np.delete(np.arange(body.start, body.stop), np.array(skipped, int) - body.start)


def _repeated_headers(table: Table) -> list[int]:
    """Return the rows among the data that repeat the header, as at a page break."""
    if table.header is None:
        return []
    signatures = table.page.signatures
    header_signature = signatures[table.header]  # much quicker to compare than the cells
    alike = [row for row in table.body if signatures[row] == header_signature]
    return [row for row in alike if table.cells[row] == table.names]


def _totals(
    table: Table, named: list[int], group_positions: list[int], notes: list[str]
) -> list[int]:
    """Return the rows labelled "Total" in a column of words, where that may also be a name.

    `named` are the rows that mention a statistic. A label in the column of groups is just a
    group. If the only such labels are "mean" or "average", their rows count as data, with a
    note.
    """
    labels = {row: table.page.first_word(row) for row in named}
    rows = [
        row
        for row, label in labels.items()
        if re.fullmatch(f"(?i)(?:{TOTAL}|mean|average):?", label)
        and not is_summary(table.page, table.column_types, row)
        and table.cells[row].index(label) not in group_positions
    ]
    totals = [row for row in rows if re.match(f"(?i){TOTAL}", labels[row])]
    if rows and not totals:
        notes.append(f"took {len(rows)} row(s) such as {table.cells.cite(rows[0])} as data")
    return totals


def _headings(table: Table) -> Iterator[int]:
    """Yield the lines of text among the data, below which the data may be of another kind."""
    page, column_types = table.page, table.column_types
    text_signatures = {each for each in set(page.signatures) if WORD in each and NUMBER not in each}
    if not text_signatures or len(column_types.filled) <= 1:
        return
    for row in table.body:
        if page.signatures[row] in text_signatures:
            is_set_apart = page.follows_blank[row] and row > table.start
            stands_alone = is_set_apart and sum(map(bool, page.cells[row])) == 1
            if page.is_title(row, column_types) or (stands_alone and " " in page.first_word(row)):
                yield row


def _refuse_doubts(table: Table, doubts: list[int]) -> None:
    """Raise an error for the first doubtful row, if any, with --rows for either reading."""
    if doubts:
        row = min(doubts)
        lines = table.cells.lines
        first, last = lines[table.start], lines[table.stop - 1]
        if row > table.start:
            without = f"if the table ends above it, pass --rows {first}:{lines[row - 1]}"
        else:
            without = f"if the table starts below it, pass --rows {first + 1}:{last}"
        raise InputError(
            f"{table.cells.cite(row)} may not be data; {without}; if it is data, "
            f"--rows {first}:{last}; or else delete such rows"
        )
