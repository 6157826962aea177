"""Proofs of table entries, in Arb's ball arithmetic or in integers.

Nothing here calls the laws or the kits that found the entries: a fault would have to be made twice.
"""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from flint import acb, arb, ctx, fmpq, fmpz

from exactorth.arithmetic.precision import ball_precision
from exactorth.cones.lattice import face_lattice
from exactorth.errors import LimitError, PrecisionError
from exactorth.gaussian.proved.balls import Proof, ends, rational
from exactorth.gaussian.proved.dunnett import largest_t_tail
from exactorth.gaussian.proved.semidefinite import semidefinite_balls
from exactorth.gaussian.proved.tails import Ball, chi_square_tail, ratio_tail
from exactorth.gaussian.proved.weights import equal_proof, lattice_proof, stirling_weights

Tail: TypeAlias = Callable[[fmpq], Ball]
"""It holds P(X > x)."""
WeightBalls: TypeAlias = Callable[[], Sequence[Ball]]

_DOUBLINGS = 5
_HALF = Fraction(1, 2)
_RATIONAL_ANGLES = {_HALF: fmpq(2, 3), -_HALF: fmpq(1, 3)}


def first_precision(bits: int) -> int:
    """Comfortably more than `bits`, and a round number, so that a table's entries share their weights and series."""
    return 64 * (2 + bits // 64)


def narrow_value(tail: Tail, x: Fraction, bits: int) -> Fraction:
    """The tail at x, if the current precision gives `bits` bits of it."""
    found = arb(tail(rational(x)))
    if found.rel_accuracy_bits() < bits:
        raise PrecisionError("the tail is too small for this precision")
    return ends(found).low


def _settles(interval: tuple[Fraction, Fraction], claim: Callable[[], bool]) -> bool:
    """A comparison of balls is true only if it is certain, so precision rises until it is."""
    low, high = interval
    needed = 0
    if high > low:
        needed = math.ceil(max(high, -low) / (high - low)).bit_length()
    bits = first_precision(needed)
    for doubling in range(_DOUBLINGS):
        try:
            with ball_precision(bits << doubling):
                if claim():
                    return True
        except (LimitError, PrecisionError):
            # The entry is past the limit on a proof's work, and the table says that it is not proved.
            return False
    return False


def brackets_quantile(tail: Tail, alpha: Fraction, interval: tuple[Fraction, Fraction]) -> bool:
    """Whether the tail is above alpha at the interval's lower end and below it at the upper."""
    level, (low, high) = rational(alpha), map(rational, interval)
    if low == high:
        return _settles(interval, lambda: bool(tail(low) == level))
    return _settles(interval, lambda: bool(tail(low) > level and tail(high) < level))


def brackets_mixture_quantile(tail: Tail, alpha: Fraction, interval: tuple[Fraction, Fraction]) -> bool:
    """The same for a law that starts at 0 and may have an atom there."""
    if interval[0] <= 0:
        return _settles(interval, lambda: bool(tail(rational(interval[1])) <= rational(alpha)))
    return brackets_quantile(tail, alpha, interval)


def brackets_value(value: Callable[[], Ball], interval: tuple[Fraction, Fraction]) -> bool:
    low, high = map(rational, interval)
    return _settles(interval, lambda: bool(value() >= low and value() <= high))


def _narrowed(proof: Proof) -> WeightBalls:
    at_precision = functools.cache(proof.narrowed)
    return lambda: at_precision(ctx.prec)


def _angle(rho: Fraction) -> Ball:
    """The angle between two walls whose normals have this correlation, over π."""
    if rho in _RATIONAL_ANGLES:
        return _RATIONAL_ANGLES[rho]
    return arb(-rational(rho)).acos() / arb.pi()


def _few_equal_weights(k: int, rho: Fraction) -> list[Ball]:
    """The all-positive and all-zero faces are spherical simplices, measured by their angles."""
    top, bottom = _angle(rho), _angle(-rho / (1 + (k - 2) * rho))
    if k == 2:
        return [bottom / 2, fmpq(1, 2), top / 2]
    return [(3 * bottom - 1) / 4, 3 * (1 - top) / 4, 3 * (1 - bottom) / 4, (3 * top - 1) / 4]


@functools.lru_cache(maxsize=8)
def equal_weights(k: int, rho: Fraction) -> WeightBalls:
    if rho == 0 or k == 1:
        binomial = [fmpq(math.comb(k, df), 2**k) for df in range(k + 1)]
        return lambda: binomial
    if k <= 3:
        return lambda: _few_equal_weights(k, rho)
    balls = _narrowed(equal_proof(k, rho))
    # The differences from one of k + 1 like variables are all positive with chance 1/(k + 1). It is given as a
    # rational, because a level or the end of a rounding interval may equal it.
    if rho == _HALF:
        return lambda: [*balls()[:-1], fmpq(1, k + 1)]
    if rho == Fraction(-1, k):
        return lambda: [fmpq(1, k + 1), *balls()[1:]]
    return balls


@functools.lru_cache(maxsize=8)
def simple_weights(groups: int) -> WeightBalls:
    weights = stirling_weights(groups - 1)
    return lambda: weights


def tree_weights(groups: int) -> WeightBalls:
    return equal_weights(groups - 1, _HALF)


@functools.lru_cache(maxsize=8)
def matrix_weights(rows: int, columns: int) -> WeightBalls:
    if 1 in (rows, columns):
        return simple_weights(rows * columns)
    down = np.kron(np.diff(np.eye(rows, dtype=int), axis=0), np.eye(columns, dtype=int))
    along = np.kron(np.eye(rows, dtype=int), np.diff(np.eye(columns, dtype=int), axis=0))
    differences = np.vstack([down, along])
    cov = (differences @ differences.T).astype(object)
    return _narrowed(lattice_proof(cov, face_lattice(cov)))


def mixture_tail(weights: WeightBalls) -> Tail:
    def tail(x: fmpq) -> Ball:
        at_zero, *others = weights()
        if x == 0:
            return 1 - at_zero
        return sum((weight * chi_square_tail(df, x) for df, weight in enumerate(others, 1)), start=fmpq(0))

    return tail


def semidefinite_tail(size: int) -> Tail:
    return mixture_tail(lambda: semidefinite_balls(size, ctx.prec))


def two_sided_tail(k: int, rho: Fraction) -> Tail:
    """Yeh's formula (2.12), or the integral for two correlated coordinates."""

    def independent(x: fmpq) -> Ball:
        q = [chi_square_tail(m, x) for m in range(k + 1)]
        return sum(math.comb(k, m) * (2 * q[m] - q[m] * q[k - m]) for m in range(1, k + 1)) * fmpq(1, 2**k)

    def correlated(x: fmpq) -> Ball:
        angle, h = arb(-rational(rho)).acos(), arb(x / 2)
        wings = acb.integral(
            lambda u, _: (-h * u.tan() ** 2).exp(), 0, (arb.pi() - angle) / 2, eval_limit=10**4 * ctx.prec
        )
        return (-h).exp() * (angle + 2 * wings.real) / arb.pi()

    return correlated if rho else independent


def bound_tail(k: int) -> Tail:
    return lambda x: (chi_square_tail(k - 1, x) + chi_square_tail(k, x)) * fmpq(1, 2)


def perlman_tail(n: int, p: int) -> Tail:
    return lambda u: (ratio_tail(p - 1, n - p, u) + ratio_tail(p, n - p, u)) * fmpq(1, 2)


def student_tail(n: int, other: int) -> Tail:
    """The larger one-sided p-value of two samples with the likelihood ratio that t gives the one of size n."""

    def tail(t: fmpq) -> Ball:
        ratio = arb(t * t / (n - 1))
        matched = (ratio.log1p() * n / other).expm1()
        return arb(ratio_tail(1, n - 1, ratio)).max(arb(ratio_tail(1, other - 1, matched))) / 2

    return tail


def dunnett_tail(k: int, df: Fraction | float, rho: Fraction) -> Tail:
    def tail(c: fmpq) -> Ball:
        # At zero the tail is one minus the last weight, which may be rational.
        if c == 0:
            return 1 - equal_weights(k, rho)()[-1]
        return largest_t_tail(k, df, rho, Fraction(int(c.numerator), int(c.denominator)))

    return tail


@functools.lru_cache(maxsize=256)
def _binomials(size: int) -> tuple[list[int], list[int]]:
    """C(size, k), and the sum of those after it."""
    row = [math.comb(size, k) for k in range(size + 1)]
    return row, [2**size - total for total in itertools.accumulate(row)]


def sign_count(n: int, m: int, s: int) -> int:
    """2^n P(S ≥ s), by Theorem 2.2 of Larocque and Labarre (2002)."""
    mixed, after = _binomials(m)

    def reaching(x: int) -> int:
        if 2 * x <= m:
            return 1 << m
        if x > m:
            return 0
        return 2 * after[x] + (2 * x - m + 1) * mixed[x]

    return sum(ways * reaching(s - y) for y, ways in enumerate(_binomials(n - m)[0]))


def hodges_count(n: int, h: int) -> int:
    """2^n P(H ≥ h), by the reflection formula of Hodges (1955)."""
    k = n - h
    if 2 * k >= n:
        return 1 << n
    return 2 * (n - 2 * k) * sum(int(fmpz.bin_uiui(n, j)) for j in range(k, -1, 2 * k - n))
