"""cone_test with conditional=True, and with a method for its weights."""

import itertools

import numpy as np
import pytest
from scipy import stats

from exactorth import InputError, chibar_weights, cone_test
from tests.support import assert_digits, assert_rate, oracle

COV = np.array([[4, 1, -1, 0.5], [1, 3, 1, 0], [-1, 1, 2, 0.5], [0.5, 0, 0.5, 1]])
DRAWS = 200_000


def conditional(*arguments, **options):
    return cone_test(*arguments, type="B", conditional=True, **options)


def by_every_face(draws, df):
    """Statistics and p-values against μ ≥ 0, for draws over their estimated scale."""
    statistics, pvalues = np.zeros(len(draws)), np.ones(len(draws))
    errors = np.sqrt(COV.diagonal())
    for face in map(list, itertools.chain(*(itertools.combinations(range(4), size) for size in (1, 2, 3, 4)))):
        pulls = -draws[:, face] @ np.linalg.inv(COV[np.ix_(face, face)])
        nearest = draws + pulls @ COV[face]
        here = (pulls > 0).all(axis=1) & (nearest > -1e-9).all(axis=1)
        statistics[here] = found = -(pulls * draws[:, face]).sum(axis=1)[here]
        pvalues[here] = stats.f.sf(found / len(face), len(face), df) if df else stats.chi2.sf(found, len(face))
        if len(face) == 1:
            gaps = np.delete(errors - COV[face[0]] / errors[face[0]], face)
            tau = (np.delete(nearest[here], face, axis=1) / gaps).min(axis=1)
            pvalues[here] /= 1 + (
                stats.beta.cdf(tau**2 / (df + found), 0.5, df / 2) if df else stats.chi2.cdf(tau**2, 1)
            )
    return statistics, pvalues


def simulated(mean, df=None):
    """cone_test is held to the brute force on some draws, and the brute force then serves for all."""
    rng = np.random.default_rng(1)
    draws = rng.multivariate_normal(mean, COV, DRAWS) / np.sqrt(rng.chisquare(df, (DRAWS, 1)) / df if df else 1)
    statistics, pvalues = by_every_face(draws, df)
    found = [conditional(draw, COV, np.eye(4), df_error=df).pvalue for draw in draws[:25]]
    assert found == pytest.approx(pvalues[:25], rel=1e-9)
    return statistics, pvalues


@pytest.mark.parametrize("df", [None, 4])
def test_the_size_is_the_level_where_all_bind_and_no_more_elsewhere(df):
    assert_rate(np.sum(simulated([0, 0, 0, 0], df)[1] <= 0.05), DRAWS, 0.05)
    assert_rate(np.sum(simulated([0, 50, 50, 50], df)[1] <= 0.05), DRAWS, 0.05)
    assert np.mean(simulated([0, 1, 0.5, 1], df)[1] <= 0.05) < 0.05


def test_slack_constraints_cost_no_power():
    statistics, pvalues = simulated([-4, 20, 20, 20])
    critical = cone_test([-4, 20, 20, 20], COV, np.eye(4), type="B").null_law.isf(0.05)
    assert_rate(np.sum(pvalues <= 0.05), DRAWS, stats.norm.sf(stats.norm.isf(0.05) - 2))
    assert np.mean(statistics >= critical) < np.mean(pvalues <= 0.05) - 0.2


def test_closed_forms():
    result = conditional([2, -1], np.eye(2), "x1 < 0; x2 < 0", digits=40)
    assert (result.statistic, result.parameters["df"], result.parameters["tau"]) == (4, 1, 1)
    assert result.pvalue == pytest.approx(0.027040202, rel=1e-7)
    assert_digits(result.precise_pvalue, oracle.ncdf(-2) / oracle.ncdf(1), 40)
    assert (result.accuracy, result.qualifiers) == ("exact", ("conservative",))
    assert conditional([-2, -1], np.eye(2), "x1 < 0; x2 < 0").pvalue == 1
    # The other end of a range is an opposite row, at half its distance.
    assert conditional([3], 1, "0 < x1 < 1").pvalue == pytest.approx(stats.norm.sf(2) / stats.norm.cdf(0.5))
    assert conditional([2], 1, "x1 < 0", df_error=5).pvalue == pytest.approx(stats.t.sf(2, 5))


def test_equalities_and_dependent_rows_count_by_their_rank():
    assert conditional([2, -1], np.eye(2), "x1 = 0; x2 < 0").pvalue == pytest.approx(stats.chi2.sf(4, 1))
    assert conditional([2, 1], np.eye(2), "x1 = 0; x2 < 0").pvalue == pytest.approx(stats.chi2.sf(5, 2))
    kept = conditional([7, 2, -1], np.eye(3), "x1 = 0; x2 < 0; x3 < 0", n_kept=1)
    assert kept.pvalue == pytest.approx(0.027040202, rel=1e-7)
    pyramid = conditional([0, 0, -2], np.eye(3), "-x3 < x1 < x3; -x3 < x2 < x3")
    assert (len(pyramid.active), pyramid.pvalue) == (4, pytest.approx(stats.chi2.sf(4, 3)))


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"conditional": True, "type": "A"}, 'give type="B"'),
        ({"conditional": True, "statistic": "lrt"}, 'use statistic="wald"'),
        ({"conditional": True, "prove": True}, "digits alone"),
        ({"conditional": True, "digits": "exact"}, "give a number for digits"),
        ({"conditional": True, "method": "monte-carlo"}, "leave out method"),
        ({"type": "C", "method": "quadrature"}, "leave out method"),
        ({}, "conditional=True that one fails"),
    ],
)
def test_refusals_name_what_applies(options, advice):
    with pytest.raises(InputError, match=advice):
        cone_test([3], 1, "0 < x1 < 1", **{"type": "B", **options})


def test_the_method_for_the_weights():
    arguments = ([1, -2, 2, 1], COV, np.eye(4))
    exact = cone_test(*arguments).pvalue
    assert cone_test(*arguments, method="quadrature").pvalue == pytest.approx(exact, rel=1e-13)
    result = cone_test(*arguments, method="monte-carlo", rng=1)
    assert result.accuracy == "monte-carlo" and result.pvalue_interval[0] < exact < result.pvalue_interval[1]
    for options in ({"digits": 20}, {"prove": True}):
        with pytest.raises(InputError, match="leave out"):
            cone_test(*arguments, method="monte-carlo", **options)


@pytest.mark.parametrize("is_polar", [False, True])
def test_simulated_weights_of_a_long_order(is_polar):
    """Those of 41 equal means are Stirling's numbers over 41!, and the polar cone has them in reverse."""
    differences = np.diff(np.eye(41), axis=0)
    cov = differences @ differences.T
    found = chibar_weights(np.linalg.inv(cov).round(12) if is_polar else cov, method="monte-carlo", rng=2)
    expected = np.poly(-np.arange(1, 41))[::-1] / np.prod(np.arange(1.0, 42))
    for share, weight in zip(list(found)[:: -1 if is_polar else 1], expected, strict=True):
        assert_rate(share * 9999, 9999, weight, slack=1e-4)
