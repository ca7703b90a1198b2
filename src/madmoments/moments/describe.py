"""Statistics of one sample, with intervals and the reasons to doubt them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from madmoments.errors import InputError
from madmoments.moments.inputs import (
    NanPolicy,
    check_confidence,
    numeric_columns,
    one_sample,
    unsorted_values,
)
from madmoments.moments.intervals import diagnostics
from madmoments.moments.intervals.calibration import COEFFICIENTS
from madmoments.moments.intervals.influence_terms import Step
from madmoments.moments.intervals.sample_influence import plug_in_terms
from madmoments.moments.intervals.standard_errors import statistic_intervals
from madmoments.moments.sample import why_undefined
from madmoments.moments.statistics.base import Statistic, evaluate_statistics
from madmoments.moments.statistics.table import find_statistic

DESCRIBED = (
    *("median", "phi2", "psi3", "psi4"),
    *("delta2", "gamma3", "gamma4"),
    *("l2", "tau3", "tau4"),
    *("mean", "sd", "skewness", "kurtosis"),
)
SMALL_N = 50
SMALL_N_UNCALIBRATED = 500


def describe(
    sample: ArrayLike | pd.DataFrame,
    *,
    confidence: float = 0.95,
    nan_policy: NanPolicy = "omit",
    statistics: str | Iterable[str] | None = None,
    serial: bool = False,
) -> pd.DataFrame:
    """Location, scale and shape by the MedAD, MAD, L-moment and classical systems.

    Rows are statistics. Columns are `estimate`, `se`, `ci_low`, `ci_high`, `system`, `n` (the
    values used) and `note`, which is empty unless the row cannot be trusted. A pandas or polars
    DataFrame gives these rows for each of its numeric columns, indexed by column and statistic.

    Parameters
    ----------
    statistics
        The names of the rows wanted, in place of the usual ones.
    serial
        The values are a stationary time series, in order: allow for their dependence.

    References
    ----------
    docs/theory.md, "Intervals" and "Warnings".

    Examples
    --------
    >>> table = describe(np.random.default_rng(1).standard_cauchy(1000))
    >>> table.loc["phi2", "ci_low"] < 1 < table.loc["phi2", "ci_high"]
    np.True_
    >>> table.loc["delta2", "note"]
    'tails too heavy for this interval'
    """
    check_confidence(confidence)
    wanted = choose_statistics(statistics)
    if (columns := numeric_columns(sample)) is None:
        return _table(sample, nan_policy, wanted, confidence, serial)
    tables = [_table(each, nan_policy, wanted, confidence, serial) for _, each in columns]
    labels = pd.Index([label for label, _ in columns], tupleize_cols=False)
    table = pd.concat(tables)
    index = pd.MultiIndex.from_arrays([labels.repeat(len(wanted)), table.index])
    return table.set_axis(index.set_names("column", level=0))


def choose_statistics(names: Any) -> list[Statistic]:
    names = DESCRIBED if names is None else names
    is_list = isinstance(names, Iterable) and not isinstance(names, str)
    if not (found := [find_statistic(name) for name in (names if is_list else [names])]):
        raise InputError("name at least one statistic, or leave `statistics` out")
    return list(dict.fromkeys(found))


def _table(
    sample: Any, nan_policy: NanPolicy, statistics: list[Statistic], confidence: float, serial: bool
) -> pd.DataFrame:
    batch, series = one_sample(sample, nan_policy), unsorted_values(sample)
    is_dependent = not serial and diagnostics.is_serially_dependent(series)
    is_sorted = serial and diagnostics.in_order(series)
    times = series if serial else None
    del series  # it can be large
    se, low, high = np.array(statistic_intervals(batch, statistics, confidence, times))[:, :, 0].T
    estimates = evaluate_statistics(batch, statistics)[:, 0]
    is_tied, tail_shape = diagnostics.has_too_many_ties(batch)[0], diagnostics.tail_shape(batch)[0]

    def note(statistic: Statistic, estimate: float, se: float) -> str:
        if not np.isfinite(estimate):
            return why_undefined(batch, 0, statistic)
        with np.errstate(all="ignore"):
            terms = plug_in_terms(batch, statistic)
        is_heavy = diagnostics.is_too_heavy(tail_shape, statistic)
        if not terms:
            return "tails too heavy for this statistic" if is_heavy else ""
        minimum_n = SMALL_N if statistic.name in COEFFICIENTS else SMALL_N_UNCALIBRATED
        uses_density = any(isinstance(each, Step) for each in terms)
        reasons = {
            "too few values for this interval": batch.n < minimum_n,
            "too many ties for this interval": uses_density and is_tied,
            "tails too heavy for this interval": is_heavy,
            "neighbouring values are dependent, so use --serial or serial=True": is_dependent,
            "the values are sorted, which no stationary series is": is_sorted,
        }
        text = "; ".join(reason for reason, applies in reasons.items() if applies)
        return text or ("no standard error here" if np.isnan(se) else "")

    return pd.DataFrame(
        {
            "estimate": estimates,
            "se": se,
            "ci_low": low,
            "ci_high": high,
            "system": [statistic.system for statistic in statistics],
            "n": batch.n,
            "note": [note(*row) for row in zip(statistics, estimates, se, strict=True)],
        },
        index=pd.Index([statistic.name for statistic in statistics], name="statistic"),
    )
