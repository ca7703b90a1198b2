"""Intervals where a shape is estimated, by inverting a parametric bootstrap.

Errors in units of the scale depend on the shape alone, so they are simulated once at each node of
a grid of shapes. The b-th least estimate of the shape rises with the true shape. The true shape
at which it equals the observed estimate is plausible, and so are the location and the scale that
the errors of that replication then imply. For the shape, this inverts an exact test.
"""

import itertools
from functools import cache, lru_cache

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators import methods
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.intervals.simulation import at_origin, simulate
from madmoments.moments.sorted_batch import SortedBatch

_REPLICATIONS = 2000
_FEWEST_FITS = 40  # of those; with fewer, that any fit exists speaks against the node
_SPACING = 0.1
_NEIGHBOURS = _REPLICATIONS // 4
LARGEST_SIMULATED_N = 500
_LARGEST_FOR_DISTANCES = 50  # they are slow, and soon regular
_TAIL = 30  # the replications on each side that the nodes in use need not enclose
# Spread evenly over (0, 1) in any run of ranks: which of two nodes lends a replication's errors.
_DITHER = np.arange(_REPLICATIONS) * (5**0.5 - 1) / 2 % 1


def plausible_parameters(family: ShapeFamily, method: str, n: int, estimates: Floats) -> Floats:
    """For each simulated error, the parameters that it would have turned into these estimates."""
    (loc, scale, observed), (low, high) = (
        family.from_parameters(*estimates),
        family.shape_coordinate_range,
    )
    nodes, table = _nearby(at_origin(family), method, n, float(observed))
    if len(nodes) < 2:
        return np.full((len(estimates), 1), np.nan)
    ranks, shapes = np.arange(_REPLICATIONS), table[:, 2]
    passed = (shapes < observed if observed >= high else shapes <= observed).sum(axis=0)
    left = np.clip(passed - 1, 0, len(nodes) - 2)
    below, above = shapes[left, ranks], shapes[left + 1, ranks]
    share = np.where(above > below, np.clip((observed - below) / (above - below), 0, 1), passed > 0)
    if not low < observed < high:  # estimates pile up at a limit: take the farther node
        share = (passed > 0) if observed <= low else (passed == len(nodes))
    w = nodes[left] + share * np.diff(nodes)[left]
    # Where no node brings a replication to the observed shape, its error in w is taken to stay as
    # it is, and its other errors are borrowed from replications that come close.
    for end, beyond in ((0, passed == 0), (-1, passed == len(nodes))):
        w[beyond] = np.clip(nodes[end] + observed - shapes[end, beyond], low, high)
        close = np.searchsorted(shapes[end], observed) + (_DITHER[beyond] - 0.5) * _NEIGHBOURS
        ranks[beyond] = np.minimum(np.abs(close), _REPLICATIONS - 1)
    loc_error, scale_ratio, _ = table[left + (share > _DITHER), :, ranks].T
    scale = scale / scale_ratio
    return np.array(family.to_parameters(loc - scale * loc_error, scale, w))


def _nearby(family: ShapeFamily, method: str, n: int, observed: float) -> tuple[Floats, Floats]:
    """The nodes from which the observed estimate could well have come, and their estimates.

    Strides grow with the estimates' spread, and end on round numbers that other rows share.
    """
    grid, found = _grid(family), {}
    first = int(np.clip(np.searchsorted(grid, observed), 1, len(grid) - 1))
    for side, rank in ((-1, -1 - _TAIL), (1, _TAIL)):
        index = first - (side < 0)
        for count in itertools.count():
            if (table := _estimates(family, method, n, grid[index])) is None:
                break
            found[grid[index]], shapes = table, table[2]
            if side * (shapes[rank] - observed) > 0 or index == (len(grid) - 1) * (side > 0):
                break
            spread = (shapes[-_REPLICATIONS // 4] - shapes[_REPLICATIONS // 4]) / _SPACING
            stride = 2 ** max(int(np.log2(max(spread, 1))), count // 3)
            index = min(max(side * (side * index // stride + 1) * stride, 0), len(grid) - 1)
    return np.array(sorted(found)), np.array([found[node] for node in sorted(found)])


@cache
def _grid(family: ShapeFamily) -> Floats:
    """Even, but finer towards the shape's limits, where the estimates pile up or fail."""
    low, high = family.shape_coordinate_range
    even = np.linspace(low, high, round((high - low) / _SPACING) + 1)
    fine = _SPACING / 2.0 ** np.arange(1, 5)
    return np.unique([*even, *(low + fine), *(high - fine)])


@lru_cache(maxsize=1024)
def _estimates(family: ShapeFamily, method: str, n: int, node: float) -> Floats | None:
    """Location, scale and w, as estimated at a standard member, in the order of w.

    A sample of n past the limit m is imitated by one of m, drawn towards the perfect sample by
    the factor √(m/n). The estimator thus meets its own limits as often as it would at n.
    """
    (low, high), truth = family.shape_coordinate_range, family.standard_member(node)
    is_distance = methods.find_method(method).iterates and method != "mle"
    m = min(n, _LARGEST_FOR_DISTANCES if is_distance else LARGEST_SIMULATED_N)
    perfect, pull = family.ppf((np.arange(m) + 0.5) / m, truth), 1 - (m / n) ** 0.5

    def fitted(rows: Floats) -> Floats:
        values = methods.estimate_parameters(family, method, SortedBatch(rows), truth[:, 0]).values
        return np.array(np.broadcast_arrays(*family.from_parameters(*values)))

    # In a short sample the distances are slower still, and need more nodes.
    is_costly = is_distance and n < _LARGEST_FOR_DISTANCES
    batches = simulate(family, truth, m, _REPLICATIONS // (2 if is_costly else 1))
    found = np.hstack([fitted(each.rows * (1 - pull) + perfect * pull) for each in batches])
    found = found[:, ~np.isnan(found[2])]
    if found.shape[1] < _FEWEST_FITS:
        return None
    if pull:  # the perfect sample lacks the far tails, which biases some methods
        bias = pull * np.nan_to_num(fitted(perfect) - [[0], [1], [node]])
        found -= bias * ((low < found[2]) & (found[2] < high))
    ranks = (np.arange(_REPLICATIONS) + 0.5) * found.shape[1] / _REPLICATIONS
    return found[:, np.argsort(found[2])[ranks.astype(int)]]
