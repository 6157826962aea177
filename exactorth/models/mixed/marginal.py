"""The covariance Σ of a normal mixed model's rows, its likelihood and its information, with no matrix of rows by rows.

With the rows scaled by their weights, and in units of the residual variance, Σ = I + U U'. The columns of U are
parted in two. The *local* ones, U_1, meet only in small sets, as the effects of one subject do. The *shared* ones,
U_2, are few, or are nested above them. Woodbury's identity, used twice, gives

    Σ_1⁻¹ = I - U_1 R_1 R_1' U_1'                       where R_1 R_1' = (I + U_1' U_1)⁻¹
    Σ⁻¹ = Σ_1⁻¹ - Σ_1⁻¹ U_2 R_2 R_2' U_2' Σ_1⁻¹         where R_2 R_2' = (I + U_2' Σ_1⁻¹ U_2)⁻¹

So Z_a' Σ⁻¹ Z_b is a sparse matrix less one of low rank, even where factors are crossed.
"""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from exactorth.arithmetic.aliases import Array
from exactorth.fits.mixed.effects import Block
from exactorth.fits.mixed.likelihood import Likelihood
from exactorth.models.mixed.products import Matrix, inner, inverse_root, largest_linked_set, product

_FEW_COLUMNS = 200
"""A block with no more columns than this is cheapest as a term of low rank."""
_LARGEST_LOCAL_SET = 32


def _loadings(block: Block) -> sparse.csr_array:
    """The block's columns of U: its designs times a square root of its covariance."""
    variances, directions = np.linalg.eigh(block.covariance)
    root = directions * np.sqrt(np.maximum(variances, 0))
    parts = [sum(share * effect for share, effect in zip(column, block.effects, strict=True)) for column in root.T]
    return sparse.hstack(parts, format="csr")


@dataclass(frozen=True)
class _Projected:
    """A design Z, with the two factors that Z' Σ⁻¹ Z = Z'Z - local' local - shared' shared needs."""

    design: Matrix
    local: Matrix
    shared: Matrix


class Marginal:
    """Σ at a fit's estimates."""

    def __init__(self, fit: Likelihood) -> None:
        self.rows = len(fit.response)
        self._row_scale = sparse.diags_array(np.sqrt(fit.weights), format="csr")
        local, self._shared = self._parted([self._row_scale @ _loadings(block) for block in fit.blocks])

        local_root, of_local = inverse_root(product(local.T, local))
        self._whitened_local = product(local, local_root)
        self._overlap = product(self._whitened_local.T, self._shared)
        beyond_local = product(self._shared.T, self._shared) - product(self._overlap.T, self._overlap)
        self._shared_root, of_shared = inverse_root(beyond_local)
        self.log_determinant = of_local + of_shared - np.log(fit.weights).sum()

    def _parted(self, loadings: list[sparse.csr_array]) -> tuple[sparse.csr_array, sparse.csr_array]:
        local = shared = sparse.csr_array((self.rows, 0))
        for columns in sorted(loadings, key=lambda columns: -columns.shape[1]):
            joined = sparse.hstack([local, columns], format="csr")
            if columns.shape[1] > _FEW_COLUMNS and largest_linked_set(joined) <= _LARGEST_LOCAL_SET:
                local = joined
            else:
                shared = sparse.hstack([shared, columns], format="csr")
        return local, shared

    def project(self, design: Matrix) -> _Projected:
        scaled = self._row_scale @ design
        local = product(self._whitened_local.T, scaled)
        beyond_local = product(self._shared.T, scaled) - product(self._overlap.T, local)
        return _Projected(scaled, local, product(self._shared_root.T, beyond_local))

    def gram(self, columns: Array) -> Array:
        """X' Σ⁻¹ X for a few dense columns."""
        x = self.project(columns)
        return np.asarray(x.design.T @ x.design - x.local.T @ x.local - x.shared.T @ x.shared)


def normal_loglik(fit: Likelihood, is_restricted: bool, sigma: float | None = None) -> float:
    """At the fit's relative covariances, with the best coefficients and, unless it is given, the best sigma."""
    marginal, basis = Marginal(fit), fit.span.basis
    rows, rank = basis.shape
    # Taking out the ordinary fit changes no residual, and keeps a large mean from cancelling digits.
    response = fit.response - fit.offset
    response = response - basis @ (basis.T @ response)
    gram = marginal.gram(np.column_stack([basis, response]))
    design_gram, pull = gram[:rank, :rank], gram[:rank, rank]
    residual_squares = gram[rank, rank] - pull @ np.linalg.solve(design_gram, pull)
    count, log_determinant = rows, marginal.log_determinant
    if is_restricted:
        count -= rank
        log_determinant += np.linalg.slogdet(design_gram)[1] + 2 * fit.span.log_volume
    variance = residual_squares / count if sigma is None else sigma**2
    return float(-(log_determinant + count * np.log(2 * np.pi * variance) + residual_squares / variance) / 2)


class _Traces:
    """Traces of products of the K_ab = Z_a' Σ⁻¹ Z_b = A_ab - B_a' B_b, where A is sparse and B has few rows."""

    def __init__(self, marginal: Marginal, effects: Sequence[sparse.csr_array]) -> None:
        self._effects = [marginal.project(effect) for effect in effects]
        self._sparse_part = functools.cache(self._compute_sparse_part)
        self._shared_gram = functools.cache(self._compute_shared_gram)
        self._cross = functools.cache(self._compute_cross)

    def _compute_sparse_part(self, a: int, b: int) -> Matrix:
        if a > b:
            return self._sparse_part(b, a).T
        first, second = self._effects[a], self._effects[b]
        return product(first.design.T, second.design) - product(first.local.T, second.local)

    def _compute_shared_gram(self, a: int, b: int) -> Matrix:
        return product(self._effects[a].shared, self._effects[b].shared.T)

    def _compute_cross(self, a: int, b: int, c: int, d: int) -> float:
        """The inner product of A_ab and B_c' B_d."""
        return inner(product(self._effects[c].shared, self._sparse_part(a, b)), self._effects[d].shared)

    def single(self, a: int, b: int) -> float:
        """tr K_ab."""
        return float(self._sparse_part(a, b).trace()) - inner(self._effects[a].shared, self._effects[b].shared)

    def double(self, a: int, b: int, c: int, d: int) -> float:
        """tr K_ab' K_cd."""
        sparse_term = inner(self._sparse_part(a, b), self._sparse_part(c, d))
        low_rank_term = inner(self._shared_gram(a, c), self._shared_gram(b, d))
        return sparse_term - self._cross(a, b, c, d) - self._cross(c, d, a, b) + low_rank_term


def information(blocks: Sequence[Block], at: Likelihood) -> Array:
    """The information on the blocks' parameters, tr(Σ⁻¹ Σ_j Σ⁻¹ Σ_k) / 2, where Σ is that of the fit `at`.

    The parameters are multiples of the residual variance, which is unknown too. The derivative in its logarithm
    is Σ itself, so allowing for it takes only the tr(Σ⁻¹ Σ_j).
    """
    marginal = Marginal(at)
    effects: list[sparse.csr_array] = []
    # Σ_j is the sum of Z_a Z_b' over one pair of effects for a variance, and over two for a covariance.
    derivatives: list[set[tuple[int, int]]] = []
    for block in blocks:
        start = len(effects)
        derivatives += [{(start + a, start + b), (start + b, start + a)} for a, b in block.pairs]
        effects += block.effects
    traces = _Traces(marginal, effects)

    with_scale = np.array([sum(traces.single(a, b) for a, b in pairs) for pairs in derivatives])
    joint = np.zeros((len(derivatives), len(derivatives)))
    for j, k in itertools.combinations_with_replacement(range(len(derivatives)), 2):
        terms = itertools.product(derivatives[j], derivatives[k])
        joint[j, k] = joint[k, j] = sum(traces.double(a, d, b, c) for (a, b), (c, d) in terms)
    return np.asarray((joint - np.outer(with_scale, with_scale) / marginal.rows) / 2)
