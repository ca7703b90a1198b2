"""The data that a fit came from, and the shape and labels that its answers take from them."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from madmoments.moments.inputs import SamplesAlongAxis
from madmoments.moments.sorted_batch import SortedBatch


class Labelled(np.ndarray):
    """An array whose items can also be taken by a DataFrame's labels. A position comes first."""

    labels: list[Any] | None = None

    @classmethod
    def of(cls, array: NDArray[Any], labels: list[Any] | None) -> "Labelled":
        labelled = array.view(cls)
        labelled.labels = labels
        return labelled

    def __getitem__(self, key: Any) -> Any:
        try:
            return np.asarray(self)[key]
        except IndexError:
            if isinstance(key, Hashable) and key in (self.labels or []):
                return np.asarray(self)[(self.labels or []).index(key)]
            if isinstance(key, str):
                raise KeyError(key) from None
            raise

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]

    def __reduce__(self) -> Any:
        return Labelled.of, (np.asarray(self), self.labels)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class FittedData(NamedTuple):
    samples: SamplesAlongAxis
    threshold: float | None
    labels: list[Any] | None

    def batches(self) -> Iterator[tuple[NDArray[np.intp], SortedBatch, int]]:
        """Positions, their values above any threshold, and how many values they have in all."""
        for positions, batch in self.samples.batches():
            if self.threshold is None:
                yield positions, batch, batch.n
                continue
            counts = (batch.rows > np.reshape(self.threshold - batch.offset, (-1, 1))).sum(axis=1)
            for count in np.unique(counts):
                alike = batch.select(counts == count)
                above = SortedBatch(alike.rows[:, batch.n - count :], alike.offset)
                yield positions[counts == count], above, batch.n

    def shaped(self, array: NDArray[Any]) -> Any:
        """With its last axis, which runs over the samples, in the shape that they came in."""
        array = array.reshape(array.shape[:-1] + self.samples.shape)
        if self.labels is None or array.ndim > 1:
            return array[()]
        return Labelled.of(array, self.labels)
