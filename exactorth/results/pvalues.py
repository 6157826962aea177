"""A p-value with what is known of its accuracy, from a law or from simulation."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Unpack

from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Precise
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, to_digits, to_rational
from exactorth.distributions.discrete import DiscreteLaw
from exactorth.distributions.law import Law
from exactorth.progress import advance
from exactorth.results.result import Findings, TestResult

DEFAULT_DIGITS = 15
_RATIONAL_UP_TO = 20_000
MISSED_BY_INTERVAL = 0.01
_BLOCK_CELLS = 1 << 21
_ROUNDING = 1e-9
"""The relative error of a tail in floats, which matters where simulation has less."""


@dataclass(frozen=True)
class PValue:
    value: float | None
    precise: "Precise | None"
    accuracy: str
    interval: tuple[float, float] | None = None
    law: Law | None = None
    notes: tuple[str, ...] = ()
    qualifiers: tuple[str, ...] = ()

    def also(self, *accuracies: str) -> "PValue":
        """The same, with further words for its accuracy. "exact" qualifies nothing, and no word is said twice."""
        words = dict.fromkeys((*self.qualifiers, *accuracies))
        return replace(self, qualifiers=tuple(word for word in words if word not in (self.accuracy, "exact")))

    def result(self, notes: tuple[str, ...] = (), **fields: Unpack[Findings]) -> TestResult:
        return TestResult(
            pvalue=self.value,
            precise_pvalue=self.precise,
            accuracy=self.accuracy,
            qualifiers=self.qualifiers or None,
            pvalue_interval=self.interval,
            null_law=self.law,
            notes=notes + self.notes,
            **fields,
        )


def rational_pvalue(value: Fraction) -> PValue:
    return PValue(float(value), to_rational(value), "exact")


def precise_pvalue(compute: Callable[[Digits], Precise], digits: Digits, accuracy: str = "exact") -> PValue:
    """One evaluation serves both the float and the precise value."""
    if digits == "exact":
        exact = compute(digits)
        return PValue(float(compute(DOUBLE_DIGITS)), exact, accuracy)
    digits = digits or DEFAULT_DIGITS
    value = compute(max(digits, DOUBLE_DIGITS) + 1)
    return PValue(float(value), to_digits(value, digits), accuracy)


def law_pvalue(law: Law, statistic: Fraction, digits: Digits, accuracy: str = "exact") -> PValue:
    return replace(precise_pvalue(lambda count: law.pvalue(statistic, digits=count), digits, accuracy), law=law)


def clopper_pearson(hits: int, draws: int, missed: float) -> tuple[float, float]:
    """An interval for a binomial chance, which misses it with probability at most `missed`."""
    low, high = 0.0, 1.0
    if hits > 0:
        low = float(special.betaincinv(hits, draws - hits + 1, missed / 2))
    if hits < draws:
        high = float(special.betainccinv(hits + 1, draws - hits, missed / 2))
    return low, high


def discrete_pvalue(law: DiscreteLaw, statistic: int, digits: Digits, accuracy: str = "exact") -> PValue:
    if law.n <= _RATIONAL_UP_TO or digits == "exact":
        exact = law.pvalue(statistic, digits="exact")
        return PValue(exact.p / exact.q, exact, accuracy, law=law)
    return law_pvalue(law, Fraction(statistic), digits, accuracy)


def resample_blocks(count: int, width: int) -> Iterator[int]:
    """Sizes of blocks that bound memory, for `count` resamples of `width` cells each."""
    limits.RESAMPLED_ROWS.check(count * width, "lower n_resamples")
    size = max(1, _BLOCK_CELLS // max(width, 1))
    for done in range(0, count, size):
        advance("resampling", done, count)
        yield min(size, count - done)
    advance("resampling", count, count)


def simulated_pvalue(hits: int, draws: int, bounds: tuple[float, float] = (0.0, 1.0)) -> PValue:
    """(1 + hits) / (1 + draws) and a Clopper-Pearson interval, both held within bounds known for certain."""
    least, most = bounds[0], max(bounds[1], math.ulp(0))
    low, high = clopper_pearson(hits, draws, MISSED_BY_INTERVAL)
    value = min(max((1 + hits) / (1 + draws), least), most)
    if low > most or high < least:
        # An interval that misses the bounds is known to be wrong, and the bounds replace it.
        low, high = least, most
    return PValue(value, None, "monte-carlo", (max(low, least), min(high, most)))


def averaged_pvalue(
    chances: Array, bounds: tuple[float, float] = (0.0, 1.0), taken_from: float | None = None
) -> PValue:
    """The mean of a chance for each draw, or what that leaves of `taken_from`, within bounds known for certain.

    The interval is the normal one, widened by what draws too rare to have been seen would add if they were as
    large as the largest seen.
    """
    least, most = bounds[0], max(bounds[1], math.ulp(0))
    largest, draws = float(chances.max()), len(chances)
    mean, margin = float(chances.mean()), math.inf
    if largest:
        # Scaling first keeps the squares of a far tail from underflowing.
        normal = -special.ndtri(MISSED_BY_INTERVAL / 2) * (chances / largest).std() / math.sqrt(draws)
        margin = largest * float(normal - math.log(MISSED_BY_INTERVAL / 2) / draws)
    value = min(max(mean if taken_from is None else taken_from - mean, least, math.ulp(0)), most)
    margin += _ROUNDING * value
    return PValue(value, None, "monte-carlo", (max(value - margin, least), min(value + margin, most)))
