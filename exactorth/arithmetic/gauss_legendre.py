"""Gauss-Legendre nodes in many digits, and one sum that estimates its error without further evaluations."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import gmpy2
import numpy as np
from flint import arb
from mpmath import MPContext, mpf
from numpy.polynomial.legendre import legvander

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.precision import ball_precision, to_mpf

_BITS_PER_NODE = 4
_GUARD_BITS = 32


class _Node(NamedTuple):
    """A root x of the Legendre polynomial P_n, as a point and a weight on [0, 1], with P_(n-1)(x) and P_(n-2)(x)."""

    point: mpf
    weight: mpf
    last: mpf
    last_but_one: mpf


class Estimate(NamedTuple):
    value: mpf
    error: mpf


def _as_mpfr(ball: arb) -> gmpy2.mpfr:
    mantissa, exponent = ball.mid().man_exp()
    return gmpy2.mpfr(int(mantissa)) * gmpy2.exp2(int(exponent))


def legendre_roots(degree: int) -> tuple[Array, Array]:
    """The roots of P_n in rising order, and their weights on [-1, 1], in gmpy2's working precision."""
    with ball_precision(gmpy2.get_context().precision):
        pairs = [arb.legendre_p_root(degree, k, weight=True) for k in reversed(range(degree))]
    roots, weights = (np.array(list(map(_as_mpfr, balls))) for balls in zip(*pairs, strict=True))
    return roots, weights


@functools.lru_cache(maxsize=16)
def _nodes(mp: MPContext, count: int, bits: int) -> list[_Node]:
    with gmpy2.context(precision=bits + _GUARD_BITS):
        x, weights = legendre_roots(count)
        table = legvander(x, count - 1).T
        nodes = zip((1 + x) / 2, weights / 2, table[-1], table[-2], strict=True)
    return [_Node(*(to_mpf(mp, binary_fraction(value)) for value in node)) for node in nodes]


def gauss_legendre(mp: MPContext, integrand: Callable[[mpf], mpf]) -> Estimate:
    """The integral over [0, 1] of an analytic function.

    Its Legendre coefficients fall geometrically. The n nodes show them up to degree n - 1, and the sum errs by the
    one of degree 2n, which relative to the function is about the square of the last that they show.
    """
    count = mp.prec // _BITS_PER_NODE
    nodes = _nodes(mp, count, mp.prec)
    terms = [integrand(node.point) * node.weight for node in nodes]
    size = mp.fsum(terms, absolute=True)
    if not size:
        return Estimate(mp.zero, mp.zero)
    last = mp.fdot(terms, [node.last for node in nodes])
    last_but_one = mp.fdot(terms, [node.last_but_one for node in nodes])
    return Estimate(mp.fsum(terms), (abs(last) + abs(last_but_one)) ** 2 / size)
