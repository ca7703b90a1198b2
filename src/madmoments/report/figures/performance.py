"""The performance figure: measures such as bias and RMSE against the sample size or a parameter.

The figure is a stack of *strips*. A strip shows one measure for one group of estimands, such as the
RMSE of the scales. It has a panel for each facet (see `axis.py`), and its panels share a y axis.
`lines.py` draws each panel.
"""

import math
import re
from collections import defaultdict
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.plots.style import GREY, MAX_PANELS, panel_grid, plain_label
from madmoments.report.figures.axis import default_axis, facet_labels
from madmoments.report.figures.cases import Case, cases_to_show, figure_title
from madmoments.report.figures.lines import finish_y_axis, plot_lines
from madmoments.report.labels import join_with_and, kind_title
from madmoments.study.design import Experiment, View
from madmoments.study.summary.measures import MEASURES

_FEW_PANELS = 6
_MOST_COLUMNS = 5
_PANEL_WIDTHS = {1: 3.6, 2: 3.1, 3: 2.3, 4: 2.0, 5: 1.9}  # inches, by the number of columns
_TITLE_CHARACTERS_PER_INCH = 14
# In a default figure, a panel without any true value shows these measures instead.
_WITHOUT_TRUTH = {"bias": "median", "rmse": "sd", "coverage": "se_ratio"}
_MEASURES_WITHOUT_UNIT = {"coverage", "se_ratio", "efficiency", "variance_efficiency"}


class _Strip(NamedTuple):
    """One measure of one group of estimands."""

    group: str  # the words for the estimands, or "" if all are drawn together
    measure: str
    facets: dict[str, list[Case]]  # the cases of each panel, by the facet's label


def draw(view: View, experiment: Experiment) -> Figure:
    """Draw a panel for each group of estimands, measure and facet, with a line for each method."""
    axis = view.against or default_axis(experiment)
    strips = _strips(view, experiment, axis)
    facet_count = len(strips[0].facets)
    columns = _column_count(strips)
    # Each strip of several facets begins a new row, so its last row may have empty places.
    places = math.ceil(facet_count / columns) * columns if facet_count > 1 else 1
    if places * len(strips) > MAX_PANELS:
        places = facet_count
    count = places * (len(strips) - 1) + facet_count
    width = _PANEL_WIDTHS[columns]
    height = 2.0 if count > columns else 2.4
    title = view.title or experiment.title or figure_title(view, experiment)
    figure, all_axes = panel_grid(title, count, columns, (width, height), view.size)
    title_width = int(figure.get_figwidth() / columns * _TITLE_CHARACTERS_PER_INCH)

    for index, strip in enumerate(strips):
        panels = all_axes[index * places : (index + 1) * places]
        for unused in panels[facet_count:]:
            unused.remove()
        _draw_strip(panels, strip, view, experiment, axis)
        for axes, facet in zip(panels, strip.facets, strict=False):
            # Where each column of panels is one facet, only the top panel names it.
            if index == 0 or facet_count != columns or facet_count == 1:
                heading = facet if facet_count > 1 else strip.group
                axes.set_title(_wrap_title(heading, title_width), loc="left")
            if facet_count == columns and (index + 1) * places < len(all_axes):
                axes.set_xlabel("")
    return figure


def _wrap_title(title: str, width: int) -> str:
    """Wrap a long title, at the commas between its parts and not those within brackets."""
    parts = re.split(r", (?![^(]*\))", title) if len(title) > width else [title]
    return "\n".join(plain_label(part, width) for part in parts)


def _draw_strip(
    panels: list[Axes], strip: _Strip, view: View, experiment: Experiment, axis: str
) -> None:
    """Draw a strip's panels, and name the measure at the start of each row and where it changes."""
    by_measure: dict[str, list[Axes]] = defaultdict(list)
    previous_measure = None
    for axes, cases in zip(panels, strip.facets.values(), strict=False):
        measure = strip.measure
        if not view.measures and all(math.isnan(case.row.truth) for case in cases):
            measure = _WITHOUT_TRUTH.get(measure, measure)
        plot_lines(axes, cases, axis, measure)
        _note_missing_truths(axes, cases, measure)
        by_measure[measure].append(axes)

        place = axes.get_subplotspec()
        if measure != previous_measure or (place and place.is_first_col()):
            label = _axis_title(measure, strip)
            if strip.group and len(strip.facets) > 1:
                label = f"{plain_label(strip.group, width=26)}\n{label}"
            axes.set_ylabel(label)
        else:
            axes.tick_params(labelleft=False)
        previous_measure = measure
    for measure, alike in by_measure.items():
        finish_y_axis(alike, experiment, measure)


def _axis_title(measure: str, strip: _Strip) -> str:
    """Return a measure's title, which says if `n_variance` is divided by the squared mean."""
    title = MEASURES[measure].title
    if measure != "n_variance":
        return title
    forms = {case.row.n_variance_form for cases in strip.facets.values() for case in cases}
    if forms == {"relative"}:
        return f"{title} / mean²"
    if "relative" in forms:  # scales share the strip with other estimands
        return f"{title}\n(divided by mean² for a scale)"
    return title


def _note_missing_truths(axes: Axes, cases: list[Case], measure: str) -> None:
    """Say which methods lack points in a panel because they have no true value there."""
    missing = [
        case.label
        for case in cases
        if math.isnan(case.row.truth) and math.isnan(case.row.value(measure))
    ]
    if missing:
        note = plain_label(f"no true value: {join_with_and(missing)}", width=34)
        axes.text(1, 1, note, transform=axes.transAxes, ha="right", va="top", size=6.5, color=GREY)


def _strips(view: View, experiment: Experiment, axis: str) -> list[_Strip]:
    """Divide the cases into strips, with a group for each kind of estimand if few panels result.

    Otherwise the groups are wider, and a default figure of estimates shows only their RMSE.
    """
    cases = cases_to_show(view, experiment)
    slugs = [scenario.slug for scenario in experiment.scenarios]
    facet_of = dict(zip(slugs, facet_labels(experiment, axis), strict=True))
    facet_count = len(set(facet_of.values()))
    measures = view.measures or _default_measures(experiment, cases)

    groups = _groups_by_kind(view, experiment, cases)
    if len(groups) * len(measures) * facet_count > _FEW_PANELS:
        groups = _wider_groups(groups, measures)
    if len(groups) * len(measures) * facet_count > _FEW_PANELS and not view.measures:
        measures = [measure for measure in measures if measure != "bias"]

    strips = []
    for group, members in groups.items():
        facets: dict[str, list[Case]] = {facet: [] for facet in facet_of.values()}
        for case in members:
            facets[facet_of[case.row.scenario]].append(case)
        strips += [_Strip(group, measure, facets) for measure in measures]
    return strips


def _default_measures(experiment: Experiment, cases: list[Case]) -> list[str]:
    if experiment.test:
        return ["rejection", "size"] if experiment.null_experiments else ["rejection"]
    if any(case.row.intervals for case in cases):
        return ["coverage", "width"]
    return ["bias", "rmse"]


def _groups_by_kind(view: View, experiment: Experiment, cases: list[Case]) -> dict[str, list[Case]]:
    """Group the cases so that like is drawn with like. All tests are alike."""
    if experiment.test:
        return {"": cases}
    by_kind: dict[str, list[Case]] = defaultdict(list)
    for case in cases:
        by_kind[case.quantity.kind].append(case)
    groups: dict[str, list[Case]] = defaultdict(list)
    for kind, members in by_kind.items():
        parameters = {case.quantity.parameter for case in members}
        name = parameters.pop() if len(parameters) == 1 else kind
        groups[view.labels.get(name) or kind_title(experiment, kind)] += members
    return groups


def _wider_groups(groups: dict[str, list[Case]], measures: list[str]) -> dict[str, list[Case]]:
    """Join the groups whose values have the same unit, unless a method would then appear twice."""
    names_by_unit: dict[str, list[str]] = defaultdict(list)
    for name, members in groups.items():
        kind = members[0].quantity.kind
        if _MEASURES_WITHOUT_UNIT.issuperset(measures) or kind.startswith("ratio of order"):
            unit = "none"
        elif kind in ("loc", "scale") or kind.startswith("moment of order"):
            unit = "the data's"
        else:
            unit = f"that of {name}"
        names_by_unit[unit].append(name)

    wider: dict[str, list[Case]] = {}
    for names in names_by_unit.values():
        members = [case for name in names for case in groups[name]]
        quantities = {case.quantity for case in members}
        if len({quantity.method for quantity in quantities}) < len(quantities):
            wider |= {name: groups[name] for name in names}
        else:
            wider["" if len(names) == len(groups) > 1 else join_with_and(names)] = members
    return wider


def _column_count(strips: list[_Strip]) -> int:
    """Choose the number of columns: one for each facet if they fit, or else an even division."""
    facet_count = len(strips[0].facets)
    if facet_count == 1:
        measure_count = len({strip.measure for strip in strips})
        if 1 < measure_count <= _MOST_COLUMNS:  # a row for each group
            return measure_count
        return 2 if len(strips) == 4 else min(len(strips), 3)
    if facet_count <= _MOST_COLUMNS:
        return facet_count
    return min((4, 5, 3), key=lambda columns: -facet_count % columns)  # the fewest empty places
