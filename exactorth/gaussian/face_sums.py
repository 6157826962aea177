"""Sums of products of solid angles, in the least precision that gives the digits asked for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic import slices
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import bits_for
from exactorth.gaussian.faces import Ladder, joined, parted, squared_lengths, steepness
from exactorth.gaussian.in_slices import angles_in_slices
from exactorth.gaussian.panels import Grid
from exactorth.gaussian.recursion import solid_angles
from exactorth.gaussian.refinement import (
    FLOAT_BITS,
    Effort,
    Efforts,
    Estimate,
    check_values,
    in_slices,
    missing_digits,
    refined,
    refined_to_digits,
    weights_in_doubles,
)
from exactorth.gaussian.shapes import slope_type
from exactorth.gaussian.threads import Mapper, mapper_for
from exactorth.progress import ticker

_SPARE_BITS = 16
_FLOAT_CONDITION = 1e100
_SLICED_CONDITION = 1e20
"""The dense matrices of slices grow with the logarithm of the condition number."""
_DIGITS_LOST_IN_SLICES = 1
_LEAST_ORDER = 6
_FACES_WORTH_JOINING = 300
"""With so few, the time goes into the calls to NumPy, and two ladders cost no more than one."""
_EPSILON = float(np.finfo(float).eps)


class FaceSum(ABC):
    """Values that are put together from the angles of one or more ladders."""

    faces: int
    """The number of faces in all the ladders."""
    dimension: int
    condition: Fraction
    """A bound on how much rounding is magnified in the slopes, and on the squared steepness."""

    @abstractmethod
    def ladders(self, working: type, stored: type, mapper: Mapper) -> Iterator[Ladder]:
        """Cones that move away, with a least q of 1: one at a time, to save memory.

        The geometry is done in the `working` type, and the slopes are `stored`. The type `object` means gmpy2 floats
        of the current precision.
        """

    @abstractmethod
    def total(self, angles: Sequence[list[Array]]) -> Array:
        """The values, from each ladder's angles by dimension."""

    def defect(self, values: Array) -> float:
        """How far the values are from an identity that they must meet, if there is one."""
        return 0.0

    def precise_type(self, bits: int) -> type:
        """The fastest type in which `ladders` can work to this many bits."""
        return object

    def grid(self, steepest: float, working: int) -> Grid:
        """A grid that is good for about `working` digits."""
        return Grid.standard(steepest, working, max(working, _LEAST_ORDER))

    @property
    def _condition_bits(self) -> int:
        return math.ceil(self.condition).bit_length()

    def _ladders_at(self, bits: int, working: type, stored: type, mapper: Mapper) -> Iterator[Ladder]:
        """The ladders with slopes good to `bits`, without changing the caller's precision between them."""
        ladders = self.ladders(working, stored, mapper)
        while True:
            with gmpy2.context(precision=bits + self._condition_bits):
                ladder = next(ladders, None)
            if ladder is None:
                return
            yield ladder
            del ladder

    def _pass_in_doubles(self, efforts: Efforts) -> list[Array]:
        tick, angles = ticker(f"weights on {efforts[-1].order} nodes a panel", len(efforts) * self.faces), []
        with mapper_for(self.faces) as mapper:
            for ladder in self._ladders_at(FLOAT_BITS, slope_type(self.condition, np.float64), np.float64, mapper):
                lengths = squared_lengths(ladder)
                steepest = steepness(lengths)
                grids = [Grid.standard(steepest, each.digits, each.order).nodes(dtype=np.float64) for each in efforts]
                angles.append(solid_angles(ladder, lengths, grids, mapper, tick))
                del ladder, lengths
        return [self.total(on_one_grid) for on_one_grid in zip(*angles, strict=True)]

    def in_doubles(self) -> Estimate | None:
        """The values to an absolute error below 1e-12; None if doubles cannot give that."""
        if self.condition > _FLOAT_CONDITION:
            return None
        rounding = 2 * self.dimension * _EPSILON
        if (working := slope_type(self.condition, np.float64)) is not object:
            rounding += float(self.condition) * float(np.finfo(working).eps)
        return weights_in_doubles(self._pass_in_doubles, self.defect, rounding)

    def _pass_in_slices(self, efforts: Efforts) -> list[Array]:
        """Nothing, if slices cannot hold the digits."""
        working = efforts[0].digits
        # A steep face's integral is small, by up to the root of the condition number, and loses that many places.
        count = slices.count_for(bits_for(working + _DIGITS_LOST_IN_SLICES) + self._condition_bits // 2)
        if count > slices.MOST_SLICES or self.condition >= _SLICED_CONDITION:
            return []
        limits.SLICED_WORK.check(self._values(working) * count, "leave out digits, or ask for fewer")
        bits, tick = slices.bits_in(count), ticker(f"weights to {working} digits", self.faces)
        precise = self.precise_type(bits + self._condition_bits)

        def on_both_grids(ladder: Ladder, mapper: Mapper) -> list[list[Array]]:
            lengths = squared_lengths(ladder)
            grids = tuple(self.grid(steepness(lengths), effort.digits) for effort in efforts)
            return angles_in_slices(ladder, lengths, grids, bits, mapper, tick)

        with gmpy2.context(precision=bits + _SPARE_BITS), np.errstate(all="ignore"), mapper_for(self.faces) as mapper:
            ladders: Iterable[Ladder] = self._ladders_at(bits + _SPARE_BITS, precise, precise, mapper)
            if self.faces <= _FACES_WORTH_JOINING and len(ladders := list(ladders)) == 2:
                inner, outer = ladders
                together = on_both_grids(joined(inner, outer), mapper)
                return [self.total(parted(on_one_grid, inner)) for on_one_grid in together]
            angles = [on_both_grids(ladder, mapper) for ladder in ladders]
            return [self.total(on_one_grid) for on_one_grid in zip(*angles, strict=True)]

    def _values(self, working: int) -> int:
        steepest = gmpy2.sqrt(gmpy2.mpfr(self.condition * self.dimension))
        return self.faces * Grid(steepest, working, working).size

    def _pass_in_many_digits(self, effort: Effort) -> Array:
        check_values(self._values(effort.digits), effort)
        tick, angles = ticker(f"weights to {effort.digits} digits", self.faces), []
        for ladder in self._ladders_at(effort.bits, object, object, map):
            lengths = squared_lengths(ladder)
            nodes = self.grid(steepness(lengths), effort.digits).nodes(effort.bits)
            angles += solid_angles(ladder, lengths, [nodes], map, tick)
        return self.total(angles)

    def in_many_digits(self, digits: int, negligible: float = 0) -> Estimate:
        return Estimate.from_many_digits(*refined_to_digits(self._pass_in_many_digits, digits, negligible))

    def to_digits(self, digits: int) -> Estimate:
        """Every value to `digits` digits of its own."""

        def shortfall(results: list[Array]) -> float:
            return missing_digits(results, digits) or int(self.defect(results[-1]) >= 10.0 ** -(digits + 1))

        pair = refined(self._pass_in_slices, in_slices(digits), shortfall)
        return Estimate.from_many_digits(*pair) if pair else self.in_many_digits(digits)
