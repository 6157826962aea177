"""The arrangements of a permutation test: which rows form the first group, or for one group which signs flip.

An arrangement is a row of multipliers, 0 or 1 for two groups and -1 or 1 for one. Its product with a column of
scores is a sum S, and the column's t statistic is one rising function of S / √(Σ score²), the same for all columns.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits
from exactorth.errors import InputError
from exactorth.results.pvalues import PValue, rational_pvalue, resample_blocks, simulated_pvalue

_MOST_COUNTED_ROWS = 64
_SURELY_TOO_MANY = 1 << _MOST_COUNTED_ROWS
"""With so many rows in the smaller group there are so many arrangements or more, and they need not be counted."""


def scores_of(groups: Sequence[Array]) -> Array:
    """One group as it is; two groups pooled and centred, times the number of rows so that integers stay so."""
    if len(groups) == 1:
        return groups[0]
    pooled = np.concatenate(groups, axis=-2)
    return np.asarray(pooled * pooled.shape[-2] - pooled.sum(axis=-2, keepdims=True))


def unit_length(scores: Array) -> Array:
    """Float scores whose squares sum to 1 in each column."""
    # Dividing by the largest comes first, since exact scores may lie beyond the range of floats.
    scaled = (scores / np.abs(scores).max(axis=-2, keepdims=True)).astype(float)
    return np.asarray(scaled / np.linalg.norm(scaled, axis=-2, keepdims=True))


@dataclass(frozen=True)
class Arrangements:
    """All of them if there are no more than `n_resamples`, and otherwise so many drawn at random."""

    sizes: tuple[int, ...]
    n_resamples: int

    @property
    def n_rows(self) -> int:
        return sum(self.sizes)

    @cached_property
    def _total(self) -> int:
        if min(self.sizes) >= _MOST_COUNTED_ROWS:
            return _SURELY_TOO_MANY
        return 1 << self.n_rows if len(self.sizes) == 1 else math.comb(self.n_rows, self.sizes[0])

    @property
    def are_enumerated(self) -> bool:
        return self._total <= self.n_resamples

    @property
    def count(self) -> int:
        return min(self._total, self.n_resamples)

    @property
    def n_added(self) -> int:
        """The observed arrangement counts beside random ones, and is already among the enumerated."""
        return 0 if self.are_enumerated else 1

    @property
    def rounding(self) -> float:
        """A bound on the error of a sum of unit scores in floats."""
        return float(1e-12 + 1e-15 * self.n_rows**1.5)

    @property
    def observed(self) -> Array:
        return (np.arange(self.n_rows) < self.sizes[0]).astype(np.int8)

    def _all_flips(self, start: int, count: int) -> Array:
        bits = (np.arange(start, start + count)[:, None] >> np.arange(self.n_rows)) & 1
        return np.asarray(1 - 2 * bits, np.int8)

    def _enumerated(self, cells: int) -> Iterator[Array]:
        choices = itertools.combinations(range(self.n_rows), self.sizes[0])
        done = 0
        for count in resample_blocks(self.count, cells):
            if len(self.sizes) == 1:
                block = self._all_flips(done, count)
            else:
                block = np.zeros((count, self.n_rows), np.int8)
                np.put_along_axis(block, np.array(list(itertools.islice(choices, count))), 1, axis=1)
            yield block
            done += count

    def _drawn(self, rng: np.random.Generator, count: int) -> Array:
        if len(self.sizes) == 1:
            return np.asarray(1 - 2 * rng.integers(0, 2, (count, self.n_rows), np.int8))
        # NumPy shuffles entries of eight bytes fastest.
        block = np.tile(self.observed.astype(np.int64), (count, 1))
        return rng.permuted(block, axis=1, out=block).astype(np.int8)

    def blocks(self, rng: np.random.Generator, n_columns: int) -> Iterator[Array]:
        """The arrangements, in blocks whose products with so many columns fit in memory."""
        cells = self.n_rows + n_columns
        if self.are_enumerated:
            return self._enumerated(cells)
        return (self._drawn(rng, count) for count in resample_blocks(self.count, cells))

    def share(self, hits: Array) -> Array:
        """The p-values in floats."""
        return np.asarray((hits + self.n_added) / (self.count + self.n_added))

    def pvalue(self, hits: int) -> PValue:
        if self.are_enumerated:
            return rational_pvalue(Fraction(hits, self.count))
        return simulated_pvalue(hits, self.count)

    def check_digits(self, digits: Digits) -> None:
        if digits is None or self.are_enumerated:
            return
        advice = "leave out digits"
        if self._total <= limits.RESAMPLES.most:
            advice += f", or raise n_resamples to {self._total:,}, the number of arrangements"
        raise InputError(f"this permutation p-value is simulated, so it has no digits to give; {advice}")

    def parameters(self) -> dict[str, object]:
        return {"n_arrangements" if self.are_enumerated else "n_resamples": self.count}

    def t_of(self, unit_sum: float) -> float:
        """The t statistic of an arrangement in which unit scores have this sum."""
        explained = unit_sum**2 * sum(1 / size for size in self.sizes)
        if explained >= 1:
            return math.copysign(math.inf, unit_sum)
        df = self.n_rows - len(self.sizes)
        return math.copysign(math.sqrt(df * explained / (1 - explained)), unit_sum)
