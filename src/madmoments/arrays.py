"""The array types that annotations use throughout the package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# What a NumPy function that works element by element takes and returns.
FloatOrFloats = float | Floats
