"""Dependent constraints, by the faces F of their cone: w_k = Σ_{dim F = k} inner angle(F) · outer angle(F)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.cones.lattice import FaceLattice
from exactorth.gaussian.face_sums import FaceSum
from exactorth.gaussian.faces import Ladder, normal_cones, normalised
from exactorth.gaussian.refinement import Estimate, parity_defect
from exactorth.gaussian.shapes import Lattice
from exactorth.gaussian.threads import Mapper
from exactorth.weights.routes.route import QUICK_DIMENSIONS, Route, by_quadrature


class _AngleSum(FaceSum):
    def __init__(self, cov: Array, lattice: FaceLattice) -> None:
        self.shape = Lattice(cov, lattice)
        self.dimension, self.faces, self.condition = lattice.dimension, 2 * (lattice.size - 1), self.shape.condition

    def ladders(self, working: type, stored: type, mapper: Mapper) -> Iterator[Ladder]:
        ladders, _ = self.shape.geometry(working, stored, gmpy2.get_context().precision)
        yield normalised(ladders["away"])
        yield normalised(normal_cones(ladders["inward"]))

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
