"""The laws of statistics of k independent standard normal means, each as one integral over a further normal V.

In each, P(U ≤ u) = Σ over v of weight(v) f(u, v), by the trapezoid rule. Both u and v are multiples of one spacing,
and are given as whole numbers, so every value of Φ serves many sums.
"""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, TypeAlias

from flint import acb, arb

Weights: TypeAlias = Mapping[int, arb]
"""The trapezoid rule's weight for each value of V."""
OnLattice: TypeAlias = Callable[[int], arb]

_TERMS_OF_A_COMPLEX_CDF = 100


def _normal_cdf(spacing: arb) -> OnLattice:
    """Without radii, since Arb takes no power of a ball that is centred on 0."""
    scale = -spacing / arb(2).sqrt()
    return functools.cache(lambda point: ((point * scale).erfc() / 2).mid())


def _folded(weights: Weights) -> Weights:
    """For an f that is even in v."""
    return {v: weight * (2 if v else 1) for v, weight in weights.items() if v <= 0}


def _over_cycles(chances: Sequence[arb]) -> arb:
    """The mean, over all permutations, of the product of chances[length - 1] over their cycles."""
    means = [arb(1)]
    for size in range(1, len(chances) + 1):
        means.append(sum(map(arb.__mul__, chances, reversed(means)), arb(0)) / size)
    return means[-1]


@dataclass(frozen=True)
class GroupLaw(ABC):
    k: int
    variance: Fraction
    """Of V. A single comparison has the variance 1 + this."""
    is_positive: ClassVar[bool] = False

    @abstractmethod
    def cdf(self, spacing: arb, weights: Weights) -> OnLattice:
        """P(U ≤ u), continued to negative u as an entire function."""

    @property
    @abstractmethod
    def growth(self) -> Fraction:
        """A q for which that function grows like exp(qy²/2) at a distance y from the real line."""

    @property
    def squared_unit(self) -> Fraction:
        """The tabulated statistic is U over the root of this."""
        return 1 + self.variance

    @property
    def terms(self) -> int:
        """In one value of f."""
        return 1


class AboveControl(GroupLaw):
    """Dunnett (1955): the largest mean minus the control V."""

    def all_below(self, spacing: arb) -> OnLattice:
        normal = _normal_cdf(spacing)
        return lambda point: normal(point) ** self.k

    def cdf(self, spacing: arb, weights: Weights) -> OnLattice:
        below = functools.cache(self.all_below(spacing))
        return lambda u: sum((weight * below(v + u) for v, weight in weights.items()), arb(0))

    @property
    def growth(self) -> Fraction:
        return 1 / (self.variance + Fraction(1, self.k))


class IsotonicAboveControl(AboveControl):
    """Williams (1971): the largest average of the last so many means, minus the control V."""

    def all_below(self, spacing: arb) -> OnLattice:
        # Sparre Andersen's identity for the partial sums of a random walk.
        averages = [_normal_cdf(spacing * arb(size).sqrt()) for size in range(1, self.k + 1)]
        return lambda point: _over_cycles([average(point) for average in averages])


class AroundControl(GroupLaw):
    """The largest distance of a mean from the control V. If V is 0, that is the maximum modulus."""

    is_positive = True

    def cdf(self, spacing: arb, weights: Weights) -> OnLattice:
        normal, folded = _normal_cdf(spacing), _folded(weights)

        @functools.cache
        def within(u: int) -> arb:
            return sum((weight * (normal(v + u) - normal(v - u)) ** self.k for v, weight in folded.items()), arb(0))

        return lambda u: within(u) if u >= 0 else within(-u) * (-1) ** self.k

    @property
    def growth(self) -> Fraction:
        return Fraction(self.k)


class AroundImaginaryControl(AroundControl):
    """A negative correlation is that of a control with a negative variance, whose values are i times a normal's."""

    def cdf(self, spacing: arb, weights: Weights) -> OnLattice:
        scale, folded = spacing / arb(2).sqrt(), _folded(weights)

        # Φ(iv + u) - Φ(iv - u) is real.
        @functools.cache
        def within(u: int) -> arb:
            return sum(
                (weight * (acb(u, v) * scale).erf().real.mid() ** self.k for v, weight in folded.items()), arb(0)
            )

        return lambda u: within(u) if u >= 0 else within(-u) * (-1) ** self.k

    @property
    def terms(self) -> int:
        return _TERMS_OF_A_COMPLEX_CDF

    @property
    def growth(self) -> Fraction:
        return 1 / (self.variance + Fraction(1, self.k))


@dataclass(frozen=True)
class Range(GroupLaw):
    """The largest mean minus the least, which is V."""

    variance: Fraction = Fraction(1)
    is_positive = True

    def cdf(self, spacing: arb, weights: Weights) -> OnLattice:
        normal, others = _normal_cdf(spacing), self.k - 1

        @functools.cache
        def within(u: int) -> arb:
            return self.k * sum(
                (weight * (normal(v + u) - normal(v)) ** others for v, weight in weights.items()), arb(0)
            )

        return lambda u: within(u) if u >= 0 else within(-u) * (-1) ** others

    @property
    def growth(self) -> Fraction:
        return Fraction(self.k, 4)

    @property
    def squared_unit(self) -> Fraction:
        return Fraction(1)


class OneSidedRange(Range):
    """Hayter (1990): the largest rise from one mean to a later one. For k > 2 this is its law only where u ≥ 0.

    Cut the means before each that is the least so far. No rise exceeds u when no piece has a range above u, and the
    pieces fall as the cycles of a random permutation do.
    """

    is_positive = False

    def cdf(self, spacing: arb, weights: Weights) -> OnLattice:
        normal = _normal_cdf(spacing)

        @functools.cache
        def ranges(u: int) -> list[arb]:
            """P(the range of 1, 2, ..., k means is at most u)."""
            if u < 0:
                return [chance * (-1) ** others for others, chance in enumerate(ranges(-u))]
            between = [normal(v + u) - normal(v) for v in weights]
            terms, chances = list(weights.values()), []
            for size in range(1, self.k + 1):
                chances.append(size * sum(terms, arb(0)))
                terms = list(map(arb.__mul__, terms, between))
            return chances

        return lambda u: _over_cycles(ranges(u))

    @property
    def terms(self) -> int:
        return self.k
