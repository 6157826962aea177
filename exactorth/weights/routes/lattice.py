"""Dependent constraints, by the faces F of their cone: w_k = Σ_{dim F = k} inner angle(F) · outer angle(F)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.cones.lattice import FaceLattice
from exactorth.gaussian.angles import Geometry, lattice_geometry
from exactorth.gaussian.face_sums import FaceSum
from exactorth.gaussian.faces import Ladder, steepness
from exactorth.gaussian.panels import FLOAT_BITS
from exactorth.gaussian.refinement import Estimate, parity_defect
from exactorth.gaussian.subsets import subset_condition
from exactorth.gaussian.threads import Mapper
from exactorth.weights.routes.route import QUICK_DIMENSIONS, Route, by_quadrature


def _magnification(geometry: Geometry) -> float:
    """Rounding is divided by the pivots, and is as large as the tilt. Infinite if it swamped the geometry."""
    steepest = steepness(geometry.inner) + steepness(geometry.outer)
    magnification = steepest / geometry.least_pivot
    return magnification if gmpy2.is_finite(magnification) else math.inf


class _AngleSum(FaceSum):
    def __init__(self, cov: Array, lattice: FaceLattice) -> None:
        self.cov, self.lattice = cov, lattice
        self.dimension = lattice.dimension
        self.faces = 2 * (lattice.size - 1)
        independent = cov[np.ix_(lattice.basis, lattice.basis)]
        # Whitening is always done in gmpy2 floats, and loses this many bits.
        self.whitening_bits = 2 * math.ceil(subset_condition(independent, exact_inverse(independent))).bit_length()
        with gmpy2.context(precision=FLOAT_BITS), np.errstate(all="ignore"):
            self.geometry_in_doubles = self._geometry(np.float64, float)
            self.condition = Fraction(self.dimension * self._trusted_magnification())

    def _geometry(self, working: type, stored: type) -> Geometry:
        with gmpy2.context(precision=gmpy2.get_context().precision + self.whitening_bits):
            return lattice_geometry(self.cov, self.lattice, working, stored)

    def _trusted_magnification(self) -> int:
        """The magnification, from a precision that it leaves at least half of."""
        bits, magnification = np.finfo(float).nmant, _magnification(self.geometry_in_doubles)
        while magnification > 2 ** (bits // 2):
            bits *= 2
            with gmpy2.context(precision=bits):
                magnification = _magnification(self._geometry(object, object))
        return int(gmpy2.ceil(magnification))

    def ladders(self, working: type, stored: type, mapper: Mapper) -> Iterator[Ladder]:
        geometry = self.geometry_in_doubles if working is np.float64 else self._geometry(working, stored)
        yield geometry.inner
        yield geometry.outer

    def total(self, angles: Sequence[list[Array]]) -> Array:
        inner, outer = angles
        return np.array([(inner[k] * outer[-1 - k]).sum() for k in range(self.dimension + 1)])

    def defect(self, values: Array) -> float:
        return parity_defect(values)


@dataclass(frozen=True, eq=False)
class Faces(Route):
    cov: Array
    lattice: FaceLattice

    @property
    def dimension(self) -> int:
        return self.lattice.dimension

    @property
    def is_quick(self) -> bool:
        # The geometry of a face takes about as long again as its integrals.
        return 2 * self.lattice.size <= 1 << QUICK_DIMENSIONS

    def estimate(self, digits: int | None) -> Estimate:
        return by_quadrature(_AngleSum(self.cov, self.lattice), digits, needs_own_digits=self.is_quick)
