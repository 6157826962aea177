"""Weights by simulation: the dimension of the face on which each projection lands."""

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Seed
from exactorth.cones.covariance import float_correlations
from exactorth.inputs.arguments import read_generator, read_resamples
from exactorth.progress import advance
from exactorth.weights.sequence import Weights

_BLOCK = 2000
_GUESSING_STEPS = 25
_MOST_EXCHANGES = 20
_WELL_CONDITIONED = 1e-8


def _active_rows(generators: Array, draw: Array) -> int:
    from scipy.optimize import nnls

    multipliers = nnls(generators, draw, maxiter=50 * generators.shape[1])[0]
    # Rounding can let in a dependent row with a multiplier that is all but zero.
    return int((multipliers > 1e-11 * multipliers.max()).sum())


def _likely_positive(gram: Array, values: Array, scale: float) -> Array:
    """A guess at where λ is positive, from the fixed point z = (ρ + G)⁻¹((ρ - G)|z| - q), of which λ is |z| + z."""
    solver = np.linalg.inv(gram + scale * np.eye(len(gram)))
    reflection = (2 * scale * solver - np.eye(len(gram))).astype(np.float32)
    z = shift = (-values @ solver).astype(np.float32)
    for _ in range(_GUESSING_STEPS):
        z = np.abs(z) @ reflection + shift
    return np.asarray(z > 0)


def _multipliers_on(gram: Array, values: Array, is_held: Array) -> Array:
    """The λ that makes Gλ + q zero on the rows that are held. Draws that hold as many are solved together."""
    multipliers, sizes = np.zeros(values.shape), is_held.sum(axis=1)
    for size in np.unique(sizes[sizes > 0]).tolist():
        draws = np.flatnonzero(sizes == size)[:, None]
        rows = np.nonzero(is_held[draws[:, 0]])[1].reshape(-1, size)
        blocks = gram.take(rows[:, :, None] * len(gram) + rows[:, None])
        multipliers[draws, rows] = np.linalg.solve(blocks, -values[draws, rows][..., None])[..., 0]
    return multipliers


def _exchanged(gram: Array, values: Array, is_held: Array) -> Array:
    """How many λ are positive where λ ≥ 0 and Gλ + q ≥ 0 are complementary; NaN where the exchanges do not settle."""
    counts, live = np.full(len(values), np.nan), np.arange(len(values))
    for _ in range(_MOST_EXCHANGES):
        multipliers = _multipliers_on(gram, values, is_held)
        is_wrong = np.where(is_held, multipliers, multipliers @ gram + values) < 0
        goes_on = is_wrong.any(axis=1)
        counts[live[~goes_on]] = is_held[~goes_on].sum(axis=1)
        live, values, is_held = live[goes_on], values[goes_on], (is_held ^ is_wrong)[goes_on]
        if not len(live):
            break
    return counts


def _active_counts(generators: Array, draws: Array) -> Array:
    """For each draw. Independent rows let all the draws be projected together; the others go one by one."""
    variances, counts = (generators**2).sum(axis=1), np.full(len(draws), np.nan)
    if len(generators) == generators.shape[1] and variances.min() > _WELL_CONDITIONED:
        gram, values = generators.T @ generators, -draws @ generators
        is_held = _likely_positive(gram, values, float(np.median(variances)))
        if is_held.mean() <= 0.5:
            counts = _exchanged(gram, values, is_held)
        else:
            # The polar cone has the other rows active, and so the smaller systems.
            inverse = np.linalg.inv(gram)
            counts = len(gram) - _exchanged(inverse, -values @ inverse, ~is_held)
    for draw in np.flatnonzero(np.isnan(counts)):
        counts[draw] = _active_rows(generators, draws[draw])
    return counts.astype(int)


def simulated_weights(cov: Array, rank: int, n_resamples: int, rng: Seed) -> Weights:
    draws, generator = read_resamples(n_resamples), read_generator(rng)
    limits.PROJECTION_WORK.check(draws * len(cov) * rank**2, "lower n_resamples")
    counts = np.zeros(rank + 1)
    if rank:
        values, vectors = np.linalg.eigh(float_correlations(cov))
        # The columns have the correlations as their Gram matrix.
        generators = np.ascontiguousarray((vectors[:, -rank:] * np.sqrt(np.abs(values[-rank:]))).T)
        for done in range(0, draws, _BLOCK):
            block = generator.standard_normal((min(_BLOCK, draws - done), rank))
            counts += np.bincount((rank - _active_counts(generators, block)).clip(0), minlength=rank + 1)
            advance("simulating weights", done + len(block), draws)
    else:
        counts[0] = draws
    shares = counts / draws
    # A face that was never hit is not thereby impossible, so its error is that of a single hit.
    errors = np.sqrt(np.maximum(shares * (1 - shares), 1 / draws) / draws)
    return Weights(
        tuple(shares.tolist()),
        tuple(range(rank + 1)),
        "monte-carlo",
        float(errors.max()),
        tuple(errors.tolist()),
        errors=tuple(errors.tolist()),
        n_resamples=draws,
    )
