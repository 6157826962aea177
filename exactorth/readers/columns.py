"""Read rectangular data, in whatever container, as columns of integers over a denominator."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.decimals import shortest_decimals
from exactorth.arithmetic.reading import as_list, decimal_parts, is_listing, nonfinite, read_number, shown
from exactorth.errors import InputError

_TOO_WIDE = "round the entries, or bring their sizes closer together"


@dataclass(frozen=True)
class Column:
    """The exact values integers / denominator. The integers are Python's, and 0 where missing."""

    integers: Array
    denominator: int
    missing: Array

    def over(self, denominator: int) -> Array:
        """The numerators over a multiple of this column's denominator."""
        factor = denominator // self.denominator
        limits.COLUMN_BITS.check(factor.bit_length() * len(self.integers), _TOO_WIDE)
        return self.integers if factor == 1 else self.integers * factor

    def fractions(self) -> list[Fraction]:
        return [Fraction(value, self.denominator) for value in self.integers]


def column_label(names: Sequence[str] | None, index: int) -> str:
    return f"column {names[index]!r}" if names else f"column {index + 1}"


def _frame_column(series: Any, label: str) -> Array:
    kind = str(series.dtype).lower()
    if kind.startswith(("categor", "enum", "date", "time", "duration", "period")):
        raise InputError(f"{label} holds {series.dtype} values, not numbers; leave it out or convert it")
    # Converting a nullable integer column to floats would round its large entries.
    has_gaps = series.null_count() if hasattr(series, "null_count") else series.hasnans
    if has_gaps and "int" in kind:
        return np.array(series.to_list(), dtype=object)
    return np.asarray(series.to_numpy())


def _nested_columns(data: Any, name: str) -> list[Array]:
    rows = list(data)
    if not rows or not is_listing(rows[0]):
        return [np.fromiter(rows, object, len(rows))]
    width = len(rows[0])
    for i, row in enumerate(rows, 1):
        if not (type(row) in (list, tuple) or is_listing(row)) or len(row) != width:
            raise InputError(
                f"{name} is ragged: row {i} has {len(as_list(row))} entries and row 1 has {width}; "
                "write a missing entry as None or NaN"
            )
    return [np.fromiter(column, object, len(rows)) for column in zip(*rows, strict=True)]


def _split(data: Any, name: str) -> tuple[list[Array], list[str] | None]:
    """The raw columns, and their names if they have any."""
    if isinstance(data, np.ndarray):
        if data.dtype.names:
            return _split({key: data[key] for key in data.dtype.names}, name)
        if data.ndim not in (1, 2):
            raise InputError(f"{name} has {data.ndim} dimensions; give rows and columns")
        limits.SAMPLE_CELLS.check(data.size, "use fewer rows or columns")
        plain = np.asarray(data)
        if np.ma.is_masked(data):
            plain = np.where(np.ma.getmaskarray(data), np.array(None), plain.astype(str).astype(object))
        return [plain] if plain.ndim == 1 else list(plain.T), None
    if isinstance(data, Mapping):
        names = [str(key) for key in data]
        parts = [_split(column, f"column {key!r} of {name}")[0] for key, column in data.items()]
        if any(len(part) != 1 or len(part[0]) != len(parts[0][0]) for part in parts):
            raise InputError(f"{name} is ragged: its columns must be flat and of one length")
        return [part[0] for part in parts], names
    if hasattr(data, "columns"):
        labels = list(data.columns)
        series = [data.iloc[:, j] if hasattr(data, "iloc") else data[key] for j, key in enumerate(labels)]
    elif hasattr(data, "to_numpy"):
        labels, series = [data.name or 0], [data]
    elif hasattr(data, "tolist") and hasattr(data, "shape"):
        return _split(data.tolist(), name)
    elif is_listing(data):
        limits.SAMPLE_CELLS.check(len(data), "use fewer rows")
        return _nested_columns(data, name), None
    else:
        raise InputError(f"{name} is {shown(data)}; give an array, a list of rows or a data frame")
    found = None if labels == list(range(len(labels))) else [str(label) for label in labels]
    return [_frame_column(part, f"{column_label(found, j)} of {name}") for j, part in enumerate(series)], found


def _from_decimals(mantissas: Array, places: Array, missing: Array) -> Column:
    most = int(places.max(initial=0))
    shifts, which = np.unique(most - places, return_inverse=True)
    limits.COLUMN_BITS.check(int(shifts.max(initial=0)) * 10 // 3 * len(places), _TOO_WIDE)
    powers = np.array([10 ** int(shift) for shift in shifts], object)
    return Column(mantissas.astype(object) * powers[which], 10**most, missing)


def _is_missing(cell: Any) -> bool:
    if cell is None or type(cell).__name__ in ("NAType", "MaskedConstant"):
        return True
    special = nonfinite(cell)
    return special is not None and math.isnan(special)


def _from_objects(cells: Array, label: str) -> Column:
    if set(map(type, cells)) <= {str, type(None)}:
        parts = [(0, 0) if cell is None else decimal_parts(cell) for cell in cells]
        if None not in parts:
            mantissas, powers = np.array(parts, object).T
            return _from_decimals(mantissas, -powers.astype(int), np.array([c is None for c in cells]))
    missing = np.array([_is_missing(cell) for cell in cells], bool)
    values = [
        Fraction(0) if gap else read_number(cell, f"row {i}, {label}")
        for i, (cell, gap) in enumerate(zip(cells, missing, strict=True), 1)
    ]
    denominator = 1
    for part in {value.denominator for value in values}:
        denominator = math.lcm(denominator, part)
        limits.COLUMN_BITS.check(denominator.bit_length() * len(values), _TOO_WIDE)
    integers = [value.numerator * (denominator // value.denominator) for value in values]
    return Column(np.array(integers, object), denominator, missing)


def _read_column(cells: Array, label: str) -> Column:
    if cells.dtype == object:
        kinds = set(map(type, cells))
        if kinds <= {int}:
            return Column(cells, 1, np.zeros(len(cells), bool))
        if kinds <= {float, np.float64, type(None)}:
            cells = cells.astype(float)
    if cells.dtype.kind in "iu":
        return Column(cells.astype(object), 1, np.zeros(len(cells), bool))
    if cells.dtype.kind == "f" and cells.dtype.itemsize < 8:
        cells = cells.astype(str).astype(float)
    if cells.dtype == np.float64 and not np.isinf(cells).any():
        missing = np.isnan(cells)
        return _from_decimals(*shortest_decimals(np.where(missing, 0, cells)), missing)
    return _from_objects(cells.astype(object) if cells.dtype.kind == "U" else cells, label)


def read_columns(data: Any, name: str) -> tuple[list[Column], list[str] | None]:
    """Exact columns and their names, from an array, nested lists, a frame or a mapping of columns."""
    raw, names = _split(data, name)
    if not raw or not len(raw[0]):
        raise InputError(f"{name} is empty: it has no {'rows' if raw else 'columns'}")
    limits.SAMPLE_CELLS.check(len(raw) * len(raw[0]), "use fewer rows or columns")
    return [_read_column(cells, f"{column_label(names, j)} of {name}") for j, cells in enumerate(raw)], names
