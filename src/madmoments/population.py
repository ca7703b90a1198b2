"""Population values, influence functions and asymptotic variances of scipy distributions.

This is the public `madmoments.population`. The functions are defined in `moments/population/`.
"""

from madmoments.moments.population.influence import asymptotic_variance, influence
from madmoments.moments.population.values import mad_moment, medad_moment, statistic

__all__ = ["asymptotic_variance", "influence", "mad_moment", "medad_moment", "statistic"]
