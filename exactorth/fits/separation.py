"""Whether a coefficient of a fit runs to infinity. Fits from R and from statsmodels are judged here alike."""

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.fits.families import ends_of

_CERTAIN = 1e-4
"""A row is fitted with certainty if its mean is this near a response at the end of its range."""
_ROUNDING = 1e-9
_HUGE_LOG_RATIO = 10
_COLLAPSED_RATIO = 0.05


def null_space(columns: Array, tolerance: float) -> Array:
    """Orthonormal rows, each a combination of the columns that is zero."""
    _, sizes, axes = np.linalg.svd(np.linalg.qr(columns, "r"))
    return np.asarray(axes[np.count_nonzero(sizes > tolerance) :])


def unit_columns(design: Array) -> Array:
    lengths = np.linalg.norm(design, axis=0)
    return np.asarray(design / np.where(lengths > 0, lengths, 1))


def is_separated(design: Array, response: Array, mean: Array, is_bounded: bool) -> bool:
    """Whether some direction carries rows that are fitted with certainty toward their responses, and moves no other.

    The likelihood then rises for ever. `is_bounded` says that the means end at 1 as well as at 0.
    """
    from scipy.optimize import nnls

    ends = ends_of(response, is_bounded)
    is_certain = (ends != 0) & (np.abs(response - mean) < _CERTAIN)
    if not is_certain.any():
        return False
    design = unit_columns(design)
    moves = (design * ends[:, None])[is_certain] @ null_space(design[~is_certain], _ROUNDING).T
    lengths = np.linalg.norm(moves, axis=1)
    moves = moves[lengths > _ROUNDING] / lengths[lengths > _ROUNDING, None]
    if not len(moves):
        return False
    # By Stiemke's lemma there is no such direction just if some positive combination of the moves is zero.
    return bool(nnls(moves.T, -moves.sum(axis=0), maxiter=30 * len(moves))[1] > _ROUNDING**0.5)


def has_collapsed(design: Array, estimate: Array, variances: Array) -> bool:
    """For a model without means, such as Cox's: on the way to infinity, a huge effect's standard error outgrows it."""
    is_huge = np.abs(estimate) * np.ptp(design, axis=0) > _HUGE_LOG_RATIO
    return bool((is_huge & (estimate**2 < _COLLAPSED_RATIO**2 * variances)).any())
