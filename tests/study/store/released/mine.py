import numpy as np


def humps(rng, size):
    return rng.normal(size=size) + rng.choice([-2, 2], size)


def jittered(x, rng):
    with open("calls", "a") as calls:  # noqa: PTH123
        calls.write(".")
    if x[0] > 3:
        raise ValueError("too large")
    return np.median(x) + rng.normal(scale=0.01)
