"""The diabetes values come from an independent implementation of the same definitions."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import exactorth
from exactorth import InputError, bootstrap_test, modified_bootstrap_test, sen_tsai_test
from tests.support import assert_digits, assert_rate

UNIT_FREE = ["hotelling", "perlman", "perlman_wu", "wang_mcdermott", "sen_tsai", "min"]
NORMAL = [*UNIT_FREE, "follmann", "tang"]
DIABETES = exactorth.datasets.diabetes()
OVERT = DIABETES[DIABETES["group"] == "overt"][["glucose", "sspg", "insulin"]]
FAR, NEAR = {"mu": (350, 114, 173), "direction": (1, 1, -1)}, {"mu": (950, 330, 85)}


def run(name, *samples, **options):
    if name == "hotelling":
        options.pop("direction", None)
    seed = {"rng": 1} if "bootstrap" in name else {}
    return getattr(exactorth, f"{name}_test")(*samples, **seed, **options)


@pytest.mark.parametrize(
    ("name", "options", "pvalue", "digits"),
    [
        ("hotelling", FAR, "4.84176e-14", 6),
        ("hotelling", NEAR, "4.880484e-4", 7),
        ("perlman", FAR, "2.99398e-14", 6),
        ("perlman", NEAR, "4.091019e-4", 7),
        ("perlman_wu", FAR, "4.84176e-14", 6),
        ("perlman_wu", NEAR, "2.013681e-4", 7),
        ("wang_mcdermott", FAR, "2.24010e-14", 6),
        ("wang_mcdermott", NEAR, "1.538111e-4", 7),
        ("tang", NEAR, "3.229663e-4", 7),
        ("sen_tsai", NEAR, "1.689249e-4", 7),
        ("min", FAR, "1.24947e-4", 6),
    ],
)
def test_diabetes_pvalues(name, options, pvalue, digits):
    assert float(str(run(name, OVERT, **options, digits=digits).precise_pvalue)) == float(pvalue)
    assert_digits(run(name, OVERT, **options).pvalue, pvalue, digits)


def test_diabetes_statistics_and_bounds():
    far, near = run("perlman", OVERT, **FAR), run("perlman", OVERT, **NEAR)
    assert [(r.parameters["K"], round(r.statistic, 8)) for r in (far, near)] == [(3, 7.49928667), (2, 0.76360214)]
    assert (far.pvalue_interval[0], near.pvalue_interval[0]) == pytest.approx(
        (8.77774e-16, 2.128936e-5), rel=1e-6, abs=0
    )
    assert sen_tsai_test(OVERT, **NEAR).pvalue_interval[1] == pytest.approx(3.953254e-4, rel=1e-6)
    assert "outside the orthant" in " ".join(str(near).split()) and "min_test" in str(near) and not far.notes


def test_diabetes_bootstrap():
    assert run("bootstrap", OVERT, **FAR, n_resamples=299).pvalue == 1 / 300
    modified = run("modified_bootstrap", OVERT, **FAR, n_resamples=99_999)
    assert round(modified.statistic, 8) == 0.53037909
    assert_rate(modified.pvalue * 1e5, 1e5, 0.0056, slack=5e-5)
    outside = run("modified_bootstrap", OVERT, **NEAR)
    assert (outside.statistic, outside.pvalue) == (0, 1)


@pytest.mark.parametrize("name", NORMAL)
@pytest.mark.parametrize("design", ["one", "paired", "two"])
def test_one_column_is_the_t_test(name, design):
    x, y = np.random.default_rng(1).normal([[1], [0]], 1, (2, 9))
    samples, expected = {
        "one": ((x,), stats.ttest_1samp(x, 0.1, alternative="greater")),
        "paired": ((x, y), stats.ttest_rel(x - 0.1, y, alternative="greater")),
        "two": ((x, y[:6]), stats.ttest_ind(x - 0.1, y[:6], alternative="greater")),
    }[design]
    # Given that the mean is positive, Perlman and Wu's conditional tail is the two-sided one.
    sides = 2 if name in ("hotelling", "perlman_wu") else 1
    assert run(name, *samples, mu=0.1, paired=design == "paired").pvalue == pytest.approx(
        sides * expected.pvalue, rel=1e-11
    )


@pytest.mark.parametrize("name", [*NORMAL, "bootstrap", "modified_bootstrap"])
def test_units_and_location_cost_no_accuracy(name):
    whole = np.random.default_rng(2).integers(-400, 900, (12, 3))
    expected = run(name, whole / 1000)
    moved = run(name, [[f"{10**12 + v}e-3" for v in row] for row in whole], mu=1e9)
    assert (moved.statistic, moved.pvalue) == (expected.statistic, expected.pvalue)
    if name not in ("follmann", "tang"):
        rescaled = run(name, [[float(f"{a}e9"), float(f"{b}e-15"), c] for a, b, c in whole])
        assert (rescaled.statistic, rescaled.pvalue) == (expected.statistic, expected.pvalue)


def test_many_digits_against_closed_forms():
    x = [[1, 3], [2, -1], [4, 1], [-1, 2], [3, 3], [2, 2]]
    # With two columns and ν = 4, G_2(q) = (1 + q)^-2.
    mean, centred = np.mean(np.array(x) * Fraction(1), axis=0), np.array(x) - np.mean(np.array(x) * Fraction(1), axis=0)
    (a, b), (_, d) = centred.T @ centred
    q = 6 * (d * mean[0] ** 2 - 2 * b * mean[0] * mean[1] + a * mean[1] ** 2) / (a * d - b * b)
    assert run("hotelling", x, digits="exact").precise_pvalue == 1 / (1 + q) ** 2
    assert_digits(run("follmann", x, digits=60).precise_pvalue, 1 / (1 + q) ** 2 / 2, 60)
    assert_digits(run("follmann", -np.array(x), digits=60).precise_pvalue, 1 - 1 / (1 + q) ** 2 / 2, 60)


@pytest.mark.parametrize("shift", [0.5, 2, 60])
def test_sen_tsai_against_direct_integration(shift):
    x = np.random.default_rng(3).normal(shift, 1, (9, 3))
    result = sen_tsai_test(x)
    size = result.statistic / 8

    def orthant(cov):
        """Sheppard's formula in three dimensions."""
        spread = np.sqrt(cov.diagonal())
        return 1 / 8 + np.arcsin((cov / np.outer(spread, spread))[np.triu_indices(3, 1)]).sum() / (4 * np.pi)

    # The weights of the uncentred sums of products: those of each parity add up to 1/2.
    none, every = orthant(np.linalg.inv(x.T @ x)), orthant(x.T @ x)
    weights = [none, 1 / 2 - every, 1 / 2 - none, every]

    def component(k):
        tail = lambda b: stats.f.sf(size * b * 6 / k, k, 6)  # noqa: E731
        density = stats.beta((6 + k) / 2, (3 - k) / 2).pdf
        return tail(1) if k == 3 else integrate.quad(lambda b: tail(b) * density(b), 0, 1, epsabs=0)[0]

    assert result.pvalue == pytest.approx(sum(weights[k] * component(k) for k in (1, 2, 3)), rel=1e-7, abs=0)
    assert result.null_law.sf(result.statistic) == pytest.approx(result.pvalue, rel=1e-11, abs=0)


def test_sen_tsai_law_is_consistent():
    law = sen_tsai_test(np.random.default_rng(4).normal(size=(14, 3))).null_law
    assert integrate.quad(law.pdf, 1, 4)[0] == pytest.approx(law.sf(1) - law.sf(4))
    assert integrate.quad(law.sf, 0, np.inf)[0] == pytest.approx(law.mean())
    assert integrate.quad(lambda x: 2 * x * law.sf(x), 0, np.inf)[0] == pytest.approx(law.var() + law.mean() ** 2)
    assert float(law.cdf(3, digits=20)) == pytest.approx(1 - law.sf(3))
    assert_rate((law.rvs(20_000, rng=1) > 3).sum(), 20_000, law.sf(3))


@pytest.mark.parametrize("name", ["perlman", "perlman_wu", "wang_mcdermott", "sen_tsai", "bootstrap"])
def test_a_statistic_of_zero(name):
    result = run(name, [[-1, -2], [-2, -1], [-3, -3.5], [-2.5, -1], [-1, -3]])
    assert (result.statistic, result.pvalue) == (0, 1)


def test_ties_and_singular_resamples_count():
    """Every resample of five values, with t² from its definition in fractions."""
    x = [Fraction(v) for v in ("0", "0.1", "0.1", "0.2", "0.1")]

    def ratio(values):
        mean = sum(values) / 5
        squares = sum((v - mean) ** 2 for v in values)
        return 5 * max(mean, 0) ** 2 / squares if squares else None

    observed = ratio([v - Fraction("0.08") for v in x])
    resampled = [ratio([v - Fraction("0.1") for v in draw]) for draw in itertools.product(x, repeat=5)]
    singular = resampled.count(None) / 5**5
    reaching = sum(value is None or value >= observed for value in resampled) / 5**5
    for test in (bootstrap_test, modified_bootstrap_test):
        result = test([float(v) for v in x], mu=0.08, rng=1, n_resamples=39_999)
        assert_rate(result.pvalue * 40_000, 40_000, reaching)
        assert_rate(result.parameters["n_singular"], 39_999, singular)


def test_resamples_that_equal_the_observed_statistic():
    # The residuals of (0, 0, 3) are (-1, -1, 2). Only (-1, 2, 2), drawn 6 times in 27, has the observed t = 1.
    result = bootstrap_test([0, 0, 0.3], rng=2, n_resamples=19_999)
    assert_rate(result.pvalue * 20_000 - 1 - result.parameters["n_singular"], 19_999, 6 / 27)


def by_least_squares(x, y):
    """U and W from their definitions, with SciPy's projection on the orthant."""
    scatter = (len(x) - 1) * np.cov(x.T) + (len(y) - 1) * np.cov(y.T)
    whiten = np.linalg.inv(np.linalg.cholesky(scatter))
    difference = whiten @ (x.mean(axis=0) - y.mean(axis=0)) / np.sqrt(1 / len(x) + 1 / len(y))
    nearest, distance = optimize.nnls(whiten, difference)
    explained = np.sum((whiten @ nearest) ** 2)
    return explained / (1 + distance**2), (len(x) + len(y) - 2) * explained


def test_two_sample_bootstrap_against_a_plain_loop():
    rng = np.random.default_rng(5)
    x, y = rng.normal([1.1, -0.8], 1, (12, 2)), rng.normal(0, 2, (9, 2))
    draws = [by_least_squares(*(rng.choice(g - g.mean(axis=0), len(g)) for g in (x, y))) for _ in range(5000)]
    for statistic, observed, resampled in zip(("lrt", "uit"), by_least_squares(x, y), np.transpose(draws), strict=True):
        result = bootstrap_test(x, y, statistic=statistic, n_resamples=49_999, rng=1)
        assert result.statistic == pytest.approx(observed, rel=1e-12)
        assert 0.01 < result.pvalue < 0.2
        assert_rate(np.sum(resampled >= observed), 5000, result.pvalue)


@pytest.mark.parametrize("name", [*(name for name in NORMAL if name != "min"), "bootstrap", "modified_bootstrap"])
@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"a": [1, 2], "b": [3, 5]}, "too few rows.*'b'"),
        ({"a": [1, 2, 4, 8], "b": [0.1] * 4}, "'b' is constant"),
        ({"a": [0.1, 0.2, 0.4, 0.9], "b": [0.2, 0.7, 0.1, 0], "c": [0.3, 0.9, 0.5, 0.9]}, "'c' is collinear"),
    ],
)
def test_samples_without_an_inverse_covariance(name, columns, cause):
    with pytest.raises(InputError, match=cause):
        run(name, columns)


def test_columns_that_are_collinear_up_to_rounding():
    x = np.random.default_rng(6).normal(size=(20, 2))
    with pytest.raises(InputError, match="column 3 is collinear"):
        exactorth.hotelling_test(np.column_stack([x, x[:, 0] + x[:, 1] / 3]))


def test_closed_forms_too_large_for_sympy():
    tiny = Fraction(1, 10**160)
    with pytest.raises(exactorth.LimitError, match="number of digits"):
        run("wang_mcdermott", [[1, 2], [-1, -2], [3, -1], [-3 + tiny, 1 + tiny]], digits="exact")
