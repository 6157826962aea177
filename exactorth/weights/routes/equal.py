"""Equal correlations, tree order among them: Kudô's sum, in which all subsets of one size are alike."""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactorth.arithmetic.aliases import Array, Precise
from exactorth.arithmetic.kits import HALF
from exactorth.arithmetic.precision import to_rational
from exactorth.gaussian.boxes import equal_ladder, inverse_correlation
from exactorth.gaussian.face_sums import FaceSum
from exactorth.gaussian.faces import Ladder
from exactorth.gaussian.panels import Grid
from exactorth.gaussian.refinement import STAND_IN_DIGITS, Estimate, parity_defect
from exactorth.gaussian.threads import Mapper
from exactorth.weights.routes.route import Route

_QUICK_DIMENSIONS = 60
_SLICED_DIMENSIONS = 12
"""Beyond this the weights span too many powers of ten for slices, as they do for doubles."""
_NEGLIGIBLE = 1e-40
_PANEL_LENGTH = 1.2


class _EqualOrthant(FaceSum):
    def __init__(self, size: int, rho: Fraction, crowding: float) -> None:
        self.rho, self.crowding = rho, crowding
        self.dimension = self.faces = size
        self.condition = (size - 1) / (1 - rho) + 1 / (1 + (size - 1) * rho)

    def grid(self, steepest: float, working: int) -> Grid:
        if self.dimension <= _SLICED_DIMENSIONS:
            return super().grid(steepest, working)
        # The smallest weights integrate something like t^size exp(-t²/2): steep, and greatest near √size.
        return Grid(steepest, working, working + 1, _PANEL_LENGTH / self.crowding, margin=math.sqrt(self.dimension))

    def ladders(self, working: type, stored: type, mapper: Mapper) -> Iterator[Ladder]:
        yield equal_ladder(self.dimension, inverse_correlation(self.dimension, self.rho))

    def total(self, angles: Sequence[list[Array]]) -> Array:
        return angles[0][-1]


class _EqualKudoSum(_EqualOrthant):
    def __init__(self, size: int, rho: Fraction, crowding: float) -> None:
        super().__init__(size, rho, crowding)
        self.faces *= 2

    def ladders(self, working: type, stored: type, mapper: Mapper) -> Iterator[Ladder]:
        yield from super().ladders(working, stored, mapper)
        yield equal_ladder(self.dimension, self.rho)

    def total(self, angles: Sequence[list[Array]]) -> Array:
        inner, outer = angles
        size = self.dimension
        return np.array([math.comb(size, k) * inner[k][0] * outer[size - k][0] for k in range(size + 1)])

    def defect(self, values: Array) -> float:
        return parity_defect(values)


@functools.lru_cache(maxsize=32)
def _estimate(kind: type[_EqualOrthant], size: int, rho: Fraction, digits: int | None, negligible: float) -> Estimate:
    if size <= _SLICED_DIMENSIONS:
        return kind(size, rho, 1).to_digits(digits or STAND_IN_DIGITS + 3)
    if digits is None and negligible:
        return kind(size, rho, math.sqrt(1 + size / 4)).in_many_digits(STAND_IN_DIGITS, negligible)
    return kind(size, rho, 1 + size / 14).in_many_digits(digits or STAND_IN_DIGITS)


@dataclass(frozen=True)
class EqualCorrelations(Route):
    size: int
    rho: Fraction

    @property
    def dimension(self) -> int:
        return self.size

    @property
    def is_quick(self) -> bool:
        return self.size <= _QUICK_DIMENSIONS

    def estimate(self, digits: int | None) -> Estimate:
        return _estimate(_EqualKudoSum, self.size, self.rho, digits, _NEGLIGIBLE)

    def orthant(self, digits: int | None) -> Estimate:
        if self.rho == HALF:
            # These are the differences from one of size + 1 independent variables, and any of them may be the least.
            return Estimate.exact([Fraction(1, self.size + 1)])
        if (
            digits is None
            and (rough := _estimate(_EqualOrthant, self.size, self.rho, None, _NEGLIGIBLE)).has_own_digits
        ):
            return rough
        return _estimate(_EqualOrthant, self.size, self.rho, digits, 0)

    def orthant_closed_form(self) -> Precise:
        if self.rho == HALF:
            return to_rational(self.orthant(None).values[0])
        return super().orthant_closed_form()
