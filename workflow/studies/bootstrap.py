import numpy as np

import madmoments as mm


def ratios(sample: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """ψ3 and ψ4, with their standard errors from 200 resamples."""
    resampled = mm.medad_moment(rng.choice(sample, (200, len(sample))), [3, 4], axis=1)
    return mm.medad_moment(sample, [3, 4]), resampled.std(axis=1, ddof=1)
