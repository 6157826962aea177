"""Vectors and matrices with their labels: how every argument with an entry for each variable is read."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import parse_number
from exactorth.errors import InputError
from exactorth.inputs.arguments import is_collection, read_number
from exactorth.inputs.columns import exact_table
from exactorth.inputs.containers import Cells, entries_of, is_mapping, rows_in_one_order, take_apart
from exactorth.inputs.labels import (
    NO_LABELS,
    Labels,
    LabelsLike,
    as_labels,
    order_by_label,
    refuse_partial_match,
    same_labels_order,
    shared_by,
    shared_labels,
)
from exactorth.inputs.pairing import RowIndex

Entry = TypeVar("Entry")

DOUBLE_ROUNDING = Fraction(1, 10**9)
_NARROW_ROUNDING_UNITS = 8
"""A matrix computed in single precision is off by a few units in the last place."""
_SMALLER = "use a smaller matrix"


@dataclass(frozen=True)
class Vector(Generic[Entry]):
    """The entries of the argument called `name`, in the order given."""

    name: str
    values: tuple[Entry, ...]
    labels: Labels = NO_LABELS

    @property
    def names(self) -> tuple[str, ...] | None:
        return self.labels.names

    def __len__(self) -> int:
        return len(self.values)

    def _serves_all(self, labels: Labels) -> bool:
        if len(self) != 1 or self.labels.are_keys:
            return False
        is_row_number = self.labels.are_integers and not shared_labels(self.labels, labels)
        return not self.names or is_row_number

    def aligned(self, labels: LabelsLike, count: int, noun: str = "columns") -> tuple[Entry, ...]:
        """One entry for each of `count` things that have these labels. A lone entry without a name serves all."""
        if self._serves_all(as_labels(labels)):
            return self.values * count
        order = order_by_label(self.labels, labels, self.name, f"the {noun}")
        if len(self) == 1 and count > 1:
            raise InputError(f"{self.name} names only {self.labels} of {count} {noun}; give one for each")
        if len(self) != count:
            raise InputError(f"{self.name} has {len(self)} entries for {count} {noun}; give one, or one for each")
        if order is None:
            return self.values
        return tuple(self.values[place] for place in order)

    def lend_labels(self, labels: Labels, count: int) -> Labels:
        """What the next argument must match: these labels, or this vector's where it went by position."""
        is_by_position = not labels.names and not self.labels.are_integers
        if is_by_position and self.names and len(self) == count and not same_labels_order(self.labels, labels):
            return replace(self.labels, are_keys=False)
        return labels


def read_entries(data: object, name: str, read: Callable[[object, str], Entry]) -> Vector[Entry]:
    """A vector whose entries are read by `read(entry, what a message calls it)`."""
    entries, labels = entries_of(data, name)
    if len(entries) == 1 and not labels.names:
        return Vector(name, (read(entries[0], name),), labels)
    places = map(repr, labels.names) if labels.names else map(str, range(1, len(entries) + 1))
    values = tuple(read(entry, f"entry {place} of {name}") for entry, place in zip(entries, places, strict=True))
    return Vector(name, values, labels)


def read_vector(data: object, name: str) -> Vector[Fraction]:
    """Exact numbers from one number, a list, an array, a mapping, a series, or a frame of one row or column."""
    return read_entries(data, name, read_number)


@dataclass(frozen=True)
class Matrix:
    """The argument called `name`, as an object array of Fractions."""

    name: str
    values: Array
    labels: Labels = NO_LABELS
    """Those of the columns."""
    row_labels: Labels = NO_LABELS
    rounding: Fraction = DOUBLE_ROUNDING
    """The relative error that computing it in its own floating-point type may have left."""

    @property
    def names(self) -> tuple[str, ...] | None:
        return self.labels.names

    def _column_order(self, labels: LabelsLike, count: int, noun: str) -> list[int]:
        order = order_by_label(self.labels, labels, self.name, f"the {noun}")
        width = self.values.shape[1]
        if width != count:
            raise InputError(f"{self.name} has {width} columns for {count} {noun}; give one for each")
        return order or list(range(count))

    def aligned_columns(self, labels: LabelsLike, count: int, noun: str = "parameters") -> Array:
        """The values, with a column for each of `count` things that have these labels."""
        return self.values[:, self._column_order(labels, count, noun)]

    def aligned_square(self, labels: LabelsLike, count: int, noun: str = "variables") -> Array:
        """The values of a square matrix, with a row and a column for each of them."""
        if len(self.values) != count:
            raise InputError(f"{self.name} has {len(self.values)} rows for {count} {noun}; give one for each")
        order = self._column_order(labels, count, noun)
        return np.asarray(self.values[np.ix_(order, order)])


def _rounding(cells: Cells) -> Fraction:
    units = [float(np.finfo(column.dtype).eps) for column in cells.columns if column.dtype.kind == "f"]
    return max(DOUBLE_ROUNDING, _NARROW_ROUNDING_UNITS * Fraction(max(units, default=0)))


def shape_of(data: object) -> tuple[object, ...]:
    shape = getattr(data, "shape", ())
    return shape if isinstance(shape, tuple) else ()


def _matrix_cells(data: object, name: str, most: limits.Limit = limits.MATRIX_SIZE) -> Cells:
    """The size is checked before the cells are taken out, where the container tells it."""
    most.check(max((side for side in shape_of(data) if isinstance(side, int)), default=0), _SMALLER)
    if isinstance(data, list | tuple):
        most.check(len(data), _SMALLER)
    cells = take_apart(data, name)
    most.check(max(cells.n_rows, len(cells.columns)), _SMALLER)
    return cells


def fraction_matrix(cells: Cells, name: str) -> Matrix:
    table = exact_table(cells, name)
    for j, column in enumerate(table.columns, 1):
        if column.missing.any():
            raise InputError(f"{name} is not finite: row {column.missing.argmax() + 1}, column {j} is missing or NaN")
    values = np.array([column.fractions() for column in table.columns], object).T
    return Matrix(name, values, cells.labels, cells.row_labels, _rounding(cells))


def has_rows(data: object) -> bool:
    if isinstance(data, list | tuple) or is_mapping(data):
        return any(map(is_collection, data.values() if is_mapping(data) else data))
    return len(shape_of(data)) > 1


def read_matrix(data: object, name: str, most: limits.Limit = limits.MATRIX_SIZE) -> Matrix:
    """A matrix whose columns are variables. A vector is one row, and its labels are those of the columns."""
    if is_mapping(data) and not has_rows(data):
        entries, labels = entries_of(data, name)
        return replace(fraction_matrix(_matrix_cells([entries], name), name), labels=labels)
    cells = _matrix_cells(data, name, most)
    if cells.is_flat:
        cells = Cells(list(cells.columns[0][:, None]), cells.row_labels)
    return fraction_matrix(cells, name)


def read_rows(data: object, name: str) -> tuple[list[tuple[Fraction, ...]], Labels]:
    """One vector, or several as rows, and the labels of their columns. Rows without labels may differ in length."""
    if isinstance(data, list | tuple) and has_rows(data):
        rows, labels = rows_in_one_order(data, name)
        return [read_vector(row, name).values for row in rows], labels
    if has_rows(data) or hasattr(data, "collect"):
        cells = take_apart(data, name)
        return [read_vector(row, name).values for row in zip(*cells.columns, strict=True)], cells.labels
    vector = read_vector(data, name)
    return [vector.values], vector.labels


def _with_label_column(cells: Cells) -> Cells:
    """A frame without an index, as polars and read_csv give, holds the row labels in a first column of words."""
    if len(cells.columns) != cells.n_rows + 1 or not cells.labels.names:
        return cells
    first, *rest = cells.columns
    if not all(isinstance(cell, str) and parse_number(cell) is None for cell in first):
        return cells
    return Cells(rest, Labels(cells.labels.texts[1:]), RowIndex(first))


def read_square(data: object, name: str, most: limits.Limit = limits.MATRIX_SIZE) -> Matrix:
    """A square matrix, with its rows in the order of its columns. One number is a matrix of one cell."""
    if isinstance(data, numbers.Number):
        data = [[data]]
    cells = _with_label_column(_matrix_cells(data, name, most))
    if cells.is_flat:
        cells = Cells(cells.columns, index=cells.index)
    matrix = fraction_matrix(cells, name)
    n_rows, n_columns = matrix.values.shape
    if n_rows != n_columns:
        raise InputError(f"{name} is not square: it has {n_rows} rows and {n_columns} columns")
    order = same_labels_order(matrix.row_labels, matrix.labels)
    if order is not None:
        return replace(matrix, values=matrix.values[order], row_labels=matrix.labels)
    if not matrix.row_labels.is_numbering and not matrix.labels.is_numbering:
        refuse_partial_match(matrix.row_labels, matrix.labels, f"{name}, in its rows,", "its columns")
    labels = shared_by(matrix.labels, matrix.row_labels)
    return replace(matrix, labels=labels, row_labels=labels)
