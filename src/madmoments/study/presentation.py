"""Gives the results of `simulate` and `load_study` the report's figures and warnings.

This is the one module in `study` that imports `report`. It does so late, because matplotlib is slow
to import.
"""

from functools import partial
from io import BytesIO
from typing import TYPE_CHECKING

from madmoments.study.design import Experiment, View
from madmoments.study.results import ResultsSource, reading_from
from madmoments.study.summary.record import SummaryRow

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCREEN_DPI = 110


def plot_view(view: View, source: ResultsSource) -> "Figure":
    """Draw a figure from the results in `source`, without saving or showing it."""
    from madmoments.report.figures import draw_figure

    with reading_from(source):
        figure = draw_figure(view)
    # A notebook shows matplotlib's figures only once pyplot has drawn one, unless they have this.
    vars(figure)["_repr_png_"] = partial(_as_png, figure)
    return figure


def _as_png(figure: "Figure") -> bytes:
    stream = BytesIO()
    figure.savefig(stream, format="png", dpi=_SCREEN_DPI)
    return stream.getvalue()


def problems_of(experiment: Experiment, rows: list[SummaryRow]) -> list[str]:
    """Return the warnings that a run would print, without the commands that need a config file."""
    from madmoments.report.problems import describe_problems

    return describe_problems(experiment, rows, config=None)
