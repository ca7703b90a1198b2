"""Read a data file of any supported format: bytes → cells → table → numbers.

This module calls the steps in order. Each step appends to one list, `notes`, whatever the user
should know about how the file was read.
"""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from madmoments.arrays import Floats
from madmoments.data.formats.cells import Cells
from madmoments.data.formats.delimited import split
from madmoments.data.formats.fast_path import AbridgedFile, abridge, fill_in_middle
from madmoments.data.formats.recognise import recognise
from madmoments.data.formats.source import TooWideError, check_width, load
from madmoments.data.layout.cell_types import Page
from madmoments.data.layout.choice import choose_table
from madmoments.data.layout.grid import ROW_NAMES, Grid, build_grid
from madmoments.data.layout.sums import warn_of_unlabelled_summary
from madmoments.data.layout.tables import Table
from madmoments.data.numbers import sentinels
from madmoments.data.numbers.code_warnings import report_suspects
from madmoments.data.numbers.dates import find_time_column, read_years
from madmoments.data.numbers.values import ColumnConverter
from madmoments.data.options import ReadOptions
from madmoments.errors import InputError, list_some

MISSING_LABEL = "(missing)"
PREAMBLE_ROWS = 500  # how far above a table to look for text that explains a code


@dataclass(frozen=True)
class Data:
    """What was read from a file.

    Attributes
    ----------
    numbers : A column of floats for each column read, in the file's order of rows. NaN is missing.
    groups : The label of each row's group, or None if the option `by` was not given. If `by` names
        several columns, it is a DataFrame with the labels from each.
    notes : One line for each thing that was left out, guessed or read in a way that may surprise.
    years : The year of each row, or None if the option `dates` was not given.
    time_column : The name of a column that seems to hold dates or years, and how many years it
        spans. It is None if there is no such column.
    found_years : The year of each row by `time_column`, if `find_years` was given and every date in
        that column can be read. Otherwise it is None.
    """

    numbers: pd.DataFrame
    groups: pd.Series | pd.DataFrame | None
    notes: list[str]
    years: Floats | None = None
    time_column: tuple[str, int] | None = None
    found_years: Floats | None = None


def read_table(source: str | Path, *, find_years: bool = False, **options: Any) -> Data:
    """Read the chosen columns, or all numeric ones, from a file or from standard input ("-").

    The other keywords are the fields of `ReadOptions`; `find_years` asks for `Data.found_years`.
    A likely guess is recorded in `Data.notes`. A file that cannot be read, or that has two equally
    likely readings, raises `InputError` with a message that begins with the file's name.
    """
    read_options = ReadOptions(**options)
    notes: list[str] = []
    try:
        # Standard input can be loaded only once, and `_found_years` may need the content again.
        content = load(source) if find_years else None
        grid, numbers = _read(load(source) if content is None else content, read_options, notes)
        report_suspects(grid, numbers, read_options, notes)
        if read_options.rows is None:
            warn_of_unlabelled_summary(numbers, grid.lines, grid.unit, notes)
        years = _years(grid, numbers, read_options, notes)
    except InputError as error:
        raise InputError(f"{'standard input' if source == '-' else source}: {error}") from error
    groups = _groups(grid, read_options)
    time_column = find_time_column(grid)
    found_years = None
    if content is not None and time_column is not None:
        found_years = _found_years(content, grid, time_column[0], read_options)
    data = Data(pd.DataFrame(numbers, copy=False), groups, notes, years, time_column, found_years)
    del grid
    pa.default_memory_pool().release_unused()  # or Arrow would keep the text's memory
    return data


def _read(content: bytes, options: ReadOptions, notes: list[str]) -> tuple[Grid, dict[str, Floats]]:
    """Recognise the format by its content, and return the table and its numbers by column."""
    file_format, content = recognise(content, options, notes)
    if file_format is not None:
        parsed = file_format.read(content, options)
        if isinstance(parsed, Grid):
            notes += parsed.notes
            return parsed, _convert_columns(ColumnConverter(parsed, options, {}, notes))
        return _from_cells(parsed, options, notes)
    if options.rows is None and options.table is None:
        # Try the fast path. The cause of an error may lie in the lines that it did not study, so
        # after any error its notes are discarded and the whole file is read.
        try:
            abridged = abridge(content)
            tentative = list(notes)
            ends = split(abridged.ends, options, tentative, abridged.omitted)
            result = _from_cells([ends], options, tentative, abridged)
        except TooWideError:
            raise  # the lines in the middle cannot make the table narrower
        except InputError:
            pass
        else:
            notes[:] = tentative
            return result
    return _from_cells([split(content, options, notes)], options, notes)


def _from_cells(
    sheets: list[Cells],
    options: ReadOptions,
    notes: list[str],
    abridged: AbridgedFile | None = None,
) -> tuple[Grid, dict[str, Floats]]:
    """Choose a table among the cells, and return it and its numbers by column.

    If `abridged` is given, the cells are only the two ends of that file.
    """
    pages = [Page(cells, options.missing_words) for cells in sheets]
    table = choose_table(pages, options, notes)
    if table.names or len(table.body) > 1:  # a lone line of numbers is one sample
        check_width(len(table.column_types.numeric), options)
    grid = build_grid(table, options, notes)
    if abridged is not None:
        grid = fill_in_middle(grid, table, abridged)
    grid = replace(grid, preamble=_preamble(table))
    declared: dict[str, list[str]] = {}
    for code, names in sentinels.declared_codes(_remarks(pages, table), list(grid.sample)):
        for name in names:
            declared.setdefault(name, []).append(code)
    return grid, _convert_columns(ColumnConverter(grid, options, declared, notes))


def _preamble(table: Table) -> dict[str, str]:
    """Return the comments and rows above the table's data that have a word, by their place."""
    cells = table.cells
    first_line = cells.lines[table.start]
    texts = {
        f"line {line}": text.strip() for line, text in cells.comments.items() if line < first_line
    }
    for row in range(max(0, table.start - PREAMBLE_ROWS), table.start):
        texts[cells.place(row)] = cells.text(row)
    return {place: text for place, text in texts.items() if re.search(r"[^\W\d]{2}", text)}


def _remarks(pages: list[Page], table: Table) -> Iterator[str]:
    """Yield the comments, and the rows outside the data that may speak of missing values."""
    for page in pages:
        yield from page.cells.comments.values()
        # If the delimiter is a space, "no data" is two cells, so look for such first words too.
        for row in page.rows_with(f"{sentinels.MISSING_MENTION}|^(?:no|not|fill)$"):
            if page is not table.page or row not in table.body:
                yield page.cells.text(row)


def _convert_columns(converter: ColumnConverter) -> dict[str, Floats]:
    """Return the numbers of the chosen columns or, if none is chosen, of all numeric columns."""
    names = list(converter.grid.sample)
    chosen = converter.options.chosen_columns(names)
    by = converter.options.group_columns(names)
    dates = converter.options.date_column(names)
    if dates is not None and dates in (*chosen, *by):
        raise InputError(
            f"--annual-maxima takes the column of years or dates, so {dates!r} cannot also be "
            "a --column or --by; name the values with --column"
        )
    candidates = [name for name in names if name not in (*by, dates, ROW_NAMES)]
    numbers = {}
    for name in dict.fromkeys(chosen or candidates):
        values = converter.floats(name)
        if values is not None and not np.isnan(values).all():
            numbers[name] = values
        elif chosen:
            raise InputError(f"column {name!r} has no numbers; choose another --column")
    if not numbers and dates is not None:
        raise InputError(
            f"no column but {dates!r} holds numbers; give --annual-maxima the years or dates"
        )
    if not numbers:
        raise InputError("no column holds numbers; name a --column to see why")
    if not chosen:
        _note_skipped_columns(converter.grid, {*numbers, *by, dates}, converter.notes)
    return numbers


def _note_skipped_columns(grid: Grid, used: set[str | None], notes: list[str]) -> None:
    """Name the columns that were not used, except those that have neither a name nor a cell."""
    skipped = [
        name
        for position, name in enumerate(grid.sample, 1)
        if name not in used and (name != f"column {position}" or _has_text(grid.columns[name]))
    ]
    if skipped:
        notes.append(f"skipped columns of text or blanks: {list_some(skipped)}")


def _has_text(column: pa.Array) -> bool:
    return bool(pc.any(pc.not_equal(column.cast(pa.large_string()), "")).as_py())


def _years(
    grid: Grid, numbers: dict[str, Floats], options: ReadOptions, notes: list[str]
) -> Floats | None:
    """Return each row's year from the column `dates`, or None if there is no such option."""
    if (name := options.date_column(list(grid.sample))) is None:
        return None
    years = read_years(grid, name, options.first_month, options.missing_words, notes)
    for values in numbers.values():
        undated = np.flatnonzero(np.isnan(years) & ~np.isnan(values))
        if len(undated):
            raise InputError(
                f"{grid.place(undated[0])} has a value but no year or date in column {name!r} "
                f"({len(undated)} in all); fill in the date, or remove the row"
            )
    return years


def _found_years(content: bytes, grid: Grid, name: str, options: ReadOptions) -> Floats | None:
    """Return each row's year from a column that the user did not name, or None if it is unclear."""
    with suppress(InputError):
        dated = grid
        if name not in grid.columns:  # --column left it out
            dated, _ = _read(content, replace(options, dates=name), notes=[])
        if np.array_equal(dated.lines, grid.lines):
            return read_years(dated, name, 1, options.missing_words, notes=[])
    return None


def _groups(grid: Grid, options: ReadOptions) -> pd.Series | pd.DataFrame | None:
    """Return each row's labels from the columns of `by`, as `Data.groups` describes them."""
    labels = [_labels(grid, name, options) for name in options.group_columns(list(grid.sample))]
    if not labels:
        return None
    return labels[0] if len(labels) == 1 else pd.concat(labels, axis=1)


def _labels(grid: Grid, by: str, options: ReadOptions) -> pd.Series:
    """Return the cells of the column `by` as text, with one label for all the missing ones."""
    # NA and None stay as written: they also name a country and a treatment.
    texts = grid.columns[by].cast(pa.large_string()).fill_null("")
    found = texts.unique()
    labels = [
        MISSING_LABEL
        if label.lower() in ("", *options.missing_words)
        else unicodedata.normalize("NFC", label)
        for label in found.to_pylist()
    ]
    return pa.array(labels).take(pc.index_in(texts, found)).to_pandas().rename(by)
