"""Read a covariance matrix exactly, and check that it is one."""

import numbers
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import first_bad_pivot
from exactorth.arithmetic.printing import short_text
from exactorth.arithmetic.reading import is_listing
from exactorth.errors import InputError
from exactorth.readers.columns import read_columns
from exactorth.readers.labels import order_by_name

_ROUNDING = Fraction(1, 10**9)
"""The largest asymmetry, as a difference of correlations, that is taken for rounding and averaged away."""
_CLEARLY_POSITIVE = 1e-9


def read_matrix(data: Any, name: str) -> tuple[Array, list[str] | None]:
    """An object array of Fractions, and the column names if there are any."""
    shape = getattr(data, "shape", [len(data)] if is_listing(data) else [])
    limits.MATRIX_SIZE.check(max(shape, default=0), "use a smaller matrix")
    columns, names = read_columns(data, name)
    limits.MATRIX_SIZE.check(len(columns), "use a smaller matrix")
    for j, column in enumerate(columns):
        if column.missing.any():
            row = column.missing.argmax() + 1
            raise InputError(f"{name} is not finite: row {row}, column {j + 1} is missing or NaN")
    return np.array([column.fractions() for column in columns], object).T, names


def correlations(cov: Array, bits: int) -> Array:
    """The correlations of an exact covariance, as gmpy2 floats, whose exponents do not overflow."""
    with gmpy2.context(precision=bits):
        rounded = np.frompyfunc(gmpy2.mpfr, 1, 1)(cov)
        scale = np.array([gmpy2.rec_sqrt(value) for value in rounded.diagonal()], object)
        return np.asarray(rounded * scale * scale[:, None])


def float_correlations(cov: Array) -> Array:
    return correlations(cov, 64).astype(float)


def _symmetric(cov: Array, name: str) -> Array:
    unequal = np.argwhere(cov != cov.T)
    for i, j in unequal:
        if (cov[i, j] - cov[j, i]) ** 2 > _ROUNDING**2 * abs(cov[i, i] * cov[j, j]):
            raise InputError(
                f"{name} is not symmetric: row {i + 1}, column {j + 1} is {short_text(cov[i, j], 12)}, "
                f"but row {j + 1}, column {i + 1} is {short_text(cov[j, i], 12)}"
            )
    return np.asarray((cov + cov.T) / 2) if len(unequal) else cov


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


def read_covariance(data: Any, name: str = "cov") -> tuple[Array, list[str] | None]:
    cov, names = read_matrix([[data]] if isinstance(data, numbers.Number) else data, name)
    if cov.shape[0] != cov.shape[1]:
        raise InputError(f"{name} is not square: it has {cov.shape[0]} rows and {cov.shape[1]} columns")
    cov = _symmetric(cov, name)
    row = dependent_row(cov)
    if row is not None:
        cause = (
            "has a variance that is not positive"
            if cov[row, row] <= 0
            else ("is a combination of the rows before it, or has impossible correlations with them")
        )
        raise InputError(f"{name} is not positive definite: row {row + 1} {cause}")
    return cov, names


def aligned(cov: Array, own: list[str] | None, names: list[str] | tuple[str, ...] | None, size: int) -> Array:
    """A covariance in the order of the variables that it belongs to."""
    if len(cov) != size:
        raise InputError(f"cov has {len(cov)} rows, but there are {size} variables; give one row for each")
    order = order_by_name(own, names, "cov")
    return cov if order is None else np.asarray(cov[np.ix_(order, order)])
