"""The min test: every one of several endpoints, measured on the same subjects, must improve."""

from dataclasses import dataclass

from exactorth.arithmetic.aliases import DataLike, NumberLike, VectorLike
from exactorth.arithmetic.evaluation import evaluate_all
from exactorth.arithmetic.precision import Digits, no_closed_form
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_digits, read_flag
from exactorth.procedures.covariates import CovariatesLike
from exactorth.procedures.endpoints import report
from exactorth.procedures.endpoints.comparisons import (
    Comparison,
    pooled_comparisons,
    read_alpha,
    tails,
    welch_comparisons,
)
from exactorth.procedures.means.least_squares import summarise_pooled
from exactorth.procedures.means.rules import MIN
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.samples import Sample, prepare
from exactorth.procedures.two_values import by_normal_theory
from exactorth.results.pvalues import DEFAULT_DIGITS, PValue
from exactorth.results.result import TestResult

_SPARE_DIGITS = 5


@dataclass(frozen=True)
class _Finding:
    title: str
    statistic_name: str
    comparisons: list[Comparison]
    weakest: int
    pvalue: PValue
    df: int | tuple[float, ...]


def _pooled(summary: Summary, digits: Digits) -> _Finding:
    weakest = int(summary.signed_ratios.argmin())
    pvalue = MIN.judge(summary, digits).pvalue
    return _Finding("Min test", MIN.symbol, pooled_comparisons(summary), weakest, pvalue, summary.df)


def _welch(sample: Sample, digits: Digits) -> _Finding:
    if len(sample.groups) != 2:
        raise InputError("equal_var is false, but there is only one variance; it needs two samples that are not paired")
    if sample.covariates is not None:
        raise InputError("Welch's degrees of freedom do not hold with covariates; leave out equal_var or covariates")
    if digits == "exact":
        raise no_closed_form("Welch's test")
    sample.check_two_rows_each()
    comparisons = welch_comparisons(sample)
    # The degrees of freedom differ, so the least t need not have the largest p-value.
    enough = (digits or DEFAULT_DIGITS) + _SPARE_DIGITS
    pvalues = evaluate_all(lambda kit: [comparison.tail(kit) for comparison in comparisons], enough)
    weakest = pvalues.index(max(pvalues))
    pvalue = comparisons[weakest].pvalue(digits, "approximate")
    df = tuple(float(comparison.df) for comparison in comparisons)
    return _Finding("Min test (Welch)", "t of the weakest endpoint", comparisons, weakest, pvalue, df)


@with_shared_parameters
def min_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    alpha: NumberLike = 0.05,
    equal_var: bool = True,
    covariates: CovariatesLike = None,
) -> TestResult:
    """The min test that every mean improved, for normal data.

    Each column gets a one-sided t test, and the p-value is the largest of theirs. For two samples the means are
    those of x minus those of y. A margin of non-inferiority goes in `mu`. For equivalence give a column twice, with
    the two margins and opposite directions.

    Parameters
    ----------
    equal_var
        Whether two samples share their variances. If not, each column gets Welch's approximate t test.

    Returns
    -------
    TestResult
        `weakest` names the endpoint with the largest p-value, and a note names all that failed at `alpha`. In
        `endpoints` each bound is the endpoint's own, at 1 - alpha, and every adjusted p-value is the test's: they
        support only the claim about all endpoints together.

    References
    ----------
    Laska and Meisner (1989), Biometrics 45, 1139-1151.

    See Also
    --------
    max_t_test : For the claim that at least one endpoint improved.
    intersection_union_test : For a separate sample of each endpoint.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> result = min_test(x, digits=6)
    >>> result.precise_pvalue, result.parameters["weakest"]
    (0.536293, 'column 2')
    """
    digits, level, is_pooled = read_digits(digits), read_alpha(alpha), read_flag(equal_var, "equal_var")
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    summary = summarise_pooled(sample)
    found = _pooled(summary, digits) if is_pooled else _welch(sample, digits)

    pvalues = tails(found.comparisons)
    critical_values = [comparison.critical_value(level) for comparison in found.comparisons]
    endpoints = report.with_bounds(sample, found.comparisons, critical_values)
    failures = report.failure_notes(sample.titles, pvalues, level, report.claims_of(sample))
    parameters = summary.size_parameters() | {"df": found.df, "weakest": sample.titles[found.weakest]}
    result = found.pvalue.result(
        method=found.title,
        statistic=found.comparisons[found.weakest].t,
        statistic_name=found.statistic_name,
        parameters=parameters | report.hypothesis_parameters(sample.mu, sample.direction, level),
        estimate=sample.in_data_units(summary.mean[:, 0].tolist()),
        reject=not failures,
        endpoints=report.endpoint_table(
            report.coprimary_title(level), endpoints, pvalues, [found.pvalue.value] * sample.width
        ),
        notes=sample.covariate_notes() + failures,
        **sample.all_better(),
    )
    return by_normal_theory(result, sample.two_valued)
