"""The uniform family, whose likelihood peaks where its support just holds the data."""

from madmoments.fitting.families.base.location_scale import LocationScaleFamily
from madmoments.fitting.families.base.standard_form import Pair
from madmoments.moments.sorted_batch import SortedBatch


class Uniform(LocationScaleFamily):
    """The support runs from `loc` to `loc + scale`."""

    def exact_mle(self, batch: SortedBatch) -> Pair:
        """Return the least value and the range."""
        return batch.rows[:, 0] + batch.offset, batch.rows[:, -1] - batch.rows[:, 0]


FAMILY = Uniform
