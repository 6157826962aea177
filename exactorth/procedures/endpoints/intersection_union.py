"""Tests that every one of several independent normal means is above its threshold."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import DataLike, NumberLike, Precise, Value, VectorLike
from exactorth.arithmetic.evaluation import evaluate, evaluate_all
from exactorth.arithmetic.kits import HALF, Kit
from exactorth.arithmetic.precise_kit import PreciseKit
from exactorth.arithmetic.precision import Digits, read_digits, to_rational, working_precision
from exactorth.arithmetic.printing import number_text, plain_number, short_text
from exactorth.arithmetic.reading import nearest_float, read_count, read_number
from exactorth.distributions.student import matching_ratio, t_pvalue, t_ratio
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.procedures.endpoints import report
from exactorth.procedures.endpoints.comparisons import Comparison, tails
from exactorth.procedures.endpoints.regions import PAIR_REGIONS, read_method, rejects
from exactorth.procedures.endpoints.separate_samples import read_separate_samples
from exactorth.procedures.pvalues import PValue, precise_pvalue, rational_pvalue
from exactorth.procedures.result import TestResult
from exactorth.procedures.samples import sides_text
from exactorth.readers.labelled import Vector, read_entries, read_vector

_TITLES = {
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
_DECISION_ONLY = PValue(None, None, "exact")


def _size(comparison: Comparison) -> int:
    return int(comparison.df) + 1


def _likelihood_ratio(comparison: Comparison) -> float:
    if comparison.difference < 0:
        return 1.0
    return math.exp(-_size(comparison) / 2 * math.log1p(nearest_float(comparison.ratio)))


def _lrt_tails(kit: Kit, comparisons: Sequence[Comparison]) -> list[Value]:
    """For each size of sample, the chance that it alone gives a likelihood ratio as small as the largest seen."""
    found = []
    for size in sorted(set(map(_size, comparisons))):
        ratio = min(matching_ratio(kit, comparison.ratio, _size(comparison), size) for comparison in comparisons)
        found.append(t_pvalue(kit, size - 1, ratio))
    return found


def _combined_pvalue(comparisons: Sequence[Comparison], method: str, digits: Digits) -> Precise:
    """The p-value of the min test or the likelihood-ratio test, which is the largest of several tails."""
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


def _is_rejected(comparisons: Sequence[Comparison], method: str, alpha: Fraction) -> bool:
    if method not in PAIR_REGIONS:
        return _decimal(_combined_pvalue(comparisons, method, _DECISION_DIGITS), alpha) <= alpha

    def pvalues(kit: Kit) -> list[Value]:
        # No region holds a negative t, however near to 1/2 its p-value is.
        return [1 if comparison.difference < 0 else comparison.tail(kit) for comparison in comparisons]

    decimals = [_decimal(value, alpha) for value in evaluate_all(pvalues, _DECISION_DIGITS)]
    return bool(rejects(np.array(decimals), method, alpha))


def _pvalue(comparisons: Sequence[Comparison], method: str, digits: Digits) -> PValue:
    if method in PAIR_REGIONS:
        return _DECISION_ONLY
    return precise_pvalue(lambda count: _combined_pvalue(comparisons, method, count), digits)


def _notes(method: str, titles: Sequence[str], pvalues: Sequence[float], alpha: Fraction) -> tuple[str, ...]:
    if method not in PAIR_REGIONS:
        return report.failure_notes(titles, pvalues, alpha)
    return (_REGION_NOTE, _PAIRING_NOTE) if len(titles) > 2 else (_REGION_NOTE,)


@with_shared_parameters
def intersection_union_test(
    *samples: DataLike,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    method: str = "min",
    alpha: NumberLike = 0.05,
    digits: Digits = None,
    nan_policy: str = "omit",
) -> TestResult:
    """Test that the mean of every sample is above its threshold (Saikali and Berger 2002).

    The samples are normal, each with its own size and variance, and P_i is the one-sided t p-value of sample i.
    Tests R and S are more powerful than the min test, but have only a decision. They need independent samples,
    are not monotone, and can reject near the origin. They pair the samples in the order given, which must be
    chosen before seeing the data; one left over gets its t test.

    Parameters
    ----------
    samples
        One column of values for each sample; or one frame or mapping whose columns are the samples.
    mu
        The threshold: one number, or one for each sample.
    direction
        +1 or -1 for each sample: the side on which it is expected to differ from `mu`.
    method
        "min" (every P_i ≤ alpha; valid for dependent samples too), "lrt" (the likelihood-ratio test),
        "rectangle" (Test R) or "smooth" (Test S, for alpha up to 1/4).

    Returns
    -------
    TestResult
        `reject` is the decision. In `endpoints` each bound is the sample's own, at 1 - alpha, and every adjusted
        p-value is the test's: they support only the claim about all samples together.

    References
    ----------
    Saikali and Berger (2002), Journal of Statistical Planning and Inference 107, 187-205.

    See Also
    --------
    min_test : For several endpoints of the same subjects, also in two groups.
    intersection_union_power : The exact power.

    Examples
    --------
    >>> result = intersection_union_test([1.1, 0.4, 0.9, 1.5], [2.0, 3.1, 2.4], digits=6)
    >>> result.precise_pvalue, result.reject
    (0.0118338, True)
    """
    method, level = read_method(method, alpha)
    digits = read_digits(digits)
    data = read_separate_samples(samples, mu, direction, nan_policy)
    comparisons, titles = data.comparisons, data.titles
    thresholds, sides = data.thresholds.mu, data.thresholds.direction

    pvalue, alone = _pvalue(comparisons, method, digits), tails(comparisons)
    t = tuple(comparison.t for comparison in comparisons)
    statistic, statistic_name = min(t), "least t"
    if method == "lrt":
        statistic, statistic_name = max(map(_likelihood_ratio, comparisons)), "lambda"
    critical_values = [comparison.critical_value(level) for comparison in comparisons]
    endpoints = list(map(report.estimated, titles, thresholds, sides, comparisons, critical_values))
    parameters = {"n": tuple(map(_size, comparisons)), "t": t, "pvalues": tuple(alone)}
    return pvalue.result(
        method=_TITLES[method],
        statistic=statistic,
        statistic_name=statistic_name,
        parameters=parameters | report.hypothesis_parameters(thresholds, sides, level),
        estimate=tuple(endpoint.estimate for endpoint in endpoints),
        reject=_is_rejected(comparisons, method, level),
        endpoints=report.endpoint_table(report.coprimary_title(level), endpoints, alone, [pvalue.value] * len(t)),
        n_dropped=data.n_dropped,
        columns=data.names,
        null_hypothesis=f"for the means, at least one of {sides_text(titles, sides, thresholds, '<=')}",
        alternative=f"all of {sides_text(titles, sides, thresholds, '>')}",
        notes=_notes(method, titles, alone, level),
    )


def _check_pvalues(values: Sequence[Fraction]) -> None:
    limits.MATRIX_SIZE.check(len(values), "use fewer p-values")
    if not values:
        raise InputError("pvalues is empty; give one for each endpoint")
    for i, value in enumerate(values, 1):
        if not 0 <= value <= 1:
            raise InputError(f"entry {i} of pvalues is {short_text(value)}; a p-value lies between 0 and 1")


def _read_sizes(n: object, pvalues: Vector[Fraction]) -> tuple[int, ...] | None:
    if n is None:
        return None
    sizes = read_entries(n, "n", lambda size, name: read_count(size, name, 2))
    return sizes.aligned(pvalues.labels, len(pvalues), "p-values")


def _comparisons_behind(pvalues: Sequence[Fraction], sizes: Sequence[int] | None) -> list[Comparison]:
    """The t statistics that have these p-values."""
    if sizes is None:
        raise InputError('method="lrt" depends on the sample sizes; give n, with one size for each p-value')
    if min(pvalues) == 0:
        raise InputError('method="lrt" cannot use a p-value of 0; give it with more digits')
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


@with_shared_parameters
def intersection_union_pvalues(
    pvalues: VectorLike, *, method: str = "min", alpha: NumberLike = 0.05, n: VectorLike | None = None
) -> TestResult:
    """Test that every one of several one-sided alternatives holds, from their p-values.

    The methods are those of `intersection_union_test`. P-values are compared with multiples of alpha exactly,
    so 0.15 is 3 × 0.05.

    Parameters
    ----------
    pvalues
        The one-sided p-values.
    method
        "min", "rectangle", "smooth", or "lrt" for the p-values of t tests.
    n
        The sizes of the samples, which only "lrt" needs.

    Returns
    -------
    TestResult
        `reject` is the decision, and `endpoints` lists the p-values.

    References
    ----------
    Saikali and Berger (2002), Journal of Statistical Planning and Inference 107, 187-205.

    See Also
    --------
    intersection_union_test : The same tests, from the samples.

    Examples
    --------
    >>> intersection_union_pvalues([0.11, 0.15], method="rectangle").reject
    True
    """
    method, level = read_method(method, alpha)
    given = read_vector(pvalues, "pvalues")
    values = given.values
    _check_pvalues(values)
    if method == "lrt":
        comparisons = _comparisons_behind(values, _read_sizes(n, given))
        pvalue, reject = _pvalue(comparisons, method, None), _is_rejected(comparisons, method, level)
    elif method == "min":
        pvalue, reject = rational_pvalue(max(values)), max(values) <= level
    else:
        pvalue, reject = _DECISION_ONLY, bool(rejects(np.array(values), method, level))
    titles = given.names or [f"endpoint {i}" for i in range(1, len(values) + 1)]
    floats = tuple(map(float, values))
    endpoints = [report.Endpoint(title) for title in titles]
    return pvalue.result(
        method=_TITLES[method],
        statistic=max(floats),
        statistic_name="largest p-value",
        parameters={"pvalues": floats, "alpha": plain_number(level)},
        reject=reject,
        endpoints=report.endpoint_table("Endpoints", endpoints, floats, [pvalue.value] * len(values)),
        null_hypothesis="at least one of the null hypotheses holds",
        alternative="every one of the alternatives holds",
        notes=_notes(method, titles, floats, level),
    )
