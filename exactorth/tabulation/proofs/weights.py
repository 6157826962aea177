"""The weights of the mixtures, as balls at flint's current precision."""

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from flint import arb, ctx, fmpq

from exactorth.arithmetic.aliases import Array
from exactorth.cones.lattice import face_lattice
from exactorth.gaussian.proved.balls import Proof, rational
from exactorth.gaussian.proved.semidefinite import semidefinite_balls
from exactorth.gaussian.proved.tails import Ball
from exactorth.gaussian.proved.weights import equal_proof, general_proof, lattice_proof, stirling_weights

WeightBalls: TypeAlias = Callable[[], Sequence[Ball]]

_HALF = Fraction(1, 2)
_RATIONAL_ANGLES = {_HALF: fmpq(2, 3), -_HALF: fmpq(1, 3)}


def _narrowed(proof: Proof) -> WeightBalls:
    at_precision = functools.cache(proof.narrowed)
    return lambda: at_precision(ctx.prec)


def _angle(rho: Fraction) -> Ball:
    """The angle between two walls whose normals have this correlation, over π."""
    if rho in _RATIONAL_ANGLES:
        return _RATIONAL_ANGLES[rho]
    return arb(-rational(rho)).acos() / arb.pi()


def _few_equal_weights(k: int, rho: Fraction) -> list[Ball]:
    """The all-positive and all-zero faces are spherical simplices, measured by their angles."""
    top, bottom = _angle(rho), _angle(-rho / (1 + (k - 2) * rho))
    if k == 2:
        return [bottom / 2, fmpq(1, 2), top / 2]
    return [(3 * bottom - 1) / 4, 3 * (1 - top) / 4, 3 * (1 - bottom) / 4, (3 * top - 1) / 4]


@functools.lru_cache(maxsize=8)
def equal_weights(k: int, rho: Fraction) -> WeightBalls:
    if rho == 0 or k == 1:
        binomial = [fmpq(math.comb(k, df), 2**k) for df in range(k + 1)]
        return lambda: binomial
    if k <= 3:
        return lambda: _few_equal_weights(k, rho)
    balls = _narrowed(equal_proof(k, rho))
    # The differences from one of k + 1 like variables are all positive with chance 1/(k + 1). It is given as a
    # rational, because a level or the end of a rounding interval may equal it.
    if rho == _HALF:
        return lambda: [*balls()[:-1], fmpq(1, k + 1)]
    if rho == Fraction(-1, k):
        return lambda: [fmpq(1, k + 1), *balls()[1:]]
    return balls


def _steps(groups: int) -> Array:
    return np.diff(np.eye(groups, dtype=int), axis=0)


def _covariance(differences: Array, sizes: Sequence[Fraction]) -> Array:
    return np.asarray((differences / np.array(sizes, object)) @ differences.T)


@functools.lru_cache(maxsize=8)
def umbrella_weights(sizes: tuple[Fraction, ...], peak: int) -> WeightBalls:
    """The simple order has its peak at the end."""
    groups = len(sizes)
    if groups == 2 or (len(set(sizes)) == 1 and peak in (1, groups)):
        weights = stirling_weights(groups - 1)
        return lambda: weights
    if groups == 3 and peak == 2:
        return tree_weights((sizes[1], sizes[0], sizes[2]))
    differences = _steps(groups)
    differences[peak - 1 :] *= -1
    return _narrowed(general_proof(_covariance(differences, sizes)))


@functools.lru_cache(maxsize=8)
def tree_weights(sizes: tuple[Fraction, ...]) -> WeightBalls:
    control, *others = sizes
    if len(set(others)) == 1:
        return equal_weights(len(others), others[0] / (others[0] + control))
    return _narrowed(general_proof(_covariance(np.cumsum(_steps(len(sizes)), axis=0), sizes)))


@functools.lru_cache(maxsize=8)
def matrix_weights(sizes: tuple[Fraction, ...], rows: int, columns: int) -> WeightBalls:
    if 1 in (rows, columns):
        return umbrella_weights(sizes, len(sizes))
    down = np.kron(_steps(rows), np.eye(columns, dtype=int))
    along = np.kron(np.eye(rows, dtype=int), _steps(columns))
    cov = _covariance(np.vstack([down, along]), sizes)
    return _narrowed(lattice_proof(cov, face_lattice(cov)))


def semidefinite_weights(size: int) -> WeightBalls:
    return lambda: semidefinite_balls(size, ctx.prec)
