"""The von Mises family is refused, because it describes angles.

On a line, scipy's density repeats for ever, so the methods here would give meaningless fits.
"""

from collections.abc import Mapping

from madmoments.errors import InputError
from madmoments.fitting.families.base.location_scale import LocationScaleFamily


class VonMises(LocationScaleFamily):
    """A family that raises an `InputError` as soon as it is asked for."""

    def __init__(self, name: str, fixed: Mapping[str, float]) -> None:
        raise InputError(
            "vonmises is for angles, and these methods are for a line; use "
            "scipy.stats.vonmises.fit, or vonmises_line for data that do not wrap around"
        )


VonMises.with_given_shapes = VonMises  # giving the shape does not avoid the refusal
FAMILY = VonMises
