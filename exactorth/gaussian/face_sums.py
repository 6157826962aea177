"""Sums of products of solid angles, in the least precision that gives the digits asked for."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction

import gmpy2
import numpy as np

from exactorth import limits
from exactorth.arithmetic import slices
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.precision import bits_for
from exactorth.gaussian.faces import Ladder, joined, parted, steepness
from exactorth.gaussian.in_doubles import angles_in_doubles
from exactorth.gaussian.in_many_digits import angles_in_many_digits
from exactorth.gaussian.in_slices import angles_in_slices
from exactorth.gaussian.panels import FLOAT_BITS, Grid
from exactorth.gaussian.refinement import (
    FLOAT_TOLERANCE,
    SPARE_BITS,
    Estimate,
    missing_digits,
    refined_to_digits,
)
from exactorth.gaussian.threads import Mapper, mapper_for
from exactorth.progress import advance

_FLOAT_GRIDS = (((15, 13), (17, 16)), ((18, 21),), ((19, 28),))
"""The grids of each pass, as digits of reach and nodes a panel."""
_FLOAT_CONDITION = 1e100
_SLICED_CONDITION = 1e20
"""The dense matrices of slices grow with the logarithm of the condition number."""
_DIGITS_LOST_IN_SLICES = 1
_SLICED_DIGITS = 42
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
        """One at a time, to save memory. The geometry is done in the `working` type, and the slopes are `stored`.

        The type `object` means gmpy2 floats of the current precision.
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

    def _ticker(self, task: str, passes: int = 1) -> Callable[[int], None]:
        done = 0

        def tick(count: int) -> None:
            nonlocal done
            done += count
            advance(task, done, passes * self.faces)

        return tick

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

    def _type_for_slopes(self) -> tuple[type, float]:
        """The fastest type that holds the slopes, which alone feel the conditioning, and the rounding in them."""
        for dtype in (np.float64, np.longdouble):
            rounding = float(self.condition) * float(np.finfo(dtype).eps)
            if rounding < FLOAT_TOLERANCE / 2:
                return dtype, rounding
        return object, 0.0

    def _pass_in_doubles(self, sizes: Sequence[tuple[int, int]], task: str) -> list[Array]:
        tick, angles = self._ticker(task, len(sizes)), []
        with mapper_for(self.faces) as mapper:
            for ladder in self._ladders_at(FLOAT_BITS, self._type_for_slopes()[0], float, mapper):
                grids = tuple(Grid.standard(steepness(ladder), digits, order) for digits, order in sizes)
                angles.append(angles_in_doubles(ladder, grids, mapper, tick))
                del ladder
        return [self.total(on_one_grid) for on_one_grid in zip(*angles, strict=True)]

    def in_doubles(self) -> Estimate | None:
        """The values to an absolute error below 1e-12; None if doubles cannot give that."""
        if self.condition > _FLOAT_CONDITION:
            return None
        rounding = self._type_for_slopes()[1] + 2 * self.dimension * _EPSILON
        results: list[Array] = []
        for attempt, sizes in enumerate(_FLOAT_GRIDS, 1):
            results += self._pass_in_doubles(sizes, f"weights, pass {attempt}")
            coarse, fine = results[-2:]
            defect = self.defect(fine)
            if np.abs(fine - coarse).max() <= FLOAT_TOLERANCE and defect <= FLOAT_TOLERANCE:
                return Estimate.from_doubles(coarse, fine).disturbed(defect + rounding)
        return None

    def _pass_in_slices(self, working: int) -> list[Array]:
        bits = gmpy2.get_context().precision - SPARE_BITS
        tick = self._ticker(f"weights to {working} digits")
        precise = self.precise_type(bits + self._condition_bits)

        def on_both_grids(ladder: Ladder, mapper: Mapper) -> list[list[Array]]:
            grids = tuple(self.grid(steepness(ladder), digits) for digits in (working, working + 2))
            return angles_in_slices(ladder, grids, bits, mapper, tick)

        with mapper_for(self.faces) as mapper:
            ladders: Iterable[Ladder] = self._ladders_at(bits + SPARE_BITS, precise, precise, mapper)
            if self.faces <= _FACES_WORTH_JOINING and len(ladders := list(ladders)) == 2:
                inner, outer = ladders
                together = on_both_grids(joined(inner, outer), mapper)
                return [self.total(parted(on_one_grid, inner)) for on_one_grid in together]
            angles = [on_both_grids(ladder, mapper) for ladder in ladders]
        return [self.total(on_one_grid) for on_one_grid in zip(*angles, strict=True)]

    def _in_slices(self, digits: int) -> Estimate | None:
        """None if slices cannot hold the digits."""
        working = digits + 4
        while working <= _SLICED_DIGITS and self.condition < _SLICED_CONDITION:
            # A steep face's integral is small, by up to the root of the condition number, and loses that many places.
            count = slices.count_for(bits_for(working + _DIGITS_LOST_IN_SLICES) + self._condition_bits // 2)
            if count > slices.MOST_SLICES:
                break
            limits.SLICED_WORK.check(self._work(working) * count, "leave out digits, or ask for fewer")
            with gmpy2.context(precision=slices.bits_in(count) + SPARE_BITS), np.errstate(all="ignore"):
                coarse, fine = self._pass_in_slices(working)
                missing = missing_digits(coarse, fine, digits)
                if not missing and self.defect(fine) < 10.0 ** -(digits + 1):
                    return Estimate.from_many_digits(coarse, fine)
            working += missing + 1
        return None

    def _work(self, working: int) -> int:
        steepest = gmpy2.sqrt(gmpy2.mpfr(self.condition * self.dimension))
        return self.faces * Grid(steepest, working, working).size

    def _pass_in_many_digits(self, working: int) -> Array:
        bits = gmpy2.get_context().precision
        tick, angles = self._ticker(f"weights to {working} digits"), []
        for ladder in self._ladders_at(bits, object, object, map):
            nodes = self.grid(steepness(ladder), working).nodes(bits)
            angles.append(angles_in_many_digits(ladder, nodes, tick))
        return self.total(angles)

    def in_many_digits(self, digits: int, negligible: float = 0) -> Estimate:
        return refined_to_digits(self._pass_in_many_digits, self._work, digits, negligible)

    def to_digits(self, digits: int) -> Estimate:
        """Every value to `digits` digits of its own."""
        return self._in_slices(digits) or self.in_many_digits(digits)
