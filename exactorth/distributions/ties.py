"""Exact flip counts for two columns when rows share lines through the origin.

A polynomial with non-negative coefficients is held as one integer, a coefficient to each slot of bits,
so that adding and multiplying integers does the same to the polynomials.
"""

import math
from collections.abc import Sequence

import gmpy2


def tied_walk_counts(group_sizes: Sequence[int]) -> list[int]:
    """Flip counts of the mixed rows' contribution M, for groups of rows in order of angle.

    With B of a group's g rows in quadrant II, T gains B and M becomes max(M + g - B, T). The state is the
    lead M - T, and for each lead a polynomial counts the flips by T.
    """
    m = sum(group_sizes)
    slot = m + 1
    by_lead = [gmpy2.mpz(1)]
    for size in group_sizes:
        after = [gmpy2.mpz(0)] * (len(by_lead) + size)
        for second_quadrant in range(size + 1):
            ways = math.comb(size, second_quadrant)
            for lead, counts in enumerate(by_lead):
                if counts:
                    moved = counts << (slot * second_quadrant)
                    after[max(lead + size - 2 * second_quadrant, 0)] += moved if ways == 1 else moved * ways
        by_lead = after
    total = sum(counts << (slot * lead) for lead, counts in enumerate(by_lead))
    return [int(count) for count in gmpy2.unpack(total, slot)]


def tied_hodges_count(group_sizes: Sequence[int], statistic: int) -> int:
    """How many flips give H ≥ statistic, for groups of rows that share a line, in order of angle.

    Turning a half-plane by π takes its count from some c to n - c, and passing a group adds 2B - g with
    B binomial. H stays below the statistic when that walk stays strictly between it and n - statistic.
    """
    n = sum(group_sizes)
    floor, states, slot = n - statistic + 1, 2 * statistic - n - 1, n + 1
    steps = {size: (1 + (gmpy2.mpz(1) << 2 * slot)) ** size for size in set(group_sizes)}
    confined = 0
    for start in range(states):
        walks = gmpy2.mpz(1) << (slot * start)
        for size in group_sizes:
            spread = walks + (walks << 2 * slot) if size == 1 else walks * steps[size]
            walks = gmpy2.f_mod_2exp(spread >> (slot * size), slot * states)
        confined += gmpy2.f_mod_2exp(walks >> (slot * (n - 2 * floor - start)), slot)
    return int((1 << n) - confined)
