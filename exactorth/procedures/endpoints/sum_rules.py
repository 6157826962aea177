"""O'Brien's and Läuter's statistics as rules: each is the t statistic of a weighted sum of the columns."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.arithmetic.many_digits import elementwise
from exactorth.arithmetic.matrices import diagonals, solve_stack
from exactorth.arithmetic.precision import Digits, bits_for, no_closed_form
from exactorth.errors import InputError
from exactorth.inputs.covariance import as_doubles
from exactorth.procedures.endpoints.comparisons import BITS_FOR_FLOATS, Comparison, close_root
from exactorth.procedures.means.least_squares import ROUNDING_VARIANCE
from exactorth.procedures.means.summary import Summary

Roots: TypeAlias = Callable[[Array], Array]

_SPARE_BITS = 512
"""For the weights' square roots. Nearly collinear columns can cancel 90 bits in the weights, and 90 in the sum."""
_MOST_CANCELLED = 10**10
"""If correlations shrink the variance of the sum by more than this factor, floats cannot be trusted with it."""


def _roots_for(summary: Summary, bits: int) -> Roots:
    if summary.mean.dtype != object:
        return np.sqrt
    return partial(elementwise, partial(close_root, bits=bits))


@dataclass(frozen=True)
class _Sum:
    """The weighted sum of the columns, for each sample of a stack."""

    terms: Array
    squares: Array
    squares_of_terms: Array
    """What `squares` would be if the columns were uncorrelated."""

    @property
    def mean(self) -> Array:
        return np.asarray(self.terms.sum(axis=0))


@dataclass(frozen=True)
class SumRule:
    weights: Callable[[Summary, Roots], Array]
    df: Callable[[Summary], Fraction]

    def _sum(self, summary: Summary, bits: int) -> _Sum:
        weights = self.weights(summary, _roots_for(summary, bits))
        squares = ((summary.scatter * weights).sum(axis=1) * weights).sum(axis=0)
        return _Sum(weights * summary.mean, squares, (weights**2 * diagonals(summary.scatter)).sum(axis=0))

    def pvalues(self, summary: Summary) -> Array:
        total, df = self._sum(summary, BITS_FOR_FLOATS), self.df(summary)
        varies = total.squares * _MOST_CANCELLED > total.squares_of_terms
        t_squared = as_doubles(summary.weight * total.mean**2 / np.where(varies, total.squares, 1)) * summary.df
        tails = FLOATS.ratio_tail(1, df, t_squared / float(df)) / 2
        return np.where(varies, np.where(total.mean < 0, 1 - tails, tails), np.nan)

    def comparison(self, summary: Summary, digits: Digits) -> Comparison:
        """The t statistic of one exact summary, far more accurately than `digits` asks."""
        if digits == "exact" and summary.width > 1:
            raise no_closed_form("a sum of several standardised endpoints")
        bits = _SPARE_BITS + (2 * bits_for(digits) if isinstance(digits, int) else 0)
        total = self._sum(summary, bits)
        mean, squares = total.mean[0], total.squares[0]
        if squares <= total.squares_of_terms[0] * ROUNDING_VARIANCE:
            raise InputError(
                "the standardised columns cancel, so their sum has no variance; check direction, or leave one out"
            )
        if abs(mean) * 2 ** (bits // 2) < np.abs(total.terms).sum():
            # Irrational terms that cancel leave only their rounding.
            mean = Fraction(0)
        return Comparison(mean, squares / summary.df / summary.weight.item(), self.df(summary))

    def shares(self, summary: Summary) -> list[float]:
        """The weights of the columns' t statistics, scaled to a sum of 1."""
        roots = _roots_for(summary, _SPARE_BITS)
        weights = (self.weights(summary, roots) * roots(diagonals(summary.scatter)))[:, 0]
        shares: list[float] = as_doubles(weights / weights.sum()).tolist()
        return shares


def _logan_tamhane_df(summary: Summary) -> Fraction:
    return summary.df * (1 + Fraction(1, summary.width**2)) / 2


def _ols_weights(summary: Summary, roots: Roots) -> Array:
    """They give 1't / √(1'R1)."""
    return roots(1 / diagonals(summary.scatter))


def _gls_weights(summary: Summary, roots: Roots) -> Array:
    """They give 1'R⁻¹t / √(1'R⁻¹1)."""
    return solve_stack(summary.scatter, roots(diagonals(summary.scatter)))


def _lauter_weights(summary: Summary, roots: Roots) -> Array:
    """They depend only on the sums of squares under the null hypothesis, which is why the t law is exact."""
    return roots(1 / diagonals(summary.uncentred))


OLS = SumRule(_ols_weights, _logan_tamhane_df)
GLS = SumRule(_gls_weights, _logan_tamhane_df)
LAUTER = SumRule(_lauter_weights, lambda summary: Fraction(summary.df))
