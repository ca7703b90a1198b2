"""An array that can also be indexed by the column names of the DataFrame that was fitted."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray


class LabelledArray(np.ndarray):
    """An array with a label for each item of its last axis, so that ``scale["north"]`` works.

    A label is never taken for a position. If any label is a whole number, an integer key means a
    label, alone or in a list, and is refused if no item has that label. Otherwise it is a position.
    Slices of the last axis and the results of arithmetic are plain arrays, because the labels may
    not fit them.
    """

    labels: list[Hashable] | None = None

    @classmethod
    def of(cls, array: NDArray[Any], labels: list[Hashable] | None) -> LabelledArray:
        """Return a view of `array` that carries the labels."""
        labelled = array.view(cls)
        labelled.labels = labels
        return labelled

    def __getitem__(self, key: Any) -> Any:
        items = np.asarray(self)[self._numpy_index(key)]
        keeps_last_axis = self.ndim > 1 and isinstance(key, int | np.integer | slice)
        return LabelledArray.of(items, self.labels) if keeps_last_axis else items

    def __setitem__(self, key: Any, value: Any) -> None:
        np.asarray(self)[self._numpy_index(key)] = value

    def _numpy_index(self, key: Any) -> Any:
        """Replace the labels in the part of `key` that indexes the last axis by positions."""
        if self.labels is None:
            return key
        # For one axis, a tuple may itself be a label, as the names of a MultiIndex are.
        if isinstance(key, tuple) and key and (self.ndim > 1 or key[0] is Ellipsis):
            if len(key) == self.ndim or any(part is Ellipsis for part in key):
                return (*key[:-1], self._positions(key[-1]))
            return key
        return self._positions(key) if self.ndim == 1 else key

    def _positions(self, key: Any) -> Any:
        """Replace a label, or a list of labels, by positions. Leave any other key to NumPy."""
        if isinstance(key, list) or (isinstance(key, np.ndarray) and key.ndim == 1):
            is_mask = all(isinstance(each, bool | np.bool_) for each in key)
            return key if is_mask else [self._positions(each) for each in key]
        if isinstance(key, np.ndarray | slice) or not isinstance(key, Hashable):
            return key

        is_integer = _is_whole_number(key)
        if is_integer and not self._integers_mean_labels():
            return key
        positions = [position for position, label in enumerate(self.labels or []) if label == key]
        if len(positions) == 1:
            return positions[0]
        if positions or is_integer or isinstance(key, str):
            raise KeyError(
                f"{len(positions) or 'no'} samples are named {key!r}; see the fit's .columns, "
                "or index np.asarray(…) by position"
            )
        return key

    def _integers_mean_labels(self) -> bool:
        """Whether some label is a whole number, unless the labels are simply the positions."""
        labels = self.labels or []
        return any(map(_is_whole_number, labels)) and labels != list(range(len(labels)))

    # NumPy would iterate by calling `__getitem__` with 0, 1, 2 …, which may be labels here.
    def __iter__(self) -> Iterator[Any]:
        if self.ndim > 1:
            return (self[row] for row in range(len(self)))
        return iter(np.asarray(self))

    def __reversed__(self) -> Iterator[Any]:
        return iter(self[::-1])

    def copy(self, order: Any = "C") -> LabelledArray:
        """Return a copy that keeps the labels."""
        return LabelledArray.of(np.asarray(self).copy(order), self.labels)

    def sort(self, *args: Any, **kwargs: Any) -> None:
        """Sort in place, as `np.sort` does to a copy, and drop the labels, which no longer fit."""
        self.labels = None
        np.asarray(self).sort(*args, **kwargs)

    def partition(self, *args: Any, **kwargs: Any) -> None:
        """Partition in place, as `np.median` does to a copy, and drop the labels."""
        self.labels = None
        np.asarray(self).partition(*args, **kwargs)

    def __copy__(self) -> LabelledArray:
        return self.copy()

    def __deepcopy__(self, memo: object) -> LabelledArray:
        return self.copy()  # the items are numbers or strings, which cannot change

    def __array_wrap__(
        self, array: NDArray[Any], context: object = None, return_scalar: bool = False
    ) -> Any:
        """Make NumPy's functions return a plain array, or a scalar if no axis is left."""
        return np.asarray(array)[()]

    def __reduce__(self) -> tuple[Callable[..., LabelledArray], tuple[object, ...]]:
        """Keep the labels in a pickle, from which NumPy alone would drop them."""
        return LabelledArray.of, (np.asarray(self), self.labels)

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __str__(self) -> str:
        return str(np.asarray(self))


def _is_whole_number(value: object) -> bool:
    """Whether the value equals an integer, as 2 and 2.0 do. True and False do not count."""
    return isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer()
