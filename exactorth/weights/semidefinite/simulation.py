"""Simulated weights of a product of semidefinite cones, in any metric.

A curved cone has no faces to count. But let the projection's derivative at a draw have the eigenvalues λ_i, which
lie in [0, 1]. By Steiner's formula the chance of k degrees of freedom, given the draw, is the coefficient of t^k in
Π (1 - λ_i + λ_i t). For a polyhedron each λ_i is 0 or 1, and that is the count of faces.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.errors import PrecisionError
from exactorth.progress import advance
from exactorth.weights.sequence import Weights

_BALANCINGS = 30
_NEWTON_STEPS = 200
_HALVINGS = 40
_SETTLED = 1e-7
_BLOCK_CELLS = 1 << 20


def _unit_matrices(sizes: Sequence[int]) -> Array:
    """An orthonormal basis of the block-diagonal symmetric matrices: each block's lower triangle, row by row."""
    blocks = itertools.pairwise([0, *itertools.accumulate(sizes)])
    pairs = [(a, b) for start, end in blocks for a in range(start, end) for b in range(start, a + 1)]
    units = np.zeros((len(pairs), sum(sizes), sum(sizes)))
    for unit, (a, b) in zip(units, pairs, strict=True):
        unit[a, b] = unit[b, a] = 1 if a == b else np.sqrt(0.5)
    return units


def _balanced(cov: Array, units: Array) -> Array:
    """The covariance of T Δ T, for a T that brings E Δ² near the identity. That leaves the cone as it is."""
    for _ in range(_BALANCINGS):
        sizes, axes = np.linalg.eigh(np.einsum("pij,pjk->ik", units, np.tensordot(cov, units, 1)))
        shrink = axes * sizes**-0.25 @ axes.T
        change = np.einsum("pij,qij->pq", units, shrink @ units @ shrink)
        cov = change @ cov @ change.T
    return cov


class _Projector:
    """The nearest point θ of the cone to each x, in a metric W whose eigenvalues are below 1.

    With Π the projection in the plain metric, which drops negative eigenvalues, θ = Π(θ - W(θ - x)). Newton's
    method solves that. Each step is cut until it lowers a convex function whose least point is θ.
    """

    def __init__(self, units: Array, metric: Array) -> None:
        self._units, self._metric = units, metric
        self._identity = np.eye(len(units))

    def _as_matrices(self, points: Array) -> Array:
        return np.tensordot(points, self._units, 1)

    def _plain_derivative(self, points: Array) -> Array:
        """Π' at each point. Since Π is homogeneous, Π(y) = Π'(y) y."""
        values, axes = np.linalg.eigh(self._as_matrices(points))
        kept, sizes = values.clip(0), np.abs(values)
        shares = (kept[:, :, None] + kept[:, None]) / (sizes[:, :, None] + sizes[:, None])
        turned = axes.transpose(0, 2, 1)[:, None] @ self._units @ axes[:, None]
        turned = turned.reshape(len(points), len(self._units), -1)
        return np.asarray(turned * shares.reshape(len(points), 1, -1) @ turned.transpose(0, 2, 1))

    def _merit(self, theta: Array, x: Array) -> Array:
        slope = (theta - x) @ self._metric
        outside = np.linalg.eigvalsh(self._as_matrices(theta - slope)).clip(None, 0)
        return np.asarray((slope * (theta - x - slope)).sum(axis=1) + (outside**2).sum(axis=1))

    def _descended(self, theta: Array, step: Array, x: Array) -> Array:
        before, moved = self._merit(theta, x), theta + step
        rising = np.arange(len(x))
        for _ in range(_HALVINGS):
            rising = rising[self._merit(moved[rising], x[rising]) > before[rising] * (1 + _SETTLED**2)]
            if not len(rising):
                break
            moved[rising] = (theta[rising] + moved[rising]) / 2
        return moved

    def slopes(self, x: Array) -> Array:
        """The eigenvalues of dθ/dx at each x."""
        root = np.linalg.cholesky(self._metric)
        slopes, waiting, theta = np.zeros(x.shape), np.arange(len(x)), x
        for _ in range(_NEWTON_STEPS):
            point = theta - (theta - x) @ self._metric
            plain = self._plain_derivative(point)
            inverse = np.linalg.inv(self._identity - plain @ (self._identity - self._metric))
            step = (inverse @ (plain @ point[..., None] - theta[..., None]))[..., 0]
            is_done = np.linalg.norm(step @ root, axis=1) < _SETTLED
            slopes[waiting[is_done]] = np.linalg.eigvalsh(root.T @ inverse[is_done] @ plain[is_done] @ root)
            waiting, theta, step, x = (part[~is_done] for part in (waiting, theta, step, x))
            if not len(waiting):
                return np.asarray(slopes.clip(0, 1))
            theta = self._descended(theta, step, x)
        raise PrecisionError("the projections on the semidefinite cone did not settle")


def _chances(slopes: Array) -> Array:
    """For each draw, the coefficients of Π (1 - λ_i + λ_i t)."""
    chances = np.zeros((len(slopes), slopes.shape[1] + 1))
    chances[:, 0] = 1
    for slope in slopes.T[..., None]:
        chances = chances * (1 - slope) + np.roll(chances, 1, axis=1) * slope
    return chances


def simulated_semidefinite_weights(sizes: Sequence[int], cov: Array, draws: int, rng: np.random.Generator) -> Weights:
    """For blocks of these sizes. `cov` is that of their entries: each block's lower triangle, row by row."""
    units = _unit_matrices(sizes)
    cells = units.size
    limits.PROJECTION_WORK.check(1000 * draws * cells * len(units), "lower n_resamples")
    lengths = 1 / units.max(axis=(1, 2))
    variances, axes = np.linalg.eigh(_balanced(cov * np.outer(lengths, lengths), units))
    variances /= 0.9 * variances[0]
    projector = _Projector(units, axes / variances @ axes.T)

    sums, squares = np.zeros((2, len(units) + 1))
    block = max(1, _BLOCK_CELLS // cells)
    for done in range(0, draws, block):
        advance("simulating weights", done, draws)
        x = rng.standard_normal((min(block, draws - done), len(units))) * np.sqrt(variances) @ axes.T
        chances = _chances(projector.slopes(x))
        sums += chances.sum(axis=0)
        squares += (chances**2).sum(axis=0)
    advance("simulating weights", draws, draws)

    shares = sums / draws
    # What no draw has shown is not thereby impossible, so an error is at least that of a single draw.
    errors = tuple(np.sqrt(np.maximum(squares / draws - shares**2, 1 / draws) / draws).tolist())
    df = tuple(range(len(shares)))
    return Weights(tuple(shares.tolist()), df, "monte-carlo", max(errors), errors, errors=errors, n_resamples=draws)
