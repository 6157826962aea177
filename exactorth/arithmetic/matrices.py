"""Linear algebra on object arrays of Fractions, exactly, and on stacks of small float matrices."""

import flint
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import as_fraction, exact_matrix, pivot_columns


def from_flint(matrix: flint.fmpq_mat) -> Array:
    return np.array(list(map(as_fraction, matrix.entries())), object).reshape(matrix.nrows(), matrix.ncols())


def exact_product(*factors: Array) -> Array:
    product = exact_matrix(factors[0])
    for factor in factors[1:]:
        product *= exact_matrix(factor)
    return from_flint(product) if factors[-1].ndim == 2 else from_flint(product)[:, 0]


def exact_inverse(matrix: Array) -> Array:
    return from_flint(exact_matrix(matrix).inv())


def exact_solve(matrix: Array, right: Array) -> Array:
    return from_flint(exact_matrix(matrix).solve(exact_matrix(right))).reshape(right.shape)


def independent_rows(matrix: Array) -> list[int]:
    """The rows that are not combinations of those before them."""
    return pivot_columns(exact_matrix(matrix.T))


def first_bad_pivot(matrix: Array) -> int | None:
    """The first row at which a symmetric matrix stops being positive definite; None if it is."""
    whole = exact_matrix(matrix).numer_denom()[0].tolist()
    rest, previous = np.array(whole, object), 1
    for row in range(len(matrix)):
        if (pivot := rest[0, 0]) <= 0:
            return row
        # Bareiss's elimination divides exactly, and its pivots are the leading minors.
        rest, previous = (pivot * rest[1:, 1:] - np.outer(rest[1:, 0], rest[0, 1:])) // previous, pivot
    return None


def eliminate(matrices: Array, right: Array) -> tuple[Array, Array]:
    """Solutions and pivots of positive definite float systems, shaped (p, p, count) and (p, count).

    With the stack on the last axis each step is one long vector operation, which for small p is several
    times faster than LAPACK on each matrix.
    """
    size = len(right)
    upper, solution = matrices.copy(), right.copy()
    for i in range(size - 1):
        ratios = upper[i, i + 1 :] / upper[i, i]
        for j in range(i + 1, size):
            upper[j, j:] -= ratios[j - i - 1] * upper[i, j:]
        solution[i + 1 :] -= ratios * solution[i]
    for i in reversed(range(size)):
        solution[i] /= upper[i, i]
        solution[:i] -= upper[:i, i] * solution[i]
    return solution, diagonals(upper)


def diagonals(matrices: Array) -> Array:
    index = np.arange(len(matrices))
    return np.asarray(matrices[index, index])


def solve_stack(matrices: Array, right: Array) -> Array:
    """Solve a stack of systems: exactly if it holds Fractions."""
    if matrices.dtype != object:
        return eliminate(matrices, right)[0]
    return np.stack([exact_solve(matrices[..., i], right[:, i]) for i in range(right.shape[1])], axis=1)
