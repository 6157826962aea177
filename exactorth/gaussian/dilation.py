"""The probability F(s) of a region that is stretched by s, from its value at s = 0 and the recursion over faces.

F_G(0) is the probability of the recession cone of the face G, which is 0 unless that has G's own dimension. Without a
shift it is a solid angle. With one, each wall lies at the distance m s + β, and F_G' = Σ m φ(m s + β) F_H.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.gaussian.faces import (
    Ladder,
    facet_count,
    hull_products,
    normalised,
    restricted,
    squared_distances,
    squared_lengths,
    steepness,
    vertex_count,
)
from exactorth.gaussian.panels import PANEL_LENGTH, Grid
from exactorth.gaussian.recursion import Climb, Course, climb, largest_exponent, solid_angles
from exactorth.gaussian.refinement import BeyondThisArithmeticError, Effort, Real, widened
from exactorth.gaussian.scales import Outline, Scales, normal_scales
from exactorth.gaussian.shapes import Ladders, Shape
from exactorth.gaussian.threads import mapper_for
from exactorth.progress import ticker


def _face_count(ladder: Ladder) -> int:
    return sum(map(len, ladder))


def _root(square: Real) -> Real:
    if not gmpy2.is_finite(root := gmpy2.sqrt(widened(square))):
        raise BeyondThisArithmeticError
    return root


def angles_of(away: Ladder, effort: Effort) -> list[Array]:
    """The solid angle of every face of a cone, from the vertices up."""
    cone = normalised(away)
    lengths = squared_lengths(cone)
    steepest = _root(steepness(lengths) ** 2)
    grid = Grid.standard(steepest, effort.digits, effort.order)
    if (pieces := Outline(steepest, 0, len(cone)).pieces(1)) > 1:
        grid = Grid(steepest, effort.digits, effort.order, PANEL_LENGTH / pieces)
    effort.check_work(facet_count(cone) * grid.size)
    with mapper_for(_face_count(cone)) as mapper:
        nodes = grid.nodes(effort.bits, effort.dtype)
        return solid_angles(cone, lengths, [nodes], mapper, ticker("angles of faces", _face_count(cone)))[0]


def _climbed(ladder: Ladder, course: Course, scales: Scales, effort: Effort) -> Climb:
    effort.check_work(facet_count(ladder) * len(scales.weights))
    with mapper_for(_face_count(ladder)) as mapper:
        return climb(ladder, course, [scales.nodes], mapper, ticker("probabilities of faces", _face_count(ladder)))


def _far_faces(distances: Sequence[Array], exponents: Sequence[Array], scales: Scales, effort: Effort) -> list[Array]:
    """Those whose F has died away before the grid ends, and before their Gaussian factor is cut off."""
    least, share = effort.numbers([effort.reach / scales.beyond, effort.reach / largest_exponent(effort.dtype)])
    return [(square >= least) & (square >= share * x) for square, x in zip(distances, exponents, strict=True)]


def at_full_size(cone: Ladder, squares: Sequence[Array], angles: Sequence[Array], effort: Effort) -> list[Array]:
    """F(1) for every face of a cone, given its r². Any may be as far from the origin as the apex is."""
    steepest = _root(squares[0].max())
    scales = normal_scales(Outline(steepest, steepest or 1, len(cone)), effort)
    course = Course(squares, angles, _far_faces(squared_distances(cone), squares, scales, effort))
    return [values[:, 0] for values in _climbed(cone, course, scales, effort).marks]


def _on_all_faces(values: Sequence[Array], ladder: Ladder, is_open: Sequence[Array]) -> list[Array]:
    """From values on the vertices and the open faces, with zeros on the other faces."""
    spread = [values[0], *(np.zeros(len(level), values[0].dtype) for level in ladder)]
    for target, marks, found in zip(spread[1:], is_open, values[1:], strict=False):
        target[marks] = found
    return spread


@dataclass(frozen=True)
class _Measures:
    """What the grids and the course need to know of the ladders, in one arithmetic."""

    ladders: Ladders

    @cached_property
    def squares(self) -> list[Array]:
        return hull_products(self.ladders.stretch, self.ladders.stretch)

    @cached_property
    def shift_squares(self) -> list[Array]:
        return hull_products(self.ladders.shift, self.ladders.shift)

    @cached_property
    def distances(self) -> list[Array]:
        return squared_distances(self.ladders.stretch)

    @cached_property
    def margin(self) -> Real:
        return widened(self.ladders.stretch[-1].slopes.min())

    @cached_property
    def distance(self) -> Real:
        return _root(self.distances[-1][0] if self.margin < 0 else 0)


class Dilation:
    """For one shape. What does not depend on the grid is kept, for searches."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape
        self._known: _Measures | None = None
        self._starts: dict[Effort, list[Array]] = {}

    def _measures(self, effort: Effort) -> _Measures:
        ladders = self._shape.ladders(effort)
        if self._known is None or self._known.ladders is not ladders:
            self._known = _Measures(ladders)
        return self._known

    def outline(self, effort: Effort) -> Outline:
        measures = self._measures(effort)
        steepest, depth = _root(measures.squares[0].max()), len(measures.ladders.stretch)
        if self._shape.has_shift:
            return Outline(steepest, 0, depth, _root(measures.shift_squares[0].max()))
        return Outline(steepest, measures.distance, depth)

    def margin(self, effort: Effort) -> Real:
        """How far inside the origin is, or 0."""
        return 0 if self._shape.has_shift else max(0, self._measures(effort).margin)

    def _at_zero(self, effort: Effort) -> list[Array]:
        ladders = self._shape.ladders(effort)
        is_open = self._shape.is_open(ladders.stretch)
        values = [effort.numbers([1]).repeat(vertex_count(ladders.stretch))]
        if is_open[0].any():
            values = angles_of(restricted(ladders.away, is_open), effort)
            if self._shape.has_shift:
                cone = restricted(ladders.shift, is_open)
                on_vertices, *on_levels = self._measures(effort).shift_squares
                on_open_faces = (each[marks] for each, marks in zip(on_levels, is_open, strict=True) if marks.any())
                # The last vertices may lie on no open edge.
                values = at_full_size(cone, [on_vertices[: vertex_count(cone)], *on_open_faces], values, effort)
        return _on_all_faces(values, ladders.stretch, is_open)

    def _course(self, scales: Scales, effort: Effort) -> Course:
        measures = self._measures(effort)
        if effort not in self._starts:
            self._starts[effort] = self._at_zero(effort)
        if self._shape.has_shift:
            # Then a face that is out of range at first could come into it later.
            self._check_range(measures.shift_squares[0].max(), effort)
            mixed = hull_products(measures.ladders.stretch, measures.ladders.shift)
            exponents = zip(measures.squares, mixed, measures.shift_squares, strict=True)
            return Course([np.column_stack(parts) for parts in exponents], self._starts[effort])
        if not (scales.beyond and measures.distance):
            return Course(measures.squares, self._starts[effort])
        # Relative to the nearest point of the region, no face's share of the density is large.
        exponents_beyond = [squares - measures.distances[-1] for squares in measures.squares]
        is_far = _far_faces(measures.distances, exponents_beyond, scales, effort)
        return Course(exponents_beyond, self._starts[effort], is_far)

    @staticmethod
    def _check_range(square: Real, effort: Effort) -> None:
        if not square / 2 + 2 * effort.reach < largest_exponent(effort.dtype):
            raise BeyondThisArithmeticError

    def curve(self, scales: Scales, effort: Effort, distance: Real) -> Climb:
        """F and F' at the points, with digits of their own down to exp(-distance² s² / 2)."""
        self._check_range((distance * widened(scales.wanted.max())) ** 2, effort)
        return _climbed(self._measures(effort).ladders.stretch, self._course(scales, effort), scales, effort)
