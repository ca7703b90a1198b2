"""Choose a figure's x axis, and divide the scenarios into facets.

The axis is something that an experiment sweeps, under the name of its column in the summary: "n",
"fraction", or a parameter such as "distribution.df". It may also be "distribution" or
"contamination", which have a tick for each distribution or for each kind of contamination. The
scenarios that differ only along the axis form a *facet*, and share a panel.
"""

import math
from collections import Counter

from madmoments.report.labels import axis_title, parameter_letter, percentage, with_ordinary_name
from madmoments.study.design import DataGenerator, Experiment, Scenario, short_text

Tick = float | str  # a place on the axis

_AMOUNT_AXES = ("fraction", "contamination.count")
_NO_OUTLIERS = "no outliers"
_FEW_FACETS = 4  # as many as fit side by side on a page
_KINDS_OF_AMOUNT = {
    "fraction": "a fixed fraction of outliers",
    "count": "a fixed number of outliers",
    "probability": "a random number of outliers",
}


def default_axis(experiment: Experiment) -> str:
    """Choose the axis when the config does not say.

    The sample size is chosen if it varies and leaves few facets. Otherwise the choice is the axis
    that leaves the fewest facets, preferring a numeric one on which no facet has only one tick.
    """
    facet_sizes = {}
    for axis in ("n", *experiment.swept):
        ticks = [tick_of(scenario, axis) for scenario in experiment.scenarios]
        sizes = Counter(facet_labels(experiment, axis)).values()
        if min(sizes) > 1 and "–" not in ticks:
            facet_sizes[axis] = len(sizes)
    if facet_sizes.get("n", math.inf) <= _FEW_FACETS:
        return "n"
    if facet_sizes:
        return min(facet_sizes, key=lambda axis: facet_sizes[axis])
    categories = ("distribution", "contamination")
    return min(categories, key=lambda axis: len(set(facet_labels(experiment, axis))))


def tick_of(scenario: Scenario, axis: str) -> Tick:
    """Return a scenario's place on the axis, or a dash if it has no such setting."""
    if axis == "distribution":
        return _generator_words(scenario.source, left_out="")
    if axis == "contamination":
        if not scenario.fraction:
            return _NO_OUTLIERS
        return f"{_amount_words(scenario)} {_outlier_words(scenario, axis)}"
    value = scenario.fraction if axis == "fraction" else scenario.settings.get(axis, "–")
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    return short_text(value)


def axis_label(axis: str, scenarios: list[Scenario]) -> str:
    """Return the words under a panel of these scenarios. A "fraction" may be a probability."""
    contaminated_by = {scenario.contaminated_by for scenario in scenarios if scenario.fraction}
    if axis == "fraction" and contaminated_by == {"probability"}:
        return axis_title("probability")
    if axis in ("distribution", "contamination"):  # the ticks explain themselves
        return ""
    return "sample size n" if axis == "n" else axis_title(axis)


def facet_labels(experiment: Experiment, axis: str) -> list[str]:
    """Return, for each scenario, the words that set it apart other than along the axis."""
    descriptions = [_description(scenario, axis) for scenario in experiment.scenarios]
    varied = [key for key in descriptions[0] if len({each[key] for each in descriptions}) > 1]
    # A scenario without outliers says where they would lie only if another such scenario differs.
    unused_outliers = {each["outliers"] for each in descriptions if each["amount"] == _NO_OUTLIERS}
    labels = []
    for description in descriptions:
        parts = {key: description[key] for key in varied if description[key]}
        if description["amount"] == _NO_OUTLIERS and len(unused_outliers) == 1:
            parts.pop("outliers", None)
        if "outliers" in parts:  # as in "5% outliers at 50"
            parts["amount"] = f"{parts.get('amount', 'outliers')} {parts.pop('outliers')}"
        ordered = [parts[key] for key in description if key in parts]
        labels.append(", ".join(ordered))
    return labels


def _description(scenario: Scenario, axis: str) -> dict[str, str]:
    """Put all that defines a scenario into words, apart from its place on the axis."""
    words = dict.fromkeys(("distribution", "amount", "outliers", "n"), "")
    if axis != "distribution":
        left_out = axis.removeprefix("distribution.") if "." in axis else ""
        words["distribution"] = _generator_words(scenario.source, left_out)
    if axis != "contamination":
        words["outliers"] = _outlier_words(scenario, axis)
        if axis in _AMOUNT_AXES:
            words["amount"] = _KINDS_OF_AMOUNT[scenario.contaminated_by]
        else:
            words["amount"] = _amount_words(scenario)
    if axis != "n":
        words["n"] = f"n = {scenario.n}"
    return words


def _generator_words(generator: DataGenerator, left_out: str) -> str:
    """Name a distribution with its parameters, except the parameter that is on the axis."""
    parameters = generator.shown_parameters
    names = generator.swept_keys if generator.user_label else parameters
    listed = ", ".join(
        f"{parameter_letter(name)}={short_text(parameters[name])}"
        for name in names
        if name != left_out
    )
    name = generator.user_label or with_ordinary_name(generator.shown_name)
    return f"{name}({listed})" if listed else name


def _amount_words(scenario: Scenario) -> str:
    if not scenario.fraction:
        return _NO_OUTLIERS
    if scenario.contaminated_by == "count":
        return "1 outlier" if scenario.replaced == 1 else f"{scenario.replaced} outliers"
    words = f"{percentage(scenario.fraction)} outliers"
    return f"on average {words}" if scenario.contaminated_by == "probability" else words


def _outlier_words(scenario: Scenario, axis: str) -> str:
    if isinstance(scenario.outliers, DataGenerator):
        left_out = axis.removeprefix("contamination.") if "." in axis else ""
        return f"from {_generator_words(scenario.outliers, left_out)}"
    if scenario.outliers is None:
        return ""
    return (
        "at one point" if axis == "contamination.value" else f"at {short_text(scenario.outliers)}"
    )
