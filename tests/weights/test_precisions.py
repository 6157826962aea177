"""Each precision of the recursion, the threads, and results that rest on the smallest weights."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import linalg

import exactorth as eo
from exactorth.gaussian import face_sums, threads
from tests.support import assert_digits, big, oracle
from tests.weights.test_weights import REFERENCE, random_cov, stirling_weights, tridiagonal

pytestmark = pytest.mark.usefixtures("unproved")


@pytest.mark.parametrize("digits", [15, 22, 30, 36])
def test_slices_alone_give_the_reference_digits(digits, monkeypatch):
    monkeypatch.delattr(face_sums, "refined_to_digits")
    cases = [case for case in REFERENCE if case["name"].startswith("general") and case["digits"] >= digits]
    assert cases
    for case in cases:
        for found, expected in zip(eo.chibar_weights(case["cov"], digits=digits), case["weights"], strict=True):
            assert_digits(found, expected, digits)


def test_thirty_digits_of_ten_dimensions():
    found = eo.chibar_weights(tridiagonal(10, -0.5), method="quadrature", digits=30)
    for weight, expected in zip(found, stirling_weights(11), strict=True):
        assert_digits(weight, expected, 30)


@pytest.mark.parametrize("size", [4, 8, 12])
def test_a_default_pvalue_has_fifteen_right_digits(size):
    # A change of 1e-30 in one entry hides the simple order from the plan, and changes no digit that is shown.
    cov = np.array(tridiagonal(size, Fraction(-1, 2)), object)
    cov[0, -1] = cov[-1, 0] = Fraction(1, 10**30)
    result = eo.cone_test([1] * size, cov, np.eye(size))
    half_statistic = big(Fraction(size * (size + 1) * (size + 2), 12))
    tails = [oracle.gammainc(oracle.mpf(k) / 2, half_statistic, regularized=True) for k in range(1, size + 1)]
    expected = sum(big(w) * tail for w, tail in zip(stirling_weights(size + 1)[1:], tails, strict=True))
    assert result.parameters["weights"].method == "quadrature"
    assert len(str(result.precise_pvalue).partition("e")[0].lstrip("0.").replace(".", "")) == 15
    assert_digits(result.precise_pvalue, expected, 15)


@pytest.mark.parametrize("digits", [None, 16])
def test_any_number_of_threads_gives_the_same_bits(digits, monkeypatch):
    monkeypatch.setattr(threads, "_FACES_WORTH_THREADS", 0)
    cov, results = random_cov(13 if digits is None else 10, 1), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        weights = eo.chibar_weights(cov, digits=digits)
        results.append((list(weights), weights.errors))
    assert results[0] == results[1]


def test_subsets_beyond_one_block_of_the_sweep():
    weights = eo.chibar_weights(tridiagonal(14, -0.5), method="quadrature")
    errors = np.abs(np.array(weights) - np.array(stirling_weights(15), float))
    assert (errors <= weights.errors).all() and weights.error < 1e-12


def test_a_tiny_orthant_probability_keeps_its_digits():
    # The expected value is from ball arithmetic, which shares no numerics with this engine.
    cov = linalg.invhilbert(12, exact=True)
    assert eo.orthant_probability(cov) == pytest.approx(3.3135220e-42, rel=1e-7, abs=0)


def test_a_far_tail_does_not_rest_on_a_weight_that_underflowed():
    weights = eo.level_probabilities(200)
    assert weights[-1] == 0 < weights.errors[-1]
    x = 10**10
    tails = [oracle.gammainc(oracle.mpf(k) / 2, x // 2, regularized=True) for k in range(1, 200)]
    expected = oracle.log(sum(big(w) * t for w, t in zip(stirling_weights(200)[1:], tails, strict=True)))
    assert eo.ChiBarSquare(weights).logsf(x) == pytest.approx(float(expected), rel=1e-14)


def test_a_far_tail_that_cannot_be_refined_is_an_error():
    weights = eo.Weights((0.5, 0.5, 0.0), (0, 1, 100), "quadrature", 1e-16, errors=(1e-16, 1e-16, 1e-40))
    assert eo.ChiBarSquare(weights).sf(3) == pytest.approx(math.erfc(1.5**0.5) / 2, rel=1e-14)
    with pytest.raises(eo.PrecisionError):
        eo.ChiBarSquare(weights).sf(1000)


def test_refinement_keeps_the_degrees_of_freedom():
    weights = eo.cone_test([1, 3, 2], np.eye(3), "x1 < x2 < x3", type="B").parameters["weights"]
    refined = weights.refine("exact")
    assert (list(refined), refined.df) == (stirling_weights(3), (2, 1, 0))
    with pytest.raises(eo.PrecisionError, match="simulated"):
        eo.chibar_weights(np.eye(2), method="monte-carlo", n_resamples=10).refine(5)
