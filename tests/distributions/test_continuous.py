"""Expected values come from mpmath's own gammainc, betainc and quad, put into the papers' formulas."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import integrate, stats

from exactorth import ChiBarSquare, EBarSquare, FBar, InputError, PrecisionError, TwoSidedChiBarSquare
from tests.support import assert_digits, big, oracle

WEIGHTS = [Fraction(1, 8), Fraction(3, 8), Fraction(3, 8), Fraction(1, 8)]


def chi_square(df, c):
    return oracle.gammainc(oracle.mpf(df) / 2, c / 2, regularized=True) if df else 0


def beta_above(a, b, x):
    return oracle.betainc(big(b) / 2, big(a) / 2, 0, 1 - x, regularized=True) if a else 0


def mixture(tail, dfs=range(4)):
    return lambda c: sum(big(w) * tail(df, c) for df, w in zip(dfs, WEIGHTS, strict=True))


def yeh(k):
    def tail(c):
        once = sum(math.comb(k, m) * chi_square(m, c) for m in range(1, k + 1))
        both = sum(math.comb(k, m) * chi_square(m, c) * chi_square(k - m, c) for m in range(1, k))
        return (2 * once - both) / 2**k

    return tail


def correlated(rho):
    def tail(c):
        with oracle.workdps(50):
            angle = oracle.acos(-big(rho))
            ends = oracle.linspace(0, (oracle.pi - angle) / 2, 4)
            wings = oracle.quad(lambda u: oracle.exp(-c / 2 * oracle.tan(u) ** 2), ends)
            return oracle.exp(-c / 2) * (angle + 2 * wings) / oracle.pi

    return tail


CASES = [
    (ChiBarSquare(WEIGHTS), mixture(chi_square)),
    (ChiBarSquare(WEIGHTS, df=[3, 4, 31, 60]), mixture(chi_square, [3, 4, 31, 60])),
    (FBar(WEIGHTS, 9), mixture(lambda k, c: beta_above(k, 9, c / (9 + c)))),
    (FBar(WEIGHTS, 500), mixture(lambda k, c: beta_above(k, 500, c / (500 + c)))),
    (EBarSquare(WEIGHTS, 14), mixture(lambda k, c: beta_above(k, 14 - k, c))),
    (TwoSidedChiBarSquare(1), yeh(1)),
    (TwoSidedChiBarSquare(2), yeh(2)),
    (TwoSidedChiBarSquare(7), yeh(7)),
    (TwoSidedChiBarSquare(2, 0.6), correlated(0.6)),
    (TwoSidedChiBarSquare(2, -0.95), correlated(-0.95)),
]
LAWS = [law for law, _ in CASES]


def points(law):
    return [1e-4, 0.05, 0.4, 0.97] if isinstance(law, EBarSquare) else [1e-4, 0.3, 4.0, 55.0, 1300.0]


@pytest.mark.parametrize(("law", "tail"), CASES)
def test_both_tails(law, tail):
    for x in points(law):
        expected = tail(big(x))
        assert_digits(law.sf(x, digits=35), expected, 35)
        assert_digits(law.cdf(x, digits=35), 1 - expected, 35)
        assert_digits(law.logsf(x, digits=35), oracle.log(expected), 35)
        assert law.sf(x) == pytest.approx(float(expected), rel=1e-12, abs=0)
        assert law.cdf(x) == pytest.approx(float(1 - expected), rel=1e-12, abs=0)
        assert law.logsf(x) == pytest.approx(float(oracle.log(expected)), rel=1e-12, abs=0)
        assert law.logcdf(x) == pytest.approx(float(oracle.log1p(-expected)), rel=1e-12, abs=0)


@pytest.mark.parametrize(("law", "tail"), CASES)
def test_density_is_the_tails_slope(law, tail):
    for x in points(law)[1:4]:
        step = oracle.mpf("1e-15")
        slope = (tail(big(x) - step) - tail(big(x) + step)) / (2 * step)
        assert_digits(law.pdf(x, digits=22), slope, 22)
        assert law.pdf(x) == pytest.approx(float(slope), rel=1e-12, abs=0)


@pytest.mark.parametrize(("law", "tail"), CASES[:8])
def test_closed_forms(law, tail):
    if not (isinstance(law, FBar) and law.df_error == 500):
        assert_digits(law.sf("2/5", digits="exact"), tail(big("0.4")), 60)
    assert_digits(law.mean(digits="exact"), law.mean(digits=40), 39)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_quantiles_invert_the_tails(law):
    levels = np.array([0.6, 0.05, 1e-9] + [1e-300] * (not isinstance(law, EBarSquare)))
    np.testing.assert_allclose(law.sf(law.isf(levels)), levels, rtol=1e-11)
    np.testing.assert_allclose(law.cdf(law.ppf([0.2, 0.99999])), [0.2, 0.99999], rtol=1e-13)
    for level in ("0.7", "0.05") + ("1e-400",) * (not isinstance(law, EBarSquare)):
        assert_digits(law.sf(law.isf(level, digits=36), digits=30), level, 30)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_moments_and_draws(law):
    top = 1 if isinstance(law, EBarSquare) else np.inf
    first, second = (integrate.quad(lambda x, r=r: r * x ** (r - 1) * law.sf(x), 0, top)[0] for r in (1, 2))
    assert law.mean() == pytest.approx(first, rel=1e-7)
    assert law.var() == pytest.approx(second - first**2, rel=1e-6)
    draws = law.rvs(20_000, rng=1)
    atom = law.cdf(0)
    assert stats.kstest((law.cdf(draws[draws > 0]) - atom) / (1 - atom), "uniform").pvalue > 1e-3
    assert np.mean(draws == 0) == pytest.approx(atom, abs=0.01)
    assert pickle.loads(pickle.dumps(law)).sf(0.5) == law.sf(0.5)


def test_far_lower_tail():
    law = TwoSidedChiBarSquare(4)
    # Near zero, P(χ²_m < c) is (c/2)^(m/2) / Γ(m/2 + 1).
    slope = sum(math.comb(4, m) / math.gamma(m / 2 + 1) / math.gamma(3 - m / 2) for m in range(5)) / 64
    assert law.cdf(1e-150) == pytest.approx(slope * 1e-300, rel=1e-12, abs=0)
    assert law.ppf(1e-300) == pytest.approx((1e-300 / slope) ** 0.5, rel=1e-12, abs=0)
    assert float(law.ppf("1e-1000", digits=15) * sympy.Integer(10) ** 500) == pytest.approx(slope**-0.5)


def test_logsf_beyond_underflow():
    assert ChiBarSquare([0.5, 0, 0.5]).logsf([1e4, 1e200]).tolist() == pytest.approx([-5e3 - math.log(2), -5e199])
    assert ChiBarSquare([0, 0, 1]).isf("1e-400") == pytest.approx(800 * math.log(10))
    assert_digits(ChiBarSquare([0, 0, 1]).sf("1e30", digits=20), oracle.exp(-big("5e29")), 20)


def test_the_atom_and_the_edges():
    law = ChiBarSquare(WEIGHTS)
    assert (law.pvalue(0), law.sf(0), law.cdf(0), law.cdf(-1)) == (1, 0.875, 0.125, 0)
    assert law.sf(0, digits="exact") == sympy.Rational(7, 8)
    assert law.isf([0, 0.875, 0.9, 1]).tolist() == [np.inf, 0, 0, 0]
    assert law.ppf("1/8", digits="exact") == 0
    np.testing.assert_equal(law.sf([[np.inf, -np.inf, np.nan]]), [[0, 1, np.nan]])
    assert (law.pdf(0), ChiBarSquare([0, 0, 1]).pdf(0), law.logsf(np.inf)) == (np.inf, 0.5, -np.inf)
    assert ChiBarSquare([1]).sf([-1, 0, 1]).tolist() == [1, 0, 0]
    assert ChiBarSquare([1]).isf(0.5) == 0
    assert TwoSidedChiBarSquare(2, 0.3).pdf(0) == pytest.approx(TwoSidedChiBarSquare(2, 0.3).pdf(1e-20))


def test_quantile_just_past_the_atom():
    # Half of χ²_2: the quantile is -2 log(2 alpha).
    assert ChiBarSquare([0.5, 0, 0.5]).isf(0.499999999999) == pytest.approx(4.000000000004e-12, rel=1e-13, abs=0)


def test_huge_error_degrees_of_freedom():
    law = FBar([0, 0, 1], 10**8)
    for x in (0.01, 9, 1200):
        expected = (1 + big(x) / 10**8) ** (-(10**8) // 2)
        assert_digits(law.sf(x, digits=30), expected, 30)
        assert law.sf(x) == pytest.approx(float(expected), rel=1e-11, abs=0)


def test_moments_that_do_not_exist():
    assert (FBar(WEIGHTS, 2).mean(), FBar(WEIGHTS, 4).var()) == (np.inf, np.inf)


def test_rounded_weights_hold_only_their_digits():
    law = ChiBarSquare([1 / 3, 1 / 2, 1 / 6])
    assert_digits(law.sf(2, digits=12), oracle.erfc(1) / 2 + oracle.exp(-1) / 6, 12)
    with pytest.raises(PrecisionError, match="weights"):
        law.sf(2, digits=30)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ChiBarSquare([1.5, -0.5]), "negative"),
        (lambda: ChiBarSquare([0.5, 0.4]), "sum to 0.9"),
        (lambda: ChiBarSquare([]), "sum to 0"),
        (lambda: ChiBarSquare([0.5, 0.5], df=[1]), "one for each"),
        (lambda: TwoSidedChiBarSquare(3, 0.5), "k = 2"),
        (lambda: TwoSidedChiBarSquare(2, 1), "between -1 and 1"),
        (lambda: EBarSquare(WEIGHTS, 3), "df_total"),
        (lambda: FBar(WEIGHTS, 0), "df_error"),
        (lambda: LAWS[0].critical_value(0), "alpha"),
        (lambda: LAWS[0].critical_value([0.05, 5]), "alpha"),
        (lambda: LAWS[0].isf(1.5), "between 0 and 1"),
        (lambda: LAWS[0].sf("abc"), "not a number"),
        (lambda: LAWS[0].isf(0.05, digits="exact"), "no closed form"),
        (lambda: LAWS[-1].sf(1, digits="exact"), "no closed form"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_a_float_correlation_means_its_decimal():
    decimal, binary = (TwoSidedChiBarSquare(2, rho).sf(3, digits=30) for rho in (0.6, Fraction(0.6)))
    assert_digits(decimal, correlated("0.6")(big(3)), 30)
    # An independent implementation's value for the double nearest 0.6; the two part at the 19th digit.
    assert str(binary) == "0.216163997968090983131910822568" != str(decimal)


@pytest.mark.parametrize(
    ("gap", "expected"),
    [
        (30, "2.52313247700434381986978e-8"),  # An independent quadrature, split at the peak.
        # To a relative 10^(-gap/4) the law is χ²_1.
        (100, oracle.erf(oracle.sqrt(big("1e-50") / 2))),
        (300, oracle.erf(oracle.sqrt(big("1e-150") / 2))),
    ],
)
def test_lower_tail_as_rho_nears_minus_one(gap, expected):
    law, c = TwoSidedChiBarSquare(2, Fraction(1, 10**gap) - 1), f"1e-{gap // 2}"
    assert_digits(law.cdf(c, digits=23), expected, 23)
    assert law.cdf(float(c)) == pytest.approx(float(expected), rel=1e-12, abs=0)


def test_a_float_near_one_means_its_decimal():
    expected = 2 * oracle.asin(big("1e-8")) / oracle.pi
    assert EBarSquare([0, 1], 2).sf(0.9999999999999999) == pytest.approx(float(expected), rel=1e-14, abs=0)
