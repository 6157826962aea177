"""Read a covariance matrix exactly, and check that it is one."""

import numbers
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import nearest_float
from exactorth.arithmetic.printing import short_text
from exactorth.cones.covariance import dependent_row
from exactorth.errors import InputError
from exactorth.inputs.containers import Cells, take_apart
from exactorth.inputs.labelled import Matrix, read_square

_UNIT = 2.0**-52

_LARGEST_WHOLE_DOUBLE = 2**53

_MOST_ASYMMETRY = 1e-4

_MOST_PRINTED_PLACES = 9


def _is_double(cell: object) -> bool:
    return isinstance(cell, float) or (type(cell) is int and abs(cell) < _LARGEST_WHOLE_DOUBLE)


def _holds_doubles(column: Array) -> bool:
    if column.dtype == np.float64:
        return True
    return column.dtype.kind in "iO" and all(map(_is_double, column.tolist()))


def plain_doubles(cells: Cells) -> Array | None:
    """The cells as a matrix of doubles, if that loses nothing; otherwise None."""
    if not cells.n_rows or not all(map(_holds_doubles, cells.columns)):
        return None
    return np.array(cells.columns, float).T


def as_doubles(values: Array) -> Array:
    if values.dtype != object:
        return values
    return np.array([nearest_float(value) for value in values.flat]).reshape(values.shape)


def scaled_to_unit_variances(cov: Array) -> Array:
    """In doubles. A row without a finite variance, or with none, counts as independent of the others."""
    doubles = as_doubles(cov)
    with np.errstate(all="ignore"):
        spread = np.sqrt(np.abs(doubles.diagonal()))
        scaled = doubles / spread / spread[:, None]
    return np.where(np.isfinite(scaled), scaled, np.eye(len(cov)))


def eigenvalues_exceed(cov: Array, least: float) -> bool:
    """Those of the correlations, in doubles."""
    try:
        np.linalg.cholesky(scaled_to_unit_variances(cov) - least * np.eye(len(cov)))
    except np.linalg.LinAlgError:
        return False
    return True


def _rounding_of_an_inverse(cov: Array) -> float:
    """Inverting loses digits in step with the condition number, and more in one triangle than in the other."""
    scaled = scaled_to_unit_variances(cov)
    sizes = np.abs(np.linalg.eigvalsh(scaled + scaled.T))
    condition = sizes.max() / max(sizes.min(), _UNIT)
    return float(min(100 * _UNIT * condition, _MOST_ASYMMETRY))


def _first_asymmetry(cov: Array, rounding: Fraction) -> tuple[int, int] | None:
    """Asymmetry is measured as a difference of correlations."""
    if cov.dtype == object:
        variances = np.abs(cov.diagonal())
        is_beyond = (cov - cov.T) ** 2 > rounding**2 * np.outer(variances, variances)
    else:
        spread = np.sqrt(np.abs(cov.diagonal()))
        is_beyond = np.abs(cov - cov.T) > float(rounding) * np.outer(spread, spread)
    return next(((int(i), int(j)) for i, j in np.argwhere(is_beyond)), None)


def _symmetric(matrix: Matrix) -> Matrix:
    """An asymmetry that is small enough to be rounding is averaged."""
    cov = matrix.values
    if (cov == cov.T).all():
        return matrix
    place = _first_asymmetry(cov, matrix.rounding)
    if place is not None:
        place = _first_asymmetry(cov, max(matrix.rounding, Fraction(_rounding_of_an_inverse(cov))))
    if place is not None:
        i, j = place
        raise InputError(
            f"{matrix.name} is not symmetric: row {i + 1}, column {j + 1} is {short_text(cov[i, j], 12)}, "
            f"but row {j + 1}, column {i + 1} is {short_text(cov[j, i], 12)}"
        )
    return replace(matrix, values=cov / 2 + cov.T / 2)


def read_symmetric(data: object, name: str = "cov") -> Matrix:
    """A symmetric matrix of Fractions."""
    return _symmetric(read_square(data, name))


def read_symmetric_lazily(data: object, name: str = "cov", most: limits.Limit = limits.MATRIX_SIZE) -> Matrix:
    """The same, but doubles stay doubles, NaN among them, so that only those in use need be made exact."""
    if not isinstance(data, numbers.Number):
        cells = take_apart(data, name)
        labels, row_labels = cells.labels, cells.row_labels
        is_in_one_order = not row_labels.texts or row_labels.texts == labels.texts
        doubles = plain_doubles(cells) if is_in_one_order and cells.n_rows == len(cells.columns) else None
        if doubles is not None and not np.isinf(doubles).any():
            return _symmetric(Matrix(name, doubles, labels, labels))
    return _symmetric(read_square(data, name, most))


def _has_places(values: Array, count: int) -> bool:
    with np.errstate(all="ignore"):
        return bool((values.round(count) == values).all())


def rounding_as_the_cause(cov: Array) -> str:
    """The end of a message, if rounding to the places given could have made a sound matrix into this one."""
    doubles = as_doubles(cov)
    places = next((count for count in range(_MOST_PRINTED_PLACES) if _has_places(doubles, count)), 0)
    if not places or not np.isfinite(doubles).all():
        return ""
    # Errors of half a unit in each entry move an eigenvalue by at most their sum over a row.
    if np.linalg.eigvalsh(doubles)[0] < -len(cov) * 10.0**-places / 2:
        return ""
    return f"; rounding its entries to {places} decimal place{'s' * (places > 1)} may be the cause, so give more digits"


def check_positive_definite(cov: Array, name: str = "cov") -> None:
    row = dependent_row(cov)
    if row is None:
        return
    cause = "is a combination of the rows before it, or has impossible correlations with them"
    if cov[row, row] <= 0:
        cause = "has a variance that is not positive"
    else:
        cause += rounding_as_the_cause(cov)
    raise InputError(f"{name} is not positive definite: row {row + 1} {cause}")


def read_covariance_matrix(data: object, name: str = "cov") -> Matrix:
    """A positive definite matrix, with the labels of its variables."""
    matrix = read_symmetric(data, name)
    check_positive_definite(matrix.values, name)
    return matrix


def read_covariance(data: object, name: str = "cov") -> tuple[Array, list[str] | None]:
    matrix = read_covariance_matrix(data, name)
    return matrix.values, list(matrix.names or ()) or None
