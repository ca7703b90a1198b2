"""Tests all the biases of Table 2 together, and all its MSEs together.

Every cell can be within its own limit while the table as a whole is too far from the truth. The
statistic here is the sum of z² over one measure's distinct cells. It is not a χ², because the
estimators share their samples, so that their cells are correlated. Its distribution is found from
"chance tables": normal draws about our values, with the cells' standard errors and correlations,
and rounded as the paper rounds.

The correlations and the draws have a seed of their own, so the run's seed cannot change a verdict.
"""

from functools import cache, partial

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.evidence import Evidence, draw_samples
from madmoments.audit.paper import Statement, Table2
from madmoments.audit.table2_cells import (
    BEYOND_CHANCE,
    LEVEL,
    MEASURE_TITLES,
    PrintedCell,
    SimulatedMeasure,
    distinct_cells,
    our_value,
    z_of_cell,
)
from madmoments.audit.verdicts import Outcome, Rule, exceeds, judge
from madmoments.fitting.fit import fit
from madmoments.report.findings import Claim
from madmoments.study.design import DataGenerator, Scenario
from madmoments.study.verify.comparison import error_of_difference

_SEED = 0  # the long run's, so the correlations come from its first samples
_CORRELATION_REPLICATIONS = 4000
_CHANCE_TABLES = 100_000
_SMALLEST_STATED_P = 0.001  # below this, too few chance tables are as extreme to give digits
_TRUTH = {"loc": 0, "scale": 1}
_PLURALS = {"bias": "biases", "mse": "MSEs"}


@cache
def _estimates(method: str, n: int) -> dict[str, Floats]:
    """Fit standard Cauchy samples of size n, which are the same for every method."""
    scenario = Scenario(_SEED, DataGenerator("cauchy", {}), n)
    samples = draw_samples(scenario, _CORRELATION_REPLICATIONS)
    fitted = fit(samples, "cauchy", method, axis=1)
    return {parameter: np.asarray(fitted.params[parameter]) for parameter in _TRUTH}


def correlations(cells: list[PrintedCell]) -> Floats:
    """Return the correlation matrix of the cells' Monte Carlo errors.

    A bias is a mean of errors and an MSE is a mean of squared errors, so two cells are correlated
    as those terms are. Cells of different sample sizes share no samples, and are independent.
    """
    terms = []
    for cell in cells:
        errors = _estimates(cell.method, cell.n)[cell.parameter] - _TRUTH[cell.parameter]
        terms.append(errors if cell.measure == "bias" else errors**2)
    sizes = [cell.n for cell in cells]
    return np.where(np.equal.outer(sizes, sizes), np.corrcoef(terms), 0)


def chance_sums(table: Table2, ours: dict[PrintedCell, SimulatedMeasure]) -> Floats:
    """Return the sum of z² of each chance table, given our value for each cell."""
    draws = np.random.default_rng(_SEED).multivariate_normal(
        np.zeros(len(ours)), correlations(list(ours)), size=_CHANCE_TABLES, method="eigh"
    )
    sums = np.zeros(_CHANCE_TABLES)
    for (cell, measure), draw in zip(ours.items(), draws.T, strict=True):
        papers_error = measure.error_at(table.replications)
        simulated = measure.value + np.hypot(measure.error, papers_error) * draw
        printed = np.round(simulated / cell.step) * cell.step
        z_per_unit = 1 / error_of_difference(measure.error, papers_error, cell.step)
        sums += ((printed - measure.value) * z_per_unit) ** 2
    return sums


def _check_together(evidence: Evidence, measure: str) -> Outcome:
    """Check that chance gives so large a sum of z² in more than 5% of tables."""
    table = evidence.paper.table2
    cells = [cell for cell in distinct_cells(table).values() if cell.measure == measure]
    ours = {cell: our_value(evidence, cell) for cell in cells}
    z = np.array([z_of_cell(table, cell, ours[cell]) for cell in cells])
    observed = np.sum(z**2)

    by_chance = chance_sums(table, ours)
    p = np.mean(by_chance >= observed)
    error_of_p = np.sqrt(p * (1 - p) / _CHANCE_TABLES)
    stated_p = f"p < {_SMALLEST_STATED_P}" if p < _SMALLEST_STATED_P else f"p = {p:.2g}"

    numbers = f"{len(cells)} distinct {_PLURALS[measure]}"
    correction = (
        f"Taken together, the {numbers} of Table 2 are further from our values than the "
        f"simulation error of {table.replications:,} replications allows ({stated_p}), and "
        f"{np.sum(z < 0)} of them are too low. "
    )
    if measure == "mse":  # a bias can be zero, so it has no relative error
        largest = max(abs(float(cell.text) / ours[cell].value - 1) for cell in cells)
        correction += f"The largest difference is {largest:.1%} of our value. "
    return Outcome(
        cases={measure: exceeds((p, error_of_p), LEVEL) if np.isfinite(observed) else None},
        description=f"The squared distances of the {numbers} from our values, in standard errors, "
        f"sum to {observed:.0f} ({stated_p}). Chance exceeds "
        f"{np.quantile(by_chance, 1 - LEVEL):.0f} in {LEVEL:.0%} of tables.",
        computed=observed,
        quantity="sum of squared distances from our values, in standard errors",
        correction=correction + "The cause is not known, so the simulation should be run again.",
    )


def joint_claims(evidence: Evidence) -> list[Claim]:
    """Judge the biases as a whole, and then the MSEs as a whole."""
    replications = evidence.paper.table2.replications
    holds_if = (
        f"In over {LEVEL:.0%} of tables, chance gives as large a sum of squared distances from our "
        "values, in standard errors. The test allows for the cells' correlations and rounding."
    )
    claims = []
    for measure in MEASURE_TITLES:
        statement = Statement(
            question="Numbers",
            where=f"Table 2, all {_PLURALS[measure]}",
            claim=f"The {_PLURALS[measure]} of Table 2, taken together, are what "
            f"{replications:,} replications give.",
            printed=f"{replications:,} replications",
            severity=BEYOND_CHANCE,
        )
        by_rule = Rule(partial(_check_together, measure=measure), holds_if)
        claims.append(judge(evidence, f"table2-joint-{measure}", statement, by_rule))
    return claims
