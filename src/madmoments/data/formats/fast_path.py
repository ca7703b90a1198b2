"""The short way through a long text file.

Its tables are looked for in its two ends alone. If one spans both, and all lines between are plain
rows of it, Arrow reads those, and only the wanted columns are kept.
"""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from madmoments.data.formats.cells import trim
from madmoments.data.layout.cell_types import W
from madmoments.data.layout.footer import TOTAL, summary_pattern
from madmoments.data.layout.grid import Grid
from madmoments.data.layout.tables import Table
from madmoments.data.numbers.numerals import blank_missing
from madmoments.errors import InputError

END = 2**17  # bytes


class IrregularError(InputError):
    """The file has to be read line by line."""


@dataclass(frozen=True)
class Abridged:
    ends: bytes
    middle: pa.Buffer
    omitted: range  # the middle's line numbers


def abridge(content: bytes) -> Abridged:
    start, stop = content.find(b"\n", END) + 1, content.rfind(b"\n", 0, -END) + 1
    head, tail = content[:start], content[stop:]
    if not 0 < start < stop or head.count(b'"') % 2 or tail.count(b'"') % 2:
        raise IrregularError
    first = len(head.splitlines()) + 1
    omitted = range(first, first + content.count(b"\n", start, stop))
    return Abridged(head + tail, pa.py_buffer(content)[start:stop], omitted)


def fill_in(grid: Grid, table: Table, file: Abridged) -> Grid:
    """The grid of the two ends, with the middle's rows put in."""
    names, seam = list(grid.sample), int(np.searchsorted(grid.lines, file.omitted.start))
    if not 0 < seam < len(grid.lines) or table.form.width != len(names):
        raise IrregularError
    middle: dict[str, list[pa.Array]] = {name: [] for name in grid.columns}
    count = 0
    try:
        for batch in csv.open_csv(
            pa.BufferReader(file.middle),
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=grid.delimiter),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ):
            count += len(batch)
            if not _is_plain(batch, table):
                raise IrregularError
            for name, chunks in middle.items():
                chunks.append(trim(batch[name]))
    except ValueError as error:  # Arrow's too
        raise IrregularError from error
    if count != len(file.omitted):  # blank lines, or cells that span lines
        raise IrregularError
    # A copy of the end, since if_else garbles a slice of text in Arrow 18.
    columns = {
        name: pa.chunked_array([column[:seam], *middle[name], pa.concat_arrays([column[seam:]])])
        for name, column in grid.columns.items()
    }
    omitted = np.arange(file.omitted.start, file.omitted.stop, dtype=np.int32)
    lines = np.concatenate([grid.lines[:seam], omitted, grid.lines[seam:]], dtype=np.int32)
    return replace(grid, columns=columns, lines=lines)


def _is_plain(batch: pa.RecordBatch, table: Table) -> bool:
    """Whether no row is blank, a comment or a summary. A word among numbers shows later."""

    def has(column: pa.Array, pattern: str) -> bool:
        return pc.match_substring_regex(column, pattern, ignore_case=True).true_count > 0

    form = table.form
    filled = np.array([pc.binary_length(column).to_numpy() > 0 for column in batch.columns])
    if not (filled.all() if table.cells.delimiter == " " else filled.any(axis=0).all()):
        return False
    for at, (kind, column) in enumerate(zip(form.kinds, batch.columns, strict=True)):
        if at == form.key:
            present = blank_missing(trim(column), ())
            if pc.match_substring_regex(present, r"^[-+.]?\d").false_count:
                return False
        elif kind == W:
            if has(column, rf'^ *(?:[#`"[<]|(?:{TOTAL}|mean|average):? *$)'):
                return False
        elif at not in form.numeric and has(column, summary_pattern()):
            return False
    return True
