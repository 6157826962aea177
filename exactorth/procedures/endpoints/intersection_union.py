"""Tests that every one of several independent normal means is above its threshold."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import DataLike, NumberLike, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.arithmetic.printing import plain_number, short_text
from exactorth.distributions.rejection_regions import read_method, rejects
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_count, read_digits
from exactorth.inputs.labelled import Vector, read_entries, read_vector
from exactorth.procedures.endpoints import report
from exactorth.procedures.endpoints.combining import (
    DECISION_ONLY,
    TITLES,
    comparisons_behind,
    is_rejected,
    likelihood_ratio,
    method_notes,
    overall_pvalue,
    sample_size,
)
from exactorth.procedures.endpoints.comparisons import tails
from exactorth.procedures.endpoints.separate_samples import read_separate_samples
from exactorth.procedures.thresholds import sides_text
from exactorth.procedures.two_values import by_normal_theory
from exactorth.results.pvalues import rational_pvalue
from exactorth.results.result import TestResult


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

    pvalue, alone = overall_pvalue(comparisons, method, digits), tails(comparisons)
    t = tuple(comparison.t for comparison in comparisons)
    statistic, statistic_name = min(t), "least t"
    if method == "lrt":
        statistic, statistic_name = max(map(likelihood_ratio, comparisons)), "lambda"
    critical_values = [comparison.critical_value(level) for comparison in comparisons]
    endpoints = list(map(report.estimated, titles, thresholds, sides, comparisons, critical_values))
    parameters = {"n": tuple(map(sample_size, comparisons)), "t": t, "pvalues": tuple(alone)}
    result = pvalue.result(
        method=TITLES[method],
        statistic=statistic,
        statistic_name=statistic_name,
        parameters=parameters | report.hypothesis_parameters(thresholds, sides, level),
        estimate=report.estimates(endpoints),
        reject=is_rejected(comparisons, method, level),
        endpoints=report.endpoint_table(report.coprimary_title(level), endpoints, alone, [pvalue.value] * len(t)),
        n_dropped=data.n_dropped,
        columns=data.names,
        null_hypothesis=f"for the means, at least one of {sides_text(titles, sides, thresholds, '<=')}",
        alternative=f"all of {sides_text(titles, sides, thresholds, '>')}",
        notes=method_notes(method, titles, alone, level),
    )
    return by_normal_theory(result, data.two_valued)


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
        comparisons = comparisons_behind(values, _read_sizes(n, given))
        pvalue, reject = overall_pvalue(comparisons, method, None), is_rejected(comparisons, method, level)
    elif method == "min":
        pvalue, reject = rational_pvalue(max(values)), max(values) <= level
    else:
        pvalue, reject = DECISION_ONLY, bool(rejects(np.array(values), method, level))
    titles = given.names or [f"endpoint {i}" for i in range(1, len(values) + 1)]
    floats = tuple(map(float, values))
    endpoints = [report.Endpoint(title) for title in titles]
    return pvalue.result(
        method=TITLES[method],
        statistic=max(floats),
        statistic_name="largest p-value",
        parameters={"pvalues": floats, "alpha": plain_number(level)},
        reject=reject,
        endpoints=report.endpoint_table("Endpoints", endpoints, floats, [pvalue.value] * len(values)),
        null_hypothesis="at least one of the null hypotheses holds",
        alternative="every one of the alternatives holds",
        notes=method_notes(method, titles, floats, level),
    )
