"""Markov chains, against the recursion over faces, the proofs, and the laws of a random walk."""

import math
from fractions import Fraction

import numpy as np
import pytest

from exactorth import MaxT, box_probability
from tests.support import assert_digits, load

INF = math.inf
pytestmark = pytest.mark.filterwarnings("error")


def autoregression(size, rho):
    return rho ** abs(np.subtract.outer(range(size), range(size)))


def brownian(times):
    return np.minimum.outer(times, times)


def test_reference_values():
    [case] = load("polyhedra.json")["markov"]
    limits = np.array(case["limits"])
    assert box_probability(brownian(case["times"]), -limits, limits) == pytest.approx(case["probability"], abs=1e-13)
    assert box_probability(autoregression(30, 0.7), upper=3, outside=True) == pytest.approx(0.0319993147216, abs=1e-13)


@pytest.mark.parametrize(
    "options",
    [
        {"lower": -1, "upper": [2, INF, 1, 3, 2, 2, 0, 1]},
        {"lower": -20, "upper": 19, "outside": True},
        {"lower": [5, -INF] * 4, "upper": [6, -3] * 4},
        {"lower": 1, "upper": 1.001},
        {"lower": -1, "upper": 2, "df": 3},
        {"lower": -30, "upper": 40, "df": 12, "outside": True},
        {"lower": -1, "upper": 2, "df": 7, "delta": [1, 0, -1, 2, 0, 0, 1, 1]},
    ],
)
def test_a_shuffled_chain_agrees_with_the_recursion_over_faces(options):
    order, signs = [3, 7, 0, 5, 1, 6, 2, 4], np.array([1, -1, -1, 1, 2, 1, -1, 1])
    cov = autoregression(8, 0.5)[np.ix_(order, order)] * np.outer(signs, signs)
    general = box_probability(cov, method="quadrature", **options)
    assert box_probability(cov, **options) == pytest.approx(general, rel=1e-10, abs=0)


def test_a_random_walk_stays_positive_as_sparre_andersen_found():
    truth = Fraction(math.comb(600, 300), 4**300)
    assert box_probability(brownian(np.arange(1, 301)), 0) == pytest.approx(float(truth), rel=1e-12, abs=0)
    # A distant upper limit keeps it from the weights.
    found = box_probability(brownian(np.arange(1, 15)), 0, 1000, digits=20)
    assert_digits(found, Fraction(math.comb(28, 14), 4**14), 20)


def test_a_thousand_rounded_correlations_inside_and_outside_sum_to_one():
    cov = autoregression(1000, 0.7)
    assert box_probability(cov, -4, 4) + box_probability(cov, -4, 4, outside=True) == pytest.approx(1, abs=2e-13)


def test_the_density_of_the_maximum_is_the_slope_of_its_tail():
    cov, x, step = autoregression(14, -0.6), 2.5, 1e-4
    above, below = (box_probability(cov, upper=x + side * step, outside=True) for side in (1, -1))
    assert MaxT(cov).pdf(x) == pytest.approx((below - above) / (2 * step), rel=1e-7, abs=0)
