"""Read the ties in a sample as the result of rounding, so that a check can undo the rounding.

Each value stands for a cell, which is the interval of numbers that would be recorded as that
value. Real data are often rounded unevenly, so we find the cells in three stages:

1. Values that differ only by floating-point noise are made equal.
2. If values heap on a coarse grid, as whole numbers do among tenths, all are moved to that grid.
3. A cell reaches halfway to its neighbours, so its width follows a step that grows with the
   values, as it does for a fixed number of significant digits.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from madmoments.arrays import Floats, Indices

_NOISE_RATIO = 1000  # a step of rounding is at least this many times as wide as any noise
_SHARE_OF_EQUAL_GAPS = 0.25  # among the gaps wider than noise, if the values lie on a grid
_FEWEST_IN_HEAP = 3  # equal values; a mere pair is no evidence of a step
_HEAPS_FOR_STEP = 8  # the gaps between this many of the commonest values suggest a coarse step
_HEAPING_Z = 3  # the standard errors by which the counts on a grid must exceed those beside it
_SAME_POINT = 1e-3  # in steps; a value that is this close to a point of a grid lies on it
_GAPS_IN_WINDOW = 5  # the local step is the median of this many successive gaps

_SHARE_OF_REPEATS = 0.2  # among the values above a threshold, if they are to count as rounded
_TOLERATED_BIAS = 0.25  # from a misplaced threshold, in standard errors


class Rounding(NamedTuple):
    """The cell of each value in a sorted sample. The values that share a cell are spread in it."""

    start: Floats
    end: Floats
    place: Floats  # of each value in its cell: (i − ½)/k for the i-th of k values

    def unrounded(self) -> Floats:
        """Return the sample with the values of each cell spread evenly over that cell."""
        return self.start + (self.end - self.start) * self.place


def infer_rounding(sorted_values: Floats) -> Rounding:
    """Infer the rounding of one sorted sample, which has at least two distinct values."""
    values = _without_noise(sorted_values)
    distinct, counts = np.unique(values, return_counts=True)
    while (on_grid := _moved_to_coarser_grid(values, distinct, counts)) is not None:
        values = on_grid
        distinct, counts = np.unique(values, return_counts=True)

    below, above = _half_widths(distinct, counts)
    first_tied = np.repeat(np.cumsum(counts) - counts, counts)
    rank_among_ties = np.arange(len(values)) - first_tied
    return Rounding(
        start=np.repeat(distinct - below, counts),
        end=np.repeat(distinct + above, counts),
        place=(rank_among_ties + 0.5) / np.repeat(counts, counts),
    )


def threshold_warning(threshold: float, sample: Floats) -> str:
    """Return a warning that names a better threshold for rounded data, or else "".

    `sample` has all the values, in any order. Whole numbers above 20 stand for values above 20.5,
    so a fit that starts at 20 takes every excess to be too large by d = 0.5. With n excesses of
    scale σ, that biases the estimates by roughly d√n/σ standard errors. We take σ to be the median
    excess over log 2, as it is for the exponential.
    """
    x = np.sort(sample[np.isfinite(sample)])
    first = np.searchsorted(x, threshold, side="right")
    above = x[first:]
    distinct_count = len(np.unique(above))
    if distinct_count < 2 or distinct_count > (1 - _SHARE_OF_REPEATS) * len(above):
        return ""

    rounding = infer_rounding(x)
    start = rounding.start[first]
    if np.count_nonzero(rounding.start == start) < 2:
        return ""  # a value that is alone in its cell does not show the step
    step = rounding.end[first] - start
    # We want the edge nearest to the threshold, or the upper edge if two are equally near.
    edge = start + step * np.floor((threshold - start) / step + 0.5 + _SAME_POINT)
    scale = np.median(above - threshold) / np.log(2)
    if abs(edge - threshold) * np.sqrt(len(above)) <= _TOLERATED_BIAS * scale:
        return ""
    decimals = int(np.ceil(-np.log10(_SAME_POINT * step)))
    better = round(float(edge), decimals) + 0.0  # adding zero turns −0.0 into 0.0
    return (
        f"the values are rounded, which biases a fit above {threshold:.15g}, "
        f"so use the threshold {better:.15g}"
    )


def _without_noise(values: Floats) -> Floats:
    """Make equal the sorted values that differ only by noise, as 0.1 + 0.2 and 0.3 do.

    The narrow gaps are noise if all other gaps are far wider, and if many of those wide gaps equal
    one another, as they do on a grid. The second condition keeps the gap before an outlier from
    passing for a step.
    """
    gaps = np.diff(values)
    sizes = np.sort(gaps[gaps > 0])
    for last_narrow in np.flatnonzero(sizes[1:] > _NOISE_RATIO * sizes[:-1])[::-1]:
        noise = sizes[last_narrow]
        wide = sizes[last_narrow + 1 :]
        equal_count = np.count_nonzero(np.diff(wide) <= 2 * noise)
        if equal_count >= max(2, _SHARE_OF_EQUAL_GAPS * len(wide)):
            starts_run = np.append(True, gaps > noise)
            return values[starts_run][np.cumsum(starts_run) - 1]
    return values


def _moved_to_coarser_grid(values: Floats, distinct: Floats, counts: Indices) -> Floats | None:
    """Round the sorted values to the grid on which they heap, or return None if there is none."""
    heaps = np.flatnonzero(counts >= _FEWEST_IN_HEAP)
    commonest = heaps[np.argsort(-counts[heaps], kind="stable")[:_HEAPS_FOR_STEP]]
    gaps = np.diff(np.sort(distinct[commonest]))
    steps = [gap for gap in gaps if np.count_nonzero(np.abs(gaps / gap - 1) < _SAME_POINT) > 1]
    if not steps:
        return None
    origin = distinct[commonest[0]]
    evidence = [_heaping_z((distinct - origin) / step, counts) for step in steps]
    if max(evidence) < _HEAPING_Z:
        return None
    step = steps[np.argmax(evidence)]
    # Values that lie halfway between two points of the grid go up and down in turn.
    nudge = np.resize([_SAME_POINT, -_SAME_POINT], len(values))
    return np.sort(origin + step * np.round((values - origin) / step + nudge))


def _heaping_z(positions: Floats, counts: Indices) -> float:
    """Return the standard errors by which values on a grid outnumber their neighbours off it.

    `positions` are the distinct values, in units that put the grid at the whole numbers. The
    greatest excess is left out, since one heap, such as the zeros of rainfall, makes no grid.
    """
    is_on_grid = np.abs(positions - np.round(positions)) < _SAME_POINT
    off_grid_counts = np.pad(np.where(is_on_grid, 0, counts), 1)
    neighbour_counts = np.maximum(off_grid_counts[:-2], off_grid_counts[2:])
    is_compared = is_on_grid & (neighbour_counts > 0)
    excesses = (counts - neighbour_counts)[is_compared]
    totals = (counts + neighbour_counts)[is_compared]
    if len(excesses) < 2:
        return 0.0
    kept = np.argsort(excesses, kind="stable")[:-1]
    return float(excesses[kept].sum() / np.sqrt(totals[kept].sum()))


def _half_widths(distinct: Floats, counts: Indices) -> tuple[Floats, Floats]:
    """Return how far the cell of each distinct value reaches below it, and how far above it.

    The cell of a tied value reaches halfway to the next value, but by at most half the local step,
    so that it does not cover an empty stretch. Any other cell is as wide as the least gap.
    """
    gaps = np.diff(distinct)
    half_least_gap = np.full(len(distinct), gaps.min() / 2)
    if counts.max() < _FEWEST_IN_HEAP:
        return half_least_gap, half_least_gap
    padded = np.pad(gaps, _GAPS_IN_WINDOW // 2, mode="reflect")
    local_steps = np.median(sliding_window_view(padded, _GAPS_IN_WINDOW), axis=1)
    half_steps = np.pad(np.minimum(gaps, local_steps) / 2, 1, mode="edge")
    is_tied = counts > 1
    below = np.where(is_tied, half_steps[:-1], half_least_gap)
    above = np.where(is_tied, half_steps[1:], half_least_gap)
    return below, above
