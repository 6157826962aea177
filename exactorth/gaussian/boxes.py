"""The ladder of a box with a regular covariance. A face fixes some coordinates at a limit, and leaves the rest free.

Let the density be exp(θ'y - y'Ky / 2). On a face with the free set S, the coordinates have the covariance (K_SS)⁻¹
and some mean c. With s_j² the diagonal of that covariance, the facet at the lower limit a_j has the slope

    m = (c_j - a_j) / s_j,

and an upper limit has the other sign. The sweep operator (Goodnight 1979) gives c and s for S and one more coordinate
from those for S. So taking each coordinate in turn doubles the faces that are done, or triples them.
"""

import functools
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import rounded_to, square_roots
from exactorth.cones.covariance import correlations
from exactorth.gaussian.faces import Ladder, Level, in_type
from exactorth.gaussian.threads import Mapper

_BLOCK_FACES = 3**8


@dataclass(frozen=True)
class Walls:
    """The finite limits, in the order of their coordinates."""

    sides: tuple[int, ...]
    """How many each coordinate has: 1 or 2."""
    signs: Array | None = None
    """1 for a lower limit, and -1 for an upper one. By default all are lower."""
    limits: Array | None = None
    """By default all are 0."""

    @functools.cached_property
    def coordinates(self) -> Array:
        """That of each wall."""
        return np.arange(len(self.sides)).repeat(self.sides)

    @functools.cached_property
    def firsts(self) -> list[int]:
        """The first wall of each coordinate, and last the number of walls."""
        return list(itertools.accumulate(self.sides, initial=0))


class _Swept(NamedTuple):
    """K and θ, swept for each of several faces. The faces are on the last axis."""

    columns: Array
    """The columns of the coordinates still to come."""
    diagonal: Array
    """-s² for a free coordinate."""
    tilt: Array
    """c for a free coordinate."""


def _fixed_and_free(swept: _Swept, pivot: int, walls: Walls) -> _Swept:
    """The faces so far with the coordinate whose column comes first at each of its limits, and then with it free."""
    column, later_columns = swept.columns[0], swept.columns[1:]
    precision = column[pivot]
    ratios = column / precision

    columns = later_columns - later_columns[:, pivot, None] * ratios
    diagonal = swept.diagonal - ratios * column
    tilt = swept.tilt - ratios * swept.tilt[pivot]
    # The pivot's own row follows another rule.
    columns[:, pivot] = later_columns[:, pivot] / precision
    diagonal[pivot] = -1 / precision
    tilt[pivot] = swept.tilt[pivot] / precision

    branches = []
    for wall in range(walls.firsts[pivot], walls.firsts[pivot + 1]):
        fixed_tilt = swept.tilt if walls.limits is None else swept.tilt - column * walls.limits[wall : wall + 1]
        branches.append((later_columns, swept.diagonal, fixed_tilt))
    branches.append((columns, diagonal, tilt))
    return _Swept(*(np.concatenate(parts, axis=-1) for parts in zip(*branches, strict=True)))


class _Numbering:
    """A face's code has a digit for each coordinate: the side at which it is fixed, or the next digit if it is free."""

    def __init__(self, sides: tuple[int, ...]) -> None:
        radices = np.array(sides, int) + 1
        strides = radices.cumprod() // radices
        self.size = math.prod(side + 1 for side in sides)
        is_free = np.arange(self.size)[:, None] // strides % radices == radices - 1
        self.dimensions = is_free.sum(axis=1)
        coordinates = np.arange(len(sides)).repeat(sides)
        self.has_facet = is_free[:, coordinates]
        """For each face and wall."""
        drops = np.array([side - digit for side in sides for digit in range(side)], int)
        self.facets = (np.arange(self.size)[:, None] - drops * strides[coordinates]) * self.has_facet
        """The code of that facet."""


_numbering = functools.lru_cache(maxsize=8)(_Numbering)


class _Run(NamedTuple):
    """The faces of a block that have one number of free coordinates within it, with an entry for each facet."""

    starts: Array
    codes: Array
    """That of the entry's face."""
    columns: Array
    """Its wall: one of the block's own, or one of those that follow them."""
    parents: Array
    """The facet's place in its own run."""


@functools.lru_cache(maxsize=32)
def _runs(sides: tuple[int, ...], further_walls: int) -> list[_Run]:
    """A further wall belongs to a free coordinate outside the block. Its facet has the same place in another block."""
    numbering, runs = _numbering(sides), []
    places = np.zeros(numbering.size, np.int32)
    for dimension in range(len(sides) + 1):
        codes = np.flatnonzero(numbering.dimensions == dimension)
        places[codes] = np.arange(len(codes))
        has_facet = np.hstack([numbering.has_facet[codes], np.ones((len(codes), further_walls), bool)])
        facets = np.hstack([numbering.facets[codes], codes[:, None].repeat(further_walls, axis=1)])
        faces, columns = np.nonzero(has_facet)
        starts = np.append(0, has_facet.sum(axis=1).cumsum()).astype(np.int32)
        runs.append(_Run(starts, codes[faces], columns, places[facets[has_facet]]))
    return runs


def _slopes(swept: _Swept, walls: Walls, block_walls: Array, columns: Array, codes: Array) -> Array:
    places = (walls.coordinates[block_walls] * swept.tilt.shape[1])[columns] + codes
    heights = swept.tilt.take(places)
    if walls.limits is not None:
        heights = heights - walls.limits[block_walls][columns]
    if walls.signs is not None:
        heights = heights * walls.signs[block_walls][columns]
    slopes: Array = heights / square_roots(-swept.diagonal.take(places))
    return slopes


class _Blocks:
    """The faces in blocks that fit in the cache. Those of a block differ only in the first `low` coordinates."""

    def __init__(self, precision: Array, tilt: Array, walls: Walls, stored: type) -> None:
        self.walls, self.stored, size = walls, stored, len(precision)
        self.low = int(np.searchsorted(np.log1p(walls.sides).cumsum(), math.log(_BLOCK_FACES + 1)))
        self.high = _numbering(walls.sides[self.low :])
        self.start = _Swept(np.roll(precision, -self.low, axis=0)[..., None], precision.diagonal()[:, None], tilt)
        for pivot in range(self.low, size):
            self.start = _fixed_and_free(self.start, pivot, walls)

        # Where each run begins on its level: by block, and by the level's dimension.
        faces, entries = np.zeros((2, self.high.size + 1, size + 1), int)
        for block, dimension in enumerate(self.high.dimensions):
            runs = self._runs(block)
            faces[block + 1, dimension : dimension + len(runs)] = [len(run.starts) - 1 for run in runs]
            entries[block + 1, dimension : dimension + len(runs)] = [len(run.codes) for run in runs]
        self.first_face, self.first_entry = faces.cumsum(axis=0), entries.cumsum(axis=0)

        like = in_type(tilt, stored)
        self.ladder = [
            Level(np.zeros(faces + 1, np.int32), np.empty(entries, np.int32), np.empty_like(like, shape=entries))
            for faces, entries in zip(self.first_face[-1, 1:], self.first_entry[-1, 1:], strict=True)
        ]

    def _runs(self, block: int) -> list[_Run]:
        return _runs(self.walls.sides[: self.low], int(self.high.has_facet[block].sum()))

    def fill(self, block: int) -> None:
        swept = _Swept(*(part[..., block : block + 1] for part in self.start))
        for pivot in range(self.low):
            swept = _fixed_and_free(swept, pivot, self.walls)

        own_walls, further = self.walls.firsts[self.low], np.flatnonzero(self.high.has_facet[block])
        block_walls = np.append(np.arange(own_walls), own_walls + further)
        facet_blocks = np.append(np.full(own_walls, block), self.high.facets[block, further])
        for dimension, run in enumerate(self._runs(block), self.high.dimensions[block]):
            if dimension > 0:
                level = self.ladder[dimension - 1]
                face, entry = self.first_face[block, dimension], self.first_entry[block, dimension]
                entries = slice(entry, entry + len(run.codes))
                level.starts[face + 1 : face + len(run.starts)] = entry + run.starts[1:]
                level.parents[entries] = self.first_face[facet_blocks, dimension - 1][run.columns] + run.parents
                level.slopes[entries] = in_type(
                    _slopes(swept, self.walls, block_walls, run.columns, run.codes), self.stored
                )


def box_ladder(precision: Array, tilt: Array, walls: Walls, stored: type, mapper: Mapper) -> Ladder:
    """Each level is in the order of its codes. The work is in the arguments' type, and the slopes are `stored`."""
    blocks = _Blocks(precision, tilt[:, None], walls, stored)
    if precision.dtype == object:
        mapper = map  # gmpy2's precision belongs to one thread.
    list(mapper(blocks.fill, range(blocks.high.size)))
    return blocks.ladder


def orthant_ladder(precision: Array, working: type, stored: type, mapper: Mapper) -> Ladder:
    """For the angles of the orthant under an exact K. With K's diagonal scaled to 1, θ is -1 and each ray has q = 1."""
    unit = rounded_to(correlations(precision, gmpy2.get_context().precision), working)
    return box_ladder(unit, -unit.diagonal(), Walls((1,) * len(unit)), stored, mapper)


def subset_condition(cov: Array, inverse: Array) -> Fraction:
    """The trace of the inverse correlations, which is at least 1 / λ_min for either matrix."""
    return Fraction(sum(cov.diagonal() * inverse.diagonal()))


def inverse_correlation(size: int, rho: Fraction) -> Fraction:
    """The common correlation in the inverse of a matrix of equal correlations."""
    return -rho / (1 + (size - 2) * rho)


def equal_ladder(size: int, rho: Fraction) -> Ladder:
    """The same for equal correlations in K, in gmpy2 floats. All faces of one dimension are alike."""
    squares = [count / (1 + (count - 1) * rho) for count in range(size + 1)]
    slopes = [-gmpy2.sqrt(gmpy2.mpfr(square - lower)) for lower, square in itertools.pairwise(squares)]
    return [Level(np.array([0, 1]), np.array([0]), np.array([slope]), count) for count, slope in enumerate(slopes, 1)]
