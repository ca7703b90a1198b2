"""Detect an atom: one value that makes up most of a sample, as 0 does in daily rainfall.

No continuous family suits such a sample. Coarse rounding can also tie most of the values, but it
then crowds the remaining values into a few neighbouring cells. Beside an atom they stay spread out.
A sample counts as having an atom only if its two neighbours together, and every other value alone,
hold clearly less than a quarter of the remaining values.
"""

import numpy as np

from madmoments.arrays import Floats

_CROWDED_SHARE = 0.25  # of the other values; rounding puts more than this next to the commonest
_MARGIN = 2  # in standard errors, so that chance does not make a rounded sample look spread out


def describe_atom(values: Floats, threshold: float | None = None) -> str:
    """Return the reason that no continuous family suits the values, or "" if they have no atom.

    The values hold no NaN. With a threshold, only the values above it count.
    """
    if threshold is not None:
        values = values[values > threshold]
    distinct, counts = np.unique(values, return_counts=True)
    atom_count = counts.max(initial=0)
    other_count = len(values) - atom_count
    if not 0 < other_count < atom_count:
        return ""
    commonest = counts.argmax()
    other_counts = np.delete(counts, commonest)
    neighbour_count = other_counts[max(commonest - 1, 0) : commonest + 1].sum()
    crowd = max(neighbour_count, other_counts.max())
    standard_error = np.sqrt(other_count * _CROWDED_SHARE * (1 - _CROWDED_SHARE))
    if crowd > _CROWDED_SHARE * other_count - _MARGIN * standard_error:
        return ""
    fitted = "values" if threshold is None else "values above the threshold"
    return (
        f"{atom_count:,} of the {len(values):,} {fitted} are exactly {distinct[commonest]:.15g}, "
        "so no continuous family can suit them"
    )
