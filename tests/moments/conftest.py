import numpy as np
import pytest
from scipy.signal import lfilter


@pytest.fixture(scope="package")
def time_series():
    """1,000 rows each of AR(1) at 0.5 and of GARCH(0.1, 0.85), with median 0."""
    rng, burn_in = np.random.default_rng(0), 200
    autoregressive = lfilter([1], [1, -0.5], rng.normal(size=(1000, burn_in + 1000)))
    returns, variance = rng.normal(size=(burn_in + 2500, 1000)), 1.0
    for step in returns:
        step *= np.sqrt(variance)
        variance = 0.05 + 0.1 * step**2 + 0.85 * variance
    return {"ar": autoregressive[:, burn_in:], "garch": returns[burn_in:].T.copy()}
