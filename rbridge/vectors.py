"""R's vectors as plain records, copied in and out of R through rpy2's binding of the C interface.

Making one of rpy2's own objects takes tens of microseconds, and a test's result has about a hundred parts.
"""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

import numpy as np
import rpy2.rinterface as r
from rpy2.rinterface_lib._rinterface_capi import _TYPEOF
from rpy2.rinterface_lib.openrlib import ffi, rlib, rlock

from exactorth.arithmetic.aliases import Array

Mode: TypeAlias = Literal["logical", "integer", "double", "character", "list"]
Pointer: TypeAlias = Any
"""A SEXP, which cffi does not type."""

_TYPE_CODES: Mapping[Mode, int] = {"logical": 10, "integer": 13, "double": 14, "character": 16, "list": 19}
_MODES = {code: mode for mode, code in _TYPE_CODES.items()}
_NA_INTEGER = -(2**31)
_KEPT_ATTRIBUTES = ("kind", "names", "shape")

NA_DOUBLE = float(np.array(0x7FF80000000007A2).view(float))
"""The one NaN that R prints as NA."""


@dataclass(slots=True)
class Vector:
    """None stands for NA among the entries, and for NULL in a list. Doubles are an array or a list of floats."""

    mode: Mode
    entries: Sequence[Any] | Array
    attributes: dict[str, "Vector"] = field(default_factory=dict)


@functools.cache
def _symbol(name: str) -> Pointer:
    return rlib.Rf_install(name.encode())


def _read_text(text: Pointer) -> str | None:
    if text == rlib.R_NaString:
        return None
    encoding = "latin-1" if rlib.Rf_getCharCE(text) == rlib.CE_LATIN1 else "utf-8"
    return str(ffi.string(rlib.R_CHAR(text)).decode(encoding, "replace"))


def _read_entries(pointer: Pointer) -> Vector:
    mode = _MODES.get(_TYPEOF(pointer))
    places = range(rlib.Rf_xlength(pointer))
    if mode == "double":
        # Not rpy2's memoryview(): in 3.6 it drops a reference to None, and in time Python 3.11 aborts.
        memory = ffi.buffer(rlib.REAL(pointer), 8 * len(places))
        return Vector("double", np.frombuffer(memory, float).copy())
    if mode == "character":
        return Vector("character", [_read_text(rlib.STRING_ELT(pointer, i)) for i in places])
    if mode == "logical":
        flags = ffi.unpack(rlib.LOGICAL(pointer), len(places))
        return Vector("logical", [None if flag == _NA_INTEGER else bool(flag) for flag in flags])
    if mode == "integer":
        wholes = np.array(ffi.unpack(rlib.INTEGER(pointer), len(places)), float)
        return Vector("double", np.where(wholes == _NA_INTEGER, np.nan, wholes))
    if mode == "list":
        return Vector("list", [_read(rlib.VECTOR_ELT(pointer, i)) for i in places])
    raise TypeError("R sent a value that is neither a vector nor a list")


def _read(pointer: Pointer) -> Vector | None:
    if pointer == rlib.R_NilValue:
        return None
    vector = _read_entries(pointer)
    for name in _KEPT_ATTRIBUTES:
        attribute = rlib.Rf_getAttrib(pointer, _symbol(name))
        if attribute != rlib.R_NilValue:
            vector.attributes[name] = _read_entries(attribute)
    return vector


def from_sexp(value: r.Sexp) -> Vector | None:
    with rlock:
        return _read(ffi.cast("SEXP", value.rid))


def _text(text: str | None) -> Pointer:
    return rlib.R_NaString if text is None else rlib.Rf_mkCharCE(text.encode(errors="replace"), rlib.CE_UTF8)


def _fill(pointer: Pointer, vector: Vector) -> None:
    entries = vector.entries
    if vector.mode == "list":
        for i, entry in enumerate(entries):
            if entry is not None:
                rlib.SET_VECTOR_ELT(pointer, i, _build(entry))
    elif vector.mode == "character":
        for i, entry in enumerate(entries):
            rlib.SET_STRING_ELT(pointer, i, _text(entry))
    elif vector.mode == "double" and isinstance(entries, list):
        rlib.REAL(pointer)[0 : len(entries)] = entries
    elif vector.mode == "double":
        doubles = np.ascontiguousarray(entries, float)
        ffi.memmove(rlib.REAL(pointer), doubles, doubles.nbytes)
    else:
        cells = rlib.LOGICAL(pointer) if vector.mode == "logical" else rlib.INTEGER(pointer)
        cells[0 : len(entries)] = [_NA_INTEGER if entry is None else entry for entry in entries]


def _build(vector: Vector) -> Pointer:
    """The caller must store the result in a protected object before R next allocates."""
    pointer = rlib.Rf_protect(rlib.Rf_allocVector(_TYPE_CODES[vector.mode], len(vector.entries)))
    try:
        _fill(pointer, vector)
        for name, attribute in vector.attributes.items():
            symbol = _symbol(name)
            rlib.Rf_setAttrib(pointer, symbol, _build(attribute))
    finally:
        rlib.Rf_unprotect(1)
    return pointer


@functools.cache
def _holder() -> r.ListSexpVector:
    return r.ListSexpVector([r.NULL])


def to_sexp(vector: Vector) -> r.Sexp:
    """rpy2 wraps only what it takes out of one of its own objects, so the value passes through a list."""
    with rlock:
        holder = ffi.cast("SEXP", _holder().rid)
        rlib.SET_VECTOR_ELT(holder, 0, _build(vector))
        built: r.Sexp = _holder()[0]
        rlib.SET_VECTOR_ELT(holder, 0, rlib.R_NilValue)
    return built
