"""Weights by simulation: the dimension of the face on which each projection lands."""

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array, Seed
from exactorth.cones.covariance import float_correlations
from exactorth.inputs.arguments import read_generator, read_resamples
from exactorth.progress import advance
from exactorth.weights.sequence import Weights


def _active_rows(generators: Array, draw: Array) -> int:
    from scipy.optimize import nnls

    multipliers = nnls(generators, draw, maxiter=50 * generators.shape[1])[0]
    # Rounding can let in a dependent row with a multiplier that is all but zero.
    return int((multipliers > 1e-11 * multipliers.max()).sum())


def simulated_weights(cov: Array, rank: int, n_resamples: int, rng: Seed) -> Weights:
    draws, generator = read_resamples(n_resamples), read_generator(rng)
    limits.PROJECTION_WORK.check(draws * len(cov) * rank**2, "lower n_resamples")
    counts = np.zeros(rank + 1)
    if rank:
        values, vectors = np.linalg.eigh(float_correlations(cov))
        # The columns have the correlations as their Gram matrix.
        generators = np.ascontiguousarray((vectors[:, -rank:] * np.sqrt(np.abs(values[-rank:]))).T)
        for done in range(1, draws + 1):
            counts[max(0, rank - _active_rows(generators, generator.standard_normal(rank)))] += 1
            if done % 100 == 0 or done == draws:
                advance("simulating weights", done, draws)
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
