"""Random effects as independent blocks, each with a covariance that may be any semidefinite matrix.

A block of k effects with designs Z_1 to Z_k and covariance G adds Σ_ab G_ab Z_a Z_b' to the covariance of the rows.
Every pattern of covariance that the fitting packages offer is a sum of such blocks.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from exactorth.arithmetic.aliases import Array
from exactorth.errors import InputError

_COLLINEAR = 1e-10


@dataclass(frozen=True)
class Block:
    """Correlated effects. They are held in an orthonormal basis, so that their units and origins do not matter."""

    group: str
    names: tuple[str, ...]
    effects: tuple[sparse.csr_array, ...]
    """For each effect, a matrix of rows by levels, whose squared entries average 1 a row."""
    covariance: Array
    """The estimate of G, as a multiple of the residual variance."""
    to_named: Array
    """M such that M G M' is the covariance of the effects in `names`, each scaled to a mean square of 1."""

    @property
    def size(self) -> int:
        return len(self.effects)

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The entries of G that are parameters: its lower triangle, row by row."""
        return [(a, b) for a in range(self.size) for b in range(a + 1)]

    def matrix(self, parameters: Array) -> Array:
        """G from the values of its parameters."""
        matrix = np.zeros((self.size, self.size))
        for (a, b), value in zip(self.pairs, parameters, strict=True):
            matrix[a, b] = matrix[b, a] = value
        return matrix

    def parameter_name(self, a: int, b: int) -> str:
        if a == b:
            return f"var({self.names[a]} | {self.group})"
        return f"cov({self.names[b]}, {self.names[a]} | {self.group})"


@dataclass(frozen=True)
class Term:
    """Random effects as a formula gives them: a copy of the design's columns for each level of a factor."""

    group: str
    levels: Array
    """Each row's level, counted from 0."""
    names: Sequence[str]
    design: Array
    covariance: Array
    """As a multiple of the residual variance."""

    def by_level(self, columns: Array) -> sparse.csr_array:
        """A matrix with a copy of the columns for each level, which is zero outside the level's rows."""
        rows, width = columns.shape
        places = self.levels[:, None] * width + np.arange(width)
        shape = (rows, (int(self.levels.max()) + 1) * width)
        return sparse.csr_array((columns.ravel(), places.ravel(), np.arange(rows + 1) * width), shape)


def single_variance(group: str, name: str, design: sparse.csr_array, variance: float) -> Block:
    """Independent effects with one variance, one for each column of the design."""
    mean_square = float(np.sum(design.data**2)) / design.shape[0]
    if mean_square == 0:
        raise InputError(f"the random effect {name} | {group} is zero in every row; drop it from the model")
    effect = design / np.sqrt(mean_square)
    return Block(group, (name,), (effect,), np.array([[variance * mean_square]]), np.ones((1, 1)))


def general_blocks(term: Term) -> list[Block]:
    """Any variances and covariances."""
    root_rows = np.sqrt(len(term.design))
    basis, triangle = np.linalg.qr(term.design)
    lengths = np.linalg.norm(triangle, axis=0)
    if (np.abs(triangle.diagonal()) <= _COLLINEAR * lengths).any():
        raise InputError(
            f"the random effects {', '.join(term.names)} | {term.group} are collinear or zero; drop one from the model"
        )
    effects = tuple(term.by_level(root_rows * column[:, None]) for column in basis.T)
    covariance = triangle @ term.covariance @ triangle.T / len(term.design)
    return [Block(term.group, tuple(term.names), effects, covariance, np.linalg.inv(triangle / lengths))]


def diagonal_blocks(term: Term) -> list[Block]:
    """Independent effects, each with its own variance."""
    return [
        single_variance(term.group, name, term.by_level(term.design[:, [a]]), term.covariance[a, a])
        for a, name in enumerate(term.names)
    ]


def identity_blocks(term: Term) -> list[Block]:
    """Independent effects with a common variance."""
    return [single_variance(term.group, ", ".join(term.names), term.by_level(term.design), term.covariance[0, 0])]


def compound_blocks(term: Term) -> list[Block]:
    """A common variance and a common covariance.

    Such a matrix is semidefinite when its two eigenvalues are not negative. So these are the parameters: one for
    the mean of the effects, and one for their contrasts.
    """
    size = len(term.names)
    if size == 1:
        return identity_blocks(term)
    variance, covariance = term.covariance[0, :2]
    listed = ", ".join(term.names)
    mean = term.design.mean(axis=1, keepdims=True)
    mean_eigenvalue = variance + (size - 1) * covariance
    return [
        single_variance(term.group, f"mean of {listed}", term.by_level(np.sqrt(size) * mean), mean_eigenvalue),
        single_variance(term.group, f"contrasts of {listed}", term.by_level(term.design - mean), variance - covariance),
    ]


_BLOCKS_BY_PATTERN = {
    "general": general_blocks,
    "diagonal": diagonal_blocks,
    "identity": identity_blocks,
    "compound": compound_blocks,
}


def blocks_from_r(
    group: str, levels: Array, design: Mapping[str, Array], covariance: Array, pattern: str
) -> list[Block]:
    """R counts the levels from 1."""
    columns, square = np.column_stack(list(design.values())), np.reshape(covariance, (len(design), -1))
    return _BLOCKS_BY_PATTERN[pattern](Term(group, levels.astype(int) - 1, list(design), columns, square))
