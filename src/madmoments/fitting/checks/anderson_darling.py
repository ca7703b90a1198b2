"""The Anderson–Darling test of whether a sample comes from any member of a family.

The statistic A² is the Anderson–Darling distance from the sample to its fitted distribution. The
usual tables of A² fail when the parameters come from the same data, so we use a seeded parametric
bootstrap. It draws B samples from the fitted shape and refits each of them in the same way. Then

    p = (1 + the number of simulated A² that are at least as large as the observed A²) / (1 + B).

The test gives `compare` its `p_value`, and `diagnostics` its warning that a family is rejected.
"""

from typing import NamedTuple

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.fitting.checks.goodness import sorted_data
from madmoments.fitting.checks.rounding import infer_rounding
from madmoments.fitting.estimators.methods import applicable_methods, estimate_parameters
from madmoments.fitting.estimators.objectives import anderson_darling
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.intervals.simulation import cached_at_nodes, replicate
from madmoments.fitting.intervals.uncertainty import has_too_few_values
from madmoments.moments.sorted_batch import SortedBatch

_METHODS = ("mle", "mgof")  # the test fits by the first of these that gives a p-value
_REPLICATIONS = 999
_FEWEST_FITS = 100  # among the simulated samples; with fewer there is no p-value
_LARGEST_SIMULATED_N = 200  # A² has all but reached its limiting distribution by then
_NODE_SPACING = 0.05  # in the shape's coordinate w; shapes that round alike share a simulation
_SAME_DISTANCE = 1e-6  # two A² with a smaller relative difference count as equal
_NEGLIGIBLE_DISTANCE = 1e-3  # ties that add less than this to A² are left as they are
_SAME_VALUE = 1e-14  # a value lies on an edge of the support if it is this close, relatively


class FamilyTest(NamedTuple):
    """The outcome of the test. The last axis of each field runs over the samples."""

    parameters: Floats  # of the member of the family that was tested, a row for each
    p_value: Floats  # NaN if the family could not be tested


@np.errstate(all="ignore")
def judge_family(family: Family, batch: SortedBatch, mle: Floats | None = None) -> FamilyTest:
    """Test the family on each sample of the batch.

    The tested member is the maximum likelihood fit, whichever method the user chose. Where that
    gives no p-value, it is the member with the least Anderson–Darling distance. A caller that
    already has the maximum likelihood estimates passes them as `mle`, to save fitting again.
    """
    parameters = np.full((len(family.parameters), batch.size), np.nan)
    p_value = np.full(batch.size, np.nan)
    if has_too_few_values(family, batch.n):
        return FamilyTest(parameters, p_value)
    for method in _METHODS:
        is_pending = np.isnan(p_value)
        if is_pending.any() and method in applicable_methods(family):
            pending = batch.select(is_pending)
            if method == "mle" and mle is not None:
                estimates = mle[:, is_pending]
            else:
                estimates = estimate_parameters(family, method, pending).values
            parameters[:, is_pending] = estimates
            p_value[is_pending] = _p_values(family, method, pending, estimates)
    return FamilyTest(parameters, p_value)


def _p_values(family: Family, method: str, batch: SortedBatch, estimates: Floats) -> Floats:
    """Compare each sample's A² with the simulation at the node nearest to its estimated shape."""
    observed = _adjusted_distance(family, batch, estimates)
    has_distance = ~np.isnan(observed)
    nodes = family.simulation_nodes(estimates, _NODE_SPACING)

    p_value = np.full(batch.size, np.nan)
    for node in np.unique(nodes[has_distance]):
        simulated = _null_distances(family, method, min(batch.n, _LARGEST_SIMULATED_N), node)
        if len(simulated) < _FEWEST_FITS:
            continue
        uses_node = (nodes == node) & has_distance
        # With as many parameters as values, every A² is the same but for rounding errors.
        smaller_count = np.searchsorted(simulated, observed[uses_node] * (1 - _SAME_DISTANCE))
        p_value[uses_node] = (len(simulated) + 1 - smaller_count) / (len(simulated) + 1)
    return p_value


@cached_at_nodes
def _null_distances(family: Family, method: str, n: int, node: float) -> Floats:
    """Simulate A² under the family, and return it sorted, without the samples that have no fit."""
    truth = family.standard_member(node)

    def distance_from_own_fit(batch: SortedBatch) -> Floats:
        estimates = estimate_parameters(family, method, batch, truth[:, 0]).values
        return _adjusted_distance(family, batch, estimates)

    distances = replicate(distance_from_own_fit, family, truth, n, _REPLICATIONS)[:_REPLICATIONS]
    return np.sort(distances[~np.isnan(distances)])


def _adjusted_distance(family: Family, batch: SortedBatch, estimates: Floats) -> Floats:
    """Return each sample's A², with two allowances for what is no fault of the family.

    Tied values are spread over their cell of rounding. And a value that defines an edge of the
    support, as the minimum does for the exponential, would make A² infinite. It is given the tail
    probability 1/(2n) in place of 0.
    """
    x = sorted_data(batch)
    has_fit = ~np.isnan(estimates[0])
    log_cdf, log_sf = np.array(family.logcdf_logsf(x, estimates))
    for row in np.flatnonzero(_ties_matter(batch) & has_fit):
        log_cdf[row], log_sf[row] = _unrounded_log_tails(family, x[row], estimates[:, [row]])

    for log_tail, level, column in ((log_cdf, 0.0, 0), (log_sf, 1.0, -1)):
        edge = family.ppf(level, estimates)[:, 0]
        magnitude = np.abs(x[:, 0]) + np.abs(x[:, column])
        is_on_edge = np.abs(edge - x[:, column]) <= _SAME_VALUE * magnitude
        log_tail[is_on_edge, column] = np.log(0.5 / batch.n)
    return np.where(has_fit, anderson_darling(log_cdf, log_sf), np.nan)


def _ties_matter(batch: SortedBatch) -> Flags:
    """Tell for each sample whether spreading its ties could change A² appreciably.

    Ties in groups of up to k of the n values add about k²/n to A², which is negligible for the
    chance ties of a long sample. A tie at either end always matters, as it may lie on an edge.
    """
    x = batch.rows
    if batch.n < 2:
        return np.zeros(batch.size, bool)
    is_tied_at_end = (x[:, 0] == x[:, 1]) | (x[:, -1] == x[:, -2])
    least_group = max(2, int(np.sqrt(_NEGLIGIBLE_DISTANCE * batch.n)))
    return is_tied_at_end | batch.has_ties(least_group)


def _unrounded_log_tails(family: Family, x: Floats, estimates: Floats) -> Floats:
    """Return rows of log F and log(1 − F) for one sample, with its ties spread evenly.

    A value with the place u in its cell gets F = (1 − u)·F(start) + u·F(end).
    """
    start, end, place = infer_rounding(x)
    # F is costly, so it is computed once for each cell and not for each value.
    opens_cell = np.append(True, np.diff(start) != 0)
    cell = np.cumsum(opens_cell) - 1
    at_cell_start = np.array(family.logcdf_logsf(start[opens_cell], estimates))[:, 0, cell]
    at_cell_end = np.array(family.logcdf_logsf(end[opens_cell], estimates))[:, 0, cell]
    return np.logaddexp(at_cell_start + np.log1p(-place), at_cell_end + np.log(place))
