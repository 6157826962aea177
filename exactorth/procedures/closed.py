"""The closed test: which endpoints improved, by any global test."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from scipy import special

from exactorth import limits
from exactorth.arithmetic.aliases import Array, DataLike, NumberLike, Seed, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import listing, with_shared_parameters
from exactorth.errors import InputError, collected_warnings, warn
from exactorth.inputs.arguments import read_choice, read_digits, read_generator, read_resamples
from exactorth.procedures.catalogue import TESTS, Declaration, name_of
from exactorth.procedures.closure import ClosedRule, Closure, strongest
from exactorth.procedures.covariates import CovariatesLike
from exactorth.procedures.endpoints import report
from exactorth.procedures.endpoints.comparisons import Comparison, pooled_comparisons, read_alpha
from exactorth.procedures.endpoints.max_t import max_t_test
from exactorth.procedures.means.chibar import known_summary, read_known_covariance
from exactorth.procedures.means.least_squares import least_squares
from exactorth.procedures.means.summary import exact_mean
from exactorth.procedures.samples import Sample, prepare
from exactorth.procedures.two_values import by_normal_theory
from exactorth.results.result import TestResult
from exactorth.results.table import Table
from exactorth.spelling import setting

GLOBAL_TESTS = {
    name: test for name, test in TESTS.items() if not test.needs.two_columns and not test.needs.separate_columns
}
"""The tests that can be applied to any set of a sample's columns."""
_DEFAULT_TEST = "obrien"
_FROM_LEAST_SURE = ("monte-carlo", "approximate", "asymptotic", "conservative", "exact")
_BOUNDS_NOTE = (
    "The bounds are Bonferroni's, from each endpoint's {} statistic for normal data. They do not use the global test, "
    "so they can disagree with the adjusted p-values."
)
_TWO_SIDED_NOTE = "This global test has no side: a significant endpoint has changed, and may have got worse."


def _check_arguments(name: str, sample: Sample, cov: object) -> None:
    test = GLOBAL_TESTS[name]
    if test.needs.one_sample and len(sample.groups) == 2:
        raise InputError(
            f"the test {name!r} takes y only with {setting('paired', True)}; for two groups use obrien-rank"
        )
    if sample.covariates is not None and not test.takes("covariates"):
        raise InputError(f"the law of the test {name!r} does not hold with covariates; use obrien or lauter")
    if cov is not None and not test.takes("cov"):
        raise InputError(f"cov is the known covariance of the chibar tests, and {name!r} has no use for it")


def _bounds_by_z(sample: Sample, known: Array, alpha: Fraction) -> list[report.Endpoint]:
    summary = known_summary(sample, known)
    variances = known.diagonal() / summary.weight
    comparisons = [Comparison(*pair, summary.df) for pair in zip(summary.mean[:, 0], variances, strict=True)]
    critical_value = -float(special.ndtri(float(alpha / sample.width)))
    return report.with_bounds(sample, comparisons, [critical_value] * sample.width)


def _bounds_by_t(sample: Sample, alpha: Fraction) -> list[report.Endpoint]:
    comparisons = pooled_comparisons(least_squares(sample))
    critical_value = comparisons[0].critical_value(alpha / sample.width)
    return report.with_bounds(sample, comparisons, [critical_value] * sample.width)


def _endpoints(
    sample: Sample, test: Declaration, closure: Closure, adjusted: Sequence[float], alpha: Fraction
) -> Table:
    alone = [closure.result((column,)) for column in range(sample.width)]
    title = report.simultaneous_title(alpha)
    if closure.known_covariance is not None:
        endpoints = _bounds_by_z(sample, closure.known_covariance, alpha)
    elif test.needs.moments:
        endpoints = _bounds_by_t(sample, alpha)
    else:
        differences = exact_mean(sample.groups, sample.denominators).tolist()
        endpoints = report.without_bounds(sample, differences, [result.statistic for result in alone])
        title = "Endpoints"
    return report.endpoint_table(title, endpoints, [result.pvalue or 0.0 for result in alone], adjusted)


def _closed_result(sample: Sample, test: Declaration, closure: Closure, alpha: Fraction) -> TestResult:
    whole = closure.result(tuple(range(sample.width)))
    deciding = closure.deciding_results()
    adjusted = [result.pvalue or 0.0 for result in deciding]
    table = _endpoints(sample, test, closure, adjusted, alpha)
    best = strongest(deciding)
    accuracy = min((result.accuracy for result in (whole, *deciding)), key=_FROM_LEAST_SURE.index)

    notes = [*sample.covariate_notes(), *report.success_notes(sample.titles, adjusted, alpha)]
    if test.needs.moments:
        notes.append(_BOUNDS_NOTE.format("z" if test.needs.known_covariance else "t"))
    if not test.is_one_sided:
        notes.append(_TWO_SIDED_NOTE)
    centre = "mean" if test.needs.moments else "location"
    sizes = tuple(map(len, sample.groups))
    parameters = {"n": sizes[0] if len(sizes) == 1 else sizes, "p": sample.width, "global_pvalue": whole.pvalue}
    result = TestResult(
        method=f"Closed test: {whole.method}",
        statistic=min(adjusted),
        statistic_name="least adjusted p-value",
        pvalue=best.pvalue,
        precise_pvalue=None if accuracy == "monte-carlo" else best.precise_pvalue,
        accuracy=accuracy,
        qualifiers=tuple(word for word in best.qualifiers or () if word != accuracy) or None,
        pvalue_interval=best.pvalue_interval if best.accuracy == "monte-carlo" else None,
        parameters=parameters | report.hypothesis_parameters(sample.mu, sample.direction, alpha),
        estimate=tuple(table["estimate"]),
        reject=min(adjusted) <= float(alpha),
        endpoints=table,
        notes=tuple(notes),
        **(sample.some_better(centre) if test.is_one_sided else sample.any_difference(centre)),
    )
    return by_normal_theory(result, sample.two_valued) if test.rule or test.needs.known_covariance else result


@with_shared_parameters
@listing(tests=GLOBAL_TESTS)
def closed_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    test: str | Callable[..., TestResult] = _DEFAULT_TEST,
    alpha: NumberLike = 0.05,
    cov: DataLike | None = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    covariates: CovariatesLike = None,
) -> TestResult:
    """The closed test of which endpoints improved, by any global test, for up to 12 endpoints.

    The global test is applied to every set of endpoints, and an endpoint's adjusted p-value is the largest
    p-value among the sets that hold it. Claiming every endpoint whose adjusted p-value is at most alpha holds the
    chance of any false claim to alpha, as far as the global test holds its level. For two samples the means are
    those of x minus those of y.

    Parameters
    ----------
    test
        The global test, one of:
        {tests}.
    cov
        The known covariance of one row, for the chibar tests only. The standard errors and bounds use it too.

    Returns
    -------
    TestResult
        The p-value is the least adjusted one, and `global_pvalue` is that of all endpoints together. `endpoints`
        has each endpoint's p-value alone and adjusted. Except for tests of signs or ranks it has Bonferroni's
        bounds, or with max-t that test's own, which can disagree with the adjusted p-values.

    References
    ----------
    Marcus, Peritz and Gabriel (1976), Biometrika 63, 655-660.

    See Also
    --------
    obrien_test, lauter_test, max_t_test : Global tests for a trial.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> closed_test(x, test="sign").endpoints["adjusted_pvalue"]
    [0.3125, 0.34375]
    """
    name = read_choice(name_of(test), "test", GLOBAL_TESTS)
    declared, level = GLOBAL_TESTS[name], read_alpha(alpha)
    offered = {"digits": read_digits(digits), "n_resamples": read_resamples(n_resamples), "rng": read_generator(rng)}
    if declared.function is max_t_test and cov is None:
        given = {"mu": mu, "direction": direction, "paired": paired, "nan_policy": nan_policy}
        result = declared.run(x, y, **given, **offered, alpha=level, covariates=covariates)
        # Stepping down is the closed test of max-t, and needs only one set for each endpoint.
        return replace(result, method=f"Closed test: {result.method}")

    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    limits.CLOSED_ENDPOINTS.check(sample.width, "use max_t_test, whose steps are a closed test")
    _check_arguments(name, sample, cov)
    if declared.needs.variances or declared.needs.inverse:
        sample.check_two_rows_each()
    if sample.covariates is not None:
        # Here a fault in the covariates is still reported by their names.
        least_squares(sample)
    known = read_known_covariance(cov, sample) if declared.needs.known_covariance else None
    with collected_warnings() as messages:
        result = _closed_result(sample, declared, Closure(declared, sample, known, offered), level)
    for message in messages:
        warn(message)
    return result


def _closed_declaration(name: str) -> Declaration:
    test = GLOBAL_TESTS[name]
    if test.function is max_t_test:
        return test
    rule = None if test.rule is None else ClosedRule(test.rule)
    return replace(test, function=closed_test, rule=rule, options={"test": name})


CLOSED_TESTS = {"closed": _closed_declaration(_DEFAULT_TEST)} | {
    f"closed-{name}": _closed_declaration(name) for name in GLOBAL_TESTS
}
"""For power studies, in which a closed test rejects if it claims any endpoint."""
