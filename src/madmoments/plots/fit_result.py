"""Draws the figure that `Fit.plot` returns, which is that of `madmoments fit --plot`."""

from functools import partial
from io import BytesIO

import numpy as np
from matplotlib.figure import Figure

from madmoments.errors import InputError
from madmoments.fitting.result import Fit
from madmoments.plots.diagram import MAX_PLOTTED_SAMPLES
from madmoments.plots.fits import FittedSample, plot_fits

_SCREEN_DPI = 110


def draw_result(result: Fit, confidence: float) -> Figure:
    """Draw a row of panels for each sample of the result, without saving or showing the figure."""
    sample_count = np.size(result.n)
    if not 1 <= sample_count <= MAX_PLOTTED_SAMPLES:
        raise InputError(
            f"a plot shows up to {MAX_PLOTTED_SAMPLES} samples, not {sample_count:,}; "
            "fit only those that you want to see"
        )
    names = result._sample_names() if np.ndim(result.n) else [""]
    samples = [
        FittedSample(str(name), values, [alone])
        for name, (values, alone) in zip(names, result._separate_samples(), strict=True)
    ]
    figure = plot_fits(None, samples, levels=[], confidence=confidence)
    # A notebook shows matplotlib's figures only once pyplot has drawn one, unless they have this.
    vars(figure)["_repr_png_"] = partial(_as_png, figure)
    return figure


def _as_png(figure: Figure) -> bytes:
    stream = BytesIO()
    figure.savefig(stream, format="png", dpi=_SCREEN_DPI)
    return stream.getvalue()
