from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import pytest

from exactorth import ChiBarSquare, InputError, LimitError, PrecisionError, TwoSidedChiBarSquare
from exactorth.arithmetic.precision import converge, to_digits
from exactorth.arithmetic.roots import bracketed_root
from tests.support import assert_digits, oracle


def test_precision_rises_through_total_cancellation():
    (value,) = converge(lambda mp: [mp.exp(mp.mpf(10) ** -300) - 1], 20)
    assert_digits(value, "1e-300", 20)


def test_a_value_that_never_settles_is_refused():
    with pytest.raises(PrecisionError):
        converge(lambda mp: [mp.sin(mp.pi)], 10)


def test_printed_digits_are_rounded_once():
    assert str(to_digits(Fraction("0.123449999999"), 4)) == "0.1234"
    assert str(to_digits(Fraction("0.123450000001"), 4)) == "0.1235"
    assert str(to_digits(Fraction(2, 3), 5000)) == "0." + "6" * 4999 + "7"


def test_root_from_a_distant_guess():
    root = bracketed_root(lambda u: u**3 - 2, [oracle.mpf(900), oracle.mpf("1e-9")], oracle.mpf("1e-100"), 1000)
    assert_digits(root, oracle.cbrt(2), 99)


@pytest.mark.parametrize("digits", [0, -1, 2.5, "many", True, [3]])
def test_bad_digits(digits):
    with pytest.raises(InputError, match="digits"):
        ChiBarSquare([0.5, 0.5]).sf(1, digits=digits)


def test_too_many_digits():
    with pytest.raises(LimitError, match="digits"):
        ChiBarSquare([0.5, 0.5]).sf(1, digits=10**9)


def test_global_precision_is_neither_read_nor_changed():
    with mpmath.workprec(7), flint.ctx.workprec(9):
        value = TwoSidedChiBarSquare(2).isf("1/20", digits=34)
        assert (mpmath.mp.prec, flint.ctx.prec) == (7, 9)
    # Check value from Yeh's formula, computed independently.
    assert str(value) == "5.530245513751652260615660574279857"


def test_threads_get_the_same_answers():
    law, wanted = TwoSidedChiBarSquare(3), [10, 200, 25, 90] * 4
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda digits: law.isf(0.05, digits=digits), wanted))
    assert together == [law.isf(0.05, digits=digits) for digits in wanted]
