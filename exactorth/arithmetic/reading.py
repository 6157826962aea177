"""Read what users pass as numbers, exactly and without evaluating anything."""

import contextlib
import math
import numbers
import re
from collections.abc import Collection, Mapping, Sized
from decimal import Decimal
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError, LimitError

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_LARGEST_COUNT = 10**100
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


def _exact_value(value: object) -> Fraction | None:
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


def read_number(value: object, name: str) -> Fraction:
    """A finite number, exactly. A float means the shortest decimal that prints it."""
    if type(value) is Fraction:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if nonfinite(value) is not None:
        raise InputError(f"{name} is {value}; it must be a finite number")
    number = _exact_value(value)
    if number is None:
        raise InputError(f'{name} is {shown(value)}, which is not a number; write it like 3, 0.05 or "1/20"')
    return number


def read_count(value: object, name: str, least: int = 0) -> int:
    number = read_number(value, name)
    if number.denominator != 1 or number < least:
        raise InputError(f"{name} is {shown(value)}; it must be a whole number, at least {least}")
    if number > _LARGEST_COUNT:
        raise LimitError(f"{name} is {shown(value)}, which is too large for any count")
    return int(number)


def read_positive(value: object, name: str) -> Fraction:
    number = read_number(value, name)
    if number <= 0:
        raise InputError(f"{name} is {shown(value)}; it must be positive")
    return number


def read_level(value: object, name: str = "alpha") -> Fraction:
    """A probability strictly between 0 and 1; "5%" is 1/20."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        level = read_number(value.rstrip()[:-1], name) / 100
    else:
        level = read_number(value, name)
    if not 0 < level < 1:
        raise InputError(f"{name} is {shown(value)}; it must lie strictly between 0 and 1, or end in % if a percentage")
    return level


def read_choice(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {shown(value)}; choose one of: {', '.join(choices)}")
    return value


def read_flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {shown(value)}; it must be true or false")
    return bool(value)


def is_listing(value: object) -> bool:
    """Whether a value holds several entries in order, and is not one number or text."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    if isinstance(value, str | bytes | bytearray | Mapping | set | frozenset | type):
        return False
    return hasattr(value, "__len__") and hasattr(value, "__iter__")


def length_of(value: Sized) -> float:
    """Like len(), but infinite where that overflows, and 0 where a container declines to tell."""
    try:
        return len(value)
    except OverflowError:
        return math.inf
    except TypeError:
        return 0


def as_list(value: Any) -> list[Any]:
    """The entries of a listing, or a lone value as a list of one. Labels are lost: see `readers.labelled`."""
    if not is_listing(value):
        return [value]
    if hasattr(value, "toarray") or (hasattr(value, "columns") and hasattr(value, "shape")):
        raise InputError(f"a {type(value).__name__} was given where a list belongs; give one of its columns")
    limits.SAMPLE_CELLS.check(length_of(value), "give fewer entries")
    try:
        # A series would hand out its single-precision entries as doubles, which print differently.
        if not isinstance(value, np.ndarray) and "float32" in str(getattr(value, "dtype", "")).lower():
            return list(np.asarray(value, np.float32))
        return list(value)
    except (TypeError, ValueError, NotImplementedError):
        raise InputError(f"the entries of {shown(value)} cannot be listed; give a list or an array") from None


def read_resamples(n_resamples: object) -> int:
    count = read_count(n_resamples, "n_resamples", 1)
    limits.RESAMPLES.check(count, "ask for fewer")
    return count


def read_generator(rng: Any) -> np.random.Generator:
    seed = as_list(rng) if hasattr(rng, "__len__") else rng
    # NumPy follows nested sequences without end, and crashes on one that holds itself.
    if not isinstance(seed, list) or all(isinstance(entry, numbers.Integral) for entry in seed):
        with contextlib.suppress(TypeError, ValueError):
            return np.random.default_rng(seed)
    raise InputError(f"rng is {shown(rng)}; give a whole number that is not negative, or a NumPy Generator")


def nearest_float(value: Any) -> float:
    """Like float(), but infinite where that overflows."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
