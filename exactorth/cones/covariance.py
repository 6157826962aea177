"""The correlations of an exact covariance, and whether it is positive definite."""

from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.arithmetic.matrices import first_bad_pivot

_CLEARLY_POSITIVE = 1e-9
_LEAST_SAFE_VARIANCE = 1e-100


def correlations(cov: Array, bits: int) -> Array:
    """The correlations of an exact covariance, as gmpy2 floats, whose exponents do not overflow."""
    with gmpy2.context(precision=bits):
        rounded = elementwise(lambda value: gmpy2.div(*value.as_integer_ratio()), cov)
        scale = np.array([gmpy2.rec_sqrt(value) for value in rounded.diagonal()], object)
        return np.asarray(rounded * scale * scale[:, None])


def float_correlations(cov: Array) -> Array:
    if cov.dtype == object:
        try:
            doubles = cov.astype(float)
        except OverflowError:
            doubles = np.zeros(cov.shape)
        if doubles.diagonal().min(initial=1) < _LEAST_SAFE_VARIANCE:
            return correlations(cov, 64).astype(float)
        cov = doubles
    spreads = np.sqrt(cov.diagonal().astype(np.longdouble))
    return np.asarray(cov / spreads / spreads[:, None], float)


def clear_rank(cov: Array) -> int:
    """The rank is at least this: the number of eigenvalues of the correlations that are beyond doubt."""
    return int((np.linalg.eigvalsh(float_correlations(cov)) > _CLEARLY_POSITIVE).sum())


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
    return first_bad_pivot(as_fractions(cov))


def as_fractions(values: Array) -> Array:
    """A double means the shortest decimal that prints it. A large matrix often holds few distinct ones."""
    if values.dtype == object:
        return values
    distinct, which = np.unique(values, return_inverse=True)
    return np.array([Fraction(Decimal(repr(value))) for value in distinct.tolist()], object)[which]


def equicorrelated(rho: Fraction, count: int) -> Array:
    correlations = np.full((count, count), rho)
    np.fill_diagonal(correlations, Fraction(1))
    return correlations
