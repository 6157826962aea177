"""Weights of dependent constraints and of orders: reference values, identities, and refusals."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from exactorth import (
    ExactorthWarning,
    InputError,
    LimitError,
    chibar_weights,
    cone_test,
    level_probabilities,
    limits,
)
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.cones.lattice import face_lattice
from exactorth.gaussian.pooling import PooledLevels
from exactorth.weights.routes.lattice import Faces
from tests.cones.test_lattice import REFERENCE, matrix_order
from tests.support import assert_digits, big, oracle
from tests.weights.test_weights import random_cov, stirling_weights


def exact(matrix):
    return np.array(matrix).astype(object) * Fraction(1)


def assert_reference(weights, case):
    """The reference is good to one unit in the thirteenth place."""
    np.testing.assert_allclose(weights, case["weights"], atol=1e-13, rtol=0)
    assert weights.method == "quadrature" and weights.error < 1e-12


def random_cone(seed):
    """Rows with a positive first entry, which can therefore all be strict."""
    rng = np.random.default_rng(seed)
    size = 3 + seed % 3
    rows = np.column_stack([rng.integers(2, 6, size + 4), rng.integers(-3, 4, (size + 4, size - 1))])
    return random_cov(size, seed), rows


@pytest.mark.parametrize("case", REFERENCE["matrix_orders"], ids=lambda case: str(case["sizes"]))
def test_reference_matrix_orders(case):
    assert_reference(level_probabilities(case["sizes"], "matrix", shape=case["shape"]), case)


@pytest.mark.parametrize("case", REFERENCE["dependent"])
def test_reference_cones(case):
    assert_reference(chibar_weights(case["cov"], case["constraints"]), case)
    precise = chibar_weights(case["cov"], case["constraints"], digits=25)
    np.testing.assert_allclose(np.array(precise, float), case["weights"], atol=1e-13, rtol=0)


def test_reference_simple_order():
    case = REFERENCE["simple_order"]
    assert_reference(level_probabilities(case["sizes"]), case)


@pytest.mark.parametrize("seed", range(6))
def test_identities_of_random_cones(seed):
    cov, rows = random_cone(seed)
    weights = chibar_weights(cov, rows, digits=20)
    for parity in (0, 1):
        assert abs(sum(map(big, weights[parity::2])) - 0.5) < 1e-19
    redundant = np.vstack([rows[0] + 2 * rows[1], rows, 3 * rows[2]])
    assert list(chibar_weights(cov, redundant, digits=20)) == list(weights)

    # The polar cone has the extreme rays for its constraints, under the inverse covariance.
    lattice = face_lattice(exact(rows @ cov @ rows.T))
    rays = lattice.rays @ exact_inverse(exact(rows[lattice.basis])).T
    for found, expected in zip(chibar_weights(exact_inverse(exact(cov)), rays, digits=20), weights[::-1], strict=True):
        assert_digits(found, expected, 20)


@pytest.mark.parametrize("seed", range(3))
def test_independent_rows_through_the_lattice(seed):
    cov = exact(random_cov(4 + seed, seed))
    through_lattice = Faces(cov, face_lattice(cov)).estimate(28).values
    for found, expected in zip(through_lattice, chibar_weights(cov, digits=28), strict=True):
        assert_digits(found, expected, 28)


@pytest.mark.parametrize("gap", [3, 8, 20, 60])
@pytest.mark.parametrize("is_thin", [True, False])
def test_a_nearly_flat_or_nearly_closed_cone(gap, is_thin):
    """The cone over a square of half-side s has the solid angle 4 asin(s² / (1 + s²))."""
    side = Fraction(1, 10**gap) if is_thin else Fraction(10**gap)
    weights = chibar_weights(np.eye(3), [[1, 0, side], [-1, 0, side], [0, 1, side], [0, -1, side]])
    with oracle.workdps(300):
        s = big(side)
        last = oracle.asin(s**2 / (1 + s**2)) / oracle.pi
        first = 0.5 - oracle.acos(1 / (1 + 2 * s**2)) / oracle.pi
        for found, expected in zip(weights, (first, 0.5 - last, 0.5 - first, last), strict=True):
            assert abs(found / expected - 1) < 1e-10


@pytest.mark.parametrize("seed", range(6))
def test_the_last_weight_counts_linear_extensions(seed):
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in itertools.combinations(range(1, 7), 2) if rng.random() < 0.4]
    orderings = itertools.permutations(range(6))
    extensions = sum(all(ranks[low - 1] < ranks[high - 1] for low, high in pairs) for ranks in orderings)
    assert_digits(level_probabilities(6, pairs, digits=20)[-1], Fraction(extensions, 720), 20)


def test_pairs_in_any_container_and_with_repeats():
    square = [(1, 2), (1, 3), (2, 4), (3, 4)]
    expected = list(level_probabilities(4, "matrix", shape=(2, 2), digits=15))
    for order in (square, np.array(square), pd.DataFrame(square), [*square, (1, 4), (1, 2)]):
        assert list(level_probabilities(4, order, digits=15)) == expected
    assert list(level_probabilities(3, [(3, 1)])) == [0.5, 0.5]


def test_the_pooling_recursion_meets_stirlings_numbers():
    estimate = PooledLevels([Fraction(1)] * 40).in_doubles()
    assert (np.abs(estimate.floats - np.array(stirling_weights(40), float)) <= estimate.errors).all()
    assert estimate.has_own_digits
    for found, expected in zip(PooledLevels([Fraction(1)] * 8).to_digits(25).values, stirling_weights(8), strict=True):
        assert_digits(found, expected, 25)


@pytest.mark.parametrize("spread", [1, 6])
def test_unequal_groups_against_the_subsets(spread):
    variances = np.random.default_rng(spread).integers(1, 10, 14) * 10 ** (np.arange(14) * 5 % spread)
    rows = np.diff(np.eye(14, dtype=int), axis=0)
    cov = rows @ np.diag(variances) @ rows.T
    expected = chibar_weights(cov, method="quadrature")
    np.testing.assert_allclose(chibar_weights(cov), expected, atol=1e-14, rtol=0)
    np.testing.assert_allclose(chibar_weights(exact_inverse(exact(cov))), expected[::-1], atol=1e-14, rtol=0)


def test_cone_test_finds_a_simple_order_in_a_computed_covariance():
    case = REFERENCE["simple_order"]
    count = len(case["sizes"])
    # Treatment contrasts, whose covariance has the structure only up to the rounding of an inverse.
    means = np.column_stack([np.ones(count), np.eye(count)[:, 1:]])
    cov = np.linalg.inv(means.T @ np.diag(case["sizes"]) @ means)
    rows = np.diff(means, axis=0)[np.random.default_rng(1).permutation(count - 1)]
    result = cone_test(np.arange(count) / 30, (cov + cov.T) / 2, rows)
    assert result.accuracy == "exact"
    assert_reference(result.parameters["weights"], case)


def test_too_many_faces_are_simulated_with_a_warning(monkeypatch):
    monkeypatch.setattr(limits, "FACES", limits.Limit("faces", 9))
    arguments = ([0, 0, 2], np.eye(3), "-x3 < x1 < x3; -x3 < x2 < x3")
    with pytest.warns(ExactorthWarning, match="faces.*simulated"):
        result = cone_test(*arguments, rng=1)
    expected = stats.chi2.sf(4, [1, 2, 3]) @ [1 / 3, math.acos(1 / 3) / math.pi, 1 / 6]
    assert (result.accuracy, result.precise_pvalue) == ("monte-carlo", None)
    assert result.pvalue_interval[0] < expected < result.pvalue_interval[1]
    with pytest.raises(LimitError, match="leave out digits"):
        cone_test(*arguments, digits=10)


def test_a_large_two_way_table_is_simulated():
    with pytest.warns(ExactorthWarning, match="simulated"):
        weights = chibar_weights(np.eye(72), matrix_order((8, 9)), n_resamples=50, rng=1)
    assert (weights.method, len(weights), weights.n_resamples) == ("monte-carlo", 72, 50)


@pytest.mark.parametrize(
    ("groups", "order", "options", "cause"),
    [
        (4, [(1, 2), (2, 3), (3, 1), (3, 4)], {}, "cycle through the groups 1, 2, 3,"),
        (4, [(2, 2)], {}, "cycle"),
        (4, [(1, 5)], {}, "only 4 groups"),
        (4, [(0, 1)], {}, "at least 1"),
        (4, [1, 2], {}, "pairs"),
        (4, "diamond", {}, "choose one of"),
        (4, "matrix", {}, "needs shape"),
        (5, "matrix", {"shape": (2, 3)}, "holds 6 groups, but there are 5"),
        (4, "matrix", {"shape": 4}, "two numbers"),
        ([[1, 2, 3], [4, 5, 6]], "matrix", {"shape": (3, 2)}, "has 2 rows and 3 columns"),
        ([[1, 2], [0, 3]], "matrix", {}, "must be positive"),
        (4, "simple", {"shape": (2, 2)}, "shape goes with"),
        (4, [(1, 2)], {"peak": 2}, "peak goes with"),
    ],
)
def test_bad_orders(groups, order, options, cause):
    with pytest.raises(InputError, match=cause):
        level_probabilities(groups, order, **options)


@pytest.mark.parametrize("container", [list, np.array, pd.DataFrame])
def test_a_table_of_sizes_gives_the_shape(container):
    expected = level_probabilities([3, 9, 4, 7, 2, 5], "matrix", shape=(2, 3))
    assert list(level_probabilities(container([[3, 9, 4], [7, 2, 5]]), "matrix")) == list(expected)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: level_probabilities([1, 2] * 101, digits=5), "unequal groups in a simple order.* needs 202"),
        (lambda: level_probabilities(64, list(itertools.product(range(1, 33), range(33, 65)))), "needs 1,024"),
    ],
)
def test_the_limit_that_an_order_passes_is_named(call, cause):
    with pytest.raises(LimitError, match=cause):
        call()
