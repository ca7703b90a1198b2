"""Turn an experiment's estimates into the rows of its summary.

The estimates of each scenario are read once, a chunk at a time, into a `Tally` for each
quantity (one method's estimate of one parameter). Every measure is then computed from the tally.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from madmoments.moments.inputs import keep_freed_memory
from madmoments.study.design import Experiment, Quantity, Scenario
from madmoments.study.results import current_results
from madmoments.study.summary.accumulators import ValueWithError
from madmoments.study.summary.measures import INTERVAL_PARTS, MEASURES
from madmoments.study.summary.nulls import Nulls
from madmoments.study.summary.record import SummaryRow, is_swept_column
from madmoments.study.summary.reliability import (
    Doubt,
    doubts_about_comparison,
    doubts_about_estimates,
    doubts_about_order,
)
from madmoments.study.summary.tally import Tally
from madmoments.study.summary.truth import family_warning, finite_moments, truth, truth_warning

_WANTED_RELATIVE_ERROR = 0.01  # of the MSE, for the column `replications_needed`
_TOLERATED_ROUNDING = 0.2  # a warning is due if rounding moves a fraction by more than this share


class _BaselineColumns(NamedTuple):
    """The baseline's stored estimates that a quantity is compared with; "" if there are none."""

    for_mse: str
    for_variance: str


def compute_summary(experiment: Experiment) -> list[SummaryRow]:
    """Return a row for each scenario and quantity, in the order of `experiment.cases`."""
    keep_freed_memory()
    rows: list[SummaryRow] = []
    with np.errstate(all="ignore"):  # an undefined measure is NaN, and needs no warning
        nulls = Nulls(experiment)
        for scenario in experiment.scenarios:
            rows += _scenario_rows(experiment, scenario, nulls)
    return rows


def _scenario_rows(
    experiment: Experiment, scenario: Scenario, nulls: Nulls
) -> Iterator[SummaryRow]:
    axes = scenario.axes
    swept = {name: axes.get(name, math.nan) for name in experiment.swept if is_swept_column(name)}
    warnings_by_method = current_results().warnings_of(experiment, scenario)

    tallies = _tally_estimates(experiment, scenario, nulls)
    for quantity, tally in tallies.items():
        measures = {name: measure.of(tally) for name, measure in MEASURES.items()}
        successes = tally.moments.count

        # The store counts replications from 0, and the summary counts them from 1.
        first_failure = None
        error = ""
        if tally.first_failure is not None:
            first_failure = tally.first_failure + 1
            reason = current_results().error_of(
                experiment, scenario, quantity.method, tally.first_failure
            )
            error = reason or f"the estimate of {quantity.parameter} is infinite"
        warnings, first_warning, message = warnings_by_method.get(quantity.method, (0, 0, ""))

        doubts = _doubts(experiment, scenario, tallies, quantity)
        reasons = dict.fromkeys(doubt.reason for doubt in doubts if doubt.reason)
        unreliable = []
        for name, (value, _) in measures.items():
            if not math.isnan(value) and any(name in doubt.measures for doubt in doubts):
                unreliable.append(name)

        yield SummaryRow(
            scenario=scenario.slug,
            distribution=scenario.source.label,
            n=scenario.n,
            contamination=scenario.contamination,
            fraction=scenario.fraction,
            replaced=scenario.replaced,
            swept=swept,
            method=quantity.method,
            parameter=quantity.parameter,
            truth=tally.truth,
            measures=measures,
            warning="; ".join(reasons),
            unreliable=" ".join(unreliable),
            n_variance_form="relative" if tally.is_scale else "absolute",
            replications=tally.replications,
            replications_needed=_replications_needed(tally.replications, measures["mse"]),
            intervals=tally.intervals.count,
            missing_intervals=successes - tally.intervals.count if quantity.has_interval else 0,
            failures=tally.replications - successes,
            first_failure=first_failure,
            error=error,
            warnings=warnings,
            first_warning=first_warning + 1 if warnings else None,
            warning_message=message,
        )


def _doubts(
    experiment: Experiment, scenario: Scenario, tallies: dict[Quantity, Tally], quantity: Quantity
) -> list[Doubt]:
    """Return every reason to distrust a quantity's row."""
    tally = tallies[quantity]
    doubts = doubts_about_estimates(tally)
    # A built-in interval may rightly exclude its estimate, as for the edge of a support.
    if any(each.name == quantity.method for each in experiment.estimators.user_estimators):
        doubts += doubts_about_order(tally)

    by_column = {each.column: tallies[each] for each in tallies}
    baseline = _baseline_columns(experiment, tallies, quantity)
    doubts += doubts_about_comparison(
        tally, by_column.get(baseline.for_mse), by_column.get(baseline.for_variance)
    )
    return [
        *doubts,
        Doubt(_rounding_warning(scenario)),
        Doubt(truth_warning(scenario.source, experiment.estimators, quantity)),
        Doubt(family_warning(experiment, scenario.source, quantity)),
    ]


def _rounding_warning(scenario: Scenario) -> str:
    """Return a warning if the replaced points are far from the fraction asked for, or else ""."""
    wanted = scenario.fraction * scenario.n
    if not wanted:
        return ""
    if not scenario.replaced:
        return "the contaminated fraction rounds to no point"
    # Nine places keep a change of exactly a fifth, as from 2.5 points to 3, from seeming larger.
    change = round(abs(scenario.replaced - wanted) / wanted, 9)
    if change <= _TOLERATED_ROUNDING:
        return ""
    return (
        f"the contaminated fraction {scenario.fraction:g} rounds to {scenario.replaced:g} of "
        f"{scenario.n} points, which is {scenario.replaced / scenario.n:.3g}"
    )


def _replications_needed(replications: int, mse: ValueWithError) -> int | None:
    """Return how many replications would bring the MSE's Monte Carlo error to 1% of the MSE.

    The error falls as 1/√B with the number B of replications, so B·(error / wanted error)² are
    needed. The result is None if the MSE is zero or undefined.
    """
    value, error = mse
    wanted_error = np.float64(_WANTED_RELATIVE_ERROR * value)  # so that 0 raises no exception
    needed = replications * (error / wanted_error) ** 2
    return math.ceil(needed) if np.isfinite(needed) else None


def _tally_estimates(
    experiment: Experiment, scenario: Scenario, nulls: Nulls
) -> dict[Quantity, Tally]:
    """Read a scenario's estimates into a tally for each quantity."""
    tallies = {}
    column_names = []
    for quantity in experiment.estimators.quantities:
        tally = Tally(
            truth(scenario.source, experiment.estimators, quantity),
            is_scale=quantity.kind == "scale",
            n=scenario.n,
        )
        tally.finite_moments = finite_moments(scenario.source, experiment.estimators, quantity)
        tally.rejections, tally.null_rejections = nulls.counters(scenario, quantity)
        tallies[quantity] = tally
        column_names += [quantity.column, *_interval_columns(quantity)]
    baselines = {quantity: _baseline_columns(experiment, tallies, quantity) for quantity in tallies}

    for chunk in current_results().read_chunks(experiment, scenario, column_names):
        columns = dict(zip(column_names, chunk, strict=True))
        for quantity, tally in tallies.items():
            estimates = columns[quantity.column]
            baseline = baselines[quantity]
            interval = None
            if quantity.has_interval:
                interval = np.array([columns[name] for name in _interval_columns(quantity)])
            tally.add(estimates, columns.get(baseline.for_mse), interval)
            if baseline.for_variance:
                tally.add_paired_offsets(estimates, columns[baseline.for_variance])
    return tallies


def _interval_columns(quantity: Quantity) -> list[str]:
    if not quantity.has_interval:
        return []
    return [f"{quantity.column}.{part}" for part in INTERVAL_PARTS]


def _baseline_columns(
    experiment: Experiment, tallies: dict[Quantity, Tally], quantity: Quantity
) -> _BaselineColumns:
    """Choose which of the baseline method's estimates a quantity is compared with.

    Both comparisons need the same kind of estimand: a mean of 1 is no rival to an SD of 1. MSEs
    also need the same true value. Variances need the same unit instead. All locations share a
    unit, and so do the relative variances of all scales, but two different shape ratios do not.
    """
    kind = quantity.kind
    method_by_kind = experiment.baseline or {}
    method = method_by_kind.get(kind, method_by_kind.get(""))
    rivals = [each for each in tallies if each.method == method and each.kind == kind]
    rivals.sort(key=lambda each: each.parameter != quantity.parameter)  # the same parameter first

    for_mse = ""
    for_variance = ""
    for rival in rivals:
        same_truth = np.isclose(tallies[rival].truth, tallies[quantity].truth, rtol=1e-9, atol=0)
        same_unit = kind in ("loc", "scale") or rival.parameter == quantity.parameter
        if same_truth and not for_mse:
            for_mse = rival.column
        if same_unit and not for_variance:
            for_variance = rival.column
    return _BaselineColumns(for_mse, for_variance)
