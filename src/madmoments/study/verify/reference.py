"""Read a reference: a run's folder, a summary CSV, or a CSV of numbers typed in from a paper."""

import json
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from madmoments.errors import InputError, suggest
from madmoments.output.spreadsheet import original_text
from madmoments.study import files
from madmoments.study.design.reference import Reference, ReferenceNumber
from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.record import Cell, is_swept_column

Line = dict[str, str]  # the cells of a line, by the name of their column

_LABEL_COLUMNS = (
    "experiment",
    "scenario",
    "distribution",
    "n",
    "contamination",
    "fraction",
    "method",
    "parameter",
)
_OTHER_TYPED_COLUMNS = ("measure", "value", "mcse", "replications", "source", "note")
_WORDS_FOR_EXACT = ("inf", "infinity", "infinite", "∞", "exact")
_EMPTY_CELLS = ("", "na", "nan", "-", "–", "—")
# A summary's measures of accuracy and of spread, each with its substitutes in order of preference.
_MAIN_MEASURES = (("bias", "mean", "median"), ("mse", "n_variance", "median_abs_error"))


def read_run(folder: Path) -> tuple[list[dict[str, Cell]], int | None]:
    """Return the summary's rows of a finished run, each with its `experiment`, and the seed."""
    from madmoments.study.folder import load_study
    from madmoments.study.summary.csv_file import read_cells

    names = load_study(folder).summary["experiment"].unique()  # this refuses a damaged folder
    rows: list[dict[str, Cell]] = []
    for name in names:
        for cells in read_cells(folder / files.summary_file(name)):
            rows.append({"experiment": name, **cells})
    return rows, json.loads((folder / files.PROVENANCE).read_bytes()).get("seed")


def read_reference(path: Path) -> Reference:
    """Return the numbers of a run's folder or of a CSV file."""
    if not path.is_dir():
        return read_reference_file(path)
    rows, seed = read_run(path)
    lines = {}
    for position, row in enumerate(rows, start=1):
        lines[f"{path}, result {position}"] = {name: str(cell) for name, cell in row.items()}
    return _from_summary(str(path), lines, seed)


def read_reference_file(path: Path) -> Reference:
    """Return the numbers of a CSV file. It is a summary if it has a column such as `mse_mcse`."""
    header, lines = _read_lines(path)
    if "method" not in header:
        raise InputError(f"{path.name} has no column `method`; docs/verify.md shows the layout")
    if any(f"{measure}_mcse" in header for measure in MEASURES):
        return _from_summary(path.name, lines, seed=None)

    known = [*_LABEL_COLUMNS, *_OTHER_TYPED_COLUMNS, *MEASURES]
    for column in header:
        if column and column not in known and not is_swept_column(column):
            raise InputError(f"{path.name}: unknown column {column!r}; {suggest(column, known)}")
    numbers = []
    for place, line in lines.items():
        numbers += _typed_numbers(place, line)
    if not numbers:
        raise InputError(f"{path.name} has no numbers; give the columns `measure` and `value`")
    return Reference(path.name, numbers, is_summary=False, notes=[])


def _read_lines(path: Path) -> tuple[list[str], dict[str, Line]]:
    """Return a file's header, and its lines by their place, in any encoding and delimiter."""
    from madmoments.data.formats import archives, delimited, source
    from madmoments.data.options import ReadOptions

    try:
        content = archives.unpack(source.load(path), [])
        if content.startswith(b"PK\x03\x04"):
            raise InputError("this is a workbook; save it as CSV, which keeps the printed digits")
        cells = delimited.split(source.decode(content, None, []), ReadOptions(), [])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if len(cells) < 2:
        raise InputError(f"{path} has no numbers; give a header, and then a line for each number")
    header = [name if is_swept_column(name) else name.lower() for name in cells[0]]
    for name in header:
        if name and header.count(name) > 1:
            raise InputError(f"{path.name} has two columns named {name!r}; remove one")
    lines = {}
    for row in range(1, len(cells)):
        place = f"{path.name}, {cells.place(row)}"
        if any(cells[row][len(header) :]):
            raise InputError(f"{place} has more cells than the header; quote any cell with a comma")
        line = dict.fromkeys(header, "")
        line.update(zip(header, map(original_text, cells[row]), strict=False))
        lines[place] = line
    return header, lines


def _typed_numbers(place: str, line: Line) -> list[ReferenceNumber]:
    """Return a line's numbers: its `value`, and any in columns that are named after measures."""
    printed = {measure: line[measure] for measure in MEASURES if _has(line, measure)}
    if "value" in line:
        measure = line.get("measure", "").lower()
        if measure not in MEASURES:
            raise InputError(f"{place}: unknown measure {measure!r}; {suggest(measure, MEASURES)}")
        printed[measure] = line["value"]
    error = None
    if _has(line, "mcse"):
        error = float(_decimal(place, line["mcse"]))
        if error < 0 or len(printed) > 1:
            raise InputError(f"{place}: `mcse` must be the error of one number, and not negative")

    numbers = []
    replications = _replications(place, line)
    for measure, text in printed.items():
        value = _decimal(place, text)
        step = 10.0 ** int(value.as_tuple().exponent)
        numbers.append(
            ReferenceNumber(place, _labels(line), measure, float(value), replications, error, step)
        )
    return numbers


def _from_summary(name: str, lines: Mapping[str, Line], seed: int | None) -> Reference:
    """Return the main measures of each line of a summary, and say which others it has."""
    numbers = []
    passed_over: set[str] = set()
    without_truth = 0
    without_numbers = 0
    for place, line in lines.items():
        labels = _labels(line)
        if "scenario" in labels:  # the scenario's name depends on no label or alias
            identity = ("experiment", "scenario", "method", "parameter")
            labels = {column: labels[column] for column in identity if column in labels}
        chosen = _chosen_measures(line)
        passed_over.update(each for each in MEASURES if _has(line, each) and each not in chosen)
        if not chosen:
            without_numbers += 1
        elif "truth" in line and not _has(line, "truth"):
            without_truth += 1
        for measure in chosen:
            error_column = f"{measure}_mcse"
            number = ReferenceNumber(
                place,
                labels,
                measure,
                _stored_number(place, line[measure]),
                _replications(place, line),
                _stored_number(place, line[error_column]) if _has(line, error_column) else None,
                is_unreliable=measure in line.get("unreliable", "").split(),
            )
            numbers.append(number)
    if not numbers:
        raise InputError(f"{name} has no simulated numbers; name a study that has an experiment")

    notes = []
    if passed_over:
        listed = ", ".join(measure for measure in MEASURES if measure in passed_over)
        notes.append(f"Only each row's main measures were compared, which left out {listed}.")
    if without_truth:
        notes.append(f"Rows with no true value, and so no bias or MSE: {without_truth}.")
    if without_numbers:
        notes.append(f"Rows of the reference with no number to compare: {without_numbers}.")
    return Reference(name, numbers, is_summary=True, notes=notes, seed=seed)


def _chosen_measures(line: Line) -> list[str]:
    """Choose the bias and the MSE, or their substitutes, and the measures that a config asked for.

    The other measures mostly repeat these, and each further comparison would widen the limit.
    """
    unreliable = line.get("unreliable", "").split()
    chosen = []
    for preferences in _MAIN_MEASURES:
        present = [measure for measure in preferences if _has(line, measure)]
        reliable = [measure for measure in present if measure not in unreliable]
        chosen += present[:1] + reliable[:1]  # an unreliable first choice is listed as left out
    chosen += [name for name, measure in MEASURES.items() if measure.needs and _has(line, name)]
    return list(dict.fromkeys(chosen))


def _has(line: Line, column: str) -> bool:
    return line.get(column, "").lower() not in _EMPTY_CELLS


def _labels(line: Line) -> dict[str, str]:
    labels = {}
    for column, cell in line.items():
        if cell and (column in _LABEL_COLUMNS or is_swept_column(column)):
            labels[column] = _without_separators(cell) if column == "n" else cell
    return labels


def _without_separators(count: str) -> str:
    """Remove any marks between the thousands of a whole number, as in 10,000 or 10.000."""
    has_separators = re.fullmatch(r"\d{1,3}([,.\s'_]\d{3})+", count)
    return re.sub(r"\D", "", count) if has_separators else count


def _stored_number(place: str, text: str) -> float:
    """Read a number of a summary, in which a measure may have overflowed."""
    return float(text) if text in ("inf", "-inf") else float(_decimal(place, text))


def _decimal(place: str, text: str) -> Decimal:
    """Read a number with its printed digits. It may have a decimal comma or a percent sign."""
    plain = text.replace("−", "-").replace("–", "-").replace(",", ".")
    digits = plain.removesuffix("%").strip()
    is_number = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?[012]?\d{1,2})?", digits)
    if not is_number:
        raise InputError(f"{place}: {text!r} is not a finite number; write it as in 0.0895")
    return Decimal(digits).scaleb(-2) if plain.endswith("%") else Decimal(digits)


def _replications(place: str, line: Line) -> float | None:
    """Return a line's replications: infinity for an exact value, and None if it gives none."""
    if not _has(line, "replications"):
        return None
    text = line["replications"]
    if text.lower() in _WORDS_FOR_EXACT:
        return math.inf
    count = float(_decimal(place, _without_separators(text)))
    if count < 1 or not count.is_integer():
        raise InputError(f"{place}: give a whole number of replications, or inf for an exact value")
    return count
