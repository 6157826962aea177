"""Tests against the orthant, for normal data whose covariance is unknown. Their rules are in `rules`."""

from dataclasses import replace

from exactorth.arithmetic.aliases import DataLike, Seed, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.inputs.arguments import read_digits
from exactorth.procedures.covariates import CovariatesLike
from exactorth.procedures.means.least_squares import summarise
from exactorth.procedures.means.rules import PERLMAN, PERLMAN_WU, SEN_TSAI, WANG_MCDERMOTT, Verdict
from exactorth.procedures.means.summary import Summary
from exactorth.procedures.samples import Sample, prepare
from exactorth.results.result import TestResult


def _orthant_result(title: str, sample: Sample, summary: Summary, verdict: Verdict) -> TestResult:
    verdict = replace(verdict, parameters=verdict.parameters | {"K": int(summary.positives[0])})
    return verdict.result(title, sample, sample.some_better("mean"), summary.restricted, summary.outside_notes())


@with_shared_parameters
def perlman_test(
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
    """Perlman's likelihood-ratio test that at least one mean improved, for normal data.

    Let v = √n · mean, after `mu` is subtracted and `direction` applied; A be the centred sums of products; and
    |v|² = v'A⁻¹v. For two samples the mean is that of x minus that of y, and n is n1 n2 / (n1 + n2).
    G_k(u) = P(χ²_k / χ²_df ≥ u), where df is the rows less the columns, and one less for two samples.
    Let m be the point of the orthant nearest v. Then U = |m|² / (1 + |v - m|²). Its law depends on the
    unknown covariance, so the p-value for p columns is the upper bound (G_{p-1}(U) + G_p(U))/2.

    Returns
    -------
    TestResult
        `estimate` is the mean restricted to the orthant, and `K` counts its improved entries.
        `pvalue_interval` runs down to the lower bound G_1(U)/2.

    References
    ----------
    Perlman (1969), Annals of Mathematical Statistics 40, 549-567.

    See Also
    --------
    wang_mcdermott_test : The same statistic with an exact p-value.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> perlman_test(x, digits=6).precise_pvalue
    0.0859650
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    summary = summarise(sample)
    verdict = PERLMAN.with_bounds(PERLMAN.judge(summary, read_digits(digits)), summary)
    if sample.width > 1:
        verdict = verdict.as_bound()
    return _orthant_result("Perlman's likelihood-ratio test", sample, summary, verdict)


@with_shared_parameters
def perlman_wu_test(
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
    """Perlman and Wu's conditional test that at least one mean improved, for normal data.

    Let v = √n · mean, after `mu` is subtracted and `direction` applied; A be the centred sums of products; and
    |v|² = v'A⁻¹v. For two samples the mean is that of x minus that of y, and n is n1 n2 / (n1 + n2).
    G_k(u) = P(χ²_k / χ²_df ≥ u), where df is the rows less the columns, and one less for two samples.
    Let m be the point of the orthant nearest v. The p-value is G_K(U), where U = |m|² / (1 + |v - m|²)
    and K counts the positive entries of m. The test never rejects at K = 0, so its size is alpha (1 - w_0), and
    in one column its p-value is twice that of the one-sided t test.

    Returns
    -------
    TestResult
        `estimate` is the mean restricted to the orthant, and `K` counts its improved entries.

    References
    ----------
    Perlman and Wu (2002), Journal of Statistical Planning and Inference 107, 155-171.

    See Also
    --------
    wang_mcdermott_test : The same statistic with an exact p-value.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> perlman_wu_test(x, digits=6).precise_pvalue
    0.0516523
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    summary = summarise(sample)
    verdict = PERLMAN_WU.judge(summary, read_digits(digits)).as_bound()
    return _orthant_result("Perlman and Wu's conditional test", sample, summary, verdict)


@with_shared_parameters
def wang_mcdermott_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    covariates: CovariatesLike = None,
) -> TestResult:
    """Wang and McDermott's exact conditional test that at least one mean improved, for normal data.

    Let v = √n · mean, after `mu` is subtracted and `direction` applied; A be the centred sums of products; and
    |v|² = v'A⁻¹v. For two samples the mean is that of x minus that of y, and n is n1 n2 / (n1 + n2).
    G_k(u) = P(χ²_k / χ²_df ≥ u), where df is the rows less the columns, and one less for two samples.
    Let m be the point of the orthant nearest v. With U = |m|² / (1 + |v - m|²), the p-value is
    Σ w_k G_k(U), with the chi-bar-square weights of the uncentred V = A + vv'. Beyond 20 columns the weights
    are simulated.

    Returns
    -------
    TestResult
        `estimate` is the mean restricted to the orthant, and `K` counts its improved entries.

    References
    ----------
    Wang and McDermott (1998), Journal of the American Statistical Association 93, 380-386.

    See Also
    --------
    chibar_test : For a known covariance.
    max_t_test : Says which endpoints improved.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> wang_mcdermott_test(x, digits=6).precise_pvalue
    0.0604322
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    summary = summarise(sample)
    verdict = WANG_MCDERMOTT.judge(summary, read_digits(digits), n_resamples, rng)
    return _orthant_result("Wang and McDermott's conditional test", sample, summary, verdict)


@with_shared_parameters
def sen_tsai_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    n_resamples: int = 9999,
    rng: Seed = None,
    covariates: CovariatesLike = None,
) -> TestResult:
    """Sen and Tsai's union-intersection test that at least one mean improved, for normal data.

    Let v = √n · mean, after `mu` is subtracted and `direction` applied; A be the centred sums of products; and
    |v|² = v'A⁻¹v. For two samples the mean is that of x minus that of y, and n is n1 n2 / (n1 + n2).
    G_k(u) = P(χ²_k / χ²_df ≥ u), where df is the rows less the columns, and one less for two samples.
    Let m be the point of the orthant nearest v. For p columns, W = (df + p - 1) |m|². With
    H_k(c) = E G_k(cB) and B ~ Beta((df + k)/2, (p - k)/2), the p-value Σ w_k H_k(|m|²) is exact given
    V = A + vv', whose chi-bar-square weights the w_k are.

    Returns
    -------
    TestResult
        `estimate` is the mean restricted to the orthant, and `K` counts its improved entries.
        `pvalue_interval` holds the bounds over all covariances; the upper is (H_{p-1} + H_p)/2.

    References
    ----------
    Sen and Tsai (1999), Journal of Multivariate Analysis 68, 264-282.

    See Also
    --------
    wang_mcdermott_test : The likelihood-ratio counterpart.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> sen_tsai_test(x, digits=6).precise_pvalue
    0.0714909
    """
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    summary = summarise(sample)
    verdict = SEN_TSAI.with_bounds(SEN_TSAI.judge(summary, read_digits(digits), n_resamples, rng), summary)
    return _orthant_result("Sen and Tsai's union-intersection test", sample, summary, verdict)
