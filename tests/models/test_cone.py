import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from exactorth import ExactorthWarning, InputError, TwoSidedChiBarSquare, chibar_test, cone_test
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


DRAWS = 200_000
X1, X2, X3, X4 = np.eye(4)


def distances(draws, equalities, inequalities=()):
    """By trying every face."""
    best = np.full(len(draws), np.inf)
    for is_held in itertools.product([True, False], repeat=len(inequalities)):
        rows = np.reshape([*equalities, *itertools.compress(inequalities, is_held)], (-1, 4))
        pulls = draws @ rows.T @ np.linalg.inv(rows @ COV @ rows.T)
        is_within = ((draws - pulls @ rows @ COV) @ np.reshape(inequalities, (-1, 4)).T > -1e-9).all(axis=1)
        best = np.where(is_within, np.minimum(best, (pulls * (draws @ rows.T)).sum(axis=1)), best)
    return best


def assert_level(statistic_of, constraints, mean=(0, 0, 0, 0), df_error=None, **options):
    """The draw that a share alpha of all draws exceed has the p-value alpha, to within 0.002 at 5%."""
    rng = np.random.default_rng(1)
    scales = rng.chisquare(df_error, DRAWS) / df_error if df_error else np.ones(DRAWS)
    draws = rng.multivariate_normal(mean, COV, DRAWS)
    statistics = statistic_of(draws / np.sqrt(scales)[:, None])
    for hits in (DRAWS // 100, DRAWS // 20, 3 * DRAWS // 10):
        one = np.argsort(-statistics)[hits]
        result = cone_test(draws[one], COV * scales[one], constraints, df_error=df_error, **options)
        assert result.statistic == pytest.approx(statistics[one])
        assert_rate(hits, DRAWS, result.pvalue)


@pytest.mark.parametrize(
    ("constraints", "equalities", "inequalities", "df_error"),
    [
        ("x1 = 0; x2 > 0; x2 > 0", [X1], [X2], None),
        ("x1 < x2 < x3", [], [X2 - X1, X3 - X2], 4),
        ("x4 = x1; x2 > 0; x3 > x1", [X4 - X1], [X2, X3 - X1], None),
    ],
)
def test_level_in_simulation(constraints, equalities, inequalities, df_error):
    def type_a(draws):
        return distances(draws, equalities + inequalities) - distances(draws, equalities, inequalities)

    assert_level(type_a, constraints, df_error=df_error)
    assert_level(lambda draws: distances(draws, equalities, inequalities), constraints, df_error=df_error, type="B")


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


def test_the_least_ratio():
    arguments = ([1, 3, 2, 0], COV, "x1 < x2; x3 > -1")
    least = 2 / math.sqrt(4 + 3 - 2)
    result = cone_test(*arguments, type="C", digits=30)
    assert result.statistic == pytest.approx(least)
    assert_digits(result.precise_pvalue, oracle.ncdf(-2 / oracle.sqrt(5)), 30)
    assert cone_test(*arguments, type="C", df_error=7.5).pvalue == pytest.approx(stats.t.sf(least, 7.5))
    assert_digits(cone_test([-1], 4, "x1 > 0", type="C", digits=30).precise_pvalue, oracle.ncdf(0.5), 30)
    assert cone_test([0], 4, "x1 > 0", type="C").pvalue == 0.5
    # Two one-sided tests.
    between = cone_test([1], 1, "-2 < x1 < 3", type="C")
    assert (between.pvalue, between.accuracy) == (pytest.approx(stats.norm.sf(2)), "conservative")


def test_kept_equalities_are_counted_as_written():
    result = cone_test([3, 2, -1], np.eye(3), "x1 = 0; 2 x1 = 0; x2 = 0; x3 > 0", type="B", n_kept=2)
    assert (result.statistic, result.pvalue) == (5, pytest.approx(stats.chi2.sf(5, [1, 2]).mean()))


def test_level_of_the_further_types():
    rising = [X2 - X1, X3 - X2]

    def least_ratio(draws):
        return np.min([draws @ row / np.sqrt(row @ COV @ row) for row in rising], axis=0)

    def overall(draws):
        return distances(draws, [*rising, X4 - X3]) - distances(draws, [], rising)

    def beyond_the_kept(draws):
        return distances(draws, [X1, X2 - X4], [X3]) - distances(draws, [X1])

    assert_level(least_ratio, "x1 < x2 < x3", [0, 0, 50, 0], 4, type="C")
    assert_level(overall, "x1 < x2 < x3", [2, 2, 2, 2], 4, type="global")
    assert_level(beyond_the_kept, "x1 = 0; x2 = x4; x3 > 0", [0, 1, 0, 1], 4, type="B", n_kept=1)


def test_type_b_says_that_it_is_a_bound_unless_all_constraints_bind():
    result = cone_test([-2, 1], np.eye(2), "x1 > 0; x2 > 0", type="B")
    assert "where all constraints bind" in str(result) and result.qualifiers == ("conservative",)
    assert cone_test([-2, 1], np.eye(2), "x1 = 0", type="B").qualifiers is None


def test_the_report():
    result = cone_test({"a": 1, "b": 3, "c": 2}, np.eye(3), "a < b < c")
    assert (result.free_estimate, result.estimate, result.active) == ((1, 3, 2), (1, 2.5, 2.5), ("c - b >= 0",))
    assert "taken as known" in str(result) and result.accuracy == "exact"
    assert [line.split() for line in str(result).splitlines()[-4:-1]] == [
        ["free", "restricted"],
        ["a", "1", "1"],
        ["b", "3", "2.5"],
    ]
    marked = cone_test({"a": 1, "b": 3, "c": 2}, np.eye(3), "a < b < c", asymptotic=True)
    assert (marked.pvalue, marked.accuracy) == (result.pvalue, "asymptotic")


def test_only_the_constrained_rows_need_a_regular_covariance():
    shares = np.array([10, 18, 15, 32]) / 75
    cov = (np.diag(shares) - np.outer(shares, shares)) / 75
    differences = np.diff(np.eye(4), axis=0)
    expected = cone_test(differences @ shares, differences @ cov @ differences.T, np.eye(3)).pvalue
    assert cone_test(shares, cov, "x1 < x2 < x3 < x4").pvalue == pytest.approx(expected, rel=1e-12, abs=0)
    for constraints in ("x1 + x2 + x3 + x4 > 0.9", "(x1, x2, x3, x4) > 0.1"):
        with pytest.raises(InputError, match="no positive variance"):
            cone_test(shares, cov, constraints)
    with pytest.warns(ExactorthWarning, match="not positive semidefinite"):
        assert cone_test([1, 0], [[1, 2], [2, 1]], "x1 > 0").pvalue == pytest.approx(stats.norm.sf(1))


def test_a_covariance_that_is_nearly_singular_as_written():
    for rho in (1 - 1e-14, 1 - Fraction(1, 10**400)):
        result = cone_test([1, 1], [[1, rho], [rho, 1]], "x1 > 0; x2 > 0")
        assert result.pvalue == pytest.approx(stats.chi2.sf(1, [1, 2]).mean(), rel=1e-6)


def test_the_asymmetry_of_a_computed_inverse():
    years = np.vander(np.arange(1950.0, 1970), 3)
    bread = np.linalg.inv(years.T @ years)
    sandwich = bread @ ((years.T * np.arange(1, 21)) @ years) @ bread
    assert np.abs(sandwich / sandwich.T - 1).max() > 1e-8
    result = cone_test([0.01, 0, 0], sandwich, "x1 > 0")
    assert result.pvalue == pytest.approx(stats.norm.sf(0.01 / sandwich[0, 0] ** 0.5))
    with pytest.raises(InputError, match="not symmetric"):
        cone_test([1, 2], [[1, 0.5], [0.500001, 1]], "x1 > 0")


def test_constraints_with_labels():
    for row in (pd.Series({"b": 1, "a": -1}), {"b": 1, "a": -1}, pd.DataFrame({"b": [1.0], "a": [-1.0]})):
        assert cone_test({"a": 1, "b": 4}, np.eye(2), row).pvalue == pytest.approx(stats.norm.sf(3 / math.sqrt(2)))


def test_a_parameter_whose_name_is_a_number():
    estimate = {"0": 5, "low": 5.2, "high": 5.3}
    with pytest.raises(InputError, match=r"write `0` in backticks for the parameter, or 0\.0 for the number"):
        cone_test(estimate, np.eye(3), "0 < low < high")
    assert cone_test(estimate, np.eye(3), "`0` < low < high").constrained == ("0", "low", "high")
    assert cone_test(estimate, np.eye(3), "0.0 < low < high").constrained == ("low", "high")


def test_a_thousand_dependent_rows():
    """Every pair of 45 means in order is the simple order, whose estimate is the isotonic regression."""
    means = np.random.default_rng(8).normal(np.arange(45) / 20).round(2)
    pairs = list(itertools.combinations(range(45), 2))
    by_matrix = cone_test(means, np.eye(45), [np.eye(45)[j] - np.eye(45)[i] for i, j in pairs])
    assert by_matrix.parameters["n_inequalities"] == 44
    np.testing.assert_allclose(by_matrix.estimate, optimize.isotonic_regression(means).x, atol=1e-12)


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
        (lambda: cone_test([1, 2], [[1, np.nan], [np.nan, 1.0]], "x1 > 0"), "not finite"),
        (lambda: cone_test([1, 2], np.eye(2), "x1 > 0; x2 = 0", type="C"), "no equality"),
        (lambda: cone_test([1, 2], np.eye(2), "x1 > 0; x2 = 0", n_kept=1), 'goes with type="B"'),
        (lambda: cone_test([1, 2], np.eye(2), "x1 > 0; x2 = 0", type="B", n_kept=2), "have 1 equalities"),
        (lambda: cone_test([1, 2], np.eye(2), "x2 = 0", type="B", n_kept=1), "no constraint to test"),
        (lambda: cone_test([1, 2], np.eye(2), "x1 = x2", type="global"), "null hypothesis itself"),
        (lambda: cone_test([1, 2], np.eye(2), "0 < x1 < 2"), 'type="C"'),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
