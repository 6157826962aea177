"""How each intersection-union method makes one p-value, or one decision, of several t statistics.

Sections and equations are those of Saikali and Berger (2002).
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Precise, Value
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.evaluation import evaluate, evaluate_all
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import Digits, to_rational, working_precision
from exactorth.arithmetic.printing import number_text
from exactorth.distributions.rejection_regions import PAIR_REGIONS, rejects
from exactorth.distributions.student import matching_ratio, t_pvalue, t_ratio
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_number
from exactorth.procedures.endpoints import report
from exactorth.procedures.endpoints.comparisons import Comparison
from exactorth.results.pvalues import PValue, precise_pvalue
from exactorth.spelling import setting

TITLES = {
    "min": "Intersection-union min test",
    "lrt": "Intersection-union likelihood-ratio test",
    "rectangle": "Intersection-union Test R (Saikali and Berger)",
    "smooth": "Intersection-union Test S (Saikali and Berger)",
}
_REGION_NOTE = (
    "This test has a decision and no p-value, since its regions are not nested in alpha. It needs independent "
    "samples, is not monotone, and can reject near the origin."
)
_PAIRING_NOTE = "The samples are paired in the order given; that order must be chosen before seeing the data."
_DECISION_DIGITS = 60
DECISION_ONLY = PValue(None, None, "exact")


def sample_size(comparison: Comparison) -> int:
    return int(comparison.df) + 1


def likelihood_ratio(comparison: Comparison) -> float:
    """λ_i = (1 + t² / (n - 1))^(-n/2) for a positive t, and otherwise 1: section 2.1."""
    if comparison.difference < 0:
        return 1.0
    return math.exp(-sample_size(comparison) / 2 * math.log1p(nearest_float(comparison.ratio)))


def _lrt_tails(kit: Kit, comparisons: Sequence[Comparison]) -> list[Value]:
    """For each size of sample, the chance that it alone gives a likelihood ratio as small as the largest seen.

    The largest of these is at most alpha just where (5) rejects.
    """
    found = []
    for size in sorted(set(map(sample_size, comparisons))):
        ratio = min(matching_ratio(kit, comparison.ratio, sample_size(comparison), size) for comparison in comparisons)
        found.append(t_pvalue(kit, size - 1, ratio))
    return found


def _combined_pvalue(comparisons: Sequence[Comparison], method: str, digits: Digits) -> Precise:
    """The p-value of the min test (6) or the likelihood-ratio test (5), which is the largest of several tails."""
    if method == "lrt" and any(comparison.difference <= 0 for comparison in comparisons):
        return evaluate(lambda kit: 1, digits)

    def candidates(kit: Kit) -> list[Value]:
        if method == "lrt":
            return _lrt_tails(kit, comparisons)
        return [comparison.tail(kit) for comparison in comparisons]

    found = evaluate_all(candidates, digits)
    # sympy cannot order closed forms whose terms cancel.
    values = evaluate_all(candidates, _DECISION_DIGITS) if digits == "exact" else found
    return found[values.index(max(values))]


def _decimal(value: Precise, alpha: Fraction) -> Fraction:
    """A many-digit p-value as the decimal that it prints, so that one equal to a multiple of alpha is seen."""
    if value < to_rational(alpha) / 4:
        # All such p-values lie in the same regions, and this one may be too small to write out.
        return Fraction(0)
    return read_number(number_text(value), "p-value")


def is_rejected(comparisons: Sequence[Comparison], method: str, alpha: Fraction) -> bool:
    if method not in PAIR_REGIONS:
        return _decimal(_combined_pvalue(comparisons, method, _DECISION_DIGITS), alpha) <= alpha

    def pvalues(kit: Kit) -> list[Value]:
        # No region holds a negative t, however near to 1/2 its p-value is.
        return [1 if comparison.difference < 0 else comparison.tail(kit) for comparison in comparisons]

    decimals = [_decimal(value, alpha) for value in evaluate_all(pvalues, _DECISION_DIGITS)]
    return bool(rejects(np.array(decimals), method, alpha))


def overall_pvalue(comparisons: Sequence[Comparison], method: str, digits: Digits) -> PValue:
    if method in PAIR_REGIONS:
        return DECISION_ONLY
    return precise_pvalue(lambda count: _combined_pvalue(comparisons, method, count), digits)


def method_notes(method: str, titles: Sequence[str], pvalues: Sequence[float], alpha: Fraction) -> tuple[str, ...]:
    if method not in PAIR_REGIONS:
        return report.failure_notes(titles, pvalues, alpha)
    return (_REGION_NOTE, _PAIRING_NOTE) if len(titles) > 2 else (_REGION_NOTE,)


def comparisons_behind(pvalues: Sequence[Fraction], sizes: Sequence[int] | None) -> list[Comparison]:
    """The t statistics that have these p-values."""
    if sizes is None:
        raise InputError(
            f"{setting('method', 'lrt')} depends on the sample sizes; give n, with one size for each p-value"
        )
    if min(pvalues) == 0:
        raise InputError(f"{setting('method', 'lrt')} cannot use a p-value of 0; give it with more digits")
    comparisons = []
    for size, pvalue in zip(sizes, pvalues, strict=True):
        df = size - 1
        if pvalue >= HALF:
            # The likelihood ratio is 1 for every t that is not positive.
            comparisons.append(Comparison(Fraction(0), Fraction(1), df))
            continue
        with working_precision(5 * _DECISION_DIGITS) as mp:
            t_squared = df * t_ratio(PreciseKit(mp), df, pvalue)
        comparisons.append(Comparison(Fraction(1), 1 / t_squared, df))
    return comparisons
