"""Read `rho`: one correlation for every pair, or a matrix of them."""

from fractions import Fraction
from numbers import Number

import numpy as np

from exactorth.arithmetic.printing import short_text
from exactorth.errors import InputError
from exactorth.inputs.arguments import as_list, is_collection, read_number
from exactorth.inputs.covariance import check_positive_definite, read_symmetric
from exactorth.inputs.labelled import Matrix, shape_of


def _is_flat_list(rho: object) -> bool:
    """Such as the correlations above the diagonal, whose order could only be guessed."""
    if len(shape_of(rho)) > 1:
        return False
    entries = as_list(rho)
    return len(entries) > 1 and all(isinstance(entry, Number) for entry in entries)


def check_common_correlation(rho: Fraction, count: int, noun: str) -> None:
    if not (abs(rho) < 1 and rho * (count - 1) > -1):
        least = short_text(Fraction(-1, max(count - 1, 1)))
        raise InputError(f"rho is {short_text(rho, 15)}; equal correlations of {count} {noun} need {least} < rho < 1")


def _read_correlation_matrix(rho: object) -> Matrix:
    """A diagonal that misses 1 only by rounding is taken as 1."""
    matrix = read_symmetric(rho, "rho")
    values = matrix.values
    for i, entry in enumerate(values.diagonal(), 1):
        if abs(entry - 1) > matrix.rounding:
            raise InputError(
                f"rho is not a correlation matrix: row {i}, column {i} is {short_text(entry, 12)}, and not 1"
            )
    np.fill_diagonal(values, Fraction(1))
    if (np.abs(values) > 1).any():
        i, j = np.argwhere(np.abs(values) > 1)[0]
        raise InputError(
            f"rho is not a correlation matrix: row {i + 1}, column {j + 1} is {short_text(values[i, j], 12)}, "
            "outside -1 to 1"
        )
    check_positive_definite(values, "the correlation matrix rho")
    return matrix


def read_rho(rho: object) -> Matrix | Fraction:
    """Whether one number is a possible correlation depends on how many variables share it."""
    if _is_flat_list(rho):
        raise InputError("rho is a list of numbers; give one number for every pair, or the whole matrix")
    if is_collection(rho) or shape_of(rho):
        return _read_correlation_matrix(rho)
    return read_number(rho, "rho")
