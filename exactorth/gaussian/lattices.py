"""The ladders of a polyhedron with dependent walls, from its lattice of faces.

In coordinates where the law is standard normal, a wall is a'x + b ≥ 0 for a unit vector a. The origin's feet on the
hulls of a face and of its facet differ by the slope times their unit normal. So each slope is a signed distance
between two feet, and the feet for several right-hand sides b share all the rest of the work.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise, square_roots
from exactorth.cones.lattice import Facets
from exactorth.gaussian.faces import Ladder, Level, in_type

_BLOCK_CELLS = 1 << 18


class _Faces(NamedTuple):
    """The faces of one dimension, one on each row."""

    bases: Array
    """Orthonormal rows that span the face's directions."""
    feet: Array
    """A row for each right-hand side."""


def lengths(vectors: Array) -> Array:
    return square_roots(np.asarray((vectors * vectors).sum(axis=-1)))


def cholesky(cov: Array) -> Array:
    """The lower factor of an exact covariance, in gmpy2 floats."""
    rest, factor = elementwise(gmpy2.mpfr, cov), np.zeros(cov.shape, object)
    for k in range(len(factor)):
        factor[k:, k] = rest[k:, k] / gmpy2.sqrt(rest[k, k])
        rest[k:, k:] -= np.outer(factor[k:, k], factor[k:, k])
    return factor


def whitened(points: Array, factor: Array) -> Array:
    """The rows z for which `factor` z gives each row of the exact points."""
    solved = elementwise(gmpy2.mpfr, points)
    for k in range(len(factor)):
        solved[:, k] = (solved[:, k] - solved[:, :k] @ factor[k, :k]) / factor[k, k]
    return solved


def _blocks(count: int, cells_each: int) -> Iterator[slice]:
    step = max(1, _BLOCK_CELLS // cells_each)
    return (slice(start, start + step) for start in range(0, count, step))


def _step_down(faces: _Faces, level: Facets, rows: Array, offsets: Array) -> tuple[_Faces, Array]:
    """The faces of one dimension less, each from the first face that has it as a facet, and the pivots used."""
    first_entries = np.unique(level.facets, return_index=True)[1]
    owners, pieces = level.faces, []
    for block in _blocks(len(first_entries), faces.bases[0].size):
        above, walls = owners[first_entries[block]], level.rows[first_entries[block]]
        basis, feet, row = faces.bases[above], faces.feet[above], rows[walls][:, :, None]
        along = (basis @ row)[:, :, 0]
        pivots = lengths(along)
        along = along / pivots[:, None]
        normal = (along[:, None] @ basis)[:, 0]

        # Householder's reflection turns the first basis vector into the normal, and the others then span the facet.
        sign = np.where(along[:, :1] < 0, -1, 1)
        mirror = (normal + sign * basis[:, 0]) / (1 + sign * along[:, :1])
        facet_basis = basis[:, 1:] - along[:, 1:, None] * mirror[:, None]

        slopes = ((feet @ row)[:, :, 0] + offsets[walls]) / pivots[:, None]
        pieces.append((facet_basis, feet - slopes[:, :, None] * normal[:, None], pivots))
    bases, feet, pivots = map(np.concatenate, zip(*pieces, strict=True))
    return _Faces(bases, feet), pivots


def _slopes(on_faces: Array, on_facets: Array, level: Facets, rows: Array) -> Array:
    """For each facet of each face, the distance between their feet, signed by the wall that cuts the facet."""
    owners, slopes = level.faces, []
    for block in _blocks(len(owners), on_faces[0].size):
        change = on_faces[owners[block]] - on_facets[level.facets[block]]
        is_inward = (change @ rows[level.rows[block], :, None])[:, :, 0] > 0
        slopes.append(np.where(is_inward, 1, -1) * lengths(change))
    return np.concatenate(slopes)


def lattice_ladders(levels: Sequence[Facets], rows: Array, offsets: Array, stored: type) -> tuple[list[Ladder], float]:
    """A ladder for each column of `offsets`, and the shortest projection of a unit row that was divided by."""
    whole_space: Array = np.eye(len(levels), dtype=int).astype(rows.dtype)
    faces = _Faces(whole_space[None], np.zeros((1, offsets.shape[1], len(levels)), rows.dtype))
    ladders: list[Ladder] = [[] for _ in offsets.T]
    least_pivots = []
    for level in reversed(levels):
        facets, pivots = _step_down(faces, level, rows, offsets)
        for ladder, slopes in zip(ladders, _slopes(faces.feet, facets.feet, level, rows).T, strict=True):
            ladder.insert(0, Level(level.starts, level.facets, in_type(np.ascontiguousarray(slopes), stored)))
        least_pivots.append(pivots.min())
        faces = facets
    return ladders, min(least_pivots)
