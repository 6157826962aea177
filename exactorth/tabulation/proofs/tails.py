"""The upper tail of each continuous law."""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import acb, arb, ctx, fmpq

from exactorth.errors import PrecisionError
from exactorth.gaussian.proved import groups
from exactorth.gaussian.proved.balls import rational
from exactorth.gaussian.proved.chi_mixtures import ChiMixture
from exactorth.gaussian.proved.tails import Ball, chi_square_tail, ratio_tail
from exactorth.tabulation.proofs.brackets import Tail
from exactorth.tabulation.proofs.weights import WeightBalls, equal_weights

_ROUNDING_BITS = 48
"""Of the working precision, this much is left to rounding, and the rest sets the length of a series."""


def mixture_tail(weights: WeightBalls, component: Callable[[int, fmpq], Ball] = chi_square_tail) -> Tail:
    def tail(x: fmpq) -> Ball:
        at_zero, *others = weights()
        if x == 0:
            return 1 - at_zero
        return sum((weight * component(df, x) for df, weight in enumerate(others, 1)), start=fmpq(0))

    return tail


def e_bar_tail(weights: WeightBalls, df_total: Fraction) -> Tail:
    """Each component is the share of a chi-square in a sum of two."""
    return mixture_tail(weights, lambda df, x: ratio_tail(df, df_total - df, x / (1 - x)) if x < 1 else fmpq(0))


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


def _studentised(law: Callable[[int], ChiMixture], df: Fraction | None, at_zero: Callable[[], Ball] | None) -> Tail:
    """`law` takes a number of bits. The tail at zero is given apart where it may be rational, as a level can be."""

    def tail(c: fmpq) -> Ball:
        if c == 0 and at_zero:
            return at_zero()
        return law(ctx.prec - _ROUNDING_BITS).tail(df, Fraction(int(c.numerator), int(c.denominator)))

    return tail


def _of_positive_statistic(tail: Tail) -> Tail:
    return lambda c: tail(c) if c > 0 else fmpq(1)


def dunnett_tail(k: int, df: Fraction | None, rho: Fraction) -> Tail:
    return _studentised(lambda bits: groups.largest_value(k, rho, bits), df, lambda: 1 - equal_weights(k, rho)()[-1])


def modulus_tail(k: int, df: Fraction | None, rho: Fraction) -> Tail:
    return _of_positive_statistic(_studentised(lambda bits: groups.largest_modulus(k, rho, bits), df, None))


def williams_tail(k: int, df: Fraction | None, ratio: Fraction) -> Tail:
    if k == 1:
        return dunnett_tail(1, df, Fraction(0))
    return _studentised(lambda bits: groups.largest_average(k, ratio, bits), df, None)


def range_tail(k: int, df: Fraction | None) -> Tail:
    return _of_positive_statistic(_studentised(lambda bits: groups.largest_difference(k, bits), df, None))


def one_sided_range_tail(k: int, df: Fraction | None) -> Tail:
    series = _studentised(lambda bits: groups.largest_rise(k, bits), df, lambda: 1 - fmpq(1, math.factorial(k)))

    def tail(c: fmpq) -> Ball:
        if c < 0 and k > 2:
            raise PrecisionError("the series of the one-sided range does not hold below zero")
        return series(c)

    return tail
