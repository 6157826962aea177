"""Python values as R vectors and lists, which R/decode.R finishes."""

import dataclasses
import functools
import math
import numbers
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import rpy2.rinterface as r

import exactorth

_LARGEST_INTEGER = 2**31 - 1
_DOUBLE_BITS = 53
_FEW = 8


@functools.lru_cache(maxsize=256)
def _words(*words: str) -> Any:
    """Making an R vector costs more than most calls' own work, and the same names and labels recur."""
    return r.StrSexpVector.from_iterable(words)


def named_list(items: Mapping[str, Any], kind: str | None = None) -> Any:
    value = r.ListSexpVector.from_iterable([to_r(item) for item in items.values()])
    value.do_slot_assign("names", _words(*items))
    if kind:
        value.do_slot_assign("kind", _words(kind))
    return value


def _exact(value: Any) -> Fraction:
    return Fraction(repr(value)) if isinstance(value, float) else Fraction(int(value.numerator), int(value.denominator))


def _binary_text(value: Any, bits: int) -> str:
    from mpmath import libmp

    if value is None or (not getattr(value, "is_Float", False) and not math.isfinite(value)):
        return "NaN" if value is None or math.isnan(value) else "Inf" if value > 0 else "-Inf"
    parts = (
        value._mpf_
        if getattr(value, "is_Float", False)
        else libmp.from_rational(*_exact(value).as_integer_ratio(), bits)
    )
    return f"{'-' * parts[0]}{int(parts[1]):b}p{int(parts[2])}"


def _doubles(values: Any) -> Any:
    if len(values) <= _FEW:
        return r.FloatSexpVector.from_iterable(values)
    return r.FloatSexpVector.from_memoryview(memoryview(np.ascontiguousarray(values, float)))  # type: ignore[arg-type]


def _vector(values: Sequence[Any]) -> Any:
    """One R type for all the values: the most exact that holds every one of them."""
    present = [value for value in values if value is not None]
    if all(isinstance(value, bool) for value in present) and present:
        return r.BoolSexpVector.from_iterable(values)
    if all(isinstance(value, str) for value in present):
        return _words(*values) if len(values) <= _FEW else r.StrSexpVector.from_iterable(values)
    if all(type(value) is int and abs(value) <= _LARGEST_INTEGER for value in values):
        return r.IntSexpVector.from_iterable(values)
    if all(isinstance(value, int | float) for value in present):
        return _doubles([math.nan if value is None else value for value in values])
    if all(
        isinstance(value, numbers.Rational) or (isinstance(value, float) and math.isfinite(value)) for value in present
    ):
        tops, bottoms = ([hex(getattr(_exact(v), part)) for v in values] for part in ("numerator", "denominator"))
        return named_list({"numerator": tops, "denominator": bottoms}, "rational")
    if all(isinstance(value, numbers.Real) or value.is_Number for value in present):
        bits = [value._prec if getattr(value, "is_Float", False) else 0 for value in values]
        bits = [count or max(bits) or _DOUBLE_BITS for count in bits]
        return named_list({"text": list(map(_binary_text, values, bits)), "bits": bits}, "binary")
    return r.StrSexpVector([str(value).replace("**", "^") for value in values])


def _is_single(value: Any) -> bool:
    return isinstance(value, str) or (not isinstance(value, Mapping | Sequence | np.ndarray) and not is_law(value))


def is_law(value: Any) -> bool:
    return hasattr(value, "critical_value")


def _table(columns: Mapping[str, list[Any]], kind: str) -> Any:
    def cell(value: Any) -> Any:
        return ",".join(repr(part).removesuffix(".0") for part in value) if isinstance(value, tuple) else value

    return named_list({name: list(map(cell, values)) for name, values in columns.items()}, kind)


def _array(array: Any) -> Any:
    if array.dtype.names:
        return _table({name: array[name].tolist() for name in array.dtype.names}, "frame")
    flat = array.ravel(order="F")
    vector = _doubles(flat) if array.dtype == float else _vector(flat.tolist())
    return named_list({"values": vector, "shape": array.shape}, "array") if array.ndim > 1 else vector


def _weights(weights: "exactorth.Weights") -> Any:
    parts = {name: getattr(weights, name) for name in ("df", "method", "error", "standard_errors", "proved")}
    if weights.enclosures is not None:
        lows, highs = zip(*weights.enclosures, strict=True)
        parts["enclosures"] = _table({"low": list(lows), "high": list(highs)}, "table")
    return named_list({"values": list(weights), **parts}, "weights")


def to_r(value: Any) -> Any:
    if value is None:
        return r.NULL
    if isinstance(value, r.Sexp):
        return value
    if isinstance(value, np.ndarray):
        return _array(value)
    if isinstance(value, Mapping):
        return named_list(value)
    if is_law(value):
        return named_list({"description": repr(value), "discrete": hasattr(value, "pmf")}, "law")
    # Plain values go first, since naming the package's classes imports them.
    if not dataclasses.is_dataclass(value) and _is_single(value):
        return _vector([value.item() if isinstance(value, np.generic) else value])
    if isinstance(value, list | tuple):
        return _vector(value) if all(map(_is_single, value)) else r.ListSexpVector(list(map(to_r, value)))
    if isinstance(value, exactorth.Weights):
        return _weights(value)
    if isinstance(value, exactorth.TestResult):
        names = (field.name for field in dataclasses.fields(value) if field.name != "null_law")
        return named_list({name: getattr(value, name) for name in names}, "htest")
    return _table(value.to_dict(), "table")
