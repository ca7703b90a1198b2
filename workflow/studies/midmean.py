import numpy as np


def midmean(sample: np.ndarray) -> float:
    """The mean of the middle half."""
    cut = len(sample) // 4
    return np.sort(sample)[cut : len(sample) - cut].mean()
