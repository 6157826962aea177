"""Upper tails of chi-square and F laws, and of their mixtures."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

from flint import arb, fmpq

from exactorth.arithmetic.precision import ball_precision
from exactorth.errors import PrecisionError
from exactorth.gaussian.proved.balls import Interval, ball, rational

Ball: TypeAlias = "arb | fmpq"
"""A ball at flint's current precision, or a value that is known to be rational."""

_DOUBLINGS = 9


def chi_square_tail(df: int, x: fmpq) -> Ball:
    """P(χ²_df > x)."""
    if df == 0 or x == 0:
        return fmpq(int(df > 0))
    return arb(x / 2).gamma_upper(arb(df) / 2, regularized=1)


def ratio_tail(df: int, df_error: int | Fraction, u: Ball) -> Ball:
    """P(χ²_df / χ²_df_error > u)."""
    if df == 0 or u == 0:
        return fmpq(int(df > 0))
    return arb(1 / (1 + u)).beta_lower(ball(df_error) / 2, arb(df) / 2, regularized=1)


def _component_tail(df: int, df_error: Fraction | None, x: Fraction) -> Ball:
    if df_error is None:
        return chi_square_tail(df, rational(x))
    return ratio_tail(df, df_error, rational(x / df_error))


def mixture_tail(
    weights: Sequence[Interval], dfs: Sequence[int], df_error: Fraction | None, x: Fraction, bits: int
) -> arb:
    """P(X > x) for a chi-bar-square, or with `df_error` an F-bar, to `bits` bits. The weights must be narrower."""
    for doubling in range(1, _DOUBLINGS):
        with ball_precision(bits << doubling):
            total = arb(0)
            for (low, high), df in zip(weights, dfs, strict=True):
                total += ball(low).union(ball(high)) * _component_tail(df, df_error, x)
        if total.rel_accuracy_bits() >= bits:
            return total
    raise PrecisionError("the enclosure of the p-value cannot be narrowed to the digits asked; leave out prove")
