"""Read a file of any supported kind, and choose its columns."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from madmoments.data.binary import read_parquet, read_xlsx
from madmoments.data.delimited import split
from madmoments.data.grid import ROW_NAMES, Grid, arrange, fold
from madmoments.data.source import decode, load
from madmoments.data.values import Converter
from madmoments.errors import InputError, suggest

MISSING_LABEL = "(missing)"


@dataclass(frozen=True)
class Table:
    """The numbers in a file (NaN where missing), each row's group, and remarks for the user."""

    numbers: pd.DataFrame
    groups: pd.Series | None
    notes: list[str]


def read_table(
    source: str | Path,
    *,
    columns: Sequence[str] = (),
    by: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: Sequence[str] = (),
    header: bool | None = None,
) -> Table:
    """Read the chosen columns, or all numeric ones, from a file or from standard input ("-").

    Options left at None are detected. Whatever cannot be read for certain raises `InputError`.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is . or , but not {decimal!r}")
    notes: list[str] = []
    missing = [word.strip().lower() for word in missing]
    wanted = [*columns] if by is None else [*columns, by]
    try:
        content = load(source)
        is_workbook = content.startswith(b"PK\x03\x04")
        if sheet is not None and not is_workbook:
            raise InputError("only an xlsx file has sheets; leave out --sheet")
        if content.startswith((b"PAR1\x15", b"PAR1\x00")):  # text may begin with PAR1 too
            grid = read_parquet(content)
        elif is_workbook:
            grid = arrange(
                read_xlsx(content, sheet, decimal, notes), wanted, missing, header, notes
            )
        else:
            rows = split(decode(content, encoding, notes), delimiter, decimal, notes)
            grid = arrange(rows, wanted, missing, header, notes)
        by = None if by is None else _find(grid, by, "--by")
        numbers = _numbers(Converter(grid, decimal, missing, notes), columns, by)
    except InputError as error:
        raise InputError(f"{'standard input' if source == '-' else source}: {error}") from error
    return Table(numbers, None if by is None else _labels(grid, by, missing), notes)


def _find(grid: Grid, wanted: str, option: str) -> str:
    """The column with this name, or else at this position."""
    names = list(grid.columns)
    if wanted in names:
        return wanted
    alike = [name for name in names if fold(name) == fold(wanted)]
    if len(alike) > 1:
        raise InputError(f"{option} {wanted!r} fits {alike}; spell it as one of them")
    if alike:
        return alike[0]
    if wanted.strip().isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"there is no {option} {wanted!r}; {suggest(wanted, names)}")


def _numbers(converter: Converter, columns: Sequence[str], by: str | None) -> pd.DataFrame:
    grid = converter.grid
    chosen = [_find(grid, wanted, "--column") for wanted in columns]
    numbers = {}
    for name in dict.fromkeys(chosen or [n for n in grid.columns if n not in (by, ROW_NAMES)]):
        values = converter.floats(name, chosen=bool(chosen))
        if values is not None and not np.isnan(values).all():
            numbers[name] = values
        elif chosen:
            raise InputError(f"column {name!r} has no numbers; choose another --column")
    skipped = [name for name in grid.columns if name not in numbers and name != by]
    if not numbers:
        raise InputError("no column holds numbers; name the --delimiter, or a --column to see why")
    if skipped and not chosen:
        converter.notes.append(f"skipped columns of text or blanks: {', '.join(skipped)}")
    return pd.DataFrame(numbers, copy=False)


def _labels(grid: Grid, by: str, missing: Sequence[str]) -> pd.Series:
    # NA and None stay as written: they also name a country and a treatment.
    coded = grid.columns[by].cast(pa.large_string()).fill_null("").dictionary_encode()
    labels = [
        MISSING_LABEL if label.lower() in ("", *missing) else unicodedata.normalize("NFC", label)
        for label in coded.dictionary.to_pylist()
    ]
    return pa.array(labels).take(coded.indices).to_pandas().rename(by)
