"""Checks a user's data and arguments, and turns the data into sorted batches of samples.

The public functions for samples all begin here, so they all accept what scipy.stats accepts: lists,
arrays, masked arrays, and pandas or polars objects.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from numbers import Integral, Real
from typing import Any, Literal

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import ArrayLike, NDArray

from madmoments.arrays import Flags, Floats, Indices
from madmoments.errors import InputError
from madmoments.moments.sorted_batch import SortedBatch

Axis = int | tuple[int, ...] | None
NanPolicy = Literal["propagate", "omit", "raise"]

VALUES_PER_BATCH = 2**16  # a batch of this many values and its temporaries stay in the CPU's cache
_LARGEST_EXACT_INTEGER = 2**53  # beyond this, a float cannot hold every integer
_CONTAINS_NAN = "the sample contains NaN; drop it or pass nan_policy='omit'"


def keep_freed_memory() -> None:
    """Make the C library keep freed memory for the next batch, which saves many page faults.

    glibc returns freed blocks above a threshold to the operating system. That threshold rises to
    the largest block freed so far (see mallopt(3)), so we allocate one large block and drop it.
    """
    np.empty(32 * VALUES_PER_BATCH)


class SamplesAlongAxis:
    """The samples that lie along `axis` of an array, one for each position on the other axes.

    The samples are numbered from 0 in the order of those positions. `is_sorted` is only a hint: it
    is checked, and saves the sort if it is true.

    Attributes
    ----------
    shape
        The shape of a result that has one number for each sample.
    kept_shape
        The same shape with the samples' own axes kept at length 1, for `keepdims`.
    size
        The number of samples.
    n
        The length of each sample, including its missing values.
    """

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
        self._nan_policy = nan_policy
        self._is_sorted = is_sorted

    def batches(
        self, values_per_batch: int = VALUES_PER_BATCH
    ) -> Iterator[tuple[Indices, SortedBatch]]:
        """Yield (the samples' numbers, their batch), about `values_per_batch` values at a time.

        Masked values are always left out, and so is NaN under `nan_policy="omit"`. Samples with a
        NaN are skipped under "propagate", so the caller should begin with a result full of NaN.
        """
        keep_freed_memory()
        samples_per_batch = max(1, values_per_batch // max(1, self.n))
        for start in range(0, self.size, samples_per_batch):
            chunk = slice(start, start + samples_per_batch)
            rows, offset = self._as_floats(chunk)
            if not (self._is_sorted and (rows[:, 1:] >= rows[:, :-1]).all()):
                rows.sort(axis=1)
            positions = np.arange(start, start + len(rows))
            if not np.isnan(rows[:, -1:]).any():  # NaN sorts last
                yield positions, SortedBatch(rows, offset)
                continue

            missing_count = np.isnan(rows).sum(axis=1)
            masked_count = 0 if self._masked is None else self._masked[chunk].sum(axis=1)
            is_usable = (missing_count == masked_count) | (self._nan_policy == "omit")
            if self._nan_policy == "raise" and not is_usable.all():
                raise InputError(_CONTAINS_NAN)
            # The samples of a batch have equal sizes, so group them by how many values they lack.
            for count in np.unique(missing_count[is_usable]):
                group = is_usable & (missing_count == count)
                yield positions[group], SortedBatch(rows[group, : self.n - count], offset[group])

    def unsorted(self, positions: ArrayLike) -> Floats:
        """Return the rows of one batch, given its samples' numbers, in the data's own order."""
        rows, _ = self._as_floats(np.asarray(positions))
        missing = np.isnan(rows)
        return rows[~missing].reshape(len(rows), -1) if missing.any() else rows

    def _as_floats(self, which: slice | Indices) -> tuple[Floats, Floats]:
        """Return a copy of some rows with NaN for masked values, and the offset taken from each."""
        exact = self._data[which]
        rows = exact.astype(np.float64, order="C")
        if self._masked is not None:
            rows[self._masked[which]] = np.nan
        offset = _recentre_wide_integers(exact, rows)
        return rows, offset


def one_sample(sample: ArrayLike, nan_policy: NanPolicy) -> SortedBatch:
    """Return a one-dimensional sample as a batch of one row. A NaN is an error unless omitted."""
    samples = SamplesAlongAxis(sample, 0, nan_policy)
    if samples.size != 1:
        raise InputError("the sample must be one-dimensional; pass one column at a time")
    for _, batch in samples.batches():
        return batch
    raise InputError(_CONTAINS_NAN)


def unsorted_values(sample: ArrayLike) -> Floats:
    """Return the values that `one_sample` keeps, in the data's own order."""
    return SamplesAlongAxis(sample).unsorted([0])[0]


def numeric_columns(table: Any) -> list[tuple[Hashable, ArrayLike]] | None:
    """Return (label, values) for each numeric column of a DataFrame, or None for other input.

    pandas and polars are recognised by their methods, so that neither has to be imported.
    """
    if hasattr(type(table), "select_dtypes"):  # pandas
        columns = list(table.select_dtypes("number", exclude="timedelta").items())
    elif hasattr(type(table), "get_columns"):  # polars
        columns = [(each.name, each) for each in table.get_columns() if each.dtype.is_numeric()]
    else:
        return None
    if not columns:
        raise InputError("the DataFrame has no numeric column; convert one to numbers")
    return columns


def _as_real_array(sample: Any) -> NDArray[Any]:
    """Return the data as an array of real numbers, in which integers are still exact."""
    if hasattr(sample, "isna") and np.asarray(sample.isna()).any():
        # pandas may mark missing values with its own NA, which NumPy cannot convert to a float.
        dtypes = sample.dtypes if sample.ndim > 1 else [sample.dtype]
        kinds = {dtype.kind for dtype in dtypes}
        if kinds <= set("fiubO"):  # float, integer, unsigned, boolean or object
            sample = sample.to_numpy(dtype=float if kinds == {"f"} else object, na_value=np.nan)
    try:
        data = np.atleast_1d(np.asarray(sample))
    except ValueError:
        raise InputError("the samples differ in length; pad them with NaN and omit it") from None
    if data.dtype.kind == "O":
        for value in data.flat:
            is_convertible = value is None or hasattr(value, "__float__")
            if isinstance(value, str | bytes | complex) or not is_convertible:
                raise InputError(f"the sample must hold real numbers, but holds {value!r:.40}")
    elif data.dtype.kind not in "fiub":
        raise InputError(f"the sample must hold real numbers, not {data.dtype}; convert it first")
    return data


def _recentre_wide_integers(exact: NDArray[Any], rows: Floats) -> Floats:
    """Restore the digits that large integers lost when `exact` was converted to the floats `rows`.

    Each row is shifted in place by its median, which leaves room to add back what was rounded off.
    The shifts are returned. They are 0 if no integer is that large.
    """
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
    """Check a user's `order` argument and return it as a list. None stands for 1 to 4."""
    orders = np.atleast_1d((1, 2, 3, 4) if order is None else order)
    is_list = orders.ndim == 1 and orders.size > 0 and orders.dtype.kind in "iuf"
    if not (is_list and np.all(np.isfinite(orders) & (orders >= 1) & (orders == orders.round()))):
        raise InputError(f"order is a positive integer or a list of them, not {order!r}")
    return [int(value) for value in orders]


def check_confidence(confidence: float) -> None:
    """Raise an InputError unless the confidence lies strictly between 0 and 1."""
    if not 0 < confidence < 1:
        raise InputError(f"confidence lies between 0 and 1, such as 0.95, not {confidence!r}")
