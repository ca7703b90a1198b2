"""Choose one of a file's tables, and tell the user what that choice leaves out.

The module `tables` finds *blocks*, which are any runs of rows with numbers. Some blocks only
give details, such as a station's coordinates. The others are the tables that --table counts. The
chosen table goes on to the module `grid`.
"""

import re
from dataclasses import replace

import numpy as np

from madmoments.data.formats.cells import QUOTED_CHARACTERS
from madmoments.data.layout.cell_types import NUMBER, Page
from madmoments.data.layout.grid import column_names
from madmoments.data.layout.header import commented_rows
from madmoments.data.layout.tables import Table, find_tables
from madmoments.data.options import ReadOptions, fold_name
from madmoments.errors import InputError, list_some

TABLES_LISTED = 4  # in one message
HEADERS_TRIED = 20  # on one page, among the rows that hold a wanted name


def choose_table(pages: list[Page], options: ReadOptions, notes: list[str]) -> Table:
    """Return the first table that has the wanted columns, within --table and --rows if given.

    A block of details is considered only if the user named one of its columns, or chose rows.
    """
    blocks = [table for page in pages for table in find_tables(page, options)]
    blocks = [table for table in blocks if table.body]
    if not blocks:
        if any(len(page.cells) > 1 for page in pages):
            raise InputError("no column holds numbers; check the file, and its --delimiter")
        raise InputError("there are no data; check that the file was saved in full")
    tables = _without_details(blocks)
    if options.table is not None:
        if not 1 <= options.table <= len(tables):
            raise InputError(f"there is no --table {options.table}; {_list_tables(tables, tables)}")
        blocks = candidates = [tables[options.table - 1]]
    else:
        wanted = set(map(fold_name, options.columns))
        numbered = set(tables)
        candidates = [
            block
            for block in blocks
            if block in numbered or wanted & set(map(fold_name, block.names))
        ]
    if options.rows is not None:
        blocks = candidates = _restrict_to_rows(blocks, options)

    # A table may have numbers in its header alone. Such a table comes last.
    candidates = sorted(candidates, key=lambda each: not _has_numbers(each))
    table = next((each for each in candidates if options.finds_all_in(column_names(each))), None)
    table = _table_under_wanted_names(pages, blocks, options, table) or table
    if table is None:
        renamed = (_with_wanted_names(each, options) for each in candidates)
        table = next((each for each in renamed if options.finds_all_in(column_names(each))), None)
    if table is None:
        if len(candidates) > 1:
            # Raise the error for an unknown column here, to suggest a name from any candidate.
            named = [name for each in candidates for name in each.names if name]
            options.needed_columns(list(dict.fromkeys(named)) or column_names(candidates[0]))
        table = candidates[0]
    _note_what_is_left_out(table, tables, pages, notes)
    return table


def _has_numbers(table: Table) -> bool:
    return any(NUMBER in table.page.signatures[row] for row in table.body)


def _with_wanted_names(table: Table, options: ReadOptions) -> Table:
    """Rename each column that the user called by its name in another line of the header.

    Those lines are the rows and comments just above the data that have one cell for each column.
    """
    names = list(table.names or [""] * table.column_types.width)
    cells = table.cells
    top = table.start if table.header is None else table.header
    lines = commented_rows(cells, top, len(names))
    for row in reversed(range(table.start)[-HEADERS_TRIED:]):
        if row < top and (len(cells[row]) != len(names) or table.page.follows_blank[row + 1]):
            break
        is_data_above = row < top and NUMBER in table.page.signatures[row]
        if len(cells[row]) == len(names) and not is_data_above:
            lines.append(cells[row])
    for wanted in options.wanted:
        if wanted.isdecimal() or fold_name(wanted) in map(fold_name, names):
            continue
        found = {
            position: name
            for line in lines
            for position, name in enumerate(line)
            if fold_name(name) == fold_name(wanted)
        }
        if len(found) == 1:  # a unit that several columns share names none of them
            position, names[position] = found.popitem()
    return replace(table, names=names)


def _without_details(blocks: list[Table]) -> list[Table]:
    """Leave out small blocks of numbers, such as the coordinates above a station's data.

    Each block is compared with the main block, which is the longest.
    """
    main = max(blocks, key=lambda block: (block.line_count, bool(block.names)))
    place = blocks.index(main)
    before = [block for block in blocks[:place] if not _is_preamble(block, main)]
    after = [block for block in blocks[place + 1 :] if block.line_count != 1 or block.names]
    return [*before, main, *after]


def _is_preamble(block: Table, main: Table) -> bool:
    """Return whether a block that comes before the main block only gives details about it."""
    has_fewer_numeric = len(block.column_types.numeric) < len(main.column_types.numeric)
    has_fewer_filled = len(block.column_types.filled) < len(main.column_types.filled)
    is_narrower = has_fewer_numeric or has_fewer_filled
    if not block.names:
        return bool(main.names) or is_narrower or 2 * block.line_count < main.line_count
    is_small = block.line_count == 1 or (is_narrower and 4 * block.line_count < main.line_count)
    return is_small and block.page is main.page


def _restrict_to_rows(blocks: list[Table], options: ReadOptions) -> list[Table]:
    """Return a table of the lines in --rows for each page that has numbers in those lines.

    Each table takes the names of the block in which its numbers begin. If the lines include that
    block's titles or header, the data start below them.
    """
    lines = options.lines
    found = []
    for page in dict.fromkeys(block.page for block in blocks):
        start, stop = np.searchsorted(page.cells.lines, [lines.start, lines.stop]).tolist()
        numeric_rows = (row for row in range(start, stop) if NUMBER in page.signatures[row])
        first_numeric = next(numeric_rows, None)
        if first_numeric is None:
            continue
        on_page = [block for block in blocks if block.page is page]
        begun = [block for block in on_page if block.start <= first_numeric]
        table = begun[-1] if begun else on_page[0]
        if table.header is None:
            if start <= table.start:
                start = min(table.start, first_numeric)
        elif start <= table.header:
            start = table.start
        if start < stop:
            table = replace(table, start=start, stop=stop, edge_verdicts={})
            found.append(replace(table, column_types=page.column_types(table.body)))
    if not found:
        raise InputError(f"--rows {options.rows} holds no numbers; count lines from the file's top")
    return found


def _table_under_wanted_names(
    pages: list[Page], blocks: list[Table], options: ReadOptions, found: Table | None
) -> Table | None:
    """Return the table under a row that has the wanted names but was not taken for a header.

    Such names may be years, or stand under a title. If a table with these names was already
    `found`, only an earlier table replaces it. The result is None if there is no such table.
    """
    widest = max(block.column_types.width for block in blocks)
    positions = {str(position) for position in range(1, widest + 1)}
    names = set(map(fold_name, options.wanted)) - positions
    earlier = blocks if found is None else blocks[: blocks.index(found)]
    if not names or not earlier or options.header is False:
        return None
    # Search for any one of the names, and then check its row for the others.
    pattern = r"\s+".join(map(re.escape, min(names).split()))
    for page in pages:
        for row in page.rows_with(f"^{pattern}$", among_numbers=True)[:HEADERS_TRIED]:
            is_early = found is None or any(_could_head(page, row, block) for block in earlier)
            if not is_early or not names <= set(map(fold_name, page.cells[row])):
                continue
            table = next(find_tables(page, options, header=row), None)
            if table is None or not table.body:
                continue
            if not table.column_types.has_enough_names(table.names):
                continue
            if options.rows is not None:
                return _restrict_to_rows([table], options)[0]
            if options.table is None or _overlap(table, blocks[0]):
                return table
    return None


def _could_head(page: Page, row: int, table: Table) -> bool:
    """Return whether the row is where a header could be: at the top, or under a blank line."""
    if table.page is not page or table.header is None or not table.header <= row < table.stop:
        return False
    return row <= table.start or bool(page.follows_blank[row])


def _overlap(one: Table, other: Table) -> bool:
    """Return whether two tables share a row."""
    return one.page is other.page and one.start < other.stop and other.start < one.stop


def _list_tables(listed: list[Table], tables: list[Table]) -> str:
    """Say where the first few `listed` tables are, with their numbers among all `tables`."""
    parts = []
    for table in listed[:TABLES_LISTED]:
        place = table.cells.place(table.start, table.stop - 1)
        if table.cells.sheet is not None:
            place += f" of sheet {table.cells.sheet!r}"
        parts.append(f"--table {tables.index(table) + 1} is {place}")
    if len(listed) > TABLES_LISTED:
        parts.append(f"and there are {len(listed) - TABLES_LISTED} more")
    return ", ".join(parts)


def _note_what_is_left_out(
    table: Table, tables: list[Table], pages: list[Page], notes: list[str]
) -> None:
    """Note the other sheets and tables, and the rows skipped around the header and the data."""
    cells = table.cells
    if len(pages) > 1:
        titles = list_some(str(page.cells.sheet) for page in pages)
        notes.append(f"read sheet {cells.sheet!r} of {titles} (change with --sheet)")
    if others := [other for other in tables if not _overlap(table, other)]:
        read = cells.place(table.start, table.stop - 1)
        notes.append(f"read {read}, and left out other tables: {_list_tables(others, tables)}")
    top = table.start if table.header is None else table.header
    for rows in range(top), range(top + 1, table.start), range(table.stop, len(cells)):
        if rows:
            text = cells.text(rows[0])[:QUOTED_CHARACTERS]
            more = " …" if len(rows) > 1 else ""
            notes.append(f"skipped {cells.place(rows[0], rows[-1])}: {text!r}{more}")
