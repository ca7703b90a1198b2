"""Turns whatever the user's estimator or sampler returned into arrays of floats.

A result may be a number, a sequence, an array, a mapping, a named tuple, a structured array or a
pandas object. It is read by its labels if it has any, and otherwise by position. A result that
cannot be read raises `InputError`, which the caller counts as a failure of that call.
"""

import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.errors import InputError

# A result seen as a mapping from its labels, which need not be strings, to their values.
Labelled = Mapping[Any, object]

# These messages mark mistakes that `trials` refuses before a run.
NOT_ONE_VECTOR = "a sample is one vector of n numbers"
DECISION_FOR_P_VALUE = "the function returned True or False instead of a p-value"

_SE_LABELS = {"se", "ses", "stderr", "std_err", "bse", "standard_error", "standard_errors"}
_LOWER_LIMIT_LABEL = re.compile(r"(^|_)(lo|low|lower)($|_)")
_UPPER_LIMIT_LABEL = re.compile(r"(^|_)(hi|high|up|upper)($|_)")


def as_floats(result: Any, *shapes: tuple[int, int]) -> Floats:
    """Return `result` as floats, in the first of `shapes` that it matches.

    Axes of length 1 are ignored in the match, so a vector of k numbers matches (1, k) and (k, 1).
    Masked values become NaN.
    """
    if result is None or np.iscomplexobj(result):
        raise InputError(f"the function returned {result!r:.40} instead of real numbers")
    values = np.ma.filled(result, np.nan) if np.ma.isMaskedArray(result) else result
    values = np.asarray(values, dtype=float)
    for shape in shapes:
        if _without_ones(values.shape) == _without_ones(shape):
            return values.reshape(shape)
    raise InputError(f"the function returned shape {values.shape} instead of {shapes[0]}")


def as_samples(result: object, rows: int, n: int) -> Floats:
    """Return what a sampler drew as an array with a sample of `n` values in each row."""
    try:
        return as_floats(result, (rows, n))
    except InputError as error:
        raise InputError(f"{error}; {NOT_ONE_VECTOR}") from None
    except (TypeError, ValueError):  # such as a dict, or two groups of different sizes
        kind = type(result).__name__
        raise InputError(f"the function returned an unreadable {kind}; {NOT_ONE_VECTOR}") from None


def as_estimates(result: object, names: Sequence[str], sample_count: int) -> Floats:
    """Return the estimates with a row for each estimand in `names`, and a column for each sample.

    An array without labels may be either way round. Its shape shows which, because no caller
    passes a batch of as many samples as there are names, unless there is only one of each.
    """
    views = _labelled_views(result)
    for view in views:
        matched = _match_names(view, names)
        if all(name in matched for name in names):
            return np.concatenate([as_floats(matched[name], (1, sample_count)) for name in names])
    for view in views:
        _check_reading_by_position(view, names, is_mapping=isinstance(result, Mapping))

    # The result may be a list that has a labelled result for each sample.
    if (
        isinstance(result, list | tuple)
        and len(result) == sample_count
        and _labelled_views(result[0])
    ):
        return np.hstack([as_estimates(each, names, 1) for each in result])

    row_per_sample = (sample_count, len(names))
    values = as_floats(result, row_per_sample, (len(names), sample_count))
    return values.T if values.shape == row_per_sample else values


def split_standard_errors(result: object) -> list[object]:
    """Split a pair into [estimates, standard errors].

    The pair is taken in that order, unless it is a named tuple whose first field has a name such
    as `se`.
    """
    if not (isinstance(result, tuple | list) and len(result) == 2):
        raise InputError("with standard_errors, return a pair (estimates, standard errors)")
    first, second = result
    # Only a named tuple has `_fields`. Any other pair gets an empty label.
    first_label = getattr(result, "_fields", [""])[0]
    return [second, first] if first_label.lower() in _SE_LABELS else [first, second]


def split_limits(result: object) -> list[object]:
    """Split a triple into [estimates, lower limits, upper limits].

    A triple without labels is taken in that order. In a mapping or a named tuple, the labels must
    show which parts are the limits.
    """
    parts = list(result.values()) if isinstance(result, Mapping) else result
    if not (isinstance(parts, tuple | list) and len(parts) == 3):
        raise InputError("with limits, return (estimates, lower limits, upper limits)")
    labels = [str(label).lower() for view in _labelled_views(result) for label in view]
    if not labels:
        return list(parts)
    roles = [_role_in_triple(label) for label in labels]
    if sorted(roles) != ["estimate", "lower", "upper"]:
        raise InputError(
            f"the function returned {', '.join(labels):.80}; call its limits low and high"
        )
    return [parts[roles.index(role)] for role in ("estimate", "lower", "upper")]


def as_p_value(result: object) -> object:
    """Return the p-value in a test's result, such as one of scipy's, or else the result itself.

    A decision is refused. As a number, True would be a p-value of 1, which means the opposite.
    """
    p_value = _find_p_value(result)
    values = list(p_value.values()) if isinstance(p_value, Mapping) else p_value
    if np.asarray(values).dtype == bool:
        raise InputError(DECISION_FOR_P_VALUE)
    return p_value


def _find_p_value(result: object) -> object:
    for view in _labelled_views(result):
        for label in ("pvalue", "p_value"):
            if label in view:
                return view[label]
    return getattr(result, "pvalue", result)


def _without_ones(shape: tuple[int, ...]) -> list[int]:
    return [length for length in shape if length != 1]


def _role_in_triple(label: str) -> str:
    if _LOWER_LIMIT_LABEL.search(label):
        return "lower"
    if _UPPER_LIMIT_LABEL.search(label):
        return "upper"
    return "estimate"


def _check_reading_by_position(view: Labelled, names: Sequence[str], is_mapping: bool) -> None:
    """Decide whether a result whose labels lack some of `names` may be read by position.

    It is refused if it is a mapping, or if one of the names labels a position other than its own.
    Several labels that merely look like other names for the estimands give a warning.
    """
    matched = _match_names(view, names)
    missing = [name for name in names if name not in matched]
    message = f"the function returned {', '.join(map(str, view)):.80}, but no {missing[0]}"
    names_in_place = sum(
        name.casefold() == str(label).casefold() for name, label in zip(names, view, strict=False)
    )
    if is_mapping or names_in_place < len(names) - len(missing):
        raise InputError(message)
    if len(names) == len(view) > 1 and all(isinstance(label, str) for label in view):
        warnings.warn(f"{message}; they are read in the order of `estimates`", stacklevel=1)


def _match_names(view: Labelled, names: Sequence[str]) -> dict[str, object]:
    """Return the value of each of `names` that the view has.

    A name that is not a label also matches a label that differs in case alone, if only one does.
    """
    matched = {}
    for name in names:
        if name in view:
            matched[name] = view[name]
            continue
        alike = [key for key in view if key not in names and str(key).lower() == name.lower()]
        if len(alike) == 1:
            matched[name] = view[alike[0]]
    return matched


def _labelled_views(result: Any) -> list[Labelled]:
    """Return each way to see `result` as a mapping from labels to values.

    A plain number, sequence or array has none. A DataFrame can have two: by column and by row.
    pandas objects are recognised by their attributes, which spares the import of pandas.
    """
    if isinstance(result, Mapping):
        return [result]
    if hasattr(result, "_asdict"):  # a named tuple
        return [result._asdict()]
    if fields := getattr(getattr(result, "dtype", None), "names", None):  # a structured array
        return [{name: result[name] for name in fields}]
    views = [{name: result[name] for name in getattr(result, "columns", ())}]  # a DataFrame
    if hasattr(result, "iloc") and result.index.dtype.kind == "O":  # named rows, or a Series
        views.append(dict(zip(result.index, result.to_numpy(), strict=True)))
    return [view for view in views if view]
