import numpy as np
import pytest


@pytest.fixture
def losses():
    return np.random.default_rng(0).lognormal(0, 1, 400)
