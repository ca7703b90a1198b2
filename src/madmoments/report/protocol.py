"""Describe an experiment's design in words, for the report.

The four headings are those under which simulation studies are usually reported: the data, the
estimands, the methods and the measures of performance. The study's aims come from its config.
"""

import math
from dataclasses import replace

from madmoments.output.numbers import format_number
from madmoments.report.labels import join_with_and, method_title, percentage, symbol
from madmoments.report.performance_table import format_replications, measures_to_show
from madmoments.study.design import DataGenerator, Experiment, Study
from madmoments.study.summary.measures import MEASURES
from madmoments.study.summary.record import SummaryRow

_CONTAMINATION_WORDING = {
    "fraction": "In each sample, {amounts} of the points are replaced from {outliers}.",
    "count": "In each sample, the number of points replaced from {outliers} is {amounts}.",
    "probability": (
        "Each point is replaced from {outliers} independently, with a probability of {amounts}."
    ),
}


def protocol(study: Study, experiment: Experiment, rows: list[SummaryRow]) -> dict[str, str]:
    """Return a paragraph under each heading. `rows` are the experiment's summary."""
    return {
        "Data": _describe_data(experiment),
        "Estimands": _describe_estimands(rows),
        "Methods": _describe_methods(experiment),
        "Measures": _describe_measures(study, experiment, rows),
    }


def _describe_data(experiment: Experiment) -> str:
    scenarios = experiment.scenarios
    sizes = join_with_and(str(scenario.n) for scenario in scenarios)
    sources = join_with_and(scenario.source.label for scenario in scenarios)
    sentences = [f"We draw {experiment.replications:,} samples of size {sizes} from {sources}."]
    for by, wording in _CONTAMINATION_WORDING.items():
        alike = [
            each for each in scenarios if each.outliers is not None and each.contaminated_by == by
        ]
        if alike:
            amounts = join_with_and(
                str(each.replaced) if by == "count" else percentage(each.fraction) for each in alike
            )
            outliers = join_with_and(each.contamination for each in alike)
            sentences.append(wording.format(amounts=amounts, outliers=outliers))
    for scenario in scenarios:
        sentences += _explain_generator(scenario.source)
        if isinstance(scenario.outliers, DataGenerator):
            sentences += _explain_generator(scenario.outliers)
    if any(scenario.source.rounding_step for scenario in scenarios):
        sentences.append("Rounding changes the samples, but not the true values.")
    return " ".join(dict.fromkeys(sentences))


def _explain_generator(generator: DataGenerator) -> list[str]:
    """Return sentences that say what a generator's label leaves out."""
    sentences = []
    if generator.user_label:
        sentences.append(f"{generator.label} stands for {replace(generator, user_label='').label}.")
    if generator.data:
        sentences.append("Values from a data file are drawn with replacement.")
    if generator.marginal:
        marginal = generator.marginal.label
        sentences.append(f"Each value of {generator.label} is taken to follow {marginal}.")
    return sentences


def _describe_estimands(rows: list[SummaryRow]) -> str:
    """Name each estimand, with its true value if that is the same in every scenario."""
    truths: dict[str, set[str]] = {}
    for row in rows:
        name = symbol(row.parameter, population=True)
        truths.setdefault(name, set()).add(format_number(row.truth))

    estimands = []
    for name, values in truths.items():
        if len(values) > 1:
            estimands.append(name)
        elif values == {format_number(math.nan)}:
            estimands.append(f"{name} (no true value)")
        else:
            estimands.append(f"{name} = {values.pop()}")
    names = join_with_and(estimands)
    return f"We estimate these values of the distribution without outliers: {names}."


def _describe_methods(experiment: Experiment) -> str:
    estimators = experiment.estimators
    sentences = []
    if estimators.statistics:
        names = join_with_and(map(symbol, estimators.statistics))
        sentences.append(f"We compute the sample {names}, with {estimators.slices} slices.")
    if fits := estimators.fits:
        names = join_with_and(method_title(experiment, method) for method in fits.methods)
        sentences.append(f"We fit the {fits.family} family by {names}.")
    for estimator in estimators.user_estimators:
        plugin = estimator.plugin
        sentences.append(f"{estimator.name} is the function {plugin.function} in {plugin.origin}.")
    if estimators.confidence:
        sentences.append(
            f"The intervals have a confidence level of {percentage(estimators.confidence)}."
        )
    for kind, method in (experiment.baseline or {}).items():
        for_kind = f" for {symbol(kind)}" if kind else ""
        sentences.append(f"The baseline{for_kind} is {method_title(experiment, method)}.")
    if test := experiment.test:
        sentences.append(f"The tests have the level {test.level:g}.")
        if not all(quantity.is_p_value for quantity in estimators.quantities):
            nulls = join_with_and(null.label for null in test.nulls.values())
            sentences.append(
                f"The statistics' alternative is {test.alternative}, with critical values from "
                f"as many independent clean samples of {nulls}."
            )
    return " ".join(sentences)


def _describe_measures(study: Study, experiment: Experiment, rows: list[SummaryRow]) -> str:
    """Define the measures in the experiment's tables, and say what a precise MSE would cost."""
    names: list[str] = []
    for view in study.tables:
        if view.experiment == experiment:
            names += measures_to_show(view, experiment, rows)
    measures = [MEASURES[name] for name in dict.fromkeys(names)]
    definitions = " ".join(f"{measure.title} is the {measure.meaning}." for measure in measures)
    text = f"{definitions} Each measure has its Monte Carlo standard error."

    slowest = max(rows, key=lambda row: row.replications_needed or 0)
    if "mse" in names and slowest.replications_needed:
        text += (
            f" It would take {format_replications(slowest.replications_needed)} replications to "
            f"bring that error to 1% of each MSE; {method_title(experiment, slowest.method)} in "
            f"{slowest.scenario} needs the most."
        )
    return text
