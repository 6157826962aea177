"""The weights of the semidefinite cone: closed forms, simulation in any metric, and the table."""

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import optimize

from exactorth import ChiBarSquare, InputError, LimitError, chibar_weights, critical_table, semidefinite_weights
from exactorth.weights.semidefinite.simulation import simulated_semidefinite_weights
from tests.support import assert_digits, assert_rate, oracle

COV = np.array([[4, 1, 1], [1, 2, -1], [1, -1, 5]])
TRACE_METRIC = np.diag([1, 0.5, 1])


def random_metric(size, seed):
    root = np.random.default_rng(seed).normal(size=(size, size + 1))
    return root @ root.T


def test_closed_forms_of_size_three():
    root, pi = sympy.sqrt(2), sympy.pi
    first = [sympy.Rational(1, 4) - root / (2 * pi), (root - 1) / 4, root / (2 * pi), 1 - root / 2]
    assert list(semidefinite_weights(3, digits="exact")) == [*first, *first[2::-1]]


def test_five_percent_points_are_proved():
    table = critical_table("semidefinite", size=[2, 3, 4, 5, 10], alpha=0.05, digits=8, prove=True)
    assert list(map(str, table["critical_value"])) == ["5.4845132", "8.4904405", "11.915588", "15.804712", "42.583508"]
    assert all(table["proved"])


def test_the_least_weight_has_its_own_digits():
    # A matrix of size 10 is definite with a chance near 1e-15, and the closed form cancels as many digits.
    exact, rounded = (semidefinite_weights(10, digits=digits)[0] for digits in ("exact", 40))
    assert_digits(rounded, exact, 40)


def test_size_two_against_the_integral():
    assert list(semidefinite_weights(2, COV)) == pytest.approx(
        [0.09794906, 0.31008737, 0.40205094, 0.18991263], abs=5e-9
    )
    root = oracle.cholesky(oracle.matrix(COV.tolist()))
    first, second, positive = oracle.eigsy(root.T * oracle.matrix([[0, 0, 1], [0, -2, 0], [1, 0, 0]]) * root)[0]

    def outside(angle):
        slope = -(first * oracle.cos(angle) ** 2 + second * oracle.sin(angle) ** 2) / positive
        return 1 - 1 / oracle.sqrt(1 + 1 / slope)

    assert_digits(semidefinite_weights(2, COV, digits=60)[3], oracle.quad(outside, [0, oracle.pi / 2]) / oracle.pi, 60)


@pytest.mark.parametrize("digits", [None, 50, "exact"])
def test_size_two_in_the_metric_of_the_trace(digits):
    assert semidefinite_weights(2, TRACE_METRIC, digits=digits) == semidefinite_weights(2, digits=digits)


@pytest.mark.parametrize("seed", range(3))
def test_size_two_against_projections_in_random_metrics(seed):
    cov = random_metric(3, seed)
    angles = np.linspace(0, np.pi, 300, endpoint=False)
    rank_one = np.array([np.cos(angles) ** 2, np.cos(angles) * np.sin(angles), np.sin(angles) ** 2])
    rays = np.linalg.solve(np.linalg.cholesky(cov), rank_one)
    draws = np.random.default_rng(seed).normal(size=(8000, 3))
    statistics = np.array([z @ z - optimize.nnls(rays, z)[1] ** 2 for z in draws])
    law = ChiBarSquare(semidefinite_weights(2, cov))
    for x in (1e-9, 0.5, 2, 5):
        assert_rate((statistics > x).sum(), len(draws), law.sf(x))


def assert_simulated(sizes, cov, expected):
    found = simulated_semidefinite_weights(sizes, cov, 10_000, np.random.default_rng(1))
    assert (np.abs(np.array(found) - expected) < 4 * np.array(found.standard_errors)).all()


def test_simulation_of_two_blocks_in_a_random_metric():
    cov = np.eye(4)
    cov[:3, :3] = random_metric(3, 4)
    assert_simulated([2, 1], cov, np.convolve(semidefinite_weights(2, cov[:3, :3]), [0.5, 0.5]))


def test_simulation_of_an_orthant():
    assert_simulated([1] * 4, random_metric(4, 5), chibar_weights(random_metric(4, 5)))


def test_simulation_does_not_depend_on_the_basis_of_the_effects():
    change = np.array([[1, 0, 0], [40, 100, 0], [-3, 1, 0.01]])
    rows, columns = np.tril_indices(3)
    gram = change @ change.T
    cov = gram[np.ix_(rows, rows)] * gram[np.ix_(columns, columns)]
    cov += gram[np.ix_(rows, columns)] * gram[np.ix_(columns, rows)]
    assert_simulated([3], cov, semidefinite_weights(3))


def test_entries_are_matched_by_name():
    names = ["d11", "d12", "d22"]
    turned = pd.DataFrame(COV, names, names).iloc[[1, 0, 2], [1, 0, 2]]
    assert semidefinite_weights(2, turned) == semidefinite_weights(2, COV)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"size": 3, "cov": np.eye(6)}, InputError, "only to size 2.*variance_component_test"),
        ({"size": 2, "cov": np.eye(2)}, InputError, r"2 rows for 3 entries \(d11, d12, d22\)"),
        ({"size": 1, "cov": np.eye(3)}, InputError, "3 rows for 1 entry"),
        ({"size": 2, "cov": COV, "digits": "exact"}, InputError, "no closed form"),
        ({"size": 0}, InputError, "at least 1"),
        ({"size": 17}, LimitError, "the limit is 16"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        semidefinite_weights(**arguments)
