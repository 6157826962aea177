"""The series of the laws of equal groups hold the truth with any number of terms, and narrow as they gain terms."""

from fractions import Fraction

import pytest

from exactorth.arithmetic.precision import ball_precision
from exactorth.gaussian.proved import groups
from exactorth.gaussian.proved.balls import ends
from tests.support import big, oracle

HALF = Fraction(1, 2)


def range_of_three(c):
    """A regular hexagon, in polar coordinates."""
    return 6 / oracle.pi * oracle.quad(lambda a: oracle.exp(-((c / oracle.cos(a)) ** 2) / 4), [0, oracle.pi / 6])


def rise_of_three(c):
    """Three neighbouring sides of that hexagon, of which the outer two run on to infinity."""
    return range_of_three(c) / 3 + oracle.ncdf(-c / oracle.sqrt(2))


def rhombus(c):
    """Each side at the distance c is seen from 30 degrees before its foot to 60 after it."""
    beyond = oracle.quad(lambda a: oracle.exp(-((c / oracle.cos(a)) ** 2) / 2), [-oracle.pi / 6, oracle.pi / 3])
    return 2 * beyond / oracle.pi


CASES = [
    # Cauchy's tail; that of t with 2 degrees of freedom; independent normals; the least of k + 1 groups.
    ("largest_value", (1, HALF), 1, 500, oracle.acot(500) / oracle.pi),
    ("largest_value", (1, 0), 1, -1, 0.75),
    ("largest_value", (1, Fraction(9, 10)), 2, 3, (1 - 3 / oracle.sqrt(11)) / 2),
    ("largest_value", (7, 0), None, 2, 1 - oracle.ncdf(2) ** 7),
    ("largest_value", (7, 0), None, -3, 1 - oracle.ncdf(-3) ** 7),
    ("largest_value", (9, HALF), 4, 0, 0.9),
    ("largest_modulus", (5, 0), None, 3, 1 - oracle.erf(3 / oracle.sqrt(2)) ** 5),
    ("largest_modulus", (2, -HALF), None, 2, rhombus(2)),
    ("largest_difference", (3,), None, 3, range_of_three(3)),
    ("largest_rise", (3,), None, 3, rise_of_three(3)),
    ("largest_rise", (5,), 7, 0, Fraction(119, 120)),
    # The two averages have the correlation √3/2, so both are negative with chance 5/12.
    ("largest_average", (2, 1), 3, 0, Fraction(7, 12)),
]


def enclosure(law, arguments, df, c, bits):
    exact = [arguments[0], *map(Fraction, arguments[1:])]
    with ball_precision(bits + 48):
        low, high = ends(getattr(groups, law).__wrapped__(*exact, bits).tail(df and Fraction(df), Fraction(c)))
    return big(low), big(high)


@pytest.mark.parametrize("bits", [4, 16, 64, 160])
@pytest.mark.parametrize(("law", "arguments", "df", "c", "truth"), CASES)
def test_tails_hold_their_closed_forms(law, arguments, df, c, truth, bits):
    low, high = enclosure(law, arguments, df, c, bits)
    assert low <= big(truth) <= high and high - low < 2.0**-bits


@pytest.mark.parametrize("length", [2, 3, 8, 21])
@pytest.mark.parametrize(("law", "arguments", "df", "c", "truth"), [case for case in CASES if case[1][0] > 1])
def test_too_few_terms_widen_the_enclosure(law, arguments, df, c, truth, length, monkeypatch):
    # A single variable needs only two terms.
    monkeypatch.setattr(groups, "_length", lambda *_: length)
    low, high = enclosure(law, arguments, df, c, 64)
    assert low <= big(truth) <= high and high - low > 1e-9
