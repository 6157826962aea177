import math

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import optimize, stats

from exactorth import InputError, TwoSidedChiBarSquare, chibar_test, cone_test
from tests.support import assert_digits, assert_rate, oracle

COV = np.array([[4, 1, -1, 0.5], [1, 3, 1, 0], [-1, 1, 2, 0.5], [0.5, 0, 0.5, 1]])


def distance(estimate, rows, rhs, equalities):
    """By a general optimiser."""
    inverse, kinds = np.linalg.inv(COV), ["eq"] * equalities + ["ineq"] * (len(rows) - equalities)
    constraints = [{"type": k, "fun": lambda t, a=a, b=b: a @ t - b} for k, a, b in zip(kinds, rows, rhs, strict=True)]
    return optimize.minimize(
        lambda t: (t - estimate) @ inverse @ (t - estimate), estimate, constraints=constraints, tol=1e-12
    )


@pytest.mark.parametrize("seed", range(8))
def test_statistics_against_an_optimiser(seed):
    rng = np.random.default_rng(seed)
    estimate, rows, rhs, e = rng.normal(size=4) * 3, rng.normal(size=(3, 4)), rng.normal(size=3), seed % 3
    nearest, flat = distance(estimate, rows, rhs, e), distance(estimate, rows, rhs, 3)
    a, b = (cone_test(estimate, COV, rows, rhs=rhs, n_equalities=e, type=kind) for kind in "AB")
    assert (a.statistic, b.statistic) == pytest.approx((flat.fun - nearest.fun, nearest.fun), abs=1e-6)
    np.testing.assert_allclose(a.estimate, nearest.x, atol=1e-4)


@pytest.mark.parametrize("kind", "AB")
@pytest.mark.parametrize(
    ("constraints", "df_error"),
    [("x1 = 0; x2 > 0; x2 > 0", None), ("x1 < x2 < x3", 4), ("x4 = x1; x2 > 0; x3 > x1", None)],
)
def test_level_in_simulation(kind, constraints, df_error):
    rng = np.random.default_rng(1)
    scales = rng.chisquare(df_error, 500) / df_error if df_error else np.ones(500)
    draws = rng.multivariate_normal(np.zeros(4), COV, 500)
    pvalues = [
        cone_test(d, COV * s, constraints, type=kind, df_error=df_error).pvalue
        for d, s in zip(draws, scales, strict=True)
    ]
    for alpha in (0.05, 0.3):
        assert_rate(np.sum(np.array(pvalues) <= alpha), 500, alpha)


def test_closed_form_pvalues():
    arguments = ([1, -2, 5], np.eye(3), "x1 = 0; x2 > 0; x2 > 0")
    assert_digits(
        cone_test(*arguments, type="B", digits=40).precise_pvalue,
        (oracle.erfc(oracle.sqrt(2.5)) + oracle.exp(-2.5)) / 2,
        40,
    )
    assert (cone_test(*arguments).statistic, cone_test(*arguments).pvalue) == (0, 1)
    assert cone_test([1, 2], np.eye(2), "x1 = 1; x2 > 0", type="B").pvalue == 1
    assert cone_test([1, 2], np.eye(2), "x1 > 0; x1 < 0; x2 = 0", type="B").pvalue == pytest.approx(math.exp(-2.5))


def test_dependent_constraints_are_exact():
    result = cone_test([0, 0, 2], np.eye(3), "-x3 < x1 < x3; -x3 < x2 < x3")
    # The cone is a sixth of space, and its four sides each span the angle acos(1/3).
    expected = stats.chi2.sf(4, [1, 2, 3]) @ [1 / 3, math.acos(1 / 3) / math.pi, 1 / 6]
    assert (result.statistic, result.accuracy) == (4, "exact")
    assert result.pvalue == pytest.approx(expected, rel=1e-14, abs=0)


def test_double_precision_weights_claim_only_their_digits():
    root = np.random.default_rng(2).integers(-9, 10, (13, 16))
    arguments = (np.full(13, 20), root @ root.T, np.eye(13))
    default = cone_test(*arguments)
    digits = len(str(default.precise_pvalue).partition("e")[0].lstrip("0.").replace(".", ""))
    assert 9 <= digits < 15 and f"hold {digits} digits" in str(default)
    assert_digits(default.precise_pvalue, cone_test(*arguments, digits=15).precise_pvalue, digits)


def test_fitted_models():
    rng = np.random.default_rng(3)
    data = pd.DataFrame({"dose": np.repeat([0, 1, 2], 8), "age": rng.normal(size=24)})
    data["y"], data["count"] = 0.4 * data.dose + rng.normal(size=24), rng.poisson(2 + data.dose)
    linear, term = smf.ols("y ~ C(dose) + age", data).fit(), "C(dose)[T.2]"
    result = cone_test(linear, constraints=f"{term} > 0")
    assert (result.pvalue, result.accuracy) == (pytest.approx(linear.pvalues[term] / 2), "exact")
    counts = smf.glm("count ~ dose", data, family=sm.families.Poisson()).fit()
    result = cone_test(counts, "dose > 0")
    assert (result.pvalue, result.accuracy) == (pytest.approx(counts.pvalues["dose"] / 2), "asymptotic")
    plain = sm.OLS(data.y.to_numpy(), sm.add_constant(data.dose.to_numpy())).fit()
    assert cone_test(plain, "x1 > 0").pvalue == pytest.approx(plain.pvalues[1] / 2)


def test_fits_that_are_not_plain_least_squares():
    data = pd.DataFrame(np.random.default_rng(3).normal(1, 1, (24, 2)), columns=["x", "y"])
    clustered = smf.ols("y ~ 1", data).fit(cov_type="cluster", cov_kwds={"groups": np.arange(24) % 4}, use_t=True)
    assert cone_test(clustered, "Intercept > 0").pvalue == pytest.approx(clustered.pvalues["Intercept"] / 2)
    fits = (clustered, smf.quantreg("y ~ 1", data).fit(), smf.glm("y ~ 1", data).fit())
    assert [cone_test(fit, "Intercept > 0").accuracy for fit in fits] == ["asymptotic", "asymptotic", "exact"]


def test_a_covariance_whose_names_half_match():
    with pytest.raises(InputError, match="cov names b, c, but the variables are a, b"):
        cone_test({"a": 1, "b": 2}, {"b": [1, 0], "c": [0, 2]}, "a < b")


def test_known_covariance():
    x = np.random.default_rng(4).normal(0.3, 1, (9, 4))
    expected = cone_test(x.mean(axis=0) - 0.1, COV / 9, np.diag([1, -1, 1, 1]))
    assert chibar_test(x, cov=COV, mu=0.1, direction=[1, -1, 1, 1]).pvalue == pytest.approx(expected.pvalue, rel=1e-12)
    assert chibar_test([1, 2, 6], [0, 1], cov=4).pvalue == pytest.approx(stats.norm.sf(2.5 / math.sqrt(4 / 3 + 2)))


def test_two_sided():
    result = chibar_test([[-3, 2, -4]], cov=np.diag([1, 1, 4]), alternative="two-sided")
    assert (result.statistic, result.estimate) == (13, (-3, 0, -2 * 2))
    assert result.pvalue == pytest.approx(TwoSidedChiBarSquare(3).sf(13))
    pair = chibar_test([[1, 1]], cov=[[1, -0.5], [-0.5, 2]], alternative="two-sided", direction=[1, -1])
    assert pair.pvalue == pytest.approx(TwoSidedChiBarSquare(2, 0.5 / math.sqrt(2)).sf(pair.statistic))
    nearly = chibar_test([[1, -1, 1.5]], cov=np.eye(3) + 1e-9, alternative="two-sided", rng=1, n_resamples=500_000)
    assert nearly.pvalue_interval[0] < TwoSidedChiBarSquare(3).sf(3.25) < nearly.pvalue_interval[1]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: chibar_test([[1, 2]]), "cov is missing"),
        (lambda: chibar_test([[1, 2]], cov=COV), "4 rows"),
        (lambda: cone_test([1, 2], np.eye(2), [[1, 2, 3]]), "3 columns"),
        (lambda: cone_test([1, 2], np.eye(2), "x1 = x2"), 'type="B"'),
        (lambda: cone_test([1, 2], np.eye(2), np.eye(2), n_equalities=3), "n_equalities"),
        (lambda: cone_test([1, np.nan], np.eye(2), np.eye(2)), "finite"),
        (lambda: cone_test([1, 2], np.eye(2), "x1 > 0", rhs=1), "rhs"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
