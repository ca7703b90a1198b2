"""Find the measures of a summary's row that should not be taken at face value, and say why.

A mean over the replications can rest on a handful of them. Its Monte Carlo error then rests on the
same handful, so the error gives no sign of the trouble. An efficiency can mislead in another way,
because it leaves out every replication in which either method failed.
"""

from typing import NamedTuple

from madmoments.study.summary.tally import Tally

_LEAST_REPLICATIONS = 100  # in a shorter run, a few terms can dominate a sum by chance
_MOST_OF_A_SUM = 0.5  # a few terms dominate a sum if their share of it is larger than this
# Distances are less uneven than their squares. Among 1,000 Cauchy values, the largest five make up
# about a third of the distances from the median. So a mean is judged by this lower share, but only
# if the squares are dominated too.
_MOST_OF_THE_DISTANCES = 0.25
_TOLERATED_UNPAIRED = 0.01  # the share of replications that an efficiency may leave out unmarked

_FROM_MSE = ("mse", "rmse", "relative_rmse", "efficiency")
_FROM_VARIANCE = ("sd", "n_variance", "variance_efficiency", "se_ratio")
_FROM_MEAN = ("mean", "bias", "relative_bias", "mean_abs_error")


class Doubt(NamedTuple):
    """One reason to distrust a row."""

    reason: str  # for the column `warning`; it is "" if another doubt already gives the reason
    measures: tuple[str, ...] = ()  # the measures that it concerns


def doubts_about_estimates(tally: Tally) -> list[Doubt]:
    """Return the doubts that a method's own estimates and intervals raise."""
    doubts = _heavy_tail_doubts(tally)
    if tally.intervals.count >= _LEAST_REPLICATIONS:
        for largest, total, measure in (
            (tally.largest_widths, "the intervals' width", "width"),
            (tally.largest_squared_ses, "the squared standard errors", "se_ratio"),
        ):
            if largest.share > _MOST_OF_A_SUM:
                doubts.append(Doubt(largest.describe(total), (measure,)))

    if not tally.rejections:
        return doubts
    # A test is judged by its rejections, which no extreme value can dominate.
    doubts = [Doubt("", doubt.measures) for doubt in doubts]
    if not tally.rejections.has_critical_values:
        reason = "a critical value needs about 6 null estimates beyond it, so add replications"
        doubts.append(Doubt(reason, ("rejection", "size")))
    return doubts


def _heavy_tail_doubts(tally: Tally) -> list[Doubt]:
    """Return the doubts about the MSE, variance and mean. They have one cause, and one reason."""
    reasons = []
    measures: list[str] = []
    if tally.moments.count >= _LEAST_REPLICATIONS:
        if tally.largest_squared_errors.share > _MOST_OF_A_SUM:
            reasons.append(tally.largest_squared_errors.describe("the MSE"))
            measures += _FROM_MSE
        if tally.largest_squared_offsets.share > _MOST_OF_A_SUM:
            reasons.append(tally.largest_squared_offsets.describe("the variance"))
            measures += _FROM_VARIANCE
            if tally.largest_distances.share > _MOST_OF_THE_DISTANCES:
                measures += _FROM_MEAN
    if tally.finite_moments < 2:
        reasons.append("the estimator's variance is infinite, so its SD and MSE do not settle")
        measures += [*_FROM_MSE, *_FROM_VARIANCE]
    if tally.finite_moments < 1:
        measures += _FROM_MEAN
    return [Doubt(reasons[0], tuple(measures))] if reasons else []


def doubts_about_comparison(
    tally: Tally, mse_baseline: Tally | None, variance_baseline: Tally | None
) -> list[Doubt]:
    """Return the doubts about a method's two efficiencies, given the baseline's tally for each."""
    doubts = []
    for measure, baseline, pairs in (
        ("efficiency", mse_baseline, tally.paired_errors.count),
        ("variance_efficiency", variance_baseline, tally.paired_offsets.count),
    ):
        if baseline is None or baseline is tally or not pairs:
            continue
        if any(measure in doubt.measures for doubt in _heavy_tail_doubts(baseline)):
            doubts.append(Doubt("", (measure,)))  # the baseline's own row gives the reason
        if tally.replications - pairs > _TOLERATED_UNPAIRED * tally.replications:
            reason = (
                f"the efficiencies use only the {pairs:,} of {tally.replications:,} replications "
                "in which both this method and the baseline succeeded"
            )
            doubts.append(Doubt(reason, (measure,)))
    return doubts


def doubts_about_order(tally: Tally) -> list[Doubt]:
    """Return a doubt if a user's function seems to return an estimate and its limits out of order.

    A sound interval can exclude its estimate now and then, as a bootstrap's does. Values that come
    in the wrong order do so every time.
    """
    if 2 * tally.outside_own_interval <= tally.intervals.count:
        return []
    reason = (
        f"{tally.outside_own_interval:,} of {tally.intervals.count:,} estimates lie outside their "
        "own interval, so check that the function returns the estimate first, and then its "
        "standard error or its lower and upper limits"
    )
    return [Doubt(reason, ("coverage", "width", "se_ratio"))]
