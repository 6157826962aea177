"""R values as Python values. R/encode.R has already reduced them to vectors and lists."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import rpy2.rinterface as r


def _attributes(value: Any) -> dict[str, list[Any]]:
    return {name: list(value.do_slot(name)) for name in value.list_attrs() if name in ("kind", "names", "shape")}


def _rational(text: str) -> Fraction | None:
    """Hexadecimal, because Python refuses long decimal strings."""
    top, _, bottom = text.partition("/")
    return None if text == "NA" else Fraction(int(top, 16), int(bottom or "1", 16))


def _binary(text: str) -> Any:
    """0.1011 times 2^e is written 1011pe."""
    import sympy
    from mpmath import libmp

    if "@" in text:
        return math.nan if "NaN" in text else -math.inf if text.startswith("-") else math.inf
    bits, _, exponent = text.partition("p")
    parts = libmp.from_man_exp(int(bits, 2), int(exponent) - len(bits.lstrip("-")))
    return sympy.Float(parts, precision=max(len(bits), 53))


def _entries(value: Any, kind: str | None) -> Any:
    if isinstance(value, r.FloatSexpVector):
        # Not value.memoryview(): rpy2 3.6 drops a reference to None in it, and in time Python 3.11 aborts.
        return np.array(value, float).ravel(order="F") if len(value) else np.zeros(0)
    if isinstance(value, r.BoolSexpVector):
        return np.array([None if entry is r.NA_Logical else bool(entry) for entry in value], object)
    read: Callable[[str], Any] = {"rational": _rational, "binary": _binary}.get(kind or "", str)
    return np.array([None if entry is r.NA_Character else read(entry) for entry in value], object)


def to_python(value: Any, special: Mapping[str, Callable[[Any], Any]]) -> Any:
    """`special` converts the lists that carry one of its kinds."""
    if isinstance(value, r.NULLType):
        return None
    attributes = _attributes(value)
    kind, names = attributes.get("kind", [None])[0], attributes.get("names")
    if isinstance(value, r.ListSexpVector):
        items = [to_python(item, special) for item in value]
        content = items if names is None else dict(zip(names, items, strict=True))
        return special[kind](content) if kind else content
    entries, shape = _entries(value, kind), attributes.get("shape")
    if shape is not None:
        return entries.reshape([int(length) for length in shape], order="F")
    if names is None and len(entries) > 1:
        return entries
    # R has no separate type for whole numbers, and seeds and counts need one.
    plain = [int(v) if isinstance(v, float) and v.is_integer() and abs(v) < 2**53 else v for v in entries.tolist()]
    return dict(zip(names, plain, strict=True)) if names is not None else plain[0] if plain else plain
