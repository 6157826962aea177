"""Laws of a count from 0 to n under 2^n equally likely sign flips."""

import bisect
import itertools
import math
from abc import abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.kits import Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import Digits, working_precision
from exactorth.distributions.law import UNDERFLOW, Law, Point, Side
from exactorth.inputs.arguments import read_number

_COUNT_ALL_UP_TO = 1000
_FLOAT_DOUBT = 1e-9
_ROWS_PER_SINGLE_TAIL = 1500
"""Counting a whole law of n rows costs about as much as (n / 1500)² single tails."""


class _FloatTables(NamedTuple):
    masses: Array
    """P(X = k), for k from 0 to n."""
    at_least: Array
    """P(X ≥ k), for k from 0 to n + 1."""
    below: Array
    """P(X < k), likewise."""


def _log_share(count: int, n: int) -> float:
    """log(count / 2^n), which a float can hold where the share itself underflows."""
    if not count:
        return -math.inf
    surplus = max(0, count.bit_length() - 64)
    return math.log(count >> surplus) + (surplus - n) * math.log(2)


class DiscreteLaw(Law):
    """Small laws are counted whole. Large ones have a faster route to each single tail."""

    _n: int
    _lowest: int

    @property
    def n(self) -> int:
        """The number of rows."""
        return self._n

    @abstractmethod
    def _count_all(self) -> list[int]:
        """How many of the 2^n flips give each value from 0 to n."""

    @abstractmethod
    def _count_from(self, k: int) -> int:
        """How many flips give k or more."""

    @abstractmethod
    def _rounded_tail(self, mp: Any, k: int, upper: bool) -> Any:
        """P(X ≥ k) or P(X < k) at the working precision."""

    @abstractmethod
    def _float_masses(self) -> Array: ...

    def pmf(self, x: Any, *, digits: Digits = None) -> Any:
        """P(X = x)."""

        def in_floats(points: Array) -> Array:
            inside = (points == np.floor(points)) & (points >= 0) & (points <= self._n)
            return np.where(inside, self._tables.masses[np.where(inside, points, 0).astype(int)], 0.0)

        def formula(law: DiscreteLaw, kit: Kit, point: Point) -> Any:
            if not law._lowest <= point <= law._n or point != (k := math.floor(point)):
                return 0
            upper = law._tail_at(kit, k, True) <= 0.5 if isinstance(kit, PreciseKit) else True
            here, beyond = (law._tail_at(kit, j, upper) for j in ((k, k + 1) if upper else (k + 1, k)))
            return here - beyond

        return self._apply(x, digits, in_floats, formula)

    def critical_value(self, alpha: Any, *, digits: Digits = None) -> Any:
        """The least c with P(X ≥ c) ≤ alpha; n + 1 where no attainable value is that rare."""
        return super().critical_value(alpha, digits=digits) + 1

    @cached_property
    def _counts_below(self) -> list[int]:
        """For k from 0 to n + 1, how many flips give less than k."""
        limits.EXACT_LAW_ROWS.check(self._n, "leave out digits")
        return [0, *itertools.accumulate(self._count_all())]

    @cached_property
    def _tables(self) -> _FloatTables:
        """Each tail is summed from its own end."""
        if self._n <= _COUNT_ALL_UP_TO:
            below, total = np.array(self._counts_below, object), 1 << self._n
            masses, upper, lower = (part / total for part in (np.diff(below), total - below, below))
            return _FloatTables(masses.astype(float), upper.astype(float), lower.astype(float))
        masses = self._float_masses()
        upper, lower = np.append(np.cumsum(masses[::-1])[::-1], 0), np.append(0, np.cumsum(masses))
        return _FloatTables(masses, np.where(upper > 0.5, 1 - lower, upper), np.where(lower > 0.5, 1 - upper, lower))

    def _exact_tail(self, k: int, upper: bool) -> Fraction:
        total = 1 << self._n
        if self._n <= _COUNT_ALL_UP_TO:
            below = self._counts_below[k]
        else:
            limits.EXACT_TAIL_ROWS.check(self._n, "ask for a number of digits")
            below = total - self._count_from(k)
        return Fraction(total - below if upper else below, total)

    def _tail_at(self, kit: Kit, k: int, upper: bool) -> Any:
        if not self._lowest < k <= self._n:
            return int((k <= self._lowest) == upper)
        if isinstance(kit, PreciseKit) and self._n > _COUNT_ALL_UP_TO:
            return self._rounded_tail(kit.functions, k, upper)
        return self._exact_tail(k, upper)

    def _tail(self, kit: Kit, x: Point, side: Side) -> Any:
        x = max(-1, min(x, self._n + 1))
        return self._tail_at(kit, math.ceil(x) if side == ">=" else math.floor(x) + 1, side != "<=")

    def _cuts(self, x: Array, side: Side) -> Array:
        """For each x, the k at which its tail is P(X ≥ k) or P(X < k)."""
        k = np.ceil(x) if side == ">=" else np.floor(x) + 1
        return np.asarray(np.clip(k, 0, self._n + 1).astype(int))

    def _float_tail(self, x: Array, side: Side) -> Array:
        table = self._tables.below if side == "<=" else self._tables.at_least
        return np.asarray(table[self._cuts(x, side)])

    def _float_log_tail(self, x: Array, side: Side) -> Array:
        cuts, places = np.unique(self._cuts(x, side), return_inverse=True)
        if self._n > limits.EXACT_LAW_ROWS.most or len(cuts) < (self._n / _ROWS_PER_SINGLE_TAIL) ** 2:
            return super()._float_log_tail(x, side)
        counts = [self._counts_below[k] for k in cuts]
        if side != "<=":
            counts = [(1 << self._n) - count for count in counts]
        return np.asarray(np.array([_log_share(count, self._n) for count in counts])[places])

    def _is_rare(self, k: int, above: Fraction) -> bool:
        """Whether P(X > k) ≤ above. Only a near tie is worth the exact tail."""
        upper = above <= 0.5
        with working_precision(160) as mp:
            kit = PreciseKit(mp)
            ratio = self._tail_at(kit, k + 1, upper) / kit.number(above if upper else 1 - above)
            if abs(ratio - 1) > 1e-30:
                return bool(ratio < 1) == upper
        return self._exact_tail(k + 1, True) <= above

    def _exact_quantile(self, above: Fraction, low: int, high: int) -> int:
        if above in (0, 1):
            return self._lowest - 1 if above else self._n
        if self._n <= _COUNT_ALL_UP_TO:
            allowed = (above.numerator << self._n) // above.denominator
            return bisect.bisect_left(self._counts_below, (1 << self._n) - allowed) - 1
        low, high = max(low, self._lowest), min(high, self._n)
        return low + bisect.bisect_left(range(low, high), True, key=lambda k: self._is_rare(k, above))

    def _quantiles(self, levels: Array, upper: bool, digits: Digits) -> Array:
        low, high = np.full(len(levels), -1), np.full(len(levels), self._n)
        if self._n > _COUNT_ALL_UP_TO or levels.dtype == float:
            # The float tables bracket each answer; the rest is settled exactly.
            rounded = levels.astype(float)
            small, large = rounded * (1 - _FLOAT_DOUBT) - UNDERFLOW, rounded * (1 + _FLOAT_DOUBT) + UNDERFLOW
            table, edges = (-self._tables.at_least, (-large, -small)) if upper else (self._tables.below, (small, large))
            low, high = (np.searchsorted(table, edge) - 1 for edge in edges)
            if levels.dtype == float:
                # A float that sf or cdf returns stands for that very tail, so that the quantile inverts it.
                signed = -rounded if upper else rounded
                place = np.searchsorted(table, signed)
                returned = (table[place] == signed) & (rounded > 0) & (rounded < 1)
                low[returned] = high[returned] = place[returned] - 1
        for i in np.flatnonzero(low != high):
            level = read_number(levels[i], "q")
            low[i] = self._exact_quantile(level if upper else 1 - level, int(low[i]), int(high[i]))
        return low

    def _moments(self, kit: Kit, rough: bool) -> tuple[Any, Any]:
        if rough and self._n > _COUNT_ALL_UP_TO:
            masses, values = self._tables.masses, np.arange(self._n + 1)
            mean = float(masses @ values)
            return mean, float(masses @ (values - mean) ** 2)
        counts = [high - low for low, high in itertools.pairwise(self._counts_below)]
        first, second = (
            Fraction(sum(k**power * count for k, count in enumerate(counts)), 1 << self._n) for power in (1, 2)
        )
        return first, second - first**2

    def _draw(self, rng: np.random.Generator, count: int) -> Array:
        return np.searchsorted(self._tables.below, rng.random(count), side="right") - 1


def exact_critical_value(law: DiscreteLaw, alpha: Fraction) -> int:
    """`critical_value` without the reading of arguments, for tables of a million entries."""
    return law._exact_quantile(alpha, -1, law.n) + 1


def exact_size(law: DiscreteLaw, critical: int) -> Fraction:
    """P(X ≥ critical), likewise."""
    if critical > law.n:
        return Fraction(0)
    return law._exact_tail(critical, True)
