"""Yeh's two-sided test of correlated columns, which simulates only the chance that both statistics are large."""

import numpy as np
import pytest
from scipy import optimize, stats

from exactorth import ChiBarSquare, TwoSidedChiBarSquare, chibar_test, chibar_weights


def equal(size, rho):
    return np.full((size, size), rho) + (1 - rho) * np.eye(size)


def two_sided(x, cov, **options):
    return chibar_test([x], cov=cov, alternative="two-sided", **{"rng": 1, **options})


def test_against_counted_projections():
    cov = np.array([[4, 1, 2, -1], [1, 3, 0, 1], [2, 0, 5, 1], [-1, 1, 1, 2]])
    result = two_sided([2, 1, -1, 1], cov)
    whiten = np.linalg.inv(np.linalg.cholesky(cov))
    draws = np.random.default_rng(2).normal(size=(20_000, 4))
    larger = np.array([z @ z - min(optimize.nnls(whiten, side * z)[1] for side in (1, -1)) ** 2 for z in draws])
    assert stats.binomtest((larger >= result.statistic).sum(), len(draws), result.pvalue).pvalue > 0.001


@pytest.mark.parametrize("x", [[0.3, -0.2, 0.1], [1, -1, 1.5], [3, 2, -1], [12, -9, 5]])
def test_intervals_cover_the_law_of_independent_columns(x):
    results = [two_sided(x, equal(3, 1e-12), rng=seed, n_resamples=300) for seed in range(60)]
    truth = TwoSidedChiBarSquare(3).sf(results[0].statistic)
    assert sum(not low <= truth <= high for low, high in (result.pvalue_interval for result in results)) <= 2


@pytest.mark.parametrize(("rho", "level", "error"), [(0.5, 0.081, 2e-4), (-0.2, 0.0079, 2e-9)])
def test_error_is_far_below_that_of_counting(rho, level, error):
    cov = equal(4, rho)
    c = ChiBarSquare(chibar_weights(cov)).critical_value(level / 2)
    x = np.full(4, np.sqrt(c / np.linalg.inv(cov).sum()))
    results = [two_sided(x, cov, rng=seed) for seed in range(6)]
    assert np.std([result.pvalue for result in results]) < error
    assert all(np.ptp(result.pvalue_interval) < 10 * error for result in results)
    assert results[0].accuracy == "monte-carlo" and level / 2 < results[0].pvalue < level


def test_past_the_reach_of_exact_weights_the_whole_tail_is_simulated():
    noise = np.random.default_rng(3).normal(0, 1e-9, (25, 25))
    result = two_sided([2] * 6 + [0] * 19, np.eye(25) + noise + noise.T, n_resamples=1000)
    low, high = result.pvalue_interval
    assert low < TwoSidedChiBarSquare(25).sf(24) < high < 1.3 * low


def test_a_mean_of_zero():
    assert two_sided([0, 0, 0], equal(3, 0.5)).pvalue == 1
