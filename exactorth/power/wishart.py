"""Correlated t statistics that each have their own estimated variance, which makes their law no multivariate t.

The normal probability is averaged over the diagonal of a Wishart matrix, on scrambled Sobol points. The scrambles are
fixed, so that every run gives the same value, and the value is smooth in the size of the trial.
"""

import math

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array

_SCRAMBLES = 16
_POINTS = 2**12
_SEED = 1


def _standard_deviations(root: Array, df: float, uniforms: Array) -> Array:
    """Estimates of unit standard deviations with the correlations root root', by Bartlett's decomposition."""
    size = len(root)
    squares, used = np.zeros((len(uniforms), size)), 0
    for j in range(min(size, math.ceil(df))):
        column = special.ndtri(uniforms[:, used : used + size - j])
        column[:, 0] = np.sqrt(special.chdtri(df - j, uniforms[:, used]))
        # An arm that is not rounded can leave a part of a degree of freedom for the last column.
        column[:, 1:] *= math.sqrt(min(df - j, 1))
        squares += (column @ root[:, j:].T) ** 2
        used += size - j
    return np.asarray(np.sqrt(squares / df))


def _log_chances_below(root: Array, bounds: Array, uniforms: Array) -> Array:
    """Each has P(root Z ≤ bounds) as the mean of its exponential: one variable at a time, given those before it."""
    total, normals = np.zeros(len(bounds)), np.zeros(bounds.shape)
    for j, row in enumerate(root):
        log_chance = special.log_ndtr((bounds[:, j] - normals @ row) / row[j])
        normals[:, j] = special.ndtri_exp(log_chance + np.log(uniforms[:, j]))
        total += log_chance
    return total


def t_tests_power(
    correlations: Array, shifts: Array, critical: float, df: float, needs_all: bool
) -> tuple[float, float]:
    """The chance that all, or else some, of the (Z_j + shift_j) / s_j exceed `critical`; and its standard error."""
    from scipy.stats import qmc

    size, root = len(shifts), np.linalg.cholesky(correlations)
    means = []
    for generator in np.random.default_rng(_SEED).spawn(_SCRAMBLES):
        sobol = qmc.Sobol(size + size * (size + 1) // 2, seed=generator)
        uniforms = sobol.random(_POINTS) + 0.5 ** (sobol.bits + 1)
        margins = shifts - critical * _standard_deviations(root, df, uniforms[:, size:])
        if needs_all:
            means.append(np.exp(_log_chances_below(root, margins, uniforms)).mean())
        else:
            means.append(-np.expm1(_log_chances_below(root, -margins, uniforms)).mean())
    return float(np.mean(means)), float(np.std(means, ddof=1) / math.sqrt(_SCRAMBLES))
