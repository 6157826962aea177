"""Tails so far out that a library's floats, or a route made for the centre, give way."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from exactorth import ChiBarSquare, EBarSquare, FBar, Hodges, OrthantSign
from exactorth.arithmetic.float_kit import FLOATS
from exactorth.distributions.sen_tsai import SenTsai
from exactorth.distributions.student import t_ratio
from tests.support import assert_digits

MP = mpmath.MPContext()
MP.dps = 50


@pytest.mark.parametrize("law", [OrthantSign(2500, 700), Hodges(2500)])
def test_logarithms_on_a_whole_support(law):
    points = np.arange(-1, 2501)
    upper, lower = law.logsf(points), law.logcdf(points)
    for k in (400, 1251, 2200, 2499):
        # Single tails are counted by another route than the whole law.
        for found, exact in ((upper, law.sf(k, digits="exact")), (lower, law.cdf(k, digits="exact"))):
            if 0 < exact < Fraction(1, 2):
                assert found[k + 1] == pytest.approx(math.log(exact.p) - math.log(exact.q), rel=1e-13)
    assert (upper[0], upper[-1], lower[0], lower[-1]) == (0, -math.inf, -math.inf, 0)


def beta_tail(df, df_error, ratio):
    """P(χ²_df / χ²_df_error > ratio) for an even df: a finite negative binomial sum, in mpmath."""
    b, y = MP.mpf(df_error) / 2, 1 / (1 + MP.mpf(ratio))
    return y**b * MP.fsum(MP.binomial(b + j - 1, j) * (1 - y) ** j for j in range(df // 2))


@pytest.mark.parametrize(
    ("df", "df_error", "x"),
    [(78, 5000, 1628), (44, 9542, 1615), (68, 3603, 1974), (60, 668, 5040), (70, 10**8, 1500), (2000, 10**8, 5000)],
)
def test_the_incomplete_beta_where_its_power_underflows(df, df_error, x):
    expected = float(beta_tail(df, df_error, MP.mpf(x) / df_error))
    assert 1e-300 < expected < 1e-200
    laws = [(FBar([1], df_error, [df]), x), (EBarSquare([1], df + df_error, [df]), x / (x + df_error))]
    for law, point in laws:
        assert law.sf(point) == pytest.approx(expected, rel=1e-10, abs=0)
        assert law.logsf(point) == pytest.approx(math.log(expected), rel=1e-12)
        assert law.isf(expected) == pytest.approx(point, rel=1e-12)


def test_the_lower_tail_likewise():
    expected = float(beta_tail(78, 5000, MP.mpf(1628) / 5000))
    assert EBarSquare([1], 5078, [5000]).cdf(5000 / 6628) == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_density_with_two_large_shapes():
    a, b, u = MP.mpf(1000), MP.mpf(5 * 10**8), MP.mpf(2000) / 10**9
    expected = u ** (a - 1) / (1 + u) ** (a + b) / MP.beta(a, b) / 10**9
    assert FBar([1], 10**9, [2000]).pdf(2000) == pytest.approx(float(expected), rel=1e-10)


@pytest.mark.parametrize("df", [2, 3, 5, 9, 20, 40, 400])
def test_far_quantiles_of_t(df):
    levels = 10.0 ** -np.arange(20, 301, 35)
    for level, ratio in zip(levels, t_ratio(FLOATS, df, levels), strict=True):
        tail = MP.betainc(MP.mpf(df) / 2, 0.5, 0, 1 / (1 + MP.mpf(ratio)), regularized=True) / 2
        assert float(tail) == pytest.approx(level, rel=1e-10, abs=0)


@pytest.mark.parametrize(("df", "df_error", "width"), [(1, 5, 2), (2, 6, 4), (3, 1, 8)])
@pytest.mark.parametrize("ratio", [5, 10**12])
def test_sen_and_tsais_law_far_out(df, df_error, width, ratio):
    # Its definition, E G_k(uB), by mpmath's quadrature over log B.
    a, b, rest = MP.mpf(df) / 2, MP.mpf(df_error) / 2, MP.mpf(width - df) / 2

    def integrand(s):
        share = MP.exp(-(s**2))
        tail = MP.betainc(b, a, 0, 1 / (1 + ratio * share), regularized=True) * MP.mpf(ratio) ** b
        return 2 * s * share ** (a + b) * (-MP.expm1(-(s**2))) ** (rest - 1) * tail

    with MP.workdps(18):
        integral = MP.quad(integrand, [0, 2, 4, 6, 9], method="gauss-legendre")
    expected = float(integral / MP.beta(a + b, rest) / MP.mpf(ratio) ** b)
    law = SenTsai([1], df_error, [df], 1, width)
    assert float(law.sf(ratio, digits=15)) == pytest.approx(expected, rel=1e-13, abs=0)
    assert law.sf(ratio) == pytest.approx(expected, rel=1e-12, abs=0)


def test_digits_of_a_tail_far_below_any_float():
    assert_digits(ChiBarSquare([0.5, 0.5]).sf(2e9, digits=20), MP.erfc(MP.sqrt(10**9)) / 2, 20)
