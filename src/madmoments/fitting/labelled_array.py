"""An array that can also be indexed by the column names of the DataFrame that was fitted."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray


class LabelledArray(np.ndarray):
    """A one-dimensional array with a label for each item, so that ``scale["north"]`` works.

    A key is first tried as an ordinary NumPy index, and is read as a label only if NumPy refuses
    it. An integer that is both a valid position and a label therefore means the position.
    Slices and the results of arithmetic are plain arrays, because the labels may not fit them.
    """

    labels: list[Hashable] | None = None

    @classmethod
    def of(cls, array: NDArray[Any], labels: list[Hashable] | None) -> LabelledArray:
        """Return a view of `array` that carries the labels."""
        labelled = array.view(cls)
        labelled.labels = labels
        return labelled

    def __getitem__(self, key: Any) -> Any:
        plain = np.asarray(self)
        try:
            return plain[key]
        except IndexError:
            labels = self.labels or []
            if isinstance(key, Hashable) and key in labels:
                return plain[labels.index(key)]
            if isinstance(key, str):
                raise KeyError(key) from None
            raise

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
