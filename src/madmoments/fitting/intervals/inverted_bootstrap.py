"""Intervals for a fit with an estimated shape, by inverting a parametric bootstrap.

The shape is measured by the family's coordinate w, and ŵ is its estimate. The errors of all the
estimates, in units of the scale, depend on the true w alone. We simulate them at the nodes of a
grid of w, and sort each node's replications by ŵ. Then, for each rank b:

1. The b-th least ŵ rises with the true w. We interpolate between two nodes to find the true w at
   which it equals the observed ŵ. That w is a plausible shape.
2. The replication of rank b, at one of those two nodes, has a ratio r = σ̂/σ of the estimated to the
   true scale, and an error e = (μ̂ − μ)/σ in the location. With the observed μ̂ and σ̂, they give the
   plausible scale σ = σ̂/r and the plausible location μ = μ̂ − σ·e.

The interval of any quantity is the central part of its values over the plausible parameters. For
the shape, this inverts an exact test. An ordinary bootstrap, which simulates only at ŵ, would
ignore that the errors change with the shape.
"""

import itertools
from functools import cache

import numpy as np

from madmoments.arrays import Floats, Indices
from madmoments.fitting.estimators.methods import estimate_parameters, find_method
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.intervals.simulation import at_origin, cached_at_nodes, replicate
from madmoments.moments.sorted_batch import SortedBatch

LARGEST_SIMULATED_N = 500  # a longer sample is imitated by one of this size
_LARGEST_N_FOR_DISTANCES = 50  # minimum-distance fits are slow, and soon behave as in long samples
_REPLICATIONS = 2000
_FEWEST_FITS = 40  # a node with fewer fits than this hardly gave the data, which do have a fit
_NODE_SPACING = 0.1  # in w
_HALVINGS_AT_LIMITS = 4  # the spacing halves this many times towards each limit of w
_NODES_PER_DOUBLING = 3  # the walk along the grid doubles its least stride after so many nodes
_UNENCLOSED_RANKS = 30  # at each end, so many ranks may reach the observed ŵ at no node in use
_NEIGHBOURS = _REPLICATIONS // 4  # such a rank borrows its errors from among so many replications

# A number in [0, 1) for each rank, which stands in for a uniform random draw. Multiples of the
# golden ratio are spread evenly over any run of consecutive ranks.
_UNIFORM_BY_RANK = np.arange(_REPLICATIONS) * (5**0.5 - 1) / 2 % 1

_W_ROW = 2  # a node's table has the rows μ̂, σ̂ and ŵ


def plausible_parameters(family: ShapeFamily, method: str, n: int, estimates: Floats) -> Floats:
    """For each simulated error, find the parameters that it would turn into one sample's estimates.

    The result has a row for each parameter and a column for each replication. It is a single
    column of NaN if too few simulated samples have a fit.
    """
    loc, scale, observed_w = family.from_parameters(*estimates)
    least_w, greatest_w = family.shape_coordinate_range
    nodes, tables = _nodes_around(family, method, n, float(observed_w))
    if len(nodes) < 2:
        return np.full((len(estimates), 1), np.nan)
    simulated_w = tables[:, _W_ROW]  # a row for each node and a column for each rank

    # Step 1: the true w at which each rank's estimate is the observed one.
    nodes_below, left, fraction = _find_crossings(simulated_w, observed_w, least_w, greatest_w)
    true_w = nodes[left] + fraction * np.diff(nodes)[left]

    # Some ranks cross beyond the first or the last node. We assume that their error in w stays as
    # it is at that node, and borrow their other errors from replications near the observed ŵ.
    lending_rank = np.arange(_REPLICATIONS)
    for end, is_beyond in ((0, nodes_below == 0), (-1, nodes_below == len(nodes))):
        extrapolated = nodes[end] + observed_w - simulated_w[end, is_beyond]
        true_w[is_beyond] = np.clip(extrapolated, least_w, greatest_w)
        observed_rank = np.searchsorted(simulated_w[end], observed_w)
        nearby_rank = observed_rank + (_UNIFORM_BY_RANK[is_beyond] - 0.5) * _NEIGHBOURS
        lending_rank[is_beyond] = np.minimum(np.abs(nearby_rank), _REPLICATIONS - 1)

    # Step 2: the location and the scale. The right-hand node lends its errors with probability
    # `fraction`. An average of the two nodes' errors would be too little dispersed.
    lending_node = left + (fraction > _UNIFORM_BY_RANK)
    loc_error, scale_ratio, _ = tables[lending_node, :, lending_rank].T
    true_scale = scale / scale_ratio
    true_loc = loc - true_scale * loc_error
    return np.array(family.to_parameters(true_loc, true_scale, true_w))


def _find_crossings(
    simulated_w: Floats, observed_w: Floats, least_w: float, greatest_w: float
) -> tuple[Indices, Indices, Floats]:
    """Find where each rank's estimate, as it rises from node to node, crosses the observed one.

    Return three arrays with an item for each rank: the number of nodes below the crossing, the
    index of the left node of the nearest pair, and the fraction of the way to the right node.
    """
    node_count = len(simulated_w)
    is_below = simulated_w < observed_w if observed_w >= greatest_w else simulated_w <= observed_w
    nodes_below = is_below.sum(axis=0)
    left = np.clip(nodes_below - 1, 0, node_count - 2)

    # Estimates pile up at a limit of w, where no interpolation is possible. We then take the node
    # that is farther from the limit, which errs towards a wider interval.
    if observed_w <= least_w:
        fraction = (nodes_below > 0).astype(float)
    elif observed_w >= greatest_w:
        fraction = (nodes_below == node_count).astype(float)
    else:
        ranks = np.arange(_REPLICATIONS)
        at_left = simulated_w[left, ranks]
        at_right = simulated_w[left + 1, ranks]
        interpolated = np.clip((observed_w - at_left) / (at_right - at_left), 0, 1)
        fraction = np.where(at_right > at_left, interpolated, nodes_below > 0)
    return nodes_below, left, fraction


def _nodes_around(
    family: ShapeFamily, method: str, n: int, observed_w: float
) -> tuple[Floats, Floats]:
    """Return the nodes that could well have given the observed ŵ, in order, and their tables.

    We walk along the grid from the observed ŵ in each direction. A walk ends where nearly all the
    simulated ŵ lie beyond the observed one, where the grid ends, or where too few samples fit.
    """
    grid = _grid(at_origin(family))
    last_index = len(grid) - 1
    index_above = int(np.clip(np.searchsorted(grid, observed_w), 1, last_index))
    tables = {}
    for direction, index, end_index, trailing_rank in (
        (-1, index_above - 1, 0, -1 - _UNENCLOSED_RANKS),
        (1, index_above, last_index, _UNENCLOSED_RANKS),
    ):
        for steps_taken in itertools.count():
            table = _simulated_estimates(family, method, n, grid[index])
            if table is None:
                break
            tables[grid[index]] = table
            has_passed = direction * (table[_W_ROW, trailing_rank] - observed_w) > 0
            if has_passed or index == end_index:
                break
            # The next index is a multiple of the stride, so that other fits can reuse its node.
            stride = _stride(table[_W_ROW], steps_taken)
            next_multiple = direction * (direction * index // stride + 1) * stride
            index = min(max(next_multiple, 0), last_index)
    nodes = sorted(tables)
    return np.array(nodes), np.array([tables[node] for node in nodes])


def _stride(sorted_w: Floats, steps_taken: int) -> int:
    """Return a power of 2, which grows with the spread of ŵ and with the length of the walk."""
    quarter = _REPLICATIONS // 4
    nodes_between_quartiles = (sorted_w[-quarter] - sorted_w[quarter]) / _NODE_SPACING
    doublings_for_spread = int(np.log2(max(nodes_between_quartiles, 1)))
    return 2 ** max(doublings_for_spread, steps_taken // _NODES_PER_DOUBLING)


@cache
def _grid(family: ShapeFamily) -> Floats:
    """Return evenly spaced nodes of w, with more near its limits, where fits pile up or fail."""
    least_w, greatest_w = family.shape_coordinate_range
    even = np.linspace(least_w, greatest_w, round((greatest_w - least_w) / _NODE_SPACING) + 1)
    from_limit = _NODE_SPACING / 2.0 ** np.arange(1, _HALVINGS_AT_LIMITS + 1)
    return np.unique([*even, *(least_w + from_limit), *(greatest_w - from_limit)])


@cached_at_nodes
def _simulated_estimates(family: ShapeFamily, method: str, n: int, node: float) -> Floats | None:
    """Simulate a node's table: rows of μ̂, σ̂ and ŵ at μ = 0, σ = 1 and w = node, sorted by ŵ.

    The table always has `_REPLICATIONS` columns, taken evenly from the samples that have a fit.
    The result is None if too few have one.

    A long sample of size n is imitated by a shorter one of size m. Its deviations from the ideal
    sample, which is the true quantiles at (i − ½)/m, are multiplied by √(m/n). Shrinking the
    sample, and not the estimates, lets the estimator meet its limits as often as it would at n.
    """
    truth = family.standard_member(node)
    is_distance = find_method(method).iterates and method != "mle"
    m = min(n, _LARGEST_N_FOR_DISTANCES if is_distance else LARGEST_SIMULATED_N)
    ideal_sample = family.ppf((np.arange(m) + 0.5) / m, truth)
    ideal_weight = 1 - (m / n) ** 0.5

    def estimate(rows: Floats) -> Floats:
        parameters = estimate_parameters(family, method, SortedBatch(rows), truth[:, 0]).values
        return np.array(np.broadcast_arrays(*family.from_parameters(*parameters)))

    def estimate_as_at_n(batch: SortedBatch) -> Floats:
        return estimate(batch.rows * (1 - ideal_weight) + ideal_sample * ideal_weight)

    # In a short sample the minimum-distance fits are slower still, and need more nodes.
    is_costly = is_distance and n < _LARGEST_N_FOR_DISTANCES
    replications = _REPLICATIONS // 2 if is_costly else _REPLICATIONS
    table = replicate(estimate_as_at_n, family, truth, m, replications)
    table = table[:, ~np.isnan(table[_W_ROW])]
    fit_count = table.shape[1]
    if fit_count < _FEWEST_FITS:
        return None

    if m < n:
        # The ideal sample lacks the far tails, which biases some methods. We remove that bias,
        # except from the estimates that lie on a limit of w.
        bias = ideal_weight * np.nan_to_num(estimate(ideal_sample) - [[0], [1], [node]])
        least_w, greatest_w = family.shape_coordinate_range
        is_inside = (least_w < table[_W_ROW]) & (table[_W_ROW] < greatest_w)
        table -= bias * is_inside
    even_ranks = (np.arange(_REPLICATIONS) + 0.5) * fit_count / _REPLICATIONS
    return table[:, np.argsort(table[_W_ROW])[even_ranks.astype(int)]]
