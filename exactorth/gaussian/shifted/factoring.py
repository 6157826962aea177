"""Recognise correlations of the form λ_i λ_j, exactly or up to rounding."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise, square_roots
from exactorth.gaussian.shifted.one_factor import Coordinate, OneFactorBlock

_MOST_DEFECT = 1e-9
_RESIDUAL_BITS = 128


@dataclass(frozen=True)
class Factoring:
    block: OneFactorBlock
    defect: float
    """A bound on the Frobenius norm of what the form leaves out, after whitening. It is 0 if the form is exact."""


def _defect(cov: Array, pivot: int, common: Fraction, own_variances: Array) -> float:
    """The covariances of the form are cov[pivot, i] cov[pivot, j] / common."""
    shared = cov[pivot].copy()
    shared[pivot] = common
    pairs = itertools.combinations(range(len(cov)), 2)
    if all(cov[i, j] * common == shared[i] * shared[j] for i, j in pairs):
        return 0
    with gmpy2.context(precision=_RESIDUAL_BITS):
        spreads = square_roots(elementwise(gmpy2.mpfr, own_variances))
        slopes = elementwise(gmpy2.mpfr, shared) / spreads / gmpy2.sqrt(gmpy2.mpfr(common))
        scaled = elementwise(gmpy2.mpfr, cov) / np.outer(spreads, spreads)
        residuals = (scaled - np.outer(slopes, slopes)).astype(float)
    np.fill_diagonal(residuals, 0)
    own_rounding = float(slopes @ slopes) * 2.0 ** (4 - _RESIDUAL_BITS)
    return float(np.linalg.norm(residuals)) + own_rounding


def one_factor(cov: Array, mean: Array) -> Factoring | None:
    """For four coordinates or more."""
    # The largest loadings are those that rounding has harmed least.
    pivot, second, third = np.argsort(-(cov[0] ** 2) / cov.diagonal())[1:4]
    if cov[pivot, second] * cov[pivot, third] * cov[second, third] <= 0:
        return None
    common = cov[pivot, second] * cov[pivot, third] / cov[second, third]
    signed_squares = cov[pivot] * np.abs(cov[pivot]) / common
    signed_squares[pivot] = common
    own_variances = cov.diagonal() - np.abs(signed_squares)
    if (own_variances <= 0).any():
        return None
    offsets, slopes = mean * np.abs(mean) / own_variances, signed_squares / own_variances
    coordinates = Counter(map(Coordinate, offsets, slopes))
    if not all(coordinate.is_moderate for coordinate in coordinates):
        return None
    defect = _defect(cov, pivot, common, own_variances)
    if not defect <= _MOST_DEFECT:
        return None
    return Factoring(OneFactorBlock(coordinates), defect)


def relative_harm(defect: float, probability: float) -> float:
    """A first-order bound on the relative change in any event's probability, when the covariance moves by `defect`.

    The change is half the mean of z'Ez - tr E given the event, where E is the whitened difference. The tail bound of
    Laurent and Massart (2000) for that form holds its mean on an event of probability exp(-x) to 2 |E| (√x + x).
    """
    x = max(0.0, -float(gmpy2.log(probability)))
    return defect * (math.sqrt(x) + x)
