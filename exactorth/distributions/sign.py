"""Null laws of the sign statistic S."""

from typing import Any

import flint
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, NumberLike
from exactorth.distributions.discrete import DiscreteLaw
from exactorth.distributions.flip_counts import BinomialCounts, Counts, WalkCounts, count_pairs
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_count

_LIFT = 500
"""Floats are convolved at 2^_LIFT times their size, clear of underflow."""


class SignLaw(DiscreteLaw):
    """The mixed rows' contribution to S, plus a fair coin for each other row.

    That is X + Y in Theorem 2.1 of Larocque and Labarre (2002).
    """

    def __init__(self, n: int, mixed: Counts) -> None:
        limits.DISCRETE_ROWS.check(n, "use a normal approximation")
        self._n, self._mixed, self._others = n, mixed, BinomialCounts(n - mixed.size)
        self._lowest = mixed.support.start

    @property
    def m(self) -> int:
        """The number of mixed rows: those with both a positive and a negative entry."""
        return self._mixed.size

    def __repr__(self) -> str:
        return f"<law of S given a sample with n = {self._n}, m = {self.m}>"

    def _count_all(self) -> list[int]:
        product = flint.fmpz_poly(self._mixed.exact()) * flint.fmpz_poly([1, 1]) ** self._others.size
        return list(map(int, product.coeffs()))

    def _count_from(self, k: int) -> int:
        return int(count_pairs(self._mixed, self._others, self._others.size - k))

    def _rounded_tail(self, mp: Any, k: int, upper: bool) -> Any:
        # The binomial is symmetric, so either tail is a sum over j ≤ i + shift.
        if upper:
            return mp.ldexp(count_pairs(self._mixed, self._others, self._others.size - k, mp), -self._n)
        return mp.ldexp(count_pairs(self._others, self._mixed, k - 1 - self._others.size, mp), -self._n)

    def _float_masses(self) -> Array:
        (first, mixed), (second, others) = self._mixed.scaled_floats(_LIFT), self._others.scaled_floats(_LIFT)
        masses, product = np.zeros(self._n + 1), np.ldexp(np.convolve(mixed, others), -2 * _LIFT)
        masses[first + second : first + second + len(product)] = product
        return masses


class OrthantSign(SignLaw):
    """The null law of the two-column sign statistic, given m untied mixed rows among n.

    S = X + Y, where Y is Binomial(n - m, 1/2) and, for m/2 ≤ x ≤ m,
    P(X = x) = (2x - m + 1)² C(m + 1, m - x) / ((m + 1) 2^m) (Larocque and Labarre 2002, Theorem 2.2).

    Parameters
    ----------
    n
        The number of rows.
    m
        How many of them have one positive and one negative entry.

    Returns
    -------
    OrthantSign
        A law, with `pmf`, `cdf`, `sf`, `pvalue`, `critical_value`, `ppf`, `isf` and more, and `digits` in each.

    References
    ----------
    Larocque, D. and Labarre, M. (2002). A one-sided conditionally distribution-free sign test for bivariate data.
    Les Cahiers du GERAD G-2002-55.

    See Also
    --------
    sign_test : The test.
    sign_null : The law for a given sample, with ties or more columns.

    Examples
    --------
    >>> law = OrthantSign(40, 18)
    >>> law.pvalue(23, digits="exact")
    307398826195/549755813888
    >>> law.critical_value(0.05)
    28
    """

    def __init__(self, n: NumberLike, m: NumberLike) -> None:
        n, m = read_count(n, "n", 1), read_count(m, "m")
        limits.DISCRETE_ROWS.check(max(n, m), "use a normal approximation")
        if m > n:
            raise InputError(f"m is {m}, but n is {n}; m counts the mixed rows among the n, so m ≤ n")
        super().__init__(n, WalkCounts(m))

    def __repr__(self) -> str:
        return f"OrthantSign({self._n}, {self.m})"
