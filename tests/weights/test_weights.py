import math
import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import stats
from sympy.functions.combinatorial.numbers import stirling

import exactorth
from exactorth import ChiBarSquare, InputError, LimitError, chibar_weights, level_probabilities, orthant_probability
from tests.support import assert_digits, big, load, oracle

REFERENCE = load("chibar_weights.json")


def random_cov(size, seed):
    root = np.random.default_rng(seed).integers(-9, 10, (size, size + 2))
    return root @ root.T


def equal(size, rho):
    return [[1 if i == j else rho for j in range(size)] for i in range(size)]


def tridiagonal(size, rho):
    return [[1 if i == j else rho * int(abs(i - j) == 1) for j in range(size)] for i in range(size)]


def stirling_weights(groups):
    return [stirling(groups, k, kind=1) / math.factorial(groups) for k in range(1, groups + 1)]


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["name"])
def test_reference_weights(case):
    precise = chibar_weights(case["cov"], digits=case["digits"])
    for found, expected in zip(precise, case["weights"], strict=True):
        assert_digits(found, expected, case["digits"])
    for method in ("auto", "quadrature"):
        weights = chibar_weights(case["cov"], method=method)
        errors = [abs(big(Fraction(w)) - big(expected)) for w, expected in zip(weights, case["weights"], strict=True)]
        assert max(errors) <= weights.error <= 1e-12
        np.testing.assert_allclose(weights, np.array(case["weights"], float), rtol=1e-10)


@pytest.mark.parametrize(
    ("cov", "last"),
    [
        (equal(6, "1/2"), Fraction(1, 7)),
        (np.minimum.outer(np.arange(1, 7), np.arange(1, 7)), Fraction(math.comb(12, 6), 4**6)),
        (tridiagonal(4, 0.5), Fraction(2, 15)),
        (tridiagonal(5, 0.5), Fraction(61, 720)),
        (tridiagonal(6, 0.5), Fraction(17, 315)),
    ],
)
def test_known_orthant_probabilities_through_the_general_engine(cov, last):
    assert_digits(chibar_weights(cov, method="quadrature", digits=30)[-1], last, 30)
    assert_digits(orthant_probability(cov, digits=30), last, 30)
    assert orthant_probability(cov) == pytest.approx(float(last), rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("cov", "expected"),
    [
        (np.diag([1, 2, 3, 4, 5]), [sympy.Rational(math.comb(5, k), 32) for k in range(6)]),
        (tridiagonal(3, -0.5), stirling_weights(4)),
        (tridiagonal(6, -0.5), stirling_weights(7)),
        (sympy.Matrix(tridiagonal(5, sympy.Rational(-1, 2))).inv(), stirling_weights(6)[::-1]),
        ([[2, 0, 1], [0, 7, 0], [1, 0, 2]], [sympy.Rational(k, 12) for k in (1, 4, 5, 2)]),
    ],
)
def test_rational_weights(cov, expected):
    assert list(chibar_weights(cov, digits="exact")) == expected
    for found, value in zip(chibar_weights(cov, method="quadrature", digits=25), expected, strict=True):
        assert_digits(found, value, 25)


def test_arcsine_formulas():
    rho = sympy.Rational(3, 10)
    assert chibar_weights(equal(2, rho), digits="exact")[2] == sympy.Rational(1, 4) + sympy.asin(rho) / (2 * sympy.pi)
    cov = random_cov(3, 1)
    angles = sum(
        oracle.asin(int(cov[i, j]) / oracle.sqrt(int(cov[i, i] * cov[j, j]))) for i in range(3) for j in range(i)
    )
    general = chibar_weights(cov, method="quadrature", digits=40)
    assert_digits(general[3], 0.125 + angles / (4 * oracle.pi), 40)
    for closed, found in zip(chibar_weights(cov, digits="exact"), general, strict=True):
        assert_digits(found, closed, 40)


def test_a_correlation_within_1e_minus_80_of_one():
    rho = 1 - Fraction(1, 10**80)
    assert_digits(chibar_weights(equal(2, rho), digits=20)[0], oracle.acos(big(rho)) / (2 * oracle.pi), 20)


@pytest.mark.parametrize("size", [4, 7, 9, 13])
def test_properties_of_general_matrices(size):
    cov, rng = random_cov(size, size), np.random.default_rng(size)
    weights = np.array(chibar_weights(cov))
    assert weights.min() >= 0
    assert (weights[::2].sum(), weights[1::2].sum()) == pytest.approx((0.5, 0.5), abs=1e-13)
    order, scale = rng.permutation(size), 10.0 ** rng.integers(-100, 100, size)
    for same in (cov[np.ix_(order, order)], cov * 1e-16, cov * scale * scale[:, None]):
        np.testing.assert_allclose(chibar_weights(same), weights, atol=1e-13, rtol=0)
    np.testing.assert_allclose(chibar_weights(np.linalg.inv(cov)), weights[::-1], atol=1e-12, rtol=0)


@pytest.mark.parametrize("gap", [6, 9, 14, 30])
def test_ill_conditioned_matrices_keep_their_accuracy(gap):
    """Three nearly equal variables and an independent pair: arcsine formulas give the weights."""
    near = 1 - Fraction(1, 10**gap)
    cov = np.zeros((5, 5), object)
    cov[:3, :3], cov[3:, 3:] = [[1, near, near**2], [near, 1, near], [near**2, near, 1]], equal(2, -near)
    weights, expected = chibar_weights(cov, method="quadrature"), chibar_weights(cov, digits=25)
    assert max(abs(big(Fraction(a)) - big(b)) for a, b in zip(weights, expected, strict=True)) <= weights.error < 1e-12
    assert min(weights) >= 0


def test_many_equal_correlations_against_a_single_integral():
    weights = chibar_weights(equal(30, "1/5"), digits=20)
    with oracle.workdps(30):
        expected = oracle.quad(lambda z: oracle.npdf(z) * oracle.ncdf(z / 2) ** 30, oracle.linspace(-12, 16, 15))
    assert_digits(weights[-1], expected, 20)
    assert_digits(sum(weights[::2]), "0.5", 19)


def test_structure_is_found_in_any_order_and_units():
    rng = np.random.default_rng(3)
    order, scale = rng.permutation(40), rng.uniform(0.1, 10, 40)
    blurred = (np.array(tridiagonal(40, -0.5)) * scale * scale[:, None])[np.ix_(order, order)]
    np.testing.assert_allclose(chibar_weights(blurred), np.array(stirling_weights(41), float), atol=1e-14, rtol=0)
    assert chibar_weights(np.array(equal(24, 0.5)) * scale[:24] * scale[:24, None])[-1] == pytest.approx(
        1 / 25, rel=1e-13, abs=0
    )
    blocks = np.kron(np.eye(8), random_cov(5, 2))[np.ix_(order, order)]
    expected = np.polynomial.polynomial.polypow(np.array(chibar_weights(random_cov(5, 2))), 8)
    np.testing.assert_allclose(chibar_weights(blocks), expected, rtol=1e-10)


def pooled_levels(values, sizes):
    """Pool adjacent violators."""
    blocks = []
    for value, size in zip(values, sizes, strict=True):
        while blocks and blocks[-1][0] >= value:
            before, weight = blocks.pop()
            value, size = (before * weight + value * size) / (weight + size), weight + size
        blocks.append((value, size))
    return len(blocks)


def test_level_probabilities():
    assert list(level_probabilities(30, digits="exact")) == stirling_weights(30)
    assert list(level_probabilities(1)) == [1]
    tree = next(case for case in REFERENCE if case["name"] == "tree order, 5")
    np.testing.assert_allclose(level_probabilities(6, "tree"), np.array(tree["weights"], float), rtol=1e-13)
    assert list(level_probabilities(5, "umbrella", peak=5, digits="exact")) == stirling_weights(5)
    # Five distinct levels need one of the C(4, 2) orderings that rise to the middle and fall.
    assert level_probabilities(5, "umbrella")[-1] == pytest.approx(6 / 120, rel=1e-14, abs=0)
    sizes = np.array([1, 10, 2, 7, 30])
    draws = np.random.default_rng(1).normal(size=(20_000, 5)) / np.sqrt(sizes)
    seen = np.bincount([pooled_levels(draw, sizes) - 1 for draw in draws])
    assert stats.chisquare(seen, 20_000 * np.array(level_probabilities(sizes))).pvalue > 1e-3


def test_weights_with_constraints():
    assert list(chibar_weights(np.eye(5), "x1 < x2 < x3 < x4; x5 = 0", digits="exact")) == stirling_weights(4)
    # Given x1, the other two of three variables with correlations 1/2 have correlation 1/3.
    expected = list(chibar_weights(equal(2, "1/3"), digits="exact"))
    assert list(chibar_weights(equal(3, "1/2"), np.eye(3), n_equalities=1, digits="exact")) == expected


def test_simulation_agrees_and_is_reproducible():
    cov = random_cov(6, 4)
    simulated = chibar_weights(cov, method="monte-carlo", rng=5, n_resamples=20_000)
    assert np.all(np.abs(np.subtract(simulated, chibar_weights(cov))) < 4 * np.array(simulated.standard_errors))
    assert simulated == chibar_weights(cov, method="monte-carlo", rng=5, n_resamples=20_000)
    with pytest.raises(exactorth.PrecisionError):
        ChiBarSquare(simulated).sf(1, digits=5)


def test_dependent_constraints():
    text = "-x3 < x1 < x3; -x3 < x2 < x3"
    # The cone is a sixth of space, as one face of a cube; its four sides each span the angle acos(1/3).
    side = oracle.acos(big("1/3")) / oracle.pi
    expected = [0.5 - side, big("1/3"), side, big("1/6")]
    for digits in (14, 30, 60):
        for found, value in zip(chibar_weights(np.eye(3), text, digits=digits), expected, strict=True):
            assert_digits(found, value, digits)
    np.testing.assert_allclose(chibar_weights(np.eye(3), text), np.array(expected, float), atol=1e-15, rtol=0)
    simulated = chibar_weights(np.eye(3), text, method="monte-carlo", rng=1, n_resamples=20_000)
    np.testing.assert_allclose(simulated, np.array(expected, float), atol=4 * simulated.error, rtol=0)


def test_limits_on_general_matrices():
    with pytest.warns(exactorth.ExactorthWarning, match="simulated"):
        assert chibar_weights(random_cov(22, 1), rng=1, n_resamples=200).method == "monte-carlo"
    for call in (
        lambda: chibar_weights(random_cov(22, 1), digits=10),
        lambda: chibar_weights(random_cov(20, 1), digits=50),
        lambda: chibar_weights(random_cov(5, 1), digits=5000),
        lambda: orthant_probability(random_cov(25, 1), digits=5),
        lambda: level_probabilities(501),
    ):
        with warnings.catch_warnings(action="error"), pytest.raises(LimitError):
            call()


def test_a_law_recomputes_its_weights_for_more_digits():
    case = REFERENCE[0]
    law = pickle.loads(pickle.dumps(ChiBarSquare(chibar_weights(case["cov"]))))
    tails = [oracle.gammainc(oracle.mpf(k) / 2, 2.5, regularized=True) if k else 0 for k in range(5)]
    assert_digits(law.sf(5, digits=40), sum(big(w) * t for w, t in zip(case["weights"], tails, strict=True)), 40)
    assert ChiBarSquare(level_probabilities(10)).isf("0.9", digits=20).is_zero


def test_weights_are_read_only():
    weights = chibar_weights([[1]])
    with pytest.raises(TypeError):
        weights[0] = 1
    with pytest.raises(AttributeError):
        weights.error = 0


@pytest.mark.parametrize(
    ("cov", "options", "cause"),
    [
        ([[1, 0, 0], [0, 1, 0]], {}, "not square"),
        ([[1, 0.5], [0.5001, 1]], {}, "not symmetric"),
        ([[1e-20, 5e-21], [1e-21, 1e-20]], {}, "not symmetric"),
        ([[1, np.nan], [np.nan, 1]], {}, "finite"),
        ([[np.inf, 0], [0, 1]], {}, "finite"),
        ([[1, 1], [1, 1]], {}, "positive definite: row 2"),
        (equal(3, -0.6), {}, "positive definite: row 3"),
        ([[1, 0], [0, -1]], {}, "positive definite: row 2"),
        ([], {}, "empty"),
        (random_cov(4, 1), {"digits": "exact"}, "no closed form"),
        (np.eye(2), {"method": "monte-carlo", "digits": 5}, "digits"),
        (np.eye(2), {"method": "magic"}, "choose one of"),
    ],
)
def test_bad_input(cov, options, cause):
    with pytest.raises(InputError, match=cause):
        chibar_weights(cov, **options)


def test_closed_forms_that_cancel():
    weights = chibar_weights(equal(2, 1 - Fraction(1, 10**240)), digits="exact")
    expected = oracle.sqrt(2) / 10**120 / (2 * oracle.pi)
    assert_digits(ChiBarSquare(list(weights)).cdf(0, digits=20), expected, 20)
    assert ChiBarSquare(weights).cdf(0) == pytest.approx(float(expected), rel=1e-14, abs=0)


@pytest.mark.parametrize("digits", [3, 10, 25])
def test_a_law_is_not_held_to_the_digits_of_its_weights(digits):
    expected = stats.chi2.sf(3, [1, 2, 3]) @ [11 / 24, 1 / 4, 1 / 24]
    assert ChiBarSquare(level_probabilities(4, digits=digits)).sf(3) == pytest.approx(expected, rel=1e-14)
