"""`compare`: which family fits a sample best?"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from madmoments.errors import InputError
from madmoments.fitting.fit import fit
from madmoments.fitting.result import Fit
from madmoments.moments.inputs import NanPolicy, one_sample

_ABOVE_A_THRESHOLD = ("genpareto", "expon", "weibull_min", "gamma", "lognorm")
_POSITIVE = ("lognorm", "gamma", "weibull_min", "fisk", "lomax", "pareto")
_ANYWHERE = ("norm", "logistic", "laplace", "cauchy", "t", "genextreme", "pearson3")


def compare(
    sample: ArrayLike,
    families: Iterable[str] | None = None,
    *,
    threshold: float | None = None,
    nan_policy: NanPolicy = "omit",
) -> pd.DataFrame:
    """Families fitted by maximum likelihood, with the least AIC first.

    Rows are families; without `families`, those that suit the data's support. Columns are `aic`,
    `delta_aic` (above the best), `loglik`, the distances `ks`, `ad` and `cvm`, the `p_value` of
    `ad` from a seeded parametric bootstrap, `params`, and a `note` of doubts or of a failure.
    The best of a list may still be wrong, and then its note says that it is rejected.

    >>> losses = np.random.default_rng(1).lognormal(7, 1.5, 300)
    >>> table = compare(losses, ["gamma", "lognorm"])
    >>> list(table.index), list(table["p_value"] < 0.01)
    (['lognorm', 'gamma'], [False, True])
    """
    batch = one_sample(sample, nan_policy)
    values = np.ravel(sample) if np.ndim(sample) > 1 else sample
    if families is None:
        families = default_families(batch.rows[0] + batch.offset, threshold)
    names = [families] if isinstance(families, str) else list(families)
    if not names:
        raise InputError("name at least one family, or leave the list out")
    fits = [fit(values, name, threshold=threshold, nan_policy=nan_policy) for name in names]
    rows = {
        each.family: each._goodness(each._source)
        | {
            "p_value": each._verdict.p_value[0],
            "params": {key: float(x) for key, x in each.params.items()},
        }
        | {"note": each.message or each.note}
        for each in sort_by_aic(fits)
    }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("family")
    table.insert(0, "aic", table.pop("aic"))
    table.insert(1, "delta_aic", table["aic"] - table["aic"].min())
    return table


def default_families(values: Any, threshold: float | None) -> tuple[str, ...]:
    """Families that suit the support. Data that crowd against 0 get only those that end there."""
    if threshold is not None:
        return _ABOVE_A_THRESHOLD
    if not len(values) or (least := np.min(values)) < 0:
        return _ANYWHERE
    if least == 0:
        return ("expon", *_ANYWHERE)
    return _POSITIVE if least < np.median(values) / 10 else _POSITIVE + _ANYWHERE


def sort_by_aic(fits: Iterable[Fit]) -> list[Fit]:
    """Likelihood fits to one sample, the best first and the failed last."""
    return sorted(
        fits, key=lambda each: each._goodness(each._source)["aic"] if each.converged else np.inf
    )
