"""Arrays of gmpy2 floats, and steps that serve those and NumPy's floats alike."""

from collections.abc import Callable

import gmpy2
import numpy as np
from numpy.typing import ArrayLike

from exactorth.arithmetic.aliases import Array


def elementwise(function: Callable[..., object], values: ArrayLike) -> Array:
    return np.asarray(np.frompyfunc(function, 1, 1)(values))


def square_roots(values: Array) -> Array:
    if values.dtype == object:
        return elementwise(gmpy2.sqrt, values)
    return np.asarray(np.sqrt(values))


def rounded_to(precise: Array, dtype: type) -> Array:
    """gmpy2 floats as doubles or long doubles; for `object`, as they are."""
    if dtype is object:
        return precise
    high = precise.astype(float)
    if dtype is np.float64:
        return high
    # NumPy converts to a long double by way of a double.
    return np.asarray(high.astype(dtype) + (precise - high).astype(float))
