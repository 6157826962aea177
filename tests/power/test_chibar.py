"""Exact power and sample size of the chi-bar-square test."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, linalg, optimize, special, stats

from exactorth import InputError, LimitError, chibar_power, chibar_sample_size, cone_test
from tests.support import assert_digits, assert_rate, load, oracle

REFERENCES = load("means.json")["power"]
COV = np.array(REFERENCES[0]["cov"])
SQUARE = np.array([[-1, 1, 0, 0], [-1, 0, 1, 0], [0, -1, 0, 1], [0, 0, -1, 1]])
"""A 2 × 2 order, whose four constraints have rank three."""


def close(expected):
    return pytest.approx(float(expected), rel=1e-10, abs=0)


def in_the_plane(mean, rho, alpha):
    """The power by polar coordinates, in which the whitened quadrant is the wedge between the angles 0 and `wedge`."""
    wedge = math.acos(-rho)

    def size(critical):
        return stats.chi2.sf(critical, 1) / 2 + stats.chi2.sf(critical, 2) * wedge / (2 * math.pi)

    bound = math.sqrt(optimize.brentq(lambda critical: size(critical) - alpha, 0, 200, xtol=1e-14))
    x, y = (mean[0] - rho * mean[1]) / math.sqrt(1 - rho * rho), mean[1]

    def beyond(angle):
        along, across = x * math.cos(angle) + y * math.sin(angle), y * math.cos(angle) - x * math.sin(angle)
        gap = bound / math.cos(max(0, -angle, angle - wedge)) - along
        return stats.norm.pdf(across) * (stats.norm.pdf(gap) + along * special.ndtr(-gap))

    pieces = itertools.pairwise([-math.pi / 2, 0, wedge, wedge + math.pi / 2])
    return sum(integrate.quad(beyond, low, high, epsabs=0, epsrel=1e-12)[0] for low, high in pieces)


@pytest.mark.parametrize("case", REFERENCES)
def test_reference_values(case):
    found = chibar_power(case["mean"], case["cov"], alpha=case["alpha"], df_error=case["df_error"])
    assert found == pytest.approx(case["power"], abs=1e-12, rel=0)


@pytest.mark.parametrize(("mean", "alpha"), [(-9, 0.05), (-3, 0.05), (2, 0.49), (8, 1e-12), (20, 1e-100), (1e4, 0.05)])
def test_one_constraint_is_the_z_test(mean, alpha):
    assert chibar_power(3 * mean, [[9]], alpha=alpha) == close(stats.norm.cdf(mean - stats.norm.isf(alpha)))


@pytest.mark.parametrize(("mean", "df"), [(-1, 2.5), (3, 0.1), (5, 1), (40, 4), (2, 10**6)])
def test_and_with_an_estimated_scale_the_t_test(mean, df):
    assert chibar_power(mean, [[1]], df_error=df) == close(stats.nct.sf(stats.t.isf(0.05, df), df, mean))


def test_many_digits():
    critical = oracle.sqrt(2) * oracle.erfinv("0.9")
    assert_digits(chibar_power(-2, [[1]], digits=30), oracle.ncdf(-2 - critical), 30)


@pytest.mark.parametrize(
    ("mean", "rho", "alpha"),
    [
        ((2, 1), 0.5, 0.05),
        ((3, -8), -0.3, 0.01),
        ((-4, -5), -0.5, 0.05),
        ((1, -25), 0.02, 0.05),
        ((1, 1.01), 0.9999, 0.05),
        ((0.03, -0.01), -0.9999, 0.05),
        ((5, 5), 0, 1e-9),
    ],
)
def test_two_constraints_by_an_integral_over_the_plane(mean, rho, alpha):
    assert chibar_power(mean, [[1, rho], [rho, 1]], alpha=alpha) == close(in_the_plane(mean, rho, alpha))


def test_a_level_beyond_the_atom_rejects_every_positive_statistic():
    assert chibar_power([1, -1], np.eye(2), alpha=0.8) == close(1 - stats.norm.cdf(-1) * stats.norm.cdf(1))


@pytest.mark.parametrize(
    ("mean", "constraints", "options"),
    [
        (0, None, {}),
        (0, None, {"df_error": 3.5, "alpha": 1e-9}),
        (7, SQUARE, {"alpha": 0.01}),
        ([1, 2, 2, -9], "x1 > 1; x2 + x3 < 4; x2 = x3", {"df_error": 10}),
    ],
)
def test_the_power_at_the_null_is_alpha(mean, constraints, options):
    assert chibar_power(mean, COV, constraints, **options) == close(options.get("alpha", 0.05))


def test_the_power_at_the_null_to_many_digits():
    assert_digits(chibar_power(0, np.eye(4), SQUARE, digits=20), Fraction(1, 20), 20)


def simulated_statistics(mean, rows, equalities, count):
    """The fall in the whitened distance, from the null's subspace to the cone. NNLS projects on the polar cone."""
    root = np.linalg.cholesky(COV)
    draws = np.linalg.solve(root, mean) + np.random.default_rng(1).normal(size=(count, len(COV)))
    polar = -(np.vstack([rows, equalities, -equalities]) @ root).T
    to_null = ((draws @ linalg.orth(polar)) ** 2).sum(axis=1)
    to_cone = [np.sum((polar @ optimize.nnls(polar, draw)[0]) ** 2) for draw in draws]
    return draws @ root.T, to_null - to_cone


@pytest.mark.parametrize(
    ("mean", "rows", "equalities", "text", "df_error"),
    [
        ([0, 6, -2, 8], SQUARE, np.empty((0, 4)), "x1 < x2 < x4; x1 < x3 < x4", None),
        ([0, 9, 4, 8], SQUARE, np.empty((0, 4)), "x1 < x2 < x4; x1 < x3 < x4", 6),
        ([9, 3, 9, 6], np.eye(4)[:2], np.array([[0, 0, 1, -1]]), "x1 > 0; x2 > 0; x3 = x4", None),
    ],
)
def test_the_power_agrees_with_simulation(mean, rows, equalities, text, df_error):
    count = 20_000
    estimates, statistics = simulated_statistics(mean, rows, equalities, count)
    largest = statistics.argmax()
    result = cone_test(estimates[largest], COV, text, df_error=df_error)
    assert result.statistic == pytest.approx(statistics[largest], rel=1e-9)
    if df_error:
        statistics /= np.random.default_rng(2).chisquare(df_error, count) / df_error
    rejections = np.sum(statistics > result.null_law.isf(0.05))
    assert_rate(rejections, count, chibar_power(mean, COV, text, df_error=df_error))


def test_a_redundant_constraint_changes_nothing():
    case = REFERENCES[0]
    assert chibar_power(case["mean"], COV, [*np.eye(4), [1, 1, 0, 2]]) == close(case["power"])


def test_many_independent_constraints():
    # Each coordinate that is far below zero adds nothing, so the first alone decides.
    size = 30
    weights = stats.binom.pmf(range(1, size + 1), size, 0.5)
    critical = optimize.brentq(lambda c: weights @ stats.chi2.sf(c, range(1, size + 1)) - 0.05, 1, 99, xtol=1e-14)
    assert chibar_power([5] + [-12] * (size - 1), np.eye(size)) == close(stats.norm.cdf(5 - math.sqrt(critical)))


def test_labels_are_matched_as_in_cone_test():
    mean, names = {"c": 3, "a": 0, "d": -2, "b": 1}, list("abcd")
    expected = close(chibar_power([0, 1, 3, -2], COV, "x1 < x2 < x3"))
    labelled = pd.DataFrame(COV, index=names, columns=names)
    assert chibar_power(mean, labelled, "a < b < c") == expected
    assert chibar_power(mean, labelled.loc[list(mean), list(mean)].to_numpy(), "a < b < c") == expected
    assert chibar_power([0, 1, 3, -2], labelled, "a < b < c") == expected
    # Columns without labels follow the mean.
    assert chibar_power(mean, labelled, [[0, -1, 0, 1], [1, 0, 0, -1]]) == expected
    rows = pd.DataFrame({"d": [0, 0], "b": [1, -1], "a": [-1, 0], "c": [0, 1]})
    assert chibar_power(mean, labelled, rows) == expected


@pytest.mark.parametrize(("effect", "power"), [(0.5, 0.8), (0.001, 0.9), (9, 0.8), (0.2, 0.999999)])
def test_the_sample_size_of_the_z_test(effect, power):
    expected = math.ceil(((stats.norm.isf(0.05) + stats.norm.ppf(power)) / effect) ** 2)
    assert chibar_sample_size(effect, [[1]], power=power) == expected


@pytest.mark.parametrize(("effect", "rho"), [((0.3, 0.1), 0.5), ((-0.3, -0.1), 0.9), ((0.2, -1), -0.1)])
def test_the_sample_size_is_the_least(effect, rho):
    n = chibar_sample_size(effect, [[1, rho], [rho, 1]], alpha=0.01)
    fewer, enough = (in_the_plane(np.array(effect) * math.sqrt(size), rho, 0.01) for size in (n - 1, n))
    assert fewer < 0.8 <= enough


def test_a_power_that_a_float_cannot_tell_from_the_one_wanted():
    at_ten = oracle.ncdf(oracle.sqrt(10) / 2 - oracle.sqrt(2) * oracle.erfinv("0.9"))
    sizes = [chibar_sample_size(0.5, [[1]], power=oracle.nstr(at_ten + gap, 30)) for gap in (-1e-20, 1e-20)]
    assert sizes == [10, 11]
    assert chibar_sample_size(0, COV, power=0.05) == 1


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: chibar_power([1, 2], COV), InputError, "mean has 2 entries for 4 parameters"),
        (lambda: chibar_power({"a": 1, "b": 2}, COV), InputError, "mean has 2 entries for 4 parameters"),
        (lambda: chibar_power(1, COV, "x1 < x2 < x3 < x1"), InputError, "all equalities"),
        (lambda: chibar_power(1, COV, digits="exact"), InputError, "no closed form"),
        (lambda: chibar_power(1, np.eye(21) + 1), LimitError, "the limit is 20"),
        (lambda: chibar_power(-(10**4), np.eye(3) + 1), LimitError, "all but zero"),
        (lambda: chibar_power(500, [[1]], df_error=1, alpha=0.001), LimitError, "a larger df_error"),
        (lambda: chibar_sample_size(0, COV), InputError, "cannot be reached"),
        (lambda: chibar_sample_size(-1000, np.eye(3) + 1), InputError, "cannot be reached"),
        (lambda: chibar_sample_size([3, 2, 1], np.eye(3), "x1 < x2 < x3"), InputError, "cannot be reached"),
        (lambda: chibar_sample_size(1e-5, COV), LimitError, "too small for this power"),
        (lambda: chibar_sample_size(1, COV, power=1), InputError, "between 0 and 1"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_a_plan_with_an_estimated_variance_is_the_t_test_for_two_groups():
    sizes = np.arange(2, 30)
    powers = stats.nct.sf(stats.t.isf(0.05, 2 * sizes - 2), 2 * sizes - 2, 2.1 * np.sqrt(sizes / 2))
    for wanted in (0.1, 0.8, 0.99):
        n = chibar_sample_size([0, 2.1], np.eye(2), "x1 < x2", power=wanted, variance="estimated")
        assert n == sizes[powers >= wanted][0]
    assert chibar_sample_size([0, 2.1], np.eye(2), "x1 < x2") == 3
    with pytest.raises(InputError, match="not diagonal"):
        chibar_sample_size([1, 1], [[2, 1], [1, 2]], variance="estimated")
