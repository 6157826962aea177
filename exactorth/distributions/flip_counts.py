"""Rows of flip counts, and tails of the sum of two independent counts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import working_precision


class Counts(ABC):
    """How many of the 2^size flips give each value from 0 to size."""

    size: int

    @abstractmethod
    def values(self, span: range, mp: Any = None) -> Iterator[Any]:
        """The counts over a span: exact, or rounded in an mpmath context."""

    @property
    @abstractmethod
    def logs(self) -> Array:
        """Rough logarithms of all counts, good enough to tell which ones matter."""

    @property
    def support(self) -> range:
        return range(self.size + 1)

    def exact(self) -> list[int]:
        return [0] * self.support.start + [int(count) for count in self.values(self.support)]

    def scaled_floats(self, lift: int) -> tuple[int, Array]:
        """The first value that a float can tell from impossible, and 2^lift times the chances from there."""
        span = _span_where(self.logs > (self.size - 1100) * math.log(2))
        with working_precision(96) as mp:
            scaled = [float(mp.ldexp(count, lift - self.size)) for count in self.values(span, mp)]
        return span.start, np.array(scaled)


class BinomialCounts(Counts):
    def __init__(self, size: int) -> None:
        self.size = size

    def values(self, span: range, mp: Any = None) -> Iterator[Any]:
        count = gmpy2.comb(self.size, span.start) if mp is None else mp.binomial(self.size, span.start)
        for k in span:
            yield count
            count *= self.size - k
            count = count // (k + 1) if mp is None else count / (k + 1)

    @cached_property
    def logs(self) -> Array:
        k = np.arange(self.size)
        return np.append(0, np.cumsum(np.log((self.size - k) / (k + 1))))


class WalkCounts(Counts):
    """The most of m untied mixed rows that one direction keeps positive: (2x - m + 1)² C(m, x) / (x + 1).

    These are the differences of F in Theorem 2.2 of Larocque and Labarre (2002).
    """

    def __init__(self, size: int) -> None:
        self.size = size

    @property
    def support(self) -> range:
        return range((self.size + 1) // 2, self.size + 1)

    def values(self, span: range, mp: Any = None) -> Iterator[Any]:
        for x, binomial in zip(span, BinomialCounts(self.size).values(span, mp), strict=True):
            product = binomial * (2 * x - self.size + 1) ** 2
            yield product // (x + 1) if mp is None else product / (x + 1)

    @cached_property
    def logs(self) -> Array:
        x = np.arange(self.support.start, self.size + 1)
        logs = np.full(self.size + 1, -np.inf)
        logs[x] = BinomialCounts(self.size).logs[x] + np.log((2.0 * x - self.size + 1) ** 2 / (x + 1))
        return logs


class ListedCounts(Counts):
    def __init__(self, counts: Sequence[int]) -> None:
        self.size, self._counts = len(counts) - 1, counts

    @cached_property
    def support(self) -> range:
        return _span_where(np.array([count > 0 for count in self._counts]))

    def values(self, span: range, mp: Any = None) -> Iterator[Any]:
        return (self._counts[k] if mp is None else mp.mpf(self._counts[k]) for k in span)

    @cached_property
    def logs(self) -> Array:
        return np.array([math.log(count) if count else -np.inf for count in self._counts])


def _span_where(wanted: Array) -> range:
    indices = np.flatnonzero(wanted)
    return range(int(indices[0]), int(indices[-1]) + 1)


def _spans_that_matter(outer: Counts, inner: Counts, shift: int, bits: int) -> tuple[range, range]:
    """Leave out the pairs that, all together, weigh less than 2^-bits of the heaviest."""
    last = np.arange(outer.size + 1) + shift
    best_inner = np.maximum.accumulate(inner.logs)[np.clip(last, 0, inner.size)]
    by_outer = np.where(last >= 0, outer.logs + best_inner, -np.inf)
    first = np.arange(inner.size + 1) - shift
    best_outer = np.maximum.accumulate(outer.logs[::-1])[::-1][np.clip(first, 0, outer.size)]
    by_inner = np.where(first <= outer.size, inner.logs + best_outer, -np.inf)
    floor = by_outer.max() - bits * math.log(2) - math.log((outer.size + 1) * (inner.size + 1)) - 1
    return _span_where(by_outer > floor), _span_where(by_inner > floor)


def count_pairs(outer: Counts, inner: Counts, shift: int, mp: Any = None) -> Any:
    """Σ outer[i] inner[j] over j ≤ i + shift, in one pass and with positive terms only."""
    spans = (outer.support, inner.support) if mp is None else _spans_that_matter(outer, inner, shift, mp.prec)
    inner_counts, j = inner.values(spans[1], mp), spans[1].start
    total = running = 0
    for i, count in zip(spans[0], outer.values(spans[0], mp), strict=True):
        while j <= min(i + shift, spans[1][-1]):
            running, j = running + next(inner_counts), j + 1
        total += count * running
    return total
