"""Numbers as text, at any length: Python's own str() refuses integers past 4300 digits."""

import numbers
from fractions import Fraction
from typing import Any

import gmpy2

from exactorth.arithmetic.conversions import nearest_float, parse_number
from exactorth.arithmetic.precision import to_digits, to_rational


def number_text(value: Any) -> str:
    """Every digit of an int, fraction, float, sympy Float or closed form."""
    if isinstance(value, numbers.Rational):
        return str(gmpy2.mpq(int(value.numerator), int(value.denominator)))
    if isinstance(value, float):
        return repr(float(value))
    text = str(value)
    # sympy ends a Float that has no decimals with a bare point.
    return text.replace(".e", "e").removesuffix(".") if hasattr(value, "_mpf_") else text


def short_text(value: Any, digits: int = 6) -> str:
    """A number for people: whole numbers in full, others to a few digits however small."""
    if isinstance(value, int) and abs(value) < 10**20:
        return str(value)
    if isinstance(value, numbers.Rational):
        value = Fraction(int(value.numerator), int(value.denominator))
    rounded = nearest_float(value)
    if isinstance(value, float) or value == 0 or 1e-300 < abs(rounded) < 1e300:
        return f"{rounded:.{digits}g}"
    return number_text(to_digits(value if isinstance(value, Fraction) else value.evalf(digits + 5), digits))


def plain_number(value: Fraction) -> Any:
    """A parameter as users wrote it: a float where one means it exactly, otherwise a sympy Rational."""
    rounded = nearest_float(value)
    return rounded if parse_number(repr(rounded)) == value else to_rational(value)


def parameter_text(value: Any) -> str:
    """A parameter exactly: as a decimal where that ends, otherwise as a ratio."""
    if isinstance(value, str | int):
        return str(value)
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    places = int(value.denominator).bit_length()
    scaled, rest = divmod(gmpy2.mpz(value.numerator) * gmpy2.mpz(10) ** places, value.denominator)
    if rest or not scaled:
        return number_text(value)
    mantissa, zeros = gmpy2.remove(abs(scaled), 10)
    sign, text, power = "-" * (scaled < 0), str(mantissa), zeros - places
    if 0 <= power < 16:
        return f"{sign}{text}{'0' * power}"
    if power < 0 and len(text) + power > -6:
        text = text.rjust(1 - power, "0")
        return f"{sign}{text[:power]}.{text[power:]}"
    return f"{sign}{text}e{power}"
