"""The data that a fit came from, and the shape and labels that its answers take from them.

Inside the package, the samples are numbered 0, 1, 2 … and each answer is an array whose last axis
runs over those positions. `FittedData.batches` hands the samples out for a computation, and
`FittedData.shaped` gives the answer the form that the user expects.
"""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from madmoments.arrays import Flags, Indices
from madmoments.errors import InputError
from madmoments.fitting.labelled_array import LabelledArray
from madmoments.moments.inputs import Axis, NanPolicy, SamplesAlongAxis
from madmoments.moments.sorted_batch import SortedBatch


class DataBatch(NamedTuple):
    """Samples that are fitted together, because they have equally many values."""

    positions: Indices  # the place of each of these samples among all the samples
    samples: SortedBatch  # the values to fit; with a threshold, only the values above it
    total: int  # the number of values in each sample, counting those not above the threshold

    def select(self, wanted: Flags) -> "DataBatch":
        """Return a batch of only the wanted samples."""
        return DataBatch(self.positions[wanted], self.samples.select(wanted), self.total)


class FittedData(NamedTuple):
    """One or many samples, with the threshold above which they are fitted."""

    samples: SamplesAlongAxis
    threshold: float | None  # None if all the values are fitted
    labels: list[Hashable] | None  # the name of each sample, if the data were a DataFrame
    fit_positions: Indices | None = None  # each sample's fit, if new samples come in another order

    def with_new_samples(
        self, sample: ArrayLike, axis: Axis, nan_policy: NanPolicy
    ) -> "FittedData":
        """Return new data to judge the same fits by, with one sample for each fit."""
        samples = SamplesAlongAxis(sample, axis, nan_policy)
        if samples.shape != self.samples.shape:
            raise InputError("the sample's shape does not match the fit's; pass the same axis")
        fit_positions = _match_by_name(self.labels, dataframe_labels(sample, axis))
        return self._replace(samples=samples, fit_positions=fit_positions)

    def batches(self) -> Iterator[DataBatch]:
        """Yield the samples in batches.

        A sample that holds a NaN is skipped under ``nan_policy="propagate"``.
        """
        for positions, batch in self.samples.batches():
            if self.fit_positions is not None:
                positions = self.fit_positions[positions]
            if self.threshold is None:
                yield DataBatch(positions, batch, batch.n)
                continue
            # The rows of a batch are equally long, so we group by the number of values above.
            threshold_of_row = np.reshape(self.threshold - batch.offset, (-1, 1))
            counts_above = (batch.rows > threshold_of_row).sum(axis=1)
            for count in np.unique(counts_above):
                has_count = counts_above == count
                group = batch.select(has_count)
                above = SortedBatch(group.rows[:, batch.n - count :], group.offset)
                yield DataBatch(positions[has_count], above, batch.n)

    def shaped(self, array: NDArray[Any]) -> Any:
        """Give the last axis of `array`, which runs over the samples, the shape of the input.

        For a single sample that axis disappears, so a one-dimensional array becomes a scalar.
        For a DataFrame, that axis takes the samples' labels.
        """
        array = array.reshape(array.shape[:-1] + self.samples.shape)
        if self.labels is None:
            return array[()]  # turns an array with no axes into a scalar, and changes no other
        return LabelledArray.of(array, self.labels)


def dataframe_labels(sample: ArrayLike, axis: Axis) -> list[Hashable] | None:
    """Return the names of a DataFrame's samples, or None if the data have no such names."""
    if getattr(sample, "columns", None) is None:
        return None
    samples_are_rows = axis in (1, -1)
    labels = getattr(sample, "index" if samples_are_rows else "columns", None)
    return None if labels is None else list(labels)


def _match_by_name(fitted: list[Hashable] | None, new: list[Hashable] | None) -> Indices | None:
    """Return the position of each new sample's fit, or None if they are to be paired in order."""
    if fitted is None or new is None or fitted == new:
        return None
    position_of = {name: position for position, name in enumerate(fitted)}
    if len(position_of) == len(fitted) and set(new) == set(fitted):
        return np.array([position_of[name] for name in new])

    unnamed = list(range(len(fitted)))  # pandas gives these labels to a table without names
    if unnamed in (fitted, new):
        return None
    for fitted_name, name in zip(fitted, new, strict=True):
        if name in position_of and name != fitted_name:
            raise InputError(
                f"the sample {name!r} is in the place of the fit to {fitted_name!r}, and the names "
                "do not match one to one; give the samples the names in the fit's `columns`, or "
                "pass `sample.to_numpy()` to pair them in order"
            )
    return None
