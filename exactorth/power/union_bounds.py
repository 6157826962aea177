"""Bounds on the tail of the largest of several t statistics, from their pairs alone, for a stack of samples."""

import numpy as np
from scipy import special

from exactorth.arithmetic.aliases import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_SLACK = 1e-4
"""The share by which the bounds are widened. It covers the quadrature's error, which is largest for t near 1."""


def _first_only(correlations: Array, t: Array, df: int) -> Array:
    """P(T_i > t ≥ T_j), which is (1/π) ∫ (1 + t² / (df cos² φ))^(-df/2) dφ from 0 to arccos(ρ)/2."""
    half_angles = np.arccos(np.clip(correlations, -1, 1)) / 2
    ratios = (t**2 / df)[:, None, None]
    total = np.zeros(correlations.shape)
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        total += weight * (1 + ratios / np.cos(half_angles * (1 + node) / 2) ** 2) ** (-df / 2)
    return np.asarray(total * half_angles / (2 * np.pi))


def _shortest_tree(lengths: Array) -> Array:
    """The length of each sample's minimum spanning tree, by Prim's algorithm."""
    stack = np.arange(len(lengths))
    is_joined = np.zeros(lengths.shape[:2], bool)
    is_joined[:, 0] = True
    distances, total = lengths[:, 0], np.zeros(len(lengths))
    for _ in range(lengths.shape[1] - 1):
        nearest = np.where(is_joined, np.inf, distances).argmin(axis=1)
        total += distances[stack, nearest]
        is_joined[stack, nearest] = True
        distances = np.minimum(distances, lengths[stack, nearest])
    return total


def max_t_tail_bounds(correlations: Array, t: Array, df: int) -> tuple[Array, Array]:
    """Below and above P(max T > t), for correlations shaped (samples, endpoints, endpoints).

    Above is Hunter's (1976) bound, and below that of Kuai, Alajaji and Takahara (2000). For two endpoints they meet.
    """
    alone = special.stdtr(df, -t)
    first_only = _first_only(correlations, t, df)
    most = alone + _shortest_tree(first_only)
    # The union is Σ_i P(T_i > t) E[1/N | T_i > t], where N counts the statistics above t. Given the mean of N,
    # that of 1/N is least when N takes only the two nearest whole numbers.
    mean_count = np.maximum(1, (1 - first_only / alone[:, None, None]).sum(axis=2))
    below = np.floor(mean_count)
    least_inverse = (below + 1 - mean_count) / below + (mean_count - below) / (below + 1)
    least = alone * least_inverse.sum(axis=1)
    # Near t = 0 the integrand is too steep for the nodes, and only the bounds from single statistics are used.
    is_smooth = np.abs(t) >= 1
    least = np.where(is_smooth & (alone > 0), least, alone)
    most = np.where(is_smooth, most, alone * correlations.shape[1])
    return least * (1 - _SLACK), most * (1 + _SLACK)
