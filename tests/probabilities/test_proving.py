"""Proved boxes and polyhedra, against reference values, classical integrals and closed forms."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from exactorth import InputError, LimitError
from exactorth.probabilities.proving import proved_probability
from tests.probabilities.oracles import all_pairs, equal, equal_box, region
from tests.support import assert_digits, load, oracle

INF = math.inf
REFERENCE = load("polyhedra.json")


def proved(box, outside=False):
    return float(proved_probability(box, outside, None))


def of_case(case):
    lower, upper = ([end if x is None else x for x in case[side]] for side, end in (("lower", -INF), ("upper", INF)))
    return region(case["cov"], lower, upper, df=case.get("df"))


@pytest.mark.parametrize("case", REFERENCE["proved"])
def test_thirty_digits(case):
    assert_digits(proved_probability(of_case(case), False, 30), case["probability"], 30)


@pytest.mark.parametrize("index", [0, 1, 2, 5, 6, 7])
def test_regular_and_singular_boxes_of_the_normal_and_the_t(index):
    case = REFERENCE["boxes"][index]
    assert proved(of_case(case)) == pytest.approx(case["probability"], abs=1e-13, rel=0)


@pytest.mark.parametrize("case", REFERENCE["one_factor"])
def test_one_factor_far_inside_and_far_outside(case):
    loadings = np.array([Fraction(loading) for loading in case["loadings"]])
    cov = np.outer(loadings, loadings)
    np.fill_diagonal(cov, 1)
    found = proved_probability(region(cov, case["lower"], case["upper"]), case["outside"], 24)
    assert_digits(found, case["probability"], 24)


@pytest.mark.parametrize(
    ("size", "rho", "lower", "upper", "delta", "df", "outside"),
    [
        (2, 0.5, -INF, 11.55, 0, 57, True),
        (3, 0.5, -INF, 1000, 0, 1, True),
        (5, 0.5, 1000, INF, 0, 3, False),
        (40, 0.5, -3, 3, 0, 10, False),
        (30, 0, -3, 2, 0, 20.5, True),
        (30, 0, -12, 13, 1, None, True),
    ],
)
def test_equal_correlations_meet_their_integral(size, rho, lower, upper, delta, df, outside):
    truth = equal_box(size, rho, lower, upper, delta, df, outside)
    assert proved(region(equal(size, rho), lower, upper, delta, df), outside) == pytest.approx(truth, rel=1e-10, abs=0)


def test_all_pairs_have_the_law_of_the_range():
    truth = stats.studentized_range.cdf(3, 5, 12)
    assert proved(region(all_pairs(5), -3, 3, df=12)) == pytest.approx(truth, rel=1e-12, abs=0)


def test_a_cone_of_dependent_rows_counts_orderings():
    assert_digits(proved_probability(region(all_pairs(5), 0, df=3), False, 25), Fraction(1, 120), 25)


@pytest.mark.parametrize(("df", "truth"), [(None, oracle.ncdf(1)), (1, 0.75)])
def test_limits_that_stand_for_infinity_cost_nothing(df, truth):
    box = region([[1, 0.3, -0.6], [0.3, 1, 0.2], [-0.6, 0.2, 1]], -1e300, [1, 1e99, 1e40], df=df)
    assert_digits(proved_probability(box, False, 25), truth, 25)


@pytest.mark.parametrize("upper", [1, 2])
@pytest.mark.parametrize("df", [None, 4])
def test_an_empty_or_flat_polyhedron_has_no_chance(upper, df):
    box = region(all_pairs(3), [1, -INF, 1], [INF, upper, INF], df=df)
    assert (proved(box), proved(box, outside=True)) == (0, 1)


@pytest.mark.parametrize(
    ("box", "error", "cause"),
    [
        (region(np.eye(2), 0, 1, delta=1, df=5), InputError, "central t"),
        (region([[1, 1], [1, 0.9999999999999999]], 0, 1), InputError, "slightly indefinite"),
        (region(60 * np.eye(12) - 1, -3, 3), LimitError, "leave out prove"),
    ],
)
def test_refusals(box, error, cause):
    with pytest.raises(error, match=cause):
        proved(box)
