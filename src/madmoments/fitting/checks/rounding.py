"""Read the ties in a sample as the result of rounding, so that a check can undo the rounding."""

from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats


class Rounding(NamedTuple):
    """A value x stands for the cell x ± step/2, over which the values tied with it are spread."""

    step: float  # the least gap between distinct values
    place: Floats  # of each value in its cell: (i − ½)/k for the i-th of k tied values


def infer_rounding(sorted_values: Floats) -> Rounding:
    """Infer the rounding of one sorted sample, which has at least two distinct values."""
    distinct, counts = np.unique(sorted_values, return_counts=True)
    first_tied = np.searchsorted(sorted_values, sorted_values)
    rank_among_ties = np.arange(len(sorted_values)) - first_tied
    place = (rank_among_ties + 0.5) / np.repeat(counts, counts)
    return Rounding(step=np.diff(distinct).min(), place=place)
