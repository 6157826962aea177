"""Three laws for the largest t statistic: the multivariate t, computed or simulated, and permutations.

Each takes the endpoints from the largest t down, and judges each against the maximum over itself and those after it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import Digits, bits_for, no_closed_form, to_digits
from exactorth.cones.covariance import float_correlations
from exactorth.errors import InputError, warn
from exactorth.probabilities.maxima import max_t_critical_value, max_t_tail
from exactorth.probabilities.shifted import upper_tail
from exactorth.procedures.endpoints import permutations
from exactorth.procedures.endpoints.arrangements import Arrangements
from exactorth.procedures.endpoints.comparisons import BITS_FOR_FLOATS, Comparison, close_root, tails
from exactorth.results.pvalues import PValue, resample_blocks, simulated_pvalue

_LEAST_EIGENVALUE = 1e-8
_DIGITS_OF_FLOATS = 9
"""The tail in doubles has a relative error of 1e-10."""
_UNDERFLOW = 1e-290


@dataclass(frozen=True)
class Steps:
    pvalue: PValue
    """That of the first step, which tests all endpoints."""
    alone: Sequence[float]
    stepwise: Sequence[float]
    critical_value: float
    parameters: dict[str, object] = field(default_factory=dict)


def by_permutation(
    groups: Sequence[Array], arrangements: Arrangements, alpha: Fraction, rng: np.random.Generator
) -> Steps:
    counts = permutations.count_arrangements(groups, arrangements, rng)
    return Steps(
        pvalue=arrangements.pvalue(int(counts.from_there_on[0])),
        alone=arrangements.share(counts.alone).tolist(),
        stepwise=arrangements.share(counts.from_there_on).tolist(),
        critical_value=permutations.critical_value(counts, arrangements, alpha),
        parameters=arrangements.parameters(),
    )


def why_simulated(correlations: Array) -> str | None:
    """None if the multivariate t with these correlations is computed."""
    if len(correlations) > limits.MAX_T_ENDPOINTS.most:
        return f"there are more than {limits.MAX_T_ENDPOINTS.most} endpoints"
    if np.linalg.eigvalsh(correlations)[0] < _LEAST_EIGENVALUE:
        return "the endpoints' correlation matrix is singular, or nearly so"
    return None


def _tail(correlations: Array, comparison: Comparison, alone: float) -> float:
    """Never below the tail of the one statistic, as rounding might make it."""
    if math.isinf(comparison.t):
        return alone
    return max(alone, max_t_tail(correlations, comparison.t, comparison.df))


def _precise_first_step(largest: Comparison, scatter: Array, digits: int) -> PValue:
    """The bounds t √A_kk are irrational, and are taken far beyond the digits wanted."""
    bits = 2 * bits_for(digits) + BITS_FOR_FLOATS
    bounds = np.array([largest.close_t(bits) * close_root(squares, bits) for squares in scatter.diagonal()])
    value = upper_tail(scatter, bounds, Fraction(largest.df), max(digits, _DIGITS_OF_FLOATS) + 1)
    exact = Fraction(*map(int, value.as_integer_ratio()))
    return PValue(float(value), to_digits(exact, digits), "approximate")


def _first_step(largest: Comparison, scatter: Array, alone: float, digits: Digits) -> PValue:
    if len(scatter) == 1:
        return largest.pvalue(digits)
    if digits == "exact":
        raise no_closed_form("the largest of several t statistics")
    if digits is not None or alone < _UNDERFLOW or math.isinf(largest.t):
        return _precise_first_step(largest, scatter, digits or _DIGITS_OF_FLOATS)
    value = _tail(float_correlations(scatter), largest, alone)
    return PValue(value, to_digits(value, _DIGITS_OF_FLOATS), "approximate")


def _computed(comparisons: Sequence[Comparison], scatter: Array, alpha: Fraction, digits: Digits) -> Steps:
    correlations, alone = float_correlations(scatter), tails(comparisons)
    first = _first_step(comparisons[0], scatter, alone[0], digits)
    stepwise = [first.value or 0.0]
    for j, comparison in enumerate(comparisons[1:], 1):
        n_left = len(comparisons) - j
        bonferroni = n_left * alone[j]
        # A step that cannot exceed an earlier one does not show in the adjusted p-values.
        if n_left == 1 or bonferroni <= max(stepwise):
            stepwise.append(bonferroni)
        else:
            stepwise.append(_tail(correlations[j:, j:], comparison, alone[j]))
    return Steps(first, alone, stepwise, max_t_critical_value(correlations, alpha, comparisons[0].df))


def _simulated(
    comparisons: Sequence[Comparison], correlations: Array, alpha: Fraction, n_draws: int, rng: np.random.Generator
) -> Steps:
    """Each simulated value is held between its bounds, which are those of one endpoint and of Bonferroni."""
    width, df = len(comparisons), float(comparisons[0].df)
    observed, alone = np.array([comparison.t for comparison in comparisons]), tails(comparisons)
    values, vectors = np.linalg.eigh(correlations)
    root = vectors * np.sqrt(np.maximum(values, 0))
    hits, largest = np.zeros(width, int), []
    for count in resample_blocks(n_draws, 2 * width):
        scales = np.sqrt(rng.chisquare(df, (count, 1)) / df)
        maxima = permutations.later_maxima(rng.standard_normal((count, width)) @ root.T / scales)
        hits += (maxima >= observed).sum(axis=0)
        largest.append(maxima[:, 0].copy())
    steps = [simulated_pvalue(int(hits[j]), n_draws, (p, min(1.0, (width - j) * p))) for j, p in enumerate(alone)]

    place = math.floor(alpha * (n_draws + 1))
    quantile = float(np.sort(np.concatenate(largest))[-place]) if place else math.inf
    least, most = comparisons[0].critical_value(alpha), comparisons[0].critical_value(alpha / width)
    stepwise = [step.value or 0.0 for step in steps]
    return Steps(steps[0], alone, stepwise, min(max(quantile, least), most), {"n_resamples": n_draws})


def by_multivariate_t(
    comparisons: Sequence[Comparison],
    scatter: Array,
    alpha: Fraction,
    digits: Digits,
    n_resamples: int,
    rng: np.random.Generator,
) -> Steps:
    correlations = float_correlations(scatter)
    cause = why_simulated(correlations)
    if cause is None:
        return _computed(comparisons, scatter, alpha, digits)
    if digits is not None:
        raise InputError(f"the multivariate t is simulated, since {cause}; leave out digits")
    message = f"multivariate t was simulated, since {cause}"
    warn(f"the {message}")
    steps = _simulated(comparisons, correlations, alpha, n_resamples, rng)
    note = f"The {message}. It is approximate too, since the correlations are estimated."
    return replace(steps, pvalue=replace(steps.pvalue, notes=(note,)))
