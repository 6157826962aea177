"""The shortest decimal of each float in an array, without printing each one."""

from decimal import Decimal

import numpy as np

from exactorth.arithmetic.aliases import Array

_EXACT_POWERS = np.array([float(10**k) for k in range(23)])


def _halves(values: Array) -> tuple[Array, Array]:
    """Veltkamp's split into two parts whose products are exact."""
    spread = values * (2.0**27 + 1)
    high = spread - (spread - values)
    return high, values - high


def _nearest_integer(values: Array, scale: Array) -> tuple[Array, Array]:
    """The integer nearest values * scale and the distance to it, by Dekker's exact product."""
    product = values * scale
    (a, b), (c, d) = _halves(values), _halves(scale)
    rounded = np.rint(product)
    rest = (product - rounded) + (((a * c - product) + a * d + b * c) + b * d)
    carry = np.rint(rest)
    return rounded.astype(np.int64) + carry.astype(np.int64), np.abs(rest - carry)


def shortest_decimals(values: Array) -> tuple[Array, Array]:
    """Integer arrays m and k such that repr(values[i]) means m[i] / 10**k[i]. Values are finite doubles."""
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
        negative, digits, exponent = Decimal(repr(float(values[i]))).as_tuple()
        mantissas[i], places[i] = (-1) ** negative * int("".join(map(str, digits))), -int(exponent)
    for step in (8, 8, 4, 2, 1):
        padded = (mantissas % 10**step == 0) & (mantissas != 0)
        mantissas[padded] //= 10**step
        places[padded] -= step
    return mantissas, places
