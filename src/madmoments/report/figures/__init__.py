"""Draw a study's figures from its stored summaries and estimates.

Each kind of figure that a config can ask for is the module of that name, with a function
`draw(view, experiment)` that returns a matplotlib figure. The modules `cases` and `lines` are not
kinds: they hold what several kinds share.

An artist's `gid` is its entry in the one legend that `add_legend` puts under the whole figure.
"""

from importlib import import_module

from madmoments.plots.style import add_legend, project_style, save_figure
from madmoments.study.design import View
from madmoments.study.files import FIGURE_FORMATS, figure_file


def write_figure(view: View) -> None:
    """Draw a figure, and save it in each format."""
    with project_style():
        kind = import_module(f"{__name__}.{view.kind}")
        figure = kind.draw(view, view.experiment)
        add_legend(figure)
        save_figure(figure, *(figure_file(view.name, suffix) for suffix in FIGURE_FORMATS))
