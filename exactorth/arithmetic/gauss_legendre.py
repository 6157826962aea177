"""Gauss-Legendre nodes in many digits, and one sum that estimates its error without further evaluations."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import gmpy2
import numpy as np
from mpmath import MPContext, mpf

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.many_digits import elementwise
from exactorth.arithmetic.precision import to_mpf

_BITS_PER_NODE = 4
_GUARD_BITS = 32
_BITS_OF_A_GUESS = 40


class _Node(NamedTuple):
    """A root x of the Legendre polynomial P_n, with P_(n-1)(x) and P_(n-2)(x)."""

    root: mpf
    last: mpf
    last_but_one: mpf


class Estimate(NamedTuple):
    value: mpf
    error: mpf


class Roots(NamedTuple):
    """The roots x of P_n as gmpy2 floats, with the rows P_0(x) to P_n(x), and the slopes of P_n."""

    x: Array
    table: Array
    slope: Array


def legendre_table(x: Array, degree: int) -> Array:
    table = [x * 0 + 1, x]
    for k in range(1, degree):
        table.append(((2 * k + 1) * x * table[k] - k * table[k - 1]) / (k + 1))
    return np.array(table)


def legendre_roots(degree: int, steps: int) -> Roots:
    """Newton's method from NumPy's doubles. Each step doubles the right bits; the last serves the table and slopes."""
    x = elementwise(gmpy2.mpfr, np.polynomial.legendre.leggauss(degree)[0])
    for _ in range(steps):
        table = legendre_table(x, degree)
        slope = degree * (table[-2] - x * table[-1]) / (1 - x * x)
        x = x - table[-1] / slope
    return Roots(x, table, slope)


@functools.lru_cache(maxsize=16)
def _nodes(mp: MPContext, count: int, bits: int) -> list[_Node]:
    with gmpy2.context(precision=bits + _GUARD_BITS):
        x, table, _ = legendre_roots(count, steps=(bits // _BITS_OF_A_GUESS).bit_length() + 2)
    nodes = zip(x, table[-2], table[-3], strict=True)
    return [_Node(*(to_mpf(mp, binary_fraction(value)) for value in node)) for node in nodes]


def gauss_legendre(mp: MPContext, integrand: Callable[[mpf], mpf]) -> Estimate:
    """The integral over [0, 1] of an analytic function.

    Its Legendre coefficients fall geometrically. The n nodes show them up to degree n - 1, and the sum errs by the
    one of degree 2n, which relative to the function is about the square of the last that they show.
    """
    count = mp.prec // _BITS_PER_NODE
    nodes = _nodes(mp, count, mp.prec)
    terms = [integrand((1 + node.root) / 2) * (1 - node.root**2) / (count * node.last) ** 2 for node in nodes]
    size = mp.fsum(terms, absolute=True)
    if not size:
        return Estimate(mp.zero, mp.zero)
    last = mp.fdot(terms, [node.last for node in nodes])
    last_but_one = mp.fdot(terms, [node.last_but_one for node in nodes])
    return Estimate(mp.fsum(terms), (abs(last) + abs(last_but_one)) ** 2 / size)
