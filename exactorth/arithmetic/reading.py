"""Read what users pass as numbers, exactly and without evaluating anything."""

import math
import numbers
import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.errors import InputError

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_TOO_BIG = "rescale or round it"


def shown(value: object) -> str:
    """A value as a message quotes it: short, and safe for huge integers."""
    if isinstance(value, np.generic):
        value = value.item()
    try:
        text = str(value) if isinstance(value, Fraction) else repr(value)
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
    """The exact value of a finite mpmath or sympy float."""
    negative, mantissa, exponent, _ = value._mpf_
    return (-int(mantissa) if negative else int(mantissa)) * Fraction(2) ** int(exponent)


def nonfinite(value: object) -> float | None:
    """The float NaN or infinity that a value stands for; None if it is neither."""
    if isinstance(value, float | np.floating):
        return None if np.isfinite(value) else float(value)
    if isinstance(value, Decimal):
        return None if value.is_finite() else math.nan if value.is_nan() else float(value)
    if isinstance(value, str):
        word = value.strip().lower()
        return float(word) if re.fullmatch(r"[+-]?(inf|infinity|nan)", word, re.ASCII) else None
    if type(value).__name__ in ("Infinity", "NegativeInfinity", "NaN"):
        return float(value)  # type: ignore[arg-type]
    parts = getattr(value, "_mpf_", None)
    return float(value) if parts and not parts[1] and parts[2] else None  # type: ignore[arg-type]


def read_number(value: Any, name: str) -> Fraction:
    """A finite number, exactly. A float means the shortest decimal that prints it."""
    if type(value) is Fraction:
        return value
    if nonfinite(value) is not None:
        raise InputError(f"{name} is {value}; it must be a finite number")
    if isinstance(value, str | float | np.floating | Decimal):
        parsed = parse_number(str(value))
        if parsed is not None:
            return parsed
    elif isinstance(value, numbers.Rational) and not isinstance(value, bool | np.timedelta64):
        return Fraction(int(value.numerator), int(value.denominator))
    elif hasattr(value, "_mpf_"):
        limits.NUMBER_SIZE.check(abs(value._mpf_[2] + value._mpf_[3]) * 3 // 10, _TOO_BIG)
        return binary_fraction(value)
    elif isinstance(value, np.ndarray) and value.ndim == 0:
        return read_number(value[()], name)
    raise InputError(f'{name} is {shown(value)}, which is not a number; write it like 3, 0.05 or "1/20"')


def read_count(value: Any, name: str, least: int = 0) -> int:
    number = read_number(value, name)
    if number.denominator != 1 or number < least:
        raise InputError(f"{name} is {shown(value)}; it must be a whole number, at least {least}")
    return int(number)


def read_positive(value: Any, name: str) -> Fraction:
    number = read_number(value, name)
    if number <= 0:
        raise InputError(f"{name} is {shown(value)}; it must be positive")
    return number


def read_level(value: Any, name: str = "alpha") -> Fraction:
    """A probability strictly between 0 and 1; "5%" is 1/20."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        level = read_number(value.rstrip()[:-1], name) / 100
    else:
        level = read_number(value, name)
    if not 0 < level < 1:
        raise InputError(f"{name} is {shown(value)}; it must lie strictly between 0 and 1, or end in % if a percentage")
    return level


def read_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {shown(value)}; choose one of: {', '.join(choices)}")
    return value


def read_flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {shown(value)}; it must be true or false")
    return bool(value)


def is_listing(value: object) -> bool:
    """Whether a value holds several entries in order, and is not one number or text."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    ordered = not isinstance(value, str | bytes | Mapping | set | frozenset)
    return ordered and hasattr(value, "__len__") and hasattr(value, "__iter__")


def as_list(value: Any) -> list[Any]:
    """The entries of a listing, or a lone value as a list of one."""
    return list(value) if is_listing(value) else [value]


def read_numbers(values: Any, name: str) -> list[Fraction]:
    return [read_number(value, f"entry {i} of {name}") for i, value in enumerate(as_list(values), 1)]


def read_resamples(n_resamples: Any) -> int:
    count = read_count(n_resamples, "n_resamples", 1)
    limits.RESAMPLES.check(count, "ask for fewer")
    return count


def read_generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng is {shown(rng)}; give a whole number that is not negative, or a NumPy Generator"
        ) from None


def nearest_float(value: Any) -> float:
    """Like float(), but infinite where that overflows."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
