"""A p-value with what is known of its accuracy, from a law or from simulation."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Precise, Seed, Value
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, to_digits, to_rational
from exactorth.arithmetic.reading import read_generator, read_resamples
from exactorth.distributions.discrete import DiscreteLaw
from exactorth.distributions.law import Law
from exactorth.distributions.mixtures import Mixture
from exactorth.errors import LimitError
from exactorth.procedures.result import TestResult
from exactorth.progress import advance
from exactorth.weights.chibar import plan_or_simulation
from exactorth.weights.plan import Plan
from exactorth.weights.sequence import Weights, plan_of, rounded_weights

LawMaker: TypeAlias = Callable[["Sequence[Value | Fraction]", Sequence[int]], Mixture]
"""A mixture from its weights and their degrees of freedom."""

DEFAULT_DIGITS = 15
_LEAST_DIGITS = 6
_RATIONAL_UP_TO = 20_000
_MISSED_BY_INTERVAL = 0.01
_BLOCK_CELLS = 1 << 21


@dataclass(frozen=True)
class PValue:
    value: float | None
    precise: "Precise | None"
    accuracy: str
    interval: tuple[float, float] | None = None
    law: Law | None = None
    notes: tuple[str, ...] = ()

    def result(self, notes: tuple[str, ...] = (), **fields: Any) -> TestResult:
        return TestResult(
            pvalue=self.value,
            precise_pvalue=self.precise,
            accuracy=self.accuracy,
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


def _digits_to_afford(plan: Plan) -> int | None:
    """Those of a default p-value, where that is quick; otherwise doubles."""
    return DEFAULT_DIGITS if plan.is_quick else None


def weights_for_test(cov: Array, rank: int, digits: Digits, n_resamples: int, rng: Seed) -> Weights:
    """Float weights for the report, which the law refines to `digits`; with those, simulation is refused."""
    found = plan_or_simulation(cov, rank, digits, read_resamples(n_resamples), read_generator(rng))
    if isinstance(found, Weights):
        return found
    return rounded_weights(found, found.estimate(_digits_to_afford(found) if digits is None else None))


def _weighted_tail(make_law: LawMaker, weights: Sequence[Fraction], df: Sequence[int], statistic: Fraction) -> Precise:
    """Σ w_k P(component k ≥ statistic), for weights that need not sum to 1."""
    total = sum(weights, Fraction(0))
    law = make_law([weight / total for weight in weights], df)
    return law.pvalue(statistic, digits=DOUBLE_DIGITS + 1) * to_rational(total)


def _pvalue_from_doubles(
    make_law: LawMaker, weights: Weights, df: Sequence[int], statistic: Fraction, accuracy: str
) -> PValue:
    """The tail to as many digits as the weights support. A far tail may rest on weights that support none."""
    value = _weighted_tail(make_law, list(map(Fraction, weights)), df, statistic)
    error = _weighted_tail(make_law, list(map(Fraction, weights.errors)), df, statistic)
    held = max(count for count in range(DEFAULT_DIGITS + 1) if not count or error * 10**count <= value)
    if held < _LEAST_DIGITS:
        held = _LEAST_DIGITS
        try:
            value = make_law(weights, df).pvalue(statistic, digits=held)
        except LimitError:
            note = "This p-value is an upper bound: so far a tail rests on weights too small to compute."
            bound = value + 2 * error
            return PValue(float(bound), to_digits(bound, 2), "conservative", notes=(note,))
    note = f"The weights hold {held} digits of this p-value; ask for more with digits."
    return PValue(float(value), to_digits(value, held), accuracy, notes=(note,) if held < DEFAULT_DIGITS else ())


def mixture_pvalue(
    make_law: LawMaker,
    weights: Weights,
    df: Sequence[int],
    statistic: Fraction,
    digits: Digits,
    accuracy: str = "exact",
) -> PValue:
    """The tail of make_law(weights, df), with no more confidence than the weights allow."""
    law, plan = make_law(weights, df), plan_of(weights)
    if digits is not None:
        return law_pvalue(law, statistic, digits, accuracy)
    if statistic == 0:
        return PValue(1.0, to_digits(1, DEFAULT_DIGITS), accuracy, law=law)
    if plan is None:
        tails = np.array([make_law([1], [k]).pvalue(statistic) for k in df])
        return PValue(float(tails @ np.array(weights)), None, "monte-carlo", _mixture_interval(weights, df, tails), law)
    if not plan.is_quick:
        return replace(_pvalue_from_doubles(make_law, weights, df, statistic, accuracy), law=law)
    # Every term is positive, so the sum has as many digits as each weight has.
    value = _weighted_tail(make_law, plan.estimate(_digits_to_afford(plan)).values, df, statistic)
    return PValue(float(value), to_digits(value, DEFAULT_DIGITS), accuracy, law=law)


def _mixture_interval(weights: Weights, df: Sequence[int], tails: Array) -> tuple[float, float]:
    """The p-value rises with each P(df ≥ k), so joint intervals for those give one for it."""
    order, draws = np.argsort(df), weights.n_resamples or 0
    shares_at_least = np.array(weights)[order][::-1].cumsum()[::-1]
    hits = np.rint(shares_at_least[1:] * draws)
    ends = np.array([_clopper_pearson(count, draws, _MISSED_BY_INTERVAL / len(hits)) for count in hits])
    low, high = tails[order[0]] + np.diff(tails[order]) @ ends.reshape(-1, 2)
    return float(low), float(high)


def _clopper_pearson(hits: int, draws: int, missed: float) -> tuple[float, float]:
    low = float(special.betaincinv(hits, draws - hits + 1, missed / 2)) if hits else 0.0
    return low, float(special.betainccinv(hits + 1, draws - hits, missed / 2)) if hits < draws else 1.0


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
    low, high = _clopper_pearson(hits, draws, _MISSED_BY_INTERVAL)
    value = min(max((1 + hits) / (1 + draws), least), most)
    # An interval that misses the bounds is known to be wrong, and the bounds replace it.
    interval = (least, most) if low > most or high < least else (max(low, least), min(high, most))
    return PValue(value, None, "monte-carlo", interval)
