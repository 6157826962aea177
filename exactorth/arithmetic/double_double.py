"""Arrays of numbers held as the sum of two doubles, for about 100 bits (Dekker 1971).

Unlike slices they float, so they suit short formulas whose terms have any size. They need only IEEE doubles.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array

BITS = 100
"""Each operation is right to this many bits of its operands."""
_PAIR = np.dtype([("high", float), ("low", float)])

Pair: TypeAlias = tuple[Array, Array]


def _halves(values: Array) -> Pair:
    """Veltkamp's split into two parts whose products are exact."""
    spread = values * (2.0**27 + 1)
    high = spread - (spread - values)
    return high, values - high


def product_and_error(left: Array, right: Array) -> Pair:
    """The rounded product, and what rounding left out."""
    rounded = left * right
    (a, b), (c, d) = _halves(left), _halves(right)
    return rounded, ((a * c - rounded) + a * d + b * c) + b * d


def _sum_and_error(left: Array, right: Array) -> Pair:
    """The rounded sum, and what rounding left out."""
    rounded = left + right
    from_right = rounded - left
    return rounded, (left - (rounded - from_right)) + (right - from_right)


def _add(x: Pair, y: Pair) -> Pair:
    high, error = _sum_and_error(x[0], y[0])
    return high, error + (x[1] + y[1])


def _negative(x: Pair) -> Pair:
    return -x[0], -x[1]


def _subtract(x: Pair, y: Pair) -> Pair:
    return _add(x, _negative(y))


def _multiply(x: Pair, y: Pair) -> Pair:
    high, error = product_and_error(x[0], y[0])
    return high, error + (x[0] * y[1] + x[1] * y[0])


def _divide(x: Pair, y: Pair) -> Pair:
    guess = x[0] / y[0]
    restored = product_and_error(guess, y[0])
    remainder = (x[0] - restored[0]) - restored[1] + x[1] - guess * y[1]
    return guess, remainder / y[0]


def _root(x: Pair) -> Pair:
    """One step of Newton's method, for positive numbers."""
    guess = np.sqrt(x[0])
    restored = product_and_error(guess, guess)
    remainder = (x[0] - restored[0]) - restored[1] + x[1]
    return guess, remainder / (2 * guess)


_OPERATIONS: dict[np.ufunc, Callable[..., Pair]] = {
    np.add: _add,
    np.negative: _negative,
    np.subtract: _subtract,
    np.multiply: _multiply,
    np.divide: _divide,
    np.sqrt: _root,
}


class DoubleDouble(np.ndarray):
    """An array that is indexed and joined as any other, and has +, -, *, / and `np.sqrt`."""

    __array_priority__ = 1.0  # So that np.concatenate keeps the class.

    @classmethod
    def of(cls, high: Array, low: Array) -> "DoubleDouble":
        """The sums high + low."""
        pairs = np.empty(high.shape, _PAIR)
        pairs["high"], pairs["low"] = _sum_and_error(high, low)
        return pairs.view(cls)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Array, **options: object) -> "DoubleDouble":
        if ufunc not in _OPERATIONS or method != "__call__" or options:
            raise TypeError(f"double-doubles lack this form of {ufunc.__name__}")
        return self.of(*_OPERATIONS[ufunc](*map(high_and_low, inputs)))


def high_and_low(values: Array) -> Pair:
    """The two parts of double-doubles, or of plain numbers."""
    plain = np.asarray(values)
    if isinstance(values, DoubleDouble):
        return plain["high"], plain["low"]
    return plain.astype(float), np.zeros(plain.shape)
