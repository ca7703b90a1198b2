"""An experiment's design in words: data, estimands, methods and measures."""

from pathlib import Path

from madmoments.output.numbers import format_number
from madmoments.report.labels import join_with_and, method_title, symbol
from madmoments.report.tables import measures_of, rounded_up
from madmoments.study.design import Experiment, Study
from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.record import SummaryRow


def protocol(study: Study, experiment: Experiment, rows: list[SummaryRow]) -> dict[str, str]:
    scenarios, estimators = experiment.scenarios, experiment.estimators
    data = (
        f"{experiment.replications:,} samples of size {join_with_and(str(s.n) for s in scenarios)}"
    )
    data += f" from {join_with_and(each.source.label for each in scenarios)}."
    if spoilt := [each for each in scenarios if each.outliers is not None]:
        data += f" In each, {join_with_and(f'{each.fraction * 100:g}%' for each in spoilt)} of the points"
        data += f" are replaced from {join_with_and(each.contamination for each in spoilt)}."

    truths: dict[str, set[str]] = {}
    for row in rows:
        truths.setdefault(symbol(row.parameter, population=True), set()).add(
            format_number(row.truth)
        )
    estimands = join_with_and(_estimand(name, values) for name, values in truths.items())

    methods = []
    if estimators.statistics:
        names = join_with_and(map(symbol, estimators.statistics))
        methods.append(f"The sample {names}, with {estimators.slices} slices.")
    if fits := estimators.fits:
        names = join_with_and(method_title(experiment, method) for method in fits.methods)
        methods.append(f"Fits of the {fits.family} family by {names}.")
    methods += [
        f"{own.name}: the function {own.plugin.function} in {Path(own.plugin.path).name}."
        for own in estimators.own
    ]
    if estimators.confidence:
        methods.append(f"Intervals at {estimators.confidence * 100:g}%.")
    for kind, method in (experiment.baseline or {}).items():
        purpose = f" for {symbol(kind)}" * bool(kind)
        methods.append(f"The baseline{purpose} is {method_title(experiment, method)}.")
    if test := experiment.test:
        methods.append(f"Tests at the level {test.level:g}.")
    if test and not all(each.is_p_value for each in estimators.quantities):
        methods.append(
            f"The statistics' alternative is {test.alternative}, with critical values from as many "
            f"independent clean samples of {join_with_and(each.label for each in test.nulls.values())}."
        )

    tables = [view for view in study.tables if view.experiment == experiment]
    names_used = dict.fromkeys(m for view in tables for m in measures_of(view, experiment, rows))
    measures = "; ".join(f"{MEASURES[name].title}: {MEASURES[name].meaning}" for name in names_used)
    precision = ""
    if "mse" in names_used and (needs := [r for r in rows if r.replications_needed]):
        worst = max(needs, key=lambda row: row.replications_needed or 0)
        precision = (
            f" It would take {rounded_up(worst.replications_needed)} replications to bring that "
            f"to 1% of each MSE; {method_title(experiment, worst.method)} in "
            f"{worst.scenario} needs the most."
        )
    return {
        "Data": data,
        "Estimands": f"Of the clean distribution: {estimands}.",
        "Methods": " ".join(methods),
        "Measures": f"{measures}. Each has its Monte Carlo standard error.{precision}",
    }


def _estimand(name: str, values: set[str]) -> str:
    if len(values) > 1:
        return name
    return f"{name} (no true value)" if values == {"–"} else f"{name} = {min(values)}"
