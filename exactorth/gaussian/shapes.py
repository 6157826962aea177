"""The exact shape of a region, from which come its ladders at the precision that a run needs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import gmpy2
import numpy as np

from exactorth.arithmetic import double_double
from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise, rounded_to, square_roots
from exactorth.arithmetic.matrices import exact_inverse
from exactorth.cones.covariance import correlations
from exactorth.cones.lattice import FaceLattice, Polyhedron
from exactorth.cones.regions import Region
from exactorth.gaussian.boxes import Walls, box_ladder, equal_ladder, inverse_correlation, subset_condition
from exactorth.gaussian.faces import (
    Ladder,
    Level,
    in_type,
    normal_cones,
    normalised,
    restricted,
    scaled,
    shaken,
    squared_lengths,
    steepness,
)
from exactorth.gaussian.lattices import cholesky, lattice_ladders, lengths, whitened
from exactorth.gaussian.refinement import FLOAT_BITS, FLOAT_TOLERANCE, SHAKE, Effort
from exactorth.gaussian.threads import mapper_for

_LEAST_NODES_PER_DIGIT = 4
_FAR_TAIL_FACTOR = 16
"""A far tail feels the rounding of the slopes more than an angle does."""
_WORTH_DOUBLE_DOUBLES = 2_000
"""For fewer facets the arrays are so short that gmpy2's floats are faster."""


def slope_type(condition: Fraction, stored: type) -> type:
    """The fastest type in which to find the slopes, which alone feel the conditioning."""
    if stored is np.float64:
        for dtype in (np.float64, np.longdouble):
            if condition < FLOAT_TOLERANCE / 2 / float(np.finfo(dtype).eps):
                return dtype
    return object


class Ladders:
    """A region's faces under each way of moving it. Each is built when it is first asked for."""

    def __init__(self, build: Callable[[str], Ladder]) -> None:
        self._build = build

    @cached_property
    def stretch(self) -> Ladder:
        """The region stretched about the origin."""
        return self._build("stretch")

    @cached_property
    def shift(self) -> Ladder:
        """Its recession cone, moved by minus delta."""
        return self._build("shift")

    @cached_property
    def away(self) -> Ladder:
        """That cone moved so that its apex is its nearest point."""
        return self._build("away")

    @cached_property
    def inward(self) -> Ladder:
        """A cone moved so that the origin is inside it, and so its polar cone moves away."""
        return self._build("inward")

    @cached_property
    def shaken(self) -> "Ladders":
        return Ladders(lambda move: shaken(getattr(self, move), SHAKE))


class Shape(ABC):
    facet_count: int
    has_shift = False

    def __init__(self) -> None:
        self._ladders: dict[tuple[type, int], Ladders] = {}

    @abstractmethod
    def _build(self, move: str, stored: type, bits: int) -> Ladder:
        """The ladder that `Ladders` calls `move`, with slopes that are good to the stored type, or to these bits."""

    @abstractmethod
    def is_open(self, ladder: Ladder) -> list[Array]:
        """For the faces of each level, whether their recession cone has their own dimension."""

    def ladders(self, effort: Effort) -> Ladders:
        """Those of the last arithmetic are kept, for the next run and for searches."""
        if (key := (effort.dtype, effort.bits)) not in self._ladders:
            effort.check_work(self.facet_count * _LEAST_NODES_PER_DIGIT * effort.digits)
            self._ladders = {key: Ladders(lambda move: self._build(move, *key))}
        return self._ladders[key].shaken if effort.is_shaken else self._ladders[key]


class Box(Shape):
    """A region with a regular covariance."""

    def __init__(self, region: Region) -> None:
        super().__init__()
        self._region, self.has_shift = region, bool(region.delta.any())
        self._sides = tuple(region.is_finite.sum(axis=1).tolist())
        faces = math.prod(side + 1 for side in self._sides)
        self.facet_count = sum(faces * side // (side + 1) for side in self._sides)
        self._precision = exact_inverse(region.exact_cov)
        self._condition = subset_condition(region.exact_cov, self._precision)

    def is_open(self, ladder: Ladder) -> list[Array]:
        """No free coordinate has two limits."""
        return [level.facet_counts == dimension for dimension, level in enumerate(ladder, 1)]

    def _working_type(self, move: str, stored: type, lost_bits: int) -> type:
        working = slope_type(self._condition * (_FAR_TAIL_FACTOR if move in ("stretch", "shift") else 1), stored)
        if working is object and stored is not object and self.facet_count > _WORTH_DOUBLE_DOUBLES:
            return double_double.DoubleDouble if np.finfo(stored).nmant + lost_bits < double_double.BITS else object
        return working

    def _build(self, move: str, stored: type, bits: int) -> Ladder:
        region, lost_bits = self._region, math.ceil(_FAR_TAIL_FACTOR * self._condition).bit_length()
        working = self._working_type(move, stored, lost_bits)
        signs = region.signs.astype(float) if -1 in region.signs else None
        with gmpy2.context(precision=bits + 2 * lost_bits), mapper_for(self.facet_count) as mapper:
            # The units are those in which K has a diagonal of 1.
            precision = correlations(self._precision, bits + 2 * lost_bits)
            units = square_roots(elementwise(gmpy2.mpfr, self._precision.diagonal()))[region.variables]
            tilt, limits = 0 * precision[0], 0 * units
            if move == "stretch":
                limits = elementwise(gmpy2.mpfr, -region.signs * region.offsets) * units
            elif move == "shift":
                limits = elementwise(gmpy2.mpfr, -region.delta[region.variables]) * units
            elif move == "inward":
                limits = limits - region.signs
            else:
                np.subtract.at(tilt, region.variables, region.signs)
            walls = Walls(self._sides, signs, rounded_to(limits, working) if limits.any() else None)
            return box_ladder(rounded_to(precision, working), rounded_to(tilt, working), walls, stored, mapper)


class Exchangeable(Shape):
    """An orthant with equal correlations, and one standardised mean for all."""

    def __init__(self, size: int, rho: Fraction, signed_square: Fraction) -> None:
        """`signed_square` is that mean times its absolute value, which is rational."""
        super().__init__()
        self.facet_count, self._rho, self._signed_square = size, rho, signed_square

    def is_open(self, ladder: Ladder) -> list[Array]:
        return [np.ones(1, bool)] * len(ladder)

    def _build(self, move: str, stored: type, bits: int) -> Ladder:
        size = self.facet_count
        with gmpy2.context(precision=bits):
            ladder = equal_ladder(size, inverse_correlation(size, self._rho) if size > 1 else self._rho)
            if move == "stretch":
                square = self._signed_square * size / (1 + (size - 1) * self._rho)
                length = gmpy2.sqrt(abs(square) / squared_lengths(ladder)[-1][0])
                ladder = scaled(ladder, np.array([length if square < 0 else -length]))
            return [
                Level(each.starts, each.parents, in_type(each.slopes, stored), each.multiplicity) for each in ladder
            ]


class Lattice(Shape):
    """A cone or polyhedron with dependent walls. Its ladders share their geometry, so they are built together."""

    def __init__(self, cov: Array, lattice: FaceLattice | Polyhedron, **offsets: Array) -> None:
        """`cov` is that of all the variables. `offsets` are the exact right-hand sides of "stretch" and "shift"."""
        super().__init__()
        self._cov, self._lattice, self._offsets = cov[np.ix_(lattice.basis, lattice.basis)], lattice, offsets
        self.facet_count, self.has_shift = sum(len(level.facets) for level in lattice.levels), "shift" in offsets
        # Whitening is always done in gmpy2 floats, and loses this many bits.
        self._whitening_bits = 2 * math.ceil(subset_condition(self._cov, exact_inverse(self._cov))).bit_length()
        self._built: dict[tuple[type, type, int], tuple[dict[str, Ladder], float]] = {}

    def is_open(self, ladder: Ladder) -> list[Array]:
        return [level.is_open for level in self._lattice.levels]

    def _walls(self) -> tuple[Array, dict[str, Array]]:
        """Unit rows where the law is standard, and their right-hand sides for each move."""
        factor = cholesky(self._cov)
        rows = elementwise(gmpy2.mpfr, self._lattice.rows) @ factor
        norms = lengths(rows)
        rows = rows / norms[:, None]
        offsets = {move: elementwise(gmpy2.mpfr, exact) / norms for move, exact in self._offsets.items()}
        if self._lattice.levels[0].is_open.any():
            offsets["away"] = -rows @ rows.sum(axis=0)
        if isinstance(self._lattice, FaceLattice):
            rays = whitened(self._lattice.rays, factor)
            offsets["inward"] = rows @ (rays / lengths(rays)[:, None]).sum(axis=0)
        return rows, offsets

    def geometry(self, working: type, stored: type, bits: int) -> tuple[dict[str, Ladder], float]:
        """The ladder of each move, and the least pivot."""
        key = (working, stored, bits if working is object else FLOAT_BITS)
        if key not in self._built:
            with gmpy2.context(precision=key[-1] + self._whitening_bits), np.errstate(all="ignore"):
                rows, offsets = self._walls()
                sides = rounded_to(np.column_stack(list(offsets.values())), working)
                ladders, pivot = lattice_ladders(self._lattice.levels, rounded_to(rows, working), sides, stored)
            self._built = {key: (dict(zip(offsets, ladders, strict=True)), pivot)}
        return self._built[key]

    def _magnification(self, dtype: type, bits: int) -> float:
        """Rounding is divided by the pivots, and is as large as a cone is steep. Infinite if it swamped them."""
        ladders, least_pivot = self.geometry(dtype, dtype, bits)
        cones: list[Ladder] = []
        if "away" in ladders:
            cones.append(restricted(ladders["away"], self.is_open(ladders["away"])))
        if "inward" in ladders:
            cones.append(normal_cones(ladders["inward"]))
        with gmpy2.context(precision=bits), np.errstate(all="ignore"):
            steepest = sum(steepness(squared_lengths(normalised(cone))) for cone in cones) or 1
            magnification: float = steepest / least_pivot
        return magnification if gmpy2.is_finite(magnification) else math.inf

    @cached_property
    def condition(self) -> Fraction:
        """How much rounding is magnified in the slopes, found at a precision that it leaves at least half of."""
        bits, magnification = np.finfo(float).nmant, self._magnification(np.float64, FLOAT_BITS)
        while magnification > 2 ** (bits // 2):
            bits *= 2
            magnification = self._magnification(object, bits)
        return Fraction(len(self._cov) * int(gmpy2.ceil(magnification)))

    def _build(self, move: str, stored: type, bits: int) -> Ladder:
        lost_bits = math.ceil(self.condition).bit_length()
        return self.geometry(slope_type(self.condition, stored), stored, bits + lost_bits)[0][move]
