"""The look of every figure: one colour for each moment system, and grids of panels."""

import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.output.atomic import replace_atomically

MAX_PANELS = 32
GREY = "#595959"
# Okabe and Ito's palette, which stays distinct under each kind of colour blindness.
_LOOKS = {
    "mad": ("#0072B2", "s"),
    "medad": ("#D55E00", "o"),
    "l-moment": ("#009E73", "^"),
    "lmoments": ("#009E73", "^"),
    "classical": ("#CC79A7", "D"),
    "mle": ("#000000", "v"),
    "quantile": ("#E69F00", "P"),
    "mgof": ("#56B4E9", "X"),
    "mgof_cvm": ("#999999", "*"),
}
# Tol's, for the rest. The two cycles differ in length, so no pair soon repeats.
_OTHER_COLOURS = ["#332288", "#882255", "#999933", "#44AA99", "#AA4499", "#117733", "#CC6677"]
_OTHER_MARKERS = "ph<>d8"
_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,  # placing titles automatically takes a third of the drawing time
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-4, 5),
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "figure.titlesize": 10,
    "figure.dpi": 180,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


def colour_and_marker(method: str, among: Iterable[str] = METHOD_TITLES) -> dict[str, Any]:
    """The colour and marker of a statistic's system or of a method, unlike those it is among."""
    keys = [
        STATISTIC_TABLE[each].system.lower() if each in STATISTIC_TABLE else each
        for each in (*among, method)
    ]
    if keys[-1] in _LOOKS:
        colour, marker = _LOOKS[keys[-1]]
    else:
        i = [key for key in dict.fromkeys(keys) if key not in _LOOKS].index(keys[-1])
        colour, marker = (cycle[i % len(cycle)] for cycle in (_OTHER_COLOURS, _OTHER_MARKERS))
    return {"color": colour, "marker": marker}


def plain_label(text: str, width: int = 1000) -> str:
    """Text, wrapped, and never taken for mathematics.

    Our own symbols are Unicode too: mathtext would cost a grammar, and more fonts in each PDF.
    """
    lines = textwrap.wrap(text, width, max_lines=4, placeholder=" …")
    return "\n".join(lines).replace("$", r"\$")


@contextmanager
def project_style() -> Iterator[None]:
    """Our settings alone, whatever the user's matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panel_grid(
    title: str, count: int, columns: int, size: tuple[float, float] = (2.5, 2.1)
) -> tuple[Figure, list[Axes]]:
    """A figure with up to MAX_PANELS axes, of `size` inches each."""
    shown = min(count, MAX_PANELS // columns * columns)
    columns = min(columns, shown)
    rows = -(-shown // columns)
    width = max(size[0] * columns, 4.5)
    heading = plain_label(title, int(width * 11))
    if shown < count:
        heading += f"\n(the first {shown} of {count} panels)"
    height = max(size[1] * rows, 2.6) + 0.5 + 0.17 * heading.count("\n")
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(heading)
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[i]) for i in range(shown)]


def fix_margins(figure: Figure, left: float, top: float, bottom: float) -> None:
    """Room around each panel in inches, which spares a large grid the measuring of every label."""
    grid, (width, height) = figure.axes[0].get_gridspec(), figure.get_size_inches()
    assert grid is not None
    heading, legend, right = 0.3 + 0.17 * figure.get_suptitle().count("\n"), 0.3, 0.12
    across, down = width / grid.ncols, (height - heading - legend) / grid.nrows
    figure.set_layout_engine("none")
    for i, axes in enumerate(figure.axes):
        row, column = divmod(i, grid.ncols)
        x, y = column * across + left, height - heading - (row + 1) * down + bottom
        size = (across - left - right) / width, (down - top - bottom) / height
        axes.set_position((x / width, y / height, *size))
        axes.xaxis.set_label_coords(0.5, -(bottom - 0.17) / (size[1] * height))
        axes.yaxis.set_label_coords(-(left - 0.14) / (size[0] * width), 0.5)


def add_legend(figure: Figure) -> None:
    """One legend under the figure, with each label once."""
    entries = {
        str(artist.get_gid()): artist
        for axes in figure.axes
        for artist in axes.get_children()
        if artist.get_gid()
    }
    if entries:
        lengths = [len(label) for label in entries]
        inches = np.cumsum(0.6 + 0.062 * np.sort(lengths)[::-1])
        rows = -(-len(entries) // max(1, int(np.sum(inches < figure.get_figwidth()))))
        figure.legend(
            list(entries.values()),
            [f" {label}" for label in entries],  # a leading underscore would hide the entry
            loc="outside lower center",
            ncols=-(-len(entries) // rows),
        )


def save_figure(figure: Figure, *paths: Path) -> None:
    if engine := figure.get_layout_engine():  # laid out once, or each format would draw it twice
        engine.execute(figure)
        figure.set_layout_engine(None)
    for path in paths:
        kind = path.suffix.lower().removeprefix(".")
        # Without a date or a version, the same figure is the same file.
        metadata = {"png": {"Software": None}, "pdf": {"CreationDate": None}}.get(kind)
        with (
            replace_atomically(path) as temporary,
            _lean_fonts() if kind == "pdf" else nullcontext(),
        ):
            figure.savefig(temporary, format=kind, metadata=metadata)


@contextmanager
def _lean_fonts() -> Iterator[None]:
    """Embeds fonts without their layout tables, which a PDF never reads and are slow to subset.

    matplotlib has no option for it. Should fontTools rename its list, this does nothing.
    """
    dropped = getattr(import_module("fontTools.subset").Options, "_drop_tables_default", [])
    before = list(dropped)
    dropped += ["GPOS", "GSUB", "GDEF", "MATH", "kern"]
    try:
        yield
    finally:
        dropped[:] = before
