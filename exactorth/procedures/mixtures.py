"""The p-value of a mixture such as the chi-bar-square law, with no more confidence than its weights allow."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from exactorth.arithmetic.aliases import Array, Seed, Value
from exactorth.arithmetic.precision import Digits, to_digits
from exactorth.distributions.mixtures import Mixture
from exactorth.distributions.support import supported_pvalue, weighted_tail
from exactorth.inputs.arguments import read_generator, read_resamples
from exactorth.results.pvalues import DEFAULT_DIGITS, MISSED_BY_INTERVAL, PValue, clopper_pearson, law_pvalue
from exactorth.weights.chibar import plan_or_simulation
from exactorth.weights.sequence import Weights, plan_of, rounded_weights

LawMaker: TypeAlias = Callable[["Sequence[Value | Fraction]", Sequence[int]], Mixture]
"""A mixture from its weights and their degrees of freedom."""


def weights_for_test(
    cov: Array, rank: int, digits: Digits, n_resamples: int, rng: Seed, method: str = "auto"
) -> Weights:
    """Float weights for the report, which the law refines to `digits`; with those, simulation is refused."""
    found = plan_or_simulation(cov, rank, digits, read_resamples(n_resamples), read_generator(rng), method)
    if isinstance(found, Weights):
        return found
    if digits is None and found.is_quick:
        # The default p-value will need these, and the plan keeps them.
        return rounded_weights(found, found.estimate(DEFAULT_DIGITS))
    return rounded_weights(found, found.estimate(None))


def _pvalue_from_doubles(law: Mixture, statistic: Fraction, accuracy: str) -> PValue:
    value, held = supported_pvalue(law, statistic, DEFAULT_DIGITS)
    if not held:
        note = "This p-value is an upper bound: so far a tail rests on weights too small to compute."
        return PValue(float(value), to_digits(value, 2), "conservative", law=law, notes=(note,)).also(accuracy)
    note = f"The weights hold {held} digits of this p-value; ask for more with digits."
    return PValue(float(value), to_digits(value, held), accuracy, law=law, notes=(note,) * (held < DEFAULT_DIGITS))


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
        return _pvalue_from_doubles(law, statistic, accuracy)
    # Every term is positive, so the sum has as many digits as each weight has.
    value = weighted_tail(law, list(plan.estimate(DEFAULT_DIGITS).values), statistic)
    return PValue(float(value), to_digits(value, DEFAULT_DIGITS), accuracy, law=law)
