"""Hosking's generalised logistic distribution, a usual model for floods in Britain.

Its quantile function is Q(u) = (1 − ((1 − u)/u)^k)/k, and its L-skewness is −k. The moments below
the order 1/|k| exist. scipy's `genlogistic` is another distribution.
"""

from madmoments.distributions.box_cox import BoxCox
from madmoments.distributions.entry import Entry

ENTRY = Entry("glo", shapes=("k",), formulas=BoxCox("logistic", sign=-1))
