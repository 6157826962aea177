"""The series of any polyhedron, from the distances between its faces."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np
from flint import arb, arb_mat, ctx, fmpq_mat

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.flint_matrices import exact_matrix
from exactorth.arithmetic.precision import ball_precision
from exactorth.cones.lattice import Polyhedron
from exactorth.gaussian.proved.balls import ball, rational
from exactorth.gaussian.proved.cones import condition_bits
from exactorth.gaussian.proved.moments import APEX, Face, Facet, cone_moments, solid_angles, steps_per_term
from exactorth.gaussian.proved.series import Series, taylor_coefficients

_Entry = TypeVar("_Entry")
_STEPS_PER_HELD_BALL = 30
"""Two levels of series are in memory at once. Counted so, the limit on work keeps them to about 3 GB."""


def _tight_walls(shape: Polyhedron) -> list[list[tuple[int, ...]]]:
    """For each face, by dimension from the vertices up: independent walls whose intersection is its hull."""
    levels: list[list[tuple[int, ...]]] = [[()]]
    for level in reversed(shape.levels):
        first = np.unique(level.facets, return_index=True)[1]
        steps = zip(level.faces[first].tolist(), level.rows[first].tolist(), strict=True)
        levels.append([(*levels[-1][face], wall) for face, wall in steps])
    return levels[::-1]


class _Geometry:
    """Faces are numbered from 1, level by level from the vertices."""

    def __init__(self, shape: Polyhedron, cov: Array) -> None:
        self._shape, self._tight = shape, _tight_walls(shape)
        self.counts = [len(level) for level in self._tight]
        self._first_keys = list(itertools.accumulate(self.counts, initial=1))
        basis_cov, rows = exact_matrix(cov[np.ix_(shape.basis, shape.basis)]), exact_matrix(shape.rows)
        self._exact_gram = rows * basis_cov * rows.transpose()
        self._extra_bits = condition_bits(basis_cov, basis_cov.inv())
        self.farthest = self._farthest_vertex()

    def _farthest_vertex(self) -> Fraction:
        gram, squares = self._exact_gram.tolist(), []
        for walls in self._tight[0]:
            offsets = fmpq_mat([[rational(self._shape.offsets[i])] for i in walls])
            squares.append((offsets.transpose() * fmpq_mat(_block(gram, walls)).solve(offsets))[0, 0])
        square = max(squares)
        return Fraction(int(square.numerator), int(square.denominator))

    def _faces(self, dimension: int, open_only: bool) -> Iterator[tuple[int, list[tuple[int, int]]]]:
        """The place of each face, with the key and the wall of each of its facets."""
        if dimension == 0:
            yield from ((place, []) for place in range(self.counts[0]))
            return
        level = self._shape.levels[dimension - 1]
        keys = self._first_keys[dimension - 1] + level.facets
        is_kept = np.ones(len(keys), bool)
        if open_only and dimension == 1:
            keys = np.full(len(keys), APEX)
        elif open_only:
            is_kept = self._shape.levels[dimension - 2].is_open[level.facets]
        for place in np.flatnonzero(level.is_open | (not open_only)).tolist():
            entries = np.arange(level.starts[place], level.starts[place + 1])
            entries = entries[is_kept[entries]]
            yield place, list(zip(keys[entries].tolist(), level.rows[entries].tolist(), strict=True))

    def _level(
        self, dimension: int, open_only: bool, gram: list[list[arb]], heights: list[arb], square: arb, bits: int
    ) -> Iterator[Face]:
        """A face's square is `square` less its own squared distance, for walls at these heights over the origin."""
        for place, facets in self._faces(dimension, open_only):
            with ball_precision(bits):
                tight, walls = self._tight[dimension][place], [wall for _, wall in facets]
                own_square, slopes = _distances(gram, heights, tight, walls)
                steps = [Facet(key, slope) for (key, _), slope in zip(facets, slopes, strict=True)]
                face = Face(self._first_keys[dimension] + place, square - own_square, steps)
            yield face

    def coefficients(self, last: int) -> list[arb]:
        bits, dimensions = ctx.prec + self._extra_bits, range(len(self.counts))
        with ball_precision(bits):
            matrix = arb_mat(self._exact_gram)
            gram = matrix.tolist()
            # The sum of the walls' unit normals is positive on the recession cone.
            shares = arb_mat([[row[i].rsqrt()] for i, row in enumerate(gram)])
            form = matrix * shares
            form_square = (shares.transpose() * form)[0, 0]
            offsets, farthest = list(map(ball, self._shape.offsets)), ball(self.farthest)
        # At s = 0 a face is its recession cone, whose facets are those of its open facets.
        opened = [k for k in dimensions[1:] if self._shape.levels[k - 1].is_open.any()]
        angles = dict.fromkeys(range(self._first_keys[-1]), arb(0))
        angles |= dict.fromkeys(range(self._first_keys[1]), arb(1))
        angles |= solid_angles([self._level(k, True, gram, form.entries(), form_square, bits) for k in opened])
        if self.farthest == 0:
            return [angles[self._first_keys[-2]]]
        levels = [self._level(k, False, gram, offsets, farthest, bits) for k in dimensions]
        return taylor_coefficients(cone_moments(levels, angles, last))


def _block(matrix: list[list[_Entry]], rows: Sequence[int]) -> list[list[_Entry]]:
    return [[matrix[i][j] for j in rows] for i in rows]


def _distances(
    gram: list[list[arb]], heights: list[arb], tight: Sequence[int], walls: Sequence[int]
) -> tuple[arb, list[arb]]:
    """r², for the hull where the tight walls meet; and within that hull, the signed distance m of each other wall."""
    if not tight:
        return arb(0), [heights[j] * gram[j][j].rsqrt() for j in walls]
    links = arb_mat([[*(gram[i][j] for j in walls), heights[i]] for i in tight])
    explained = links.transpose() * arb_mat(_block(gram, tight)).solve(links, nonstop=True)
    last = len(walls)
    slopes = [(heights[j] - explained[k, last]) * (gram[j][j] - explained[k, k]).rsqrt() for k, j in enumerate(walls)]
    return explained[last, last], slopes


def polyhedron_series(shape: Polyhedron, cov: Array) -> Series:
    """`cov` is the exact covariance of all the variables."""
    geometry = _Geometry(shape, cov)
    facets = sum(len(level.facets) for level in shape.levels)
    held = max(map(sum, itertools.pairwise(geometry.counts)))
    steps = max(steps_per_term(shape.size, facets), _STEPS_PER_HELD_BALL * held)
    most_facets = [int(np.diff(level.starts).max()) for level in shape.levels]
    return Series(geometry.farthest, most_facets, geometry.coefficients, steps)
