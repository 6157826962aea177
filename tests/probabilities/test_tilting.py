"""Simulated probabilities, against integrals over a common factor and the law of the range."""

import math

import numpy as np
import pytest
from scipy import special, stats

from exactorth.errors import PrecisionError
from exactorth.probabilities.routes.tilting import simulated
from exactorth.probabilities.sampling.maximum import SimulatedMaximum
from tests.probabilities.oracles import all_pairs, equal, equal_box, region

INF = math.inf


def run(box, outside=False, n_resamples=9999, seed=1):
    return simulated(box, outside, n_resamples, np.random.default_rng(seed))


@pytest.mark.parametrize(
    ("size", "rho", "lower", "upper", "delta", "df", "outside"),
    [
        (100, 0.5, 3, INF, 0, None, False),
        (100, 0.5, -INF, 7, 0, None, True),
        (20, 0.5, -2, 2, 0.5, None, True),
        (20, 0.5, -3, 3, 0, None, False),
        (20, 0.9999, 2, 3, 0, None, False),
        (20, 0.5, -1, 2, 1, 5, False),
        (20, 0.5, 1000, INF, 0, 3, False),
        (20, 0.5, -INF, 1000, 2, 3, True),
        (20, 0.5, -INF, -1, -6, 20, True),
        (20, 0.3, -0.01, 0.01, 0, 4, False),
        (20, 0.5, 1, INF, -2, 0.5, False),
    ],
)
def test_either_side_is_found_to_one_percent_however_small(size, rho, lower, upper, delta, df, outside):
    value, error = run(region(equal(size, rho), lower, upper, delta, df), outside)
    assert abs(value - equal_box(size, rho, lower, upper, delta, df, outside)) < 4 * error < 0.04 * value


@pytest.mark.parametrize(("groups", "width", "df"), [(12, 4.5, 30), (12, 1, None), (30, 5, None)])
def test_all_pairs_have_the_law_of_the_range(groups, width, df):
    value, error = run(region(all_pairs(groups), -width, width, df=df))
    assert abs(value - stats.studentized_range.cdf(width, groups, df or INF)) < 4 * error < 0.04 * value


def test_redundant_rows_do_not_hide_a_far_corner():
    # The first row is the farthest from the origin, and is implied by the other two.
    rows = np.array([[1, 0.1], [1, 1], [1, -1]])
    value, error = run(region(rows @ rows.T, [8, 10, 10]))
    assert abs(value - special.ndtr(-10 / math.sqrt(2)) ** 2) < 4 * error < 0.04 * value


def test_an_empty_region_has_no_chance_and_a_flat_one_is_not_guessed():
    assert run(region(all_pairs(3), [1, -INF, 1], [INF, 1, INF])) == (0, 0)
    assert run(region(all_pairs(3), [1, -INF, 1], [INF, 1, INF]), outside=True) == (1, 0)
    with pytest.raises(PrecisionError, match="so thin"):
        run(region(all_pairs(3), [1, -INF, 1], [INF, 2.000001, INF]))


def test_the_error_covers_what_doubles_lose():
    value, error = run(region(np.eye(2), 1, 1.000000001))
    assert abs(value - (1e-9 * stats.norm.pdf(1.0000000005)) ** 2) < error < 1e-5 * value
    value, error = run(region(np.eye(2), upper=1e200, df=1), outside=True)
    assert value < 4 * error
    with pytest.raises(PrecisionError, match="too small for any float"):
        run(region(np.eye(2), 1e10))


def test_a_value_below_the_least_double_keeps_its_size():
    value, error = run(region(np.eye(4), 30))
    assert float(value**0.25) == pytest.approx(special.ndtr(-30), rel=1e-10, abs=0)
    assert 0 < error < 1e-9 * value


@pytest.mark.parametrize(("lower", "upper", "df", "outside"), [(1, 3, None, False), (-4, 4, 10, True)])
def test_two_standard_errors_cover_the_truth_95_times_in_100(lower, upper, df, outside):
    box, truth = region(equal(5, 0.5), lower, upper, df=df), equal_box(5, 0.5, lower, upper, 0, df, outside)
    runs = [run(box, outside, 1000, seed) for seed in range(40)]
    scores = np.array([(value - truth) / error for value, error in runs])
    assert (abs(scores) < 2).mean() >= 0.85
    assert 0.75 < scores.std() < 1.3


@pytest.mark.parametrize(
    ("size", "rho", "df", "two_sided"), [(50, 0.5, None, False), (50, 0.5, 10, True), (2, 0.5, 57, False)]
)
def test_the_maximum_keeps_its_relative_error_in_far_tails(size, rho, df, two_sided):
    law = SimulatedMaximum(equal(size, rho), df, two_sided, 9999, np.random.default_rng(1))

    def tail(points):
        return np.array([equal_box(size, rho, -x if two_sided else -INF, x, df=df, outside=True) for x in points])

    x = np.array([1.5, 3, 7, 25])
    values, errors = law.sf(x)
    assert (abs(values - tail(x)) < 4 * errors).all()
    assert (errors < 0.02 * values).all()
    assert law.cdf(x)[0] + values == pytest.approx(1, abs=1e-14)
    densities, errors = law.pdf(x)
    assert (abs(densities - (tail(x - 1e-4) - tail(x + 1e-4)) / 2e-4) < 4 * errors).all()


def test_the_maximum_has_a_continuous_law_through_zero():
    law = SimulatedMaximum(equal(8, 0.9), None, False, 9999, np.random.default_rng(2))
    assert (np.diff(law.sf(np.linspace(-2, 9, 100))[0]) < 0).all()
    assert law.sf(np.array([-INF, INF]))[0] == pytest.approx([1, 0], abs=1e-14)
    assert np.ptp(law.sf(np.array([-1e-9, 0, 1e-9]))[0]) < 1e-8
    [density], [error] = law.pdf(np.zeros(1))
    assert abs(density - (equal_box(8, 0.9, upper=1e-4) - equal_box(8, 0.9, upper=-1e-4)) / 2e-4) < 4 * error


def test_the_maximum_of_all_pairs_is_the_range():
    law = SimulatedMaximum(all_pairs(12), 40, True, 9999, np.random.default_rng(3))
    x = np.array([0.3, 2, 3.5, 5])
    values, errors = law.sf(x)
    assert (abs(values - stats.studentized_range.sf(x * math.sqrt(2), 12, 40)) < 4 * errors).all()
    assert law.cdf(np.array([-1, 0]))[0].tolist() == [0, 0]


def test_the_complement_of_less_than_any_float_is_one():
    assert run(region(equal(3, 0.3), upper=2.5, delta=[1e6, 0, 0], df=20), outside=True)[0] == 1
