"""Proofs of table entries, in Arb's ball arithmetic or in integers.

Nothing here calls the laws or the kits that found the entries: a fault would have to be made twice.
"""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq, fmpz

from exactorth.arithmetic.precision import ball_precision

Tail: TypeAlias = Callable[[Any], Any]
"""A ball that holds P(X > x), for a rational x ≥ 0; at 0, a rational if it is known to be one."""
_DOUBLINGS = 5


def _rational(value: Fraction) -> Any:
    return fmpq(value.numerator, value.denominator)


def _settles(interval: tuple[Fraction, Fraction], claim: Callable[[], bool]) -> bool:
    """A comparison of balls is true only if it is certain, so precision rises until it is."""
    low, high = interval
    bits = 64 + (math.ceil(high / (high - low)).bit_length() if high > low else 0)
    for doubling in range(_DOUBLINGS):
        with ball_precision(bits << doubling):
            if claim():
                return True
    return False


def brackets_quantile(tail: Tail, alpha: Fraction, interval: tuple[Fraction, Fraction]) -> bool:
    """Whether the tail is above alpha at the interval's lower end and below it at the upper."""
    level, (low, high) = _rational(alpha), map(_rational, interval)
    if high == 0:
        return _settles(interval, lambda: bool(tail(high) <= level))
    return _settles(interval, lambda: bool(tail(low) > level and tail(high) < level))


def brackets_value(value: Callable[[], Any], interval: tuple[Fraction, Fraction]) -> bool:
    low, high = map(_rational, interval)
    return _settles(interval, lambda: bool(value() >= low and value() <= high))


def _chi_square(df: int, x: Any) -> Any:
    if df == 0 or x == 0:
        return int(df > 0)
    return arb(x / 2).gamma_upper(arb(df) / 2, regularized=1)


def _ratio(df: int, df_error: int, u: Any) -> Any:
    if df == 0 or u == 0:
        return int(df > 0)
    return arb(1 / (1 + u)).beta_lower(arb(df_error) / 2, arb(df) / 2, regularized=1)


def equal_correlation_weights(k: int, rho: Fraction) -> Sequence[Any] | None:
    """The weights where they have a closed form: without correlation, or in up to three dimensions."""
    if rho == 0 or k == 1:
        return [fmpq(math.comb(k, j), 2**k) for j in range(k + 1)]
    if k > 3:
        return None
    # The all-positive and all-zero faces are spherical simplices, measured by their angles.
    top, bottom = (arb(-_rational(r)).acos() / arb.pi() for r in (rho, -rho / (1 + (k - 2) * rho)))
    if k == 2:
        return [bottom / 2, fmpq(1, 2), top / 2]
    return [(3 * bottom - 1) / 4, 3 * (1 - top) / 4, 3 * (1 - bottom) / 4, (3 * top - 1) / 4]


def order_weights(order: str, groups: int) -> Sequence[Any] | None:
    if order == "simple":
        return [fmpq(abs(fmpz.stirling_s1(groups, j)), fmpz.fac_ui(groups)) for j in range(1, groups + 1)]
    return equal_correlation_weights(groups - 1, Fraction(1, 2))


def mixture_tail(weights: Callable[[], Sequence[Any] | None]) -> Tail | None:
    """None where the weights have no closed form."""
    with ball_precision(64):
        if weights() is None:
            return None
    return lambda x: sum(weight * _chi_square(df, x) for df, weight in enumerate(weights() or ()) if df)


def two_sided_tail(k: int, rho: Fraction) -> Tail:
    """Yeh's formula (2.12), or the integral for two correlated coordinates."""

    def independent(x: Any) -> Any:
        q = [_chi_square(m, x) for m in range(k + 1)]
        return sum(math.comb(k, m) * (2 * q[m] - q[m] * q[k - m]) for m in range(1, k + 1)) * fmpq(1, 2**k)

    def correlated(x: Any) -> Any:
        angle, h = arb(-_rational(rho)).acos(), arb(x / 2)
        wings = acb.integral(
            lambda u, _: (-h * u.tan() ** 2).exp(), 0, (arb.pi() - angle) / 2, eval_limit=10**4 * ctx.prec
        )
        return (-h).exp() * (angle + 2 * wings.real) / arb.pi()

    return correlated if rho else independent


def bound_tail(k: int) -> Tail:
    return lambda x: (_chi_square(k - 1, x) + _chi_square(k, x)) * fmpq(1, 2)


def perlman_tail(n: int, p: int) -> Tail:
    return lambda u: (_ratio(p - 1, n - p, u) + _ratio(p, n - p, u)) * fmpq(1, 2)


def student_tail(n: int, other: int) -> Tail:
    """The larger one-sided p-value of two samples with the likelihood ratio that t gives the one of size n."""

    def tail(t: Any) -> Any:
        ratio = arb(t * t / (n - 1))
        matched = (ratio.log1p() * n / other).expm1()
        return arb(_ratio(1, n - 1, ratio)).max(arb(_ratio(1, other - 1, matched))) / 2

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
        return 1 << m if 2 * x <= m else 0 if x > m else 2 * after[x] + (2 * x - m + 1) * mixed[x]

    return sum(ways * reaching(s - y) for y, ways in enumerate(_binomials(n - m)[0]))


def hodges_count(n: int, h: int) -> int:
    """2^n P(H ≥ h), by the reflection formula of Hodges (1955)."""
    k = n - h
    if 2 * k >= n:
        return 1 << n
    return 2 * (n - 2 * k) * sum(int(fmpz.bin_uiui(n, j)) for j in range(k, -1, 2 * k - n))
