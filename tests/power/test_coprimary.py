"""Power and sample size of a two-arm trial with several endpoints."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

from exactorth import ExactorthWarning, InputError, LimitError, coprimary_power, coprimary_sample_size
from tests.support import assert_digits, assert_rate, oracle

RHO = np.array([[1, 0.8, -0.2], [0.8, 1, 0.1], [-0.2, 0.1, 1]])


# By the formula of Sozu, Sugimoto and Hamasaki (2011), from an independent implementation.
@pytest.mark.parametrize(
    ("effect", "goal", "sizes"),
    [
        ([0.47, 0.48], "all", {0: 92, 0.3: 90, 0.5: 87, 0.8: 82}),
        ([0.2, 0.2], "all", {0: 516, 0.3: 503, 0.5: 490, 0.8: 458}),
        ([0.36, 0.30, 0.26], "all", {0.3: 268}),
        ([0.47, 0.48], "any", {0: 50, 0.3: 56, 0.5: 61, 0.8: 70}),
    ],
)
def test_reference_sizes(effect, goal, sizes):
    for rho, n in sizes.items():
        assert coprimary_sample_size(effect, rho, goal=goal) == n
        assert coprimary_power(n - 1, effect, rho, goal=goal) < 0.8 <= coprimary_power(n, effect, rho, goal=goal)


def test_independent_endpoints_to_many_digits():
    def each(effect, level):
        # With 60 and 120 in the arms, the standard error is 1 / √40.
        return oracle.ncdf(oracle.mpf(effect) * oracle.sqrt(40) - oracle.sqrt(2) * oracle.erfinv(1 - 2 * level))

    alpha, design = oracle.mpf(1) / 40, {"n": 60, "effect": [0.5, -0.1], "ratio": 2, "digits": 30}
    assert_digits(coprimary_power(**design), each("0.5", alpha) * each("-0.1", alpha), 30)
    neither = (1 - each("0.5", alpha / 2)) * (1 - each("-0.1", alpha / 2))
    assert_digits(coprimary_power(**design, goal="any"), 1 - neither, 30)


def test_a_tiny_power_keeps_its_digits():
    expected = 2 * stats.norm.sf(stats.norm.isf(0.0125) + 20)
    assert coprimary_power(200, [-2, -2], 0.3, goal="any") == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("goal", ["all", "any"])
def test_the_power_agrees_with_simulated_trials(goal):
    effect, first, second, count = np.array([1.2, 0.9, 1.4]), 12, 6, 20_000
    rows = np.random.default_rng(1).multivariate_normal([0, 0, 0], RHO, (count, first + second))
    differences = effect + rows[:, :first].mean(axis=1) - rows[:, first:].mean(axis=1)
    pvalues = stats.norm.sf(differences / math.sqrt(1 / first + 1 / second))
    wins = {"all": pvalues.max(axis=1) <= 0.025, "any": pvalues.min(axis=1) <= 0.025 / 3}[goal]
    assert_rate(wins.sum(), count, coprimary_power(first, effect, RHO, ratio=0.5, goal=goal))


@pytest.mark.parametrize("ratio", [1, 2, 1 / 3])
def test_one_deciding_endpoint_has_the_textbook_size(ratio):
    expected = math.ceil((1 + 1 / ratio) * ((stats.norm.isf(0.025) + stats.norm.ppf(0.9)) / 0.3) ** 2)
    assert coprimary_sample_size(0.3, power=0.9, ratio=ratio) == expected
    assert coprimary_sample_size([5, 0.3, 50], RHO, power=0.9, ratio=ratio) == expected


def test_a_harmful_endpoint_only_costs_its_share_of_alpha():
    alone = coprimary_sample_size(0.3, alpha=0.0125)
    assert coprimary_sample_size([0.3, -50], 0.5, goal="any") == alone


def test_many_equally_correlated_endpoints():
    # With no margin on any of them and rho = 1/2, all 40 are significant with chance 1/41.
    assert coprimary_power(10, [0] * 40, 0.5, alpha=0.5) == pytest.approx(1 / 41, rel=1e-10)


def test_independent_t_tests_have_a_product_of_noncentral_tails():
    sizes = np.array([2, 3, 21, 22])
    each = stats.nct.sf(stats.t.isf(0.025, 2 * sizes - 2), 2 * sizes - 2, np.sqrt(sizes / 2))
    assert coprimary_power(sizes, [1, 1], variance="estimated") == pytest.approx(each**2, rel=1e-10)
    assert_digits(coprimary_power([21], [1, 1], variance="estimated", digits=10)[0], "0.7836810329", 10)
    assert (coprimary_sample_size([1, 1]), coprimary_sample_size([1, 1], variance="estimated")) == (21, 22)
    # The arms have 5 and 7.5, so a difference has the variance 1/3.
    misses = stats.nct.cdf(stats.t.isf(0.0125, 10.5), 10.5, np.array([1, 0.5]) * math.sqrt(3))
    for digits in (None, 20):
        power = coprimary_power(5, [1, 0.5], ratio=1.5, goal="any", variance="estimated", digits=digits)
        assert float(power) == pytest.approx(1 - misses.prod(), rel=1e-10)


def test_two_correlated_t_tests_against_a_double_integral():
    n, df, rho, shift, critical = 6, 10, 0.6, 1.8 * math.sqrt(3), stats.t.isf(0.025, 10)
    s = np.linspace(1e-3, 2.8, 81)
    x, y = np.meshgrid(df * s**2, df * s**2)
    # Kibble's bivariate chi-square, as a negative binomial mixture of independent ones.
    j = np.arange(80)[:, None, None]
    each = stats.chi2(df + 2 * j, scale=1 - rho**2)
    density = (stats.nbinom.pmf(j, df / 2, 1 - rho**2) * each.pdf(x) * each.pdf(y)).sum(0) * 4 * df * np.sqrt(x * y)
    z, weights = special.roots_hermitenorm(60)
    given = special.ndtr(((shift - critical * s)[:, None] + math.sqrt(rho) * z) / math.sqrt(1 - rho))
    expected = integrate.trapezoid(integrate.trapezoid(density * (given * weights @ given.T), s), s) / weights.sum()
    with pytest.warns(ExactorthWarning, match="simulated.*standard error"):
        assert coprimary_power(n, [1.8, 1.8], rho, variance="estimated") == pytest.approx(expected, abs=2e-5)


@pytest.mark.filterwarnings("ignore:.*is simulated")
@pytest.mark.parametrize(("goal", "n"), [("all", 5), ("any", 2)])
def test_correlated_t_tests_agree_with_simulated_trials(goal, n):
    effect, count = np.array([2.5, 2, 3]), 40_000
    first, second = np.random.default_rng(2).multivariate_normal([0, 0, 0], RHO, (2, count, n))
    pvalues = stats.ttest_ind(first + effect, second, axis=1, alternative="greater").pvalue
    wins = {"all": pvalues.max(axis=1) <= 0.025, "any": pvalues.min(axis=1) <= 0.025 / 3}[goal]
    power = coprimary_power(n, effect, RHO, goal=goal, variance="estimated")
    assert_rate(wins.sum(), count, power)
    assert coprimary_sample_size(effect, RHO, power=power - 1e-9, goal=goal, variance="estimated") == n


def test_effects_are_matched_by_label():
    rho = pd.DataFrame(RHO, index=list("abc"), columns=list("abc"))
    in_order = coprimary_power(100, [0.3, 0.2, 0.5], RHO)
    assert coprimary_power(100, {"c": 0.5, "a": 0.3, "b": 0.2}, rho) == in_order
    assert coprimary_power(100, [0.5, 0.3, 0.2], RHO) != in_order


@pytest.mark.parametrize(
    ("effect", "rho", "options", "error", "cause"),
    [
        ([0.3, 0.3], [[2, 1], [1, 2]], {}, InputError, "not a correlation matrix: row 1, column 1 is 2"),
        ([0.3, 0.3], [[1, 2], [2, 1]], {}, InputError, "not a correlation matrix: row 1, column 2 is 2"),
        ([0.3, 0.3], [[1, 0.2], [0.3, 1]], {}, InputError, "not symmetric"),
        (0.3, [[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]], {}, InputError, "not positive definite"),
        ([0.3] * 3, -0.5, {}, InputError, "need -0.5 < rho < 1"),
        ([0.3] * 3, -0.6, {}, InputError, "rho is -0.6;"),
        ([0.3] * 3, [0.8, -0.2, 0.1], {}, InputError, "or the whole matrix"),
        ([0.3, 0.3], RHO, {}, InputError, "2 entries for 3 endpoints"),
        ([], 0, {}, InputError, "empty"),
        ([0.3, 0], 0.5, {}, InputError, "cannot be reached.*every effect must be positive"),
        ([-0.3, 0], 0.5, {"goal": "any"}, InputError, "cannot be reached.*some effect must be positive"),
        ([0.3, 1e-6], 0.5, {}, LimitError, "too small for this power"),
        (0.3, 0, {"power": 1}, InputError, "between 0 and 1"),
        (0.3, 0, {"power": 1 - 1e-12}, InputError, "within 1e-9 of 1"),
        (0.3, 0, {"ratio": 0}, InputError, "ratio is 0"),
        (0.3, 0, {"variance": "pooled"}, InputError, "known, estimated"),
        (0.3, 0, {"goal": "most"}, InputError, "goal"),
    ],
)
def test_refusals(effect, rho, options, error, cause):
    with pytest.raises(error, match=cause):
        coprimary_sample_size(effect, rho, **options)
