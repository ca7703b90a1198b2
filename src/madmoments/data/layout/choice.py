"""Choose one of a file's tables, and say what that leaves out."""

import re
from dataclasses import replace

import numpy as np

from madmoments.data.layout.cell_types import N, Page
from madmoments.data.layout.grid import column_names
from madmoments.data.layout.tables import Table, find_tables
from madmoments.data.options import ReadOptions, fold
from madmoments.errors import InputError


def choose_table(pages: list[Page], request: ReadOptions, notes: list[str]) -> Table:
    blocks = [table for page in pages for table in find_tables(page, request)]
    blocks = [table for table in blocks if table.body]
    if not blocks:
        if any(len(page.cells) > 1 for page in pages):
            raise InputError("no column holds numbers; check the file, and its --delimiter")
        raise InputError("there are no data; check that the file was saved in full")
    tables = _without_details(blocks)
    if request.table is not None:
        if not 1 <= request.table <= len(tables):
            raise InputError(f"there is no --table {request.table}; {_list(tables, tables)}")
        blocks = candidates = [tables[request.table - 1]]
    else:
        wanted, numbered = set(map(fold, request.columns)), set(tables)
        candidates = [
            block for block in blocks if block in numbered or wanted & set(map(fold, block.names))
        ]
    if request.rows is not None:
        blocks = candidates = _within(blocks, request)

    table = next((each for each in candidates if request.is_met_by(column_names(each))), None)
    table = _under_names(pages, blocks, request, table) or table
    if table is None:
        if len(candidates) > 1:  # the nearest name may be in any of them
            named = [name for each in candidates for name in each.names if name]
            request.needed(list(dict.fromkeys(named)) or column_names(candidates[0]))
        table = candidates[0]
    _note_the_rest(table, tables, pages, notes)
    return table


def _without_details(blocks: list[Table]) -> list[Table]:
    """Leave out small blocks of numbers, such as the coordinates above a station's data."""
    main = max(blocks, key=lambda block: (block.length, bool(block.names)))
    place = blocks.index(main)

    def is_detail(at: int, block: Table) -> bool:
        if at >= place:
            return at > place and block.length == 1 and not block.names
        ours, theirs = block.form, main.form
        has_less = len(ours.numeric) < len(theirs.numeric) or len(ours.used) < len(theirs.used)
        if not block.names:
            return bool(main.names) or has_less or 2 * block.length < main.length
        is_small = block.length == 1 or (has_less and 4 * block.length < main.length)
        return is_small and block.page is main.page

    return [block for at, block in enumerate(blocks) if not is_detail(at, block)]


def _within(blocks: list[Table], request: ReadOptions) -> list[Table]:
    """The rows asked for on each sheet, with the names of the table that they begin in."""
    found = []
    for page in dict.fromkeys(block.page for block in blocks):
        lines = request.lines
        first, stop = np.searchsorted(page.cells.lines, [lines.start, lines.stop]).tolist()
        numbers = next((row for row in range(first, stop) if N in page.shapes[row]), None)
        if numbers is not None:
            own = [block for block in blocks if block.page is page]
            table = next((block for block in own[::-1] if block.start <= numbers), own[0])
            if first <= (table.start if table.header is None else table.header):
                first = min(table.start, numbers) if table.header is None else table.start
            if first < stop:
                form = page.form(range(first, stop))
                found.append(replace(table, form=form, start=first, stop=stop, doubtful=None))
    if not found:
        raise InputError(f"--rows {request.rows} holds no numbers; count lines from the file's top")
    return found


def _under_names(
    pages: list[Page], blocks: list[Table], request: ReadOptions, found: Table | None
) -> Table | None:
    """The table under a row of the wanted names that was not taken for a header.

    The names may be years, or stand under a title. Only an earlier table beats one already found.
    """
    widest = max(block.form.width for block in blocks)
    names = set(map(fold, request.wanted)) - {str(at + 1) for at in range(widest)}
    earlier = blocks if found is None else blocks[: blocks.index(found)]
    if not names or not earlier or request.header is False:
        return None
    pattern = r"\s+".join(map(re.escape, min(names).split()))
    for page in pages:
        for row in page.rows_with(f"^{pattern}$", among_numbers=True)[:20]:
            is_early = found is None or any(_heads(page, row, block) for block in earlier)
            if not is_early or not names <= set(map(fold, page.cells[row])):
                continue
            table = next(find_tables(page, request, header=row), None)
            if table is None or not table.body or not table.form.is_headed_by(table.names):
                continue
            if request.rows is not None:
                return _within([table], request)[0]
            if request.table is None or _overlap(table, blocks[0]):
                return table
    return None


def _heads(page: Page, row: int, table: Table) -> bool:
    """Whether the row stands where a header could: at the table's top, or under a blank line."""
    if table.page is not page or table.header is None or not table.header <= row < table.stop:
        return False
    return row <= table.start or bool(page.apart[row])


def _overlap(one: Table, other: Table) -> bool:
    return one.page is other.page and one.start < other.stop and other.start < one.stop


def _list(some: list[Table], tables: list[Table]) -> str:
    places = [
        f"--table {tables.index(table) + 1} is {table.cells.place(table.start, table.stop - 1)}"
        + ("" if table.cells.sheet is None else f" of sheet {table.cells.sheet!r}")
        for table in some[:4]
    ]
    return ", ".join(places) + (f", and there are {len(some) - 4} more" if len(some) > 4 else "")


def _note_the_rest(table: Table, tables: list[Table], pages: list[Page], notes: list[str]) -> None:
    cells = table.cells
    if len(pages) > 1:
        titles = ", ".join(str(page.cells.sheet) for page in pages)
        notes.append(f"read sheet {cells.sheet!r} of {titles} (change with --sheet)")
    if others := [other for other in tables if not _overlap(table, other)]:
        read = cells.place(table.start, table.stop - 1)
        notes.append(f"read {read}, and left out other tables: {_list(others, tables)}")
    top = table.start if table.header is None else table.header
    for rows in range(top), range(top + 1, table.start), range(table.stop, len(cells)):
        if rows:
            text = cells.text(rows[0])[:60]
            more = " …" if len(rows) > 1 else ""
            notes.append(f"skipped {cells.place(rows[0], rows[-1])}: {text!r}{more}")
