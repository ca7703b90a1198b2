"""The generalised Pareto family, the usual model for values above a threshold `loc`."""

from madmoments.fitting.families.base.box_cox import BoxCoxFamily
from madmoments.fitting.families.expon import ExponentialForm


class GeneralisedPareto(BoxCoxFamily):
    """F(z) = 1 − (1 + ξz)^(−1/ξ) for z ≥ 0. scipy's shape c is ξ."""

    shape_names = ("c",)
    base = ExponentialForm()
    lower_edge = 0.0
    peaks_at_zero = True  # for ξ > −1, which covers the whole search for a maximum likelihood


FAMILY = GeneralisedPareto
