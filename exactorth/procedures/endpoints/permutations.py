"""Permutation laws of t statistics. Floats judge the clear arrangements, and integers the near ties."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.procedures.endpoints.arrangements import Arrangements, scores_of, unit_length

_MOST_COUNTING_WORK = 10**11
"""Bits shifted and added in counting a law of one sum. This many take about a second."""


def later_maxima(values: Array) -> Array:
    """For each column, the largest entry of the row from that column on."""
    return np.maximum.accumulate(values[:, ::-1], axis=1)[:, ::-1]


def _least_reaching(observed: int, its_squares: int, squares: int) -> int:
    """The least integer S with S / √squares ≥ observed / √its_squares."""
    target = Fraction(observed**2 * squares, its_squares)
    floor = math.isqrt(math.floor(target))
    if observed <= 0:
        return -floor
    return floor if floor**2 == target else floor + 1


@dataclass(frozen=True)
class Counts:
    """How many arrangements reach each column's observed t."""

    alone: Array
    """With that column."""
    from_there_on: Array
    """With that column or a later one."""
    largest: Array
    """For each arrangement, the largest sum of unit scores: of the data, and of their residuals."""


class _Counter:
    def __init__(self, groups: Sequence[Array], arrangements: Arrangements, size_of: Callable[[Array], Array]) -> None:
        self._size_of = size_of
        self._rounding = arrangements.rounding
        self._scores = scores_of(groups)
        self.units = unit_length(self._scores)
        self._observed = arrangements.observed @ self.units
        sums = self._scores[: len(groups[0])].sum(axis=0)
        squares = (self._scores**2).sum(axis=0)
        # Row j holds the sum at which each column reaches the observed t of column j.
        self._needed = np.array(
            [
                [_least_reaching(total, own, other) for other in squares]
                for total, own in zip(sums, squares, strict=True)
            ],
            object,
        )
        if max(squares) * len(self._scores) < 2**104:
            # By Cauchy and Schwarz every sum is then an integer that a double holds.
            self._scores, self._needed = self._scores.astype(float), self._needed.astype(float)

    def _exactly(self, block: Array) -> tuple[Array, Array]:
        sums = self._size_of(block.astype(self._scores.dtype) @ self._scores)
        alone = (sums >= self._needed.diagonal()).sum(axis=0)
        later = [(sums[:, j:] >= needed[j:]).any(axis=1).sum() for j, needed in enumerate(self._needed)]
        return alone, np.array(later)

    def count(self, block: Array, sums: Array) -> Array:
        """The two kinds of count, as rows, for arrangements whose unit sums these are."""
        gaps = np.stack([sums, later_maxima(sums)]) - self._observed
        is_doubtful = (np.abs(gaps) <= self._rounding).any(axis=(0, 2))
        return np.asarray((gaps[:, ~is_doubtful] > 0).sum(axis=1) + self._exactly(block[is_doubtful]))


def count_arrangements(
    groups: Sequence[Array], arrangements: Arrangements, rng: np.random.Generator, two_sided: bool = False
) -> Counts:
    """The groups hold Python integers, and each column has scores that are not all zero.

    For two sides an arrangement counts by the size of its t, and the columns must be turned so that none is negative.
    """
    size_of = np.abs if two_sided else np.asarray
    counter = _Counter(groups, arrangements, size_of)
    width = groups[0].shape[1]
    common = math.prod(arrangements.sizes)
    residuals = np.concatenate([group * common - group.sum(axis=0) * (common // len(group)) for group in groups])
    # A column that is constant within each group has no residuals, and stands for itself.
    residuals = np.where(residuals.astype(bool).any(axis=0), residuals, scores_of(groups))
    both = np.hstack([counter.units, unit_length(residuals)])
    hits, largest = np.zeros((2, width), int), []
    for block in arrangements.blocks(rng, 2 * width):
        sums = size_of(block.astype(float) @ both)
        hits += counter.count(block, sums[:, :width])
        largest.append(sums.reshape(len(block), 2, width).max(axis=2))
    return Counts(hits[0], hits[1], np.concatenate(largest))


def critical_value(counts: Counts, arrangements: Arrangements, alpha: Fraction) -> float:
    """The t above which the single-step test rejects; infinite if it never can.

    Real improvements make the permuted data look more correlated than they are, which lowers the data's critical
    value. That of the residuals is free of this, so the larger of the two is taken.
    """
    most_hits = math.floor(alpha * (arrangements.count + arrangements.n_added))
    if most_hits == 0:
        return math.inf
    place = most_hits + 1 - arrangements.n_added
    return arrangements.t_of(float(np.sort(counts.largest, axis=0)[-place].max()))


def _count_from(polynomial: gmpy2.mpz, least_power: int, bits: int) -> int:
    """The sum of the coefficients from a power on. They lie `bits` apart, and their sum fits in fewer."""
    return int((polynomial >> (least_power * bits)) % ((1 << bits) - 1))


def _share_of_flips(scores: list[int], bits: int) -> Fraction:
    polynomial = gmpy2.mpz(1)
    for size in sorted(map(abs, scores)):
        polynomial += polynomial << (size * bits)
    observed = sum(score for score in scores if score > 0)
    return Fraction(_count_from(polynomial, observed, bits), 1 << len(scores))


def _share_of_choices(chosen: list[int], others: list[int], bits: int) -> Fraction:
    scores, size = sorted(chosen + others), len(chosen)
    # by_count[k] is for the choices of k of the scores so far, with powers counted from the least such sum.
    by_count = [gmpy2.mpz(1)] + [gmpy2.mpz(0)] * size
    for place, score in enumerate(scores):
        fewest_of_use = max(1, size - (len(scores) - 1 - place))
        for k in range(min(place + 1, size), fewest_of_use - 1, -1):
            by_count[k] += by_count[k - 1] << ((score - scores[k - 1]) * bits)
    hits = _count_from(by_count[size], sum(chosen) - sum(scores[:size]), bits)
    return Fraction(hits, math.comb(len(scores), size))


def counted_share(groups: Sequence[Array]) -> Fraction | None:
    """The exact permutation p-value of one column of small integers; None if counting would take long.

    The number of arrangements with each sum is a coefficient of a polynomial, which is held as one long integer.
    """
    first, *rest = (group[:, 0].tolist() for group in groups)
    scores = first + (rest[0] if rest else [])
    origin = min(scores) if rest else 0
    unit = math.gcd(*(score - origin for score in scores))
    steps = [(score - origin) // unit for score in scores]
    bits = len(scores) + 1
    if not rest:
        work = len(steps) * sum(map(abs, steps)) * bits
        return _share_of_flips(steps, bits) if work <= _MOST_COUNTING_WORK else None
    chosen, others = steps[: len(first)], steps[len(first) :]
    rising, smaller = sorted(steps), min(len(chosen), len(others))
    reach = sum(rising[-smaller:]) - sum(rising[:smaller])
    work = len(chosen) * len(others) * reach * bits
    return _share_of_choices(chosen, others, bits) if work <= _MOST_COUNTING_WORK else None
