"""Find every cell from the vertices at its corners.

A vertex is a ray in the closed orthant on which k hyperplanes meet, and which has k + 1 coordinates that are free to
be positive: its support. Those coordinates are the k × k minors of the normals, with alternating signs. Floats with a
bound on their error settle nearly all vertices. Most miss the orthant, and a *simple* one, which lies on no other
hyperplane or wall, touches 2^k cells. The doubtful rest go to `flags`, which works in integers.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.matrices import independent_rows
from exactorth.arrangements.directions import balanced_floats
from exactorth.arrangements.flags import cells_at_vertices
from exactorth.arrangements.sign_vectors import BLOCK_ENTRIES, pack, union
from exactorth.progress import advance

_CACHED_MINORS = 1 << 16


def _rounding_bound(order: int) -> float:
    """The error of a minor with entries within [-1, 1]: it has order! terms, each rounded under order² + 4 times."""
    return math.factorial(order) * (order**2 + 4) * 2.0**-52


@dataclass(frozen=True)
class _ColumnSets:
    """All the sets of columns of one size."""

    members: Array
    without: Array
    """For each set and each member, the place of the set without that member among the sets of one less."""

    @classmethod
    def of(cls, width: int, size: int) -> "_ColumnSets":
        places = {subset: place for place, subset in enumerate(itertools.combinations(range(width), size - 1))}
        members = list(itertools.combinations(range(width), size))
        without = [[places[subset[:t] + subset[t + 1 :]] for t in range(size)] for subset in members]
        return cls(np.array(members), np.array(without))


@dataclass(frozen=True)
class _Minors:
    planes: Array
    """Sets of k hyperplanes, each in falling order."""
    values: Array
    """The minors, by set of k columns and then by set of hyperplanes."""

    @property
    def order(self) -> int:
        return int(self.planes.shape[1])


def _next_minors(normals: Array, minors: _Minors) -> Iterator[_Minors]:
    """In blocks, the minors with one more hyperplane, of lower index, by Laplace's expansion along it."""
    count, width = normals.shape
    columns = _ColumnSets.of(width, minors.order + 1)
    choices = minors.planes.min(axis=1, initial=count)
    parents = np.repeat(np.arange(len(choices)), choices)
    added = np.arange(len(parents)) - np.repeat(np.cumsum(choices) - choices, choices)
    step = max(1, _CACHED_MINORS // len(columns.members))
    for start in range(0, len(parents), step):
        parent, plane = parents[start : start + step], added[start : start + step]
        smaller, entries = minors.values.take(parent, axis=1), normals.T.take(plane, axis=1)
        values = np.zeros((len(columns.members), len(parent)))
        for t in range(minors.order + 1):
            term = entries[columns.members[:, t]] * smaller[columns.without[:, t]]
            values += (-1) ** t * term
        yield _Minors(np.column_stack([minors.planes[parent], plane]), values)


@dataclass(frozen=True)
class _Vertices:
    planes: Array
    supports: Array
    coordinates: Array
    """On the support, in floats."""

    def __getitem__(self, chosen: Array | slice) -> "_Vertices":
        return _Vertices(self.planes[chosen], self.supports[chosen], self.coordinates[chosen])

    @classmethod
    def joined(cls, parts: list["_Vertices"]) -> "_Vertices":
        return cls(
            np.concatenate([part.planes for part in parts]),
            np.concatenate([part.supports for part in parts]),
            np.concatenate([part.coordinates for part in parts]),
        )


def _possibly_in_orthant(minors: _Minors, supports: _ColumnSets) -> _Vertices:
    """The vertices that do not clearly have coordinates of both signs."""
    bound = _rounding_bound(minors.order)
    clear_signs = (minors.values > bound).view(np.int8) - (minors.values < -bound).view(np.int8)
    alternating = (-1) ** np.arange(minors.order + 1, dtype=np.int8)
    signs = clear_signs[supports.without.T] * alternating[:, None, None]
    support, planes = np.nonzero(signs.max(axis=0) - signs.min(axis=0) < 2)
    coordinates = np.abs(minors.values[supports.without[support], planes[:, None]])
    return _Vertices(minors.planes[planes], supports.members[support], coordinates)


def _vertices_by_order(normals: Array, rank: int) -> Iterator[_Vertices]:
    """More hyperplanes than their rank are dependent, and meet in no ray."""
    width = normals.shape[1]
    highest = min(rank, width - 1)
    minors = _Minors(np.zeros((1, 0), int), np.ones((1, 1)))
    yield _possibly_in_orthant(minors, _ColumnSets.of(width, 1))
    for order in range(1, highest + 1):
        supports = _ColumnSets.of(width, order + 1)
        vertices, blocks = [], []
        for block in _next_minors(normals, minors):
            vertices.append(_possibly_in_orthant(block, supports))
            if order < highest:
                blocks.append(block)
        yield _Vertices.joined(vertices)
        if blocks:
            minors = _Minors(np.vstack([b.planes for b in blocks]), np.hstack([b.values for b in blocks]))


def _cells_around(sides: Array, planes: Array) -> Array:
    """At simple vertices, every choice of side for their own hyperplanes. `sides` has the others' signs."""
    cells = pack(sides)[None]
    for plane in planes.T:
        bit = np.zeros_like(sides)
        bit[np.arange(len(sides)), plane] = True
        cells = np.concatenate([cells, cells | pack(bit)])
    return cells.reshape(-1, cells.shape[2])


def _cells_at(vertices: _Vertices, normals: Array, floats: Array) -> Iterator[Array]:
    order = vertices.planes.shape[1]
    rays = np.zeros((len(vertices.planes), floats.shape[1]))
    np.put_along_axis(rays, vertices.supports, vertices.coordinates, axis=1)
    # Each product is a minor of one order more.
    products, bound = rays @ floats.T, _rounding_bound(order + 1)
    is_off_walls = (vertices.coordinates > _rounding_bound(order)).all(axis=1)
    is_simple = is_off_walls & (np.count_nonzero(np.abs(products) <= bound, axis=1) == order)
    yield _cells_around((products > bound)[is_simple], vertices.planes[is_simple])
    if not is_simple.all():
        yield cells_at_vertices(normals, vertices.planes[~is_simple], vertices.supports[~is_simple])


def cells_by_vertices(normals: Array) -> Array:
    """The packed sign vectors of all cells, for distinct normals of Python integers."""
    floats, rank = balanced_floats(normals), len(independent_rows(normals))

    def blocks_of_cells() -> Iterator[Array]:
        for order, vertices in enumerate(_vertices_by_order(floats, rank)):
            step = max(1, BLOCK_ENTRIES // max(len(normals), 2**order))
            for start in range(0, len(vertices.planes), step):
                advance("cells", start, len(vertices.planes))
                yield from _cells_at(vertices[start : start + step], normals, floats)
        advance("cells", 1, 1)

    return union(blocks_of_cells())
