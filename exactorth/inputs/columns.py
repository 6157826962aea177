"""Read a sample, in whatever container, as labelled columns of integers over a denominator."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import decimal_parts, in_double_precision, nonfinite
from exactorth.arithmetic.decimals import shortest_decimals
from exactorth.errors import InputError
from exactorth.inputs.arguments import read_number
from exactorth.inputs.categories import Category
from exactorth.inputs.containers import Cells, column_label, take_apart
from exactorth.inputs.labels import Labels, read_labels
from exactorth.inputs.pairing import RowIndex
from exactorth.spelling import worded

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


@dataclass(frozen=True)
class ExactTable:
    """Exact columns of one length, with the labels that they and their rows came with."""

    columns: list[Column]
    labels: Labels
    index: RowIndex | None = None

    @property
    def names(self) -> tuple[str, ...] | None:
        return self.labels.names

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].missing) if self.columns else 0

    def with_columns(self, order: Sequence[int] | None) -> "ExactTable":
        if order is None:
            return self
        labels = replace(self.labels, texts=tuple(self.labels.texts[j] for j in order))
        return ExactTable([self.columns[j] for j in order], labels, self.index)

    def with_rows(self, order: Sequence[int] | None) -> "ExactTable":
        if order is None:
            return self
        rows = np.asarray(order)
        columns = [Column(column.integers[rows], column.denominator, column.missing[rows]) for column in self.columns]
        return ExactTable(columns, self.labels)


def from_decimals(mantissas: Array, places: Array, missing: Array) -> Column:
    """The column of the values mantissas / 10**places."""
    most = int(places.max(initial=0))
    shifts, which = np.unique(most - places, return_inverse=True)
    limits.COLUMN_BITS.check(int(shifts.max(initial=0)) * 10 // 3 * len(places), _TOO_WIDE)
    powers = np.array([10 ** int(shift) for shift in shifts], object)
    return Column(mantissas.astype(object) * powers[which], 10**most, missing)


def _from_integers(integers: Array) -> Column:
    return Column(integers.astype(object), 1, np.zeros(len(integers), bool))


def _from_texts(cells: Array) -> Column | None:
    """None unless every cell is a plain decimal or None."""
    parts = [(0, 0) if cell is None else decimal_parts(cell) for cell in cells]
    if None in parts:
        return None
    mantissas, powers = np.array(parts, object).T
    missing = np.array([cell is None for cell in cells])
    return from_decimals(mantissas, -powers.astype(int), missing)


def is_missing(cell: object) -> bool:
    if cell is None or type(cell).__name__ in ("NAType", "MaskedConstant"):
        return True
    special = nonfinite(cell)
    return special is not None and math.isnan(special)


def _cell_value(cell: object, place: str) -> Fraction:
    """In data, though not as an argument, true is 1 and false is 0."""
    if isinstance(cell, bool | np.bool_):
        return Fraction(int(cell))
    return read_number(cell, place)


def _from_objects(cells: Array, label: str) -> Column:
    missing = np.array([is_missing(cell) for cell in cells], bool)
    values = [
        Fraction(0) if is_gap else _cell_value(cell, f"row {i}, {label}")
        for i, (cell, is_gap) in enumerate(zip(cells, missing, strict=True), 1)
    ]
    denominator = 1
    for part in {value.denominator for value in values}:
        denominator = math.lcm(denominator, part)
        limits.COLUMN_BITS.check(denominator.bit_length() * len(values), _TOO_WIDE)
    integers = [value.numerator * (denominator // value.denominator) for value in values]
    return Column(np.array(integers, object), denominator, missing)


def read_column(cells: Array, label: str) -> Column:
    """Columns of one plain type are read as a whole, and the rest cell by cell."""
    if cells.dtype.kind in "UT":
        cells = cells.astype(object)
    if cells.dtype == object:
        kinds = set(map(type, cells))
        if Category in kinds:
            column_type = next(cell.column_type for cell in cells if isinstance(cell, Category))
            holds = worded(f"holds {column_type} values, not numbers", r=f"is {column_type}, not numeric")
            raise InputError(f"{label} {holds}; leave it out or convert it")
        if kinds <= {int}:
            return _from_integers(cells)
        if kinds <= {float, np.float64, type(None)}:
            cells = cells.astype(float)
        elif kinds <= {str, type(None)}:
            return _from_texts(cells) or _from_objects(cells, label)
    if cells.dtype.kind == "b":
        return _from_integers(cells.astype(int))
    if cells.dtype.kind in "iu":
        return _from_integers(cells)
    cells = in_double_precision(cells)
    if cells.dtype == np.float64 and not np.isinf(cells).any():
        missing = np.isnan(cells)
        mantissas, places = shortest_decimals(np.where(missing, 0, cells))
        return from_decimals(mantissas, places, missing)
    return _from_objects(cells, label)


def exact_table(cells: Cells, name: str) -> ExactTable:
    if not cells.columns:
        raise InputError(f"{name} is empty: it has no columns")
    if not cells.n_rows:
        raise InputError(f"{name} is empty: it has no rows")
    limits.SAMPLE_CELLS.check(len(cells.columns) * cells.n_rows, "use fewer rows or columns")
    names = cells.labels.names
    columns = [read_column(column, f"{column_label(names, j)} of {name}") for j, column in enumerate(cells.columns)]
    return ExactTable(columns, cells.labels, cells.index)


def read_table(data: object, name: str) -> ExactTable:
    """Exact columns from an array, a list of rows, a frame, a series or a mapping of columns.

    A file's reader gives its own `Column`s, alone or by name, and those are taken as they are.
    """
    if isinstance(data, Column):
        data = {None: data}
    if not isinstance(data, Mapping) or set(map(type, data.values())) != {Column}:
        return exact_table(take_apart(data, name), name)
    table = ExactTable(list(data.values()), read_labels(data))
    if not table.n_rows:
        raise InputError(f"{name} is empty: it has no rows")
    limits.SAMPLE_CELLS.check(table.width * table.n_rows, "use fewer rows or columns")
    return table
