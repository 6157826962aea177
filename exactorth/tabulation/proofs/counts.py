"""The tails of the sign tests, as counts of flips."""

import functools
import itertools
import math

from flint import fmpz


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
