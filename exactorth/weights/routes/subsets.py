"""Any covariance of independent constraints, by Kudô's sum over the subsets S of the coordinates.

With P_S(K) the orthant probability of N(0, (K_SS)⁻¹),

    w_k = Σ_{|S| = k} P_S(V⁻¹) P_{complement of S}(V).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic import double_double
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.gaussian.boxes import orthant_ladder, subset_condition
from exactorth.gaussian.face_sums import FaceSum
from exactorth.gaussian.faces import Ladder
from exactorth.gaussian.refinement import Estimate, parity_defect
from exactorth.gaussian.threads import Mapper
from exactorth.weights.routes.route import QUICK_DIMENSIONS, Route, by_quadrature

_WORTH_DOUBLE_DOUBLES = 8
"""In fewer dimensions the arrays are so short that gmpy2's floats are faster."""


class _Orthant(FaceSum):
    """P_S(V⁻¹) for the whole set S."""

    def __init__(self, cov: Array) -> None:
        self.inverse = exact_inverse(cov)
        self.dimension = len(cov)
        self.faces = 2 ** len(cov) - 1
        self.condition = subset_condition(cov, self.inverse)

    def ladders(self, working: type, stored: type, mapper: Mapper) -> Iterator[Ladder]:
        yield orthant_ladder(self.inverse, working, stored, mapper)

    def total(self, angles: Sequence[list[Array]]) -> Array:
        return angles[0][-1]

    def precise_type(self, bits: int) -> type:
        if bits <= double_double.BITS and self.dimension >= _WORTH_DOUBLE_DOUBLES:
            return double_double.DoubleDouble
        return object


class _KudoSum(_Orthant):
    def __init__(self, cov: Array) -> None:
        super().__init__(cov)
        self.cov = cov
        self.faces *= 2

    def ladders(self, working: type, stored: type, mapper: Mapper) -> Iterator[Ladder]:
        yield orthant_ladder(self.inverse, working, stored, mapper)
        yield orthant_ladder(self.cov, working, stored, mapper)

    def total(self, angles: Sequence[list[Array]]) -> Array:
        inner, outer = angles
        # The complements of subsets in rising order of their masks come in falling order.
        return np.array([(inner[k] * outer[-1 - k][::-1]).sum() for k in range(self.dimension + 1)])

    def defect(self, values: Array) -> float:
        return parity_defect(values)


@dataclass(frozen=True, eq=False)
class Subsets(Route):
    cov: Array

    @property
    def dimension(self) -> int:
        return len(self.cov)

    @property
    def is_quick(self) -> bool:
        return self.dimension <= QUICK_DIMENSIONS

    def estimate(self, digits: int | None) -> Estimate:
        # A far tail rests on the smallest weights, so they get digits of their own where that is cheap.
        return by_quadrature(_KudoSum(self.cov), digits, needs_own_digits=self.is_quick)

    def orthant(self, digits: int | None) -> Estimate:
        return by_quadrature(_Orthant(self.cov), digits, needs_own_digits=True)
