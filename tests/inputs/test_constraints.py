import re
import warnings
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from exactorth import ExactorthError, ExactorthWarning, InputError, PrecisionError, cone_test, goric
from exactorth.cones.constraints import reduced
from exactorth.cones.distances import Projection
from exactorth.cones.projection import orthant_multipliers
from exactorth.inputs.constraint_printing import sides_of
from exactorth.inputs.constraint_text import parse_constraints
from exactorth.inputs.constraints import read_constraints, read_relations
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


def rows_of(text, names=NAMES):
    relations = read_relations(text, 0, 0, names)
    return relations.equalities.tolist(), relations.inequalities.tolist()


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("a < (b, c) < d", "a < b; a < c; b < d; c < d"),
        ("(a, b) = (c, d - 1)", "a = c; a = d - 1; b = c; b = d - 1"),
        ("2 * (a, b) - c > 0", "2a > c; 2b > c"),
        ("gap := a - b; twice := 2 gap; twice > c", "2a - 2b > c"),
        ("gap > 0\ngap := a - b", "a > b"),
        ("a > 0 # and b > 0; c > 0\n! d > 0\nb = 1", "a > 0; b = 1"),
        ("!why\na > 0 !so that b > 0\nb = 1; ! the rest", "a > 0; b = 1"),
        (["a > 0 # first", "b > 0"], "a > 0; b > 0"),
        ("a +\n b > # goes on\n\n c\n-d > 0", "a + b > c; d < 0"),
        ("a < (b,\n c)\r\nd > 0", "a < b, a < c & d > 0"),
    ],
)
def test_the_text_of_restriktor_and_bain(text, plain):
    assert rows_of(text) == rows_of(plain)


def test_dotted_spellings_where_they_are_unambiguous():
    names = ["(Intercept)", "wt:hp", "a:b", "a.b", "u:v", "u-v"]
    assert rows_of(".Intercept. > wt.hp > a.b", names) == rows_of("`(Intercept)` > `wt:hp` > `a.b`", names)
    with pytest.raises(InputError, match="several parameters: u:v, u-v"):
        rows_of("u.v > 0", names)


def test_names_as_r_writes_them():
    names = ["`my dose`", "`my arm`2", "poly(x, 2)1", "my dose"]
    assert rows_of("`my dose` + 2 `my arm`2 > poly(x,2)1", names) == ([], [[1, 2, -1, 0, 0]])


@pytest.mark.parametrize("text", ["10 - 0 > 0; 20 - 10 > 0", "20 - 10 > 10 - 0", "20-0 > 10 - 0"])
def test_a_difference_of_doses_that_is_no_parameter_is_no_arithmetic_either(text):
    with pytest.raises(InputError, match=r"is not a name.*10 - 0, 20 - 0"):
        rows_of(text, ["10 - 0", "20 - 0"])
    assert rows_of("20 - 0 > 10 - 0 > 0", ["10 - 0", "20 - 0"]) == ([], [[-1, 1, 0], [1, 0, 0]])


@pytest.mark.parametrize("constraints", [[[1, 0, 0, 0], [0, 0, 0, 0]], "0 < 1 < a", "a > 0; b - b = 0"])
def test_a_row_that_says_nothing_is_named(constraints):
    with pytest.warns(ExactorthWarning, match="nothing of any parameter"):
        read_constraints(constraints, 0, 0, NAMES)


AWKWARD_NAMES = [
    *("a", "b", "b - a", "a + b", "-a", "2 a", "b1 - b0", "b1", "b0", "10 - 0", "0", "1", "2", "3", "-1", "0.5", "1/3"),
    *("1e-7", "e1", "(Intercept)", "wt:hp", "C(d)[T.2]", "I(a - b)", "poly(x, 2)1", "`my arm`2", "f=~x1", "y~x", "a;b"),
    *("x#1", "!a", "a|b", "or", "é", "a >= 0", "(a) - (b)", "(a)", "2x", "x"),
]
NUMBERS = st.sampled_from([0, 0, 1, -1, 2, "1/3", "-2/3", "0.5", "1e-7", "1234567.125", 1 / 7, "1e30"])


@seeded(250)
@given(st.lists(st.sampled_from(AWKWARD_NAMES), min_size=8, max_size=8, unique=True), st.data())
def test_a_printed_hypothesis_read_again_is_the_same(names, data):
    rows = [[0] * i + [data.draw(NUMBERS) or 1] + [data.draw(NUMBERS) for _ in names[i + 1 :]] for i in (0, 4, 6, 7)]
    rhs = [data.draw(NUMBERS) for _ in rows]
    given = read_constraints(rows, rhs, 1, names)
    lines = [f"{left} {'>=' if i else '='} {right}" for i, (left, right) in enumerate(sides_of(given, names))]
    with warnings.catch_warnings(action="ignore"):
        assert read_constraints("; ".join(lines), 0, 0, names).rows.tolist() == given.rows.tolist()


def test_a_report_quotes_a_name_that_is_an_expression():
    result = cone_test({"b1 - b0": 1, "C(d)[T.2]": 1}, np.eye(2), "`b1 - b0` < 0; C(d)[T.2] / 3 > 0.1234567", type="B")
    assert result.null_hypothesis == "-`b1 - b0` >= 0; 1/3 * C(d)[T.2] >= 0.1234567"


ESTIMATE = {"a": 1, "b": 2, "c": 3}


def test_a_hypothesis_is_called_by_a_text_that_means_it():
    table = goric(ESTIMATE, np.eye(3), "a > 0 # why\nb +\n  c > 9 ! so\nc > b")
    assert table["hypothesis"][0] == "a > 0; b + c > 9; c > b"


@pytest.mark.parametrize("rivals", [["a = b = c", "a < b < c"], ["a < b", "a > b"], ["a = 1", "a > 0"]])
def test_rivals_in_one_text_are_one_hypothesis_with_a_warning(rivals):
    with pytest.warns(ExactorthWarning, match=re.escape(str(rivals))):
        assert len(goric(ESTIMATE, np.eye(3) / 4, "; ".join(rivals))) == 2
    with warnings.catch_warnings(action="error"):
        goric(ESTIMATE, np.eye(3) / 4, "a = b; b < c; a < c")


@pytest.mark.timeout(20)
def test_a_hypothesis_that_is_absurdly_far_off():
    far = "2*a + b > 1; c = 1e4000"
    assert goric(ESTIMATE, np.eye(3) / 4, far)["weight"] == [0, 1]
    with pytest.raises(PrecisionError, match="leading zeros"):
        goric(ESTIMATE, np.eye(3) / 4, far, digits=10)


def test_an_exponent_that_is_a_name():
    with pytest.warns(ExactorthWarning, match="2e1 is read as a number"):
        assert rows_of("2e1 > e2", ["e1", "e2"]) == ([], [[0, -1, 20]])


def test_an_accent_is_one_letter_however_it_is_typed():
    assert rows_of("e\u0301 > 0", ["\u00e9"]) == ([], [[1, 0]])


@pytest.mark.parametrize(("name", "text"), [("1", "a > 1"), ("1.0", "a > 1"), ("-1", "a > -1"), ("0.5", "0.5 a > 0")])
def test_a_number_that_could_be_a_name(name, text):
    with pytest.raises(InputError, match="could be a number or the parameter"):
        rows_of(text, ["a", name])


@pytest.mark.parametrize(
    ("text", "equalities", "inequalities"),
    [
        ("a = 0; b > 0; b > 0", 1, 1),
        ("a > 0; 2a < 0; b > 0", 1, 1),
        ("a < b < c < a; d > 1; d > 0", 2, 1),
        ("a > 0; b > 0; a + b > -1", 0, 2),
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
        ("1 > 0", "names no parameter"),
        ("a > 0; 3 - 2 > 0", "'3 - 2 > 0' names no parameter"),
        ("a < a + 1", "nothing to test"),
        ("a > b & !(b > c)", 'no "not"'),
        ("a > b; !b > c", 'no "not"'),
        ("a > b\n! (b > c)", 'no "not"'),
        ("a > !b\nc > 0", 'no "not"'),
        ("a > b | b > c", 'no "or"'),
        ("(a > b) || (b > c)", 'no "or"'),
        ("a > b or b > c", 'no "or"'),
        ("a > e", "'e' is not a name"),
        ("__import__('os') > 0", "not a name"),
        ("a * b > 0", "linear"),
        ("a / 0 > 0", "zero"),
        ("a + b", "expected <"),
        ("a > 0,5", "'5' names no parameter"),
        ("a >", "the end"),
        ("(a > 0", "bracket"),
        ("(" * 5000 + "a", "nested"),
        ("", "empty"),
        ("# a > 0", "empty"),
        ("abs(a) > abs(b)", "the data choose the hypothesis"),
        ("|a| > b", "the data choose the hypothesis"),
        ("exp(a) > 1", "linear"),
        ("g := a * b; g > 0", "linear"),
        ("a > b != c", "differ"),
        ("a := b + c; a > 0", "already has a meaning"),
        ("g := g + a; g > 0", "before it is defined"),
        ("(a, b) + (c, d) > 0", "not added"),
    ],
)
def test_bad_constraints(text, cause):
    with pytest.raises(InputError, match=cause):
        read_constraints(text, 0, 0, NAMES)


@seeded(1500)
@given(
    st.lists(
        st.sampled_from([*"abc012<>=+-*/();. `e", "1e99999", "<=", ",", "#", "\n", "e:=", "a<b;", "c>0"]), max_size=12
    ).map("".join)
)
def test_fuzzed_constraints_give_a_cone_or_an_error(text):
    try:
        assert len(read_constraints(text, 0, 0, NAMES).rows)
    except ExactorthError as error:
        assert str(error)


@pytest.mark.parametrize("size", [1, 2, 5, 9, 16])
def test_projection_against_non_negative_least_squares(size):
    rng = np.random.default_rng(size)
    roots, x = rng.integers(-5, 6, (30, size, size + 3)), rng.integers(-9, 10, (size, 30))
    cov = np.moveaxis(roots @ roots.transpose(0, 2, 1) + np.eye(size, dtype=int), 0, 2)
    rough = orthant_multipliers(cov.astype(float), x.astype(float))
    exact = orthant_multipliers(cov.astype(object) * Fraction(1), x.astype(object) * Fraction(1))
    for i in range(30):
        whiten = np.linalg.inv(np.linalg.cholesky(cov[..., i]))
        nearest = optimize.nnls(whiten, whiten @ x[:, i])[0]
        point = x[:, i].astype(object) + cov[..., i].astype(object) @ exact[:, i]
        assert min(point) >= 0 and min(exact[:, i]) >= 0 and point @ exact[:, i] == 0
        np.testing.assert_allclose(point.astype(float), nearest, atol=1e-9)
        assert np.isnan(rough[0, i]) or np.allclose(x[:, i] + cov[..., i] @ rough[:, i], nearest, atol=1e-9)
    assert np.isnan(rough[0]).sum() <= 1


@pytest.mark.parametrize(("seed", "count"), [(0, 6), (1, 9), (2, 12), (3, 40), (4, 200)])
def test_projection_on_a_polyhedron_meets_the_conditions_of_optimality(seed, count):
    """The nearest point is feasible, and the way to it combines the rows that are zero there (Kuhn and Tucker)."""
    rng = np.random.default_rng(seed)
    root, rows = rng.integers(-4, 5, (4, 7)), rng.integers(-9, 10, (count, 4))
    cov, estimate = (root @ root.T).astype(float), rng.integers(-30, 30, 4).astype(float)
    bounds = -np.linalg.norm(rows, axis=1).round() * (np.arange(count) > 0)
    constraints = reduced(read_relations(rows, bounds, 1, NAMES))
    projection = Projection(constraints, estimate, cov)
    nearest = projection.nearest()
    assert (rows @ nearest - bounds).min() > -1e-12 and rows[0] @ nearest == pytest.approx(0, abs=1e-12)
    pull = np.linalg.solve(cov, nearest - estimate)
    tight = np.vstack([constraints.rows[projection.active, :-1].astype(float), rows[0], -rows[0]])
    assert optimize.lsq_linear(tight.T, pull, (0, np.inf), "bvls").cost < 1e-20
    assert float(projection.distance) == pytest.approx(pull @ (nearest - estimate))
