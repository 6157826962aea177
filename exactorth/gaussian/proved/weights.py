"""Proofs of chi-bar-square weights: w_k sums inner angle times outer angle over the faces of dimension k."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import arb, fmpq, fmpz

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.cones.lattice import FaceLattice
from exactorth.gaussian.proved.balls import Proof
from exactorth.gaussian.proved.cones import Orthant, equal_levels, inverse_correlation, lattice_cones
from exactorth.gaussian.proved.moments import degree_for, solid_angles, spare_bits, steps_per_term

_SMALL_DIMENSIONS = 3


def _proof_by_moments(enclose: Callable[[], list[arb]], dimension: int, faces: int, facets: int) -> Proof:
    """The moments are found twice: for the cone, and for its dual."""
    return Proof(enclose, lambda bits: 2 * steps_per_term(faces, facets) * degree_for(bits), spare_bits(dimension))


def stirling_weights(size: int) -> list[fmpq]:
    """The weights of size + 1 equal groups in simple order, which are rational."""
    groups = size + 1
    return [fmpq(abs(fmpz.stirling_s1(groups, levels)), math.factorial(groups)) for levels in range(1, groups + 1)]


def _small_orthant(cov: Array) -> arb:
    """An arc or a spherical triangle, measured by its angles."""
    size = len(cov)
    matrix = exact_matrix(cov)
    turns = arb(0)
    for i in range(size):
        for j in range(i):
            sine = arb(matrix[i, i] * matrix[j, j] - matrix[i, j] ** 2).sqrt()
            turns += arb.atan2(sine, arb(-matrix[i, j])) / (2 * arb.pi())
    if size == 2:
        return turns
    return (turns - fmpq(1, 2)) / 2


def _small_proof(cov: Array) -> Proof:
    """In two and three dimensions the outer weights are orthant probabilities, and each parity sums to 1/2."""

    def enclose() -> list[arb]:
        half = arb(1) / 2
        last = _small_orthant(cov)
        first = _small_orthant(exact_inverse(cov))
        if len(cov) == 2:
            return [first, half, last]
        return [first, half - last, half - first, last]

    return Proof.of_closed_form(enclose)


def subset_proof(cov: Array) -> Proof:
    """Any positive definite matrix, by Kudô's sum over subsets."""
    size = len(cov)

    def enclose() -> list[arb]:
        matrix = exact_matrix(cov)
        inverse = matrix.inv()
        inner = solid_angles(Orthant(inverse, matrix).levels())
        outer = solid_angles(Orthant(matrix, inverse).levels())
        everything = 2**size - 1
        weights = [arb(0)] * (size + 1)
        for subset, angle in inner.items():
            weights[subset.bit_count()] += angle * outer[everything ^ subset]
        return weights

    return _proof_by_moments(enclose, size, 2**size, size * 2 ** (size - 1))


def general_proof(cov: Array) -> Proof:
    """Any positive definite matrix, by closed forms where it is small enough."""
    if 1 < len(cov) <= _SMALL_DIMENSIONS:
        return _small_proof(cov)
    return subset_proof(cov)


def equal_proof(size: int, rho: Fraction) -> Proof:
    """Equal correlations, with one unknown for each size of subset."""

    def enclose() -> list[arb]:
        inner = solid_angles(equal_levels(size, inverse_correlation(size, rho)))
        outer = solid_angles(equal_levels(size, rho))
        return [math.comb(size, k) * inner[k] * outer[size - k] for k in range(size + 1)]

    return _proof_by_moments(enclose, size, size, size)


def lattice_proof(cov: Array, lattice: FaceLattice) -> Proof:
    """Dependent constraints, from their singular covariance and its lattice."""
    counts = [1, *(len(level.starts) - 1 for level in lattice.levels)]

    def enclose() -> list[arb]:
        cone, dual = lattice_cones(lattice, exact_matrix(cov[np.ix_(lattice.basis, lattice.basis)]))
        inner = solid_angles(cone.levels())
        outer = solid_angles(dual.levels())
        last = lattice.size - 1
        weights = [arb(0)] * len(counts)
        for face, dimension in enumerate(np.repeat(range(len(counts)), counts)):
            weights[dimension] += inner[face] * outer[last - face]
        return weights

    facets = sum(len(level.facets) for level in lattice.levels)
    return _proof_by_moments(enclose, lattice.dimension, lattice.size, facets)
