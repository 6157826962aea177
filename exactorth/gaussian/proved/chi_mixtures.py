"""The law of T, the least x for which xP holds a standard normal, for the polyhedra P of `groups.py`; and of T / s.

There P(T ≤ x) = exp(-qx²/2) Σ g_n x^n, and qT² is a mixture of chi-squares whose weights are all positive. So whatever
the weights that were found leave of 1 bounds the error, at every x and under every scale s.
"""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction

from flint import acb, arb, arb_poly, ctx

from exactorth.gaussian.proved.balls import as_probability, ball, up_to

_LARGE_DF = 100


def weight_sums(square: Fraction, coefficients: Sequence[arb]) -> list[arb]:
    """For each n, the weights of n, n - 2, n - 4, ... degrees of freedom together: g_n Γ(n/2 + 1) (2/q)^(n/2)."""
    inverse = 1 / ball(square)
    factors = [arb(1), (arb.pi() * inverse / 2).sqrt()]
    for n in range(2, len(coefficients)):
        factors.append(factors[n - 2] * n * inverse)
    return list(map(arb.__mul__, coefficients, factors))


def _odd_factor(df: Fraction) -> arb:
    """Γ((ν + 1)/2) / (Γ(ν/2) Γ(3/2))."""
    half = ball(df / 2)
    return 2 * ((half + 0.5).lgamma() - half.lgamma()).exp() / arb.pi().sqrt()


def _beyond_one(df: Fraction | None, square: Fraction) -> arb:
    """P(χ²_1 > square · s²)."""
    if df is None:
        return ball(square / 2).sqrt().erfc()
    share = ball(square / (df + square))
    if df < _LARGE_DF or square >= df:
        return ball(df / (df + square)).beta_lower(ball(df / 2), 0.5, regularized=1)
    # There Arb chooses its method badly, so it is given the series and a number of terms; it bounds the rest.
    series = acb(share).hypgeom([ball((df + 1) / 2), 1], [1.5], n=3 * math.ceil(square) + 2 * ctx.prec).real
    return 1 - _odd_factor(df) * (ball(df / 2) * (-share).log1p()).exp() * share.sqrt() * series


class ChiMixture:
    """It is made from q and the first few g_n, at least two."""

    def __init__(self, square: Fraction, coefficients: Sequence[arb]) -> None:
        self._square = square
        sums = weight_sums(square, coefficients)
        last = len(sums) - 1
        self._even, self._odd = sums[last - last % 2], sums[last - (last + 1) % 2]
        self._leftover = 1 - self._even - self._odd
        self._later = [(self._odd if n % 2 else self._even) - total for n, total in enumerate(sums)]
        """For each n, the weights of n + 2, n + 4, ... together."""
        self._polynomial = functools.lru_cache(maxsize=2)(self._polynomial_for)

    def _polynomial_for(self, df: Fraction | None) -> arb_poly:
        """With y = qc²s², P(χ²_(n+2) > y) - P(χ²_n > y) has a Poisson term as its value, and as its mean over s a
        negative binomial one. Their factors that do not depend on c go into the coefficients."""
        degrees = None if df is None else ball(df)
        factors = [arb(1), 2 / arb.pi().sqrt() if df is None else _odd_factor(df)]
        for n in range(len(self._later) - 2):
            factors.append(factors[n] * (2 if degrees is None else degrees + n) / (n + 2))
        return arb_poly(list(map(arb.__mul__, self._later, factors)))

    def tail(self, df: Fraction | None, c: Fraction) -> arb:
        """P(T / s > c), with an absolute radius. If c < 0, P must be a cone with its vertex moved."""
        square = ball(self._square * c * c)
        if df is None:
            front, point = (-square / 2).exp(), (square / 2).sqrt()
        else:
            front = (-ball(df / 2) * (square / ball(df)).log1p()).exp()
            point = (square / (ball(df) + square)).sqrt()
        sign = 1 if c > 0 else -1
        found = front * self._polynomial(df)(sign * point) + sign * self._odd * _beyond_one(df, self._square * c * c)
        if c > 0:
            return as_probability(found + up_to(self._leftover))
        # The odd terms change sign, and so the weights left over may count once or twice, or not at all.
        return as_probability(found + 2 * self._odd + up_to(2 * self._leftover))
