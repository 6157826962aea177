"""The cells into which the hyperplanes of mixed rows cut the open orthant: all of them, or those of fixed directions.

A row is mixed if it has a positive and a negative entry. Its hyperplane, the directions at right angles to it, then
passes through the orthant.
"""

import math
from dataclasses import dataclass

import numpy as np

from exactorth import limits
from exactorth.arithmetic.aliases import Array
from exactorth.arrangements.directions import exact_signs, spread_directions
from exactorth.arrangements.sign_vectors import BLOCK_ENTRIES, pack, sorted_vectors, union, unpack
from exactorth.arrangements.splitting import cells_by_splitting
from exactorth.arrangements.vertices import cells_by_vertices
from exactorth.spelling import setting

_VERTICES_PER_SIGN_VECTOR = 100
"""About how many vertices are searched in the time that splitting takes to try one sign vector."""
_FIRST_LOOK = 5000
"""Rows of a large sample that are looked at first, so that a refusal comes at once."""


def _advice() -> str:
    return f"{setting('n_directions', 10000)} takes the maximum over a fixed set of directions instead"


@dataclass(frozen=True)
class Hyperplanes:
    """Distinct hyperplanes, with the number of rows that point along each normal and against it."""

    normals: Array
    along: Array
    against: Array

    @property
    def sizes(self) -> Array:
        return np.asarray(self.along + self.against)


@dataclass(frozen=True)
class Arrangement:
    planes: Hyperplanes
    cells: Array
    """Each cell's packed sign vector."""

    def sides(self, cells: slice | Array) -> Array:
        """1 where a cell is on the side to which a normal points, otherwise 0."""
        return unpack(self.cells[cells], len(self.planes.normals))


def _distinct_hyperplanes(rows: Array) -> Hyperplanes:
    """A normal is a row in lowest terms, with a positive first entry, so it is the same for the row's negative."""
    counts: dict[tuple[int, ...], list[int]] = {}
    for row in rows.tolist():
        is_against = next(value for value in row if value) < 0
        divisor = math.gcd(*row) * (-1) ** is_against
        normal = tuple(value // divisor for value in row)
        counts.setdefault(normal, [0, 0])[is_against] += 1
    along, against = np.array(list(counts.values()), int).reshape(-1, 2).T
    return Hyperplanes(np.array(list(counts), object).reshape(-1, rows.shape[1]), along, against)


@dataclass(frozen=True)
class _Search:
    """The work of finding the cells of `count` hyperplanes in `width` columns, counted in vertices."""

    count: int
    width: int

    @property
    def by_vertices(self) -> int:
        return math.comb(self.count + self.width, self.width - 1)

    @property
    def by_splitting(self) -> int:
        return _VERTICES_PER_SIGN_VECTOR << self.count

    def check(self) -> None:
        work = min(self.by_vertices, self.by_splitting)
        limits.VERTICES.check(work, _advice())
        limits.VERTEX_WORK.check(work * self.count, _advice())


def find_cells(rows: Array) -> Arrangement:
    """Every cell, for mixed rows of Python integers. If they are too many, a LimitError comes before any search."""
    if not len(rows):
        return Arrangement(_distinct_hyperplanes(rows), pack(np.zeros((1, 0), bool)))
    used = rows.astype(bool).any(axis=0)
    width = int(used.sum())
    if len(rows) > _FIRST_LOOK:
        _Search(len(_distinct_hyperplanes(rows[:_FIRST_LOOK]).normals), width).check()
    planes = _distinct_hyperplanes(rows)
    search = _Search(len(planes.normals), width)
    search.check()
    find = cells_by_splitting if search.by_splitting < search.by_vertices else cells_by_vertices
    return Arrangement(planes, sorted_vectors(find(planes.normals[:, used])))


def sampled_cells(rows: Array, every_row: Array, n_directions: int) -> Arrangement:
    """The cells that a fixed set of directions falls in. A direction that lies on a hyperplane is in none."""
    limits.VERTEX_WORK.check(n_directions * max(len(rows), 100 * rows.shape[1]), "lower n_directions")
    planes = _distinct_hyperplanes(rows)
    directions = spread_directions(every_row, n_directions)
    step = max(1, BLOCK_ENTRIES // (len(rows) + 1))
    blocks = (exact_signs(directions[start : start + step], planes.normals) for start in range(0, n_directions, step))
    return Arrangement(planes, sorted_vectors(union(pack(signs[signs.all(axis=1)] > 0) for signs in blocks)))
