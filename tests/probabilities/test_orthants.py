"""`orthant_probability` with a mean: the multivariate normal and t distribution functions."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, linalg, special, stats

from exactorth import InputError, LimitError, PrecisionError, orthant_probability
from exactorth.gaussian import refinement
from tests.support import assert_digits, big, load, oracle

pytestmark = pytest.mark.usefixtures("unproved")

PROOFS = load("proofs.json")


def general(size, seed=1):
    root = np.random.default_rng(seed).integers(-9, 10, (size, size + 2))
    return root @ root.T


def one_factor(loadings):
    cov = np.outer(loadings, loadings)
    np.fill_diagonal(cov, 1)
    return cov


def over_the_factor(loadings, mean):
    """Given the factor the coordinates are independent. The trapezoid rule integrates over it."""
    z, step = np.linspace(-30, 30, 1501, retstep=True)
    scores = (mean + np.outer(z, loadings)) / np.sqrt(1 - np.square(loadings))
    return np.exp(special.log_ndtr(scores).sum(axis=1) - z * z / 2).sum() * step / math.sqrt(2 * math.pi)


def over_the_scale(loadings, mean, df):
    """And QUADPACK over the logarithm of the t's scale."""

    def integrand(logarithm):
        square = df * math.exp(2 * logarithm)
        density = 2 * math.exp(df / 2 * math.log(square / 2) - square / 2 - math.lgamma(df / 2))
        return density * over_the_factor(loadings, math.exp(logarithm) * np.asarray(mean))

    pieces = itertools.pairwise([-40 / df - 8, -8, -2, 4])
    return sum(integrate.quad(integrand, low, high, epsabs=0, epsrel=1e-11)[0] for low, high in pieces)


def close(expected):
    """The promise for a float: ten digits of its own."""
    return pytest.approx(float(expected), rel=1e-10, abs=0)


@pytest.mark.parametrize("case", PROOFS["orthant"] + load("means.json")["t"])
def test_reference_values(case):
    found = orthant_probability(case["cov"], mean=case["mean"], df=case.get("df"))
    assert found == pytest.approx(case["probability"], abs=1e-13, rel=0)


@pytest.mark.parametrize("case", PROOFS["one_factor"])
def test_reference_values_to_their_own_digits(case):
    cov = one_factor([Fraction(loading) for loading in case["loadings"]])
    assert orthant_probability(cov, mean=case["mean"]) == close(case["probability"])
    assert_digits(orthant_probability(cov, mean=case["mean"], digits=29), case["probability"], 29)


@pytest.mark.parametrize(("seed", "df"), [(1, None), (2, None), (3, 0.5), (4, 7)])
def test_the_sign_patterns_sum_to_one(seed, df):
    cov, mean = general(4, seed), np.random.default_rng(seed).integers(-30, 31, 4)
    patterns = map(np.array, itertools.product((1, -1), repeat=4))
    total = math.fsum(orthant_probability(cov * np.outer(s, s), mean=mean * s, df=df) for s in patterns)
    assert total == pytest.approx(1, abs=1e-13)


AWKWARD = {
    "far tail": (general(4), [-90, -120, -40, -70]),
    "mixed signs": (general(5, 2), [60, -45, 0, 25, -1]),
    "tiny mean": (general(4, 3), ["1e-9", "-1e-7", 0, "3e-12"]),
    "nearly all equal": (np.eye(4, dtype=int) + 10**6, [-2500, -2501, -2498, 1000]),
    "nearly summing to zero": (40001 * np.eye(4, dtype=int) - 10000, [3, -2, -5, 1]),
    "nearly of rank one": (10**4 * np.outer([3, -1, 2, 5], [3, -1, 2, 5]) + general(4), [90, -40, 50, 160]),
    "nine dimensions": (general(9), list(range(-4, 5))),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_floats_agree_with_the_proof(name):
    cov, mean = AWKWARD[name]
    assert orthant_probability(cov, mean=mean) == close(orthant_probability(cov, mean=mean, prove=True))


def test_without_long_doubles(monkeypatch):
    monkeypatch.setattr(refinement, "_HAS_LONG_DOUBLES", False)
    cov, mean = AWKWARD["nearly summing to zero"]
    assert orthant_probability(cov, mean=mean) == close(orthant_probability(cov, mean=mean, prove=True))


def test_many_digits_agree_with_the_proof():
    cov, mean = AWKWARD["mixed signs"]
    proved = orthant_probability(cov, mean=mean, digits=45, prove=True)
    assert_digits(orthant_probability(cov, mean=mean, digits=40), proved, 40)


def test_a_tail_below_every_float():
    # Given Z1 = -60 the second coordinate is 35 standard deviations inside, so only the first counts.
    cov, mean = [[1, 0.5], [0.5, 1]], [-60, 0]
    assert_digits(orthant_probability(cov, mean=mean, digits=15), oracle.ncdf(-60), 15)
    with pytest.raises(PrecisionError, match=r"about 1\.2[eE]-784, too small for a float"):
        orthant_probability(cov, mean=mean)


def test_a_huge_mean_leaves_its_variable_out():
    cov = general(3)
    expected = stats.t.cdf(-5 / math.sqrt(cov[1, 1]), 4)
    assert orthant_probability(cov, mean=[1e30, -5, 1e12], df=4) == close(expected)


@pytest.mark.parametrize("df", [0.01, 0.3, 2.5, 30, 10**4])
@pytest.mark.parametrize("x", [-30, 0.5, 10**6])
def test_one_dimension_is_students_t(df, x):
    assert orthant_probability([[4]], mean=2 * x, df=df) == close(stats.t.cdf(x, df))


def test_the_cauchy_tail_to_many_digits():
    assert_digits(orthant_probability([[1]], mean=-(10**9), df=1, digits=25), oracle.acot(10**9) / oracle.pi, 25)


@pytest.mark.parametrize(("mean", "df"), [([2, -1, 0.5, 3], 0.4), ([-60, -20, 70, -3], 3.5)])
def test_the_t_is_a_mixture_of_normals(mean, df):
    loadings = [0.9, -0.5, 0.7, 0.3]
    assert orthant_probability(one_factor(loadings), mean=mean, df=df) == close(over_the_scale(loadings, mean, df))


def test_the_blocks_of_a_t_share_their_scale():
    loadings, mean = [0.9, -0.5, 0, 0, 0], [1, 2, -1, 3, 0]
    assert orthant_probability(one_factor(loadings), mean=mean, df=2) == close(over_the_scale(loadings, mean, 2))


def test_infinite_degrees_of_freedom_are_the_normal():
    case = PROOFS["orthant"][0]
    for df in (math.inf, 10**20):
        assert orthant_probability(case["cov"], mean=case["mean"], df=df) == close(case["probability"])


@pytest.mark.parametrize(("size", "centre"), [(500, 3), (40, -2)])
def test_one_factor_in_many_dimensions(size, centre):
    generator = np.random.default_rng(size)
    loadings, mean = generator.uniform(0.1, 0.9, size), generator.normal(centre, 0.5, size)
    assert orthant_probability(one_factor(loadings), mean=mean) == close(over_the_factor(loadings, mean))


def test_a_t_with_one_factor_of_either_sign():
    loadings, mean = np.linspace(-0.8, 0.9, 24), np.linspace(1, 3, 24)
    assert orthant_probability(one_factor(loadings), mean=mean, df=5) == close(over_the_scale(loadings, mean, 5))


def test_equal_negative_correlations_beyond_twenty_dimensions():
    cov = 41 * np.eye(30, dtype=int) - 1
    assert orthant_probability(cov, mean=4) == close(orthant_probability(cov, mean=4, prove=True))


def test_shuffled_blocks_multiply():
    case = PROOFS["orthant"][0]
    cov, mean = linalg.block_diag(*[case["cov"]] * 40), np.tile(case["mean"], 40)
    order = np.random.default_rng(1).permutation(160)
    found = orthant_probability(cov[np.ix_(order, order)], mean=mean[order])
    assert found == close(big(case["probability"]) ** 40)


def test_a_mean_is_matched_by_its_labels():
    case = PROOFS["orthant"][0]
    cov = pd.DataFrame(case["cov"], index=list("abcd"), columns=list("abcd"))
    backward = pd.Series(case["mean"], index=list("abcd"))[::-1]
    assert orthant_probability(cov, mean=backward) == close(case["probability"])
    with pytest.raises(InputError, match="names a, b, c, e"):
        orthant_probability(cov, mean=dict.fromkeys("abce", 1))


@pytest.mark.parametrize(
    ("cov", "options", "error", "cause"),
    [
        (np.eye(2), {"mean": [1, 2, 3]}, InputError, "3 entries for 2 variables"),
        (np.eye(2), {"mean": [1, math.nan]}, InputError, "entry 2 of mean"),
        (np.eye(2), {"df": 0}, InputError, "must be positive"),
        (np.ones((2, 2)), {"mean": 1}, InputError, "not positive definite"),
        (np.eye(2), {"mean": 1, "digits": "exact"}, InputError, "no closed form"),
        (general(21), {"mean": 1, "digits": 5}, LimitError, "faces of a box without structure"),
        (general(18), {"mean": 1, "digits": 30}, LimitError, "terms in one pass"),
        (np.eye(2), {"mean": 1, "digits": 1000}, LimitError, "fewer digits"),
        (np.eye(2), {"mean": -(10**5), "digits": 5}, LimitError, "leading zeros"),
        (one_factor(np.linspace(0.1, 0.9, 30)), {"mean": 1, "digits": 30}, LimitError, "only up to rounding"),
    ],
)
def test_refusals(cov, options, error, cause):
    with pytest.raises(error, match=cause):
        orthant_probability(cov, **options)
