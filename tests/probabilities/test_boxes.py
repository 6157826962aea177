"""`box_probability`: boxes and polyhedra, for the normal law and the t."""

import itertools
import json
import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, special, stats

from exactorth import ExactorthWarning, InputError, LimitError, PrecisionError, box_probability, orthant_probability
from tests.probabilities.oracles import all_pairs, equal, equal_box
from tests.probabilities.test_orthants import close, general, one_factor
from tests.support import assert_digits, load, oracle

pytestmark = pytest.mark.usefixtures("unproved")

REFERENCE = load("polyhedra.json")
INF = math.inf


def random_box(seed, size, rank=None):
    """Whole numbers, with a few limits infinite."""
    generator = np.random.default_rng(seed)
    root = generator.integers(-4, 5, (size, rank or size + 2))
    root[:, 0] += ~root.any(axis=1)
    spreads = np.linalg.norm(root, axis=1)
    lower = np.round(spreads * generator.uniform(-2, 0.3, size))
    upper = lower + np.ceil(spreads * generator.uniform(1, 3, size))
    open_side = generator.integers(0, 5, size)
    return root @ root.T, np.where(open_side == 0, -INF, lower), np.where(open_side == 1, INF, upper)


CASES = [
    (1, 5, None, None, 0),
    (2, 4, None, 2.5, 0),
    (3, 6, 3, None, 0),
    (4, 7, 4, 6, 0),
    (5, 4, None, 5, 1),
    (6, 5, 3, 9, 1),
]


def case_of(seed, size, rank, df, is_noncentral):
    cov, lower, upper = random_box(seed, size, rank)
    return cov, lower, upper, {"df": df, "delta": is_noncentral * cov[0] / 16}


@pytest.mark.parametrize("case", REFERENCE["boxes"])
def test_reference_boxes(case):
    lower = [-INF if limit is None else limit for limit in case["lower"]]
    upper = [INF if limit is None else limit for limit in case["upper"]]
    found = box_probability(case["cov"], lower, upper, df=case["df"])
    assert found == pytest.approx(case["probability"], abs=1e-13, rel=0)


@pytest.mark.parametrize("case", REFERENCE["proved"])
def test_reference_digits(case):
    assert_digits(box_probability(case["cov"], case["lower"], case["upper"], digits=30), case["probability"], 30)


@pytest.mark.parametrize("case", REFERENCE["one_factor"])
def test_far_boxes_have_their_own_digits(case):
    cov = one_factor([Fraction(loading) for loading in case["loadings"]])
    arguments = {"lower": case["lower"], "upper": case["upper"], "outside": case["outside"]}
    assert box_probability(cov, **arguments) == close(case["probability"])
    assert_digits(box_probability(cov, **arguments, digits=24), case["probability"], 24)


def test_the_check_values_of_the_method():
    singular = [[1, 0.62, 0.9], [0.62, 1, 0.9], [0.9, 0.9, 1]]
    assert box_probability(equal(5, 0.5), -1, 3) == close(0.58004765169602)
    assert box_probability(singular, upper=2.2, outside=True) == close(0.0261547059794)
    assert box_probability(equal(2, 0.5), upper=11.55, df=57, outside=True) == close(1.47204280862e-16)
    assert box_probability(equal(1000, 0.5), 0) == close(1 / 1001)


@pytest.mark.parametrize("case", CASES)
def test_a_box_cut_in_two_adds_up(case):
    cov, lower, upper, law = case_of(*case)
    cut = np.clip(0.25, lower[2] + 0.5, upper[2] - 0.25)
    below, above = (np.where(np.arange(len(cov)) == 2, cut, limits) for limits in (upper, lower))
    parts = box_probability(cov, [lower, above], [below, upper], **law)
    assert parts.min() > 0 and parts.sum() == close(box_probability(cov, lower, upper, **law))


@pytest.mark.parametrize("case", CASES)
def test_inside_and_outside_sum_to_one(case):
    cov, lower, upper, law = case_of(*case)
    for widening in (0, 25):
        both = [box_probability(cov, lower - widening, upper + widening, outside=side, **law) for side in (False, True)]
        assert sum(both) == pytest.approx(1, abs=1e-13, rel=0)


@pytest.mark.parametrize("case", CASES)
def test_a_repeated_or_redundant_row_changes_nothing(case):
    cov, lower, upper, law = case_of(*case)
    rows = np.eye(len(cov), dtype=int)
    contrasts = np.vstack([rows, rows[0], -2 * rows[1], rows[0] + rows[2]])
    lows = [*lower, lower[0], -2 * upper[1] - 1, lower[0] + lower[2]]
    highs = [*upper, upper[0], -2 * lower[1], upper[0] + upper[2]]
    found = box_probability(cov, lows, highs, contrasts=contrasts, **law)
    assert found == close(box_probability(cov, lower, upper, **law))


@pytest.mark.parametrize(("df", "delta"), [(None, 0), (4.5, 0), (7, 1.5)])
@pytest.mark.parametrize(
    ("lower", "upper", "outside"), [(-1, 2, False), (-6, 7, True), (2, 2.5, False), (3, INF, False)]
)
def test_one_factor_agrees_with_the_faces_and_the_classical_integral(lower, upper, outside, df, delta):
    arguments = {"lower": lower, "upper": upper, "outside": outside, "df": df, "delta": delta}
    for size, method in ((4, "quadrature"), (15, "auto")):
        expected = equal_box(size, 0.36, **arguments)
        assert box_probability(equal(size, 0.36), **arguments, method=method) == close(expected)


@pytest.mark.parametrize("df", [None, 3])
def test_structured_routes_agree_with_the_general_one(df):
    _, lower, upper = random_box(8, 9)
    for cov in (one_factor(np.linspace(-0.7, 0.95, 9)), linalg.block_diag(general(4), general(5)) / 100):
        arguments = {"lower": lower / 8, "upper": upper / 8, "df": df}
        assert box_probability(cov, **arguments) == close(box_probability(cov, **arguments, method="quadrature"))


@pytest.mark.parametrize(("groups", "df"), [(3, None), (5, 12), (7, None)])
def test_the_range_agrees_with_its_classical_integral(groups, df):
    expected = stats.studentized_range.cdf(3.5, groups, df or INF)
    assert box_probability(all_pairs(groups), -3.5, 3.5, df=df) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("df", [0.7, 12])
def test_one_dimension_is_the_noncentral_t(df):
    expected = stats.nct.cdf(3, df, 1.5) - stats.nct.cdf(-1, df, 1.5)
    assert box_probability([[4]], 3, 11, mean=5, delta=3, df=df) == close(expected)


def test_a_narrow_box_keeps_its_digits():
    # To a relative 1e-13, its probability is its volume times the density at its middle.
    cov, middle, half = general(7), np.arange(-15, 20, 5), Fraction(1, 10**7)
    expected = stats.multivariate_normal(cov=cov).pdf(middle) * float(2 * half) ** 7
    assert box_probability(cov, middle - half, middle + half) == close(expected)


def test_the_far_outside_is_the_sum_of_its_tails():
    cov = one_factor([0.5, -0.6, 0.4, 0.3])
    assert box_probability(cov, -30, 30, outside=True) == close(8 * stats.norm.sf(30))
    assert_digits(box_probability(cov, -50, 50, outside=True, digits=12), 8 * oracle.ncdf(-50), 12)
    with pytest.raises(PrecisionError, match="too small for a float"):
        box_probability(cov, -50, 50, outside=True)


def test_a_noncentral_t_in_a_polyhedron_with_a_vertex_on_no_unbounded_edge():
    """Given the scale it is a normal probability, in which delta is a mean."""
    rows, upper, delta = [[0, 1], [-1, 2], [1, 2], [-1, 1], [1, 1]], np.array([1, 2.5, 2.5, 2, 2]), [0.3, 0.5]
    squares, weights = special.roots_genlaguerre(16, 14)
    for order in ([0, 1, 2, 3, 4], [3, 4, 1, 2, 0], [3, 1, 0, 2, 4]):
        contrasts = np.array(rows)[order]
        given = box_probability(np.eye(2), upper=np.outer((squares / 15) ** 0.5, upper), mean=delta, contrasts=rows)
        found = box_probability(np.eye(2), upper=upper[order], delta=delta, df=30, contrasts=contrasts)
        assert found == pytest.approx(given @ weights / weights.sum(), rel=1e-9, abs=0)


def test_a_huge_limit_is_as_good_as_none():
    cov, lower, upper = random_box(1, 5)
    expected = box_probability(cov, lower, upper, df=3)
    assert box_probability(cov, lower.clip(-1e300), upper.clip(max=1e12), df=3) == close(expected)


@pytest.mark.parametrize("lower", [-INF, -2.4])
def test_a_covariance_that_is_singular_up_to_rounding(lower):
    variances = [Fraction(1, size) for size in (6, 11, 12, 9, 4)]
    contrasts = np.array([a - b for a, b in itertools.combinations(np.eye(5, dtype=int), 2)])
    cov = contrasts @ np.diag(variances).astype(float) @ contrasts.T
    spreads = np.sqrt(cov.diagonal())
    expected = box_probability(np.diag(variances), lower * spreads, 2 * spreads, contrasts=contrasts, df=37)
    correlations = cov / spreads / spreads[:, None]
    assert box_probability(correlations, lower, 2, df=37) == close(expected)
    assert box_probability(np.char.mod("%.15g", correlations), lower, 2, df=37) == close(expected)
    with pytest.raises(InputError, match="singular only up to rounding"):
        box_probability(correlations, lower, 2, digits=20)


def test_an_exact_matrix_that_is_nearly_singular_is_taken_as_given():
    rho = 1 - Fraction(1, 10**20)
    expected = oracle.acos(oracle.mpf(1) - oracle.mpf(10) ** -20) / 2 / oracle.pi
    assert box_probability([[1, rho], [rho, 1]], [0, -INF], [INF, 0]) == close(expected)


def test_events_that_are_certain_or_impossible():
    assert box_probability(np.eye(2)) == 1 and box_probability(np.eye(2), outside=True) == 0
    assert box_probability(np.eye(2), [0, 1], [2, 1]) == 0
    for least_sum in (2, 3):
        empty = {"lower": [-INF, -INF, least_sum], "upper": [1, 1, INF], "contrasts": [[1, 0], [0, 1], [1, 1]]}
        assert box_probability(np.eye(2), **empty) == 0 and box_probability(np.eye(2), **empty, outside=True) == 1
    # A variable without variance is at its mean.
    assert box_probability(np.diag([0, 1]), [3, 0], [3, INF], mean=[3, 0]) == 0.5
    assert box_probability(np.diag([0, 1]), [1, 0], [2, INF]) == 0
    assert box_probability(equal(2, 0.5), [0, -INF], [INF, 0], digits="exact", outside=True) == Fraction(5, 6)


def test_labels_are_matched_in_rows_of_limits_too():
    cov = pd.DataFrame([[2, 1], [1, 3]], list("ab"), list("ab"))
    upper = pd.DataFrame({"b": [1, 2], "a": [0, INF]})
    found = box_probability(cov, {"b": -1, "a": -2}, upper)
    assert list(found) == [close(box_probability(cov.values, [-2, -1], high)) for high in ([0, 1], [INF, 2])]
    contrasts = pd.DataFrame({"b": [1, 1], "a": [-1, 1]}, ["gap", "sum"])
    found = box_probability(cov, upper={"sum": INF, "gap": 1}, contrasts=contrasts, mean={"b": 3, "a": 1})
    assert found == close(stats.norm.cdf(1, 2, math.sqrt(3)))


def test_past_the_limits_it_is_simulated_and_says_so():
    cov, lower, upper = random_box(1, 16)
    with pytest.warns(ExactorthWarning, match="simulated .* standard error"):
        found = box_probability(cov, lower, upper, rng=1, n_resamples=2000)
    assert 0 < found.error < found / 50 and pickle.loads(pickle.dumps(found)).error == found.error
    with pytest.warns(ExactorthWarning, match="simulated"):
        assert orthant_probability(general(21), mean=20).error > 0
    many = box_probability(equal(3, 0.5), upper=[[1] * 3, [2] * 3], method="monte-carlo", rng=1, n_resamples=2000)
    assert (abs(many - [equal_box(3, 0.5, upper=limit) for limit in (1, 2)]) < 5 * many.error).all()


def test_the_relative_harm_of_rounding_counts():
    # Moving one pair by 1e-12 changes the seventh digit. The value is from ball arithmetic.
    cov = np.full((13, 13), Fraction(-1, 12) + Fraction(2, 10**7))
    np.fill_diagonal(cov, 1)
    cov[0, 1] = cov[1, 0] = cov[0, 1] + Fraction(1, 10**12)
    assert orthant_probability(cov) == pytest.approx(3.62827515e-37, rel=2e-9, abs=0)


@pytest.mark.parametrize(
    ("cov", "options", "error", "cause"),
    [
        (np.eye(2), {"lower": [0, 3], "upper": 2}, InputError, "variable 2 are crossed: lower is 3"),
        (np.eye(2), {"lower": [[0, 0], [3, 0]], "upper": 2}, InputError, "variable 1 are crossed in row 2"),
        (np.eye(2), {"upper": [1, 2, 3]}, InputError, "upper has 3 entries for 2 variables"),
        (np.eye(2), {"upper": np.ones((4, 3))}, InputError, "upper has 3 columns for 2 variables"),
        (np.eye(2), {"lower": np.zeros((2, 2)), "upper": np.ones((3, 2))}, InputError, "lower has 2 and upper has 3"),
        (np.eye(2), {"upper": [1, math.nan]}, InputError, "entry 2 of upper is missing or NaN"),
        (np.eye(2), {"upper": np.array([[1, 1], [math.nan, 1]])}, InputError, "row 2, column 1 of upper is missing"),
        (np.eye(2), {"mean": INF}, InputError, "mean has an infinite entry"),
        (equal(2, math.nan), {}, InputError, "cov is not finite"),
        (equal(3, -0.51), {"upper": 1}, InputError, "not positive semidefinite"),
        (np.diag([1, -1]), {"upper": 1}, InputError, "row 2 has a variance that is negative"),
        (np.eye(2), {"contrasts": [[1, 1, 1]]}, InputError, "contrasts has 3 columns for 2 variables"),
        (np.ones((2, 2)), {"upper": 1, "df": 3, "delta": [1, 0]}, InputError, "no combination of its columns"),
        (np.eye(2), {"upper": 1, "digits": "exact"}, InputError, "no closed form"),
        (np.eye(2), {"upper": 1, "digits": 5, "method": "monte-carlo"}, InputError, "guarantees no digits"),
        (general(13), {"lower": -9, "upper": 9, "digits": 5}, LimitError, "the limit is 1,048,576"),
        (general(15), {"lower": -9, "upper": 9, "method": "quadrature"}, LimitError, "the limit is 4,782,969"),
        (np.eye(1001), {}, LimitError, "the limit is 1,000"),
    ],
)
def test_refusals(cov, options, error, cause):
    with pytest.raises(error, match=cause):
        box_probability(cov, **options)


def test_the_command(command, tmp_path):
    cov, rows, limits = (tmp_path / name for name in ("cov.csv", "rows.csv", "limits.csv"))
    cov.write_text(",a,b\na,2,1\nb,1,3\n")
    rows.write_text(",b,a\ngap,1,-1\n")
    limits.write_text("b,a\n1,inf\ninf,1\n")
    _, out, _ = command("box", cov, "--lower", "-1,-inf", "--upper", "2,inf", "--df", 4, "--outside")
    assert float(out) == pytest.approx(stats.t.cdf(-1 / 2**0.5, 4) + stats.t.sf(2 / 2**0.5, 4), abs=1e-10)
    _, out, _ = command("box", cov, "--contrasts", rows, "--upper", 1, "--format", "json")
    assert json.loads(out) == {"probability": close(stats.norm.cdf(3**-0.5))}
    _, out, _ = command("box", cov, "--upper-file", limits, "--format", "json")
    assert json.loads(out) == {"probability": [close(stats.norm.cdf(variance**-0.5)) for variance in (3, 2)]}
    limits.write_text("-Inf,-Inf\n0,-Inf\n")
    assert command("box", cov, "--lower-file", limits) == (0, "1\n0.5\n", "")
    _, out, _ = command("box", cov, "--upper", 1, "--method", "monte-carlo", "--seed", 1, "--format", "csv")
    assert out.startswith("probability,error\n")
