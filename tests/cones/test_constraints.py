from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from exactorth import ExactorthError, InputError
from exactorth.cones.constraint_text import parse_constraints
from exactorth.cones.constraints import read_constraints
from exactorth.cones.projection import orthant_multipliers
from tests.support import seeded

NAMES = ["a", "b", "c", "d"]


def test_text_becomes_rows_with_the_equalities_first():
    rows = parse_constraints("a < b < c; d = 0; a + b > 1\n2*(a) - 3 c/4 ≥ -.5e1*d", NAMES)
    assert rows.equalities.tolist() == [[0, 0, 0, 1, 0]]
    assert rows.inequalities.tolist() == [
        [-1, 1, 0, 0, 0],
        [0, -1, 1, 0, 0],
        [1, 1, 0, 0, -1],
        [2, 0, Fraction(-3, 4), 5, 0],
    ]


def test_names_of_model_terms():
    names = ["(Intercept)", "C(dose)[T.1]", "C(dose)[T.10]", "age", "age:sex", "2 years"]
    rows = parse_constraints("C(dose)[T.10] > C(dose)[T.1] + (Intercept); age:sex > age - `2 years`", names)
    assert rows.inequalities.tolist() == [[-1, -1, 1, 0, 0, 0, 0], [0, 0, 0, -1, 1, 1, 0]]


@pytest.mark.parametrize(
    ("text", "equalities", "inequalities"),
    [
        ("a = 0; b > 0; b > 0", 1, 1),
        ("a > 0; 2a < 0; b > 0", 1, 1),
        ("a < b < c < a; d > 1; d > 0", 2, 1),
        ("a > 0; b > 0; a + b > -1; 1 > 0", 0, 2),
        ("a = b; b = c; a = c; a > c", 2, 0),
    ],
)
def test_rows_are_reduced(text, equalities, inequalities):
    cone = read_constraints(text, 0, 0, NAMES)
    assert (len(cone.equalities), len(cone.inequalities), cone.rank) == (equalities, inequalities, inequalities)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a > 1; a < 0", "cannot be met"),
        ("a = 1; a = 2", "cannot be met"),
        ("a > 1; b > 1; a + b < 1", "cannot be met"),
        ("0 < a < 1", "not a cone"),
        ("1 > 0", "nothing to test"),
        ("a > e", "'e' is not a name"),
        ("__import__('os') > 0", "not a name"),
        ("a * b > 0", "linear"),
        ("a / 0 > 0", "zero"),
        ("a + b", "expected <"),
        ("a >", "the end"),
        ("(a > 0", "bracket"),
        ("(" * 5000, "nested"),
        ("", "empty"),
    ],
)
def test_bad_constraints(text, cause):
    with pytest.raises(InputError, match=cause):
        read_constraints(text, 0, 0, NAMES)


@seeded(1500)
@given(st.lists(st.sampled_from([*"abc012<>=+-*/();. `e", "1e99999", "<=", "a<b;", "c>0"]), max_size=12).map("".join))
def test_fuzzed_constraints_give_a_cone_or_an_error(text):
    try:
        assert len(read_constraints(text, 0, 0, NAMES).rows)
    except ExactorthError as error:
        assert str(error)


@pytest.mark.parametrize("size", [1, 2, 5, 9])
def test_projection_against_non_negative_least_squares(size):
    rng = np.random.default_rng(size)
    roots, x = rng.integers(-5, 6, (60, size, size + 3)), rng.integers(-9, 10, (size, 60))
    cov = np.moveaxis(roots @ roots.transpose(0, 2, 1) + np.eye(size, dtype=int), 0, 2)
    rough = orthant_multipliers(cov.astype(float), x.astype(float))
    exact = orthant_multipliers(cov.astype(object) * Fraction(1), x.astype(object) * Fraction(1))
    for i in range(60):
        whiten = np.linalg.inv(np.linalg.cholesky(cov[..., i]))
        nearest = optimize.nnls(whiten, whiten @ x[:, i])[0]
        point = x[:, i].astype(object) + cov[..., i].astype(object) @ exact[:, i]
        assert min(point) >= 0 and min(exact[:, i]) >= 0 and point @ exact[:, i] == 0
        np.testing.assert_allclose(point.astype(float), nearest, atol=1e-9)
        assert np.isnan(rough[0, i]) or np.allclose(x[:, i] + cov[..., i] @ rough[:, i], nearest, atol=1e-9)
    assert np.isnan(rough[0]).sum() <= 1
