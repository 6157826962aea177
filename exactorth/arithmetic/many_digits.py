"""Arrays of gmpy2 floats, and steps that serve those and NumPy's floats alike."""

from collections.abc import Callable

import gmpy2
import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.double_double import DoubleDouble


def elementwise(function: Callable[..., object], values: ArrayLike) -> Array:
    return np.asarray(np.frompyfunc(function, 1, 1)(values))


def square_roots(values: Array) -> Array:
    if values.dtype == object:
        return elementwise(gmpy2.sqrt, values)
    return np.asanyarray(np.sqrt(values))


def signed_roots(signed_squares: Array) -> Array:
    """x as a gmpy2 float, from each exact x |x|."""
    return np.array([gmpy2.sqrt(gmpy2.mpfr(abs(square))) * (-1 if square < 0 else 1) for square in signed_squares])


def normal_cdf(x: Array) -> Array:
    if x.dtype == object:
        return np.asarray(elementwise(gmpy2.erfc, x / -gmpy2.sqrt(2)) / 2)
    return np.asarray(special.ndtr(x))


def rounded_to(precise: Array, dtype: type) -> Array:
    """gmpy2 floats as doubles, long doubles or double-doubles; for `object`, as they are."""
    if dtype is object:
        return precise
    high = precise.astype(float)
    if dtype is np.float64:
        return high
    low = (precise - high).astype(float)
    if dtype is DoubleDouble:
        return DoubleDouble.of(high, low)
    # NumPy converts to a long double by way of a double.
    return np.asarray(high.astype(dtype) + low)
