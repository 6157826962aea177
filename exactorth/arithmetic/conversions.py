"""The exact value of a number of any library, or of its text. Nothing is evaluated."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.spelling import literal

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_TOO_BIG = "rescale or round it"


def shown(value: object) -> str:
    """A value as a message quotes it: short, and safe for huge integers."""
    if isinstance(value, np.generic):
        value = value.item()
    try:
        text = str(value) if isinstance(value, Fraction) else literal(value)
    except ValueError:
        return "a number with thousands of digits"
    return text if len(text) <= 50 else text[:47] + "..."


def decimal_parts(text: str) -> tuple[int, int] | None:
    """(m, e) such that the text means m * 10**e."""
    match = _DECIMAL.fullmatch(text.strip().replace("−", "-"))
    if match is None:
        return None
    sign, whole, decimals, exponent = match.groups("")
    if len(text) < 30 and not exponent:
        return int(sign + whole + decimals), -len(decimals)
    power = int(gmpy2.mpz(exponent or 0))
    limits.NUMBER_SIZE.check(max(len(whole + decimals), abs(power)), _TOO_BIG)
    return int(gmpy2.mpz(sign + whole + decimals)), power - len(decimals)


def parse_number(text: str) -> Fraction | None:
    """The value of a decimal such as "1e-400" or a ratio such as "1/20"; None for anything else."""
    top, slash, bottom = text.partition("/")
    parts = decimal_parts(top)
    if parts is None:
        return None
    mantissa, power = parts
    value = Fraction(mantissa * 10**power) if power >= 0 else Fraction(mantissa, 10**-power)
    if not slash:
        return value
    divisor = None if "/" in bottom else parse_number(bottom)
    return value / divisor if divisor else None


def last_place(text: str) -> Fraction:
    """One unit in the last printed place of a decimal; zero for a ratio, which is exact."""
    parts = decimal_parts(text)
    return Fraction(0) if parts is None else Fraction(10) ** parts[1]


def binary_fraction(value: Any) -> Fraction:
    """The exact value of a finite binary float of any library."""
    if hasattr(value, "as_integer_ratio"):
        return Fraction(*map(int, value.as_integer_ratio()))
    negative, mantissa, exponent, _ = value._mpf_
    return (-int(mantissa) if negative else int(mantissa)) * Fraction(2) ** int(exponent)


def nonfinite(value: object) -> float | None:
    """The float NaN or infinity that a value stands for; None if it is neither."""
    if isinstance(value, float | np.floating):
        return None if np.isfinite(value) else float(value)
    if isinstance(value, Decimal):
        if value.is_nan():
            return math.nan
        return None if value.is_finite() else float(value)
    if isinstance(value, str):
        word = value.strip().lower()
        return float(word) if re.fullmatch(r"[+-]?(inf|infinity|nan)", word, re.ASCII) else None
    if isinstance(value, gmpy2.mpfr):
        return None if gmpy2.is_finite(value) else float(value)
    if type(value).__name__ in ("Infinity", "NegativeInfinity", "NaN"):
        return float(value)  # type: ignore[arg-type]
    parts = _binary_parts(value)
    # mpmath marks its special values by a zero mantissa with an exponent.
    if parts and not parts[1] and parts[2]:
        return float(value)  # type: ignore[arg-type]
    return None


def _binary_parts(value: object) -> tuple[int, int, int, int] | None:
    """The sign, mantissa, exponent and bit count of an mpmath or sympy float."""
    parts = getattr(value, "_mpf_", None)
    return parts if isinstance(parts, tuple) else None


def float_text(value: "float | np.floating[Any]") -> str:
    """The shortest decimal that prints a float of any width. Unlike str, it ignores NumPy's print options."""
    if isinstance(value, float):
        return float.__repr__(value)
    return np.format_float_scientific(value, unique=True, trim="-")


def in_double_precision(values: Array) -> Array:
    """Narrow floats as the doubles that print alike, so that a single-precision 0.1 stays 0.1; others unchanged."""
    if values.dtype.kind != "f" or values.dtype.itemsize >= 8:
        return values
    with np.printoptions(legacy=False):
        return values.astype(str).astype(float)


def exact_value(value: object) -> Fraction | None:
    """The value of a finite number of any library; None for what is not one."""
    if isinstance(value, float | np.floating):
        return parse_number(float_text(value))
    if isinstance(value, str | Decimal):
        return parse_number(str(value))
    if isinstance(value, bool | np.timedelta64):
        return None
    if isinstance(value, numbers.Rational) or type(value).__name__ in ("fmpz", "fmpq"):
        return Fraction(int(value.numerator), int(value.denominator))  # type: ignore[attr-defined]
    if parts := _binary_parts(value):
        limits.NUMBER_SIZE.check(abs(parts[2] + parts[3]) * 3 // 10, _TOO_BIG)
        return binary_fraction(value)
    return None


def nearest_float(value: Any) -> float:
    """Like float(), but infinite where that overflows."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def whole_multiple(vector: Array) -> Array:
    """Fractions times the positive factor that makes them integers without a common divisor."""
    values = vector.tolist()
    scale = math.lcm(*(value.denominator for value in values))
    integers = [value.numerator * (scale // value.denominator) for value in values]
    common = math.gcd(*integers) or 1
    return np.array([integer // common for integer in integers], object)
