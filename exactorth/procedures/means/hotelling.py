"""Hotelling's test, and its two one-sided forms whose alternative is a half-space. Their rules are in `rules`."""

from exactorth.arithmetic.aliases import DataLike, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.inputs.arguments import read_digits
from exactorth.procedures.covariates import CovariatesLike
from exactorth.procedures.means.least_squares import summarise
from exactorth.procedures.means.rules import FOLLMANN, HOTELLING, TANG, Verdict
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.samples import Sample, prepare
from exactorth.results.result import TestResult

_HALF_SPACE = "the means' differences from mu, each taken in its direction, sum to more than 0"


def _half_space_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    notes = ("This test depends on the units of the columns.", *summary.outside_notes())
    return verdict.result(title, sample, sample.against_no_change("mean", _HALF_SPACE), None, notes)


@with_shared_parameters
def hotelling_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    covariates: CovariatesLike = None,
) -> TestResult:
    """Hotelling's test that the mean moved, in any direction.

    Let v = √n · mean, after `mu` is subtracted; A be the centred sums of products; and
    |v|² = v'A⁻¹v. For two samples the mean is that of x minus that of y, and n is n1 n2 / (n1 + n2).
    G_k(u) = P(χ²_k / χ²_df ≥ u), where df is the rows less the columns, and one less for two samples.
    The statistic is T² = (df + p - 1) |v|² for p columns, and the p-value is G_p(|v|²).

    Returns
    -------
    TestResult
        `estimate` is the mean, or the difference of means.

    References
    ----------
    Hotelling (1931), Annals of Mathematical Statistics 2, 360-378.

    See Also
    --------
    wang_mcdermott_test : The exact test for an improvement.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> hotelling_test(x, digits=6).precise_pvalue
    0.119838
    """
    sample = prepare(x, y, mu, None, paired, nan_policy, covariates)
    summary = summarise(sample)
    verdict = HOTELLING.judge(summary, read_digits(digits))
    return verdict.result("Hotelling's T-squared test", sample, sample.any_difference("mean"), summary.mean)


@with_shared_parameters
def follmann_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    covariates: CovariatesLike = None,
) -> TestResult:
    """Follmann's test that the means improved in sum, for normal data.

    The p-value is half of Hotelling's if the means sum to more than 0, after `mu` is subtracted and `direction`
    applied, and otherwise 1 minus that half. For two samples the means are those of x minus those of y. The test
    depends on the units of the columns.

    Returns
    -------
    TestResult
        The statistic is Hotelling's T².

    References
    ----------
    Follmann (1996), Journal of the American Statistical Association 91, 854-861.

    See Also
    --------
    lauter_test : An exact test of a sum that does not depend on the units.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> follmann_test(x, digits=6).precise_pvalue
    0.0599188
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    summary = summarise(sample)
    return _half_space_result("Follmann's test", sample, summary, FOLLMANN.judge(summary, read_digits(digits)))


@with_shared_parameters
def tang_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    covariates: CovariatesLike = None,
) -> TestResult:
    """Tang's likelihood-ratio test that the means improved in sum, for normal data.

    Let v = √n · mean, after `mu` is subtracted and `direction` applied; A be the centred sums of products; and
    |v|² = v'A⁻¹v. For two samples the mean is that of x minus that of y, and n is n1 n2 / (n1 + n2).
    G_k(u) = P(χ²_k / χ²_df ≥ u), where df is the rows less the columns, and one less for two samples.
    With h = min(Σv, 0)² / 1'A1, the statistic is U = (|v|² - h)/(1 + h), and the p-value for p columns is
    (G_{p-1}(U) + G_p(U))/2. The test depends on the units of the columns.

    Returns
    -------
    TestResult
        The statistic is U, and `null_law` is its law.

    References
    ----------
    Tang (1994), Journal of the American Statistical Association 89, 1006-1011.

    See Also
    --------
    lauter_test : An exact test of a sum that does not depend on the units.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> tang_test(x, digits=6).precise_pvalue
    0.0856428
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    summary = summarise(sample)
    return _half_space_result("Tang's half-space test", sample, summary, TANG.judge(summary, read_digits(digits)))
