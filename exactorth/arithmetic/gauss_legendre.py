"""One Gauss-Legendre sum in many digits, which estimates its error without further evaluations."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import gmpy2
import numpy as np
from mpmath import MPContext, mpf

from exactorth.arithmetic.precision import to_mpf
from exactorth.arithmetic.reading import binary_fraction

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


@functools.lru_cache(maxsize=16)
def _nodes(mp: MPContext, count: int, bits: int) -> list[_Node]:
    """Newton's method from NumPy's doubles. Each step doubles the right bits."""
    nodes = []
    with gmpy2.context(precision=bits + _GUARD_BITS):
        for guess in np.polynomial.legendre.leggauss(count)[0]:
            x = gmpy2.mpfr(guess)
            for _ in range((bits // _BITS_OF_A_GUESS).bit_length() + 2):
                p = [gmpy2.mpfr(1), x]
                for k in range(1, count):
                    p.append(((2 * k + 1) * x * p[k] - k * p[k - 1]) / (k + 1))
                x -= p[-1] * (1 - x * x) / (count * (p[-2] - x * p[-1]))
            nodes.append(_Node(*(to_mpf(mp, binary_fraction(value)) for value in (x, p[-2], p[-3]))))
    return nodes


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
