"""Reads what the user's function returned: by its labels if it has any, or else by position."""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.errors import InputError

_ERROR_LABELS = {"se", "ses", "stderr", "std_err", "bse", "standard_error", "standard_errors"}
_LIMIT_LABELS = {
    1: re.compile(r"(^|_)(lo|low|lower)($|_)"),
    2: re.compile(r"(^|_)(hi|high|up|upper)($|_)"),
}


def as_floats(result: Any, *shapes: tuple[int, int]) -> Floats:
    """In the first of the shapes that it has, lengths of 1 aside."""
    if result is None or np.iscomplexobj(result):
        raise InputError(f"the function returned {result!r:.40} instead of real numbers")
    values = np.ma.filled(result, np.nan) if np.ma.isMaskedArray(result) else result
    values = np.asarray(values, dtype=float)
    for shape in shapes:
        if [k for k in values.shape if k != 1] == [k for k in shape if k != 1]:
            return values.reshape(shape)
    raise InputError(f"the function returned shape {values.shape} instead of {shapes[0]}")


def as_estimates(result: Any, names: Sequence[str], rows: int) -> Floats:
    """A row for each name, and a column for each sample.

    Without labels, either way round will do: callers never pass as many samples as there are names.
    """
    readings = [(given, _in_any_case(given, names)) for given in _readings(result)]
    for _, labelled in readings:
        if all(name in labelled for name in names):
            return np.concatenate([as_floats(labelled[name], (1, rows)) for name in names])
    for given, labelled in readings:
        missing = [name for name in names if name not in labelled]
        found = f"the function returned {', '.join(map(str, given)):.80}, but no {missing[0]}"
        pairs = zip(names, given, strict=False)
        in_place = sum(name.casefold() == str(label).casefold() for name, label in pairs)
        if isinstance(result, Mapping) or in_place < len(names) - len(missing):
            raise InputError(found)
        if len(names) == len(given) > 1 and all(isinstance(label, str) for label in given):
            warnings.warn(f"{found}; they are read in the order of `estimates`", stacklevel=1)
    if isinstance(result, list | tuple) and len(result) == rows and _readings(result[0]):
        return np.hstack([as_estimates(each, names, 1) for each in result])
    values = as_floats(result, (rows, len(names)), (len(names), rows))
    return values.T if values.shape == (rows, len(names)) else values


def as_pair(result: Any) -> tuple[Any, Any]:
    """The estimates and their standard errors."""
    if not (isinstance(result, tuple | list) and len(result) == 2):
        raise InputError("with standard_errors, return a pair (estimates, standard errors)")
    is_reversed = getattr(result, "_fields", [""])[0].lower() in _ERROR_LABELS
    return (result[1], result[0]) if is_reversed else (result[0], result[1])


def as_triple(result: Any) -> list[Any]:
    """The estimates, and their lower and upper limits."""
    parts = list(result.values()) if isinstance(result, Mapping) else result
    if not (isinstance(parts, tuple | list) and len(parts) == 3):
        raise InputError("with limits, return (estimates, lower limits, upper limits)")
    labels = [str(label).lower() for reading in _readings(result) for label in reading]
    places = [next((i for i, end in _LIMIT_LABELS.items() if end.search(k)), 0) for k in labels]
    if not labels:
        return list(parts)
    if sorted(places) != [0, 1, 2]:
        raise InputError(
            f"the function returned {', '.join(labels):.80}; call its limits low and high"
        )
    return [parts[places.index(i)] for i in range(3)]


def as_p_value(result: Any) -> Any:
    """Also from the result of one of scipy's tests."""
    labelled = (each[k] for each in _readings(result) for k in ("pvalue", "p_value") if k in each)
    return next(labelled, getattr(result, "pvalue", result))


def _in_any_case(labelled: Mapping[Any, Any], names: Sequence[str]) -> dict[str, Any]:
    """Each name's value, under that label or else under the only one that differs in case alone."""
    found = {}
    for name in names:
        alike = [key for key in labelled if key not in names and str(key).lower() == name.lower()]
        if name in labelled or len(alike) == 1:
            found[name] = labelled[name if name in labelled else alike[0]]
    return found


def _readings(result: Any) -> list[Mapping[Any, Any]]:
    if isinstance(result, Mapping):
        return [result]
    if hasattr(result, "_asdict"):  # a named tuple
        return [result._asdict()]
    if fields := getattr(getattr(result, "dtype", None), "names", None):  # a structured array
        return [{name: result[name] for name in fields}]
    readings = [{name: result[name] for name in getattr(result, "columns", ())}]  # a DataFrame
    if hasattr(result, "iloc") and result.index.dtype.kind == "O":  # its rows, or a Series
        readings.append(dict(zip(result.index, result.to_numpy(), strict=True)))
    return [each for each in readings if each]
