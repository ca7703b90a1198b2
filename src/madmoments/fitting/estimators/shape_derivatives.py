"""Numerical derivatives of an objective in the shape coordinate w, for Newton's method.

A family with an estimated shape uses these unless it has exact formulas. The derivatives in the
location and the scale come from the family's own formulas in either case.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.objectives import Expansion, Objective, row_sums

if TYPE_CHECKING:
    from madmoments.fitting.families.base.shape_family import ShapeFamily

_FIRST_STEP = 1e-4
_FINER_STEPS = (1e-5, 1e-6, 1e-7)
_LARGEST_STIFFNESS = 1e-6


def expand_by_differences(
    family: ShapeFamily, objective: Objective, z: Floats, shape_coordinate: Floats
) -> Expansion:
    """Expand the objective to second order for each row of standardised data z.

    If an edge of the support lies near a value, the objective changes very fast with w. Such rows
    are done again with finer steps.
    """
    expansion, stiffness = _differences(family, objective, z, shape_coordinate, _FIRST_STEP)
    for step in _FINER_STEPS:
        redo = ~(stiffness < _LARGEST_STIFFNESS) & np.isfinite(expansion.total)
        if not redo.any():
            break
        finer, stiffness[redo] = _differences(
            family, objective, z[redo], shape_coordinate[redo], step
        )
        for term, finer_term in zip(expansion, finer, strict=True):
            term[redo] = finer_term
    return expansion


def _differences(
    family: ShapeFamily, objective: Objective, z: Floats, w: Floats, step: float
) -> tuple[Expansion, Floats]:
    """Return the expansion from a parabola through three shapes, and each row's stiffness.

    The shapes are w, w + step and w − step. If the last is out of range, w + 2·step replaces it.
    The stiffness is the squared relative change that the steps make to the objective's slope at
    the least or the greatest value, whichever is larger.
    """
    other_step = np.where(w - step < family.shape_coordinate_range[0], 2 * step, -step)
    total, slope, bend = objective.total_and_derivatives(family.members_at(w), z)
    next_total, next_slope, _ = objective.total_and_derivatives(family.members_at(w + step), z)
    other_total, other_slope, _ = objective.total_and_derivatives(
        family.members_at(w + other_step), z
    )

    rise = (next_total - total) / step
    other_rise = (other_total - total) / other_step
    curvature = 2 * (rise - other_rise) / (step - other_step)
    slope_change = next_slope - other_slope
    slope_by_w = slope_change / (step - other_step)[:, None]
    stiffness = np.square(slope_change / (1 + np.abs(slope)))[:, [0, -1]].max(axis=1)

    expansion = Expansion(
        total,
        *objective.location_scale_terms(z, slope, bend),
        down_w=-(rise - curvature * step / 2),
        aw=row_sums(slope_by_w),
        tw=row_sums(slope_by_w, z),
        ww=curvature,
    )
    return expansion, stiffness
