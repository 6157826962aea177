"""Into flint's exact matrices and out of them, a block at a time, since converting is what costs."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np

from exactorth.arithmetic.aliases import Array


def _exact(value: float | Fraction) -> flint.fmpq:
    if type(value) is Fraction:
        return flint.fmpq(*value.as_integer_ratio())
    if isinstance(value, float):
        return flint.fmpq(*Decimal(repr(value)).as_integer_ratio())
    return flint.fmpq(value.numerator, value.denominator)


def exact_matrix(values: Array) -> flint.fmpq_mat:
    """Of Fractions, integers or finite doubles. A double means the shortest decimal that prints it.

    A vector becomes one column.
    """
    height, width = values.shape if values.ndim == 2 else (len(values), 1)
    entries = values.ravel().tolist()
    if values.dtype == object:
        return flint.fmpq_mat(height, width, [entry if type(entry) is int else _exact(entry) for entry in entries])
    # A covariance holds each value twice, and constraints hold few.
    known = {entry: _exact(entry) for entry in set(entries)}
    return flint.fmpq_mat(height, width, [known[entry] for entry in entries])


def as_fraction(value: flint.fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def symmetric_fractions(matrix: flint.fmpq_mat) -> Array:
    """A symmetric matrix as an array of Fractions."""
    size = matrix.nrows()
    values = np.full((size, size), Fraction(0), object)
    for i in range(size):
        for j in range(i + 1):
            if entry := matrix[i, j]:
                values[i, j] = values[j, i] = as_fraction(entry)
    return values


def _nearest_double(value: flint.fmpq) -> float:
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def rounded(matrix: flint.fmpq_mat) -> Array:
    return np.array(list(map(_nearest_double, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def block(matrix: flint.fmpq_mat, rows: Sequence[int], columns: Sequence[int]) -> flint.fmpq_mat:
    return flint.fmpq_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def pivot_columns(matrix: flint.fmpq_mat) -> list[int]:
    """The columns that are not combinations of those before them."""
    reduced, rank = matrix.rref()
    pivots: list[int] = []
    for column in range(matrix.ncols()):
        if len(pivots) < rank and reduced[len(pivots), column]:
            pivots.append(column)
    return pivots


def inner_product(left: flint.fmpq_mat, right: flint.fmpq_mat) -> Fraction:
    """Of two columns."""
    return as_fraction((left.transpose() * right)[0, 0])


def covariance_of(rows: Array, cov: Array) -> Array:
    """R V R', as Fractions."""
    left = exact_matrix(rows)
    return symmetric_fractions(left * exact_matrix(cov) * left.transpose())
