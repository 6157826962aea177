"""Python values as R vectors and lists, which R/decode.R finishes."""

import dataclasses
import math
import numbers
import struct
import sys
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

import exactorth
from exactorth.arithmetic.aliases import Array
from exactorth.results.wording import brief_items, unbroken
from rbridge.vectors import NA_DOUBLE, Mode, Vector

_LARGEST_INTEGER = 2**31 - 1
_DOUBLE_BITS = 53
_MODES: Mapping[type, Mode] = {str: "character", bool: "logical", int: "integer", float: "double"}
_LARGEST_MPFR_EXPONENT = 2**30 - 1
"""Beyond it, Rmpfr makes 0 or Inf without a word."""


def named_list(items: Mapping[str, object], kind: str | None = None) -> Vector:
    attributes = {"names": Vector("character", list(map(str, items)))}
    if kind:
        attributes["kind"] = Vector("character", [kind])
    return Vector("list", list(map(to_r, items.values())), attributes)


def _mode_of(value: object) -> Mode | None:
    """R's type for a value that needs no conversion, as most of a result's do."""
    if type(value) is int and abs(value) > _LARGEST_INTEGER:
        return None
    return _MODES.get(type(value))


def _has_many_digits(value: object) -> bool:
    return getattr(value, "is_Float", False)


def _is_rational(value: object) -> bool:
    return isinstance(value, numbers.Rational) or (isinstance(value, float) and math.isfinite(value))


def _exact(value: float | numbers.Rational) -> Fraction:
    if isinstance(value, float):
        return Fraction(repr(float(value)))
    return Fraction(int(value.numerator), int(value.denominator))


def _fits_mpfr(value: Any) -> bool:
    if not _has_many_digits(value):
        return True
    _, _, exponent, length = value._mpf_
    return bool(abs(exponent + length) < _LARGEST_MPFR_EXPONENT)


def _binary_text(value: Any, bits: int) -> str:
    from mpmath import libmp

    if not _fits_mpfr(value):
        raise exactorth.PrecisionError(
            f"the value is {value}, which is beyond the range of R's mpfr numbers; ask for its logarithm"
        )
    if _has_many_digits(value):
        sign, mantissa, exponent, _ = value._mpf_
    elif value is None or math.isnan(value):
        return "NaN"
    elif math.isinf(value):
        return "Inf" if value > 0 else "-Inf"
    else:
        sign, mantissa, exponent, _ = libmp.from_rational(*_exact(value).as_integer_ratio(), bits)
    return f"{'-' * sign}{int(mantissa):b}p{int(exponent)}"


def _fractions(values: Sequence[Any]) -> Vector:
    exact = [None if value is None else _exact(value) for value in values]
    tops = ["NA" if value is None else hex(value.numerator) for value in exact]
    bottoms = ["1" if value is None else hex(value.denominator) for value in exact]
    return named_list({"numerator": tops, "denominator": bottoms}, "rational")


def _is_double_probability(value: Any) -> bool:
    """The precise p-value of a test without `digits` is one, and R has a short way for it."""
    return _has_many_digits(value) and value._prec == _DOUBLE_BITS and sys.float_info.min < float(value) <= 1


def _double_as_mpfr(value: float) -> Vector:
    """The slots of Rmpfr's class mpfr1: the exponent, and the mantissa in 32-bit words, the low one first."""
    mantissa, exponent = math.frexp(value)
    words = struct.unpack("<2i", int(math.ldexp(mantissa, 64)).to_bytes(8, "little"))
    return named_list({"exponent": exponent, "words": Vector("integer", words)}, "mpfr_slots")


def _bits_of(value: Any) -> int:
    """R shows the digits that the bits hold. A number rounded to decimals knows how many it has."""
    from mpmath import libmp

    return int(libmp.dps_to_prec(value.n_digits) if hasattr(value, "n_digits") else value._prec)


def _many_digit_numbers(values: Sequence[Any]) -> Vector:
    if len(values) == 1 and _is_double_probability(values[0]):
        return _double_as_mpfr(float(values[0]))
    own_bits = [_bits_of(value) if _has_many_digits(value) else 0 for value in values]
    most = max(own_bits) or _DOUBLE_BITS
    bits = [count or most for count in own_bits]
    return named_list({"text": list(map(_binary_text, values, bits)), "bits": bits}, "binary")


def _vector(values: Sequence[Any]) -> Vector:
    """One R type for all the values: the most exact that holds every one of them."""
    present = [value for value in values if value is not None]
    if values and not present:
        return Vector("double", [NA_DOUBLE] * len(values))
    if all(isinstance(value, str) for value in present):
        return Vector("character", values)
    if all(isinstance(value, bool) for value in present):
        return Vector("logical", values)
    if all(type(value) is int and abs(value) <= _LARGEST_INTEGER for value in present):
        return Vector("integer", values)
    if all(isinstance(value, int | float) for value in present):
        return Vector("double", [NA_DOUBLE if value is None else value for value in values])
    if all(getattr(value, "n_digits", math.inf) <= sys.float_info.dig for value in values):
        return Vector("double", list(map(float, values)))
    if all(map(_is_rational, present)):
        return _fractions(values)
    if all(isinstance(value, numbers.Real) or getattr(value, "is_Number", False) for value in present):
        return _many_digit_numbers(values)
    return Vector("character", [None if value is None else str(value).replace("**", "^") for value in values])


def _is_law(value: object) -> bool:
    return hasattr(value, "critical_value")


def _is_single(value: object) -> bool:
    if value is None or isinstance(value, str | int | float):
        return True
    is_collection = isinstance(value, Mapping | Sequence | np.ndarray)
    return not (is_collection or _is_law(value) or dataclasses.is_dataclass(value))


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else value


def _cell(value: object) -> object:
    """A vector in one cell, such as a shift, is written as the command line takes it."""
    if isinstance(value, tuple):
        return ",".join(repr(part).removesuffix(".0") for part in value)
    return value


def _table(columns: Mapping[str, Sequence[object]], kind: str = "table") -> Vector:
    return named_list({name: list(map(_cell, values)) for name, values in columns.items()}, kind)


def _annotated_table(table: "exactorth.Table") -> Vector:
    """What a table says beside its cells, as `goric`'s does, becomes attributes of the data frame."""
    vector = _table(table.to_dict())
    if notes := getattr(table, "notes", None):
        vector.attributes["notes"] = Vector("character", list(notes))
    for name in ("title", "criterion"):
        if hasattr(table, name):
            vector.attributes[name] = Vector("character", [getattr(table, name)])
    return vector


def _array(array: Array) -> Vector:
    if array.dtype.names:
        return _table({name: array[name].tolist() for name in array.dtype.names}, "frame")
    flat = array.ravel(order="F")
    vector = Vector("double", flat) if array.dtype == float else _vector(flat.tolist())
    if array.ndim > 1:
        return named_list({"values": vector, "shape": array.shape}, "array")
    return vector


def _listing(values: Sequence[object]) -> Vector:
    mode, *other_modes = set(map(_mode_of, values)) or {None}
    if mode and not other_modes:
        return Vector(mode, values)
    if all(map(_is_single, values)):
        return _vector(list(map(_plain, values)))
    return Vector("list", list(map(to_r, values)))


def _weights(weights: "exactorth.Weights") -> Vector:
    parts = {name: getattr(weights, name) for name in ("df", "method", "error", "standard_errors", "proved")}
    if weights.enclosures is not None:
        lows, highs = zip(*weights.enclosures, strict=True)
        parts["enclosures"] = _table({"low": lows, "high": highs})
    return named_list({"values": list(weights), **parts}, "weights")


def _test_result(result: "exactorth.TestResult") -> Vector:
    names = [field.name for field in dataclasses.fields(result) if field.name != "null_law"]
    parts = {name: getattr(result, name) for name in names}
    parts["notes"] = list(result.notes)
    texts = {name: parts[name] for name in ("null_hypothesis", "alternative")} | {
        "active": "; ".join(result.active or ())
    }
    parts["brief"] = {name: unbroken(brief_items(text, "summary()")) for name, text in texts.items() if text}
    parts["has_null_law"] = result.null_law is not None
    for name in ("endpoints", "comparisons"):
        if (table := getattr(result, name)) is not None:
            parts[name] = _table(table.to_dict())
            # The title says what the bounds promise.
            parts[name].attributes["title"] = Vector("character", [str(table).partition("\n\n")[0]])
    if not _fits_mpfr(result.precise_pvalue):
        parts["precise_pvalue"] = None
        parts["notes"].append(f"The p-value is {result.precise_pvalue}, which is too small for R's mpfr numbers.")
    return named_list(parts, "htest")


def to_r(value: Any) -> Vector | None:
    if value is None or isinstance(value, Vector):
        return value
    if mode := _mode_of(value):
        return Vector(mode, [value])
    if isinstance(value, float | np.ndarray) and (error := getattr(value, "error", None)) is not None:
        return Vector(
            "double", np.atleast_1d(value).tolist(), {"error": Vector("double", np.atleast_1d(error).tolist())}
        )
    # Plain values go first, since naming the package's classes imports them.
    if _is_single(value):
        return _vector([_plain(value)])
    if isinstance(value, list | tuple):
        return _listing(value)
    if isinstance(value, np.ndarray):
        return _array(value)
    if isinstance(value, Mapping):
        return named_list(value)
    if _is_law(value):
        return named_list({"description": repr(value), "discrete": hasattr(value, "pmf")}, "law")
    if isinstance(value, exactorth.Weights):
        return _weights(value)
    if isinstance(value, exactorth.TestResult):
        return _test_result(value)
    return _annotated_table(value)
