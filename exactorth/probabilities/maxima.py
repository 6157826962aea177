"""The largest of several correlated t statistics: its upper tail, and its critical values."""

import math
from collections.abc import Callable
from fractions import Fraction

import gmpy2
import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array, Value
from exactorth.arithmetic.precision import decimal_size, to_digits
from exactorth.arithmetic.roots import bracketed_root
from exactorth.gaussian.shifted.effort import Effort, Real, settled
from exactorth.probabilities.shifted import exact_blocks, upper_tail

_LARGEST_LOGARITHM = 10**5
_FLOAT_TOLERANCE = 2e-15
_FIRST_STEP = 0.05
_DIGITS_OF_A_TIE = 30


class _BeyondThisEffortError(Exception):
    """A probability in the search came out as zero or NaN."""


class _Search:
    """For the length of the mean at which a monotone probability reaches a level. A run starts where the last ended."""

    def __init__(self, chance: Callable[[Effort, Real], Real], level: Fraction, is_rising: bool, guess: float) -> None:
        self._chance, self._level = chance, level
        self._sign = 1 if is_rising else -1
        self._start = (math.log(guess), _FIRST_STEP)

    def __call__(self, effort: Effort) -> Real:
        def gap(logarithm: Real) -> Real:
            chance = self._chance(effort, gmpy2.exp(gmpy2.mpfr(logarithm)))
            if not chance > 0:
                raise _BeyondThisEffortError
            excess: Real = self._sign * gmpy2.log(chance / gmpy2.mpfr(self._level))
            return excess

        tolerance = gmpy2.exp10(-effort.digits) if effort.is_precise else _FLOAT_TOLERANCE
        try:
            root = bracketed_root(gap, list(map(gmpy2.mpfr, self._start)), tolerance, _LARGEST_LOGARITHM)
        except _BeyondThisEffortError:
            return math.nan
        self._start = (root, 100 * tolerance)
        length: Real = gmpy2.exp(root)
        return length


def _first_guess(size: int, df: Fraction | None, alpha: Fraction) -> float:
    """Bonferroni's critical value, where doubles hold it."""
    share = float(alpha / size)
    guess = -special.ndtri(share)
    if df is not None and df < 10**9:
        guess = -special.stdtrit(float(df), share)
    return float(guess) if 0.1 < guess < 1e100 else 1.0


def _side_of_zero(correlations: Array, alpha: Fraction) -> int:
    """The sign of the critical value. It is zero where alpha is the tail at zero, which can be rational."""
    if alpha < Fraction(1, 2):
        return 1
    digits = _DIGITS_OF_A_TIE + 2 * decimal_size(Fraction(alpha.denominator))
    at_zero = upper_tail(correlations, 0 * correlations[0], None)
    if abs(at_zero - alpha) < 1e-9:
        at_zero = upper_tail(correlations, 0 * correlations[0], None, digits + 1)
    excess = Fraction(*map(int, at_zero.as_integer_ratio())) - alpha
    if abs(excess) * 10**digits < 1:
        return 0
    return 1 if excess > 0 else -1


def _critical_value(correlations: Array, df: Fraction | None, alpha: Fraction, digits: int | None) -> Value:
    side = _side_of_zero(correlations, alpha)
    if side == 0:
        return 0.0 if digits is None else to_digits(0, digits)
    blocks = exact_blocks(correlations, side * correlations.diagonal(), df)
    guess = _first_guess(len(correlations), df, alpha)
    # The smaller of the two tails is the one that tells lengths apart.
    if alpha < Fraction(1, 2):
        search = _Search(blocks.outside, alpha, False, guess)
    else:
        search = _Search(blocks.inside, 1 - alpha, side > 0, guess)
    length = settled(search, None)
    if digits is None:
        return side * float(length)
    return side * to_digits(settled(search, digits), digits)


def _exact_correlations(correlations: Array) -> Array:
    """From doubles, with the symmetry and the unit diagonal that rounding may have spoilt."""
    above = np.triu(correlations, 1)
    return np.asarray(np.frompyfunc(Fraction, 1, 1)(above + above.T + np.eye(len(above))))


def max_t_tail(correlations: Array, statistic: float, df: int | Fraction | None) -> float:
    """P(max T > statistic) for a positive definite matrix of doubles. It is 0 only below the least double."""
    bounds = np.full(len(correlations), Fraction(statistic))
    return float(upper_tail(_exact_correlations(correlations), bounds, None if df is None else Fraction(df)))


def max_t_critical_value(correlations: Array, alpha: Fraction, df: int | Fraction | None) -> float:
    """The c with P(max T > c) = alpha, for a positive definite matrix of doubles."""
    return float(_critical_value(_exact_correlations(correlations), None if df is None else Fraction(df), alpha, None))


def dunnett_critical_value(k: int, rho: Fraction, df: Fraction | None, alpha: Fraction, digits: int | None) -> Value:
    """The c with P(max T > c) = alpha, for k statistics with the common correlation -1/(k - 1) < rho < 1."""
    correlations = np.full((k, k), rho)
    np.fill_diagonal(correlations, Fraction(1))
    return _critical_value(correlations, df, alpha, digits)
