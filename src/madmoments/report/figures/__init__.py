"""A study's figures. Each kind is a module here with a `draw` function."""

from importlib import import_module

from madmoments.plots.style import add_legend, project_style, save_figure
from madmoments.study.design import View
from madmoments.study.files import FIGURE_FORMATS, figure_file


def write_figure(view: View) -> None:
    with project_style():
        figure = import_module(f"{__name__}.{view.kind}").draw(view, view.experiment)
        add_legend(figure)
        save_figure(figure, *(figure_file(view.name, kind) for kind in FIGURE_FORMATS))
