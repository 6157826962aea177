"""The p-value of a mixture such as the chi-bar-square law, with no more confidence than its weights allow."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array, Precise, Seed, Value
from exactorth.arithmetic.precision import DOUBLE_DIGITS, Digits, to_digits, to_rational
from exactorth.distributions.mixtures import Mixture
from exactorth.errors import LimitError
from exactorth.inputs.arguments import read_generator, read_resamples
from exactorth.results.pvalues import DEFAULT_DIGITS, MISSED_BY_INTERVAL, PValue, clopper_pearson, law_pvalue
from exactorth.weights.chibar import plan_or_simulation
from exactorth.weights.sequence import Weights, plan_of, rounded_weights

LawMaker: TypeAlias = Callable[["Sequence[Value | Fraction]", Sequence[int]], Mixture]
"""A mixture from its weights and their degrees of freedom."""

_LEAST_DIGITS = 6


def weights_for_test(cov: Array, rank: int, digits: Digits, n_resamples: int, rng: Seed) -> Weights:
    """Float weights for the report, which the law refines to `digits`; with those, simulation is refused."""
    found = plan_or_simulation(cov, rank, digits, read_resamples(n_resamples), read_generator(rng))
    if isinstance(found, Weights):
        return found
    if digits is None and found.is_quick:
        # The default p-value will need these, and the plan keeps them.
        return rounded_weights(found, found.estimate(DEFAULT_DIGITS))
    return rounded_weights(found, found.estimate(None))


def _weighted_tail(make_law: LawMaker, weights: Sequence[Fraction], df: Sequence[int], statistic: Fraction) -> Precise:
    """Σ w_k P(component k ≥ statistic), for weights that need not sum to 1."""
    total = sum(weights, Fraction(0))
    law = make_law([weight / total for weight in weights], df)
    return law.pvalue(statistic, digits=DOUBLE_DIGITS + 1) * to_rational(total)


def _digits_held(value: Precise, error: Precise) -> int:
    held = 0
    while held < DEFAULT_DIGITS and error * 10 ** (held + 1) <= value:
        held += 1
    return held


def _pvalue_from_doubles(
    make_law: LawMaker, weights: Weights, df: Sequence[int], statistic: Fraction, accuracy: str
) -> PValue:
    """The tail to as many digits as the weights support. A far tail may rest on weights that support none."""
    value = _weighted_tail(make_law, list(map(Fraction, weights)), df, statistic)
    error = _weighted_tail(make_law, list(map(Fraction, weights.errors)), df, statistic)
    held = _digits_held(value, error)
    if held == DEFAULT_DIGITS:
        return PValue(float(value), to_digits(value, held), accuracy)
    if held < _LEAST_DIGITS:
        held = _LEAST_DIGITS
        try:
            value = make_law(weights, df).pvalue(statistic, digits=held)
        except LimitError:
            note = "This p-value is an upper bound: so far a tail rests on weights too small to compute."
            bound = value + 2 * error
            return PValue(float(bound), to_digits(bound, 2), "conservative", notes=(note,)).also(accuracy)
    note = f"The weights hold {held} digits of this p-value; ask for more with digits."
    return PValue(float(value), to_digits(value, held), accuracy, notes=(note,))


def _simulation_interval(weights: Weights, df: Sequence[int], tails: Array) -> tuple[float, float]:
    """The p-value rises with each P(df ≥ k), so joint intervals for those give one for it."""
    rising = np.argsort(df)
    draws = weights.n_resamples or 0
    shares_at_least = np.array(weights)[rising][::-1].cumsum()[::-1]
    hits = np.rint(shares_at_least[1:] * draws)
    ends = np.array([clopper_pearson(count, draws, MISSED_BY_INTERVAL / len(hits)) for count in hits])
    low, high = tails[rising[0]] + np.diff(tails[rising]) @ ends.reshape(-1, 2)
    return float(low), float(high)


def _pvalue_from_simulation(make_law: LawMaker, weights: Weights, df: Sequence[int], statistic: Fraction) -> PValue:
    tails = np.array([make_law([1], [k]).pvalue(statistic) for k in df])
    return PValue(float(tails @ np.array(weights)), None, "monte-carlo", _simulation_interval(weights, df, tails))


def mixture_pvalue(
    make_law: LawMaker,
    weights: Weights,
    df: Sequence[int],
    statistic: Fraction,
    digits: Digits,
    accuracy: str = "exact",
) -> PValue:
    """The tail of make_law(weights, df) at the statistic."""
    law = make_law(weights, df)
    if digits is not None:
        return law_pvalue(law, statistic, digits, accuracy)
    if statistic == 0:
        return PValue(1.0, to_digits(1, DEFAULT_DIGITS), accuracy, law=law)
    plan = plan_of(weights)
    if plan is None:
        return replace(_pvalue_from_simulation(make_law, weights, df, statistic), law=law).also(accuracy)
    if not plan.is_quick:
        return replace(_pvalue_from_doubles(make_law, weights, df, statistic, accuracy), law=law)
    # Every term is positive, so the sum has as many digits as each weight has.
    value = _weighted_tail(make_law, plan.estimate(DEFAULT_DIGITS).values, df, statistic)
    return PValue(float(value), to_digits(value, DEFAULT_DIGITS), accuracy, law=law)
