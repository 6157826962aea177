"""Global tests that add the endpoints up: O'Brien's three, and Läuter's."""

from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import DataLike, Seed, VectorLike
from exactorth.arithmetic.precision import Digits
from exactorth.docstrings import with_shared_parameters
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_choice, read_digits, read_generator, read_resamples
from exactorth.procedures.covariates import CovariatesLike
from exactorth.procedures.endpoints.arrangements import Arrangements
from exactorth.procedures.endpoints.comparisons import pooled_comparisons
from exactorth.procedures.endpoints.permutations import count_arrangements, counted_share
from exactorth.procedures.endpoints.ranks import rank_totals
from exactorth.procedures.endpoints.sum_rules import GLS, LAUTER, OLS, SumRule
from exactorth.procedures.means.least_squares import least_squares, summarise, summarise_columns
from exactorth.procedures.means.summary import Summary, exact_summary
from exactorth.procedures.samples import Sample, prepare
from exactorth.procedures.two_values import by_normal_theory
from exactorth.results.pvalues import PValue, rational_pvalue
from exactorth.results.result import TestResult
from exactorth.spelling import setting

_TITLES = {"ols": "O'Brien's OLS test", "gls": "O'Brien's GLS test", "rank": "O'Brien's rank-sum test"}
_GLS_NOTE = (
    "The GLS test rejects too often in small samples. With 8 endpoints a nominal 5% is up to 14% for two groups of "
    "10 rows, and 33% for one sample of 10. Its weights can be negative."
)


@dataclass(frozen=True)
class _Finding:
    summary: Summary
    t: float
    pvalue: PValue
    parameters: dict[str, object]
    notes: tuple[str, ...] = ()


def _by_rule(rule: SumRule, summary: Summary, digits: Digits, accuracy: str) -> _Finding:
    comparison = rule.comparison(summary, digits)
    # With one endpoint every rule is the t test.
    pvalue = comparison.pvalue(digits, accuracy if summary.width > 1 else "exact")
    df = int(comparison.df) if comparison.df.denominator == 1 else float(comparison.df)
    return _Finding(summary, comparison.t, pvalue, {"df": df})


def _by_gls(sample: Sample, digits: Digits) -> _Finding:
    sample.check_two_rows_each()
    summary = summarise(sample, f"leave one of them out, or use {setting('statistic', 'ols')}")
    found = _by_rule(GLS, summary, digits, "approximate")
    shares = GLS.shares(summary)
    notes = [_GLS_NOTE] if sample.width > 1 else []
    if negative := [name for name, share in zip(sample.titles, shares, strict=True) if share < 0]:
        notes.append(f"The weight of {', '.join(negative)} is negative, so harm there counts as benefit.")
    return _Finding(summary, found.t, found.pvalue, found.parameters | {"weights": tuple(shares)}, tuple(notes))


def _by_ranks(sample: Sample, digits: Digits, n_resamples: int, rng: np.random.Generator) -> _Finding:
    if sample.covariates is not None:
        raise InputError(
            f"the law of ranks does not hold with covariates; use {setting('statistic', 'ols')}, or leave them out"
        )
    limits.NORMAL_COLUMNS.check(sample.width, "use fewer columns")
    sample.check_two_rows_each()
    totals = [group.astype(object) for group in rank_totals(sample.groups)]
    (comparison,) = pooled_comparisons(exact_summary(totals, [1]))
    if comparison.variance == 0 and comparison.difference == 0:
        raise InputError("the rows' rank totals are constant, so they have no variance; check direction")
    summary = least_squares(sample)
    share = counted_share(totals)
    if share is not None:
        return _Finding(summary, comparison.t, rational_pvalue(share), {})
    arrangements = Arrangements(summary.sizes, n_resamples)
    arrangements.check_digits(digits)
    hits = count_arrangements(totals, arrangements, rng).alone[0]
    return _Finding(summary, comparison.t, arrangements.pvalue(int(hits)), arrangements.parameters())


def _result(title: str, sample: Sample, found: _Finding, centre: str) -> TestResult:
    result = found.pvalue.result(
        method=title,
        statistic=found.t,
        statistic_name="t",
        parameters=found.summary.size_parameters() | found.parameters,
        estimate=sample.in_data_units(found.summary.mean[:, 0].tolist()),
        notes=sample.covariate_notes() + found.notes + found.summary.outside_notes(),
        **sample.some_better(centre),
    )
    return by_normal_theory(result, sample.two_valued) if centre == "mean" else result


@with_shared_parameters
def obrien_test(
    x: DataLike,
    y: DataLike | None = None,
    *,
    mu: VectorLike = 0,
    direction: VectorLike | None = None,
    paired: bool = False,
    nan_policy: str = "omit",
    digits: Digits = None,
    statistic: str = "ols",
    n_resamples: int = 9999,
    rng: Seed = None,
    covariates: CovariatesLike = None,
) -> TestResult:
    """O'Brien's test that the endpoints improved overall.

    It adds the endpoints up, so it is powerful when all improve alike. Let t hold the m columns' t statistics
    and R their correlations; for two samples they compare x minus y with `mu`, with pooled variances. The OLS and
    GLS statistics are judged by Student's t on df (1 + 1/m²)/2 degrees of freedom, where df is that of one
    column. That law is approximate.

    Parameters
    ----------
    statistic
        "ols" for 1't / √(1'R1). "gls" for 1'R⁻¹t / √(1'R⁻¹1), which rejects too often in small samples and can
        weight an endpoint negatively. "rank" for the t statistic of each row's total of mid-ranks, or for one
        sample or pairs of signed ranks; its permutation law is counted where that is quick, and otherwise simulated.

    Returns
    -------
    TestResult
        `estimate` holds the means, or their differences. For "gls", `weights` are those of the t statistics.

    References
    ----------
    O'Brien (1984), Biometrics 40, 1079-1087. The degrees of freedom are those of Logan and Tamhane (2004).

    See Also
    --------
    lauter_test : Nearly the OLS test, and exact.
    closed_test : Says which endpoints improved.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> obrien_test(x, digits=6).precise_pvalue
    0.105733
    >>> obrien_test(x, statistic="rank").precise_pvalue
    5/32
    """
    statistic, digits = read_choice(statistic, "statistic", _TITLES), read_digits(digits)
    n_draws, generator = read_resamples(n_resamples), read_generator(rng)
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    if statistic == "rank":
        return _result(_TITLES[statistic], sample, _by_ranks(sample, digits, n_draws, generator), "location")
    if statistic == "gls":
        return _result(_TITLES[statistic], sample, _by_gls(sample, digits), "mean")
    return _result(_TITLES[statistic], sample, _by_rule(OLS, summarise_columns(sample), digits, "approximate"), "mean")


@with_shared_parameters
def lauter_test(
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
    """Läuter's exact test that the endpoints improved overall, for normal data.

    Each column is divided by the root of its sum of squares under the null hypothesis: about `mu` for one sample,
    and about the common mean for two. The columns are then added, and the sums get a one-sided t test, of x minus
    y for two samples. The test is exact for any covariance, even with more endpoints than rows.

    Returns
    -------
    TestResult
        `estimate` holds the means, or their differences.

    References
    ----------
    Läuter (1996), Biometrics 52, 964-970.

    See Also
    --------
    obrien_test : Similar tests, one of them for ranks.
    closed_test : Says which endpoints improved.

    Examples
    --------
    >>> x = [[1.2, 0.3], [0.4, -0.6], [-0.2, 0.1], [2.0, 0.4], [0.9, -0.5], [0.7, 0.2]]
    >>> lauter_test(x, digits=6).precise_pvalue
    0.146055
    """
    digits = read_digits(digits)
    sample = prepare(x, y, mu, direction, paired, nan_policy, covariates)
    found = _by_rule(LAUTER, summarise_columns(sample), digits, "exact")
    return _result("Läuter's standardised sum test", sample, found, "mean")
