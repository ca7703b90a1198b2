"""Read a file of any supported kind: bytes → cells → tables → numbers."""

import shlex
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from madmoments.data.formats.cells import Cells
from madmoments.data.formats.delimited import split
from madmoments.data.formats.fast_path import Abridged, abridge, fill_in
from madmoments.data.formats.parquet import is_parquet, read_parquet
from madmoments.data.formats.source import decode, load
from madmoments.data.formats.workbook import is_workbook, read_sheets
from madmoments.data.layout.cell_types import Page
from madmoments.data.layout.choice import choose_table
from madmoments.data.layout.grid import ROW_NAMES, Grid, arrange
from madmoments.data.layout.tables import Table
from madmoments.data.numbers import sentinels
from madmoments.data.numbers.sentinels import Floats
from madmoments.data.numbers.values import Converter, code_values
from madmoments.data.options import ReadOptions
from madmoments.errors import InputError

MISSING_LABEL = "(missing)"


@dataclass(frozen=True)
class Data:
    """A file's numbers in its order (NaN where missing), each row's group, and remarks."""

    numbers: pd.DataFrame
    groups: pd.Series | None
    notes: list[str]


def read_table(source: str | Path, **options: Any) -> Data:
    """Read the chosen columns, or all numeric ones, from a file or from standard input ("-").

    The options are those of `Request`. Whatever cannot be read for certain raises `InputError`.
    """
    request = ReadOptions(**options)
    notes: list[str] = []
    try:
        grid, numbers = _read(load(source), request, notes)
        _refuse_sentinels(grid, numbers, request)
        _refuse_totals(grid, numbers, request)
    except InputError as error:
        raise InputError(f"{'standard input' if source == '-' else source}: {error}") from error
    data = Data(pd.DataFrame(numbers, copy=False), _groups(grid, request), notes)
    del grid
    pa.default_memory_pool().release_unused()  # or the text's memory stays with the process
    return data


def _read(content: bytes, request: ReadOptions, notes: list[str]) -> tuple[Grid, dict[str, Floats]]:
    if is_workbook(content):
        return _from_cells(read_sheets(content, request), request, notes)
    if request.sheet is not None:
        raise InputError("only a workbook has sheets; leave out --sheet")
    if is_parquet(content):
        grid = read_parquet(content, request)
        return grid, _numbers(Converter(grid, request, {}, notes))
    content = decode(content, request.encoding, notes)
    if request.rows is None and request.table is None:
        with suppress(InputError):  # whose cause may lie in the lines that were not looked at
            file, tentative = abridge(content), list(notes)
            ends = split(file.ends, request, tentative, file.omitted)
            result = _from_cells([ends], request, tentative, file)
            notes[:] = tentative
            return result
    return _from_cells([split(content, request, notes)], request, notes)


def _from_cells(
    sheets: list[Cells], request: ReadOptions, notes: list[str], file: Abridged | None = None
) -> tuple[Grid, dict[str, Floats]]:
    pages = [Page(cells, request.missing_words) for cells in sheets]
    table = choose_table(pages, request, notes)
    grid = arrange(table, request, notes)
    if file is not None:
        grid = fill_in(grid, table, file)
    declared: dict[str, list[str]] = {}
    for code, names in sentinels.declared(_remarks(pages, table), list(grid.sample)):
        for name in names:
            declared.setdefault(name, []).append(code)
    return grid, _numbers(Converter(grid, request, declared, notes))


def _remarks(pages: list[Page], table: Table) -> Iterator[str]:
    """The text around the data that may speak of missing values."""
    for page in pages:
        yield from page.cells.comments.values()
        # Spaces as the delimiter cut "no data" in two.
        for row in page.rows_with(f"{sentinels.MENTION}|^(?:no|not|fill)$"):
            if page is not table.page or row not in table.body:
                yield page.cells.text(row)


def _numbers(converter: Converter) -> dict[str, Floats]:
    names, request = list(converter.grid.sample), converter.request
    chosen, by = request.chosen(names), request.grouping(names)
    numbers = {}
    for name in dict.fromkeys(chosen or [name for name in names if name not in (by, ROW_NAMES)]):
        values = converter.floats(name)
        if values is not None and not np.isnan(values).all():
            numbers[name] = values
        elif chosen:
            raise InputError(f"column {name!r} has no numbers; choose another --column")
    skipped = [name for name in names if name not in numbers and name != by]
    if not numbers:
        raise InputError("no column holds numbers; name a --column to see why")
    if skipped and not chosen:
        converter.notes.append(f"skipped columns of text or blanks: {', '.join(skipped)}")
    return numbers


def _refuse_sentinels(grid: Grid, numbers: dict[str, Floats], request: ReadOptions) -> None:
    kept = code_values(request.keep)
    suspects = {name: sentinels.suspects(values) for name, values in numbers.items()}
    for name, codes in suspects.items():
        for code in (code for code in codes if code not in kept):
            rows, text = np.flatnonzero(numbers[name] == code), repr(code).removesuffix(".0")
            # --missing holds for every column that is read, and in another the value may be real.
            is_real = any(code in numbers[each] and code not in suspects[each] for each in numbers)
            only = f"--column {shlex.quote(name)} alone with " if is_real else ""
            raise InputError(
                f"{grid.place(rows[0])}, column {name!r}: {text} ({len(rows)} in all) is far from "
                "the rest and looks like a code; if it means missing, "
                f"pass {only}--missing {text}, and if it is data, --keep {text}"
            )


def _refuse_totals(grid: Grid, numbers: dict[str, Floats], request: ReadOptions) -> None:
    for name, values in numbers.items() if request.rows is None else ():
        if found := sentinels.unlabelled_summary(values):
            row, statistic = found
            first, before, last = grid.lines[[0, row - 1, -1]]
            raise InputError(
                f"{grid.place(row)}, column {name!r}: {values[row]:.15g} is the {statistic} of the "
                f"values above; if it is not data, pass --rows {first}:{before}, "
                f"and if it is, --rows {first}:{last}"
            )


def _groups(grid: Grid, request: ReadOptions) -> pd.Series | None:
    if (by := request.grouping(list(grid.sample))) is None:
        return None
    # NA and None stay as written: they also name a country and a treatment.
    texts = grid.columns[by].cast(pa.large_string()).fill_null("")
    found = texts.unique()
    labels = [
        MISSING_LABEL
        if label.lower() in ("", *request.missing_words)
        else unicodedata.normalize("NFC", label)
        for label in found.to_pylist()
    ]
    return pa.array(labels).take(pc.index_in(texts, found)).to_pandas().rename(by)
