"""The four moment systems of one sample, with intervals and the reasons to doubt them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from madmoments.errors import InputError
from madmoments.moments.inputs import NanPolicy, check_confidence, one_sample
from madmoments.moments.intervals import bandwidth, intervals, plug_in_terms
from madmoments.moments.sample import why_undefined
from madmoments.moments.sorted import Sorted
from madmoments.moments.statistic import Statistic, evaluate
from madmoments.moments.systems import parse
from madmoments.moments.terms import Step

DESCRIBED = (
    *("median", "phi2", "psi3", "psi4"),
    *("delta2", "gamma3", "gamma4"),
    *("l2", "tau3", "tau4"),
    *("mean", "sd", "skewness", "kurtosis"),
)
SMALL_N = 50
# An interval for a MAD moment or an L-moment needs a variance, which ends at a tail shape of
# 1/2. The estimate is biased low there, so the warning starts earlier.
_HEAVY_TAIL_SHAPE = 0.35


def describe(
    sample: ArrayLike | pd.DataFrame, *, confidence: float = 0.95, nan_policy: NanPolicy = "omit"
) -> pd.DataFrame:
    """Location, scale and shape by the MedAD, MAD, L-moment and classical systems.

    Rows are statistics. Columns are `estimate`, `se`, `ci_low`, `ci_high`, `system`, `n` (the
    values used) and `note`, which is empty unless the row cannot be trusted. A DataFrame gives
    these rows for each of its numeric columns, indexed by column and statistic.

    >>> table = describe(np.random.default_rng(1).standard_cauchy(1000))
    >>> table.loc["phi2", "ci_low"] < 1 < table.loc["phi2", "ci_high"]
    np.True_
    >>> table.loc["delta2", "note"]
    'tails too heavy for this interval'
    """
    check_confidence(confidence)
    if isinstance(sample, pd.DataFrame):
        numeric = sample.select_dtypes("number", exclude="timedelta")
        if numeric.columns.empty:
            raise InputError("the DataFrame has no numeric column; convert one with pd.to_numeric")
        tables = [
            describe(column, confidence=confidence, nan_policy=nan_policy)
            for _, column in numeric.items()
        ]
        return pd.concat(tables, keys=numeric.columns.to_flat_index(), names=["column"])

    batch = one_sample(sample, nan_policy)
    statistics = [parse(name) for name in DESCRIBED]
    estimates = evaluate(batch, statistics)[:, 0]
    se, low, high = np.array(intervals(batch, statistics, confidence))[:, :, 0].T
    with np.errstate(all="ignore"):
        heavy, tied = _tail_shape(batch) > _HEAVY_TAIL_SHAPE, _is_coarse(batch)

    def note(statistic: Statistic, estimate: float, se: float) -> str:
        if not np.isfinite(estimate):
            return why_undefined(batch, 0, statistic)
        with np.errstate(all="ignore"):
            terms = plug_in_terms(batch, statistic)
        has_interval, uses_density = bool(terms), any(isinstance(each, Step) for each in terms)
        doubts = {
            "too few values for this interval": has_interval and batch.n < SMALL_N,
            "too many ties for this interval": uses_density and tied,
            "tails too heavy for this interval": has_interval and statistic.growth and heavy,
            "tails too heavy for this statistic": not has_interval and heavy,
        }
        found = "; ".join(text for text, applies in doubts.items() if applies)
        return found or ("no standard error here" if has_interval and np.isnan(se) else "")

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
        index=pd.Index(DESCRIBED, name="statistic"),
    )


def _tail_shape(batch: Sorted) -> float:
    """The generalised Pareto shape, 1/α, of the largest deviations, by their L-moments."""
    count = int(min(batch.n / 5, 3 * batch.n**0.5))
    if count < 5:
        return np.nan
    outer = batch.deviations[0, np.r_[: count + 1, -count - 1 : 0]]
    largest = np.sort(np.abs(outer))[-count - 1 :]
    excess = Sorted(largest[None, 1:] - largest[0])
    mean, l2 = evaluate(excess, [parse("l1"), parse("l2")])[:, 0]
    return float(2 - mean / l2)


def _is_coarse(batch: Sorted) -> bool:
    """Whether a run of ties among the quantiles in use is as long as a rank's standard error."""
    if batch.n < 3:
        return False
    margin = int(batch.n * max(0, 1 / 6 - bandwidth(batch.n, 1 / 6)))
    inner = Sorted(batch.rows[:, margin : batch.n - margin])
    return bool(inner.has_ties(max(3, int(batch.n**0.5 / 2)))[0])
