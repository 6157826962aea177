"""Read a covariance matrix exactly, and check that it is one."""

from dataclasses import replace

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.arithmetic.matrices import first_bad_pivot
from exactorth.arithmetic.printing import short_text
from exactorth.errors import InputError
from exactorth.readers.labelled import Matrix, read_square

_CLEARLY_POSITIVE = 1e-9


def correlations(cov: Array, bits: int) -> Array:
    """The correlations of an exact covariance, as gmpy2 floats, whose exponents do not overflow."""
    with gmpy2.context(precision=bits):
        rounded = elementwise(lambda value: gmpy2.div(*value.as_integer_ratio()), cov)
        scale = np.array([gmpy2.rec_sqrt(value) for value in rounded.diagonal()], object)
        return np.asarray(rounded * scale * scale[:, None])


def float_correlations(cov: Array) -> Array:
    return correlations(cov, 64).astype(float)


def dependent_row(cov: Array) -> int | None:
    """The first row at which a symmetric matrix stops being positive definite; None if it is."""
    if (cov.diagonal() <= 0).any():
        return int((cov.diagonal() <= 0).argmax())
    rounded = np.clip(float_correlations(cov), -2, 2)
    least = np.linalg.eigvalsh(rounded)[0]
    if least > _CLEARLY_POSITIVE:
        return None
    if least < -_CLEARLY_POSITIVE:
        return next(k for k in range(len(cov)) if np.linalg.eigvalsh(rounded[: k + 1, : k + 1])[0] < 1e-14)
    return first_bad_pivot(cov)


def read_symmetric(data: object, name: str = "cov") -> Matrix:
    """A symmetric matrix. An asymmetry small enough to be rounding, as a difference of correlations, is averaged."""
    matrix = read_square(data, name)
    cov = matrix.values
    unequal = np.argwhere(cov != cov.T)
    if not len(unequal):
        return matrix
    for i, j in unequal:
        if (cov[i, j] - cov[j, i]) ** 2 > matrix.rounding**2 * abs(cov[i, i] * cov[j, j]):
            raise InputError(
                f"{name} is not symmetric: row {i + 1}, column {j + 1} is {short_text(cov[i, j], 12)}, "
                f"but row {j + 1}, column {i + 1} is {short_text(cov[j, i], 12)}"
            )
    return replace(matrix, values=(cov + cov.T) / 2)


def check_positive_definite(cov: Array, name: str = "cov") -> None:
    row = dependent_row(cov)
    if row is None:
        return
    cause = "is a combination of the rows before it, or has impossible correlations with them"
    if cov[row, row] <= 0:
        cause = "has a variance that is not positive"
    raise InputError(f"{name} is not positive definite: row {row + 1} {cause}")


def read_covariance_matrix(data: object, name: str = "cov") -> Matrix:
    """A positive definite matrix, with the labels of its variables."""
    matrix = read_symmetric(data, name)
    check_positive_definite(matrix.values, name)
    return matrix


def read_covariance(data: object, name: str = "cov") -> tuple[Array, list[str] | None]:
    matrix = read_covariance_matrix(data, name)
    return matrix.values, list(matrix.names or ()) or None
