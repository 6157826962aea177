"""Constraints that are given as a matrix R, with right-hand sides r."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.cones.constraints import Relations
from exactorth.errors import InputError, warn
from exactorth.inputs.arguments import is_listing, read_number
from exactorth.inputs.containers import Cells, take_apart
from exactorth.inputs.covariance import plain_doubles
from exactorth.inputs.labelled import Matrix, fraction_matrix, read_matrix, read_vector
from exactorth.inputs.labels import read_labels


def _whole_if_it_can_be(value: Fraction) -> int | Fraction:
    """Integers are many times quicker than Fractions."""
    return value.numerator if value.denominator == 1 else value


def read_coefficients(constraints: object, name: str) -> Matrix:
    """As `read_matrix`, with room for more rows and columns than a covariance may have."""
    if isinstance(constraints, Mapping) and not any(map(is_listing, constraints.values())):
        return read_matrix(constraints, name)
    cells = take_apart(constraints, name)
    if cells.is_flat:
        cells = Cells(list(cells.columns[0][:, None]), cells.row_labels)
    limits.DEPENDENT_ROWS.check(cells.n_rows, f"give fewer {name}")
    doubles = plain_doubles(cells)
    if doubles is None or not np.isfinite(doubles).all():
        return fraction_matrix(cells, name)
    distinct, which = np.unique(doubles, return_inverse=True)
    exact = [_whole_if_it_can_be(read_number(value, name)) for value in distinct.tolist()]
    return Matrix(name, np.array(exact, object)[which], cells.labels, cells.row_labels)


def made_up_names(size: int) -> list[str]:
    return [f"x{i + 1}" for i in range(size)]


def matrix_relations(constraints: object, rhs: object, n_equalities: int, names: Sequence[str]) -> Relations:
    matrix = read_coefficients(constraints, "constraints")
    labels = read_labels(names)
    if matrix.labels.are_integers and list(names) == made_up_names(len(names)):
        # Parameters numbered 0, 1, ... are called x1, x2, ... only for the sake of constraints in text.
        labels = read_labels(range(len(names)))
    coefficients = matrix.aligned_columns(labels, len(names))
    if n_equalities > len(coefficients):
        raise InputError(f"n_equalities is {n_equalities}, but constraints has only {len(coefficients)} rows")
    if empty := [str(row) for row in np.flatnonzero(~coefficients.astype(bool).any(axis=1)) + 1]:
        warn(f"these rows of constraints are all zeros, and say nothing of any parameter: {', '.join(empty)}")
    bounds = read_vector(rhs, "rhs").aligned(matrix.row_labels, len(coefficients), "constraints")
    constants = np.array([-_whole_if_it_can_be(bound) for bound in bounds], object)
    rows = np.column_stack([coefficients, constants])
    return Relations(rows[:n_equalities], rows[n_equalities:])
