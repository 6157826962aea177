"""`prove` through the public functions."""

import itertools
import json
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from click.testing import CliRunner
from scipy.linalg import block_diag

from exactorth import (
    ChiBarSquare,
    InputError,
    LimitError,
    PrecisionError,
    chibar_weights,
    cone_test,
    level_probabilities,
    orthant_probability,
)
from exactorth.cli.main import command_line
from exactorth.gaussian.face_sums import FaceSum
from tests.support import assert_digits, big, load, oracle

CONES, PROOFS = load("cones.json"), load("proofs.json")
REFERENCES = [*load("chibar_weights.json"), {"name": "proved, 7", "digits": 30, **PROOFS["proved"]}]


def assert_encloses(weights, truths, slack=0):
    assert weights.proved
    for (low, high), truth in zip(weights.enclosures, truths, strict=True):
        assert isinstance(low, sympy.Rational) and isinstance(high, sympy.Rational)
        assert big(low) - slack <= big(truth) <= big(high) + slack


def assert_narrow(weights, digits):
    assert all(0 <= high - low < low / 10 ** (digits - 1) for low, high in weights.enclosures)


def assert_parities(weights):
    for start in (0, 1):
        lows, highs = zip(*weights.enclosures[start::2], strict=True)
        assert sum(lows) <= Fraction(1, 2) <= sum(highs)


@pytest.fixture(autouse=True)
def without_the_quadrature(monkeypatch):
    monkeypatch.setattr(FaceSum, "in_doubles", pytest.fail)
    monkeypatch.setattr(FaceSum, "to_digits", pytest.fail)


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["name"])
def test_enclosures_hold_the_reference_weights(case):
    digits = case["digits"]
    weights = chibar_weights(case["cov"], digits=digits, prove=True)
    assert_encloses(weights, case["weights"])
    assert_narrow(weights, digits)
    for weight, expected in zip(weights, case["weights"], strict=True):
        assert_digits(weight, expected, digits)


@pytest.mark.parametrize("case", CONES["dependent"])
def test_dependent_constraints(case):
    weights = chibar_weights(case["cov"], case["constraints"], digits=25, prove=True)
    assert_encloses(weights, case["weights"], slack=1e-13)
    assert_narrow(weights, 25)
    assert_parities(weights)


@pytest.mark.parametrize("case", [case for case in CONES["matrix_orders"] if case["faces"] < 1000])
def test_matrix_orders(case):
    weights = level_probabilities(case["sizes"], "matrix", shape=case["shape"], prove=True)
    assert_encloses(weights, case["weights"], slack=1e-13)
    assert all(isinstance(weight, float) for weight in weights)
    assert_narrow(weights, 16)


def test_the_last_weight_counts_linear_extensions():
    low, high = level_probabilities(9, "matrix", shape=(3, 3), digits=40, prove=True).enclosures[-1]
    assert low <= Fraction(42, math.factorial(9)) <= high and high - low < 1e-43


def test_unequal_groups_read_the_same_backward():
    sizes = [3, 10**12, 1, 7, Fraction(1, 1000), 20]
    forward, backward = (level_probabilities(order, digits=20, prove=True) for order in (sizes, sizes[::-1]))
    assert forward == backward
    assert_parities(forward)


@pytest.mark.parametrize("method", ["auto", "quadrature"])
def test_a_simple_order_holds_stirlings_numbers(method):
    weights = chibar_weights(np.eye(6), "x1 < x2 < x3 < x4 < x5 < x6", digits=40, method=method, prove=True)
    assert_encloses(weights, [Fraction(count, 720) for count in (120, 274, 225, 85, 15, 1)])
    assert_narrow(weights, 40)


def test_a_large_tree_order_keeps_the_digits_of_its_least_weight():
    weights = level_probabilities(101, "tree", digits=20, prove=True)
    assert weights[0] < 1e-117 and weights.enclosures[-1][0] <= Fraction(1, 101) <= weights.enclosures[-1][1]
    assert_narrow(weights, 20)
    assert_parities(weights)


def test_many_blocks_multiply():
    cov = block_diag(*[[[2, 1], [1, 2]]] * 30, np.eye(40, dtype=int))
    weights = chibar_weights(cov, digits=30, prove=True)
    pairs = np.polynomial.polynomial.polypow([Fraction(1, 6), Fraction(1, 2), Fraction(1, 3)], 30)
    assert_encloses(weights, np.convolve(pairs, [Fraction(math.comb(40, k), 2**40) for k in range(41)]))
    assert_narrow(weights, 30)


def test_closed_forms():
    inverse_order = [[min(i, j) * (4 - max(i, j)) for j in (1, 2, 3)] for i in (1, 2, 3)]
    weights = chibar_weights(inverse_order, digits="exact", prove=True)
    assert weights.enclosures == tuple((Fraction(count, 24),) * 2 for count in (1, 6, 11, 6))
    weights = chibar_weights([[3, 1], [1, 3]], digits="exact", prove=True)
    first = oracle.acos(big(Fraction(1, 3))) / (2 * oracle.pi)
    assert_encloses(weights, [first, 0.5, 0.5 - first])
    assert weights[0].has(sympy.pi)
    with pytest.raises(InputError, match="no closed form"):
        level_probabilities(6, "tree", digits="exact", prove=True)


def test_no_constraint_is_left():
    assert level_probabilities(1, prove=True).enclosures == ((1, 1),)


def test_a_nearly_singular_matrix_narrows_to_each_weights_own_digits():
    gap = Fraction(1, 10**60)
    cov = [[1 + gap * (i == j) * (i + 1) for j in range(5)] for i in range(5)]
    weights = chibar_weights(cov, digits=20, prove=True)
    assert weights[0] < 1e-115
    assert_narrow(weights, 20)
    assert_parities(weights)


@pytest.mark.parametrize("case", PROOFS["orthant"])
def test_an_orthant_with_a_mean(case):
    found = orthant_probability(case["cov"], mean=case["mean"], prove=True)
    assert found == pytest.approx(case["probability"], abs=1e-13, rel=0)


@pytest.mark.parametrize("case", PROOFS["one_factor"])
def test_an_orthant_with_one_factor(case):
    loadings = [Fraction(loading) for loading in case["loadings"]]
    cov = [[1 if i == j else a * b for j, b in enumerate(loadings)] for i, a in enumerate(loadings)]
    assert_digits(orthant_probability(cov, mean=case["mean"], digits=29, prove=True), case["probability"], 29)


def test_the_sign_patterns_of_a_shifted_normal_sum_to_one():
    # Two patterns have equal correlations and means, and the others take the general series.
    cov, mean = 7 * np.eye(4, dtype=int) - 1, np.full(4, 5)
    patterns = map(np.array, itertools.product((1, -1), repeat=4))
    parts = [orthant_probability(cov * np.outer(s, s), mean=mean * s, digits=25, prove=True) for s in patterns]
    assert abs(sum(map(big, parts)) - 1) < 1e-24


@pytest.mark.parametrize(
    ("cov", "mean", "truth"),
    [
        (np.eye(200) + 1, 0, Fraction(1, 201)),
        (np.diag([4, 9]), [-2000, 3], oracle.ncdf(-1000) * oracle.ncdf(1)),
        ([[4, 1, -1], [1, 3, 1], [-1, 1, 5]], [10**9, 10**9, -5], oracle.ncdf(-oracle.sqrt(5))),
        ([[2, -1, 0], [-1, 2, -1], [0, -1, 2]], 0, Fraction(1, 24)),
        ([[2, -1], [-1, 2]], 0, Fraction(1, 6)),
    ],
)
def test_orthants_with_closed_forms(cov, mean, truth):
    assert_digits(orthant_probability(cov, mean=mean, digits=20, prove=True), truth, 20)


def test_an_exact_orthant():
    assert orthant_probability(np.eye(9) + 1, digits="exact", prove=True) == Fraction(1, 10)


def test_unproved_weights_say_so():
    weights = chibar_weights([[2, 1], [1, 2]])
    assert (weights.proved, weights.enclosures) == (False, None)
    assert (weights.to_dict()["proved"], weights.to_dict()["enclosures"]) == (False, None)


def test_proved_weights_make_a_law():
    law = ChiBarSquare(level_probabilities(3, prove=True))
    assert_digits(law.sf(2, digits=30), oracle.erfc(1) / 2 + oracle.exp(-1) / 6, 30)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: chibar_weights(np.eye(2), method="monte-carlo", prove=True), InputError, "proves nothing"),
        (lambda: chibar_weights(np.eye(2), prove="yes"), InputError, "true or false"),
        (lambda: chibar_weights(np.diag(range(1, 21)) + 1, prove=True), LimitError, "leave out prove"),
        (lambda: chibar_weights(np.diag(range(1, 40)) + 1, prove=True), LimitError, "the limit is"),
        (lambda: chibar_weights(np.diag(range(1, 13)) + 1, digits=5000, prove=True), LimitError, "fewer digits"),
        (lambda: orthant_probability(np.eye(2), mean=-40, prove=True), PrecisionError, "too small for a float"),
        (lambda: orthant_probability(60 * np.eye(30) - 1, mean=range(30), prove=True), LimitError, "leave out prove"),
        (lambda: orthant_probability(5 * np.eye(4) - 1, mean=-(10**6), prove=True), LimitError, "leave out prove"),
        (lambda: level_probabilities(range(1, 60), prove=True), LimitError, "leave out prove"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_the_commands(tmp_path):
    (tmp_path / "cov.csv").write_text("2,1\n1,2\n")

    def run(*arguments):
        return CliRunner().invoke(command_line, [*arguments, "--prove"], catch_exceptions=False).output

    found = json.loads(run("weights", str(tmp_path / "cov.csv"), "--digits", "20", "--format", "json"))
    low, high = map(Fraction, found["enclosures"][0])
    assert found["proved"] and low < Fraction(1, 6) < high < low + Fraction(1, 10**20)
    assert run("levels", "--groups", "4", "--digits", "exact", "--format", "csv").splitlines() == [
        "df,weight,low,high",
        "0,1/4,0.25,0.25",
        "1,11/24,11/24,11/24",
        "2,1/4,0.25,0.25",
        "3,1/24,1/24,1/24",
    ]
    assert "0.3333333333" in run("orthant", str(tmp_path / "cov.csv"), "--digits", "10")
    assert "proved" in run("levels", "--groups", "5", "--order", "tree").splitlines()[0]


@pytest.mark.parametrize("df_error", [None, "7.5"])
@pytest.mark.parametrize(
    ("estimate", "kind", "statistic", "df"),
    [([1, 2, 3, 4], "A", 5, range(4)), ([4000, 3000, 2000, 1000], "B", 5 * 10**6, range(3, -1, -1))],
)
def test_a_proved_pvalue_of_dependent_constraints(estimate, kind, statistic, df, df_error):
    # In the 2 × 2 order w_3 counts orderings, w_0 is the solid angle of a four-sided pyramid; parity gives the rest.
    first = oracle.acos(oracle.mpf(1) / 3) / (2 * oracle.pi)
    weights = [first, oracle.mpf(5) / 12, 0.5 - first, oracle.mpf(1) / 12]
    if df_error is None:
        tails = [
            oracle.gammainc(oracle.mpf(k) / 2, oracle.mpf(statistic) / 2, regularized=True) if k else 0 for k in df
        ]
    else:
        share = oracle.mpf(7.5) / (7.5 + statistic)
        tails = [oracle.betainc(3.75, oracle.mpf(k) / 2, 0, share, regularized=True) if k else 0 for k in df]
    order = "x1 < (x2, x3) < x4"
    result = cone_test(estimate, np.eye(4), order, type=kind, df_error=df_error, digits=30, prove=True)
    assert result.statistic == statistic and result.parameters["weights"].proved
    assert_digits(result.precise_pvalue, oracle.fdot(weights, tails), 30)


@pytest.mark.parametrize("options", [{"type": "C"}, {"digits": "exact"}])
def test_what_a_cone_test_cannot_prove(options):
    with pytest.raises(InputError, match="prove"):
        cone_test([1, 2], np.eye(2), "x1 < x2", prove=True, **options)
