"""The shortest decimal of each float in an array, without printing each one."""

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import decimal_parts
from exactorth.arithmetic.double_double import product_and_error

_EXACT_POWERS = np.array([float(10**k) for k in range(23)])
_WORTH_ARRAYS = 200
"""Fewer floats are printed sooner than the steps on arrays are set up."""


def _nearest_integer(values: Array, scale: Array) -> tuple[Array, Array]:
    """The integer nearest values * scale, and the distance to it."""
    product, error = product_and_error(values, scale)
    rounded = np.rint(product)
    rest = (product - rounded) + error
    carry = np.rint(rest)
    return rounded.astype(np.int64) + carry.astype(np.int64), np.abs(rest - carry)


def _by_printing(value: float) -> tuple[int, int]:
    """The mantissa and the places of one float."""
    parts = decimal_parts(repr(value).removesuffix(".0"))
    assert parts is not None
    mantissa, power = parts
    return mantissa, -power


def shortest_decimals(values: Array) -> tuple[Array, Array]:
    """Integer arrays m and k such that repr(values[i]) means m[i] / 10**k[i]. Values are finite doubles."""
    if 0 < len(values) < _WORTH_ARRAYS:
        mantissas, places = np.array([_by_printing(value) for value in values.tolist()], np.int64).T
        return mantissas, places

    mantissas = np.zeros(len(values), np.int64)
    places = np.zeros(len(values), np.int64)
    size = np.abs(values)
    settled = size == 0
    waiting = np.flatnonzero((size >= 1e-5) & (size < 1e14))
    # Starting at 14 digits leaves room for a logarithm that is off by one.
    tried = 13 - np.floor(np.log10(size[waiting])).astype(np.int64)
    while len(waiting):
        scale = _EXACT_POWERS[np.clip(tried, 0, 22)]
        integers, distance = _nearest_integer(values[waiting], scale)
        reach = np.spacing(size[waiting]) * scale / 2
        # A power of two has a nearer neighbour below; that, and near ties, are left to repr.
        lopsided = (np.frexp(size[waiting])[0] == 0.5) & (distance > 0)
        close_call = (np.abs(distance / reach - 1) < 1e-9) | (distance > 0.5 - 1e-9)
        doubtful = lopsided | close_call | (tried < 0) | (tried > 22)
        found = (distance < reach) & ~doubtful
        done = waiting[found]
        mantissas[done], places[done], settled[done] = integers[found], tried[found], True
        waiting, tried = waiting[~found & ~doubtful], tried[~found & ~doubtful] + 1
    for i in np.flatnonzero(~settled):
        mantissas[i], places[i] = _by_printing(float(values[i]))
    for step in (8, 8, 4, 2, 1):
        padded = (mantissas % 10**step == 0) & (mantissas != 0)
        mantissas[padded] //= 10**step
        places[padded] -= step
    return mantissas, places
