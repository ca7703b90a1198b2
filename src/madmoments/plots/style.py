"""The style that every figure shares, whether it shows a study or a user's data.

A figure is made inside `project_style`: `panel_grid` creates its axes, the caller draws on them,
`add_legend` collects the labels, and `save_figure` writes the files. Each system of moments and
each fitting method keeps one colour and marker throughout. All lengths are in inches.
"""

import math
import textwrap
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.output.atomic import replace_atomically

MAX_PANELS = 32
GREY = "#595959"
# The colour and marker of each system of moments and each fitting method. The colours are from
# Okabe and Ito's palette, which stays distinct under each kind of colour blindness.
_FIXED_STYLES = {
    "mad": ("#0072B2", "s"),
    "medad": ("#D55E00", "o"),
    "l-moment": ("#009E73", "^"),
    "lmoments": ("#009E73", "^"),
    "classical": ("#CC79A7", "D"),
    "mle": ("#000000", "v"),
    "quantile": ("#E69F00", "P"),
    "mgof": ("#56B4E9", "X"),
    "mgof_cvm": ("#999999", "*"),
    # The rarer ones take darker colours, most of them Paul Tol's. Markers that are easy to tell
    # apart are few, so some recur, and `distinct_styles` then varies their filling.
    "l-moment, trim 1": ("#332288", "<"),
    "lmoments_t1": ("#332288", "<"),
    "l-moment, trim 2": ("#999933", ">"),
    "lmoments_t2": ("#999933", ">"),
    "l-moment, trim 3": ("#882255", "d"),
    "lmoments_t3": ("#882255", "d"),
    "trimmed mean": ("#117733", "<"),
    "hodges_lehmann": ("#000000", "v"),
    "huber": ("#999933", "*"),
    "medcouple": ("#000000", "v"),
    "qn": ("#332288", "X"),
    "sn": ("#56B4E9", "P"),
    "quartile": ("#E69F00", "p"),
    "octile": ("#56B4E9", "X"),
}
# Everything else takes the next of Paul Tol's colours and the next marker that its figure lacks.
OTHER_COLOURS = ["#332288", "#882255", "#999933", "#44AA99", "#AA4499", "#117733", "#CC6677"]
_OTHER_MARKERS = "dp><*XPvDs^o"
# The lines of one figure that share a marker take these fillings and dashes in turn.
_FILLINGS = ("full", "none", "left", "right", "top", "bottom")
_DASHES = ("-", "--", ":", "-.")
_MARKER_SIZE = 4.5  # points
_LINE_HEIGHT = 0.17  # of a line of a figure's title
_TITLE_CHARACTERS_PER_INCH = 11
_TICK_LABEL_SIZE = 7  # points
_RC_PARAMS: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,  # placing titles automatically takes a third of the drawing time
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-4, 5),
    "xtick.labelsize": _TICK_LABEL_SIZE,
    "ytick.labelsize": _TICK_LABEL_SIZE,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.handlelength": 2.6,  # long enough to show a line's dashes beside its marker
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.3,
    "figure.titlesize": 10,
    "figure.dpi": 180,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}


def colour_and_marker(method: str, among: Iterable[str] = METHOD_TITLES) -> dict[str, Any]:
    """Return the `color` and `marker` keywords for a statistic, a method or any other name.

    A built-in statistic has the style of its system of moments. A name that has no fixed style
    gets one by its position in `among`, the names that share its figure, so that they all differ.
    """
    key = _style_key(method)
    if key in _FIXED_STYLES:
        colour, marker = _FIXED_STYLES[key]
    else:
        keys = dict.fromkeys(_style_key(name) for name in (*among, method))
        position = [each for each in keys if each not in _FIXED_STYLES].index(key)
        taken = [_FIXED_STYLES[each] for each in keys if each in _FIXED_STYLES]
        colour = _next_free(OTHER_COLOURS, [colour for colour, _ in taken], position)
        marker = _next_free(_OTHER_MARKERS, [marker for _, marker in taken], position)
    return {"color": colour, "marker": marker}


def distinct_styles(methods: list[str]) -> list[dict[str, Any]]:
    """Return keywords for each method's line, such that no two lines look alike, even in grey.

    A method keeps its colour and marker. Lines that share a marker, as the statistics of one system
    do, differ in its filling and in their dashes; and when the fillings run out, in its size.
    """
    styles = []
    times_used: Counter[str] = Counter()
    for method in methods:
        style = colour_and_marker(method, methods)
        earlier = times_used[style["marker"]]
        times_used[style["marker"]] += 1
        style["fillstyle"] = _FILLINGS[earlier % len(_FILLINGS)]
        style["ls"] = _DASHES[earlier % len(_DASHES)]
        style["markersize"] = _MARKER_SIZE + 2 * (earlier // len(_FILLINGS))
        style["markeredgewidth"] = 0.8
        styles.append(style)
    return styles


def _style_key(name: str) -> str:
    if name in _FIXED_STYLES or name not in STATISTIC_TABLE:
        return name
    return STATISTIC_TABLE[name].system.lower()


def _next_free(choices: Sequence[str], taken: list[str], position: int) -> str:
    """Return the choice at a position among those that are not taken, going round if need be."""
    free = [choice for choice in choices if choice not in taken] or choices
    return free[position % len(free)]


def plain_label(text: str, width: int = 1000) -> str:
    """Wrap text to at most four lines of `width` characters, and keep it from being read as TeX.

    matplotlib takes text between dollar signs for mathematics, so those signs are escaped. Our own
    symbols pass through as Unicode, which spares the loading of a parser and of more fonts.
    """
    lines = textwrap.wrap(text, width, max_lines=4, placeholder=" …")
    return "\n".join(lines).replace("$", r"\$")


@contextmanager
def project_style() -> Iterator[None]:
    """Apply our matplotlib settings for a while, and ignore those in the user's matplotlibrc."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_RC_PARAMS)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a label may be in any script
        yield


def panel_grid(
    title: str,
    count: int,
    columns: int,
    size: tuple[float, float] = (2.5, 2.1),
    figure_size: tuple[float, float] | None = None,
) -> tuple[Figure, list[Axes]]:
    """Create a figure of `count` panels in rows of `columns`, and return it with their axes.

    `size` is a panel's width and height, unless `figure_size` gives those of the whole figure. A
    figure holds only as many whole rows as fit within MAX_PANELS, so fewer than `count` axes may be
    returned. The title then says so.
    """
    panel_width, panel_height = size
    shown = min(count, MAX_PANELS // columns * columns)
    columns = min(columns, shown)
    rows = math.ceil(shown / columns)
    width = figure_size[0] if figure_size else max(panel_width * columns, 4.5)
    heading = plain_label(title, int(width * _TITLE_CHARACTERS_PER_INCH))
    if shown < count:
        heading += f"\n(the first {shown} of {count} panels)"
    title_and_legend = 0.5
    height = max(panel_height * rows, 2.6) + title_and_legend + _LINE_HEIGHT * heading.count("\n")
    figure = Figure(figsize=figure_size or (width, height), layout="constrained")
    figure.suptitle(heading)
    grid = figure.add_gridspec(rows, columns)
    panels = [figure.add_subplot(grid[i]) for i in range(shown)]
    for axes in panels:
        # Ticks are made when they are first drawn, which may be outside `project_style`.
        axes.tick_params(labelsize=_TICK_LABEL_SIZE)
    return figure, panels


def fix_margins(figure: Figure, left: float, top: float, bottom: float) -> None:
    """Place the panels of a `panel_grid` figure, with the given margins around each.

    This replaces matplotlib's automatic layout, which measures every label and is slow for a large
    grid.
    """
    grid = figure.axes[0].get_gridspec()
    assert grid is not None
    width, height = figure.get_size_inches()
    title_height = 0.3 + _LINE_HEIGHT * figure.get_suptitle().count("\n")
    legend_height = 0.3
    right = 0.12
    cell_width = width / grid.ncols
    cell_height = (height - title_height - legend_height) / grid.nrows
    # matplotlib takes a panel's place as fractions of the figure, and a label's as fractions of
    # the panel. Each axis label lies a little inside the outer edge of its margin.
    width_fraction = (cell_width - left - right) / width
    height_fraction = (cell_height - top - bottom) / height
    xlabel_position = -(bottom - 0.17) / (height_fraction * height)
    ylabel_position = -(left - 0.14) / (width_fraction * width)

    figure.set_layout_engine("none")
    for i, axes in enumerate(figure.axes):
        row, column = divmod(i, grid.ncols)
        x = column * cell_width + left
        y = height - title_height - (row + 1) * cell_height + bottom
        axes.set_position((x / width, y / height, width_fraction, height_fraction))
        axes.xaxis.set_label_coords(0.5, xlabel_position)
        axes.yaxis.set_label_coords(ylabel_position, 0.5)


def add_legend(figure: Figure) -> None:
    """Put one legend under the figure, with an entry for each distinct `gid` of its artists."""
    entries = {}
    for axes in figure.axes:
        for artist in axes.get_children():
            if artist.get_gid():
                entries[str(artist.get_gid())] = artist
    if not entries:
        return
    # An artist without data is a note, such as what the bands are. Notes go after the methods.
    entries = dict(sorted(entries.items(), key=lambda entry: _is_empty(entry[1])))
    # A row takes as many entries as would fit across the figure if they were the longest ones.
    handle_width = 0.6
    character_width = 0.062
    longest_first = np.sort([len(label) for label in entries])[::-1]
    row_widths = np.cumsum(handle_width + character_width * longest_first)
    max_per_row = max(1, int(np.sum(row_widths < figure.get_figwidth())))
    rows = math.ceil(len(entries) / max_per_row)
    figure.legend(
        list(entries.values()),
        [f" {label}" for label in entries],  # a leading underscore would hide the entry
        loc="outside lower center",
        ncols=math.ceil(len(entries) / rows),
    )


def _is_empty(artist: Artist) -> bool:
    if isinstance(artist, Line2D):
        return not np.size(artist.get_xdata())
    return isinstance(artist, PolyCollection) and not artist.get_paths()


def save_figure(figure: Figure, *paths: Path) -> None:
    """Save a figure to each path, in the format that the path's suffix names."""
    # Compute the layout once. Otherwise each format would draw the figure an extra time to do so.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    for path in paths:
        file_format = path.suffix.lower().removeprefix(".")
        # Without a date or a version in it, a PNG or PDF of the same figure has the same bytes.
        metadata = {"png": {"Software": None}, "pdf": {"CreationDate": None}}.get(file_format)
        with replace_atomically(path) as temporary:
            figure.savefig(temporary, format=file_format, metadata=metadata)
