"""More precision than a double has, from NumPy's own products (Ozaki, Ogita, Oishi and Rump 2012).

An array of numbers no larger than 1 is held as a list of float arrays that add up to it. Slice k is a multiple
of 2^(-23 (k + 1)) and about 2^(-23 k) at most, and the last slice holds the rest. Products of such short
numbers are exact, and so are sums of many of them, in whatever order BLAS adds. Only the last slice is rounded:
two slices hold 76 bits after the binary point, and each further one 23 more. This needs IEEE doubles and nothing else.
"""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.double_double import DoubleDouble, high_and_low

Slices: TypeAlias = list[Array]

_WIDTH = 23
_DOUBLE_BITS = 53
_TABLE_BITS = 12
_FIRST_TABLE_STEP = 1 / 8
MOST_SLICES = 6
"""With more, the last table step of the exponential would not subtract exactly."""
LARGEST_EXPONENT = 500.0
"""exp(-x) is cut off here, so that dividing by it cannot overflow."""


def count_for(bits: int) -> int:
    """How many slices hold this many bits."""
    return 1 + max(1, math.ceil((bits - _DOUBLE_BITS) / _WIDTH))


def bits_in(count: int) -> int:
    return _DOUBLE_BITS + (count - 1) * _WIDTH


def power_of_two_above(values: Array) -> Array:
    """A scale that brings each value below 1 without rounding it."""
    return np.asarray(np.ldexp(1.0, np.frexp(values)[1]))


def _rounded(values: Array, unit: float) -> Array:
    """The nearest multiples of a power of two: adding a large number pushes the lower bits out."""
    large = 1.5 * 2.0**52 * unit
    result = values + large
    result -= large
    return result


def _unit(index: int) -> float:
    return 2.0 ** (-_WIDTH * (index + 1))


def total(parts: Sequence[Array]) -> Array:
    """The sum in doubles."""
    return functools.reduce(np.add, parts)


def sliced(parts: Sequence[Array], count: int) -> Slices:
    """The slices of a sum of any float arrays."""
    slices = []
    for index in range(count - 1):
        heads = [_rounded(part, _unit(index)) for part in parts]
        parts = [part - head for part, head in zip(parts, heads, strict=True)]
        slices.append(total(heads))
    return [*slices, total(parts)]


def parts_of(precise: Array, count: int) -> list[Array]:
    """Float arrays that add up to gmpy2 floats or double-doubles, to the precision of `count` slices."""
    if isinstance(precise, DoubleDouble):
        return list(high_and_low(precise))
    parts = [precise.astype(float)]
    for _ in range(math.ceil((count - 1) * _WIDTH / _DOUBLE_BITS)):
        precise = precise - parts[-1].astype(object)
        parts.append(precise.astype(float))
    return parts


def to_precise(parts: Sequence[Array]) -> Array:
    """The sum as gmpy2 floats."""
    return total([np.array(gmpy2.mpfr(0)), *parts])


def _tails(slices: Slices) -> Slices:
    """Entry k is the sum of the last k + 1 slices."""
    return list(itertools.accumulate(reversed(slices)))


def product(left: Slices, right: Slices, multiply: Callable[[Array, Array], Array] = np.multiply) -> list[Array]:
    """Parts that add up to multiply(left, right), for any kind of product. All but the last are exact."""
    exact = [total([multiply(left[i], right[k - i]) for i in range(k + 1)]) for k in range(len(left) - 1)]
    rest = total([multiply(tail, part) for tail, part in zip(_tails(left), right, strict=True)])
    return [*exact, rest]


def sliced_product(left: Slices, right: Slices, multiply: Callable[[Array, Array], Array] = np.multiply) -> Slices:
    """The slices of a product. Its parts fall in size as slices do, so it is enough to carry from each to the next."""
    carried, *lower = product(left, right, multiply)
    slices = []
    for index, part in enumerate(lower):
        head = _rounded(carried + part, _unit(index))
        carried -= head
        carried += part
        slices.append(head)
    return [*slices, carried]


def quotient(dividend: Slices, divisor: Slices) -> Slices:
    """Long division. The quotient times the divisor restores the dividend to the last bit held, however small it is."""
    tails = _tails(divisor)
    rough_divisor, last = tails[-1], len(divisor) - 1
    remainder, digits = list(dividend), []
    for index in range(last):
        digit = _rounded(total(remainder) / rough_divisor, _unit(index))
        for place in range(index, last):
            remainder[place] = remainder[place] - digit * divisor[place - index]
        remainder[last] = remainder[last] - digit * tails[index]
        digits.append(digit)
    return [*digits, total(remainder) / rough_divisor]


@functools.lru_cache(maxsize=32)
def _exponential_table(step: float, count: int) -> Slices:
    """exp(-n step) for n below 2^12, as the products of two short tables."""
    side = 1 << _TABLE_BITS // 2
    with gmpy2.context(precision=bits_in(count + 1)):
        fine = np.array([[gmpy2.exp(-n * step) for n in range(side)]])
        coarse = np.array([[gmpy2.exp(-n * side * step)] for n in range(side)])
        parts = product(sliced(parts_of(coarse, count), count), sliced(parts_of(fine, count), count))
    return [part.ravel() for part in sliced(parts, count)]


def exp_of_minus(parts: Sequence[Array]) -> Slices:
    """exp(-x) for x ≥ 0, given as a product's parts. Tables take x twelve bits at a time, and a series the rest."""
    count, step = len(parts), _FIRST_TABLE_STEP
    too_large = parts[0] > LARGEST_EXPONENT
    if too_large.any():
        parts = [np.minimum(parts[0], LARGEST_EXPONENT), *(part * ~too_large for part in parts[1:])]
    leading, *lower = parts
    factors: list[Slices] = []
    # The series is summed in doubles from its square term on, so that term must lie within the last slice.
    while not factors or (step * 2**_TABLE_BITS) ** 2 > _unit(count - 2):
        steps = np.floor(total([leading, *lower]) / step).clip(0, 2**_TABLE_BITS - 1)
        leading = leading - steps * step
        places = steps.astype(np.intp)
        factors.append([part.take(places) for part in _exponential_table(step, count)])
        step /= 2**_TABLE_BITS

    small = total([leading, *lower])
    series = sliced([-leading, *(-part for part in lower)], count)
    series[0] += 1
    series[-1] += small * small * (1 / 2 - small * (1 / 6 - small / 24))
    for factor in factors:
        series = sliced_product(factor, series)
    return series
