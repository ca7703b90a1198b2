"""Turns whatever scipy.stats accepts into batches of sorted rows."""

import math
from collections.abc import Iterator
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import ArrayLike, NDArray

from madmoments.arrays import Flags, Floats
from madmoments.errors import InputError
from madmoments.moments.sorted_batch import SortedBatch

Axis = int | tuple[int, ...] | None
NanPolicy = Literal["propagate", "omit", "raise"]

VALUES_PER_BATCH = 2**16  # a batch of this many values and its temporaries stay in the CPU's cache
_LARGEST_EXACT_INTEGER = 2**53


def keep_freed_memory() -> None:
    """Stop glibc from returning each batch's temporaries to the system, to fault them in again.

    Its threshold for doing so rises to the largest block freed so far (mallopt(3)).
    """
    np.empty(32 * VALUES_PER_BATCH)


class SamplesAlongAxis:
    """The samples that lie along `axis`, one for each position on the other axes."""

    def __init__(
        self,
        sample: ArrayLike,
        axis: Axis = 0,
        nan_policy: NanPolicy = "propagate",
        is_sorted: bool = False,
    ):
        if nan_policy not in ("propagate", "omit", "raise"):
            raise InputError(f"nan_policy is 'propagate', 'omit' or 'raise', not {nan_policy!r}")
        data = _as_real_array(sample)
        axes = normalize_axis_tuple(range(data.ndim) if axis is None else axis, data.ndim)
        self.shape = tuple(size for i, size in enumerate(data.shape) if i not in axes)
        self.kept_shape = tuple(1 if i in axes else size for i, size in enumerate(data.shape))
        self.size = math.prod(self.shape)
        self.n = math.prod(data.shape[i] for i in axes)

        def as_rows(array: NDArray[Any]) -> NDArray[Any]:
            return np.moveaxis(array, axes, range(-len(axes), 0)).reshape(self.size, self.n)

        self._data = as_rows(data)
        self._masked: Flags | None = None
        if isinstance(sample, np.ma.MaskedArray):
            self._masked = as_rows(np.ma.getmaskarray(sample).reshape(data.shape))
        self._nan_policy, self._is_sorted = nan_policy, is_sorted

    def batches(
        self, values: int = VALUES_PER_BATCH
    ) -> Iterator[tuple[NDArray[np.intp], SortedBatch]]:
        """Positions and sorted samples, so many values at once, but for those whose NaN spreads."""
        keep_freed_memory()
        step = max(1, values // max(1, self.n))
        for start in range(0, self.size, step):
            chunk = slice(start, start + step)
            rows, offset = self._as_floats(chunk)
            if not (self._is_sorted and (rows[:, 1:] >= rows[:, :-1]).all()):
                rows.sort(axis=1)
            positions = np.arange(start, start + len(rows))
            if not np.isnan(rows[:, -1:]).any():
                yield positions, SortedBatch(rows, offset)
                continue
            missing = np.isnan(rows).sum(axis=1)
            absent = 0 if self._masked is None else self._masked[chunk].sum(axis=1)
            usable = (missing == absent) | (self._nan_policy == "omit")
            if self._nan_policy == "raise" and not usable.all():
                raise InputError("the sample contains NaN; drop it or pass nan_policy='omit'")
            for count in np.unique(missing[usable]):
                alike = usable & (missing == count)
                yield positions[alike], SortedBatch(rows[alike, : self.n - count], offset[alike])

    def unsorted(self, positions: ArrayLike) -> Floats:
        """The rows of the batch at these positions, with their values in the order given."""
        rows, _ = self._as_floats(np.asarray(positions))
        missing = np.isnan(rows)
        return rows[~missing].reshape(len(rows), -1) if missing.any() else rows

    def _as_floats(self, which: Any) -> tuple[Floats, Floats]:
        """A copy of some rows with NaN for masked values, and the offset taken from each."""
        exact = self._data[which]
        rows = exact.astype(np.float64, order="C")
        if self._masked is not None:
            rows[self._masked[which]] = np.nan
        return rows, _recentre_wide_integers(exact, rows)


def one_sample(sample: ArrayLike, nan_policy: NanPolicy) -> SortedBatch:
    """A one-dimensional sample as a batch of one row."""
    samples = SamplesAlongAxis(sample, 0, nan_policy)
    if samples.size != 1:
        raise InputError("the sample must be one-dimensional; pass one column at a time")
    for _, batch in samples.batches():
        return batch
    raise InputError("the sample contains NaN; drop it or pass nan_policy='omit'")


def unsorted_values(sample: ArrayLike) -> Floats:
    """The values of `one_sample`, unsorted."""
    return SamplesAlongAxis(sample).unsorted([0])[0]


def numeric_columns(table: Any) -> list[tuple[Any, Any]] | None:
    """The labels and values of a pandas or polars DataFrame's numbers; None for anything else."""
    if hasattr(type(table), "select_dtypes"):
        columns = list(table.select_dtypes("number", exclude="timedelta").items())
    elif hasattr(type(table), "get_columns"):
        columns = [(each.name, each) for each in table.get_columns() if each.dtype.is_numeric()]
    else:
        return None
    if not columns:
        raise InputError("the DataFrame has no numeric column; convert one to numbers")
    return columns


def _as_real_array(sample: Any) -> NDArray[Any]:
    if hasattr(sample, "isna") and np.asarray(sample.isna()).any():  # pandas, perhaps with its NA
        kinds = {dtype.kind for dtype in (sample.dtypes if sample.ndim > 1 else [sample.dtype])}
        if kinds <= set("fiubO"):
            sample = sample.to_numpy(dtype=float if kinds == {"f"} else object, na_value=np.nan)
    try:
        data = np.atleast_1d(np.asarray(sample))
    except ValueError:
        raise InputError("the samples differ in length; pad them with NaN and omit it") from None
    if data.dtype.kind == "O":
        for value in data.flat:
            if isinstance(value, str | bytes | complex) or not (
                value is None or hasattr(value, "__float__")
            ):
                raise InputError(f"the sample must hold real numbers, but holds {value!r:.40}")
    elif data.dtype.kind not in "fiub":
        raise InputError(f"the sample must hold real numbers, not {data.dtype}; convert it first")
    return data


def _recentre_wide_integers(exact: NDArray[Any], rows: Floats) -> Floats:
    """Where integers outgrow a float's digits, shift `rows` in place and return the shift."""
    if exact.dtype.kind == "f" or not (np.abs(rows) > _LARGEST_EXACT_INTEGER).any():
        return np.zeros(len(rows))
    finite = [row[np.isfinite(row)] for row in rows]
    offset = np.array([np.median(row) if len(row) else 0.0 for row in finite])

    def rounded_off(value: Real) -> int:
        return int(value) - int(float(value)) if isinstance(value, Integral) else 0

    rows -= offset[:, None]
    rows += np.vectorize(rounded_off, otypes=[float])(exact)
    return offset


def as_orders(order: ArrayLike | None) -> list[int]:
    orders = np.atleast_1d((1, 2, 3, 4) if order is None else order)
    is_list = orders.ndim == 1 and orders.size > 0 and orders.dtype.kind in "iuf"
    if not (is_list and np.all(np.isfinite(orders) & (orders >= 1) & (orders == orders.round()))):
        raise InputError(f"order is a positive integer or a list of them, not {order!r}")
    return [int(value) for value in orders]


def check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"confidence lies between 0 and 1, such as 0.95, not {confidence!r}")
