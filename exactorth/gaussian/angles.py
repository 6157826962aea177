"""The two ladders of a face lattice: the inner angles of the faces, and the outer angles of their normal cones.

In coordinates where the law is standard normal, let P_S project on the span of face S, and let the unit vector u be
normal to its facet R within S. Then P_S a - P_R a = (a'u) u for any a, so each slope is a signed distance between two
projections. The inner tilt is the sum of the unit constraints, and the outer tilt the sum of the unit rays.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import gmpy2
import numpy as np

from exactorth.arithmetic.aliases import Array
from exactorth.arithmetic.many_digits import elementwise, rounded_to, square_roots
from exactorth.cones.lattice import FaceLattice, Facets
from exactorth.gaussian.faces import Ladder, Level

_BLOCK_CELLS = 1 << 18


@dataclass(frozen=True)
class Geometry:
    inner: Ladder
    """The faces, from the rays up to the cone."""
    outer: Ladder
    """Their normal cones, from those of the facets up to that of the apex."""
    least_pivot: float
    """The shortest projection of a unit constraint that was divided by."""


@dataclass(frozen=True)
class _Faces:
    """The faces of one dimension, one on each row."""

    bases: Array
    """Orthonormal rows that span the face."""
    inner_tilt: Array
    """The inner tilt's projection on the face."""
    outer_tilt: Array
    """The outer tilt's projection on the normal cone."""


def _squares(vectors: Array) -> Array:
    return np.asarray((vectors * vectors).sum(axis=-1))


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / square_roots(_squares(vectors))[:, None])


def _whitened(cov: Array, lattice: FaceLattice) -> tuple[Array, Array]:
    """The unit constraints and the unit rays, as gmpy2 floats: x = L z, where L is Cholesky's factor."""
    rest = elementwise(gmpy2.mpfr, cov[np.ix_(lattice.basis, lattice.basis)])
    factor = np.zeros(rest.shape, object)
    rays = elementwise(gmpy2.mpfr, lattice.rays)
    for k in range(len(factor)):
        factor[k:, k] = rest[k:, k] / gmpy2.sqrt(rest[k, k])
        rest[k:, k:] -= np.outer(factor[k:, k], factor[k:, k])
        rays[:, k] = (rays[:, k] - rays[:, :k] @ factor[k, :k]) / factor[k, k]
    return _unit(lattice.rows @ factor), _unit(rays)


def _blocks(count: int, cells_each: int) -> Iterator[slice]:
    step = max(1, _BLOCK_CELLS // cells_each)
    return (slice(start, start + step) for start in range(0, count, step))


def _step_down(faces: _Faces, level: Facets, rows: Array, tilts: Array) -> tuple[_Faces, Array]:
    """The faces of one dimension less, each from the first face that has it as a facet, and the pivots used."""
    first_entries = np.unique(level.facets, return_index=True)[1]
    owners, pieces = level.faces, []
    for block in _blocks(len(first_entries), faces.bases[0].size):
        above, row = owners[first_entries[block]], rows[level.rows[first_entries[block]]]
        basis = faces.bases[above]
        along = (basis @ row[:, :, None])[:, :, 0]
        pivots = square_roots(_squares(along))
        along = along / pivots[:, None]
        normal = (along[:, None] @ basis)[:, 0]

        # Householder's reflection turns the first basis vector into the normal, and the others then span the facet.
        sign = np.where(along[:, :1] < 0, -1, 1)
        mirror = (normal + sign * basis[:, 0]) / (1 + sign * along[:, :1])
        facet_basis = basis[:, 1:] - along[:, 1:, None] * mirror[:, None]

        inner_tilt = faces.inner_tilt[above] - (normal @ tilts[0])[:, None] * normal
        outer_tilt = faces.outer_tilt[above] + (normal @ tilts[1])[:, None] * normal
        pieces.append((facet_basis, inner_tilt, outer_tilt, pivots))
    bases, inner_tilts, outer_tilts, pivots = map(np.concatenate, zip(*pieces, strict=True))
    return _Faces(bases, inner_tilts, outer_tilts), pivots


def _slopes(on_faces: Array, on_facets: Array, level: Facets, rows: Array) -> Array:
    """For each facet of each face, the length of the difference, signed by the constraint that cuts the facet."""
    owners, slopes = level.faces, []
    for block in _blocks(len(owners), rows.shape[1]):
        change = on_faces[owners[block]] - on_facets[level.facets[block]]
        is_inward = (change * rows[level.rows[block]]).sum(axis=1) > 0
        slopes.append(np.where(is_inward, 1, -1) * square_roots(_squares(change)))
    return np.concatenate(slopes)


def _normal_cones(level: Facets, slopes: Array, squares: Array) -> Level:
    """The facets of a facet's normal cone are the normal cones of the faces that hold it."""
    order = np.argsort(level.facets, kind="stable")
    starts = np.append(0, np.bincount(level.facets).cumsum()).astype(np.int32)
    return Level(starts, level.faces[order].astype(np.int32), slopes[order], squares)


def _scaled(ladder: Ladder, stored: type) -> Ladder:
    """Shorten the tilt until the least q is 1."""
    least = ladder[0].squares.min(keepdims=True)
    root = square_roots(least)
    return [
        Level(level.starts, level.parents, (level.slopes / root).astype(stored), (level.squares / least).astype(stored))
        for level in ladder
    ]


def lattice_geometry(cov: Array, lattice: FaceLattice, working: type, stored: type) -> Geometry:
    """The ladders for the exact covariance of the constraints. The types are those of `FaceSum.ladders`."""
    rows, rays = _whitened(cov, lattice)
    tilts = rounded_to(np.array([rows.sum(axis=0), rays.sum(axis=0)]), working)
    rows = rounded_to(rows, working)

    whole_space: Array = np.eye(lattice.dimension, dtype=int).astype(working)
    faces = _Faces(whole_space[None], tilts[:1], 0 * tilts[1:])
    inner, outer, least_pivots = [], [], []
    for level in reversed(lattice.levels):
        facets, pivots = _step_down(faces, level, rows, tilts)
        inner_slopes = _slopes(faces.inner_tilt, facets.inner_tilt, level, rows)
        # What the outer tilt's projection on a face loses, its projection on the normal cone gains.
        outer_slopes = _slopes(-faces.outer_tilt, -facets.outer_tilt, level, rows)
        inner.append(Level(level.starts, level.facets, inner_slopes, _squares(faces.inner_tilt)))
        outer.append(_normal_cones(level, outer_slopes, _squares(facets.outer_tilt)))
        least_pivots.append(pivots.min())
        faces = facets
    return Geometry(_scaled(inner[::-1], stored), _scaled(outer, stored), min(least_pivots))
