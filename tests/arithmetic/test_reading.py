from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactorth import ExactorthError, InputError, LimitError
from exactorth.arithmetic.decimals import shortest_decimals
from exactorth.arithmetic.printing import number_text, parameter_text
from exactorth.inputs.arguments import read_level, read_number
from tests.support import seeded


@pytest.mark.parametrize(
    "value",
    [0.05, "0.05", " 1/20 ", "5e-2", ".05", Decimal("0.050"), Fraction(1, 20), sympy.Rational(1, 20), np.float32(0.05)],
)
def test_every_spelling_of_a_twentieth(value):
    assert read_number(value, "x") == Fraction(1, 20)


def test_binary_numbers_are_taken_exactly():
    assert read_number(mpmath.mpf(2) ** -2000, "x") == Fraction(1, 2**2000)
    assert read_number(sympy.Float(-0.375), "x") == Fraction(-3, 8)


def test_numbers_past_pythons_digit_limit():
    value = Fraction(3**20000, 2**30000)
    assert read_number(number_text(value), "x") == value


@pytest.mark.parametrize(
    "value",
    ["", "1/0", "1/2/3", "2**3", "__import__('os')", "1_0", "0x10", "e5", ".", None, True, 1j, [1], np.nan,
     np.inf, sympy.oo, sympy.nan, sympy.pi, mpmath.inf, mpmath.nan, Decimal("NaN"), np.timedelta64(1, "D")],
)  # fmt: skip
def test_what_is_not_a_finite_number(value):
    with pytest.raises(InputError, match="rho"):
        read_number(value, "rho")


@pytest.mark.parametrize("value", ["1e-999999999", "1e" + "9" * 5000, Decimal("1e999999"), mpmath.mpf(2) ** 10**9])
def test_huge_exponents_are_refused(value):
    with pytest.raises(LimitError):
        read_number(value, "x")


def test_percent_levels():
    assert read_level("2.5 %") == Fraction(1, 40)


@seeded(1000)
@given(st.text("0123456789eE+-./% _−²٣naif", max_size=14))
def test_fuzzed_text_gives_its_value_or_an_error(text):
    try:
        value = read_number(text, "x")
    except ExactorthError:
        return
    top, _, bottom = text.replace("−", "-").partition("/")
    assert value == Fraction(top) / Fraction(bottom or 1)


@seeded(300)
@given(st.fractions() | st.decimals(allow_nan=False, allow_infinity=False, places=9).map(Fraction))
def test_parameters_print_exactly(value):
    assert Fraction(parameter_text(value)) == value


@pytest.mark.parametrize("step", [1, 701], ids=["long", "short"])
def test_shortest_decimals_agree_with_repr(step):
    rng = np.random.default_rng(1)
    powers = np.concatenate([2.0 ** np.arange(-60, 60), [float(f"1e{k}") for k in range(-25, 25)]])
    values = np.concatenate(
        [
            rng.normal(size=60_000) * 10.0 ** rng.integers(-8, 18, 60_000),
            *(np.round(rng.normal(size=1000) * 100, places) for places in range(16)),
            rng.integers(1, 2**53, 20_000) / 2.0 ** rng.integers(0, 30, 20_000),
            powers,
            np.nextafter(powers, 0),
            np.nextafter(powers, np.inf),
            [0.0, -0.0, 5e-324, 1.7976931348623157e308, 0.1 + 0.2],
        ]
    )[::-step]
    for value, mantissa, places in zip(values.tolist(), *shortest_decimals(values), strict=True):
        assert Decimal(repr(value)) == Decimal(f"{mantissa}e{-places}")
