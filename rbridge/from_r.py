"""R values as Python values. R/encode.R has already reduced them to vectors and lists."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth.arithmetic.aliases import Array
from rbridge.vectors import Vector

_DOUBLE_BITS = 53


class RepeatedNames(Mapping[str, object]):
    """A named vector of which a dict would lose entries. The rule for labels decides what becomes of it."""

    def __init__(self, names: Sequence[str], entries: Sequence[object]) -> None:
        self._names, self._entries = names, entries

    def __getitem__(self, name: str) -> object:
        return dict(self.items())[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{name!r}: {entry!r}" for name, entry in self.items()) + "}"

    def values(self) -> Any:
        return self._entries

    def items(self) -> Any:
        return list(zip(self._names, self._entries, strict=True))


def _by_name(names: Sequence[str | None], entries: Sequence[object]) -> Mapping[str, object]:
    texts = [name or "" for name in names]
    named = dict(zip(texts, entries, strict=True))
    return named if len(named) == len(texts) else RepeatedNames(texts, entries)


def _rational(text: str) -> Fraction | None:
    """Hexadecimal, because Python refuses long decimal strings."""
    if text == "NA":
        return None
    top, _, bottom = text.partition("/")
    return Fraction(int(top, 16), int(bottom or "1", 16))


def _binary(text: str) -> object:
    """0.1011 times 2^e is written 1011pe."""
    import sympy
    from mpmath import libmp

    if "NaN" in text:
        return math.nan
    if "Inf" in text:
        return -math.inf if text.startswith("-") else math.inf
    bits, _, exponent = text.partition("p")
    parts = libmp.from_man_exp(int(bits, 2), int(exponent) - len(bits.lstrip("-")))
    return sympy.Float(parts, precision=max(len(bits), _DOUBLE_BITS))


_TEXT_READERS: Mapping[str, Callable[[str], object]] = {"rational": _rational, "binary": _binary}


def _entries(vector: Vector, kind: str | None) -> Array:
    if vector.mode == "double":
        return np.asarray(vector.entries)
    if kind and kind in _TEXT_READERS:
        return np.array([None if text is None else _TEXT_READERS[kind](text) for text in vector.entries], object)
    return np.array(vector.entries, object)


def _whole_if_it_can_be(entry: object) -> object:
    """R has no separate type for whole numbers, and seeds and counts need one."""
    if isinstance(entry, float) and entry.is_integer() and abs(entry) < 2**_DOUBLE_BITS:
        return int(entry)
    return entry


def to_python(vector: Vector | None, special: Mapping[str, Callable[[Any], object]]) -> Any:
    """`special` converts the lists that carry one of its kinds."""
    if vector is None:
        return None
    attributes = {name: list(attribute.entries) for name, attribute in vector.attributes.items()}
    kind, names = attributes.get("kind", [None])[0], attributes.get("names")
    if vector.mode == "list":
        items = [to_python(item, special) for item in vector.entries]
        content = items if names is None else _by_name(names, items)
        return special[kind](content) if kind else content
    entries = _entries(vector, kind)
    if "shape" in attributes:
        return entries.reshape([int(length) for length in attributes["shape"]], order="F")
    if names is None and len(entries) > 1:
        return entries
    plain = list(map(_whole_if_it_can_be, entries.tolist()))
    if names is not None:
        return _by_name(names, plain)
    return plain[0] if plain else []
