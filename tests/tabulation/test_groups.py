"""The families of the largest t statistic of equal groups."""

import math
from fractions import Fraction

import pytest
from scipy import stats

from exactorth import LimitError, PrecisionError, critical_table
from exactorth.arithmetic.precision import to_digits
from exactorth.tabulation.proofs import tails
from exactorth.tabulation.sharpening import sharpened
from tests.support import assert_digits, big, load, oracle


def proved(family, **grid):
    table = critical_table(family, prove=True, **grid)
    assert all(table["proved"])
    return table["critical_value"]


@pytest.mark.parametrize("case", load("tables.json"))
def test_reference_values(case):
    grid = dict(case)
    expected = grid.pop("critical_value")
    assert str(*proved(**grid, decimals=len(expected.partition(".")[2]))) == expected


@pytest.mark.parametrize("digits", [1, 40, 300])
@pytest.mark.parametrize(
    ("family", "k", "sides", "squared_unit"),
    [
        ("dunnett", 1, 1, 1),
        ("williams", 1, 1, 1),
        ("dunnett-two-sided", 1, 2, 1),
        ("maximum-modulus", 1, 2, 1),
        ("one-sided-range", 2, 1, 2),
        ("range", 2, 2, 2),
    ],
)
def test_one_comparison_on_one_degree_of_freedom_is_cauchy(family, k, sides, squared_unit, digits):
    levels = ["0.03", "0.9"]
    with oracle.workdps(320):
        for alpha, value in zip(levels, proved(family, k=k, df=1, alpha=levels, digits=digits), strict=True):
            assert_digits(value, oracle.sqrt(squared_unit) * oracle.cot(oracle.pi * big(alpha) / sides), digits)


def test_independent_moduli_with_a_known_variance():
    [value] = proved("maximum-modulus", k=40, df=math.inf, alpha=1e-12, digits=25)
    assert_digits(value, oracle.sqrt(2) * oracle.erfinv(oracle.root(1 - big(1e-12), 40)), 25)


def test_the_range_agrees_with_scipy():
    [value] = proved("range", k=12, df=7.5, alpha=0.01)
    assert stats.studentized_range.sf(value, 12, 7.5) == pytest.approx(0.01, rel=1e-9, abs=0)


def test_two_moduli_ignore_the_sign_of_their_correlation():
    negative, positive = proved("dunnett-two-sided", k=2, df=9, rho=[-0.3, 0.3], alpha=0.05, digits=8)
    assert negative == positive


@pytest.mark.parametrize("df", ["1e20", "1e100"])
def test_huge_degrees_of_freedom_are_infinite(df):
    huge, infinite = proved("range", k=3, df=[df, "inf"], alpha=0.05)
    assert huge == infinite


def test_a_value_near_zero_keeps_its_digits():
    # Near its median, the quantile of Cauchy's law is the tangent of π times the distance.
    [value] = proved("williams", k=1, df=1, alpha=Fraction(1, 2) - Fraction(1, 10**20), digits=6)
    assert_digits(value, oracle.pi / 10**20, 6)
    above, below = proved("dunnett", k=4, df=3, alpha=["0.7" + "9" * 24, "0.8" + "0" * 23 + "1"], digits=2)
    assert above == -below > 0


def test_no_rise_at_all_has_the_chance_of_one_ordering():
    below, at_zero = proved("one-sided-range", k=4, df=9, alpha=["0.958", "23/24"])
    assert below > at_zero == 0


def test_a_negative_one_sided_range_is_found_but_not_proved():
    [row] = critical_table("one-sided-range", k=3, df="inf", alpha=0.95, digits=12, prove=True)
    gap = -big(row["critical_value"])
    falling = oracle.quad(
        lambda z: oracle.npdf(z) * oracle.ncdf(z - gap) * oracle.ncdf(-z - gap), [-9, 0, 9], maxdegree=4
    )
    assert abs(falling - 0.05) < 1e-11 and not row["proved"]


def test_many_digits_must_agree_with_their_start():
    start = to_digits(oracle.cot(oracle.pi / 20) + oracle.mpf("1e-25"), 30)
    with pytest.raises(PrecisionError):
        sharpened(tails.dunnett_tail(1, Fraction(1), Fraction(0)), Fraction(1, 20), start, 200)


def test_a_law_that_is_too_fine_is_refused_at_once():
    with pytest.raises(LimitError, match="less extreme"):
        critical_table("williams", k=3, df=9, ratio="1e-20", alpha=0.05)
