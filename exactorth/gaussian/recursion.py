"""One pass of the recursion over faces: in doubles, long doubles or gmpy2 floats."""

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise
from exactorth.gaussian.faces import Ladder
from exactorth.gaussian.panels import Nodes
from exactorth.gaussian.threads import Mapper

_BLOCK_CELLS = 1 << 15
_MOST_FACES_SIDE_BY_SIDE = 1 << 18
"""With more on one level, the grids run one after the other, which halves the memory."""
_HEADROOM = 80
"""Between the largest exponent that counts and the largest that is held."""


def largest_exponent(dtype: type) -> float:
    """A face matters only while its Gaussian factor is within exp(± this). gmpy2's spare bits cover its rounding."""
    if dtype in (object, np.object_):
        return 1e8
    return 0.875 * float(np.log(np.finfo(dtype).max))


def exponentials(values: Array) -> Array:
    if values.dtype == object:
        return elementwise(gmpy2.exp, values)
    return np.asarray(np.exp(values))


@dataclass(frozen=True)
class Course:
    """How each face is integrated. Each list starts at the vertices."""

    exponents: Sequence[Array]
    """A face is carried as F(s) exp(-x), for x = exponents · (s²/2, s, 1/2), or as many of those as are given.

    Up to a part that all faces share, x is half the squared distance of its hull from the origin.
    """
    starts: Sequence[Array] | None = None
    """F(0). Without it every face is far."""
    is_far: Sequence[Array] | None = None
    """These faces are integrated back from F(∞) = 0, so that a small value is no difference of large ones."""


class Climb(NamedTuple):
    marks: list[Array]
    """F for every face, from the vertices up, with a column for the marked point of each grid."""
    values: Array
    """F for the first face of the top level, at all points."""
    rates: Array
    """√(2π) F' for that face."""


class _Pass:
    """The points of several grids follow one another in each row, so that one call to NumPy serves them all."""

    def __init__(self, ladder: Ladder, course: Course, grids: Sequence[Nodes]) -> None:
        self.ladder, self.course, self.grids = ladder, course, grids
        ends = list(itertools.accumulate((len(grid.points) for grid in grids), initial=0))
        self.spans = [slice(start, end) for start, end in itertools.pairwise(ends)]
        self.marked = np.array(ends[1:]) - 1
        self.points = np.concatenate([grid.points for grid in grids])
        self.powers = np.array([self.points * self.points / 2, self.points, 0 * self.points + 0.5])
        self.most = 0 * self.points[0] + largest_exponent(self.points.dtype.type)
        self.largest_factor = exponentials(np.array([self.most]))

    def factors(self, dimension: int, faces: slice) -> Array:
        """exp(x), kept within what can be divided by."""
        exponents = self.course.exponents[dimension][faces]
        exponents = exponents.reshape(len(exponents), -1)
        x = np.dot(exponents, self.powers[: exponents.shape[1]])
        np.maximum(x, -self.most, out=x)
        if self.course.starts is not None:
            np.minimum(x, self.most + _HEADROOM, out=x)
        return exponentials(x) if x.dtype == object else np.exp(x, out=x)

    def _integrals(self, rates: Array, dimension: int, faces: slice) -> Array:
        values, course = np.empty_like(rates), self.course
        if course.starts is None:
            for grid, span in zip(self.grids, self.spans, strict=True):
                grid.from_end(rates[:, span], out=values[:, span])
            return values
        [grid] = self.grids
        grid.from_zero(rates, out=values)
        if (starts := course.starts[dimension][faces]).any():
            values += starts[:, None]
        if course.is_far is not None and (is_far := course.is_far[dimension][faces]).any():
            values[is_far] = grid.from_end(rates[is_far])
        return values

    def step(self, dimension: int, below: Array, above: Array, faces: slice) -> Climb:
        """Fill these faces' rows of `above`."""
        level, factors = self.ladder[dimension - 1], self.factors(dimension, faces)
        rates = level.sum_over_facets(faces, level.factors[level.entries(faces)], below)
        # Where a facet's own factor was cut off, its face must not lift it back into view.
        rates *= factors if self.course.starts is None else np.minimum(factors, self.largest_factor)
        values = self._integrals(rates, dimension, faces)
        np.divide(values, factors, out=above[faces])
        return Climb([values[:, self.marked]], values[0], rates[0])


def climb(ladder: Ladder, course: Course, grids: Sequence[Nodes], mapper: Mapper, tick: Callable[[int], None]) -> Climb:
    """Level by level from the edges up. `tick` hears how many faces were just done."""
    run = _Pass(ladder, course, grids)
    if run.points.dtype == object:
        mapper = map  # gmpy2's precision belongs to one thread.
    below = run.factors(0, slice(None))
    np.divide(1, below, out=below)
    marks = [np.ones((len(below), len(grids)), below.dtype)]
    # The levels take turns in two halves of one array, since fresh memory costs as much as a pass over it.
    halves = np.empty((2, max(map(len, ladder)), len(run.points)), below.dtype)
    for dimension, level in enumerate(ladder, 1):
        above, found = halves[dimension % 2, : len(level)], []
        blocks = level.blocks(max(1, _BLOCK_CELLS // len(run.points)))
        for block in mapper(functools.partial(run.step, dimension, below, above), blocks):
            found += block.marks
            tick(found[-1].size)
        marks.append(np.concatenate(found))
        below = above
    return Climb(marks, block.values, block.rates)


def solid_angles(
    cone: Ladder, lengths: Sequence[Array], grids: Sequence[Nodes], mapper: Mapper, tick: Callable[[int], None]
) -> list[list[Array]]:
    """For each grid, the angles of the faces of a cone that moves away. `lengths` are its `squared_lengths`."""
    if len(grids) > 1 and max(map(len, cone)) > _MOST_FACES_SIDE_BY_SIDE:
        return [solid_angles(cone, lengths, [grid], mapper, tick)[0] for grid in grids]
    marks = climb(cone, Course([-squares for squares in lengths]), grids, mapper, tick).marks
    return [[level[:, place] for level in marks] for place in range(len(grids))]
