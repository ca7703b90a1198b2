"""Draw a study's figures from its stored summaries and estimates.

Each kind of figure that a config can ask for is the module of that name, with a function
`draw(view, experiment)` that returns a matplotlib figure. The modules `axis`, `cases`, `lines` and
`scales` are not kinds: they hold what several kinds share.

An artist's `gid` is its entry in the one legend that `add_legend` puts under the whole figure.
"""

from importlib import import_module

from matplotlib.figure import Figure

from madmoments.plots.style import add_legend, project_style, save_figure
from madmoments.study.design import View
from madmoments.study.files import FIGURE_FORMATS, figure_file


def draw_figure(view: View) -> Figure:
    """Return a finished figure, with its legend, which the caller may edit further or save."""
    with project_style():
        kind = import_module(f"{__name__}.{view.kind}")
        figure: Figure = kind.draw(view, view.experiment)
        add_legend(figure)
    return figure


def write_figure(view: View) -> None:
    """Draw a figure, and save it in each format."""
    figure = draw_figure(view)
    with project_style():
        save_figure(figure, *(figure_file(view.name, suffix) for suffix in FIGURE_FORMATS))
