"""Choose the scales of a panel's axes: linear, logarithmic, or linear only near zero."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from madmoments.arrays import Floats
from madmoments.output.numbers import format_number

_WIDE_RANGE = 10  # values that differ by more than this factor get a logarithmic y axis
_WILD = 30  # a value is wild if it is this many times the typical size
_WIDEST_RANGE = 1e6  # a y axis that spanned a greater factor would flatten every line
_FEW_DECADES = 300  # within this factor, the powers of ten alone would be too few ticks
_PADDING = 1.5  # the factor by which a logarithmic axis reaches beyond the values
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def scale_x_axis(axes: Axes, ticks: list[float]) -> None:
    """Make the axis logarithmic if the swept values span a wide range, and mark a few of them."""
    ordered = sorted(ticks)
    least = ordered[0]
    greatest = ordered[-1]
    most_marked = 5
    if least > 0 and greatest >= 4 * least:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
        if greatest < _FEW_DECADES * least:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    elif least == 0 and len(ordered) > 1 and greatest >= 20 * ordered[1]:
        # Zero has no logarithm, so the axis is linear up to the next value.
        axes.set_xscale("symlog", linthresh=ordered[1], linscale=0.3)
        most_marked = 7
    if len(ticks) <= most_marked:
        axes.set_xticks(ticks)
    if len(ticks) <= most_marked or axes.get_xscale() != "linear":
        axes.xaxis.set_major_formatter(lambda value, _: _tick_text(value))


def scale_y_axis(axes: Axes, values: Floats, *, has_sign: bool) -> None:
    """Choose a scale for the finite values. A value that is far from the rest may be left off.

    A measure such as the bias `has_sign`, and so keeps zero on its axis.
    """
    if not len(values):
        return
    least = values.min()
    greatest = values.max()
    typical_size = np.median(np.abs(values))
    if least > 0 and greatest > _WIDE_RANGE * least and not has_sign:
        least, greatest = _densest_range(values)
        axes.set_yscale("log")
        axes.set_ylim(least / _PADDING, greatest * _PADDING)
        axes.yaxis.set_minor_locator(NullLocator())
        if greatest < _FEW_DECADES * least:
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    elif typical_size > 0 and np.abs(values).max() > _WILD * typical_size:
        # A few wild values must not flatten the rest, so the axis is linear only near zero.
        linear_up_to = 10 ** np.ceil(np.log10(typical_size))
        # The axis has two sides, which share the widest range between them.
        shown = values[np.abs(values) <= linear_up_to * math.sqrt(_WIDEST_RANGE)]
        axes.set_yscale("symlog", linthresh=linear_up_to)
        axes.set_ylim(
            min(shown.min() * _PADDING, -linear_up_to / 4),
            max(shown.max() * _PADDING, linear_up_to / 4),
        )
    else:
        axes.yaxis.set_major_locator(MaxNLocator(nbins=5, steps=[1, 2, 5, 10]))
        return
    axes.yaxis.set_major_formatter(lambda value, _: _tick_text(value))


def _densest_range(values: Floats) -> tuple[float, float]:
    """Return the ends of the largest group of positive values that spans at most _WIDEST_RANGE."""
    ordered = np.sort(values)
    ends = np.searchsorted(ordered / _WIDEST_RANGE, ordered, side="right")
    start = np.argmax(ends - np.arange(len(ordered)))
    return ordered[start], ordered[ends[start] - 1]


def _tick_text(value: float) -> str:
    """Write a tick's number, with a very large or very small power of ten as a power.

    >>> [_tick_text(value) for value in (0, 0.01, 250, 1e6, -1e-5)]
    ['0', '0.01', '250', '10⁶', '−10⁻⁵']
    """
    exponent = round(math.log10(abs(value))) if value else 0
    if abs(exponent) < 4 or not math.isclose(abs(value), 10.0**exponent):
        return format_number(value)
    sign = "−" if value < 0 else ""
    return f"{sign}10{str(exponent).translate(_SUPERSCRIPTS)}"
