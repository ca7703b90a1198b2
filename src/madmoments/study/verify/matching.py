"""Find the row of a run's summary to which each number of a reference belongs."""

import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cache
from typing import Any

from madmoments.distributions.table import canonical_name, canonical_parameters, shape_names
from madmoments.errors import InputError, suggest
from madmoments.study.design import Experiment
from madmoments.study.design.reference import Reference, ReferenceNumber

Row = Mapping[str, Any]  # a row of a summary, by column; the cells are text or numbers

_LABEL_DIGITS = 9  # numbers in labels are equal if they share this many significant digits
_DEFAULT_PARAMETERS = {("loc", 0.0), ("scale", 1.0)}


def match_rows(rows: Sequence[Row], reference: Reference) -> list[Row]:
    """Return the row for each number. Raise an error if a number has no row, or has several."""
    indexes: dict[tuple[str, ...], dict[Hashable, list[Row]]] = {}
    matched = []
    for number in reference.numbers:
        labels = dict(number.labels)
        if reference.is_summary:  # the same scenario may stand in an experiment of another name
            labels.pop("experiment", None)
        columns = tuple(labels)
        if columns not in indexes:
            indexes[columns] = {}
            for row in rows:
                indexes[columns].setdefault(_key(row, columns), []).append(row)
        candidates = indexes[columns].get(_key(labels, columns))
        if not candidates:
            raise _no_match(number, labels, rows)
        matched.append(_only_match(number, candidates))
    return matched


def planned_rows(experiment: Experiment) -> list[Row]:
    """Return the labels of the rows that an experiment's summary will have."""
    rows: list[Row] = []
    for scenario, quantity in experiment.cases:
        swept = {name: cell for name, cell in scenario.axes.items() if name in experiment.swept}
        labels = {
            "experiment": experiment.name,
            "scenario": scenario.slug,
            "distribution": scenario.source.label,
            "n": scenario.n,
            "contamination": scenario.contamination,
            "fraction": scenario.fraction,
            "method": quantity.method,
            "parameter": quantity.parameter,
        }
        rows.append(labels | swept)
    return rows


def _only_match(number: ReferenceNumber, candidates: list[Row]) -> Row:
    """Choose among the rows that have the number's labels, or say which column would choose."""
    experiment = number.labels.get("experiment")
    candidates = [row for row in candidates if row.get("experiment") == experiment] or candidates
    if not any(name.startswith(("contamination", "fraction")) for name in number.labels):
        candidates = [row for row in candidates if not row["fraction"]] or candidates
    if len(candidates) == 1:
        return candidates[0]

    columns = ("distribution", "n", "parameter", "fraction", "contamination", "scenario", "method")
    differing = [name for name in columns if len({row[name] for row in candidates}) > 1]
    if not differing and len({str(row.get(number.measure)) for row in candidates}) == 1:
        return candidates[0]  # several experiments simulated the very same thing
    column = differing[0] if differing else "experiment"
    raise InputError(
        f"{_cite(number)} matches {len(candidates)} results; "
        f"tell them apart with a column `{column}`"
    )


def _no_match(number: ReferenceNumber, labels: dict[str, str], rows: Sequence[Row]) -> InputError:
    """Return an error that names the first label which leaves no row."""
    hint = ""
    for column, cell in labels.items():
        remaining = [row for row in rows if _key(row, (column,)) == _key(labels, (column,))]
        if not remaining:
            choices = dict.fromkeys(str(row[column]) for row in rows if column in row)
            advice = suggest(cell, choices) if choices else "remove that column"
            hint = f", because none has the {column} {cell!r}; {advice}"
            break
        rows = remaining
    return InputError(f"{_cite(number)} matches no result{hint}")


def _cite(number: ReferenceNumber) -> str:
    return f"{number.place} ({', '.join(number.labels.values())})"


def _key(row: Row, columns: tuple[str, ...]) -> Hashable:
    return tuple(_meaning(column, str(row.get(column, ""))) for column in columns)


@cache
def _meaning(column: str, text: str) -> Hashable:
    """Return a form of a label that is the same for all of its spellings."""
    if column in ("distribution", "contamination"):
        try:
            return _distribution(text)
        except ValueError:  # a user's own label, a mixture, or a point
            return text.casefold().replace(" ", "")
    if column == "parameter" and text.casefold() == "location":
        return "loc"
    try:
        return f"{float(text.replace(',', '.')):.{_LABEL_DIGITS}g}"
    except ValueError:
        return text.casefold()


def _distribution(text: str) -> Hashable:
    """Return the canonical name and parameters of a label such as Normal, t(3) or gev(xi=0.2)."""
    parts = re.fullmatch(r"(\w+)\s*(?:\((.*)\))?", text)
    if not parts:
        raise ValueError(text)
    name = canonical_name(parts[1])
    given = {}
    arguments = parts[2].split(",") if parts[2] else []
    for position, argument in enumerate(arguments):
        key, _, value = argument.rpartition("=")
        if not key:
            # Only shapes may go unnamed: authors disagree on whether N(0, 9) gives an SD.
            shapes = shape_names(name)
            if position >= len(shapes):
                raise ValueError(text)
            key = shapes[position]
        given[key.strip()] = float(value)
    step = given.pop("round", None)
    return name, frozenset(canonical_parameters(name, given).items()) - _DEFAULT_PARAMETERS, step
