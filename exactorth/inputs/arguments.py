"""Read the plain arguments: numbers, counts, levels, choices, flags and seeds."""

import contextlib
import math
import numbers
from collections.abc import Collection, Mapping, Sized
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.conversions import exact_value, nonfinite, shown
from exactorth.arithmetic.precision import Digits
from exactorth.errors import InputError, LimitError
from exactorth.spelling import setting

_LARGEST_COUNT = 10**100


def read_number(value: object, name: str) -> Fraction:
    """A finite number, exactly. A float means the shortest decimal that prints it."""
    if type(value) is Fraction:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if nonfinite(value) is not None:
        raise InputError(f"{name} is {value}; it must be a finite number")
    number = exact_value(value)
    if number is None and getattr(value, "is_number", False) is True:
        raise InputError(
            f"{name} is {shown(value)}, but it must be rational; give it to enough digits, as .evalf(50) does"
        )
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


def fill_or_omit() -> str:
    """The advice for a missing value that nan_policy refuses."""
    return f"fill it in, or use {setting('nan_policy', 'omit')}"


def is_listing(value: object) -> bool:
    """Whether a value holds several entries in order, and is not one number or text."""
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    if isinstance(value, str | bytes | bytearray | Mapping | set | frozenset | type):
        return False
    return hasattr(value, "__len__") and hasattr(value, "__iter__")


def is_collection(value: object) -> bool:
    """Whether a value holds several entries, in order or by name."""
    return is_listing(value) or isinstance(value, Mapping)


def length_of(value: Sized) -> float:
    """Like len(), but infinite where that overflows, and 0 where a container declines to tell."""
    try:
        return len(value)
    except OverflowError:
        return math.inf
    except TypeError:
        return 0


def as_list(value: Any) -> list[Any]:
    """The entries of a listing, or a lone value as a list of one. Labels are lost: see `labelled`."""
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


def read_digits(digits: Any) -> Digits:
    if digits is None:
        return None
    if isinstance(digits, str) and digits == "exact":
        return "exact"
    try:
        count = read_count(digits, "digits", 1)
    except InputError:
        raise InputError(f'digits is {shown(digits)}; give a positive whole number or "exact"') from None
    limits.DIGITS.check(count, "ask for fewer")
    return count
