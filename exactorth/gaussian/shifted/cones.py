"""An exact cone, covariance and mean, from which come the ladders at the precision that a run needs."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise, rounded_to, square_roots
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.cones.covariance import correlations, float_correlations
from exactorth.cones.lattice import FaceLattice
from exactorth.gaussian.shifted.effort import Effort, Real
from exactorth.gaussian.shifted.ladders import (
    Ladder,
    exchangeable_ladder,
    lattice_ladders,
    normal_cones,
    orthant_ladders,
)

_LEAST_NODES_PER_DIGIT = 4
_SPARE_BITS_OF_LONG_DOUBLE = np.finfo(np.longdouble).nmant - 46
"""Slopes that are good to 46 bits in the worst case are good to a double's 53 where it matters."""
_LEAST_FLOAT_EIGENVALUE = 1e-10


def standard_scores(cov: Array, mean: Array) -> Array:
    """The mean in standard deviations, as gmpy2 floats."""
    return np.asarray(elementwise(gmpy2.mpfr, mean) / square_roots(elementwise(gmpy2.mpfr, cov.diagonal())))


def _condition_bits(cov: Array) -> int:
    """About log2 of one over the least eigenvalue of the correlations."""
    least = float(np.linalg.eigvalsh(float_correlations(cov))[0])
    if least > _LEAST_FLOAT_EIGENVALUE:
        return math.ceil(1 / least).bit_length()
    return int(sum(cov.diagonal() * exact_inverse(cov).diagonal())).bit_length()


@dataclass(frozen=True)
class Ladders:
    shifted: Ladder
    """For the mean itself."""
    away: Ladder
    """For a mean inside the polar cone."""


@dataclass(frozen=True)
class BothSides:
    faces: Ladders
    normal_cones: Ladders


class Cone(ABC):
    """The cone {x : rows x ≥ 0} under N(mean, cov)."""

    def __init__(self, cov: Array, mean: Array) -> None:
        self.cov, self.mean = cov, mean

    @property
    @abstractmethod
    def facet_count(self) -> int: ...

    @abstractmethod
    def _unit_rows(self) -> Array:
        """The constraints on the standardised coordinates, each with variance 1."""

    @abstractmethod
    def _rays(self) -> Array:
        """The extreme rays, exactly."""

    @abstractmethod
    def _build(self, cov: Array, means: Array, working: type, stored: type) -> list[Ladder]: ...

    @cached_property
    def _lost_bits(self) -> int:
        """What conditioning can cancel, in the variances and in a large mean."""
        largest_square = max(self.mean**2 / self.cov.diagonal())
        return _condition_bits(self.cov) + int(largest_square).bit_length() // 2

    def _bits(self, effort: Effort) -> int:
        return effort.bits + 2 * self._lost_bits

    def _ladders(self, other_means: list[Array], effort: Effort) -> list[Ladder]:
        """Those of the mean, of minus the sum of the unit constraints, and of other standardised means."""
        effort.check_work(self.facet_count * _LEAST_NODES_PER_DIGIT * effort.digits)
        working: type = object
        if effort.dtype is np.float64 and self._lost_bits <= _SPARE_BITS_OF_LONG_DOUBLE:
            working = np.longdouble
        with gmpy2.context(precision=self._bits(effort)):
            cov = correlations(self.cov, self._bits(effort))
            away = -cov @ self._unit_rows().sum(axis=0)
            means = np.array([standard_scores(self.cov, self.mean), away, *other_means])
            return self._build(rounded_to(cov, working), rounded_to(means, working), working, effort.dtype)

    def ladders(self, effort: Effort) -> Ladders:
        return Ladders(*self._ladders([], effort))

    def both_sides(self, effort: Effort) -> BothSides:
        """The normal cones' angles come from a mean inside the cone: the sum of its unit rays."""
        with gmpy2.context(precision=self._bits(effort)):
            rays = elementwise(gmpy2.mpfr, self._rays())
            lengths = square_roots((rays @ elementwise(gmpy2.mpfr, exact_inverse(self.cov)) * rays).sum(axis=1))
            inward = standard_scores(self.cov, (rays / lengths[:, None]).sum(axis=0))
        shifted, away, inside = self._ladders([inward], effort)
        return BothSides(Ladders(shifted, away), Ladders(normal_cones(shifted), normal_cones(inside)))


class Orthant(Cone):
    @property
    def facet_count(self) -> int:
        return len(self.cov) << (len(self.cov) - 1)

    def _unit_rows(self) -> Array:
        return self._rays()

    def _rays(self) -> Array:
        return np.eye(len(self.cov), dtype=int).astype(object)

    def _build(self, cov: Array, means: Array, working: type, stored: type) -> list[Ladder]:
        return orthant_ladders(cov, means, stored)


class LatticeCone(Cone):
    """Dependent constraints. The covariance and the mean are those of all of them."""

    def __init__(self, cov: Array, mean: Array, lattice: FaceLattice) -> None:
        super().__init__(cov[np.ix_(lattice.basis, lattice.basis)], mean[lattice.basis])
        self._lattice = lattice

    @property
    def facet_count(self) -> int:
        return sum(len(level.facets) for level in self._lattice.levels)

    def _unit_rows(self) -> Array:
        rows, cov = elementwise(gmpy2.mpfr, self._lattice.rows), elementwise(gmpy2.mpfr, self.cov)
        spreads = square_roots((rows @ cov * rows).sum(axis=1))
        return np.asarray(rows * square_roots(cov.diagonal()) / spreads[:, None])

    def _rays(self) -> Array:
        return self._lattice.rays

    @cached_property
    def _lost_bits(self) -> int:
        """Constraints can be nearly parallel, whatever the covariance of those in the basis."""
        with gmpy2.context(precision=64 + 2 * super()._lost_bits):
            rays = standard_scores(self.cov, self._lattice.rays)
            heights = self._unit_rows() @ (rays / np.abs(rays).max(axis=1)[:, None]).T
            least = heights[self._lattice.rows @ self._lattice.rays.T != 0].min()
            return super()._lost_bits + 2 * max(0, -gmpy2.get_exp(least))

    def _build(self, cov: Array, means: Array, working: type, stored: type) -> list[Ladder]:
        return lattice_ladders(self._lattice, rounded_to(self._unit_rows(), working), cov, means, stored)


@dataclass(frozen=True)
class Exchangeable:
    """An orthant with equal correlations, and one standardised mean for all."""

    size: int
    rho: Fraction
    signed_square: Fraction
    """That mean times its absolute value, which is rational."""

    def ladders(self, effort: Effort) -> Ladders:
        score: Real = gmpy2.sqrt(gmpy2.mpfr(abs(self.signed_square)))
        if self.signed_square < 0:
            score = -score
        shifted, away = (exchangeable_ladder(self.size, self.rho, m, effort.dtype) for m in (score, -1))
        return Ladders(shifted, away)
