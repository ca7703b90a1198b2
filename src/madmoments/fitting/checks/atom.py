"""Detect an atom: one value that makes up most of a sample, as 0 does in daily rainfall.

No continuous family suits such a sample. Coarse rounding can also tie most of the values, but it
then crowds the remaining values into a few neighbouring cells. Beside an atom they stay spread out.
"""

import numpy as np

from madmoments.arrays import Floats

_FEWEST_OTHER_VALUES = 20  # with fewer, we cannot tell whether they are spread out
_LARGEST_SHARE_OF_OTHERS = 0.25  # the other values are spread out if none has a greater share


def describe_atom(values: Floats, threshold: float | None = None) -> str:
    """Return the reason that no continuous family suits the values, or "" if they have no atom.

    The values hold no NaN. With a threshold, only the values above it count.
    """
    if threshold is not None:
        values = values[values > threshold]
    distinct, counts = np.unique(values, return_counts=True)
    atom_count = counts.max(initial=0)
    other_count = len(values) - atom_count
    if atom_count <= other_count or other_count < _FEWEST_OTHER_VALUES:
        return ""
    commonest = counts.argmax()
    if np.delete(counts, commonest).max() > _LARGEST_SHARE_OF_OTHERS * other_count:
        return ""
    fitted = "values" if threshold is None else "values above the threshold"
    return (
        f"{atom_count:,} of the {len(values):,} {fitted} are exactly {distinct[commonest]:.15g}, "
        "so no continuous family can suit them"
    )
