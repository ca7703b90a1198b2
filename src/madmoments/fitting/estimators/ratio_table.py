"""From a sample's moment ratio to the shape that has that ratio.

To match moments with an estimated shape, one must solve ratio(w) = observed for the shape
coordinate w. Each population ratio is an integral, so the family computes it once on a grid of w.
This module interpolates that grid and inverts it for all samples at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats

_FLAT = 1e-9  # a ratio that moves less than this between two shapes cannot tell them apart
_CLEAR_MOVE = 1e3 * _FLAT  # a move this large is no error of integration
_SPLINE_DEGREE = 5
_NODES_PER_GRID_POINT = 8  # in the finer grid from which `solve` takes its first guess

# The spline's columns. Unlike the spread and the centre themselves, the last two stay finite and
# smooth at the shape where the mean ceases to exist.
_RATIO, _INVERSE_SPREAD, _CENTRE_OVER_SPREAD = range(3)


class RatioTable(NamedTuple):
    """A moment ratio that is monotone in the shape coordinate, with the centre and spread of Z."""

    shape_coordinates: Floats  # a fine grid, in the order of increasing ratio
    ratios: Floats  # the ratio at each point of that grid
    spline: Callable[..., Floats]  # gives the three columns at w, or their derivatives at (w, 1)

    @classmethod
    def of(cls, grid: Floats, centre: Floats, spread: Floats, ratio: Floats) -> "RatioTable | None":
        """Interpolate population values that were computed on an increasing grid of w.

        The table covers the longest stretch over which the ratio is finite and keeps moving. The
        result is None if the ratio both rises and falls, or if that stretch is too short.
        """
        from scipy.interpolate import make_interp_spline

        columns = np.array([ratio, 1 / spread, centre / spread]).T
        is_known = np.all(np.isfinite(columns), axis=1)
        rise = np.diff(np.where(is_known, ratio, np.nan))
        if (rise > _CLEAR_MOVE).any() == (rise < -_CLEAR_MOVE).any():
            return None
        is_moving = rise * np.sign(np.nansum(rise)) > _FLAT
        stretches = np.flatnonzero(np.diff(is_moving, prepend=False, append=False)).reshape(-1, 2)
        first, last = stretches[np.argmax(np.diff(stretches))]
        if last - first <= _SPLINE_DEGREE:
            return None
        used = slice(first, last + 1)
        spline = make_interp_spline(grid[used], columns[used], k=_SPLINE_DEGREE)

        # If the moments cease to exist between two points of the grid, the table is extended to
        # the shape at which that happens, where 1/spread reaches zero.
        ends = [grid[first], grid[last]]
        for end, beyond in enumerate((first - 1, last + 1)):
            if 0 <= beyond < len(grid) and not is_known[beyond]:
                between = np.linspace(ends[end], grid[beyond], 10_000)
                ends[end] = between[spline(between)[:, _INVERSE_SPREAD] > 0][-1]
        nodes = np.linspace(ends[0], ends[1], _NODES_PER_GRID_POINT * len(grid))
        nodes = nodes[np.argsort(spline(nodes)[:, _RATIO])]
        return cls(nodes, spline(nodes)[:, _RATIO], spline)

    @property
    def shape_coordinate_range(self) -> tuple[float, float]:
        """The least and the greatest shape coordinate that the table covers."""
        return self.shape_coordinates.min(), self.shape_coordinates.max()

    def solve(self, ratio: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the shape coordinate that has each ratio, and the centre and spread of Z there.

        Linear interpolation gives a guess, and one step of Newton's method refines it. For a ratio
        beyond the table, the shape coordinate is −∞ or +∞, and the centre and spread are NaN.
        """
        nodes = self.shape_coordinates
        past_greatest_ratio = np.copysign(np.inf, nodes[-1] - nodes[0])
        guess = np.interp(
            ratio, self.ratios, nodes, left=-past_greatest_ratio, right=past_greatest_ratio
        )
        w = np.where(np.isfinite(guess), guess, np.nan)
        w -= (self.spline(w)[:, _RATIO] - ratio) / self.spline(w, 1)[:, _RATIO]
        w = w.clip(*self.shape_coordinate_range)
        columns = self.spline(w)
        centre = columns[:, _CENTRE_OVER_SPREAD] / columns[:, _INVERSE_SPREAD]
        return np.where(np.isinf(guess), guess, w), centre, 1 / columns[:, _INVERSE_SPREAD]
