"""The von Mises family is one of angles: on a line, scipy's density repeats for ever."""

from collections.abc import Mapping
from typing import Any

from madmoments.errors import InputError
from madmoments.fitting.families.base.location_scale import LocationScaleFamily


class VonMises(LocationScaleFamily):
    def __init__(self, name: str, fixed: Mapping[str, Any]) -> None:
        raise InputError(
            "vonmises is for angles, and these methods are for a line; use "
            "scipy.stats.vonmises.fit, or vonmises_line for data that do not wrap around"
        )


VonMises.with_given_shapes = FAMILY = VonMises
