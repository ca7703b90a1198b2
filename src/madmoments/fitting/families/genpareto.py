"""The generalised Pareto family, of values above a threshold `loc`. scipy's c is the usual ξ."""

from madmoments.fitting.families.base.box_cox import BoxCoxFamily
from madmoments.fitting.families.expon import ExponentialForm


class GeneralisedPareto(BoxCoxFamily):
    shape_names = ("c",)
    base = ExponentialForm()
    lower_edge = 0.0
    peaks_at_zero = True


FAMILY = GeneralisedPareto
