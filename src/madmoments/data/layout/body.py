"""Keep the rows of the chosen table that are data, and tell the user of every doubt about a row.

The module `rows` gives the verdicts, and `grid` cuts the rows that are kept into columns.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from madmoments.data.doubt import Reading, assume, undecided
from madmoments.data.layout.cell_types import NUMBER, WORD
from madmoments.data.layout.clues import SUBTOTAL, Row, summary_pattern
from madmoments.data.layout.rows import (
    Certainty,
    Kind,
    Verdict,
    categories,
    classify_inside,
    likely,
    surely,
)
from madmoments.data.layout.sums import Subtotals
from madmoments.data.layout.tables import Table
from madmoments.data.options import ReadOptions


def data_rows(
    table: Table, options: ReadOptions, group_positions: list[int], notes: list[str]
) -> NDArray[np.int64]:
    """Return the indices of the table's rows, without repeated headers, subtotals and remarks.

    `group_positions` are the positions of the columns that --by names.
    """
    verdicts = _classify_body(table, group_positions)
    if options.rows is None:
        skipped = [row for row, verdict in verdicts.items() if verdict.kind is not Kind.DATA]
        _report_doubts(table, table.edge_verdicts | verdicts, notes)
    else:
        skipped = _skipped_from_chosen_rows(table, verdicts, notes)
    if skipped:
        first = table.cells.cite(min(skipped))
        notes.append(f"skipped {len(skipped)} header, summary or text row(s), first {first}")
    return np.delete(np.arange(table.start, table.stop), np.array(skipped, int) - table.start)


def _classify_body(table: Table, group_positions: list[int]) -> dict[int, Verdict]:
    """Return the verdict on each row of the body that is not surely data.

    For speed, only rows that mention a statistic, are text or look like the header are classified.
    """
    page = table.page
    named = [index for index in page.rows_with(summary_pattern()) if index in table.body]
    odd = {each for each in set(page.signatures) if WORD in each and NUMBER not in each}
    if table.header is not None and set(page.signatures[table.header]) != {NUMBER}:
        odd.add(page.signatures[table.header])
    unusual = [index for index in table.body if page.signatures[index] in odd]
    if table.header is not None and NUMBER in page.signatures[table.header]:
        # Data share the signature of a header with numbers, so compare the first cells too.
        pattern = f"^{re.escape(table.cells[table.header][0])}$"
        alike = set(page.rows_with(pattern, among_numbers=True))
        unusual = [each for each in unusual if each in alike or NUMBER not in page.signatures[each]]

    top = Row(page, table.column_types, table.start)
    subtotals = _find_subtotals(map(top.at, named), table.body, group_positions)
    verdicts = {
        index: classify_inside(top.at(index), table.header, subtotals)
        for index in sorted({*named, *unusual})
    }
    return {index: verdict for index, verdict in verdicts.items() if verdict != surely(Kind.DATA)}


def _find_subtotals(rows: Iterable[Row], body: range, group_positions: list[int]) -> Subtotals:
    """Return those of the rows that may be subtotals.

    In a column of groups, a plain "Total" is just a group, and so is any label that recurs.
    """
    labelled, mentions = {}, []
    for row in rows:
        if row.label_is(SUBTOTAL):
            if row.signature.index(WORD) not in group_positions:
                labelled[row.index] = row.label
        elif row.subtotal_cell and row.has_numbers:
            mentions.append(row)
    names = categories([row.subtotal_cell for row in mentions], [row.index for row in mentions])
    mentions = [row for row in mentions if row.subtotal_cell not in names]
    counts = Counter(row.subtotal_cell for row in mentions)
    mentions = [
        row
        for row in mentions
        if counts[row.subtotal_cell] == 1
        or row.cells.index(row.subtotal_cell) not in group_positions
    ]
    return Subtotals(labelled, mentions, body)


def _skipped_from_chosen_rows(
    table: Table, verdicts: dict[int, Verdict], notes: list[str]
) -> list[int]:
    """Return the rows to skip under --rows: repeated headers, and sure summaries between data."""
    headers = [row for row, verdict in verdicts.items() if verdict.kind is Kind.HEADER]
    summaries = {row for row, verdict in verdicts.items() if verdict == surely(Kind.SUMMARY)}
    first = next((row for row in table.body if row not in summaries), table.stop)
    last = next((row for row in reversed(table.body) if row not in summaries), table.start)
    if kept := [row for row, verdict in verdicts.items() if verdict == likely(Kind.SUMMARY)]:
        notes.append(
            f"took {_cite(table, kept)} as data, since --rows includes it, "
            "although it equals a sum or a mean of other rows"
        )
    return [*headers, *(row for row in summaries if first < row < last)]


def _report_doubts(table: Table, verdicts: dict[int, Verdict], notes: list[str]) -> None:
    """Warn once of each sort of likely verdict, and raise an error for an undecided one."""
    doubts: dict[Verdict, list[int]] = defaultdict(list)
    for row, verdict in sorted(verdicts.items()):
        if verdict.certainty is not Certainty.SURE:
            doubts[verdict].append(row)
    lines = table.cells.lines
    first, last = lines[table.start], lines[table.stop - 1]
    for (kind, certainty), rows in doubts.items():
        row, subject = rows[0], _cite(table, rows)
        without = _reading_without(table, rows)
        whole = f"--rows {min(first, lines[row])}:{max(last, lines[rows[-1]])}"
        if certainty is Certainty.UNDECIDED:
            doubt = f"{subject} may begin another table"
            raise undecided(doubt, without, Reading("inside the table", whole))
        stays_in_table = kind is Kind.DATA or (kind is Kind.FOOTER and row in table.body)
        assume(subject, kind.value, without if stays_in_table else Reading("data", whole), notes)


def _reading_without(table: Table, rows: list[int]) -> Reading:
    """Return the reading that keeps these doubtful rows out of the sample."""
    row, lines = Row(table.page, table.column_types, rows[0]), table.cells.lines
    if len(rows) > 1 and row.label_is(SUBTOTAL):
        position = row.signature.index(WORD) + 1
        return Reading("a summary of other groups", f"--by {position} to keep the groups apart")
    what = "a summary" if row.has_numbers else "a heading"
    if row.index == table.start:
        below = f"--rows {lines[row.index] + 1}:{lines[table.stop - 1]}"
        return Reading(f"{what} above the data", below)
    above = f"--rows {lines[table.start]}:{lines[row.index - 1]}"
    return Reading(f"{what} that ends the table", above)


def _cite(table: Table, rows: list[int]) -> str:
    """Quote the first of the rows, and count the others."""
    others = f" and {len(rows) - 1} more like it" if len(rows) > 1 else ""
    return table.cells.cite(rows[0]) + others
