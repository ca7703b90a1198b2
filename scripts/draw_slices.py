"""Draws docs/figures/slices.png, the picture of a density cut into signed slices in docs/idea.md.

Run `python scripts/draw_slices.py`. The edges and signs of the slices are those that the library
itself uses, so the picture cannot disagree with the moments.
"""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from scipy import stats

from madmoments.moments.statistics.slices import Slice, slices
from madmoments.plots.style import GREY, project_style, save_figure

PICTURE = Path(__file__).resolve().parents[1] / "docs/figures/slices.png"
DISTRIBUTION = stats.gamma(4)  # skewed to the right, so that its two halves differ visibly
RIGHT_END = 11.5  # of the horizontal axis
PEAK = DISTRIBUTION.pdf(3)  # the greatest height of the density

# The title and the caption of the panel for each order.
PANELS = {
    2: ("Order 2: spread", "One slice holds everything."),
    3: ("Order 3: skewness", "Right half minus left half."),
    4: ("Order 4: tail weight", "Middle third minus outer thirds."),
}
# The symbol, the dark colour and the light colour of each sign.
SIGN_STYLES = {1: ("+", "#1B6B5F", "#A9DBD0"), -1: ("\N{MINUS SIGN}", "#7B3A78", "#E2C4E0")}


def draw_slice(axes: Axes, piece: Slice) -> None:
    """Shade the area under the density in one slice, and mark it with the slice's sign."""
    symbol, dark, light = SIGN_STYLES[piece.sign]
    left, right = np.minimum(DISTRIBUTION.ppf([piece.low, piece.high]), RIGHT_END)
    x = np.linspace(left, right, 200)
    axes.fill_between(x, DISTRIBUTION.pdf(x), facecolor=light, edgecolor="white", linewidth=1.5)
    centre = (DISTRIBUTION.ppf(piece.middle), 0.2 * PEAK)
    axes.plot(*centre, marker="o", markersize=17, color=dark, markeredgecolor="white", zorder=4)
    axes.annotate(
        symbol, centre, color="white", size=13, weight="bold", ha="center", va="center", zorder=5
    )


def draw_panel(axes: Axes, order: int) -> None:
    """Draw the density with its median, cut into the slices of one order."""
    pieces = slices(order)
    for piece in pieces:
        draw_slice(axes, piece)
    x = np.linspace(0, RIGHT_END, 400)
    axes.plot(x, DISTRIBUTION.pdf(x), color="#222222", linewidth=1.3)

    median = DISTRIBUTION.median()
    axes.vlines(median, 0, 1.08 * PEAK, color="#222222", linewidth=0.8, linestyle=(0, (3, 2)))
    axes.text(median, 1.1 * PEAK, "median M", ha="center", size=9)

    cuts = [Fraction(piece.start, piece.parts) for piece in pieces[1:]]
    axes.set_xticks([DISTRIBUTION.ppf(float(cut)) for cut in cuts], [f"Q({cut})" for cut in cuts])
    axes.tick_params(labelsize=8)
    if len(cuts) == 2:  # these labels would touch, so each leans away from the other
        axes.get_xticklabels()[0].set_horizontalalignment("right")
        axes.get_xticklabels()[1].set_horizontalalignment("left")

    title, caption = PANELS[order]
    axes.set_title(title, size=11, weight="bold", loc="left", pad=18)
    axes.text(0, 1.03, caption, transform=axes.transAxes, color=GREY, size=9)
    axes.set(xlim=(0, RIGHT_END), ylim=(0, 1.27 * PEAK), yticks=[])
    axes.spines["left"].set_visible(False)


def draw(path: Path) -> None:
    """Save the picture, with a panel for each order."""
    with project_style():
        layout = ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.12)
        figure = Figure(figsize=(8.4, 2.9), layout=layout)
        for axes, order in zip(figure.subplots(1, len(PANELS)), PANELS, strict=True):
            draw_panel(axes, order)
        save_figure(figure, path)


if __name__ == "__main__":
    draw(PICTURE)
