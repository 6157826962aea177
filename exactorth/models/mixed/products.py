"""Algebra on matrices that are sparse for nested factors and dense for crossed ones, each held as suits it."""

from typing import TypeAlias

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from exactorth import limits
from exactorth.arithmetic.aliases import Array

Matrix: TypeAlias = "Array | sparse.csr_array"

_DENSE_FROM = 0.1
"""The share of filled entries from which dense products are faster."""
_ADVICE = "test one variance at a time"


def product(left: Matrix, right: Matrix) -> Matrix:
    """The product, dense if it is well filled."""
    entries = left.shape[0] * right.shape[1]
    if not (sparse.issparse(left) and sparse.issparse(right)):
        limits.MIXED_ENTRIES.check(entries, _ADVICE)
        return left @ right
    by_column, by_row = sparse.csc_array(left), sparse.csr_array(right)
    multiplications = np.diff(by_column.indptr).astype(float) @ np.diff(by_row.indptr)
    limits.MIXED_ENTRIES.check(min(entries, multiplications), _ADVICE)
    result = sparse.csr_array(left) @ by_row
    if result.nnz > _DENSE_FROM * entries:
        return result.toarray()
    return result


def inner(left: Matrix, right: Matrix) -> float:
    """The sum of the products of matching entries."""
    if sparse.issparse(left) or sparse.issparse(right):
        return float((left * right).sum())
    return float(np.einsum("ij,ij->", left, right))


def largest_linked_set(design: sparse.csr_array) -> int:
    """The most columns that are linked to each other through the rows that they share."""
    rows = design.shape[0]
    graph = sparse.block_array([[None, design], [design.T, None]])
    labels = connected_components(graph, directed=False)[1]
    return int(np.bincount(labels[rows:]).max())


def inverse_root(gram: Matrix) -> tuple[Matrix, float]:
    """R with R R' = (I + gram)⁻¹, and log det(I + gram).

    Each set of linked columns is factored by itself, and all the sets of one size at once.
    """
    size = gram.shape[0]
    if not size:
        return sparse.csr_array((0, 0)), 0.0
    gram = sparse.csr_array(gram)
    count, labels = connected_components(gram, directed=False)
    set_sizes = np.bincount(labels)
    limits.MIXED_ENTRIES.check(np.sum(set_sizes.astype(float) ** 2), _ADVICE)
    if count == 1:
        upper = linalg.cholesky(np.eye(size) + gram.toarray())
        return linalg.lapack.dtrtri(upper)[0], 2 * float(np.log(upper.diagonal()).sum())

    by_set = np.argsort(labels, kind="stable")
    root, log_determinant = sparse.csr_array((size, size)), 0.0
    for width in np.unique(set_sizes):
        members = by_set[set_sizes[labels[by_set]] == width].reshape(-1, width)
        rows = np.repeat(members, width, axis=1).ravel()
        columns = np.tile(members, width).ravel()
        stack = np.eye(width) + gram[rows, columns].reshape(-1, width, width)
        upper = np.linalg.cholesky(stack).transpose(0, 2, 1)
        root += sparse.csr_array((np.linalg.inv(upper).ravel(), (rows, columns)), (size, size))
        log_determinant += 2 * float(np.log(upper.diagonal(axis1=1, axis2=2)).sum())
    return root, log_determinant
