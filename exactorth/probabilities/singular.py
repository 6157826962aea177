"""Check that a covariance is positive semidefinite, and make what is dependent up to rounding exactly so."""

from fractions import Fraction

import gmpy2
import numpy as np
from scipy import linalg

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.conversions import binary_fraction
from exactorth.arithmetic.matrices import exact_product, first_bad_pivot, independent_rows
from exactorth.cones.covariance import as_fractions, clear_rank, float_correlations
from exactorth.cones.lattice import in_a_basis
from exactorth.cones.structure import independent_blocks
from exactorth.errors import InputError
from exactorth.inputs.covariance import as_doubles, rounding_as_the_cause
from exactorth.inputs.labelled import DOUBLE_ROUNDING, Matrix

_CLEARLY_POSITIVE = 1e-9
_ZERO_IF_POSITIVE = 1e-15
_ZERO_IF_NEGATIVE = 1e-13
"""Times the size. Once an eigenvalue is negative the matrix has no other meaning, so there is more room."""
_SIMPLEST_DENOMINATOR = 10_000
_SNAP = 5e-14
_MOST_FOR_EXACT_ALGEBRA = 150
_ROUNDED_SHARE = 1e-12
_ROUNDED_UNITS = 100
_MOST_VARIANCE = 1e290


def _refusal(cov: Array, cause: str) -> InputError:
    return InputError(f"cov is not positive semidefinite: {cause}{rounding_as_the_cause(cov)}")


def _is_semidefinite(exact: Array) -> bool:
    basis = independent_rows(exact)
    return first_bad_pivot(exact[np.ix_(basis, basis)]) is None


def _may_be_rounded(cov: Array) -> bool:
    """Every entry is what a double prints as, and not all are whole numbers."""
    doubles = as_doubles(cov)
    if not np.isfinite(doubles).all() or (doubles == doubles.round()).all():
        return False
    return cov.dtype != object or bool((as_fractions(doubles) == cov).all())


def _simplest(value: float, tolerance: float) -> Fraction:
    simple = Fraction(value).limit_denominator(_SIMPLEST_DENOMINATOR)
    return simple if abs(simple - value) <= tolerance else Fraction(value)


def _rounded_basis(cov: Array, correlations: Array, rank: int) -> tuple[Array, Array]:
    """The best-conditioned few, and all as combinations of them. Simple fractions restore exact dependence."""
    _, pivots, _, _ = linalg.lapack.dpstrf(correlations, tol=0)
    basis = np.sort(pivots[:rank] - 1)
    inner = correlations[np.ix_(basis, basis)]
    spreads = np.sqrt(as_doubles(cov.diagonal()))
    units = spreads[:, None] / spreads[basis]
    combinations = np.linalg.solve(inner, correlations[basis]).T * units
    combinations[basis] = np.eye(rank)
    return basis, np.frompyfunc(_simplest, 2, 1)(combinations, _SNAP * units)


def _block(cov: Array, own_rounding: float, digits_as_given: bool) -> Array:
    correlations = np.clip(float_correlations(cov), -2, 2)
    eigenvalues = np.linalg.eigvalsh(correlations)
    if eigenvalues[0] > max(_CLEARLY_POSITIVE, own_rounding):
        return cov
    zero = len(cov) * max(own_rounding, _ZERO_IF_POSITIVE)
    if eigenvalues[0] < -zero:
        zero = max(zero, len(cov) * _ZERO_IF_NEGATIVE)
    if eigenvalues[0] < -zero:
        raise _refusal(cov, f"its correlations are impossible together, with an eigenvalue of {eigenvalues[0]:.2g}")
    rank = int((eigenvalues > zero).sum())
    if rank == len(cov) or (2**rank > limits.QUADRATURE_FACES.most and len(cov) > _MOST_FOR_EXACT_ALGEBRA):
        return cov  # The second can only be simulated, which is done in doubles.

    exact, may_be_rounded = as_fractions(cov), _may_be_rounded(cov)
    if (digits_as_given or not may_be_rounded or len(independent_rows(exact)) == rank) and _is_semidefinite(exact):
        return exact
    if digits_as_given:
        raise InputError(
            "cov is singular only up to rounding, and has no probabilities to more than ten digits nor any to prove; "
            "give its entries exactly, or give the covariance that it came from with contrasts"
        )
    basis, combinations = _rounded_basis(cov, correlations, rank)
    return exact_product(combinations, exact[np.ix_(basis, basis)], combinations.T)


def _own_rounding(matrix: Matrix) -> float:
    """That of floats narrower than doubles."""
    return float(matrix.rounding) / 8 if matrix.rounding > DOUBLE_ROUNDING else 0.0


def semidefinite(matrix: Matrix, digits_as_given: bool = False) -> Array:
    """The matrix, or a singular one within rounding of it. Many digits, and proofs, belong to the matrix as given."""
    cov, variances = matrix.values, matrix.values.diagonal()
    for row in np.flatnonzero(variances <= 0):
        if cov[row].any():
            raise _refusal(cov, f"row {row + 1} has a variance that is negative, or zero beside a covariance")
    for group in independent_blocks(cov != 0):
        if len(group) > 1:
            given = cov[np.ix_(group, group)]
            if (block := _block(given, _own_rounding(matrix), digits_as_given)) is not given:
                cov = as_fractions(cov).copy()
                cov[np.ix_(group, group)] = block
    return cov


def _moves_by_rounding(given: Array, moved: Array, own_rounding: float) -> bool:
    """Each row is in its own units, and no entry moves by much of the largest."""
    share = Fraction(max(_ROUNDED_SHARE, _ROUNDED_UNITS * own_rounding))
    return bool((abs(moved - given).max(axis=1) <= share * abs(given).max(axis=1)).all())


def dependent_contrasts(given: Matrix, rows: Array, product: Array, cov: Array) -> Array:
    """Rows such as (1, -1/3, -1/3, -1/3) lose their dependence as floats. `product` is their covariance."""
    if not _may_be_rounded(rows) or not all(1 / _MOST_VARIANCE < x < _MOST_VARIANCE for x in product.diagonal()):
        return rows
    correlations = float_correlations(product)
    rank = int((np.linalg.eigvalsh(correlations) > len(rows) * _ZERO_IF_NEGATIVE).sum())
    if rank == len(rows) or rank > _MOST_FOR_EXACT_ALGEBRA or rank == len(independent_rows(rows)):
        return rows
    basis, combinations = _rounded_basis(product, correlations, rank)
    moved, spreads = exact_product(combinations, rows[basis]), _spreads(cov)
    return moved if _moves_by_rounding(rows * spreads, moved * spreads, _own_rounding(given)) else rows


def _spreads(cov: Array) -> Array:
    """The standard deviations to a few digits, as fractions."""
    roots = map(gmpy2.sqrt, as_fractions(cov.diagonal()))
    return np.array([binary_fraction(root) for root in roots])


def in_the_column_space(cov: Array, delta: Array, digits_as_given: bool) -> Array:
    """delta, or a combination of the columns of cov that is within rounding of it."""
    if (cov.diagonal() > 0).all() and clear_rank(cov) == len(cov):
        return delta
    basis, combinations = in_a_basis(as_fractions(cov))
    moved = exact_product(combinations, delta[basis]) if basis else 0 * delta
    if (moved == delta).all():
        return delta
    spreads = _spreads(cov)
    units = np.where(spreads > 0, spreads, 1)
    if digits_as_given or not _moves_by_rounding((delta / units)[None], (moved / units)[None], 0):
        raise InputError(
            "cov is singular, and delta is no combination of its columns, as a noncentral t's must be; "
            "give the covariance and the delta that they came from, with contrasts"
        )
    return moved
