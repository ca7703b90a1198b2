"""Find where a table's data end, above its footers and summary rows.

The module `tables` calls `find_end` for each table, and the module `rows` classifies each row.
"""

from madmoments.data.layout.cell_types import SAMPLE_ROWS, ColumnTypes, Page
from madmoments.data.layout.clues import ANY_SUMMARY, Row
from madmoments.data.layout.rows import Kind, Verdict, classify_foot, is_ordinary


def find_end(
    page: Page, column_types: ColumnTypes, body: range, limit: int
) -> tuple[int, dict[int, Verdict]]:
    """Return the row after the last of the data, and the verdicts on the rows that were in doubt.

    `body` runs to the table's last row with a number. The rows from there up to `limit` have no
    numbers, but may be data with missing values. The search goes up over the unusual rows at
    the foot of `body`, and then down again until a row is not data.
    """
    top = Row(page, column_types, body.start)
    data = range(body.start, _start_of_foot(top, body))
    verdicts = {}

    def ends_data(row: Row) -> bool:
        verdicts[row.index] = classify_foot(row, data, body.stop)
        return verdicts[row.index].kind is not Kind.DATA

    # Text ends the data only if no data follow it, so the rows with numbers are classified first.
    after_numbers = data.stop
    for row in map(top.at, range(data.stop, body.stop)):
        if row.has_numbers:
            if ends_data(row):
                limit = row.index
                # The rows of numbers that are dropped with this one share its verdict.
                for below in map(top.at, range(limit + 1, body.stop)[:SAMPLE_ROWS]):
                    if classify_foot(below, data, body.stop).kind is Kind.FOOTER:
                        break
                    verdicts[below.index] = verdicts[limit]
                break
            after_numbers = row.index + 1
    stop = next((each for each in range(after_numbers, limit) if ends_data(top.at(each))), limit)
    return stop, verdicts


def _start_of_foot(top: Row, body: range) -> int:
    """Return the first of the rows at the foot of `body` that need a closer look."""
    foot = body.stop
    while foot - 1 > body.start and not is_ordinary(top.at(foot - 1)):
        foot -= 1
    # If most rows under the last blank line name a statistic, all of those rows are suspect.
    for start in reversed(range(body.start + 2, foot)[-SAMPLE_ROWS:]):
        if top.page.follows_blank[start]:
            named = [top.at(each).label_mentions(ANY_SUMMARY) for each in range(start, body.stop)]
            any_has_key = any(top.at(each).has_key for each in range(start, foot))
            if named[0] and 2 * sum(named) >= len(named) and not any_has_key:
                return start
            break
    return foot
