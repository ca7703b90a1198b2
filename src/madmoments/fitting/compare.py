"""`compare`: fit several families to one sample, and rank them by AIC."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.fitting.fit import fit
from madmoments.fitting.leading_families import aic, leading_fits, undecided_note
from madmoments.fitting.result import Fit
from madmoments.moments.inputs import NanPolicy, one_sample

if TYPE_CHECKING:
    from scipy.stats import rv_continuous

_THRESHOLD_FAMILIES = ("genpareto", "expon", "weibull_min", "gamma", "lognorm")
_POSITIVE_FAMILIES = ("lognorm", "gamma", "weibull_min", "fisk", "lomax", "pareto")
_REAL_LINE_FAMILIES = ("norm", "logistic", "laplace", "cauchy", "t", "genextreme", "pearson3")


def compare(
    sample: ArrayLike,
    families: Iterable[str | rv_continuous] | None = None,
    *,
    threshold: float | None = None,
    nan_policy: NanPolicy = "omit",
) -> pd.DataFrame:
    """Fit several families by maximum likelihood, and list them with the least AIC first.

    The best family of a list may still be wrong. Its note then says that it is rejected.

    The first family is no winner if another comes within 4 of its AIC. The first row's note then
    names the families that the data cannot tell apart, and gives the range of their 0.99 quantiles.

    Parameters
    ----------
    sample : array_like
        One sample.
    families : iterable of str or scipy.stats.rv_continuous, optional
        The families, given as for `fit`. The default is a list that suits the range of the data.
    threshold : float, optional
        Fit only the values above the threshold, as `fit` does.
    nan_policy : {"omit", "propagate", "raise"}, default "omit"
        "omit" leaves NaN out. With either of the others, a NaN raises an error.

    Returns
    -------
    pandas.DataFrame
        One row for each family, with the failed fits last. The columns are:

        - `aic`, Akaike's information criterion, and `delta_aic`, its excess over the best;
        - `loglik`, the log-likelihood;
        - `ks`, `ad` and `cvm`, the Kolmogorov–Smirnov, Anderson–Darling and Cramér–von Mises
          distances;
        - `p_value`, of the Anderson–Darling test of the family, by a seeded parametric bootstrap;
        - `params`, a dict of the estimates;
        - `note`, the reason that the fit failed, or else any reasons to doubt it.

    Examples
    --------
    >>> losses = np.random.default_rng(1).lognormal(7, 1.5, 300)
    >>> table = compare(losses, ["gamma", "lognorm"])
    >>> list(table.index), list(table["p_value"] < 0.01)
    (['lognorm', 'gamma'], [False, True])
    """
    batch = one_sample(sample, nan_policy)
    if families is None:
        families = default_families(batch.rows[0] + batch.offset, threshold)
    names = (
        [families]
        if isinstance(families, str) or not isinstance(families, Iterable)
        else list(families)
    )
    if not names:
        raise InputError("name at least one family, or leave the list out")

    # We fit the values in their given order, which the check for serial dependence needs.
    values = np.ravel(sample) if np.ndim(sample) > 1 else sample
    fits = [fit(values, name, threshold=threshold, nan_policy=nan_policy) for name in names]
    # Two names may be aliases of one family, which must not count as its own rival.
    ranked = sort_by_aic({result.family: result for result in fits}.values())
    rows = {result.family: _table_row(result) for result in ranked}
    if undecided := undecided_note(leading_fits(ranked), levels={}):
        first = ranked[0]
        rows[first.family]["note"] = f"{undecided}; {first.note}" if first.note else undecided
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("family")
    table.insert(0, "aic", table.pop("aic"))
    table.insert(1, "delta_aic", table["aic"] - table["aic"].min())
    return table


def default_families(values: Floats, threshold: float | None) -> tuple[str, ...]:
    """Return the families whose support suits the values.

    Positive data get the families on the whole line too, since a normal or a GEV can put nearly
    all of its probability above 0.
    """
    if threshold is not None:
        return _THRESHOLD_FAMILIES
    if len(values) == 0:
        return _REAL_LINE_FAMILIES
    least = np.min(values)
    if least < 0:
        return _REAL_LINE_FAMILIES
    if least == 0:
        return ("expon", *_REAL_LINE_FAMILIES)
    return _POSITIVE_FAMILIES + _REAL_LINE_FAMILIES


def sort_by_aic(fits: Iterable[Fit]) -> list[Fit]:
    """Sort maximum likelihood fits to one sample, with the best first and the failed ones last."""
    return sorted(fits, key=aic)


def _table_row(result: Fit) -> dict[str, object]:
    """Return the cells of one family's row, except `delta_aic`, which depends on the others."""
    return {
        **result.goodness_of_fit(),
        "p_value": result.p_value,
        "params": {name: float(estimate) for name, estimate in result.params.items()},
        "note": result.message or result.note,
    }
