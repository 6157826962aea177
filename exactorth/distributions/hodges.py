"""Null laws of Hodges' statistic."""

from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, NumberLike
from exactorth.distributions.discrete import DiscreteLaw
from exactorth.distributions.flip_counts import BinomialCounts
from exactorth.inputs.arguments import read_count


class Hodges(DiscreteLaw):
    """The null law of H, the most of n untied rows that one open half-plane holds (Hodges 1955).

    With k = n - h < n/2, P(H ≥ h) = (n - 2k) 2^(1-n) Σ_{j = 0..⌊k/(n-2k)⌋} C(n, k - j(n - 2k)).

    Parameters
    ----------
    n
        The number of rows.

    Returns
    -------
    Hodges
        A law, with `pmf`, `cdf`, `sf`, `pvalue`, `critical_value`, `ppf`, `isf` and more, and `digits` in each.

    References
    ----------
    Hodges, J. L. (1955). A bivariate sign test. Annals of Mathematical Statistics 26, 523-527.

    See Also
    --------
    hodges_test : The test, which also allows for ties.
    OrthantSign : The law of the one-sided sign statistic.

    Examples
    --------
    >>> Hodges(10).pvalue(9, digits="exact")
    5/32
    """

    def __init__(self, n: NumberLike) -> None:
        self._n = read_count(n, "n", 1)
        limits.DISCRETE_ROWS.check(self._n, "use blumen_test")
        self._lowest = self._n // 2 + 1

    def __repr__(self) -> str:
        return f"Hodges({self._n})"

    def _count_all(self) -> list[int]:
        n, binomials = self._n, BinomialCounts(self._n).exact()
        tails = [2 * (2 * h - n) * sum(binomials[h :: 2 * h - n]) for h in range(self._lowest, n + 1)]
        return [0] * self._lowest + [a - b for a, b in zip(tails, [*tails[1:], 0], strict=True)]

    def _count_from(self, k: int) -> int:
        gap = 2 * k - self._n
        binomials = BinomialCounts(self._n).values(range(k, self._n + 1))
        return int(2 * gap * sum(count for j, count in enumerate(binomials) if j % gap == 0))

    def _rounded_tail(self, mp: Any, k: int, upper: bool) -> Any:
        n, gap = self._n, 2 * k - self._n
        narrow = gap * gap < n
        if narrow:
            # The sum's Fourier transform gives the lower tail, and converges fast where the sum is slow.
            terms = (2 * (-1) ** (j + 1) * mp.cospi(mp.mpf(j) / gap) ** n for j in range(1, (gap + 1) // 2))
        else:
            terms = (mp.ldexp(gap * mp.binomial(n, h), 1 - n) for h in range(k, n + 1, gap))
        total = mp.zero
        for term in terms:
            total += term
            if abs(term) < mp.eps * total:
                break
        return total if narrow != upper else 1 - total

    def _float_masses(self) -> Array:
        n, lift = self._n, 100
        start, binomials = BinomialCounts(n).scaled_floats(lift)
        values = np.arange(self._lowest, start + len(binomials))
        narrow = (2 * values - n) ** 2 < n
        upper = np.ldexp([(2 * h - n) * binomials[h - start :: 2 * h - n].sum() for h in values[~narrow]], 1 - lift)
        lower = []
        for gap in 2 * values[narrow] - n:
            j = np.arange(1, (gap + 1) // 2)
            lower.append(np.sum(2 * (-1.0) ** (j + 1) * np.exp(n * np.log1p(-2 * np.sin(np.pi * j / gap / 2) ** 2))))
        masses = np.zeros(n + 1)
        masses[values] = np.concatenate([np.diff([*lower, 1 - upper[0]]), -np.diff([*upper, 0])])
        return masses
